"""The groups that pairs fall into, by what is known of them before their p-values."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise, product

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.distance import FAR, Intervals, bin_of, distance
from ihw_qtl.genome.prior_evidence import PriorEvidence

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
    """A pair's group is its flat index in an array of stripes × classes × bins.

    Bins are closed on the right, and the last has no upper edge. A class combines the level of
    evidence, the annotations that hold the variant, and its band of minor allele frequency.
    """

    edges: Ints
    annotations: dict[str, dict[str, Intervals]] = field(default_factory=dict)
    maf_edges: tuple[float, ...] = ()
    stripes: int = STRIPES
    evidence: PriorEvidence | None = None

    @property
    def class_shape(self) -> tuple[int, ...]:
        levels = [len(self.evidence.level_names)] if self.evidence else []
        return (*levels, *[2] * len(self.annotations), len(self.maf_edges) + 1)

    def factor_names(self) -> list[str]:
        """One for each axis of `class_shape`."""
        annotations = [f"annotation {name}" for name in self.annotations]
        return [*["evidence"] * bool(self.evidence), *annotations, "allele frequency"]

    @property
    def phenotypes(self) -> tuple[str, ...]:
        """The names of the phenotypes' rows, if a class depends on the phenotype."""
        return self.evidence.phenotypes if self.evidence else ()

    def on(self, chromosomes: Collection[str]) -> "Strata":
        """The same for these chromosomes, and smaller."""
        annotations = {
            name: {
                chrom: intervals if chrom in chromosomes else Intervals(*np.zeros((2, 0), np.int64))
                for chrom, intervals in by_chromosome.items()
            }
            for name, by_chromosome in self.annotations.items()
        }
        if evidence := self.evidence:
            lists = {c: run for c, run in evidence.by_chromosome.items() if c in chromosomes}
            evidence = replace(evidence, by_chromosome=lists)
        return replace(self, annotations=annotations, evidence=evidence)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stripes, int(np.prod(self.class_shape)), len(self.edges) + 1

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def class_names(self) -> list[str]:
        factors = [self.evidence.level_names] if self.evidence else []
        factors += [(f"outside {name}", f"in {name}") for name in self.annotations]
        bands = [f"MAF {low:g} to {high:g}" for low, high in pairwise([0, *self.maf_edges, 0.5])]
        names = product(*factors, *([bands] if self.maf_edges else []))
        return [", ".join(parts) or "all" for parts in names]

    def bin_limits(self, window: int | None) -> tuple[Ints, Floats]:
        """The least and the greatest distance of each bin."""
        upper = np.minimum(np.append(self.edges, np.inf), np.inf if window is None else window)
        return np.append(0, self.edges + 1), upper

    def variant_class(self, chrom: str, pos: Ints, af: Floats) -> Ints:
        """The class of the variant's pairs, but for those that the evidence lists as pairs."""
        index: Ints = np.zeros(len(pos), np.int64)
        if self.evidence and not self.phenotypes:
            index = self.evidence.levels(chrom, pos)
        for intervals in self.annotations.values():
            index = 2 * index + (intervals[chrom].holds(pos) if chrom in intervals else 0)
        if self.maf_edges:
            # Rounded, so that af and 1 - af fall on the same side of an edge.
            band = np.searchsorted(self.maf_edges, np.round(np.minimum(af, 1 - af), 9))
            index = index * (len(self.maf_edges) + 1) + band
        return index

    def pair_class(self, chrom: str, pos: Ints, af: Floats, rows: Ints | None) -> Ints:
        """`rows` are the phenotypes'. They are needed if there are `phenotypes`."""
        index = self.variant_class(chrom, pos, af)
        if self.evidence and self.phenotypes:
            assert rows is not None
            index += self.evidence.levels(chrom, pos, rows) * self._classes_per_level
        return index

    @property
    def _classes_per_level(self) -> int:
        return self.shape[1] // self.class_shape[0]

    def stripe(self, pos: Ints) -> Ints:
        return pos // STRIPE_LENGTH % self.stripes

    def _striped(self, pos: Ints, classes: Ints) -> Ints:
        return self.stripe(pos) * self.shape[1] + classes

    def bin(self, distances: Ints) -> Ints:
        return bin_of(self.edges, np.asarray(distances))

    def group(
        self, chrom: str, pos: Ints, af: Floats, distances: Ints, rows: Ints | None = None
    ) -> Ints:
        striped = self._striped(pos, self.pair_class(chrom, pos, af, rows))
        return striped * self.shape[2] + self.bin(distances)

    def count_tests(
        self,
        chrom: str,
        pos: Ints,
        af: Floats,
        phenotypes: Intervals,
        window: int | None,
        first_row: int = 0,
    ) -> Ints:
        """Pairs per group, by binary search in the sorted positions."""
        reaches = np.minimum(np.append(self.edges, FAR), FAR if window is None else window)
        distinct, which = np.unique(reaches, return_inverse=True)
        variant_group = self._striped(pos, self.variant_class(chrom, pos, af))
        tests = np.zeros(self.size, np.int64).reshape(-1, self.shape[2])
        for group in np.flatnonzero(np.bincount(variant_group)):
            within = phenotypes.pairs_within(pos[variant_group == group], distinct)
            tests[group] = np.diff(within[which], prepend=0)
        if self.evidence and self.phenotypes:
            # The listed pairs have been counted at level 0, and move to their own.
            rows = range(first_row, first_row + len(phenotypes))
            variant, index, level = self.evidence.pairs_among(chrom, pos, rows)
            distances = distance(pos[variant], phenotypes.start[index], phenotypes.end[index])
            is_tested = distances <= reaches[-1]
            groups, bins = variant_group[variant[is_tested]], self.bin(distances[is_tested])
            np.add.at(tests, (groups, bins), -1)
            np.add.at(tests, (groups + level[is_tested] * self._classes_per_level, bins), 1)
        return tests.ravel()
