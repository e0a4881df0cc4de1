"""Arguments with one entry per test, and errors that name the argument and its first bad entry."""

from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.errors import InputError


def has_index(values: Any) -> bool:
    return isinstance(values, pd.Series | pd.DataFrame)


def as_series(name: str, values: Any) -> pd.Series:
    """Shares memory with an array, and keeps the index and type of a Series."""
    if isinstance(values, pd.Series):
        return values
    try:
        dimensions = np.ndim(values)
    except ValueError:
        dimensions = None
    if dimensions != 1:
        raise InputError(f"{name} must be one-dimensional, with one entry per test.")
    return pd.Series(values, copy=False)


def refuse(name: str, values: pd.Series, bad: Bools, rule: str) -> NoReturn:
    position = int(np.argmax(bad))
    label, value = values.index[position], values.iloc[position]
    row = "" if _is_positional(values.index) else f" (row {_plain(label)!r})"
    raise InputError(f"{name}[{position}]{row} is {_plain(value)!r}; {rule}.")


def checked_pvalues(pvalues: pd.Series) -> Floats:
    """As floats, with NaN for a missing one."""
    numbers = pvalues
    if not pd.api.types.is_numeric_dtype(pvalues):
        numbers = pd.to_numeric(pvalues.astype(object), errors="coerce")
        if (text := (numbers.isna() & pvalues.notna()).to_numpy()).any():
            refuse("pvalues", pvalues, text, "a p-value must be a number")
    if numbers.dtype.kind in "bc" and len(numbers):
        refuse("pvalues", pvalues, np.ones(1, bool), "a p-value must be a real number")
    values = numbers.to_numpy(np.float64, na_value=np.nan)
    if (outside := (values < 0) | (values > 1)).any():
        refuse("pvalues", pvalues, outside, "a p-value must lie between 0 and 1")
    return values


def check_matches(name: str, values: Any, pvalues: Any) -> None:
    """Entries are matched by position, so indexes that say otherwise are an error."""
    if len(values) != len(pvalues):
        raise InputError(
            f"{name} has {len(values)} entries and pvalues has {len(pvalues)}: "
            f"entry {min(len(values), len(pvalues))} is in only one of them."
        )
    if not (has_index(values) and has_index(pvalues)):
        return
    ours, theirs = values.index, pvalues.index
    if ours.equals(theirs):
        return
    # Default row numbers name nothing, unless the other index is a shuffle of them.
    if (_is_positional(ours) or _is_positional(theirs)) and not ours.isin(theirs).all():
        return
    for position, (label, expected) in enumerate(zip(ours, theirs, strict=True)):
        if label != expected:
            raise InputError(
                f"{name}[{position}] is row {_plain(label)!r}, but pvalues[{position}] is row "
                f"{_plain(expected)!r}. Give both in the same order."
            )


def present_entries(name: str, values: pd.Series, tested: Bools) -> pd.Series:
    """The entries of the tests, none of which may be missing."""
    if (missing := values.isna().to_numpy() & tested).any():
        refuse(name, values, missing, "it may be missing only where the p-value is")
    return values if tested.all() else values[tested]


def _is_positional(index: pd.Index) -> bool:
    return isinstance(index, pd.RangeIndex) and index.equals(pd.RangeIndex(len(index)))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
