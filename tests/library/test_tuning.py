import numpy as np
import pytest
from scipy.stats import false_discovery_control

from ihw_qtl import ihw
from ihw_qtl.stats.tally import Evidence, Tally
from ihw_qtl.stats.thresholds import Budget
from ihw_qtl.stats.tuning import choose_tv, held_out_discoveries
from tests.library.studies import study

# As in a QTL study: the signal is in bins with a thousandth of the tests of the others.
TESTS = np.repeat([10**4, 10**7], 5)
BUDGET = Budget.of("by", 0.01, 8 * int(TESTS.sum()))
CUTOFF = 1e-4


def qtl_fold(rng, signals):
    null, near = rng.binomial(TESTS, CUTOFF), rng.poisson(signals * (TESTS < 10**5))
    group = np.repeat(np.tile(np.arange(10), 2), np.append(null, near))
    pvalues = CUTOFF * np.append(rng.random(null.sum()), rng.random(near.sum()) ** 6)
    return Evidence(Tally.of(group, pvalues), TESTS)


@pytest.mark.parametrize("signals", [0.5, 200])
def test_signal_in_tiny_bins_keeps_the_bound_loose(signals):
    rng = np.random.default_rng(0)
    assert choose_tv([qtl_fold(rng, signals) for _ in range(8)], BUDGET, floor=0.05) > 100


@pytest.mark.filterwarnings("error")
def test_with_nothing_to_compare_there_is_no_bound():
    full = qtl_fold(np.random.default_rng(0), 50)
    unstored, untested = Evidence(Tally.merge([]), TESTS), Evidence(Tally.merge([]), 0 * TESTS)
    for folds in ([], [full], [full, untested], [unstored] * 3, [full, unstored]):
        assert choose_tv(folds, BUDGET) == np.inf


def test_auto_wins_back_most_of_what_a_useless_covariate_costs():
    found = np.zeros(3)
    for seed in range(3):
        pvalues, _, _ = study(6000, seed)
        found += [
            ihw(pvalues, np.arange(6000), bins=30, tv=tv).discoveries for tv in (0, "auto", np.inf)
        ]
    uniform, auto, unbounded = found
    assert uniform - auto < (uniform - unbounded) / 2


def test_the_held_out_score_is_close_to_weighted_bhs_discoveries():
    pvalues, covariate, _ = study(20_000)
    group = (covariate > 0.5).astype(int)
    evidence = Evidence(Tally.of(group, pvalues), np.bincount(group))
    for weights in (np.array([1.0, 1.0]), np.array([0.2, 1.8]), np.array([1.8, 0.2])):
        exact = (false_discovery_control(np.minimum(pvalues / weights[group], 1)) <= 0.1).sum()
        score = held_out_discoveries(weights, evidence, Budget(level=0.1))
        assert score == pytest.approx(exact, rel=0.02)
