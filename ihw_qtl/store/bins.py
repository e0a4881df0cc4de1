"""The rows of weights.tsv as arrays of folds × bins, with classes of variants pooled."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.distance import bin_of
from ihw_qtl.genome.limits import CIS_DISTANCE

_BAND_EDGES = (10_000, 100_000, CIS_DISTANCE)


@dataclass(frozen=True)
class BinTable:
    folds: list[str]
    lower: Ints
    upper: Floats  # infinite for an open last bin
    tests: Floats
    weights: Floats  # NaN where a fold has no test
    thresholds: Floats

    @classmethod
    def of(cls, cells: pa.Table) -> Self:
        encoded = cells["fold"].combine_chunks().dictionary_encode()
        _, first, column = np.unique(
            cells["bin"].to_numpy(), return_index=True, return_inverse=True
        )
        sums = np.zeros((3, len(encoded.dictionary), len(first)))
        tests = cells["tests"].to_numpy()
        values = (1, cells["weight"].to_numpy(), cells["threshold"].to_numpy())
        for total, value in zip(sums, values, strict=True):
            np.add.at(total, (encoded.indices.to_numpy(), column), tests * value)
        weights, thresholds = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
        lower, upper = (cells[end].to_numpy()[first] for end in ("distance_min", "distance_max"))
        return cls(encoded.dictionary.to_pylist(), lower, upper, sums[0], weights, thresholds)

    def bin_of(self, distances: Ints) -> Ints:
        return bin_of(self.upper, distances)

    def bands(self) -> Ints:
        """Each bin's index among up to four broad ranges of distance."""
        return np.unique(np.searchsorted(_BAND_EDGES, self.upper), return_inverse=True)[1]
