"""The covariate of the tests: numeric or categorical columns, in the forms that learners need."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.library.checks import as_series, check_matches, has_index, present_entries, refuse


@dataclass(frozen=True)
class Covariate:
    """Columns of floats or of pandas categories, without the rows whose p-value is missing."""

    columns: list[pd.Series]
    given: Any
    tested: Bools

    @classmethod
    def of(cls, covariate: Any, pvalues: Any, tested: Bools, *, finite: bool) -> Self:
        table = _as_table(covariate)
        check_matches("covariate", covariate, pvalues)
        columns = []
        for label, column in table.items():
            name = "covariate" if table.shape[1] == 1 else f"covariate[{label!r}]"
            present = present_entries(name, column, tested)
            present = present.infer_objects() if present.dtype == object else present
            if present.dtype.kind in "mM":
                present = present.astype(np.int64)
            if present.dtype.kind not in "iuf":
                columns.append(present.astype("category"))
                continue
            if finite and (infinite := column.isin([-np.inf, np.inf]).to_numpy() & tested).any():
                refuse(name, column, infinite, "this learner needs finite values")
            columns.append(present.astype(np.float64))
        return cls(columns, covariate, tested)

    def as_given(self, tests: Ints) -> Any:
        """A copy of some tests' rows: pandas if the user gave pandas, and otherwise an array."""
        rows = np.flatnonzero(self.tested)[tests]
        if has_index(self.given):
            return self.given.iloc[rows]
        return np.asarray(self.given)[rows]

    def numeric_matrix(self) -> Floats:
        """Tests × columns, with an indicator for each level of a category but its first."""
        blocks = [
            pd.get_dummies(column, drop_first=True) if is_categorical(column) else column
            for column in self.columns
        ]
        return np.column_stack([block.to_numpy(np.float64) for block in blocks])


def is_categorical(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _as_table(covariate: Any) -> pd.DataFrame:
    if isinstance(covariate, pd.DataFrame):
        table = covariate
    elif _is_matrix(covariate):
        table = pd.DataFrame(covariate, copy=False)
    else:
        series = as_series("covariate", covariate)
        table = series.to_frame("covariate" if series.name is None else series.name)
    if table.shape[1] == 0:
        raise InputError("covariate has no columns.")
    return table


def _is_matrix(values: Any) -> bool:
    try:
        return np.ndim(values) == 2
    except ValueError:
        raise InputError("covariate has rows of unequal length.") from None
