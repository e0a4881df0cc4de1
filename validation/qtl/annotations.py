"""What an annotation adds to distance, where it holds the QTLs and where it lies at random."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from ihw_qtl.serial import SerialRun
from ihw_qtl.simulation.settings import Simulation
from ihw_qtl.simulation.study import FILES, simulate_study
from validation.qtl.studies import ALPHA, Replicate, count_pairs

NONE, INFORMATIVE, RANDOM = "no annotation", "informative annotation", "random annotation"
_STUDY = Simulation(
    variants=12_000, phenotypes=2400, ld_length=10_000, annotated_qtls=1, effect=0.5
)
_INTERVAL = 20_000


def _write_random_fifth(path: Path, seed: int) -> None:
    generator, slots = np.random.default_rng([seed, 1]), _STUDY.length // _INTERVAL
    lines = [
        f"chr{chrom + 1}\t{start}\t{start + _INTERVAL}\n"
        for chrom in range(_STUDY.chromosomes)
        for start in generator.choice(slots, slots // 5, replace=False) * _INTERVAL
    ]
    path.write_text("".join(lines), encoding="utf-8")


def run_annotated(procedure: str, seed: int) -> Replicate:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config = simulate_study(folder, replace(_STUDY, seed=seed))
        _write_random_fifth(folder / "random.bed", seed)
        counts = {}
        annotations = {NONE: [], INFORMATIVE: [FILES["annotation"]], RANDOM: ["random.bed"]}
        for method, files in annotations.items():
            sections = {
                "scan": {"window": 500_000},
                "weights": {"annotations": [str(folder / file) for file in files]},
                "test": {"procedure": procedure, "alpha": ALPHA},
            }
            run = SerialRun({**config, **sections, "output": str(folder)})
            run.store_pairs()
            run.test_pairs()
            counts[method] = count_pairs(folder)
    return Replicate(counts, np.zeros(0))
