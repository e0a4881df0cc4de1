"""Exact stand-ins for the sorts and searches that would be most of the time of a large study."""

import numpy as np

from ihw_qtl.arrays import Floats, Ints

FEW_VALUES = 50_000
FEW_CUTS = 100
# Values that fit in the processor's cache.
CHUNK = 2**16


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
    with np.errstate(over="ignore"):
        bits = values.astype(np.float32).view(np.int32)
    # A float's leading bits rise with its magnitude, so a negative one's are flipped.
    cell = ((bits ^ (bits >> 31 & 0x7FFFFFFF)) >> 14) + 2**17
    sizes = np.bincount(cell)
    holding = np.searchsorted(np.cumsum(sizes), ranks, side="right")
    wanted = np.zeros(len(sizes), bool)
    wanted[holding] = True
    skipped = np.cumsum(sizes * ~wanted)[holding]
    return np.sort(values[wanted[cell]])[ranks - skipped]


def count_smaller(cuts: Floats, values: Floats) -> Ints:
    """`np.searchsorted(cuts, values)`, by comparisons, which cost less than its branches."""
    if len(cuts) > FEW_CUTS:
        return np.searchsorted(cuts, values)
    smaller = np.zeros(len(values), np.int8)
    for start in range(0, len(values), CHUNK):
        part = slice(start, start + CHUNK)
        smaller[part] = (values[part] > cuts[:, None]).sum(axis=0, dtype=np.int8)
    return smaller
