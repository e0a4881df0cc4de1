"""The CARS statistic of Cai, Sun and Wang (2019), and the thresholds that IHW takes from it.

The statistic is the local fdr of a primary z-score given an auxiliary one: f₀(z)·q(x) / f(z, x),
where q is the density of the auxiliary statistic among the nulls, times their share.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.stats.density import KernelDensity, robust_spread, silverman_density
from ihw_qtl.stats.local_fdr import local_fdr_cutoff

# Tests whose marginal local fdr is at least this stand in for the nulls.
NULL_LIKE = 0.9
# Larger z-scores are as good as infinite, and would only stretch the grid.
LARGEST_Z = 12.0
# The z-scores among which a threshold is sought. Below 1, a gap in q would take all the weight.
THRESHOLD_GRID = np.linspace(1.0, 5.0, 201)
THRESHOLD_NODES = 200


@dataclass(frozen=True)
class Cars:
    joint: KernelDensity
    among_nulls: KernelDensity
    null_share: float
    df: float

    def numerator(self, primary: Floats, auxiliary: Floats) -> Floats:
        return null_density(primary, self.df) * self.null_share * self.among_nulls(auxiliary)

    def local_fdr(self, primary: Floats, auxiliary: Floats) -> Floats:
        primary = np.clip(primary, -LARGEST_Z, LARGEST_Z)
        return capped_ratio(self.numerator(primary, auxiliary), self.joint(primary, auxiliary))

    def two_sided_fdr(self, auxiliary: Floats, pvalues: Floats) -> Floats:
        return self.local_fdr(z_scores(pvalues), auxiliary)


def null_density(statistic: Floats, df: float = np.inf) -> Floats:
    """Student's t, which is the standard normal at infinite degrees of freedom."""
    return stats.norm.pdf(statistic) if np.isinf(df) else stats.t.pdf(statistic, df)


def capped_ratio(numerator: Floats, denominator: Floats) -> Floats:
    """At most 1, which is also the value where the denominator vanishes."""
    below = numerator < denominator
    return np.divide(numerator, denominator, out=np.ones(below.shape), where=below)


def z_scores(pvalues: Floats) -> Floats:
    """The absolute z-scores behind two-sided p-values."""
    return np.minimum(-special.ndtri(pvalues / 2), LARGEST_Z)


def alternative_share(scores: Floats) -> float:
    """Jin and Cai's (2007) estimate, from the empirical characteristic function of z-scores."""
    rounded, counts = np.unique(np.round(scores, 2), return_counts=True)
    xi = np.linspace(0, 1, 101)
    shares = []
    for frequency in np.arange(0, np.sqrt(np.log(len(scores))) + 1e-9, 0.5):
        characteristic = np.cos(np.outer(frequency * xi, rounded)) @ counts / len(scores)
        null = np.average(characteristic * np.exp((frequency * xi) ** 2 / 2), weights=1 - xi)
        shares.append(1 - null)
    return float(np.clip(max(shares), 0, 1))


def fit_cars(primary: Floats, auxiliary: Floats, df: float = np.inf) -> Cars:
    primary = np.clip(primary, -LARGEST_Z, LARGEST_Z)
    null = 1 - alternative_share(primary)

    def looks_null(scores: Floats, marginal: KernelDensity) -> Bools:
        return null * null_density(scores, df) >= NULL_LIKE * marginal(scores)

    # The normal reference rule, on the half of the tests where the decisions are made.
    upper = np.abs(primary) >= min(special.ndtri(0.75), np.abs(primary).max())
    bandwidths = [
        1.06 * robust_spread(values[upper]) * upper.sum() ** (-1 / 6)
        for values in (primary, auxiliary)
    ]
    null_like = looks_null(primary, silverman_density(primary))
    grid = np.linspace(-6, 6, 1201)
    # With the joint density's bandwidth, as the method's authors do. That errs on the safe side.
    smoother = KernelDensity.of([primary], bandwidths[:1])
    chance_for_a_null = np.average(looks_null(grid, smoother), weights=null_density(grid, df))
    if null_like.any() and chance_for_a_null > 0:
        null_auxiliary, null = auxiliary[null_like], null_like.mean() / chance_for_a_null
    else:
        null_auxiliary = auxiliary
    return Cars(
        KernelDensity.of([primary, auxiliary], bandwidths),
        KernelDensity.of([null_auxiliary], bandwidths[1:]),
        float(null),
        df,
    )


def fit_two_sided_cars(pvalues: Floats, auxiliary: Floats) -> Cars:
    """A p-value has no sign, so each test enters with both."""
    scores = z_scores(pvalues)
    return fit_cars(np.concatenate([scores, -scores]), np.tile(auxiliary, 2))


def cars_thresholds(model: Cars, training_fdr: Floats, auxiliary: Floats, alpha: float) -> Floats:
    """Per test, the p-value of the smallest z-score that CARS at level α would reject."""
    nodes = np.unique(np.quantile(auxiliary, np.linspace(0, 1, THRESHOLD_NODES)))
    rejected = model.local_fdr(THRESHOLD_GRID, nodes[:, None]) <= local_fdr_cutoff(
        training_fdr, alpha
    )
    rejected[:, -1] = True
    smallest = THRESHOLD_GRID[rejected.argmax(axis=1)]
    return np.interp(auxiliary, nodes, 2 * special.ndtr(-smallest))
