"""P-values stored below a cutoff, with the counts of all tests."""

import numpy as np
import pandas as pd
import pytest

from ihw_qtl import ihw
from tests.library.studies import study

CUTS = [0.1, 0.4, 0.7]


@pytest.mark.parametrize("form", ["labels", "ordered", "cuts", "array"])
@pytest.mark.parametrize("procedure", ["bh", "by", "bonferroni"])
def test_unstored_tests_count_as_p_equal_to_one(form, procedure):
    pvalues, x, fold = study(6000)
    group = np.searchsorted(CUTS, x)
    # The first bin and the last fold have no stored p-value at all.
    stored = (pvalues < 0.2) & (group > 0) & ((fold < 3) | (form == "array"))
    covariate, bins = {
        "labels": (group.astype(str), "auto"),
        "ordered": (pd.Categorical(group, ordered=True), "auto"),
    }.get(form, (x, CUTS))
    counts = pd.crosstab(group.astype(str) if form == "labels" else group, fold)
    counts = {"array": counts.to_numpy(), "cuts": counts}.get(form, counts.iloc[::-1, ::-1])
    options = {"procedure": procedure, "bins": bins, "tv": 1.5}
    full = ihw(np.where(stored, pvalues, 1), covariate, folds=fold, **options)
    part = ihw(pvalues[stored], covariate[stored], folds=fold[stored], counts=counts, **options)
    assert part.tests == 6000
    assert part.discoveries == full.discoveries > 0
    np.testing.assert_allclose(part.weights, full.weights[stored], atol=1e-7)


@pytest.mark.parametrize("folds", [2, 5])
def test_random_folds_share_out_billions_of_unstored_tests(folds):
    rng = np.random.default_rng(0)
    counts = {"near": 10**6, "far": 5 * 10**9}
    near = np.append(1e-6 * rng.random(2000) ** 2, 1e-5 * rng.random(10))
    pvalues, group = np.append(near, 1e-5 * rng.random(50_000)), ["near"] * 2010 + ["far"] * 50_000
    result = ihw(pvalues, group, counts=counts, folds=folds, procedure="by", alpha=0.2)
    assert result.tests == 5_001_000_000
    assert result.rejected[:2000].all()
    # BY spends α/H(m) of the 2,000 on nulls, which is 17.
    assert result.rejected[2010:].sum() < 17 + 4 * np.sqrt(17)


def test_a_threshold_above_the_stored_pvalues_gives_a_warning():
    with pytest.warns(UserWarning, match="threshold, 0.01, is above every stored p-value"):
        ihw(np.full(100, 1e-4), ["a"] * 100, counts={"a": 1000})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counts": {"a": 10}}, "counts lacks bin 'b'"),
        ({"counts": {"a": 1, "b": 9}}, "1 tests for bin 'a', which has 2 p-values"),
        ({"counts": {"a": 5, "b": 2.5}}, "counts is 2.5 for bin 'b'"),
        ({"counts": [5, 5, 5]}, "counts has 3 bins, but the tests have 2"),
        ({"counts": [5, 5], "folds": [1, 2, 1]}, "table of bins × folds"),
        ({"counts": pd.DataFrame({1: {"a": 5, "b": 5}}), "folds": [1, 2, 1]}, "lacks fold 2"),
        ({"counts": [5, 5], "learner": "gbh"}, "only with learner='grenander'"),
        ({"counts": [5, 5], "null_proportion": True}, "without null_proportion"),
        ({"counts": [5, 5], "covariate": [1.0, 2.0, 3.0], "bins": 2}, "bins that were counted"),
    ],
)
def test_bad_counts(options, message):
    with pytest.raises(ValueError, match=message):
        ihw([0.1, 0.2, 0.3], **{"covariate": ["a", "a", "b"], **options})
