"""A small seeded study, and the options that every learner is tested with."""

import numpy as np
from scipy import special


def study(tests=3000, seed=0):
    """P-values, a covariate with which the signal grows, and four folds."""
    rng = np.random.default_rng(seed)
    covariate = rng.random(tests)
    pvalues = special.ndtr(-rng.normal(3 * (rng.random(tests) < 0.4 * covariate**2)))
    return pvalues, covariate, rng.integers(4, size=tests)


def nearest_neighbour(pvalues, covariate, new_covariate):
    """A learner that overfits as much as it can."""
    order = np.argsort(covariate)
    nearest = np.searchsorted(covariate[order], new_covariate).clip(max=len(order) - 1)
    return 1 / (pvalues[order][nearest] + 0.01)


LEARNERS = {
    "grenander-auto": {"bins": 5},
    "grenander-bound": {"bins": 5, "tv": 1.0},
    "gbh": {"learner": "gbh", "bins": 5},
    "betamix": {"learner": "betamix"},
    "cars": {"learner": "cars"},
    "own": {"learner": nearest_neighbour},
}
