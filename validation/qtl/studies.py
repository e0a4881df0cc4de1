"""One replicate: a simulated study through every step, scored against its truth."""

import tempfile
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import pandas as pd

from ihw_qtl.arrays import Floats
from ihw_qtl.serial import SerialRun
from ihw_qtl.simulation.settings import Simulation
from ihw_qtl.simulation.study import simulate_study

ALPHA = 0.1
_BASE = Simulation(
    samples=80, chromosomes=3, length=3_000_000, variants=750, phenotypes=60, ld_length=150_000
)
# The window takes in the chromosome, so that a phenotype is null exactly when it has no QTL.
_PHENOTYPE_TEST = {"alpha": ALPHA, "window": _BASE.length}
_POSITIONS = ("pos", "ld_first", "ld_last")
SCENARIOS = {
    "no signal": replace(_BASE, qtl_share=0),
    "sparse signal": replace(_BASE, qtl_share=0.06),
    "dense signal": replace(_BASE, qtl_share=0.6),
    "signal on one chromosome": replace(_BASE, qtl_share=0.6, qtl_chromosomes=0.3),
    "distance tells nothing": replace(_BASE, qtl_share=0.4, qtl_distance=inf),
}


@dataclass(frozen=True)
class Replicate:
    counts: dict[str, tuple[int, int]]  # by method: discoveries, and the false ones among them
    null_pvalues: Floats  # weighted, of phenotypes with no QTL


def run_study(scenario: str, seed: int) -> Replicate:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config = simulate_study(folder, replace(SCENARIOS[scenario], seed=seed))
        counts: dict[str, tuple[int, int]] = {}
        for procedure in ("by", "reshaped"):
            tests = {
                "test": {"procedure": procedure, "alpha": ALPHA},
                "phenotype_test": _PHENOTYPE_TEST,
            }
            run = SerialRun({**config, **tests, "weights": {"tv": "inf"}, "output": str(folder)})
            if not counts:
                run.store_pairs()
                run.test_phenotypes()
            run.test_pairs()
            counts[procedure] = count_pairs(folder)
        phenotypes, truth = _read(folder / "phenotypes.tsv"), _read(folder / "truth.tsv")

    has_qtl = phenotypes["phenotype_id"].isin(truth["phenotype_id"])
    for method, column in (("phenotypes", "qval"), ("phenotypes, unweighted", "unweighted_qval")):
        found = phenotypes[column] <= ALPHA
        counts[method] = int(found.sum()), int((found & ~has_qtl).sum())
    pvalues = phenotypes["pval_beta"].fillna(phenotypes["pval_perm"])
    return Replicate(counts, pvalues[~has_qtl].to_numpy())


def count_pairs(folder: Path) -> tuple[int, int]:
    """The discoveries, and the false ones among them."""
    blocks = _read(folder / "truth.tsv").set_index("phenotype_id")[["ld_first", "ld_last"]]
    pairs = _read(folder / "discoveries.tsv.gz").join(blocks, "phenotype_id")
    is_true = (pairs["ld_first"] <= pairs["pos"]) & (pairs["pos"] <= pairs["ld_last"])
    return len(pairs), int((~is_true).sum())


def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(
        path, sep="\t", dtype={"phenotype_id": str} | dict.fromkeys(_POSITIONS, float)
    )
