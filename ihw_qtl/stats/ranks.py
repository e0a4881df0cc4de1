"""Exact stand-ins for the sorts and searches that would be most of the time of a large study."""

import numpy as np

from ihw_qtl.arrays import Floats, Ints

FEW_VALUES = 50_000
FEW_CUTS = 100
CELLS = 2**18


def blocks(length: int, size: int = 2**20) -> list[slice]:
    """Pieces of a long array, whose temporaries reuse memory instead of asking for more."""
    return [slice(start, start + size) for start in range(0, length, size)]


def rising_order(values: Floats) -> Ints:
    """`np.argsort(values)` for values in [0, 1]: two radix passes leave little to sort."""
    bits = values.astype(np.float32).view(np.uint32)
    order = np.argsort(bits.astype(np.uint16), kind="stable")
    order = order[np.argsort((bits >> 16).astype(np.uint16)[order], kind="stable")]
    return order[np.argsort(values[order], kind="stable")]


def order_statistics(values: Floats, ranks: Ints) -> Floats:
    """`np.sort(values)[ranks]`, sorting only the cells of a histogram that hold those ranks."""
    if len(values) <= FEW_VALUES:
        return np.sort(values)[ranks]
    parts = [values[part] for part in blocks(len(values))]
    sizes = np.sum([np.bincount(_cell(part), minlength=CELLS) for part in parts], axis=0)
    holding = np.searchsorted(np.cumsum(sizes), ranks, side="right")
    wanted = np.zeros(len(sizes), bool)
    wanted[holding] = True
    skipped = np.cumsum(sizes * ~wanted)[holding]
    return np.sort(np.concatenate([part[wanted[_cell(part)]] for part in parts]))[ranks - skipped]


def _cell(values: Floats) -> Ints:
    """A float's leading bits rise with its magnitude, so a negative one's are flipped."""
    with np.errstate(over="ignore"):
        bits = values.astype(np.float32).view(np.int32)
    return ((bits ^ (bits >> 31 & 0x7FFFFFFF)) >> 14) + CELLS // 2


def count_smaller(cuts: Floats, values: Floats) -> Ints:
    """`np.searchsorted(cuts, values)`, by comparisons, which cost less than its branches."""
    if len(cuts) > FEW_CUTS:
        return np.searchsorted(cuts, values)
    smaller = np.zeros(len(values), np.int8)
    for part in blocks(len(values), 2**16):
        smaller[part] = (values[part] > cuts[:, None]).sum(axis=0, dtype=np.int8)
    return smaller
