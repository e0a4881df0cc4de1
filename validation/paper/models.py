"""The paper's data-generating models, with the parameters behind its published results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ihw_qtl.arrays import Bools, Floats

LATENT_GROUPS = 40
SAMPLES_PER_GROUP = 50


@dataclass(frozen=True)
class Study:
    pvalues: Floats
    covariate: Floats | pd.Categorical
    alternative: Bools
    true_local_fdr: Floats | None = None
    z_scores: Floats | None = None


def gbh_global_null(rng: np.random.Generator, groups: float, tests: int = 10_000) -> Study:
    group = _categories(np.arange(tests) % int(groups), groups)
    return Study(rng.random(tests), group, np.zeros(tests, bool))


def grouped_null(rng: np.random.Generator, groups: float) -> Study:
    return gbh_global_null(rng, groups, tests=20_000)


def grouped_signal(rng: np.random.Generator, groups: float, tests: int = 20_000) -> Study:
    null, shift = np.ones(LATENT_GROUPS), np.zeros(LATENT_GROUPS)
    null[::4], shift[::4] = np.linspace(0.2, 1, 10), np.linspace(2.5, 0.5, 10)
    latent = np.arange(tests) * LATENT_GROUPS // tests
    alternative = rng.random(tests) > null[latent]
    pvalues = special.ndtr(-rng.normal(alternative * shift[latent]))
    group = np.ceil((latent + 1) * groups / LATENT_GROUPS).astype(int) - 1
    return Study(pvalues, _categories(group, groups), alternative)


def continuous(rng: np.random.Generator, strength: float, kappa: float = 0.0) -> Study:
    """A share κ of the nulls is Beta(1, 0.5), of which the oracle's local fdr knows nothing."""
    tests = 10_000
    covariate = rng.random((tests, 2))
    null = np.where((covariate**2).sum(axis=1) <= 1, 0.98, 0.6)
    beta = 1 / np.maximum(1.3, strength * np.sqrt(covariate).sum(axis=1))
    alternative = rng.random(tests) > null
    uniform = 1 - rng.random(tests)
    under_null = np.where(rng.random(tests) < kappa, 1 - (1 - uniform) ** 2, uniform)
    pvalues = np.where(alternative, uniform ** (1 / beta), under_null)
    local_fdr = null / (null + (1 - null) * beta * pvalues ** (beta - 1))
    return Study(pvalues, covariate, alternative, true_local_fdr=local_fdr)


def superuniform(rng: np.random.Generator, kappa: float) -> Study:
    return continuous(rng, strength=2.0, kappa=kappa)


def two_sample(rng: np.random.Generator, alternatives: float, tests: int = 10_000) -> Study:
    count = int(alternatives)
    sizes = [count, count, tests - 2 * count]
    first, second = (
        rng.normal(np.repeat(means, sizes), SAMPLES_PER_GROUP**-0.5)
        for means in ([0.5, 0.25, 0.0], [0.0, 0.25, 0.0])
    )
    scale = np.sqrt(SAMPLES_PER_GROUP / 2)
    z_scores = scale * (first - second)
    pvalues = 2 * special.ndtr(-np.abs(z_scores))
    return Study(pvalues, scale * (first + second), np.arange(tests) < count, z_scores=z_scores)


def _categories(group: np.ndarray, groups: float) -> pd.Categorical:
    return pd.Categorical.from_codes(group, pd.RangeIndex(int(groups)))
