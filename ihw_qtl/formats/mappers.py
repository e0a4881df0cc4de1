"""Recognises other mappers' tables of nominal results, and says which column holds what.

Besides the columns of associations/*.parquet, a role may be:
  from_start, from_end    the variant's position less the phenotype's first or last base
  variant_end             the last base of REF
  t, ac, an               what slope_se and af can be derived from
"""

from dataclasses import dataclass
from pathlib import Path

from ihw_qtl.errors import InputError, examples, suggestion
from ihw_qtl.formats.dialect import NUMBER
from ihw_qtl.formats.rows import Table
from ihw_qtl.formats.table import open_table

Names = dict[str, tuple[str, ...]]

_SLOPES: Names = {"slope": ("slope",), "slope_se": ("slope_se",)}
# For each format: the roles that mark it, and its other roles.
_HEADERS: dict[str, tuple[Names, Names]] = {
    "eqtl-catalogue": (
        {"phenotype_id": ("molecular_trait_id",), "chrom": ("chromosome",), "pos": ("position",)},
        {
            "variant_id": ("variant",),
            "pval_nominal": ("pvalue",),
            "neg_log10_p": ("nlog10p",),
            "slope": ("beta",),
            "slope_se": ("se",),
            **{name: (name,) for name in ("ref", "alt", "ac", "an")},
        },
    ),
    "qtltools": (
        {"phenotype_id": ("phe_id",), "variant_id": ("var_id",), "pval_nominal": ("nom_pval",)},
        {
            "chrom": ("var_chr",),
            "pos": ("var_from",),
            "variant_end": ("var_to",),
            "distance": ("dist_phe_var",),
            **_SLOPES,
        },
    ),
    "matrixeqtl": (
        {"phenotype_id": ("gene",), "variant_id": ("SNP", "snps"), "pval_nominal": ("p-value",)},
        {"slope": ("beta",), "t": ("t-stat", "statistic")},
    ),
    "fastqtl": (
        {
            "phenotype_id": ("gene_id",),
            "variant_id": ("variant_id",),
            "from_start": ("tss_distance",),
            "pval_nominal": ("pval_nominal",),
        },
        _SLOPES,
    ),
    "tensorqtl": (
        {
            "phenotype_id": ("phenotype_id",),
            "variant_id": ("variant_id",),
            "pval_nominal": ("pval_nominal", "pval", "pval_gi"),
        },
        {
            "from_start": ("start_distance",),
            "from_end": ("end_distance", "tss_distance"),
            "slope": ("slope", "b", "b_gi"),
            "slope_se": ("slope_se", "b_se", "b_gi_se"),
            **{name: (name,) for name in ("chrom", "pos", "ref", "alt", "af", "distance")},
            "neg_log10_p": ("neg_log10_p",),
        },
    ),
}
_OWN_NAMES = (
    *("phenotype_id", "variant_id", "chrom", "pos", "ref", "alt", "af", "distance"),
    *("slope", "slope_se", "pval_nominal", "neg_log10_p"),
)
_QTLTOOLS = {
    "phenotype_id": 0,
    "distance": 6,
    "variant_id": 7,
    "chrom": 8,
    "pos": 9,
    "variant_end": 10,
    "pval_nominal": 11,
}
_FASTQTL = {"phenotype_id": 0, "variant_id": 1, "from_start": 2}
_WITHOUT_HEADER = {
    4: ("fastqtl", _FASTQTL | {"pval_nominal": 3}),
    5: ("fastqtl", _FASTQTL | {"pval_nominal": 3, "slope": 4}),
    9: ("fastqtl", _FASTQTL | {"pval_nominal": 6, "slope": 7, "slope_se": 8}),
    14: ("qtltools", _QTLTOOLS | {"slope": 12}),
    15: ("qtltools", _QTLTOOLS | {"slope": 13}),
    16: ("qtltools", _QTLTOOLS | {"slope": 13, "slope_se": 14}),
}
_PERMUTATION_NAMES = ("pval_beta", "pval_perm", "beta_shape1", "adj_beta_pval", "p_beta", "bpval")
_PERMUTATION_WIDTHS = (10, 11, 17, 19, 20, 21, 22)
PERMUTATION_FIX = "Import the nominal pass, which has one row per pair."


@dataclass(frozen=True)
class Results:
    table: Table
    format: str
    columns: dict[str, int]  # by role; empty for a chunk with no content
    has_header: bool


def open_results(path: Path, declared: str, named: dict[str, str | None]) -> Results:
    """`declared` is associations.format, and `named` is associations.columns."""
    table = open_table(path)
    if not table.header:
        return Results(table, declared, {}, False)
    has_header = not any(NUMBER.fullmatch(cell) for cell in table.header)
    if has_header:
        is_permutation = any(table.find(name) is not None for name in _PERMUTATION_NAMES)
    else:
        is_permutation = len(table.header) in _PERMUTATION_WIDTHS
    if is_permutation:
        raise InputError(f"{path} is the output of a permutation pass. {PERMUTATION_FIX}")
    found, columns = _by_header(table, declared, named) if has_header else _by_width(table)
    if declared not in ("auto", "table", found):
        raise InputError(
            f"{path} looks like {found}, and associations.format is {declared}. Set it to auto."
        )
    missing = [
        " or ".join(roles)
        for roles in (["phenotype_id"], ["variant_id", "pos"], ["pval_nominal", "neg_log10_p"])
        if not columns.keys() & roles
    ]
    if missing:
        raise InputError(
            f"{path} is in no known format: its header has {examples(table.header, 8)}. "
            f"Under associations.columns, name the column for {', and for '.join(missing)}."
        )
    return Results(table, found, columns, has_header)


def _find_roles(table: Table, names: Names) -> dict[str, int]:
    found = {role: table.find(*choices) for role, choices in names.items()}
    return {role: column for role, column in found.items() if column is not None}


def _by_header(
    table: Table, declared: str, named: dict[str, str | None]
) -> tuple[str, dict[str, int]]:
    found, columns = "table", _find_roles(table, {name: (name,) for name in _OWN_NAMES})
    for name, (marks, others) in _HEADERS.items() if declared != "table" else ():
        if len(_find_roles(table, marks)) == len(marks):
            found, columns = name, _find_roles(table, marks | others)
            break
    if table.find("statistic") is not None and "slope" not in columns:
        columns.pop("t", None)  # an F statistic
    for role, header in named.items():
        if not header:
            continue
        if (column := table.find(header)) is None:
            raise InputError(
                f"{table.path} has no column {header!r}, which associations.columns.{role} names. "
                f"{suggestion(header, table.header)}"
            )
        columns = {other: index for other, index in columns.items() if index != column}
        columns[role] = column
    if named.get("neg_log10_p") and not named.get("pval_nominal"):
        columns.pop("pval_nominal", None)
    return found, columns


def _by_width(table: Table) -> tuple[str, dict[str, int]]:
    if len(table.header) not in _WITHOUT_HEADER:
        raise InputError(
            f"{table.path} has no header, and its {len(table.header)} columns are not those of "
            "FastQTL's or QTLtools' nominal pass. Add a header, and name its columns under "
            "associations.columns."
        )
    return _WITHOUT_HEADER[len(table.header)]
