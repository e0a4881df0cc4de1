"""Bins from the covariate alone. No p-value has a say in them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.library.covariate import Covariate, is_categorical
from ihw_qtl.library.options import check_count
from ihw_qtl.stats.ranks import count_smaller, order_statistics

TESTS_PER_BIN = 1500
MOST_BINS = 40


@dataclass(frozen=True)
class Bins:
    """Each test's bin, as a position in `labels`. Neighbours are alike if they are `ordered`."""

    index: Ints
    labels: pd.Index
    ordered: bool


def bin_covariate(covariate: Covariate, bins: Any) -> Bins:
    """`bins` is 'auto', a number of quantile bins per numeric column, or their cut points."""
    if isinstance(bins, str) and bins == "auto":
        bins = _automatic_count(covariate.columns)
    elif np.ndim(bins) == 0:
        check_count("bins", bins, least=1)
    else:
        bins = _checked_cuts(bins)
    parts = [_bin_column(column, bins) for column in covariate.columns]
    return parts[0] if len(parts) == 1 else _crossed(parts)


def quantile_cuts(values: Floats, bins: int) -> Floats:
    """Cut points of bins that are closed on the right. Ties share a bin, so some may merge."""
    if len(values) == 0:
        return np.zeros(0)
    bins = min(bins, len(values))
    ranks = np.arange(1, bins) * len(values) // bins - 1
    cuts, largest = order_statistics(values, ranks), values.max()
    if np.all(cuts < np.append(cuts[1:], largest)):
        return cuts
    distinct = pd.unique(values[values < largest])
    return np.sort(distinct) if len(distinct) < bins else np.unique(cuts.clip(max=distinct.max()))


def _automatic_count(columns: list[pd.Series]) -> int:
    """Per numeric column, so that all columns together give about the usual number of bins."""
    levels = [column.nunique() for column in columns if is_categorical(column)]
    total = min(len(columns[0]) // TESTS_PER_BIN, MOST_BINS) / max(math.prod(levels), 1)
    return max(round(total ** (1 / max(len(columns) - len(levels), 1))), 1)


def _checked_cuts(bins: Any) -> Floats:
    try:
        cuts = np.asarray(bins, np.float64)
    except (TypeError, ValueError):
        cuts = None
    if cuts is None or cuts.ndim != 1:
        raise InputError("bins must be 'auto', a count, or a list of cut points.")
    if (bad := ~np.isfinite(cuts) | ~(cuts > np.append(-np.inf, cuts[:-1]))).any():
        position = bad.argmax()
        raise InputError(
            f"bins[{position}] is {cuts[position]:g}; cut points must be finite and rise."
        )
    return cuts


def _bin_column(column: pd.Series, bins: int | Floats) -> Bins:
    if is_categorical(column):
        levels = column.array
        return Bins(levels.codes.astype(np.int32), levels.categories, bool(levels.ordered))
    values = column.to_numpy()
    cuts = bins if isinstance(bins, np.ndarray) else quantile_cuts(values, bins)
    labels = pd.IntervalIndex.from_breaks(np.concatenate([[-np.inf], cuts, [np.inf]]))
    return Bins(count_smaller(cuts, values), labels, ordered=True)


def _crossed(parts: list[Bins]) -> Bins:
    """One bin for each combination that occurs. Such bins have no order."""
    index = np.zeros(len(parts[0].index), np.int64)
    for part in parts:
        index, _ = pd.factorize(index * len(part.labels) + part.index, sort=True)
    example = np.zeros(index.max(initial=-1) + 1, np.intp)
    example[index] = np.arange(len(index))
    labels = zip(*(part.labels[part.index[example]] for part in parts), strict=True)
    return Bins(index, pd.Index(list(labels), tupleize_cols=False), ordered=False)
