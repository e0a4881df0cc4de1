"""Folds: whole chromosomes, or regions of them. A pair is tested when one region holds both."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ihw_qtl.arrays import Ints
from ihw_qtl.genome.distance import FAR


class Region(NamedTuple):
    """Holds the positions above `start` and up to `end`."""

    chrom: str
    start: int
    end: int
    fold: str

    def span(self, positions: Ints) -> range:
        """The sorted positions that it holds."""
        first, stop = np.searchsorted(positions, [self.start, self.end], side="right")
        return range(first, stop)


def whole_chromosome(chrom: str) -> Region:
    return Region(chrom, -1, FAR, chrom)


def locate(regions: Sequence[Region], positions: Ints) -> Ints:
    """Which of one chromosome's sorted regions holds each position; -1 for none."""
    index = np.searchsorted([region.start for region in regions], positions, side="left") - 1
    ends = np.array([*(region.end for region in regions), -1])
    return np.where(positions <= ends[index], index, -1)
