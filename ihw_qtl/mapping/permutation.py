"""A phenotype's strongest association, weighted and not, under permutations of the samples.

Strength is a score: -log10 of the smallest P / W.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.mapping.models import Directions
from ihw_qtl.mapping.pvalues import pvalues

_PERMUTED_AT_ONCE = 1024
_KINDS = 9  # of test: 0 to 2 terms, and 0 to 2 degrees of freedom spent on the variant


@dataclass(frozen=True)
class Block:
    """Consecutive variants, ready for the permutations of every phenotype near them."""

    first: int
    directions: Directions
    twin: Ints  # the first variant of the block with the same dosages, of either allele

    @classmethod
    def of(cls, first: int, dosages: Floats, directions: Directions) -> "Block":
        minor = np.where(np.nanmean(dosages, axis=1, keepdims=True) > 1, 2 - dosages, dosages)
        seen: dict[bytes, int] = {}
        twin = [seen.setdefault(row.tobytes(), index) for index, row in enumerate(minor)]
        return cls(first, directions, np.array(twin))

    @cached_property
    def single_precision(self) -> Floats:
        return self.directions.vectors.astype(np.float32)


@dataclass(frozen=True)
class Piece:
    """The variants of a block that lie in one phenotype's window."""

    block: Block
    rows: Ints  # consecutive
    level: Ints  # index of each one's weight; the weights fall as it rises


def permutations(generator: np.random.Generator, samples: int, count: int) -> Iterator[Ints]:
    for done in range(0, count, _PERMUTED_AT_ONCE):
        orders = np.tile(np.arange(samples), (min(_PERMUTED_AT_ONCE, count - done), 1))
        yield generator.permuted(orders, axis=1, out=orders)


def permuted_residuals(residual: Floats, orders: Ints, basis: Floats) -> Floats:
    """Samples × permutations, scaled to length 1 after a second residualisation.

    The variants' directions are orthogonal to the covariates, so only the length changes.
    """
    permuted = residual.astype(np.float32)[orders]
    explained = np.square(permuted @ basis.T.astype(np.float32)).sum(axis=1)
    permuted /= np.sqrt(np.maximum(1 - explained, 1e-6))[:, None]
    return permuted.T


def null_scores(
    pieces: Iterable[Piece], permuted: Floats, weights: Floats, covariate_df: int
) -> Floats:
    """The weighted and the unweighted score of each permutation: 2 × permutations."""
    best = np.zeros((_KINDS, len(weights), permuted.shape[1]), np.float32)
    flat = best.reshape(-1, permuted.shape[1])
    for piece in pieces:
        directions = piece.block.directions
        # Of variants in perfect LD, only the one with the greatest weight can matter.
        by_level = np.argsort(piece.level, kind="stable")
        chosen = by_level[np.unique(piece.block.twin[piece.rows[by_level]], return_index=True)[1]]
        rows = piece.rows[chosen]
        kinds = 3 * directions.terms[rows] + covariate_df - directions.residual_df[rows]
        keys = kinds * len(weights) + piece.level[chosen]
        rows, keys = rows[np.argsort(keys)], np.sort(keys)
        products = piece.block.single_precision.take(rows, axis=1) @ permuted
        r2 = (
            np.square(products[0], out=products[0])
            if len(products) == 1
            else directions.r2(products)
        )
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        for first, stop in zip(firsts, [*firsts[1:], len(keys)], strict=True):
            np.maximum(flat[keys[first]], r2[first:stop].max(axis=0), out=flat[keys[first]])

    scores = np.full((2, permuted.shape[1]), -np.inf)
    for kind in np.flatnonzero(best.any(axis=(1, 2))):
        # A level needs a p-value only where it beats every level of greater weight.
        gains = np.diff(np.maximum.accumulate(best[kind], axis=0), axis=0, prepend=0)
        level, permutation = np.nonzero(gains > 0)
        terms, spent = np.divmod([kind], 3)
        r2 = best[kind, level, permutation].astype(np.float64)
        logs = pvalues(r2, terms, covariate_df - spent)[1]
        np.maximum.at(scores[0], permutation, logs + np.log10(weights[level]))
        np.maximum.at(scores[1], permutation, logs)
    return scores


def observed_statistics(
    pieces: Iterable[Piece], residual: Floats, norm: float
) -> dict[str, Floats]:
    """The nominal statistics of every variant in the window, in float64."""
    parts = []
    for piece in pieces:
        directions = piece.block.directions
        vectors = directions.vectors[:, piece.rows[0] : piece.rows[-1] + 1]
        products = np.einsum("dvs,s->dv", vectors, residual)
        found = directions.statistics(products, piece.rows, norm)
        parts.append(found | {"variant": piece.block.first + piece.rows, "level": piece.level})
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
