"""The two conditions on the weights that the guarantees rest on, for every learner."""

import numpy as np
import pandas as pd
import pytest

from ihw_qtl import ihw
from tests.library.studies import LEARNERS, study

each_learner = pytest.mark.parametrize("options", LEARNERS.values(), ids=LEARNERS)


@each_learner
@pytest.mark.parametrize("folds", [2, 4])
def test_a_folds_pvalues_change_only_the_other_folds_weights(options, folds):
    pvalues, covariate, _ = study()
    before = ihw(pvalues, covariate, folds=folds, **options)
    own = (before.to_frame()["fold"] == 1).to_numpy()
    after = ihw(np.where(own, (covariate / 2) ** 6, pvalues), covariate, folds=folds, **options)
    np.testing.assert_array_equal(after.weights[own], before.weights[own])
    assert not np.allclose(after.weights[~own], before.weights[~own])
    assert before.tv is None or before.tv[1] == after.tv[1]


@each_learner
@pytest.mark.parametrize("procedure", ["bh", "by", "bonferroni"])
def test_weights_average_one_in_each_fold_and_keep_the_floor(options, procedure):
    pvalues, covariate, fold = study()
    weights = ihw(pvalues, covariate, folds=fold, procedure=procedure, floor=0.2, **options).weights
    np.testing.assert_allclose(pd.Series(weights).groupby(fold).mean(), 1)
    assert weights.min() >= 0.2
    assert weights[covariate > 0.8].mean() > weights[covariate < 0.2].mean()


@each_learner
def test_pvalues_up_to_tau_are_hidden(options):
    pvalues, covariate, fold = study()
    scrambled = np.where(pvalues <= 0.005, 0.005 * (covariate < 0.5), pvalues)
    before, after = (
        ihw(values, covariate, tau=0.005, folds=fold, null_proportion=True, **options)
        for values in (pvalues, scrambled)
    )
    np.testing.assert_array_equal(after.weights, before.weights)
    assert np.ptp(before.weights[fold == 0]) > 0.1


@pytest.mark.parametrize(("procedure", "capped"), [("bh", True), ("by", False)])
def test_only_bh_stops_at_tau(procedure, capped):
    pvalues, covariate, _ = study()
    rejected = ihw(pvalues, covariate, alpha=0.4, procedure=procedure, tau=0.001).rejected
    assert (pvalues[rejected].max() <= 0.001) == capped


def test_own_learner_gets_the_other_folds_censored_and_the_covariate_as_given():
    pvalues, covariate, fold = study(200)
    table, calls = pd.DataFrame({"row": np.arange(200), "x": covariate}), []

    def learner(seen, seen_rows, new_rows):
        calls.append((seen.copy(), seen_rows["row"], new_rows["row"]))
        seen[:] = -1
        return new_rows["x"]

    result = ihw(pvalues, table, folds=fold, learner=learner, tau=0.3)
    assert len(calls) == 4
    for label, (seen, seen_rows, new_rows) in enumerate(calls):
        np.testing.assert_array_equal(new_rows, np.flatnonzero(fold == label))
        np.testing.assert_array_equal(seen_rows, np.flatnonzero(fold != label))
        np.testing.assert_array_equal(seen, (pvalues * (pvalues > 0.3))[seen_rows])
        own = covariate[new_rows]
        np.testing.assert_allclose(result.weights[new_rows], own / own.mean())


def test_folds_are_unrelated_to_data_drawn_with_the_same_seed():
    theirs = np.random.default_rng(0).integers(5, size=5000)
    ours = ihw(np.ones(5000), np.ones(5000), seed=0).to_frame()["fold"].to_numpy()
    assert np.mean(ours == theirs) == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "FDR ≤ 0.1 only asymptotically"),
        ({"learner": "cars"}, "only asymptotically"),
        (LEARNERS["own"], "only asymptotically"),
        ({"null_proportion": True}, "proves this without the Storey step"),
        ({"tau": 0.05}, "finite samples, if the null p-values are independent"),
        ({"learner": "gbh", "null_proportion": True}, "finite samples, if the null p-values"),
        ({"learner": "betamix", "alpha": 0.05}, "FDR ≤ 0.05 in finite samples"),
        ({"procedure": "by"}, "random folds are only when the tests are independent"),
        ({"procedure": "by", "folds": np.arange(100) % 2}, "any dependence within a fold"),
        ({"procedure": "bonferroni", "k": 3}, "3-FWER ≤ 0.1 in finite samples"),
    ],
)
def test_the_result_names_its_guarantee(options, words):
    pvalues, covariate, _ = study(100)
    assert words in ihw(pvalues, covariate, **options).guarantee
