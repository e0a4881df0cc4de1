"""The weighted test, tried out on tallied p-values of the training folds."""

import numpy as np

from ihw_qtl.arrays import Floats
from ihw_qtl.stats.procedures import weighted_pvalues
from ihw_qtl.stats.tally import Evidence
from ihw_qtl.stats.thresholds import Budget


def step_up_threshold(weights: Floats, evidence: Evidence, budget: Budget) -> float:
    """The t of the rule P ≤ W·t; that of one discovery where there is none."""
    tally = evidence.tally
    weighted = weighted_pvalues(tally.pvalue, weights[tally.group])
    order = np.argsort(weighted)
    per_discovery = budget.level / max(evidence.tests.sum(), 1)
    allowed = budget.fixed + per_discovery * np.cumsum(tally.count[order])
    return float(allowed[weighted[order] <= allowed].max(initial=budget.fixed + per_discovery))
