"""BH, and three ways of adapting it to groups without cross-weighting."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.comparators.arguments import complete_pvalues, group_index, group_members
from ihw_qtl.library.options import check_share
from ihw_qtl.stats.procedures import adjust
from ihw_qtl.stats.storey import gbh_weights, weighted_null_proportion
from ihw_qtl.stats.weights import normalise


def bh(pvalues: Any, *, alpha: float = 0.1) -> Bools:
    """Benjamini and Hochberg (1995). Controls the FDR of independent tests."""
    return adjust(complete_pvalues(pvalues, alpha), procedure="bh") <= alpha


def stratified_bh(pvalues: Any, groups: Any, *, alpha: float = 0.1) -> Bools:
    """BH in each group by itself (Sun et al. 2006). No finite-sample guarantee over all groups."""
    pvalues = complete_pvalues(pvalues, alpha)
    rejected = np.zeros(len(pvalues), bool)
    for members in group_members(group_index(groups, pvalues)):
        rejected[members] = adjust(pvalues[members], procedure="bh") <= alpha
    return rejected


def gbh(
    pvalues: Any,
    groups: Any,
    *,
    alpha: float = 0.1,
    tau: float = 0.5,
    null_proportion: bool = False,
) -> Bools:
    """Group BH (Hu, Zhao and Zhou 2010). No finite-sample guarantee."""
    check_share("tau", tau)
    pvalues = complete_pvalues(pvalues, alpha)
    index = group_index(groups, pvalues)
    above, tests = _count_above(pvalues, index, tau)
    weights = normalise(gbh_weights(above, tests, tau), tests)[index]
    if null_proportion:
        weights /= weighted_null_proportion(pvalues, weights, tau)
    return adjust(pvalues, weights, procedure="bh") <= alpha


def sabha(
    pvalues: Any, groups: Any, *, alpha: float = 0.1, tau: float = 0.5, epsilon: float = 0.1
) -> Bools:
    """SABHA for groups (Li and Barber 2019). No finite-sample guarantee at α itself."""
    check_share("tau", tau)
    check_share("epsilon", epsilon)
    pvalues = complete_pvalues(pvalues, alpha)
    index = group_index(groups, pvalues)
    null = sabha_null_proportions(*_count_above(pvalues, index, tau), tau, epsilon)
    return adjust(pvalues, 1 / null[index], procedure="bh", tau=tau) <= alpha


def sabha_null_proportions(above: Ints, tests: Ints, tau: float, epsilon: float) -> Floats:
    """The likeliest q in [ε, 1] per group, subject to Σ above / q ≤ m(1 - τ); else all ones."""
    expected = tests * (1 - tau)

    def stationary(multiplier: float) -> Floats:
        # The Lagrangian's derivative in a group's q vanishes at the root of a quadratic.
        linear = above * (1 - multiplier * (1 - tau))
        root = (linear + np.sqrt(linear**2 + 4 * expected * multiplier * above)) / (2 * expected)
        return np.clip(root, epsilon, 1.0)

    def excess(multiplier: float) -> float:
        return float((above / stationary(multiplier)).sum() - expected.sum())

    if excess(0) <= 1e-9 * expected.sum():
        return stationary(0)
    # At this multiplier q is 1 in every group with a p-value above τ.
    largest = tests.max() / tau
    if excess(largest) > 0:
        return np.ones(len(tests))
    return stationary(brentq(excess, 0, largest))


def _count_above(pvalues: Floats, index: Ints, tau: float) -> tuple[Ints, Ints]:
    return np.bincount(index, pvalues > tau).astype(np.int64), np.bincount(index)
