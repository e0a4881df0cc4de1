"""P-values condensed to counts on a logarithmic grid, which add up across folds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ihw_qtl.arrays import Floats, Ints

CELLS_PER_DECADE = 50
# No threshold is ever this small, and slopes of the ECDF stay finite above it.
SMALLEST_P = 1e-100
# Up to this many cells per p-value, a full table is faster than sorting.
_DENSE = 20


@dataclass(frozen=True)
class Tally:
    """One entry per occupied group and grid cell, sorted by group and then by p-value.

    An entry keeps the largest p-value of its cell, so the ECDF is exact at every entry.
    """

    group: Ints
    pvalue: Floats
    count: Ints

    @classmethod
    def of(cls, group: Ints, pvalue: Floats, count: Ints | None = None) -> Self:
        """Tally p-values by group. `count` says how many tests each one stands for."""
        if len(pvalue) == 0:
            return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))
        pvalue = np.maximum(pvalue, SMALLEST_P, dtype=np.float64)
        key = np.ceil(np.log10(pvalue) * CELLS_PER_DECADE).astype(np.int64)
        key -= key.min()
        cells = int(key.max()) + 1
        key += group.astype(np.int64, copy=False) * cells
        keys = None
        if key.max() > _DENSE * len(key):
            keys, key = np.unique(key, return_inverse=True)
        largest = np.zeros(key.max() + 1)
        np.maximum.at(largest, key, pvalue)
        total = np.zeros(len(largest), np.int64)
        np.add.at(total, key, 1 if count is None else count)
        occupied = np.flatnonzero(largest > 0)
        return cls(
            (occupied if keys is None else keys) // cells, largest[occupied], total[occupied]
        )

    @classmethod
    def merge(cls, tallies: Iterable["Tally"]) -> Self:
        parts: list[Tally] = [cls.of(np.zeros(0, np.int64), np.zeros(0)), *tallies]
        return cls.of(
            np.concatenate([part.group for part in parts]),
            np.concatenate([part.pvalue for part in parts]),
            np.concatenate([part.count for part in parts]),
        )

    def regroup(self, new_group: Ints) -> "Tally":
        """Move group g to `new_group[g]`, or drop it where that is negative."""
        group = new_group[self.group]
        kept = group >= 0
        return Tally.of(group[kept], self.pvalue[kept], self.count[kept])

    def count_below(self, thresholds: Floats) -> Ints:
        """Per group, the p-values in cells that lie wholly at or below its threshold."""
        below = self.pvalue <= thresholds[self.group]
        counts = np.bincount(self.group[below], self.count[below], minlength=len(thresholds))
        return counts.astype(np.int64)


@dataclass(frozen=True)
class Evidence:
    """What some folds tell: their stored p-values by group, and all their tests by group."""

    tally: Tally
    tests: Ints

    @classmethod
    def pool(cls, parts: Iterable["Evidence"]) -> Self:
        parts = list(parts)
        tests = np.sum([part.tests for part in parts], axis=0)
        return cls(Tally.merge(part.tally for part in parts), tests)

    def regroup(self, new_group: Ints, groups: int) -> "Evidence":
        """As `Tally.regroup`, for the test counts too."""
        tests = np.zeros(groups, np.int64)
        np.add.at(tests, new_group[new_group >= 0], self.tests[new_group >= 0])
        return Evidence(self.tally.regroup(new_group), tests)
