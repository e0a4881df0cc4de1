"""Numbers as text with seven digits, by table: Arrow's casts would slow a file of every pair."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Floats, Ints

_REACH = 330  # of the exponents
_EXPONENTS = np.arange(-_REACH, _REACH + 1)
_HALF_SCALES = 10.0 ** ((6 - _EXPONENTS) / 2)  # applied twice, since the whole can overflow
_TAIL_LENGTHS = 7 + (np.abs(_EXPONENTS) >= 100)
# By the binary exponent, which leaves two decimal ones. That is quicker than a logarithm.
_LEAST_EXPONENTS = (np.arange(-1023, 1024) * np.log10(2) + _REACH).astype(np.int64)
_NEXT_POWERS = np.array([float(f"1e{index - _REACH + 1}") for index in _LEAST_EXPONENTS])


def _words(texts: list[bytes]) -> Any:
    return np.array(texts, "S8").view("<u8")


@cache
def _tables() -> tuple[Any, Any, Any]:
    """A cell is two words of up to 8 bytes: the head is a tab and -1.234, and the tail 567e-123.

    A short tail is filled up with the tab of the next cell.
    """
    return (
        _words([b"\t%b%.3f" % (sign, n / 1000) for sign in (b"", b"-") for n in range(10_000)]),
        _words([b"%03d" % n for n in range(1000)]),
        _words([(b"\0\0\0e%+03d\t" % exponent)[:8] for exponent in _EXPONENTS]),
    )


def scientific_cells(columns: Sequence[Floats]) -> pa.Array:
    """Per row, each column's value after a tab. What is not finite is NA."""
    values = np.column_stack(columns).ravel()
    missing = np.flatnonzero(~np.isfinite(values))
    values[missing] = 0
    digits, exponent = _decimal(np.abs(values))
    heads, last_digits, exponents = _tables()
    is_negative, first_digits = values < 0, digits // 1000
    head = heads.take(first_digits + 10_000 * is_negative)
    tail = last_digits.take(digits - 1000 * first_digits) | exponents.take(exponent)
    lengths = 6 + is_negative + _TAIL_LENGTHS.take(exponent)
    head[missing], lengths[missing] = _words([b"\tNA"]), 3
    starts = np.zeros(len(values) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])

    text = np.zeros(starts[-1] + 16, np.uint8)
    word_at = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    tail_starts = starts[:-1] + 6 + is_negative
    tail_starts[missing] = starts[-1]  # beyond the text
    # Words overlap. What a head writes past its end, later heads and then the tails cover.
    word_at[starts[:-1]] = head
    word_at[tail_starts] = tail
    offsets = starts[:: len(columns)].astype(np.int32)
    return pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))


def _decimal(sizes: Floats) -> tuple[Ints, Ints]:
    """The seven digits, and the exponent's index in the tables."""
    binary = sizes.view(np.int64) >> 52
    exponent = _LEAST_EXPONENTS.take(binary) + (sizes >= _NEXT_POWERS.take(binary))
    tiny = np.flatnonzero(binary == 0)
    exponent[tiny] = np.log10(sizes[tiny] + (sizes[tiny] == 0)) + _REACH
    scale = _HALF_SCALES.take(exponent)
    digits = np.rint(sizes * scale * scale).astype(np.int64)
    rounded_up = np.flatnonzero(digits == 10**7)
    digits[rounded_up] = 10**6
    exponent[rounded_up] += 1
    return digits, exponent
