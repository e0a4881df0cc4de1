import numpy as np
import pytest
from scipy import stats

from ihw_qtl.stats.beta_approximation import calibrate, fit_beta_tail
from ihw_qtl.stats.lead_weights import lead_weights


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
@pytest.mark.parametrize("shapes", [(1, 1), (0.8, 30), (1.1, 5000)])
def test_fit_equals_scipys(shapes):
    smallest = np.sort(np.random.default_rng(0).beta(*shapes, 1000))[:250]
    censored = stats.CensoredData(smallest, right=np.full(750, smallest[-1]))
    expected = stats.beta.fit(censored, *shapes, floc=0, fscale=1)[:2]
    assert fit_beta_tail(smallest, 1000) == pytest.approx(expected, rel=1e-3)


def test_tail_of_the_minimum_of_independent_pvalues():
    studies = np.random.default_rng(0).random((21, 10_000, 50)).min(axis=2)
    empirical, smoothed = np.array([calibrate(1e-8, permuted, 50) for permuted in studies]).T
    np.testing.assert_array_equal(empirical, 1 / 10_001)
    assert np.median(smoothed) == pytest.approx(50e-8, rel=0.3)
    assert smoothed.min() > 0.9 * 50e-8


@pytest.mark.parametrize(
    "permuted",
    [np.full(1000, 0.5), np.r_[np.full(8, 1e-9), np.random.default_rng(0).beta(2, 50, 992)]],
    ids=["constant", "a lump in the tail"],
)
def test_a_fit_that_fails_gives_no_pvalue(permuted):
    empirical, smoothed = calibrate(1e-9, permuted, 50)
    assert np.isnan(smoothed)
    assert empirical == ((permuted <= 1e-9).sum() + 1) / 1001


def test_lead_weights_follow_the_leads_per_test():
    support = np.repeat(np.eye(3), [6000, 3000, 1000], axis=0)
    weights = lead_weights(support, np.array([100, 100, 100]))
    np.testing.assert_allclose(weights, [1, 1 / 2, 1 / 6], atol=0.01)
    np.testing.assert_array_equal(lead_weights(0 * support, np.array([1, 0, 5])), 1)


def test_small_pvalues_are_uniform_under_dependence():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(60_000, 6, 1)) + 0.4 * rng.normal(size=(60_000, 6, 12))
    smallest = 2 * stats.norm.sf(np.abs(z).max(axis=(1, 2)) / np.hypot(1, 0.4))
    at_level = np.quantile(smallest, 0.002)
    smoothed = [calibrate(at_level, part, 72)[1] for part in smallest.reshape(60, -1)]
    assert np.nanmedian(smoothed) == pytest.approx(0.002, rel=0.2)
