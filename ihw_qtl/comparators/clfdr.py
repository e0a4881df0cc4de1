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
from ihw_qtl.library.options import STOREY_TAU, check_share
from ihw_qtl.stats.betamix import fit_betamix
from ihw_qtl.stats.grenander import fit_majorant
from ihw_qtl.stats.local_fdr import local_fdr_cutoff
from ihw_qtl.stats.storey import group_null_proportions
from ihw_qtl.stats.tally import SMALLEST_P


def clfdr_oracle(local_fdr: Any, *, alpha: float = 0.1) -> Bools:
    """Controls the FDR if the given local fdr is the true one."""
    check_share("alpha", alpha)
    local_fdr = finite_numbers("local_fdr", local_fdr)
    return local_fdr <= local_fdr_cutoff(local_fdr, alpha)


def clfdr_grenander(pvalues: Any, groups: Any, *, alpha: float = 0.1) -> Bools:
    """With a Grenander density and Storey's π₀ in each group. No finite-sample guarantee."""
    pvalues = np.maximum(complete_pvalues(pvalues, alpha), SMALLEST_P)
    local_fdr = np.ones(len(pvalues))
    for members in group_members(group_index(groups, pvalues)):
        local_fdr[members] = _grenander_fdr(pvalues[members])
    return clfdr_oracle(local_fdr, alpha=alpha)


def clfdr_em(pvalues: Any, covariate: Any, *, alpha: float = 0.1) -> Bools:
    """With the Beta-uniform GLM, fitted to all tests. No finite-sample guarantee."""
    pvalues = complete_pvalues(pvalues, alpha)
    design = covariate_design(covariate, pvalues)
    return clfdr_oracle(fit_betamix(pvalues, design).at(design).local_fdr(pvalues), alpha=alpha)


def _grenander_fdr(pvalues: Floats) -> Floats:
    above = np.array([np.count_nonzero(pvalues > STOREY_TAU)])
    null = group_null_proportions(above, np.array([len(pvalues)]), STOREY_TAU)
    distinct, place, counts = np.unique(pvalues, return_inverse=True, return_counts=True)
    # The slope to the right, as in fdrtool: the one to the left is raised by the p-value itself.
    density = fit_majorant(distinct, counts, len(pvalues)).density(np.nextafter(distinct, 2))
    return (null / np.maximum(density, null))[place]
