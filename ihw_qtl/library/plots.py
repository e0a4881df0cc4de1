"""Weights and decision boundaries against the covariate."""

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.library.covariate import Covariate, is_categorical

MOST_POINTS = 20_000
MOST_LABELS = 20
# Stronger p-values are drawn at this one, so that the boundary stays legible.
SMALLEST_SHOWN = 1e-20


def plot_weights(table: pd.DataFrame, covariate: Covariate, ax: Axes | None) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    position = _covariate_axis(ax, table, covariate)
    ax.axhline(1, color="0.6", linewidth=0.8)
    _draw_folds(ax, table, covariate, position, table["weight"].to_numpy())
    ax.set_ylabel("weight")
    return ax


def plot_boundary(table: pd.DataFrame, covariate: Covariate, ax: Axes | None) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    position = _covariate_axis(ax, table, covariate)
    strength = -np.log10(np.maximum(table["pvalue"].to_numpy(), SMALLEST_SHOWN))
    rejected = table["rejected"].to_numpy()
    for chosen, colour, label in (
        (~rejected, "0.8", "not rejected"),
        (rejected, "0.3", "rejected"),
    ):
        shown = _thinned(np.flatnonzero(chosen))
        ax.scatter(position[shown], strength[shown], 3, colour, label=label, rasterized=True)
    # A weight of 0, up to the solver's rounding, leaves a gap in its line.
    threshold = table["threshold"].where((table["weight"] > 1e-9) & (table["threshold"] > 0))
    _draw_folds(ax, table, covariate, position, -np.log10(threshold.to_numpy()))
    ax.set_ylabel("−log₁₀ p")
    return ax


def _is_one_number(covariate: Covariate) -> bool:
    return len(covariate.columns) == 1 and not is_categorical(covariate.columns[0])


def _covariate_axis(ax: Axes, table: pd.DataFrame, covariate: Covariate) -> Floats:
    """Set up the x axis, and return each test's place on it."""
    if _is_one_number(covariate):
        values = covariate.columns[0].to_numpy()
        ax.set_xlabel(str(covariate.columns[0].name))
        positive = values[(values > 0) & np.isfinite(values)]
        if len(positive) and values.min() >= 0 and positive.max() > 100 * np.median(positive):
            ax.set_xscale("symlog", linthresh=np.quantile(positive, 0.1))
        return values
    bins = table["bin"].array
    ax.set_xlabel("bin")
    if len(bins.categories) <= MOST_LABELS:
        ax.set_xticks(range(len(bins.categories)), map(_bin_name, bins.categories), rotation=90)
    return bins.codes.astype(float)


def _bin_name(label: object) -> str:
    if isinstance(label, tuple):
        return " × ".join(map(_bin_name, label))
    if isinstance(label, pd.Interval):
        return f"({label.left:.3g}, {label.right:.3g}]"
    return str(label)


def _draw_folds(
    ax: Axes, table: pd.DataFrame, covariate: Covariate, position: Floats, height: Floats
) -> None:
    folds = table["fold"].array
    for code, label in enumerate(folds.categories):
        members = np.flatnonzero(folds.codes == code)
        shown = _thinned(members[np.argsort(position[members])])
        style = "-" if _is_one_number(covariate) else "_"
        ax.plot(position[shown], height[shown], style, linewidth=1, label=f"fold {label}")
    if 0 < len(folds.categories) <= MOST_LABELS // 2:
        ax.legend(fontsize="small")


def _thinned(tests: Ints) -> Ints:
    """Evenly spaced, with the first and the last."""
    return tests[np.linspace(0, len(tests) - 1, min(len(tests), MOST_POINTS)).astype(int)]
