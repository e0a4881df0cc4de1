"""What the results mean, in words that the terminal, summary.json and the report share."""

from typing import Any

PROCEDURE_NAMES = {
    "by": ("IHW-BY", "BY"),
    "bh": ("IHW-BH", "BH"),
    "bonferroni": ("IHW-Bonferroni", "Bonferroni"),
    "reshaped": ("reshaped IHW-BY", "BY"),
}
RESHAPING_ORIGIN = " The reshaping is this project's own and not peer-reviewed."


def unweighted_procedure(procedure: str) -> str:
    return "by" if procedure == "reshaped" else procedure


def guarantee(procedure: str, alpha: float, folds: int) -> str:
    if procedure == "bh":
        return (
            f"None under LD: BH aims at a false discovery rate of {alpha:g}, but its guarantee "
            "needs independent tests, and LD voids it. Use procedure: by."
        )
    rate = {"bonferroni": "The chance of any false discovery"}.get(
        procedure, "The false discovery rate over variant-phenotype pairs"
    )
    dependence = (
        "under any dependence within a fold, provided that the folds are independent"
        if folds > 1
        else "under any dependence"
    )
    origin = RESHAPING_ORIGIN * (procedure == "reshaped")
    return f"{rate} is at most {alpha:g} {dependence}.{origin}"


def failed_checks(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Those that do not repeat a warning."""
    failed = (check for check in summary["checks"].values() if check["verdict"] == "warning")
    return [check for check in failed if check["text"] not in summary["warnings"]]


def base_pairs(distance: float) -> str:
    for unit, size in (("Mb", 1e6), ("kb", 1e3)):
        if distance >= size:
            return f"{distance / size:.4g} {unit}"
    return f"{distance:g} bp"


def closing_lines(summary: dict[str, Any]) -> str:
    weighted, unweighted = PROCEDURE_NAMES[summary["procedure"]]
    lines = {
        "Tests": f"{summary['tests']:,} in {summary['folds']} fold(s)",
        "Discoveries": f"{summary['discoveries']:,} with weights ({weighted}), "
        f"{summary['unweighted_discoveries']:,} without ({unweighted})",
        "Guarantee": summary["guarantee"],
    }
    if "phenotype_discoveries" in summary:
        lines["Phenotypes"] = (
            f"{summary['phenotype_discoveries']:,} with a QTL with weights, "
            f"{summary['unweighted_phenotype_discoveries']:,} without"
        )
    rows = [*lines.items(), *(("Warning", warning) for warning in summary["warnings"])]
    rows += [("Check", check["text"]) for check in failed_checks(summary)]
    rows.append(("Results", f"{summary['config']['output']} (open report.html first)"))
    return "\n".join(f"{label + ':':<13}{text}" for label, text in rows)
