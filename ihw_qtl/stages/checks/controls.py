"""Negative controls: the study's own test, on pairs that should be null."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.distance import Cutoffs, Intervals
from ihw_qtl.mapping.screens import WORTH_COMPILING
from ihw_qtl.stages.checks.outcome import Check, in_doubt, not_checked, passed
from ihw_qtl.stages.checks.variant_sample import VariantSample
from ihw_qtl.stats.clumped_counts import chance_of_count, clump_size
from ihw_qtl.store.design import block_size
from ihw_qtl.store.fits import Fits

LEVELS = 10 ** -np.arange(0.5, 8.1, 0.5)
# Large p-values are counted on fewer variants, so that about this many are computed at each cutoff.
_CUTOFFS, _COMPUTED = (LEVELS[0], 1e-2, 1e-4), 10_000
_MOST_PHENOTYPES, _ANCHORS = 4000, 100
# The work in products; preparing a variant costs as much as testing so many phenotypes.
_MOST_PRODUCTS, _PHENOTYPES_PER_VARIANT, _TESTS_PER_TEST = 2 * 10**10, 1500, 30
_LEAST_EXPECTED, _LEAST_RATIO, _FALSE_ALARM = 3, 1.5, 1e-3


@dataclass(frozen=True)
class Tail:
    """At each of LEVELS."""

    observed: Floats
    expected: Floats
    chances: Floats  # of as much, were all pairs null

    @property
    def usable(self) -> Ints:
        return np.flatnonzero((self.expected >= _LEAST_EXPECTED) & (LEVELS <= 1e-2))

    def excesses(self) -> list[int]:
        """The levels with clearly more than chance gives."""
        return [
            index
            for index in np.flatnonzero((self.expected > 0) & (LEVELS <= 1e-2)).tolist()
            if self.observed[index] > _LEAST_RATIO * max(self.expected[index], _LEAST_EXPECTED)
            and self.chances[index] < _FALSE_ALARM
        ]

    def describe(self, index: int) -> str:
        return (
            f"{self.observed[index]:,.0f} have p ≤ {LEVELS[index]:.1g}, where chance gives "
            f"{self.expected[index]:,.1f}."
        )

    def facts(self) -> dict[str, Any]:
        shown = self.expected >= 1
        columns = {"level": LEVELS, "observed": self.observed, "expected": self.expected}
        return {"tail": {name: values[shown].tolist() for name, values in columns.items()}}


class Controls:
    def __init__(self, fits: Fits, fold_of_row: Ints, sample: VariantSample, tests: int) -> None:
        self._fits, self._fold_of_row, self._sample, self._tests = fits, fold_of_row, sample, tests
        self._generator = np.random.default_rng(0)
        varying = np.flatnonzero(fits.norms)
        self._rows = np.sort(self._generator.permutation(varying)[:_MOST_PHENOTYPES])
        self._samples = sample.dosages.shape[1]

    def across_folds(self, residuals: Floats) -> Tail:
        """`residuals` are those of the sample's variants."""
        size, sample = block_size(self._samples), self._sample
        count = min(len(sample.fold), max(self._affordable(), size))
        blocks = (
            (sample.dosages[first : min(first + size, count)], sample.fold[first:count][:size])
            for first in range(0, count, size)
        )
        observed, _, expected = self._count(blocks)
        linkage = residuals[: min(_ANCHORS, count)] @ residuals[:count].T
        phenotypes = self._fits.plain_residuals(self._rows).astype(np.float32)
        together = phenotypes[:: max(len(phenotypes) // _ANCHORS, 1)] @ phenotypes.T
        clumps = [clump_size(linkage, level) * clump_size(together, level) for level in LEVELS]
        return Tail(
            observed, expected, np.array([*map(chance_of_count, observed, expected, clumps)])
        )

    def shuffled(self) -> Tail:
        """Each variant's samples are shuffled anew, so the variants with a hit come one by one."""
        size, dosages = block_size(self._samples), self._sample.dosages
        wanted = _TESTS_PER_TEST * self._tests // max(len(self._rows), 1)
        count = max(min(wanted, self._affordable()), 1)

        def blocks() -> Iterator[tuple[Floats, Ints]]:
            for first in range(0, count, size):
                chosen = np.arange(first, min(first + size, count)) % len(dosages)
                yield self._generator.permuted(dosages[chosen], axis=1), np.full(len(chosen), -1)

        observed, variants, expected = self._count(blocks())
        return Tail(observed, expected, np.array([*map(chance_of_count, variants, expected)]))

    def _affordable(self) -> int:
        preparing = _PHENOTYPES_PER_VARIANT * len(self._fits.sharing_a_kinship(self._rows)) ** 0.5
        return int(_MOST_PRODUCTS / (self._samples * (len(self._rows) + preparing)))

    def _count(self, blocks: Iterator[tuple[Floats, Ints]]) -> tuple[Floats, Floats, Floats]:
        """At each level: the pairs, their variants, and the pairs that chance gives.

        A pair counts unless its variant and its phenotype are of one fold.
        """
        observed, variants, expected = np.zeros((3, len(LEVELS)))
        groups = self._fits.sharing_a_kinship(self._rows)
        folds = max(self._fold_of_row.max(), self._sample.fold.max()) + 2
        scanners: dict[tuple[int, float], Any] = {}
        done = 0
        for dosages, fold in blocks:
            while len(fold):
                cutoff, most = self._tier(done)
                piece, dosages = dosages[:most].astype(np.float64), dosages[most:]
                own, fold = fold[:most], fold[most:]
                counted, least = cutoff * (1 + 1e-9) >= LEVELS, np.ones(len(piece))
                for index, rows in enumerate(groups):
                    if (index, cutoff) not in scanners:
                        scanners[index, cutoff] = self._scanner(rows, cutoff)
                    pairs = scanners[index, cutoff].scan(piece, np.ones(len(piece), np.int64))
                    theirs = self._fold_of_row[rows]
                    is_across = own[pairs["variant"]] != theirs[pairs["phenotype"]]
                    found = pairs["pval_nominal"][is_across]
                    np.minimum.at(least, pairs["variant"][is_across], found)
                    tests = (len(rows) - np.bincount(theirs, minlength=folds)[own]).sum()
                    observed += counted * np.searchsorted(np.sort(found), LEVELS, side="right")
                    expected += counted * tests * LEVELS
                variants += counted * np.searchsorted(np.sort(least), LEVELS, side="right")
                done += len(piece)
        return observed, variants, expected

    def _tier(self, done: int) -> tuple[float, int]:
        """The cutoff after so many variants, and for how many more it holds."""
        for cutoff in _CUTOFFS[:-1]:
            if (left := int(_COMPUTED / cutoff) // max(len(self._rows), 1) + 1 - done) > 0:
                return cutoff, left
        return _CUTOFFS[-1], block_size(self._samples)

    def _scanner(self, rows: Ints, cutoff: float) -> Any:
        anywhere = Intervals(np.zeros(len(rows), np.int64), np.ones(len(rows), np.int64))
        cutoffs = Cutoffs(cutoff, cutoff)
        is_long = self._affordable() * len(rows) * self._samples > WORTH_COMPILING
        return self._fits.scanner(rows, anywhere, window=None, cutoffs=cutoffs, compiled=is_long)


def judge_shuffled(tail: Tail, first_threshold: float, slack: float, cure: str) -> Check:
    """Fails if the excess, carried on to the threshold, would use up the procedure's slack."""
    if not tail.usable.size:
        return not_checked("The study has too few tests for a shuffle to show anything.")
    opening = "Of pairs with shuffled samples, "
    if not (excesses := tail.excesses()):
        return passed(opening + tail.describe(tail.usable[-1]), **tail.facts())
    # The logarithm of an excess from heavy tails grows as z⁴, and so as the square of log p.
    further = np.maximum(np.log(first_threshold) / np.log(LEVELS[excesses]), 1) ** 2
    projected = further * np.log(tail.observed[excesses] / tail.expected[excesses])
    worst = max(excesses, key=lambda index: tail.observed[index] / tail.expected[index])
    text = f"{opening}{tail.describe(worst)} Null p-values are too small in the tail."
    return in_doubt(text, cure, fails=bool(projected.max() > np.log(slack)), **tail.facts())


def judge_across_folds(tail: Tail, cure: str) -> Check:
    if not tail.usable.size:
        return not_checked("The study has too few pairs across folds.")
    opening = "Of pairs whose variant and phenotype lie in different folds, "
    if not (excesses := tail.excesses()):
        return passed(opening + tail.describe(tail.usable[-1]), **tail.facts())
    shown = min(excesses, key=lambda index: abs(np.log10(LEVELS[index]) + 4))
    text = f"{opening}{tail.describe(shown)} Real distant effects do that, and so does structure."
    return in_doubt(text, f"For structure: {cure}", **tail.facts())
