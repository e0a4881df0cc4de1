"""The comparators' arguments as checked arrays."""

from typing import Any

import numpy as np
import pandas as pd

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.library.checks import as_series, check_matches, checked_pvalues, refuse
from ihw_qtl.library.covariate import Covariate
from ihw_qtl.library.options import check_share
from ihw_qtl.stats.glm import design_matrix


def complete_pvalues(pvalues: Any, alpha: float) -> Floats:
    check_share("alpha", alpha)
    given = as_series("pvalues", pvalues)
    values = checked_pvalues(given)
    if len(values) == 0:
        raise InputError("pvalues is empty.")
    if np.isnan(values).any():
        refuse("pvalues", given, np.isnan(values), "leave out the rows that were not tested")
    return values


def finite_numbers(name: str, values: Any) -> Floats:
    given = as_series(name, values)
    if len(given) == 0:
        raise InputError(f"{name} is empty.")
    numbers = pd.to_numeric(given, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    if not np.isfinite(numbers).all():
        refuse(name, given, ~np.isfinite(numbers), "it must be a finite number")
    return numbers


def group_index(groups: Any, pvalues: Floats) -> Ints:
    """The groups numbered from 0, with none empty."""
    labels = as_series("groups", groups)
    check_matches("groups", labels, pvalues)
    index, _ = pd.factorize(labels)
    if (index < 0).any():
        refuse("groups", labels, index < 0, "every test needs a group")
    return index


def group_members(index: Ints) -> list[Ints]:
    return np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])


def covariate_design(covariate: Any, pvalues: Floats) -> Floats:
    tested = np.ones(len(pvalues), bool)
    columns = Covariate.of(covariate, pvalues, tested, finite=True)
    return design_matrix(columns.numeric_matrix())
