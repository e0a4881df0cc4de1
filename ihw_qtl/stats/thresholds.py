"""The thresholds per bin that maximise a fold's expected discoveries, without a solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.stats.grenander import Majorant
from ihw_qtl.stats.procedures import harmonic


@dataclass(frozen=True)
class Budget:
    """The constraint mean(t) ≤ fixed + level · mean(F(t)) over a fold's tests.

    BH and BY have only `level`, the plug-in FDR with π₀ = 1. Bonferroni has only `fixed`.
    """

    level: float = 0.0
    fixed: float = 0.0

    @classmethod
    def of(cls, procedure: str, alpha: float, tests: int, k: int = 1) -> Self:
        if procedure == "bonferroni":
            return cls(fixed=k * alpha / tests)
        return cls(level=alpha / {"bh": 1.0, "by": harmonic(tests)}[procedure])


@dataclass(frozen=True)
class Segments:
    """The linear pieces of all bins' majorants, bin by bin from left to right."""

    bin: Ints
    start: Floats
    width: Floats
    rise: Floats

    @classmethod
    def of(cls, fits: Sequence[Majorant]) -> Self:
        knots = np.concatenate([fit.knots for fit in fits])
        heights = np.concatenate([fit.heights for fit in fits])
        bins = np.repeat(np.arange(len(fits)), [len(fit.knots) for fit in fits])
        left = np.flatnonzero(bins[:-1] == bins[1:])
        return cls(bins[left], knots[left], np.diff(knots)[left], np.diff(heights)[left])


def direct_thresholds(fits: Sequence[Majorant], tests: Ints, budget: Budget) -> Floats:
    """The optimum with no bound on the weights' variation.

    Segments are bought from the steepest down until the budget is spent. Equally steep ones
    share what is left in proportion, which picks one optimum among many.
    """
    segments = Segments.of(fits)
    share = (tests / tests.sum())[segments.bin]
    _, rank = np.unique(-segments.rise / segments.width, return_inverse=True)
    cost = np.bincount(rank, share * (segments.width - budget.level * segments.rise))
    left = budget.fixed - np.concatenate([[0.0], np.cumsum(cost)])
    bought = np.ones(len(cost))
    if (overspent := np.flatnonzero(left < 0)).size:
        last = overspent[0] - 1
        bought[last] = left[last] / cost[last]
        bought[last + 1 :] = 0
    return np.bincount(segments.bin, bought[rank] * segments.width, len(fits)).astype(float)


def expected_share(fits: Sequence[Majorant], tests: Ints, thresholds: Floats) -> float:
    """The objective: the share of a fold's tests that the fits expect under the thresholds."""
    heights = [fit.cdf(threshold) for fit, threshold in zip(fits, thresholds, strict=True)]
    return float(np.average(heights, weights=tests))
