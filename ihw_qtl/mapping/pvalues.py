"""The F test in terms of the share of variance that the tested terms explain."""

from functools import cache
from math import gamma

import numpy as np
from scipy import special

from ihw_qtl.arrays import Floats, Ints

_SMALLEST_DIRECT = 1e-290
_Z_STEP, _Z_CELLS = 2**-8, 2**11
_LEAST_UNEXPLAINED = float(np.finfo(float).eps)
# Within these limits, so many terms of the series leave an error below that of rounding.
_TERMS, _LEAST_SERIES_DF, _MOST_SERIES_R2, _MOST_SERIES_SCORE = 7, 30, 0.45, 200


def pvalues(r2: Floats, terms: Ints, residual_df: Ints | Floats) -> tuple[Floats, Floats]:
    """The p-values, and their -log10, which stays finite where p underflows.

    `terms` is 1 or 2, or 0 for a variant that cannot be tested, which gets p = 1.
    """
    r2, terms, residual_df = np.broadcast_arrays(r2, terms, residual_df)
    unexplained = np.clip(1 - r2, _LEAST_UNEXPLAINED, 1)
    a = residual_df / 2
    log_p, p, one = np.zeros(r2.shape), np.ones(r2.shape), terms == 1
    if (two := terms == 2).any():
        log_p[two] = a[two] * np.log(unexplained[two])
        p[two] = np.exp(log_p[two])
    p[one] = _one_term(r2[one], residual_df[one])
    tail = one & (p < _SMALLEST_DIRECT)
    np.log(p, out=log_p, where=one & ~tail)
    if tail.any():
        log_p[tail] = _log_tail(a[tail], unexplained[tail])
        p[tail] = np.exp(log_p[tail])
    return p, np.abs(log_p) / np.log(10)


def _one_term(r2: Floats, df: Ints | Floats) -> Floats:
    """By a series for nearly all pairs, since that is ten times as fast as the Beta function."""
    p, by_beta = np.empty(len(r2)), np.ones(len(r2), bool)
    if len(r2) and df.dtype.kind == "i":
        is_near = (r2 >= 0) & (r2 <= _MOST_SERIES_R2) & (r2 * df <= 2 * _MOST_SERIES_SCORE)
        lowest = int(df.min())
        for own in (lowest + np.flatnonzero(np.bincount(df - lowest))).tolist():
            if own >= _LEAST_SERIES_DF:
                chosen = is_near & (df == own)
                p[chosen], by_beta[chosen] = _by_series(r2[chosen], own), False
    unexplained = np.clip(1 - r2[by_beta], _LEAST_UNEXPLAINED, 1)
    p[by_beta] = special.betainc(df[by_beta] / 2, 0.5, unexplained)
    return p


def _by_series(r2: Floats, df: int) -> Floats:
    """With T = df / 2 - 1/4, p is in proportion to the integral of exp(-T s) / √(2 sinh(s / 2))
    from s = -log(1 - r²). Term by term it is a sum of incomplete gamma functions of u = T s.
    """
    u = np.log1p(-r2) * (0.25 - df / 2)
    total, root = np.zeros(len(u)), np.sqrt(u)
    for coefficient in _polynomial(df):
        total *= u
        total += coefficient
    return special.erfc(root) + np.exp(-u) * root * total


@cache
def _polynomial(df: int) -> list[float]:
    """From Γ(k + ½, u) / Γ(k + ½) = erfc(√u) + exp(-u) √u Σ uʲ / Γ(j + 3/2), over j < k."""
    # In powers of s²: sinh(s / 2) / (s / 2), and by Miller's recurrence its power of -1/2.
    sinh, series = [4.0**-n / gamma(2 * n + 2) for n in range(_TERMS)], [1.0]
    for n in range(1, _TERMS):
        series.append(sum((k / 2 - n) * sinh[k] * series[n - k] for k in range(1, n + 1)) / n)
    terms = [c * gamma(2 * n + 0.5) / (df / 2 - 0.25) ** (2 * n) for n, c in enumerate(series)]
    powers = [sum(terms[j // 2 + 1 :]) / gamma(j + 1.5) for j in range(2 * _TERMS - 2)]
    return [power / sum(terms) for power in reversed(powers)]


def rough_neg_log10_p(r2: Floats, terms: int, residual_df: int) -> Floats:
    """Within 1e-6, from a table over what is nearly the z score."""
    place = np.sqrt(np.log1p(-np.minimum(r2, 1 - 1e-9)) * (-residual_df / _Z_STEP**2))
    cell = np.minimum(place, _Z_CELLS - 1).astype(np.int64)
    logs, slopes = _table(terms, residual_df)
    rough = logs.take(cell) + slopes.take(cell) * (place - cell)
    if (beyond := (place > _Z_CELLS) | (r2 > 0.99)).any():
        rough[beyond] = pvalues(r2[beyond], np.array(terms), np.array(residual_df))[1]
    return rough


@cache
def _table(terms: int, residual_df: int) -> tuple[Floats, Floats]:
    r2 = -np.expm1(-np.square(_Z_STEP * np.arange(_Z_CELLS + 1)) / residual_df)
    logs = pvalues(r2, np.array(terms), np.array(residual_df))[1]
    return logs, np.diff(logs)


def _log_tail(a: Floats, x: Floats) -> Floats:
    """log I_x(a, 1/2) by its hypergeometric series, whose terms fall 100-fold this far out."""
    term, total = np.ones(len(a)), np.ones(len(a))
    for k in range(8):
        term = term * (k + 0.5) / (a + 1 + k) * -x / (1 - x)
        total += term
    return a * np.log(x) - 0.5 * np.log1p(-x) - np.log(a) - special.betaln(a, 0.5) + np.log(total)


@cache
def least_r2(max_p: float, terms: int, residual_df: int) -> float:
    """Just under the share of variance at which the p-value reaches `max_p`."""
    if max_p >= 1:
        return 0.0
    return float(special.betainccinv(max(terms, 1) / 2, residual_df / 2, max_p)) * (1 - 1e-9)
