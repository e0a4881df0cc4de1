"""Weighted multiple testing procedures, as adjusted p-values.

`tests` is m, the number of all tests. Tests beyond those given count as p = 1.
"""

import math

import numpy as np

from ihw_qtl.arrays import Floats
from ihw_qtl.stats.ranks import rising_order


def harmonic(tests: int) -> float:
    """H(m) = 1 + 1/2 + … + 1/m, the price of arbitrary dependence."""
    if tests <= 1000:
        return math.fsum(1 / k for k in range(1, tests + 1))
    m = float(tests)
    return math.log(m) + np.euler_gamma + 1 / (2 * m) - 1 / (12 * m**2) + 1 / (120 * m**4)


def weighted_pvalues(pvalues: Floats, weights: Floats | float, tau: float = 1.0) -> Floats:
    """P / W; infinite where a test cannot be rejected: W = 0 or P > τ."""
    usable = (np.asarray(weights) > 0) & (pvalues <= tau)
    with np.errstate(over="ignore"):
        return np.divide(pvalues, weights, out=np.full(len(pvalues), np.inf), where=usable)


def adjust_sorted(weighted: Floats, tests: int, procedure: str, k: int = 1) -> Floats:
    """Adjusted p-values of the smallest weighted p-values, given in rising order."""
    if procedure == "bonferroni":
        return np.minimum(weighted * (tests / k), 1.0)
    factor = tests * {"bh": 1.0, "by": harmonic(tests)}[procedure]
    ratios = weighted * factor / np.arange(1, len(weighted) + 1)
    return np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 1.0)


def adjust(
    pvalues: Floats,
    weights: Floats | float = 1.0,
    *,
    procedure: str,
    tests: int | None = None,
    k: int = 1,
    tau: float = 1.0,
) -> Floats:
    """Adjusted p-values of weighted k-Bonferroni, τ-censored weighted BH, or weighted BY.

    The procedure at level α rejects exactly the tests whose adjusted p-value is at most α.
    """
    weighted = weighted_pvalues(pvalues, weights, tau)
    tests = tests or len(weighted)
    if procedure == "bonferroni":
        return adjust_sorted(weighted, tests, procedure, k)
    # Sorting is most of the cost, and from here up the adjusted p-value is 1 at any rank.
    hopeful = np.flatnonzero(weighted < len(weighted) / max(tests, 1))
    order = hopeful[rising_order(weighted[hopeful])]
    adjusted = np.ones(len(weighted))
    adjusted[order] = adjust_sorted(weighted[order], tests, procedure, k)
    return adjusted


def rejection_threshold(
    procedure: str, alpha: float, tests: int, discoveries: int, k: int = 1
) -> float:
    """The t of the decision rule P ≤ W·t, once the number of discoveries is known."""
    if procedure == "bonferroni":
        return k * alpha / tests
    return alpha * discoveries / (tests * {"bh": 1.0, "by": harmonic(tests)}[procedure])
