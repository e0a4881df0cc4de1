"""The screen on vectors rounded to 8 bits.

With u and y rounded to û and ŷ, |u·y - û·ŷ| ≤ ‖u - û‖ + (1 + ‖u - û‖)·‖y - ŷ‖ by Cauchy and
Schwarz. Both rounding errors are measured, and the integer products are exact.
"""

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.mapping.covariates import row_norms
from ihw_qtl.mapping.int8_kernel import LANES, ROWS, VECTORS, Kernel, compile_kernel
from ihw_qtl.mapping.screen import all_pairs

# The margin stays the same as samples grow and correlations shrink; past here too much survives.
MAX_SAMPLES = 1200
_FLOAT_SLACK = 1e-5  # for the kernel's few float32 operations
_OFFSET = 128  # the instruction multiplies an unsigned byte by a signed one


def _quantise(rows: Floats) -> tuple[Ints, Floats, Floats]:
    """Whole numbers padded to a multiple of four samples, their unit, and the error's length."""
    unit = np.maximum(np.maximum(rows.max(axis=1), -rows.min(axis=1)), 1e-30) / 127
    scaled = rows / unit[:, None]
    rounded = np.rint(scaled)
    levels = np.zeros((len(rows), -(-rows.shape[1] // 4) * 4), np.int8)
    levels[:, : rows.shape[1]] = rounded
    return levels, unit, row_norms(np.subtract(scaled, rounded, out=scaled)) * unit


def _aligned(array: Ints) -> Ints:
    """A contiguous copy that starts on a cache line."""
    memory = np.empty(array.nbytes + 64, np.uint8)
    start = -memory.ctypes.data % 64
    copy = memory[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def _in_panels(array: Ints | Floats) -> Ints:
    """Directions × variants × … as panels × … × groups × directions × lanes, padded with zeros."""
    directions, variants, *rest = array.shape
    width = LANES * VECTORS // directions
    padded = np.zeros((directions, -(-variants // 64) * 64, *rest), array.dtype)
    padded[:, :variants] = array
    panels = padded.reshape(directions, -1, width // LANES, LANES, *rest)
    return _aligned(panels.transpose(1, *range(4, panels.ndim), 2, 0, 3))


class Int8Screen:
    def __init__(self, phenotypes: Floats, kernel: Kernel) -> None:
        levels, self._unit, self._error = _quantise(phenotypes)
        # The kernel reads whole tiles, up to ROWS - 1 rows past the last.
        self._levels = np.pad(levels.view(np.uint8) ^ _OFFSET, ((0, ROWS), (0, 0)))
        self._kernel = kernel

    @classmethod
    def if_possible(cls, phenotypes: Floats, directions: int) -> "Int8Screen | None":
        samples = phenotypes.shape[1]
        kernel = compile_kernel(directions, -(-samples // 4)) if samples <= MAX_SAMPLES else None
        return cls(phenotypes, kernel) if kernel else None

    def candidates(self, vectors: Floats, scales: Floats, spans: list[range]) -> tuple[Ints, Ints]:
        directions, variants, samples = vectors.shape
        levels, unit, error = _quantise(vectors.reshape(-1, samples))
        levels = levels.reshape(directions, variants, -1)
        unit, error = unit.reshape(scales.shape), error.reshape(scales.shape)
        limit = 1 - _FLOAT_SLACK - np.linalg.norm(scales * error, axis=0)
        if limit.min() <= 0:
            return all_pairs(variants, spans)
        scales = scales / limit
        leverage = np.linalg.norm(scales * (1 + error), axis=0).max()

        packed = _in_panels(levels.view(np.int32))
        biases = _in_panels(-_OFFSET * levels.sum(axis=2, dtype=np.int32))
        units = _in_panels((scales * unit).astype(np.float32))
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
