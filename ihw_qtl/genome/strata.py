"""The groups that pairs fall into, by position and allele frequency and never by p-value."""

from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.distance import FAR, Intervals

# Long stripes of a fold serve as inner folds where there are too few whole ones.
STRIPES = 4
STRIPE_LENGTH = 10_000_000


def paper_edges() -> Ints:
    """10 kb steps to 300 kb, 100 kb steps to 1 Mb, then 10 Mb steps."""
    return np.concatenate(
        [
            np.arange(10_000, 300_001, 10_000),
            np.arange(400_000, 1_000_001, 100_000),
            np.arange(11_000_000, 5_000_000_000, 10_000_000),
        ]
    )


@dataclass(frozen=True)
class Strata:
    """A pair's group is its flat index in an array of stripes × variant classes × bins.

    Bins are closed on the right, and the last has no upper edge. A variant's class combines
    the annotations that hold it with its band of minor allele frequency.
    """

    edges: Ints
    annotations: dict[str, dict[str, Intervals]] = field(default_factory=dict)
    maf_edges: tuple[float, ...] = ()
    stripes: int = STRIPES

    @property
    def class_shape(self) -> tuple[int, ...]:
        return (*[2] * len(self.annotations), len(self.maf_edges) + 1)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stripes, int(np.prod(self.class_shape)), len(self.edges) + 1

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def class_names(self) -> list[str]:
        factors = [(f"outside {name}", f"in {name}") for name in self.annotations]
        bands = [f"MAF {low:g} to {high:g}" for low, high in pairwise([0, *self.maf_edges, 0.5])]
        names = product(*factors, *([bands] if self.maf_edges else []))
        return [", ".join(parts) or "all" for parts in names]

    def bin_limits(self, window: int | None) -> tuple[Ints, Floats]:
        """The least and the greatest distance of each bin."""
        upper = np.minimum(np.append(self.edges, np.inf), np.inf if window is None else window)
        return np.append(0, self.edges + 1), upper

    def variant_class(self, chrom: str, pos: Ints, af: Floats) -> Ints:
        index = np.zeros(len(pos), np.int64)
        for intervals in self.annotations.values():
            index = 2 * index + (intervals[chrom].holds(pos) if chrom in intervals else 0)
        if self.maf_edges:
            # Rounded, so that af and 1 - af fall on the same side of an edge.
            band = np.searchsorted(self.maf_edges, np.round(np.minimum(af, 1 - af), 9))
            index = index * (len(self.maf_edges) + 1) + band
        return index

    def variant_group(self, chrom: str, pos: Ints, af: Floats) -> Ints:
        stripe = pos // STRIPE_LENGTH % self.stripes
        return stripe * self.shape[1] + self.variant_class(chrom, pos, af)

    def bin(self, distances: Ints) -> Ints:
        return np.searchsorted(self.edges, distances)

    def group(self, chrom: str, pos: Ints, af: Floats, distances: Ints) -> Ints:
        return self.variant_group(chrom, pos, af) * self.shape[2] + self.bin(distances)

    def count_tests(
        self, chrom: str, pos: Ints, af: Floats, phenotypes: Intervals, window: int | None
    ) -> Ints:
        """Pairs per group, by binary search in the sorted positions."""
        reaches = np.minimum(np.append(self.edges, FAR), FAR if window is None else window)
        distinct, which = np.unique(reaches, return_inverse=True)
        variant_group = self.variant_group(chrom, pos, af)
        tests = np.zeros(self.size, np.int64).reshape(-1, self.shape[2])
        for group in np.flatnonzero(np.bincount(variant_group)):
            within = phenotypes.pairs_within(pos[variant_group == group], distinct)
            tests[group] = np.diff(within[which], prepend=0)
        return tests.ravel()
