"""Columns as tab-separated lines, for a file of every pair."""

from typing import TypeAlias

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.formats.line_kernel import (
    COUNT,
    OVERRUN,
    REAL,
    TEXT,
    compile_line_kernel,
    number_tables,
)

_LONGEST_NUMBER = 20
_PADDING = np.zeros(OVERRUN, np.uint8)

# Texts without nulls, as they are; counts, NA if negative; or reals with seven digits.
Values: TypeAlias = pa.Array | Ints | Floats


def tab_separated(*columns: Values | tuple[Values, Ints], newline: bool = False) -> pa.Array:
    """A column has a value for each line, or comes with each line's index among its values."""
    chosen = [c if isinstance(c, tuple) else (c, np.arange(len(c))) for c in columns]
    count = len(chosen[0][1])
    for values, rows in chosen:
        if len(rows) != count or (count and not 0 <= rows.min() <= rows.max() < len(values)):
            raise IndexError("a column has no value for some line")
    if not count or not (kernel := compile_line_kernel()):
        cells = zip(*(np.array(_texts(v), object)[rows] for v, rows in chosen), strict=True)
        return pa.array(["\t".join(line) + "\n" * newline for line in cells], pa.large_string())
    kinds, arrays, sizes = zip(*(_laid_out(*column) for column in chosen), strict=True)
    addresses = [[array.ctypes.data for array in own] for own in arrays]
    table = np.column_stack([kinds, addresses])
    text = np.empty(sum(sizes) + count * len(chosen) + OVERRUN, np.uint8)
    starts = np.zeros(count + 1, np.int64)
    given = (*number_tables(), table, text, starts)
    kernel(*(array.ctypes.data for array in given), len(chosen), count, newline)
    return pa.LargeStringArray.from_buffers(
        count, pa.py_buffer(starts), pa.py_buffer(text[: starts[-1]])
    )


def _laid_out(values: Values, rows: Ints) -> tuple[int, list[Ints], int]:
    """The column's kind, its arrays for the kernel, and the most bytes that its cells take."""
    rows = np.ascontiguousarray(rows, np.int64)
    if isinstance(values, np.ndarray):
        kind, dtype = (REAL, np.float64) if values.dtype.kind == "f" else (COUNT, np.int64)
        numbers = np.ascontiguousarray(values, dtype).view(np.int64)
        return kind, [rows, numbers, numbers], _LONGEST_NUMBER * len(rows)
    large = values.cast(pa.large_string())
    _, offsets, data = large.buffers()
    starts = np.frombuffer(offsets, np.int64)[large.offset :][: len(large) + 1]
    text = np.append(np.frombuffer(data, np.uint8)[starts[0] : starts[-1]], _PADDING)
    return TEXT, [rows, starts - starts[0], text], int(np.diff(starts).take(rows).sum())


def _texts(values: Values) -> list[str]:
    if not isinstance(values, np.ndarray):
        return values.to_pylist()
    if values.dtype.kind == "f":
        return [f"{value + 0:.6e}" if np.isfinite(value) else "NA" for value in values.tolist()]
    return [str(value) if value >= 0 else "NA" for value in values.tolist()]
