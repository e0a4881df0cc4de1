"""The methods of the reference table, by the names that it gives them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ihw_qtl import comparators, ihw
from ihw_qtl.arrays import Bools
from validation.paper.models import SAMPLES_PER_GROUP, Study

# From a study, α and a seed for the folds, to the rejections.
Method = Callable[[Study, float, int], Bools]


def _ihw(**options: Any) -> Method:
    def method(study: Study, alpha: float, seed: int) -> Bools:
        return ihw(
            study.pvalues, study.covariate, alpha=alpha, seed=seed, tv=np.inf, **options
        ).rejected

    return method


def _comparator(function: Callable[..., Bools], *fields: str, **options: Any) -> Method:
    def method(study: Study, alpha: float, seed: int) -> Bools:
        return function(*(getattr(study, field) for field in fields), alpha=alpha, **options)

    return method


_BOTH = ("pvalues", "covariate")
# The published runs used the CARS package, which takes a t null even when the variance is known.
_CARS_DF = 2 * SAMPLES_PER_GROUP - 2

METHODS: dict[str, Method] = {
    "BH": _comparator(comparators.bh, "pvalues"),
    "SBH": _comparator(comparators.stratified_bh, *_BOTH),
    "GBH": _comparator(comparators.gbh, *_BOTH),
    "GBH-Storey": _comparator(comparators.gbh, *_BOTH, null_proportion=True),
    "IHW-GBH": _ihw(learner="gbh"),
    "IHW-GBH-Storey": _ihw(learner="gbh", null_proportion=True),
    "IHW-Grenander": _ihw(),
    "IHW-Grenander-Storey": _ihw(null_proportion=True),
    "IHW-BH-Grenander": _ihw(bins=[0.2, 0.4, 0.6, 0.8]),
    "IHW-Storey-Grenander": _ihw(bins=10, null_proportion=True),
    "IHW-Storey-BetaMix": _ihw(learner="betamix", null_proportion=True),
    "IHW-Storey-CARS": _ihw(learner="cars", null_proportion=True),
    "SABHA": _comparator(comparators.sabha, *_BOTH),
    "Clfdr": _comparator(comparators.clfdr_grenander, *_BOTH),
    "Clfdr-EM": _comparator(comparators.clfdr_em, *_BOTH),
    "Clfdr-oracle": _comparator(comparators.clfdr_oracle, "true_local_fdr"),
    "AdaPT": _comparator(comparators.adapt, *_BOTH),
    "CARS": _comparator(comparators.cars, "z_scores", "covariate", df=_CARS_DF),
    "CARS-sparse": _comparator(comparators.cars, "z_scores", "covariate", df=_CARS_DF, sparse=True),
}
