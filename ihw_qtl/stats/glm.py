"""Newton steps for the two regressions of the Beta-uniform model.

A design has one row per coefficient, the intercept first, and one column per test.
"""

import numpy as np

from ihw_qtl.arrays import Floats

# Far from the optimum a full step overshoots.
LONGEST_LOGIT_STEP = 4.0


def design_matrix(columns: Floats) -> Floats:
    """An intercept and the standardised columns of a tests × covariates matrix."""
    spread = columns.std(axis=0)
    standard = (columns - columns.mean(axis=0))[:, spread > 0] / spread[spread > 0]
    return np.ascontiguousarray(np.vstack([np.ones(len(columns)), standard.T]))


def expit(logit: Floats) -> Floats:
    # Several times as fast as scipy's, in the EM algorithm's inner loop.
    return 1 / (1 + np.exp(np.minimum(-logit, 700)))


def logistic_step(design: Floats, response: Floats, coefficients: Floats) -> Floats:
    """Towards the logistic regression of a response in [0, 1]."""
    mean = expit(coefficients @ design)
    step = _newton_step(design, response - mean, mean * (1 - mean))
    return coefficients + step / max(1.0, np.abs(step @ design).max() / LONGEST_LOGIT_STEP)


def gamma_step(
    design: Floats, response: Floats, weights: Floats | float, coefficients: Floats
) -> Floats:
    """Towards the weighted Gamma regression with inverse link. The rate stays positive."""
    mean = 1 / (coefficients @ design)
    step = _newton_step(design, weights * (mean - response), weights * mean**2)
    return coefficients + step / max(1.0, -2 * (step @ design * mean).min())


def _newton_step(design: Floats, residual: Floats, curvature: Floats) -> Floats:
    # Least squares copes with collinear covariates and with levels that the training data lack.
    return np.linalg.lstsq((design * curvature) @ design.T, design @ residual, rcond=1e-12)[0]
