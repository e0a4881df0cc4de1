"""The fitted models and the fast kernels, against general-purpose tools."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from ihw_qtl.stats.betamix import Mixtures, betamix_thresholds, fit_betamix
from ihw_qtl.stats.cars import alternative_share
from ihw_qtl.stats.density import KernelDensity
from ihw_qtl.stats.glm import design_matrix
from ihw_qtl.stats.ranks import count_smaller, order_statistics, rising_order
from ihw_qtl.stats.thresholds import Budget


@pytest.mark.parametrize("tau", [0.0, 0.001])
def test_em_reaches_the_maximum_of_the_likelihood(tau):
    rng = np.random.default_rng(0)
    design = design_matrix(rng.random((5000, 1)))
    truth = np.array([-0.5, 0.6, 0.25, -0.05])
    alternative = rng.random(5000) < special.expit(truth[:2] @ design)
    pvalues = rng.random(5000) ** np.where(alternative, 1 / (truth[2:] @ design), 1)

    def deviance(coefficients):
        share, beta = special.expit(coefficients[:2] @ design), coefficients[2:] @ design
        density = 1 - share + share * beta * pvalues ** (beta - 1)
        hidden = (1 - share) * tau + share * tau**beta
        return -np.log(np.where(pvalues <= tau, hidden, density)).sum()

    best = optimize.minimize(deviance, truth, method="Nelder-Mead", options={"xatol": 1e-6})
    model = fit_betamix(pvalues, design, tau)
    np.testing.assert_allclose([*model.logit, *model.rate], best.x, atol=1e-3)


@pytest.mark.parametrize("budget", [Budget(level=0.2), Budget(fixed=0.01)])
def test_betamix_thresholds_solve_the_convex_programme(budget):
    mixtures = Mixtures(np.array([0.9, 0.6, 0.8, 0.5]), np.array([0.3, 0.5, 0.2, 0.4]))

    def slack(log_t):
        t = np.exp(log_t)
        return 100 * (budget.fixed + budget.level * mixtures.cdf(t).mean() - t.mean())

    best = optimize.minimize(
        lambda log_t: -mixtures.cdf(np.exp(log_t)).sum(),
        np.full(4, -5.0),
        bounds=[(-12, 0)] * 4,
        constraints={"type": "ineq", "fun": slack},
        tol=1e-12,
    )
    np.testing.assert_allclose(betamix_thresholds(mixtures, budget), np.exp(best.x), rtol=1e-3)


def test_the_binned_density_is_the_mean_of_the_kernels():
    x, y = np.random.default_rng(0).normal(size=(2, 500)) * [[1], [20]]
    exact = (stats.norm.pdf(x[:, None], x, 0.3) * stats.norm.pdf(y[:, None], y, 5)).mean(axis=1)
    np.testing.assert_allclose(KernelDensity.of([x, y], [0.3, 5])(x, y), exact, rtol=0.03)


@pytest.mark.parametrize("share", [0.0, 0.2])
def test_jin_and_cais_estimate_finds_the_share_of_strong_alternatives(share):
    rng = np.random.default_rng(0)
    scores = rng.normal(5 * (rng.random(50_000) < share))
    assert alternative_share(scores) == pytest.approx(share, abs=0.03)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["signed", "tied", "narrow", "extreme"])
def test_the_fast_ranks_are_numpys(kind):
    normal = np.random.default_rng(0).normal(size=70_000)
    values = {
        "signed": normal,
        "tied": np.round(normal),
        "narrow": 1e9 + normal,
        "extreme": np.append(np.sinh(150 * normal), [-np.inf, np.inf]),
    }[kind]
    ranks = np.linspace(0, len(values) - 1, 40).astype(int)
    cuts = order_statistics(values, ranks)
    np.testing.assert_array_equal(cuts, np.sort(values)[ranks])
    np.testing.assert_array_equal(count_smaller(cuts, values), np.searchsorted(cuts, values))
    shares = special.ndtr(values)
    np.testing.assert_array_equal(shares[rising_order(shares)], np.sort(shares))
