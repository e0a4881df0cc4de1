"""The screen on vectors rounded to 8 bits."""

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.mapping.kernels.compiler import Kernel, byte_instructions
from ihw_qtl.mapping.kernels.int8_arrays import FLOAT_SLACK, Packing, in_panels
from ihw_qtl.mapping.kernels.int8_kernel import compile_kernel
from ihw_qtl.mapping.kernels.int8_tiles import ROWS
from ihw_qtl.mapping.screen import all_pairs

# The margin stays the same as samples grow and correlations shrink; past here too much survives.
MAX_SAMPLES = 1200


class Int8Screen:
    def __init__(self, phenotypes: Floats, kernel: Kernel, packing: Packing) -> None:
        levels, self._unit, self._error = packing.rows(phenotypes)
        # The kernel reads whole tiles, up to ROWS - 1 rows past the last.
        self._levels = np.pad(levels, ((0, ROWS), (0, 0)))
        self._kernel, self._packing = kernel, packing

    @classmethod
    def if_possible(cls, phenotypes: Floats, directions: int) -> "Int8Screen | None":
        samples, instructions = phenotypes.shape[1], byte_instructions()
        if not instructions or samples > MAX_SAMPLES:
            return None
        kernel = compile_kernel(instructions, directions, samples)
        return cls(phenotypes, kernel, Packing(instructions, samples)) if kernel else None

    def candidates(self, vectors: Floats, scales: Floats, spans: list[range]) -> tuple[Ints, Ints]:
        directions, variants, samples = vectors.shape
        levels, unit, error = self._packing.lanes(vectors.reshape(-1, samples))
        levels = levels.reshape(directions, variants, -1)
        unit, error = unit.reshape(scales.shape), error.reshape(scales.shape)
        limit = 1 - FLOAT_SLACK - np.linalg.norm(scales * error, axis=0)
        if limit.min() <= 0:
            return all_pairs(variants, spans)
        scales = scales / limit
        leverage = np.linalg.norm(scales * (1 + error), axis=0).max()

        packed, biases = self._packing.panels(levels)
        units = in_panels((scales * unit).astype(np.float32))
        words = -(-variants // 64)
        found = [np.zeros(0, np.int64)]
        for span in filter(None, spans):
            rows = slice(span.start, span.stop)
            bounds = np.zeros(len(span) + ROWS, np.float32)
            least = np.maximum(1 - leverage * self._error[rows], 0) / self._unit[rows]
            bounds[: len(span)] = np.minimum(least, 1e18) ** 2
            masks = np.empty((len(span) + ROWS, words), np.uint64)
            self._kernel(
                *(array.ctypes.data for array in (packed, biases, units)),
                len(packed),
                self._levels[rows].ctypes.data,
                bounds.ctypes.data,
                len(span),
                masks.ctypes.data,
            )
            found.append(span.start * 64 * words + _set_bits(masks[: len(span)].ravel()))
        phenotype, variant = np.divmod(np.concatenate(found), 64 * words)
        real = variant < variants
        return variant[real], phenotype[real]


def _set_bits(words: Ints) -> Ints:
    occupied = np.flatnonzero(words != 0)
    bits = np.flatnonzero(
        np.unpackbits(words[occupied].view(np.uint8), bitorder="little").view(bool)
    )
    return 64 * occupied[bits >> 6] + (bits & 63)
