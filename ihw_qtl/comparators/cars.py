"""Covariate-assisted ranking and screening (Cai, Sun and Wang 2019), for two-sample tests."""

from typing import Any

import numpy as np
from scipy import special

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.comparators.arguments import finite_numbers
from ihw_qtl.comparators.clfdr import clfdr_oracle
from ihw_qtl.errors import InputError
from ihw_qtl.stats.cars import (
    LARGEST_Z,
    alternative_share,
    capped_ratio,
    fit_cars,
    null_density,
)
from ihw_qtl.stats.density import silverman_density

SCREENING_P = 0.2


def cars(
    primary: Any, auxiliary: Any, *, alpha: float = 0.1, sparse: bool = False, df: float = np.inf
) -> Bools:
    """No finite-sample guarantee.

    `primary` is the statistic of the difference and `auxiliary` that of the sum. Where both means
    are 0, each is Student's t with `df` degrees of freedom. `sparse` takes a steadier and more
    conservative estimate of their joint density.
    """
    primary, auxiliary = finite_numbers("primary", primary), finite_numbers("auxiliary", auxiliary)
    if len(primary) != len(auxiliary):
        raise InputError(f"auxiliary has {len(auxiliary)} entries and primary has {len(primary)}.")
    if not df > 0:
        raise InputError(f"df is {df!r}; it must be above 0.")
    primary = np.clip(primary, -LARGEST_Z, LARGEST_Z)
    model = fit_cars(primary, auxiliary, df)
    joint = _sparse_density(primary, auxiliary, df) if sparse else model.joint(primary, auxiliary)
    return clfdr_oracle(capped_ratio(model.numerator(primary, auxiliary), joint), alpha=alpha)


def _sparse_density(primary: Floats, auxiliary: Floats, df: float) -> Floats:
    """A known part where both means are 0, plus a product of two marginal estimates elsewhere."""
    both_zero = (1 - alternative_share(auxiliary)) * null_density(auxiliary, df)
    joint = both_zero * null_density(primary, df)
    screened = np.abs(auxiliary) >= -special.ndtri(SCREENING_P / 2)
    if screened.any():
        elsewhere = np.maximum(silverman_density(auxiliary)(auxiliary) - both_zero, 0)
        joint += elsewhere * silverman_density(primary[screened])(primary)
    return joint
