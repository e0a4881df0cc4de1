"""The Beta-uniform mixture GLM: its EM fit, with or without censoring, and its thresholds.

P is uniform with probability π₀(x) = expit(-a·x), and otherwise Beta(β(x), 1) with β(x) = b·x.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ihw_qtl.arrays import Floats
from ihw_qtl.stats.glm import expit, gamma_step, logistic_step
from ihw_qtl.stats.procedures import adjust
from ihw_qtl.stats.tally import SMALLEST_P
from ihw_qtl.stats.thresholds import Budget

# Within these ranges every test's distribution is strictly concave.
NULL_RANGE = (0.1, 0.99)
BETA_RANGE = (0.01, 0.9)
EM_ITERATIONS = 200
EM_TOLERANCE = 1e-5
STARTING_STEPS = 6
BOCA_LEEK_TAU = 0.5


@dataclass(frozen=True)
class Mixtures:
    """π₀ and β of each test."""

    null: Floats
    beta: Floats

    def cdf(self, pvalues: Floats) -> Floats:
        return self.null * pvalues + (1 - self.null) * pvalues**self.beta

    def alternative_density(self, log_p: Floats | float) -> Floats:
        """The alternative's part of the density, (1 - π₀)·β·p^(β - 1)."""
        return (1 - self.null) * self.beta * np.exp((self.beta - 1) * log_p)

    def local_fdr(self, pvalues: Floats) -> Floats:
        return self.null / (self.null + self.alternative_density(safe_log(pvalues)))

    def where_density_is(self, density: Floats | float) -> Floats:
        """The p-value at which each density has fallen to the given one, which exceeds π₀."""
        ratio = (density - self.null) / ((1 - self.null) * self.beta)
        return np.minimum(ratio ** (1 / (self.beta - 1)), 1.0)


@dataclass(frozen=True)
class BetaMix:
    """The coefficients a and b."""

    logit: Floats
    rate: Floats

    def at(self, design: Floats) -> Mixtures:
        return Mixtures(
            np.clip(expit(-self.logit @ design), *NULL_RANGE),
            np.clip(self.rate @ design, *BETA_RANGE),
        )


# An E-step gives each test's P(H = 1) and E[-log P | H = 1].
Expectation = Callable[[Mixtures], tuple[Floats, Floats]]


def safe_log(pvalues: Floats) -> Floats:
    return np.log(np.maximum(pvalues, SMALLEST_P))


def fit_betamix(pvalues: Floats, design: Floats, tau: float = 0.0) -> BetaMix:
    """Maximum likelihood. With τ > 0, all it uses of a p-value at or below τ is that fact."""
    censored = np.flatnonzero(pvalues <= tau) if tau > 0 else np.zeros(0, np.intp)
    pvalues = np.maximum(pvalues, tau)
    log_p = safe_log(pvalues)

    def expectation(mixtures: Mixtures) -> tuple[Floats, Floats]:
        alternative, surprise = mixtures.alternative_density(log_p), -log_p
        # The mean density on [0, τ] is the density at τ over β, and -log P is memoryless.
        alternative[censored] /= mixtures.beta[censored]
        surprise[censored] += 1 / mixtures.beta[censored]
        return alternative / (alternative + mixtures.null), surprise

    surprise = -log_p
    surprise[censored] += np.log(2)
    start = _starting_model(pvalues, surprise, design, max(tau, BOCA_LEEK_TAU))
    return run_em(start, design, expectation, EM_ITERATIONS)


def run_em(
    model: BetaMix,
    design: Floats,
    expectation: Expectation,
    iterations: int,
    *,
    weighted: bool = True,
) -> BetaMix:
    """EM with one Newton step for each M-step, which has the same fixed points as full EM.

    Unless `weighted`, β is fitted to all tests alike, and not to the likely alternatives.
    """
    for _ in range(iterations):
        alternative, surprise = expectation(model.at(design))
        logit = logistic_step(design, alternative, model.logit)
        rate = gamma_step(design, surprise, alternative if weighted else 1.0, model.rate)
        change = max(np.abs(logit - model.logit).max(), np.abs(rate - model.rate).max())
        model = BetaMix(logit, rate)
        if change < EM_TOLERANCE:
            break
    return model


def constant_model(coefficients: int, null: float, beta: float) -> BetaMix:
    intercept = np.eye(coefficients)[0]
    return BetaMix(np.log((1 - null) / null) * intercept, beta * intercept)


def _starting_model(pvalues: Floats, surprise: Floats, design: Floats, tau: float) -> BetaMix:
    """π₀ by Boca and Leek's regression, and β from the tests that BH finds promising."""
    flat = constant_model(len(design), null=0.5, beta=0.5)
    tail, logit, rate = flat.logit, flat.logit, flat.rate
    for _ in range(STARTING_STEPS):
        tail = logistic_step(design, 1.0 * (pvalues > tau), tail)
    null = np.clip(expit(tail @ design) / (1 - tau), *NULL_RANGE)
    alternative = 1 - adjust(pvalues, procedure="bh") * null
    for _ in range(STARTING_STEPS):
        logit = logistic_step(design, 1 - null, logit)
        rate = gamma_step(design, surprise, alternative, rate)
    return BetaMix(logit, rate)


def betamix_thresholds(mixtures: Mixtures, budget: Budget, *, adaptive: bool = False) -> Floats:
    """The thresholds on one contour that spend the budget.

    The contour is one of equal density, which is optimal when every test is charged as a null.
    The Storey step refunds the alternatives, so with `adaptive` it is one of equal local fdr.
    """
    charge = mixtures.null if adaptive else 1.0

    def contour(log_level: float) -> Floats:
        return mixtures.where_density_is(charge * np.exp(log_level))

    def overspending(log_level: float) -> float:
        thresholds = contour(log_level)
        allowed = budget.fixed + budget.level * mixtures.cdf(thresholds).mean()
        return float(np.log(thresholds.mean() / allowed))

    # Above this range a threshold could underflow.
    low, high = 1e-6, 60.0
    if overspending(low) <= 0:
        return contour(low)
    if overspending(high) >= 0:
        return contour(high)
    return contour(brentq(overspending, low, high, xtol=1e-9))
