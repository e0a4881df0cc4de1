"""Cai and Sun's (2009) conditional local fdr procedure, with the true or a fitted local fdr."""

from typing import Any

import numpy as np

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.comparators.arguments import (
    complete_pvalues,
    covariate_design,
    finite_numbers,
    group_index,
    group_members,
)
from ihw_qtl.library.options import check_share
from ihw_qtl.stats.betamix import fit_betamix
from ihw_qtl.stats.grenander import least_concave_majorant
from ihw_qtl.stats.local_fdr import affordable, local_fdr_cutoff
from ihw_qtl.stats.tally import SMALLEST_P


def clfdr_oracle(local_fdr: Any, *, alpha: float = 0.1) -> Bools:
    """Controls the FDR if the given local fdr is the true one."""
    check_share("alpha", alpha)
    local_fdr = finite_numbers("local_fdr", local_fdr)
    return local_fdr <= local_fdr_cutoff(local_fdr, alpha)


def clfdr_grenander(pvalues: Any, groups: Any, *, alpha: float = 0.1) -> Bools:
    """With a Grenander density and its own π₀ in each group. No finite-sample guarantee."""
    pvalues = complete_pvalues(pvalues, alpha)
    local_fdr = np.ones(len(pvalues))
    for members in group_members(group_index(groups, pvalues)):
        local_fdr[members] = grenander_local_fdr(pvalues[members])
    # The local fdr is a step function. Rejecting all of the last step would overshoot α.
    order, rejected = np.lexsort((pvalues, local_fdr)), np.zeros(len(pvalues), bool)
    rejected[order] = affordable(local_fdr[order], alpha)
    return rejected


def clfdr_em(pvalues: Any, covariate: Any, *, alpha: float = 0.1) -> Bools:
    """With the Beta-uniform GLM, fitted to all tests. No finite-sample guarantee."""
    pvalues = complete_pvalues(pvalues, alpha)
    design = covariate_design(covariate, pvalues)
    return clfdr_oracle(fit_betamix(pvalues, design).at(design).local_fdr(pvalues), alpha=alpha)


def grenander_local_fdr(pvalues: Floats) -> Floats:
    """Strimmer's (2008) estimate, from an ECDF held within the bounds that π₀ implies."""
    distinct, place, counts = np.unique(
        np.maximum(pvalues, SMALLEST_P), return_inverse=True, return_counts=True
    )
    null = _null_proportion(np.repeat(distinct, counts))
    ecdf = np.clip(np.cumsum(counts) / len(pvalues), null * distinct, 1 - null * (1 - distinct))
    # The slope to the right, as in fdrtool: the one to the left is raised by the p-value itself.
    # Tied p-values are evidence for each other, and keep the one to the left.
    points = np.where(counts > 1, distinct, np.nextafter(distinct, 2))
    density = least_concave_majorant(distinct, ecdf).density(points)
    return (null / np.maximum(density, null))[place]


def _null_proportion(rising: Floats) -> float:
    """Storey's estimate on a tail that narrows for as long as its share of alternatives falls."""
    tests = len(rising)

    def storey(cutoff: Floats | float) -> Floats:
        above = tests - np.searchsorted(rising, cutoff)
        return np.clip(above / (tests * (1 - cutoff)), 1 / tests, 1)

    pilot = float(np.quantile(storey(np.linspace(0, 0.9, 19)), 0.1))
    width = max(1 - float(np.quantile(rising, max(1 - pilot, 0.01))), 1 / tests)
    while max(float(storey(1 - 0.9 * width)), pilot) < storey(1 - width):
        width *= 0.9
    return float(storey(1 - width))
