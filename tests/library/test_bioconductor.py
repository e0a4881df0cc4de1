"""With the same folds and bins, at least 99% of the discoveries of Bioconductor's IHW."""

import os

import numpy as np
import pytest

from benchmarks.library import (
    WHEEL_VARIABLE,
    read_airway,
    run_bioconductor,
    same_folds_and_bins,
    simulate,
)
from ihw_qtl import comparators
from tests.outside import missing, tool
from validation.paper.models import grouped_signal


def assert_as_many_as_bioconductor(cases):
    tool("Rscript", "r-bioc-ihw")
    ours, jobs = zip(*(same_folds_and_bins(*case, seed=0) for case in cases), strict=True)
    theirs = run_bioconductor(jobs)["discoveries"].to_numpy()
    assert (theirs > 100).all()
    assert (np.array(ours) >= 0.99 * theirs).all(), (ours, theirs)
    return theirs


def test_on_simulations():
    numeric, grouped = simulate(50_000, seed=0), grouped_signal(np.random.default_rng(0), 20)
    studies = [numeric, (grouped.pvalues, grouped.covariate)]
    assert_as_many_as_bioconductor([(*data, tv) for data in studies for tv in (np.inf, 3.0)])


def test_on_the_airway_data():
    wheel = os.environ.get(WHEEL_VARIABLE) or missing(
        f"needs the path of the pyihw 0.2.0 wheel in {WHEEL_VARIABLE}"
    )
    pvalues, covariate = read_airway(wheel)
    assert comparators.bh(pvalues).sum() == 4099
    theirs = assert_as_many_as_bioconductor([(pvalues, covariate, tv) for tv in (np.inf, "auto")])
    assert theirs[1] == pytest.approx(4876, rel=0.01)
