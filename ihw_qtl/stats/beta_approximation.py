"""Permutation p-values, with the tail smoothed by a Beta distribution where one fits."""

from math import atan2, cos, exp, sin

import numpy as np
from scipy import special

from ihw_qtl.arrays import Floats

_TIE = 1e-3  # permutations run in single precision
_IMPLAUSIBLE = 1e-4
_TAIL_SHARE = 0.25
_DIFFERENCE = 1e-3
_FACTORS = np.exp(_DIFFERENCE * np.array([-1, 0, 1]))
FIRST_LOOK = 119  # permutations; Storey's λ = 0.85 is then one of the possible p-values


def _as_if_independent(smallest: Floats, count: int) -> tuple[float, float]:
    """The Beta(1, b) of the minimum of b independent tests, with the right share in the tail."""
    return 1.0, float(np.log1p(-len(smallest) / count) / np.log1p(-smallest[-1]))


def fit_beta_tail(smallest: Floats, count: int) -> tuple[float, float] | None:
    """Maximum likelihood from the smallest of `count` values, sorted. None if it does not converge.

    Under LD no Beta distribution fits all values, and a fit to all makes small p-values too large.
    """
    if not 0 < smallest[0] < smallest[-1] < 1:
        return None
    logs, complements = np.log(smallest).sum(), np.log1p(-smallest).sum()

    def likelihood(a: Floats, b: Floats) -> Floats:
        beyond = (count - len(smallest)) * np.log1p(-special.betainc(a, b, smallest[-1]))
        return a * logs + b * complements - len(smallest) * special.betaln(a, b) + beyond

    a, b = _as_if_independent(smallest, count)
    with np.errstate(all="ignore"):
        for _ in range(50):
            if not np.isfinite(grid := likelihood(a * _FACTORS[:, None], b * _FACTORS)).all():
                return None
            step = _newton_step(grid.tolist())
            length = max(map(abs, step))
            a, b = a * exp(step[0] / max(length, 1)), b * exp(step[1] / max(length, 1))
            if length < 1e-4:
                return a, b
    return None


def _newton_step(grid: list[list[float]]) -> tuple[float, float]:
    """Uphill in the shapes' logarithms, from 3 × 3 values. NumPy is slow at this size."""
    gradient = (grid[2][1] - grid[0][1]) / 2, (grid[1][2] - grid[1][0]) / 2
    in_a, in_b = grid[2][1] - 2 * grid[1][1] + grid[0][1], grid[1][2] - 2 * grid[1][1] + grid[1][0]
    cross = (grid[2][2] - grid[2][0] - grid[0][2] + grid[0][0]) / 4
    # Along each of the curvature's two axes.
    angle, step_a, step_b = atan2(2 * cross, in_a - in_b) / 2, 0.0, 0.0
    for x, y in ((cos(angle), sin(angle)), (-sin(angle), cos(angle))):
        curvature = in_a * x * x + 2 * cross * x * y + in_b * y * y
        along = _DIFFERENCE * (gradient[0] * x + gradient[1] * y) / max(abs(curvature), 1e-12)
        step_a, step_b = step_a + along * x, step_b + along * y
    return step_a, step_b


def early_pvalue(observed: float, permuted: Floats) -> float | None:
    """The empirical p-value of the first permutations, if it is so large that it may stand.

    The result stays valid. It is at most x < 1/4 only if the p-value of all permutations is, and
    at most x ≥ 1/4 only if this first one is.
    """
    pvalue = (_reached(observed, permuted[:FIRST_LOOK]) + 1) / (FIRST_LOOK + 1)
    return pvalue if pvalue > _TAIL_SHARE else None


def _reached(observed: float, permuted: Floats) -> int:
    return int((permuted <= observed * (1 + _TIE)).sum())


def calibrate(observed: float, permuted: Floats, tests: int) -> tuple[float, float]:
    """The empirical and the Beta p-value of the smallest of so many tests' P / W, with W ≤ 1.

    The Beta p-value is NaN if the fit fails, or if the permutations have more values in the
    tail, or below the observed one, than the fit can explain.
    """
    count, reached = len(permuted), _reached(observed, permuted)
    # Only outliers take a permutation below this bound, and how far below is an artefact of the
    # residualisation. Such permutations count against any observed value.
    freaks = int((permuted <= _IMPLAUSIBLE / (count * tests)).sum())
    empirical = (max(reached, freaks) + 1) / (count + 1)
    tail = np.sort(permuted)[: int(_TAIL_SHARE * count)]
    if (shapes := fit_beta_tail(tail, count)) is None:
        return empirical, np.nan
    if shapes[0] > 1:  # a thinner tail than that is noise, and would make p-values too small
        shapes = _as_if_independent(tail, count)
    # Beyond the tail, the permutations need no smoothing.
    smoothed = float(special.betainc(*shapes, observed)) if reached < len(tail) else empirical
    ranks = np.unique(np.geomspace(1, max(count // 20, 1), 6).astype(int))
    fitted = special.betainc(*shapes, tail[ranks - 1])
    if smoothed < 0.05 and reached:
        ranks, fitted = np.append(ranks, reached), np.append(fitted, smoothed)
    # The chance that the k-th smallest of so many uniform values is as small as this.
    if special.betainc(ranks, count + 1 - ranks, fitted).min() < _IMPLAUSIBLE:
        return empirical, np.nan
    return empirical, max(smoothed, float(np.finfo(float).tiny))
