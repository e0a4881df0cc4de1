import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from ihw_qtl.stats.grenander import fit_majorant, fit_majorants
from ihw_qtl.stats.programme import programme_thresholds
from ihw_qtl.stats.tally import Evidence, Tally
from ihw_qtl.stats.thresholds import Budget, direct_thresholds, expected_share
from ihw_qtl.stats.weights import apply_floor, grenander_weights, variation_contrasts
from tests.outside import shared


def random_problem(seed, strength=(0.1, 0.6)):
    rng = np.random.default_rng(seed)
    bins = rng.integers(2, 12)
    tests = rng.integers(50, 400, bins)
    group = np.repeat(np.arange(bins), tests)
    is_signal = rng.random(len(group)) < rng.uniform(0, 0.5, bins)[group]
    pvalues = rng.random(len(group)) ** np.where(is_signal, 1 / rng.uniform(*strength), 1)
    stored = pvalues <= rng.choice([0.05, 1])
    fits = fit_majorants(Evidence(Tally.of(group[stored], pvalues[stored]), tests))
    budget = Budget(level=0.2) if seed % 2 else Budget(fixed=1e-3)
    return fits, rng.integers(1, 400, bins), budget


def programme_as_printed(fits, tests, budget, tv):
    """The paper's variables: t, F and the absolute differences. Sound only for mild slopes."""
    n, share = len(fits), tests / tests.sum()
    t, f, d = np.split(np.eye(3 * n - 1), [n, 2 * n])
    rows, limits = (
        [share @ t - budget.level * share @ f, d.sum(axis=0) - tv * share @ t],
        [budget.fixed, 0],
    )
    for g, fit in enumerate(fits):
        slopes = np.diff(fit.heights) / np.diff(fit.knots)
        rows += [f[g] - slope * t[g] for slope in slopes]
        limits += list(fit.heights[:-1] - slopes * fit.knots[:-1])
    rows += [sign * (t[g + 1] - t[g]) - d[g] for g in range(n - 1) for sign in (1, -1)]
    limits += [0] * (2 * n - 2)
    return -linprog(-share @ f, rows, limits, bounds=(0, 1)).fun


@pytest.mark.parametrize("seed", range(10))
def test_majorant_is_the_highest_chord(seed):
    rng = np.random.default_rng(seed)
    pvalues, counts = np.sort(rng.random(15) ** 4), rng.integers(1, 4, 15)
    x, y = np.r_[0, pvalues, 1], np.r_[0, np.cumsum(counts) / 100, 1]
    chords = [
        max(np.interp(x[k], x[[i, j]], y[[i, j]]) for i in range(k + 1) for j in range(k, len(x)))
        for k in range(len(x))
    ]
    np.testing.assert_allclose(fit_majorant(pvalues, counts, 100).cdf(x), chords, rtol=1e-12)


def test_tallies_add_up_and_are_exact_at_their_entries():
    rng = np.random.default_rng(0)
    group, pvalues = rng.integers(3, size=5000), rng.random(5000) ** 5
    tally = Tally.merge(Tally.of(group[i::4], pvalues[i::4]) for i in range(4))
    for name, values in vars(Tally.of(group, pvalues)).items():
        np.testing.assert_array_equal(getattr(tally, name), values)
    own = tally.group == 1
    ecdf = np.searchsorted(np.sort(pvalues[group == 1]), tally.pvalue[own], side="right")
    np.testing.assert_array_equal(np.cumsum(tally.count[own]), ecdf)


@pytest.mark.parametrize("seed", range(30))
def test_programme_without_bound_equals_the_solver_free_optimum(seed):
    fits, tests, budget = random_problem(seed)
    solved = programme_thresholds(fits, tests, budget, np.inf, variation_contrasts(tests))
    direct = expected_share(fits, tests, direct_thresholds(fits, tests, budget))
    assert expected_share(fits, tests, solved) == pytest.approx(direct, rel=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_programme_equals_the_papers_formulation(seed):
    fits, tests, budget = random_problem(seed, strength=(0.3, 0.5))
    solved = programme_thresholds(fits, tests, budget, 1.5, variation_contrasts(tests))
    expected = programme_as_printed(fits, tests, budget, 1.5)
    assert expected_share(fits, tests, solved) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("tv", [0, 0.5, 4])
def test_weights_keep_the_bound_and_average_one(seed, tv):
    fits, tests, budget = random_problem(seed)
    weights = grenander_weights(fits, tests, budget, tv)
    assert weights.min() >= 0
    assert np.abs(np.diff(weights)).sum() <= tv * (1 + 1e-12)
    assert np.average(apply_floor(weights, 0.05), weights=tests) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("tv", [1, 10, 2000, np.inf])
def test_programme_solves_at_the_papers_size_with_tiny_pvalues(tv):
    counts = pd.read_csv(shared("data/hqtl-design/tests_per_bin.tsv"), sep="\t")
    training, own = counts.chr1.to_numpy(), counts.chr2.to_numpy()
    rng = np.random.default_rng(0)
    nulls = rng.poisson(training * 1e-4)
    signals = (8000 / np.arange(1, 63) ** 1.5).astype(int)
    group = np.r_[np.repeat(np.arange(62), nulls), np.repeat(np.arange(62), signals), 0, 45]
    small = 10 ** -(4 + rng.pareto(1.2, signals.sum()).clip(0, 296))
    pvalues = np.r_[1e-4 * rng.random(nulls.sum()), small, 1e-300, 1e-300]
    fits = fit_majorants(Evidence(Tally.of(group, pvalues), training))
    budget = Budget.of("by", 0.01, 15_725_016_812)

    solved = programme_thresholds(fits, own, budget, tv, variation_contrasts(own))
    found, mean = expected_share(fits, own, solved), np.average(solved, weights=own)
    best = expected_share(fits, own, direct_thresholds(fits, own, budget))
    assert mean == pytest.approx(budget.level * found, rel=1e-5)
    assert np.abs(np.diff(solved / mean)).sum() <= tv * (1 + 1e-5)
    assert expected_share(fits, own, np.full(62, mean)) < found <= best * (1 + 1e-6)
    assert np.isfinite(tv) or found == pytest.approx(best, rel=1e-6)
