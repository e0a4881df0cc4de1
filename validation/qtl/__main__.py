"""Run as `python -m validation.qtl`. Exits with 1 if an error rate is shown to be too high."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from ihw_qtl.arrays import Floats
from validation.qtl import adversary, studies
from validation.qtl.studies import ALPHA, Replicate

STANDARD_ERRORS = 3
ADVERSARY_FACTOR = 8  # its replicates are cheap, and its FDR is near the level
_LEVELS = (0.5, 0.1, 0.01, 1e-3, 1e-4)
_TAIL_TOLERANCE = 1.1  # the Beta distribution is an approximation

Row = tuple[str, bool]


def fdr_rows(scenario: str, replicates: Sequence[Replicate]) -> Iterator[Row]:
    for method in replicates[0].counts:
        found, false = np.array([replicate.counts[method] for replicate in replicates]).T
        shares = false / np.maximum(found, 1)
        fdr, error = shares.mean(), shares.std(ddof=1) / np.sqrt(len(shares))
        cells = f"{len(shares)} | {fdr:.3f} ± {error:.3f} | {(found - false).mean():.1f}"
        yield f"| {scenario} | {method} | {cells} |", fdr - STANDARD_ERRORS * error <= ALPHA


def uniformity_rows(pvalues: Floats) -> Iterator[Row]:
    for level in _LEVELS:
        below, expected = int((pvalues <= level).sum()), len(pvalues) * level
        is_plausible = stats.poisson.sf(below - 1, _TAIL_TOLERANCE * expected) > 1e-3
        yield f"| {level:g} | {below:,} | {expected:,.1f} | {below / expected:.2f} |", is_plausible


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--processes", type=int, default=None)
    options = parser.parse_args(arguments)
    runs = [(studies.run_study, name, options.replicates) for name in studies.SCENARIOS]
    runs += [
        (adversary.run_adversary, name, ADVERSARY_FACTOR * options.replicates)
        for name in adversary.SCENARIOS
    ]
    verdicts, nulls = [], []

    def show(rows: Iterator[Row]) -> None:
        for text, holds in rows:
            print(text + " TOO HIGH" * (not holds), flush=True)
            verdicts.append(holds)

    print(
        f"| scenario | method | replicates | FDR at {ALPHA} | true discoveries |\n"
        + "|---" * 5
        + "|"
    )
    with ProcessPoolExecutor(
        options.processes, initializer=threadpool_limits, initargs=(1,)
    ) as pool:
        for index, (run, scenario, count) in enumerate(runs):
            seeds = range(index * 10**6, index * 10**6 + count)
            replicates = list(pool.map(partial(run, scenario), seeds, chunksize=5))
            show(fdr_rows(scenario, replicates))
            nulls += [replicate.null_pvalues for replicate in replicates]
    print("\n| level | null phenotypes at or below it | if uniform | ratio |\n" + "|---" * 4 + "|")
    show(uniformity_rows(np.concatenate(nulls)))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
