"""AdaPT (Lei and Fithian 2018), with the Beta-uniform GLM as its working model."""

from functools import partial
from typing import Any

import numpy as np

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.comparators.arguments import complete_pvalues, covariate_design
from ihw_qtl.stats.betamix import Mixtures, constant_model, run_em, safe_log

FIRST_THRESHOLD = 0.45
REFITS = 20
ITERATIONS_PER_FIT = 10


def adapt(pvalues: Any, covariate: Any, *, alpha: float = 0.1) -> Bools:
    """Controls the FDR of independent tests. It rejects at least 1/α tests, or none.

    A masked p-value is known to the model only as the pair {p, 1 - p}. The least promising
    are unmasked one by one, until the large ones among the rest are few enough.
    """
    pvalues = complete_pvalues(pvalues, alpha)
    design = covariate_design(covariate, pvalues)
    small, mirrored = pvalues < 0.5, np.minimum(pvalues, 1 - pvalues)
    masked = mirrored <= FIRST_THRESHOLD
    batch = masked.sum() // REFITS + 1
    model = constant_model(len(design), null=0.9, beta=0.5)
    while masked.any():
        seen = safe_log(np.where(masked, mirrored, pvalues))
        expectation = partial(_masked_expectation, seen, np.log1p(-mirrored), masked)
        # Any fit keeps the guarantee. The weighted one mistakes p-values near 1 for signal.
        model = run_em(model, design, expectation, ITERATIONS_PER_FIT, weighted=False)
        local_fdr = _identifiable_fdr(model.at(design), seen)
        queue = np.flatnonzero(masked)[np.argsort(-local_fdr[masked], kind="stable")]
        stops = np.flatnonzero(_estimated_fdp(small[queue])[:batch] <= alpha)
        masked[queue[: stops[0] if len(stops) else batch]] = False
        if len(stops):
            break
    return masked & small


def _estimated_fdp(small: Bools) -> Floats:
    """Barber and Candès's estimate, once 0, 1, 2, … of the queued tests are unmasked."""
    rejections, mirrors = np.cumsum(small[::-1])[::-1], np.cumsum(~small[::-1])[::-1]
    return (1 + mirrors) / np.maximum(rejections, 1)


def _identifiable_fdr(mixtures: Mixtures, log_p: Floats) -> Floats:
    """f(1 | x) / f(p | x), which counts the flat part of the alternative as null."""
    density = mixtures.null + mixtures.alternative_density(log_p)
    return (mixtures.null + mixtures.alternative_density(0.0)) / density


def _masked_expectation(
    log_p: Floats, log_mirror: Floats, masked: Bools, mixtures: Mixtures
) -> tuple[Floats, Floats]:
    near = mixtures.alternative_density(log_p)
    far = mixtures.alternative_density(log_mirror) * masked
    alternative = near + far
    return (
        alternative / (alternative + mixtures.null * (1 + masked)),
        -(near * log_p + far * log_mirror) / alternative,
    )
