"""Where files are: the user's inputs, the results, and what ships with the package."""

import glob
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ihw_qtl.errors import InputError

CHROM = "{chrom}"
FIGURES = {
    "histograms": "P-values by distance",
    "heat_map": "P-value against distance",
    "weights": "Weights of each fold",
    "boundaries": "Decision boundaries",
    "local_fdr": "Local fdr at the boundaries",
    "alpha": "Discoveries against α",
    "genome": "Discoveries along the genome",
}
KEY_PATTERN = r"[A-Za-z0-9_+-][A-Za-z0-9_.+-]*"


def shipped(name: str) -> Path:
    """A folder of the repository, which the wheel carries inside the package."""
    package = Path(__file__).parent
    return package / "shipped" / name if (package / "shipped").exists() else package.parent / name


def file_key(name: str) -> str:
    """A chromosome or fold as a file name: other characters become + and their bytes in hex."""
    return re.sub(
        r"^\.|[^A-Za-z0-9_.-]", lambda match: "+" + match[0].encode().hex("+").upper(), name
    )


def matching_files(pattern: str) -> dict[str, str | None]:
    """The files that a path with {chrom} or * names, each with its chromosome if it has one."""
    pattern = str(Path(pattern))
    if Path(pattern).exists():
        return {pattern: None}
    pieces = re.split(r"(\{chrom\}|\*)", pattern)
    wild = "".join("*" if index % 2 else glob.escape(piece) for index, piece in enumerate(pieces))
    regex = "".join(
        {CHROM: "(?P=chrom)", "*": "[^/]*"}.get(piece, re.escape(piece)) for piece in pieces
    )
    regex = regex.replace("(?P=chrom)", "(?P<chrom>[^/]+?)", 1)
    matches = (re.fullmatch(regex, path) for path in sorted(glob.glob(wild)))  # noqa: PTH207
    return {
        match[0]: match.groupdict().get("chrom")
        for match in matches
        if match and not match[0].endswith((".tbi", ".csi"))
    }


def required_files(pattern: str, key: str) -> dict[str, str | None]:
    if files := matching_files(pattern):
        return files
    is_prefix = any(Path(pattern + suffix).exists() for suffix in (".bed", ".pgen"))
    fix = (
        "Add .bed or .pgen to the name."
        if is_prefix
        else "Correct the path, which is relative to the working directory."
    )
    raise InputError(f"Config: `{key}` names {pattern}, which does not exist. {fix}")


def each_pattern(patterns: Mapping[str, list[str]]) -> list[tuple[str, str]]:
    return [(key, pattern) for key in patterns for pattern in patterns[key]]


def source_files(patterns: Mapping[str, list[str]]) -> list[str]:
    """Every file that the config's keys name, with PLINK's companions."""
    files = []
    for key, pattern in each_pattern(patterns):
        for file in required_files(pattern, key):
            if missing := [path for path in companions(key, file) if not path.exists()]:
                raise InputError(f"{file} needs {missing[0]} beside it. Put it there.")
            files += [file, *map(str, companions(key, file))]
    return files


def companions(key: str, path: str) -> list[Path]:
    return plink_companions(Path(path)) if key == "genotypes" else []


def plink_companions(path: Path) -> list[Path]:
    """The lists of variants and of samples that go with PLINK's genotypes."""
    choices: dict[str, list[tuple[str, ...]]] = {
        ".bed": [(".bim",), (".fam",)],
        ".pgen": [(".pvar", ".pvar.zst", ".bim"), (".psam", ".fam")],
    }
    candidates = [
        [path.with_suffix(s) for s in suffixes] for suffixes in choices.get(path.suffix, [])
    ]
    return [next((path for path in paths if path.exists()), paths[0]) for paths in candidates]


class Layout:
    """The files under `output`. Those with braces are patterns, filled with file keys."""

    def __init__(self, output: str) -> None:
        root = self.root = Path(output).as_posix()
        self.discoveries = f"{root}/discoveries.tsv.gz"
        self.associations = f"{root}/associations/{{chrom}}.parquet"
        self.weights = f"{root}/weights.tsv"
        self.phenotypes = f"{root}/phenotypes.tsv"
        self.summary = f"{root}/summary.json"
        self.report = f"{root}/report.html"
        self.lead_variants = f"{root}/lead_variants.tsv.gz"
        self.figure = f"{root}/figures/{{name}}.{{suffix}}"
        self.logs = f"{root}/logs"

        work = f"{root}/work"
        self.chromosomes = f"{work}/chromosomes.json"
        self.study = f"{work}/study"
        self.checksums = f"{work}/checksums.json"
        self.genotypes = f"{work}/genotypes/{{part}}"
        self.imported = f"{work}/imported/{{part}}"
        self.plan = f"{work}/plan.json"
        self.strata = f"{work}/strata.arrow"
        self.counts = f"{work}/counts.arrow"
        self.chunk = f"{work}/chunks/{{chrom}}/{{chunk}}.arrow"
        self.shuffled_chunk = f"{work}/shuffled/{{chrom}}/{{chunk}}.arrow"
        self.fold_summary = f"{work}/summaries/{{fold}}.arrow"
        self.fold_weights = f"{work}/weights/{{fold}}.arrow"
        self.merged = f"{work}/merged.json"
        self.cells = f"{work}/cells.arrow"
        self.diagnosis = f"{work}/diagnosis"
        self.checks = f"{work}/checks.json"
        self.groups = f"{work}/groups.json"
        self.fold_leads = f"{work}/leads/{{fold}}.arrow"
        self.assessed = f"{work}/assessed/{{fold}}/{{chunk}}.arrow"
        self.phenotype_table = f"{work}/phenotypes.arrow"
        self.phenotype_summary = f"{work}/phenotypes.json"

    def job_file(self, folder: str, rule: str, keys: Sequence[str], suffix: str) -> str:
        """The pattern of a rule's log or benchmark."""
        return "/".join([self.root, folder, rule, *(f"{{{key}}}" for key in keys)]) + suffix
