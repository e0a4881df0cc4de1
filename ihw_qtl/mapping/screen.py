"""Low-precision products that rule pairs out, with a margin that loses none.

A screen gets unit vectors, a scale s per direction and variant, and unit phenotypes. It returns
at least the pairs whose exact products a have ‖s·a‖ ≥ 1. If each computed product is within e
of the exact one, such a pair has a computed norm of at least 1 - ‖s·e‖, by the triangle
inequality, and that is what the screen asks for.
"""

from typing import Protocol

import numpy as np

from ihw_qtl.arrays import Floats, Ints

_TILE_PRODUCTS = 2**17  # a tile of results stays in the processor's second-level cache
_UNIT_ROUNDOFF = 2.0**-24


class Screen(Protocol):
    def candidates(self, vectors: Floats, scales: Floats, spans: list[range]) -> tuple[Ints, Ints]:
        """The variant and the phenotype of each candidate, among the phenotypes of `spans`."""


def all_pairs(variants: int, spans: list[range]) -> tuple[Ints, Ints]:
    phenotypes = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    return np.repeat(np.arange(variants), len(phenotypes)), np.tile(phenotypes, variants)


class Float32Screen:
    def __init__(self, phenotypes: Floats) -> None:
        self._phenotypes = phenotypes.astype(np.float32)
        # Higham's γ bounds a dot product of unit vectors, summed in any order. The eight more
        # roundings cover the inputs, the scaling and the sum of squares.
        roundings = (phenotypes.shape[1] + 8) * _UNIT_ROUNDOFF
        self._error = roundings / (1 - roundings)

    def candidates(self, vectors: Floats, scales: Floats, spans: list[range]) -> tuple[Ints, Ints]:
        directions, variants, samples = vectors.shape
        limit = 1 - self._error * np.linalg.norm(scales, axis=0)
        if limit.min() <= 0:
            return all_pairs(variants, spans)
        scaled = (vectors * (scales / limit)[..., None]).astype(np.float32).reshape(-1, samples)
        # With many samples the products outweigh the pass over them, and larger tiles pay.
        height = max(_TILE_PRODUCTS // len(scaled), min(samples, 1024), 1)
        tile = np.empty((height, len(scaled)), np.float32)
        found = [np.zeros(0, np.int64)]
        for span in spans:
            for start in span[::height]:
                phenotypes = self._phenotypes[start : min(start + height, span.stop)]
                products = np.matmul(phenotypes, scaled.T, out=tile[: len(phenotypes)])
                squares = np.square(products, out=products)
                if directions == 2:
                    squares = squares[:, :variants] + squares[:, variants:]
                found.append(start * variants + np.flatnonzero(squares >= 1))
        phenotype, variant = np.divmod(np.concatenate(found), variants)
        return variant, phenotype
