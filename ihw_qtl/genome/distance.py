"""Distances between variants and phenotypes, and how many pairs lie at each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.limits import CIS_DISTANCE

FAR = 2**53  # beyond any position
_WORTH_A_TABLE, _DROPPED_BITS = 2**14, 15


def distance(pos: Ints, start: Ints, end: Ints) -> Ints:
    """From a position to the nearer end of a BED interval; 0 inside it."""
    return np.maximum(np.maximum(start + 1 - pos, pos - end), 0)


def bin_of(upper_edges: Ints | Floats, distances: Ints) -> Ints:
    """As `np.searchsorted`, which is slow for unsorted values, from a table by leading bits."""
    if distances.ndim != 1 or len(distances) < _WORTH_A_TABLE:
        return np.searchsorted(upper_edges, distances)
    of_edges, of_distances = (
        np.maximum(values.astype(np.float32).view(np.int32) >> _DROPPED_BITS, 0)
        for values in (upper_edges, distances)
    )
    edges_in = np.bincount(of_edges, minlength=2 ** (31 - _DROPPED_BITS))
    bins = np.where(edges_in, -1, np.cumsum(edges_in)).take(of_distances)
    beside_an_edge = np.flatnonzero(bins < 0)
    bins[beside_an_edge] = np.searchsorted(upper_edges, distances[beside_an_edge])
    return bins


@dataclass(frozen=True)
class Intervals:
    """BED intervals, sorted by start."""

    start: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def _furthest_end(self) -> Ints:
        return np.maximum.accumulate(self.end)

    def near(self, first: int, last: int, reach: int | None) -> range:
        """A run of intervals that has all those within `reach` of positions first to last."""
        if reach is None:
            return range(len(self))
        stop = int(np.searchsorted(self.start, last + reach, side="left"))
        return range(min(int(np.searchsorted(self._furthest_end, first - reach)), stop), stop)

    def holds(self, positions: Ints) -> Ints:
        """1 for each position inside some interval, else 0."""
        last_begun = np.searchsorted(self.start, positions, side="left")
        return (np.concatenate([[-1], self._furthest_end])[last_begun] >= positions).astype(int)

    def pairs_per_position(self, positions: Ints, window: int | None) -> Ints:
        reach = FAR if window is None else window
        begun = np.searchsorted(self.start, positions + reach, side="left")
        return begun - np.searchsorted(np.sort(self.end), positions - reach, side="left")

    def spans(self, positions: Ints, reach: Ints | int) -> tuple[Ints, Ints]:
        """For each interval, the run of the sorted positions that lie within `reach` of it."""
        first = np.searchsorted(positions, self.start + 1 - reach, side="left")
        return first, np.searchsorted(positions, self.end + reach, side="right")

    def pairs_within(self, positions: Ints, reaches: Ints) -> Ints:
        """For each reach, the pairs at that distance or less. Positions are sorted."""
        totals = np.full(len(reaches), len(positions) * len(self))
        if not len(positions) or not len(self):
            return totals
        longest = max(self.start.max() + 1 - positions[0], positions[-1] - self.end.min())
        for index in np.flatnonzero(reaches <= max(longest, 0)):
            first, stop = self.spans(positions, reaches[index])
            totals[index] = (stop - first).sum()
        return totals


@dataclass(frozen=True)
class Cutoffs:
    """The largest p-value that is stored, up to `boundary` bp and beyond."""

    near: float
    far: float
    boundary: int = CIS_DISTANCE

    def at(self, distances: Ints | Floats) -> Floats:
        return np.where(distances <= self.boundary, self.near, self.far)
