"""The paper's counterexamples, each beside the IHW procedure that is valid on the same p-values.

All are under the global null, so the FDR is the chance of any rejection. One is met when its FDR
is more than 4 standard errors above α and no more than that below the paper's figure, while the
valid procedure's is no more than that above α.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ihw_qtl import comparators, ihw
from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.stats.procedures import adjust, harmonic
from validation.paper.judging import STANDARD_ERRORS
from validation.paper.replicates import generator, mean_and_error

TESTS = 200
HALF = TESTS // 2
FOLDS = np.arange(TESTS) // HALF
POSITION = np.arange(TESTS) % HALF
ALPHA = 0.1
TAU = 0.2
# Sklar's excess, α²(1 - α)/4, is too small to measure at the usual levels.
SKLAR_ALPHA = 0.6

# The rejections of the flawed procedure and of the valid one, on one draw.
Trial = Callable[[np.random.Generator], tuple[Bools, Bools]]


@dataclass(frozen=True)
class Counterexample:
    name: str
    trial: Trial
    alpha: float
    least_fdr: float
    replicates: int


def _uncensored_bh(rng: np.random.Generator) -> tuple[Bools, Bools]:
    """Sklar: honest weights, with which two folds favour each other's borderline p-values."""

    def collude(others: Floats, *_: Floats) -> list[int]:
        return [2, 0] if SKLAR_ALPHA / 2 <= others[0] <= SKLAR_ALPHA else [0, 2]

    pvalues = rng.random(4)
    flawed, valid = (
        ihw(pvalues, np.arange(4), alpha=SKLAR_ALPHA, learner=collude, folds=[0, 0, 1, 1], tau=tau)
        for tau in (None, SKLAR_ALPHA)
    )
    return flawed.rejected, valid.rejected


def _on_smallest(pvalues: Floats, count: int) -> Floats:
    weights = np.zeros(len(pvalues))
    weights[np.argsort(pvalues)[:count]] = len(pvalues) / count
    return weights


def _ihw_by(pvalues: Floats, weigh: Callable[[Floats], Floats]) -> Bools:
    """The same rule for the weights, but applied to the other fold's p-values."""
    return ihw(
        pvalues,
        POSITION,
        alpha=ALPHA,
        procedure="by",
        learner=lambda others, *_: weigh(others),
        folds=FOLDS,
    ).rejected


def _in_fold_bh(rng: np.random.Generator) -> tuple[Bools, Bools]:
    """All the weight on the αm/2 smallest of independent p-values."""

    def weigh(pvalues: Floats, *_: Floats) -> Floats:
        return _on_smallest(pvalues, round(ALPHA * len(pvalues) / 2))

    pvalues = rng.random(TESTS)
    valid = ihw(pvalues, POSITION, alpha=ALPHA, learner=weigh, folds=FOLDS, tau=TAU)
    return adjust(pvalues, weigh(pvalues), procedure="bh") <= ALPHA, valid.rejected


def _in_fold_by(rng: np.random.Generator) -> tuple[Bools, Bools]:
    """All the weight on the smallest p-value, when one fold is evenly spread over [0, 1]."""
    pvalues = rng.random(TESTS)
    pvalues[:HALF] = (rng.permutation(HALF) + pvalues[:HALF]) / HALF
    flawed = adjust(pvalues, _on_smallest(pvalues, 1), procedure="by") <= ALPHA
    return flawed, _ihw_by(pvalues, lambda others: _on_smallest(others, 1))


def _adapt_by(rng: np.random.Generator) -> tuple[Bools, Bools]:
    """AdaPT at BY's level, when each fold repeats one p-value."""
    pvalues = rng.random(2)[FOLDS]
    flawed = comparators.adapt(pvalues, np.ones(TESTS), alpha=ALPHA / harmonic(TESTS))
    return flawed, _ihw_by(pvalues, lambda others: _on_smallest(others, 1))


def _cluster_chances() -> Floats:
    """The chance that a fold has a cluster of k = 1, 2, … p-values just under BY's k-th step."""
    return ALPHA / harmonic(TESTS) / (2 * TAU * np.arange(1, round(HALF * TAU) + 1))


def _clustered_fold(rng: np.random.Generator) -> Floats:
    """Uniform p-values, of which exactly a share τ is at most τ."""
    chances, step = _cluster_chances(), ALPHA / harmonic(TESTS) / (TESTS * TAU)
    below = len(chances)
    size = rng.choice(below + 1, p=[1 - chances.sum(), *chances])
    pvalues = [
        step * (size - rng.random(size)),
        rng.uniform(step * below, TAU, below - size),
        rng.uniform(TAU, 1, HALF - below),
    ]
    return rng.permutation(np.concatenate(pvalues))


def _censored_by(rng: np.random.Generator) -> tuple[Bools, Bools]:
    """Equal weights for a fold's own p-values up to τ: censored, but not honest."""
    pvalues = np.concatenate([_clustered_fold(rng), _clustered_fold(rng)])
    flawed = adjust(pvalues, (pvalues <= TAU) / TAU, procedure="by") <= ALPHA
    return flawed, _ihw_by(pvalues, lambda others: 1.0 * (others <= TAU))


COUNTEREXAMPLES = (
    Counterexample(
        "BH, honest weights without censoring",
        _uncensored_bh,
        SKLAR_ALPHA,
        SKLAR_ALPHA + SKLAR_ALPHA**2 * (1 - SKLAR_ALPHA) / 4,
        replicates=12_000,
    ),
    # The paper's figure is the limit, 1. This is the chance of its event A at our m.
    Counterexample(
        "BH, weights learned in-fold",
        _in_fold_bh,
        ALPHA,
        float(special.betainc(ALPHA * HALF, TESTS + 1 - ALPHA * HALF, ALPHA)),
        replicates=2000,
    ),
    Counterexample("BY, weights learned in-fold", _in_fold_by, ALPHA, 1.0, replicates=2000),
    Counterexample("AdaPT at BY's level", _adapt_by, ALPHA, 0.2925, replicates=500),
    Counterexample(
        "BY, censored weights learned in-fold",
        _censored_by,
        ALPHA,
        1 - (1 - _cluster_chances().sum()) ** 2,
        replicates=2000,
    ),
)


def run_counterexample(
    example: Counterexample, seed: int, replicates: int | None = None
) -> pd.Series:
    rng, count = generator(seed, example.name), replicates or example.replicates
    outcomes = np.array([[found.any() for found in example.trial(rng)] for _ in range(count)])
    (fdr, error), (valid_fdr, valid_error) = map(mean_and_error, outcomes.T)
    met = (
        fdr > example.alpha + STANDARD_ERRORS * error
        and fdr >= example.least_fdr - STANDARD_ERRORS * error
        and valid_fdr <= example.alpha + STANDARD_ERRORS * valid_error
    )
    return pd.Series(
        {
            "counterexample": example.name,
            "alpha": example.alpha,
            "replicates": count,
            "least_fdr": example.least_fdr,
            "fdr": fdr,
            "fdr_se": error,
            "valid_fdr": valid_fdr,
            "valid_fdr_se": valid_error,
            "verdict": "met" if met else "missed",
        }
    )
