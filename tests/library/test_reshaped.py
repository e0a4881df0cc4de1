import numpy as np
import pytest

from ihw_qtl import ihw


@pytest.fixture
def study():
    rng = np.random.default_rng(0)
    covariate = rng.random(20_000)
    return rng.random(20_000) ** np.where(rng.random(20_000) < 0.3 * covariate, 8, 1), covariate


@pytest.mark.parametrize("folds", [2, 5])
def test_it_finds_more_than_by_and_less_than_bh(study, folds):
    by, reshaped, bh = (
        ihw(*study, procedure=name, folds=folds, tv=10) for name in ("by", "reshaped", "bh")
    )
    assert 1.2 * by.discoveries < reshaped.discoveries < bh.discoveries
    table = reshaped.to_frame()
    np.testing.assert_array_equal(table.rejected, table.pvalue <= table.threshold)
    assert "not peer-reviewed" in reshaped.guarantee


def test_a_folds_pvalues_never_reach_its_weights(study):
    pvalues, covariate = study
    folds = np.arange(len(pvalues)) % 3
    before, after = (
        ihw(p, covariate, procedure="reshaped", folds=folds).weights
        for p in (pvalues, np.where(folds == 0, pvalues[::-1], pvalues))
    )
    np.testing.assert_array_equal(before[folds == 0], after[folds == 0])
    assert (before[folds == 1] != after[folds == 1]).any()


@pytest.mark.parametrize(
    ("pvalues", "found"), [([], 0), ([0.0], 1), ([1.0] * 9, 0), ([0.0] * 9, 9)]
)
def test_thin_input(pvalues, found):
    assert ihw(pvalues, range(len(pvalues)), procedure="reshaped").discoveries == found
