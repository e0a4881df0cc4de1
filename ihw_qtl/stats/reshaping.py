"""Cross-fitted reshaping: BY with each fold's shape function β learned from the other folds.

Test i of fold ℓ is rejected when P_i ≤ α·W_i·β_ℓ(R)/m, for the largest R with at least R
rejections. A shape is valid if β(r) = Σ_{x ≤ r} x·ν(x) for a probability measure ν. Shapes are
step functions here, given by their values on `rank_grid`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.stats.classes import ClassWeights
from ihw_qtl.stats.procedures import harmonic, weighted_pvalues
from ihw_qtl.stats.tally import Evidence
from ihw_qtl.stats.thresholds import Budget

_GRID_RATIO = 1.01
_TYPICAL_EFFICIENCY = 0.7  # β(R) / R of a learned shape; BY's is 1 / H(m)
# The belief about log R: its least spread, how far a surprise in one fold moves R, and the
# least share that stays with BY's shape.
_LEAST_SPREAD = 0.03
_FEEDBACK = 0.75
_LEAST_DOUBT = 0.02
_DEGREES_OF_FREEDOM = 6


def rank_grid(tests: int) -> Ints:
    steps = int(np.log(max(tests, 1)) / np.log(_GRID_RATIO))
    return np.unique((_GRID_RATIO ** np.arange(steps + 1)).astype(np.int64))


def _prices(grid: Ints) -> Floats:
    """Σ ν = Σ price · β, by summation by parts."""
    return -np.diff(1 / grid, append=0)


def best_shape(belief: Floats, grid: Ints) -> Floats:
    """The valid shape with the greatest E[log β(R)], if R falls on the grid as `belief` says.

    Without the need to rise it would be belief / price. With it, it is the isotonic fit to that.
    """
    prices = _prices(grid)
    shape = isotonic_regression(belief / prices, weights=prices).x
    return shape / (shape @ prices)


def _ignorance(grid: Ints) -> Floats:
    """The belief that log R is uniform, for which the best shape is BY's."""
    belief = _prices(grid) * grid
    return belief / belief.sum()


def learn_reshaped(
    learn: Callable[[Budget], ClassWeights], alpha: float, tests: int
) -> tuple[ClassWeights, Floats]:
    """One fold's weights and shape. `learn` gives weights for a budget, from the other folds."""
    learned = learn(Budget(level=_TYPICAL_EFFICIENCY * alpha))
    shape, efficiency = learn_shape(learned.inner, learned.held_out_weights(), alpha, tests)
    # With little signal the shape stays near BY's, and weights for a looser level fit noise.
    if efficiency < _TYPICAL_EFFICIENCY / 2:
        learned = learn(Budget(level=efficiency * alpha))
    return learned, shape


def learn_shape(
    inner: Sequence[Evidence], weights: Sequence[Floats], alpha: float, tests: int
) -> tuple[Floats, float]:
    """A shape and the β(R) / R that it expects.

    `inner` are independent parts of the training folds, each with weights learned without it.
    """
    grid = rank_grid(tests)
    shape, efficiency = best_shape(_ignorance(grid), grid), 1 / harmonic(tests)
    if not inner:
        return shape, efficiency
    sizes = np.array([part.tests.sum() for part in inner])
    seen = sizes.sum() / tests
    counts = [_rejection_curve(part, w) for part, w in zip(inner, weights, strict=True)]
    # R depends on the shape and the shape on R; a few rounds settle both.
    for round_ in range(3):
        thresholds = alpha * (efficiency if round_ else _TYPICAL_EFFICIENCY) * grid / tests
        found = np.array([total[np.searchsorted(q, thresholds, "right")] for q, total in counts])
        reached = np.flatnonzero(found.sum(axis=0) >= seen * grid)
        if not reached.size:
            break
        shape = best_shape(_belief(found[:, reached[-1]], sizes, seen, grid), grid)
        efficiency = float(shape[reached[-1]] / grid[reached[-1]])
    return shape, efficiency


def _rejection_curve(part: Evidence, weights: Floats) -> tuple[Floats, Ints]:
    weighted = weighted_pvalues(part.tally.pvalue, weights[part.tally.group])
    order = np.argsort(weighted)
    return weighted[order], np.append(0, np.cumsum(part.tally.count[order]))


def _belief(found: Ints, sizes: Ints, seen: float, grid: Ints) -> Floats:
    """Student's t around the parts' discoveries scaled up to all tests, mixed with ignorance.

    It widens as the parts disagree, and gives way to ignorance as fewer of them have signal.
    """
    shares = found / found.sum()
    disagreement = ((shares - sizes / sizes.sum()) ** 2).sum() * len(found) / max(len(found) - 1, 1)
    spread = np.hypot(_LEAST_SPREAD, _FEEDBACK * np.sqrt(disagreement * (1 - seen)))
    deviation = np.log(grid * seen / found.sum()) / spread
    informed = _ignorance(grid) * (1 + deviation**2 / _DEGREES_OF_FREEDOM) ** -(
        (_DEGREES_OF_FREEDOM + 1) / 2
    )
    parts_with_signal = 1 / (shares**2).sum()
    doubt = _LEAST_DOUBT + 1 / (1 + parts_with_signal**3)
    return doubt * _ignorance(grid) + (1 - doubt) * informed / informed.sum()


class ReshapedTest:
    """Adjusted p-values from each fold's sorted P / W: the least α that rejects, given the shapes.

    Values that are left out count as not rejected.
    """

    def __init__(
        self, weighted: Mapping[Any, Floats], shapes: Mapping[Any, Floats], tests: int
    ) -> None:
        self._grid = rank_grid(tests)
        self._slopes = {fold: shape / tests for fold, shape in shapes.items()}

        def is_reached(alpha: Floats) -> Bools:
            rejected = sum(
                np.searchsorted(values, alpha * self._slopes[fold], "right")
                for fold, values in weighted.items()
            )
            return rejected >= self._grid

        # For each rank, the least α at which it is reached. Bisecting on the bits is exact.
        low = np.full(len(self._grid), -1)
        high = np.full(len(self._grid), 1.0).view(np.int64)
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            reached = is_reached(middle.view(np.float64))
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        self._levels = np.minimum.accumulate(high.view(np.float64)[::-1])[::-1]

    def adjusted(self, fold: Any, weighted: Floats) -> Floats:
        slopes = self._slopes[fold]
        rank = np.searchsorted(self._levels * slopes, weighted)
        by_own_value = np.where(rank > 0, weighted / slopes[rank - 1], np.inf)
        return np.minimum(np.append(self._levels, 1.0)[rank], by_own_value)

    def threshold(self, fold: Any, alpha: float) -> float:
        """The t of the fold's rule P ≤ W·t."""
        rank = np.searchsorted(self._levels, alpha, "right")
        return float(alpha * self._slopes[fold][rank - 1]) if rank else 0.0
