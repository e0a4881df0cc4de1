"""Permutation p-values, with the tail smoothed by a Beta distribution where one fits."""

import numpy as np
from scipy import special

from ihw_qtl.arrays import Floats

_TIE = 1e-3  # permutations run in single precision
_IMPLAUSIBLE = 1e-4


def fit_beta(values: Floats) -> tuple[float, float] | None:
    """Maximum likelihood by Newton's method, from the moments. None if it does not converge."""
    mean, variance = values.mean(), values.var()
    if not (values.min() > 0 and values.max() < 1 and variance > 1e-12 * mean**2):
        return None
    shapes = np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1)
    observed = np.array([np.log(values).mean(), np.log1p(-values).mean()])
    for _ in range(100):
        gradient = observed - special.digamma(shapes) + special.digamma(shapes.sum())
        information = np.diag(special.polygamma(1, shapes)) - special.polygamma(1, shapes.sum())
        if not np.linalg.det(information) > 0:
            return None
        step = np.linalg.solve(information, gradient) / shapes
        shapes = shapes * (1 + np.maximum(step, -0.5))
        if np.abs(step).max() < 1e-6:
            return float(shapes[0]), float(shapes[1])
    return None


def calibrate(observed: float, permuted: Floats, tests: int) -> tuple[float, float]:
    """The empirical and the Beta p-value of the smallest of so many tests' P / W, with W ≤ 1.

    The Beta p-value is NaN if the fit fails, or if the permutations have more values in the
    tail, or below the observed one, than the fit can explain.
    """
    count = len(permuted)
    reached = int((permuted <= observed * (1 + _TIE)).sum())
    # Only outliers take a permutation below this bound, and how far below is an artefact of the
    # residualisation. Such permutations count against any observed value.
    freaks = int((permuted <= _IMPLAUSIBLE / (count * tests)).sum())
    empirical = (max(reached, freaks) + 1) / (count + 1)
    if (shapes := fit_beta(np.minimum(permuted, 1 - 1e-12))) is None:
        return empirical, np.nan
    smoothed = float(special.betainc(*shapes, min(observed, 1)))
    ranks = np.unique(np.geomspace(1, max(count // 20, 1), 6).astype(int))
    fitted = special.betainc(*shapes, np.sort(permuted)[ranks - 1])
    if smoothed < 0.05 and reached:
        ranks, fitted = np.append(ranks, reached), np.append(fitted, smoothed)
    # The chance that the k-th smallest of so many uniform values is as small as this.
    if special.betainc(ranks, count + 1 - ranks, fitted).min() < _IMPLAUSIBLE:
        return empirical, np.nan
    return empirical, max(smoothed, float(np.finfo(float).tiny))
