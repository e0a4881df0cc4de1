"""Storey's estimates of the share of true nulls, and the group weights that rest on them."""

import numpy as np

from ihw_qtl.arrays import Floats, Ints


def group_null_proportions(above: Ints, tests: Ints, tau: float) -> Floats:
    """π₀ per group, from its number of p-values above τ. A group with no tests gets 1."""
    return np.minimum((1 + above) / (np.maximum(tests, 1) * (1 - tau)), 1.0)


def gbh_weights(above: Ints, tests: Ints, tau: float) -> Floats:
    """The odds of an alternative in each group, not yet scaled to mean 1."""
    null = group_null_proportions(above, tests, tau)
    return (1 - null) / null


def weighted_null_proportion(pvalues: Floats, weights: Floats, tau: float) -> float:
    """The share of one fold's weight that lies on true nulls. It is not capped at 1."""
    return float((weights.max() + weights @ (pvalues > tau)) / (len(pvalues) * (1 - tau)))
