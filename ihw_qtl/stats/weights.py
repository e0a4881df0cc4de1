"""From out-of-fold fits to one fold's weights."""

from collections.abc import Sequence

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.stats.grenander import Majorant
from ihw_qtl.stats.thresholds import Budget, direct_thresholds


def normalise(thresholds: Floats, tests: Ints | None = None) -> Floats:
    """Scale to mean 1 over a fold's tests; all ones where there is nothing to scale."""
    mean = np.average(thresholds, weights=tests)
    return thresholds / mean if mean > 0 else np.ones(len(thresholds))


def apply_floor(weights: Floats, floor: float) -> Floats:
    """Keeps the mean at 1, and keeps a zero weight from hiding the strongest signal."""
    return (1 - floor) * weights + floor


def variation_contrasts(tests: Ints, ordered: bool = True) -> Floats:
    """The matrix C for which Σ|C·w| is the total variation, or the distance from uniform."""
    identity = np.eye(len(tests))
    return np.diff(identity, axis=0) if ordered else identity - tests / tests.sum()


def grenander_weights(
    fits: Sequence[Majorant],
    tests: Ints,
    budget: Budget,
    tv: float = np.inf,
    *,
    ordered: bool = True,
) -> Floats:
    """Weights per bin, with mean 1 over `tests`, the fold's own test counts.

    Bins in which the fold has no test take no part and get weight 1.
    """
    weights = np.ones(len(tests))
    used = np.flatnonzero(tests)
    if len(used) < 2 or tv == 0:
        return weights
    fits, tests = [fits[index] for index in used.tolist()], tests[used]
    best = normalise(direct_thresholds(fits, tests, budget), tests)
    if np.isfinite(tv):
        contrasts = variation_contrasts(tests, ordered)
        if np.abs(contrasts @ best).sum() > tv:
            # Imported here: loading HiGHS costs more than a fit whose bound does not bind.
            from ihw_qtl.stats.programme import programme_thresholds

            best = normalise(programme_thresholds(fits, tests, budget, tv, contrasts), tests)
            # The solver meets the bound only within its tolerance.
            best = apply_floor(best, 1 - tv / max(np.abs(contrasts @ best).sum(), tv))
    weights[used] = best
    return weights
