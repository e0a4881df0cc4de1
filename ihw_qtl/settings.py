"""The part of the configuration that each step depends on, and reruns for."""

from pathlib import Path
from typing import Any

from ihw_qtl.config import Config, is_cut
from ihw_qtl.errors import InputError
from ihw_qtl.genome.limits import AUTO_CUTOFFS, CIS_DISTANCE
from ihw_qtl.paths import Layout, each_pattern

_STUDY_FILES = ("genotypes", "phenotypes", "covariates", "samples")
_POSITION_FILES = ("variant_positions", "phenotype_positions")


def study_files(config: Config) -> dict[str, str | None]:
    imported = config["associations"] or {}
    files = {key: config[key] for key in _STUDY_FILES}
    return files | {key: imported.get(key) for key in _POSITION_FILES}


def input_patterns(config: Config) -> dict[str, list[str]]:
    """By config key, what `check_inputs` reads."""
    imported = config["associations"] or {}
    patterns = {
        f"associations.{key}" if key in _POSITION_FILES else key: [path]
        for key, path in study_files(config).items()
        if path
    }
    if config["weights"]["folds"] != "chromosome":
        patterns["weights.folds"] = [config["weights"]["folds"]]
    if imported:
        patterns["associations.path"] = imported["path"]
        patterns["associations.trans.path"] = (imported["trans"] or {}).get("path", [])
    return patterns


def later_patterns(config: Config) -> dict[str, list[str]]:
    """By config key, the inputs whose change needs no new scan."""
    paths = {
        "associations.counts": (config["associations"] or {}).get("counts"),
        "phenotype_test.groups": (config["phenotype_test"] or {}).get("groups"),
    }
    patterns = {key: [path] if path and path != "bed" else [] for key, path in paths.items()}
    return patterns | {"weights.annotations": config["weights"]["annotations"]}


def refuse_inputs_among_results(config: Config) -> None:
    """The run would replace them."""
    layout = Layout(config["output"])
    results = [layout.discoveries, layout.weights, layout.lead_variants, layout.summary]
    results += [layout.phenotypes] * bool(config["phenotype_test"])
    associations = Path(layout.associations).parent.resolve()
    for key, pattern in each_pattern(input_patterns(config) | later_patterns(config)):
        path = Path(pattern).resolve()
        is_stored = path.parent == associations and path.suffix == ".parquet"
        if is_stored or path in (Path(result).resolve() for result in results):
            raise InputError(
                f"Config: `{key}` names {pattern}, where this run writes its results. "
                "Choose another `output`."
            )


def counted_from(config: Config) -> str:
    """Where the number of tests comes from: positions, rows or table."""
    imported = config["associations"]
    if imported and imported["counts"]:
        return "table"
    return "rows" if imported and not is_cut(imported) else "positions"


def cutoffs(config: Config) -> list[Any]:
    """The largest p-value stored near and far, and the distance that parts the two."""
    max_p, imported = config["scan"]["max_p"], config["associations"]
    if not (imported and is_cut(imported)):
        return [*(AUTO_CUTOFFS if max_p == "auto" else (max_p, max_p)), CIS_DISTANCE]
    limit = 1 if max_p == "auto" else max_p
    trans = imported["trans"] or {"max_p": imported["max_p"], "cis_distance": CIS_DISTANCE}
    return [min(imported["max_p"], limit), min(trans["max_p"], limit), trans["cis_distance"]]


def step_settings(config: Config) -> dict[str, dict[str, Any]]:
    scan, weights, test = config["scan"], config["weights"], config["test"]
    imported, phenotype_test = config["associations"] or {}, config["phenotype_test"] or {}
    design = {"window": scan["window"], "counted_from": counted_from(config)}
    pairs = {"window": scan["window"], "cutoffs": cutoffs(config)}
    layout = {key: imported.get(key) for key in ("format", "columns")}
    trans_path = (imported.get("trans") or {}).get("path", [])
    is_stored_cut = bool(imported) and is_cut(imported) and scan["max_p"] == "auto"
    return {
        "list_chromosomes": {
            "are_positions": bool(imported.get("phenotype_positions")),
            "exclude_chromosomes": config["exclude_chromosomes"],
        },
        "check_inputs": {
            "files": study_files(config),
            "exclude_chromosomes": config["exclude_chromosomes"],
            "folds": weights["folds"],
            **{key: scan[key] for key in ("model", "interaction", "transform", "distance")},
            "associations": imported
            and {"path": imported["path"], "trans_path": trans_path, **layout},
        },
        "checksum_inputs": {},
        "read_genotypes": {
            "maf": scan["maf"],
            "max_missing": scan["max_missing"],
            "is_import": bool(imported),
        },
        "define_strata": {
            "bins": weights["bins"],
            "maf_bins": weights["maf_bins"],
            "has_stripes": counted_from(config) != "table",
        },
        "import_results": layout
        | design
        | pairs
        | {"phenotype_window": phenotype_test.get("window")},
        "plan_jobs": design | {"chunk_tests": scan["chunk_tests"]},
        "count_tests": design,
        "scan": pairs | {"model": scan["model"]},
        "gather_scan": {},
        "gather_import": {"counted_from": counted_from(config)},
        "summarise_fold": {},
        "learn_weights": test | {"tv": weights["tv"], "floor": weights["floor"]},
        "merge": {
            **test,
            **pairs,
            "cutoff_fix": (
                "run the mapper with a looser cutoff and raise associations.max_p"
                if is_stored_cut
                else "raise scan.max_p"
            ),
        },
        "group_phenotypes": {"from_bed": phenotype_test.get("groups") == "bed"},
        "find_leads": {
            "window": phenotype_test.get("window"),
            "scan_window": scan["window"],
            "counted_from": counted_from(config),
        },
        "assess_phenotypes": {
            **{key: phenotype_test.get(key) for key in ("window", "permutations", "seed")},
            "model": scan["model"],
        },
        "merge_phenotypes": {key: phenotype_test.get(key) for key in ("alpha", "permutations")},
        "diagnose": {**test, **pairs, "counted_from": counted_from(config)},
        "write_summary": {"config": config},
        "write_report": {},
    }
