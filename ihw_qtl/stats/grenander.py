"""The Grenander estimator: the least concave majorant of an ECDF of p-values."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.stats.tally import Evidence


@dataclass(frozen=True)
class Majorant:
    """A concave, piecewise linear distribution function from (0, 0) to (1, 1)."""

    knots: Floats
    heights: Floats

    def cdf(self, pvalues: Floats) -> Floats:
        return np.interp(pvalues, self.knots, self.heights)

    def density(self, pvalues: Floats) -> Floats:
        """The slope just left of each p-value."""
        slopes = np.diff(self.heights) / np.diff(self.knots)
        segment = np.searchsorted(self.knots, pvalues) - 1
        return slopes[np.clip(segment, 0, len(slopes) - 1)]


def fit_majorant(pvalues: Floats, counts: Ints, tests: int) -> Majorant:
    """Fit distinct, rising, positive p-values. The tests not counted stand at p = 1."""
    return least_concave_majorant(pvalues, np.cumsum(counts) / max(tests, 1))


def least_concave_majorant(pvalues: Floats, ecdf: Floats) -> Majorant:
    inside = pvalues < 1
    knots = np.concatenate([[0.0], pvalues[inside], [1.0]])
    heights = np.concatenate([[0.0], ecdf[inside], [1.0]])
    widths, rises = knots[1:] - knots[:-1], heights[1:] - heights[:-1]
    corners = isotonic_regression(rises / widths, weights=widths, increasing=False).blocks
    return Majorant(knots[corners], heights[corners])


def fit_majorants(evidence: Evidence) -> list[Majorant]:
    """One fit per group. A group with no stored p-value gets the uniform distribution."""
    tally = evidence.tally
    bounds = np.searchsorted(tally.group, np.arange(len(evidence.tests) + 1))
    return [
        fit_majorant(tally.pvalue[start:stop], tally.count[start:stop], int(tests))
        for start, stop, tests in zip(bounds[:-1], bounds[1:], evidence.tests, strict=True)
    ]
