"""Projecting the intercept and the covariates out of genotypes and phenotypes."""

from collections.abc import Callable

import numpy as np

from ihw_qtl.arrays import Bools, Floats

# What is left of a vector below this share of its length is rounding error.
_NEGLIGIBLE = 1e-7
_RANK_TOLERANCE = 1e-10


def row_norms(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def centre(rows: Floats) -> Floats:
    """Rows less their means, with missing values at the mean, that is at zero."""
    means = rows.mean(axis=1, keepdims=True)
    centred = rows - means
    if (gappy := np.flatnonzero(np.isnan(means))).size:
        centred[gappy] = _centre_gappy(rows[gappy])
    return centred


def _centre_gappy(rows: Floats) -> Floats:
    """In place, and several times as fast as NumPy's functions for NaN."""
    gaps = np.divmod(np.flatnonzero(np.isnan(rows)), rows.shape[1])
    present = rows.shape[1] - np.bincount(gaps[0], minlength=len(rows))
    rows[gaps] = 0
    rows -= (rows.sum(axis=1) / np.maximum(present, 1)).astype(rows.dtype)[:, None]
    rows[gaps] = 0
    return rows


def is_constant(rows: Floats) -> Bools:
    return ~(np.fmax.reduce(rows, axis=1) > np.fmin.reduce(rows, axis=1))


def covariate_basis(covariates: Floats) -> Floats:
    """Orthonormal rows, as many as the rank, for covariates × samples less the intercept."""
    varying = centre(centre(covariates[~is_constant(covariates)]))
    if not len(varying):
        return varying
    _, singular, basis = np.linalg.svd(varying / row_norms(varying)[:, None], full_matrices=False)
    return np.ascontiguousarray(basis[singular > _RANK_TOLERANCE * singular[0]])


def with_intercept(basis: Floats) -> Floats:
    return np.vstack([np.full(basis.shape[1], basis.shape[1] ** -0.5), basis])


def unit_residuals(
    rows: Floats,
    basis: Floats,
    also: Floats | None = None,
    whitening: Callable[[Floats], Floats] | None = None,
) -> tuple[Floats, Floats]:
    """Each row's residual, scaled to length 1, and its length; zeros where nothing is left.

    `also` has one more unit vector per row to project out, orthogonal to the basis.
    """
    residuals = whitening(centre(rows)) if whitening else centre(rows)
    norms = full_norms = row_norms(residuals)
    if len(basis):
        residuals -= (residuals @ basis.T) @ basis
    if also is not None:
        residuals -= np.einsum("ij,ij->i", residuals, also)[:, None] * also
    if len(basis) or also is not None:
        norms = row_norms(residuals)
    # A constant row does not always centre to exactly zero.
    noise = 1e-14 * np.sqrt(rows.shape[1]) * np.abs(np.nan_to_num(rows[:, 0]))
    norms = np.where(norms > _NEGLIGIBLE * full_norms + noise, norms, 0.0)
    residuals *= np.divide(1.0, norms, out=np.zeros(len(norms)), where=norms > 0)[:, None]
    return residuals, norms


def inverse_normal(rows: Floats) -> Floats:
    """Normal quantiles of rank / (n + 1) in each row. Ties share a rank; NaN stays."""
    # Not by scipy.stats, which takes longer to load than most studies take to rank.
    from scipy.special import ndtri

    order = np.argsort(rows, axis=1)
    ordered, places = np.take_along_axis(rows, order, axis=1), np.arange(rows.shape[1])
    is_step = np.pad(ordered[:, 1:] != ordered[:, :-1], ((0, 0), (1, 1)), constant_values=True)
    first = np.maximum.accumulate(np.where(is_step[:, :-1], places, 0), axis=1)
    last = np.minimum.accumulate(np.where(is_step[:, 1:], places, len(places))[:, ::-1], axis=1)
    ranks = np.empty(rows.shape)
    np.put_along_axis(ranks, order, (first + last[:, ::-1]) / 2 + 1, axis=1)
    is_missing = np.isnan(rows)
    present = rows.shape[1] - is_missing.sum(axis=1, keepdims=True)
    return ndtri(np.where(is_missing, np.nan, ranks) / (present + 1))
