import numpy as np
import pandas as pd
import pytest

from ihw_qtl.genome.chromosomes import ChromosomeTable
from ihw_qtl.genome.distance import Intervals, bin_of
from ihw_qtl.genome.strata import Strata, paper_edges
from tests.brute_force import distance
from tests.outside import shared


@pytest.mark.parametrize("seed", range(40))
def test_counts_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    span = rng.choice([60, 50_000_000])
    pos, af = np.sort(rng.integers(1, span, 40)), rng.integers(1, 20, 40) / 20
    start = np.sort(rng.integers(span, size=12))
    end = start + rng.choice([0, 1, span // 4], 12)
    edges = np.unique(rng.integers(span // 2, size=5))
    window = rng.choice([None, 0, int(edges[-1]), span // 7])
    marks = Intervals(np.array([span // 10, span // 5]), np.array([span // 2, span // 4]))
    strata = Strata(edges, {"open": {"1": marks}}, (0.2,))

    expected = np.zeros(strata.shape, int)
    for p, frequency in zip(pos, af, strict=True):
        kind = 2 * (span // 10 < p <= span // 2) + (0.21 < frequency < 0.79)
        for gap in (distance(p, *interval) for interval in zip(start, end, strict=True)):
            if window is None or gap <= window:
                expected[p // 10_000_000 % 4, kind, (gap > edges).sum()] += 1
    phenotypes = Intervals(start, end)
    np.testing.assert_array_equal(
        strata.count_tests("1", pos, af, phenotypes, window), expected.ravel()
    )
    assert phenotypes.pairs_per_position(pos, window).sum() == expected.sum()


def test_bins_are_the_papers():
    counts = pd.read_csv(shared("data/hqtl-design/tests_per_bin.tsv"), sep="\t")
    np.testing.assert_array_equal(paper_edges()[:62], counts.distance_max)


@pytest.mark.parametrize(
    ("study", "others", "expected"),
    [
        (["1", "MT"], ["chr1", "chrM", "chr11"], ["1", "MT", None]),
        (["chr1", "chr10"], ["I", "X"], ["chr1", "chr10"]),
        (["chrI", "chrX"], ["1", "10", "I"], ["chrI", "chrX", "chrI"]),
        (["1", "10"], ["1", "X"], ["1", None]),
        (["chr1", "chrX"], ["01", "23"], ["chr1", "chrX"]),
        (["1", "29", "X"], ["23"], [None]),
        (["1", "X"], ["23", "X"], [None, "X"]),
    ],
)
def test_chromosome_names(study, others, expected):
    assert list(map(ChromosomeTable([study, others]).matcher(study), others)) == expected


@pytest.mark.parametrize("last", [2**40, np.inf])
def test_bins_by_table_are_those_of_a_search(last):
    rng = np.random.default_rng(0)
    edges = np.unique(np.append((2 ** rng.uniform(0, 34, 200)).astype(int), [0, 10**8, 10**8 + 1]))
    scattered = (2 ** rng.uniform(0, 50, 30_000)).astype(int)
    distances = np.concatenate([scattered, edges - 1, edges, edges + 1])
    edges = np.append(edges, last)
    np.testing.assert_array_equal(bin_of(edges, distances), np.searchsorted(edges, distances))
