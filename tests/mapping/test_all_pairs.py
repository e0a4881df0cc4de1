"""The export's shortcut, against each fit's own statistics."""

import numpy as np
import pytest
from scipy import stats

from ihw_qtl.mapping.all_pairs import pair_statistics
from ihw_qtl.mapping.covariates import covariate_basis, unit_residuals
from ihw_qtl.mapping.fit import Fit
from ihw_qtl.mapping.models import Model
from ihw_qtl.mapping.pvalues import pvalues

SAMPLES = 80


@pytest.mark.parametrize("df", [1, 29, 30, 100, 600, 500_000])
def test_the_series_gives_students_pvalues(df):
    r2 = np.append(0, np.logspace(-6, 0, 2000)[:-1])
    p, neg_log10_p = pvalues(r2, np.array(1), np.array(df))
    expected = 2 * stats.t.sf(np.sqrt(df * r2 / (1 - r2)), df)
    shown = expected > 1e-280
    np.testing.assert_allclose(p[shown], expected[shown], rtol=1e-9)
    np.testing.assert_allclose(10 ** -neg_log10_p[shown], expected[shown], rtol=1e-9)
    assert np.isfinite(neg_log10_p).all()
    assert (np.diff(neg_log10_p) > 0).all()


def test_the_series_has_all_digits_whatever_the_other_pairs_degrees_of_freedom():
    rng = np.random.default_rng(0)
    df, r2 = rng.choice([29, 30, 31, 73, 600], 5000), rng.uniform(0.001, 0.6, 5000)
    p = pvalues(r2, np.array(1), df)[0]
    np.testing.assert_allclose(p, 2 * stats.t.sf(np.sqrt(df * r2 / (1 - r2)), df), rtol=5e-13)
    np.testing.assert_array_equal(p[df == 73], pvalues(r2[df == 73], np.array(1), np.array(73))[0])


@pytest.mark.parametrize("kind", ["linear", "anova", "interaction", "two models"])
def test_every_model_gives_its_own_statistics(kind):
    rng = np.random.default_rng(0)
    dosages = rng.binomial(2, 0.4, (30, SAMPLES)).astype(float)
    covariates = np.vstack([rng.normal(size=(3, SAMPLES)), dosages[0]])
    dosages[1] = dosages[0] + 1e-5 * rng.random(SAMPLES)
    dosages[2, :7] = np.nan
    basis = covariate_basis(covariates)
    models = {
        "interaction": [Model(kind, basis, covariates[0])],
        "two models": [Model("linear", basis), Model("linear", basis[:2])],
    }.get(kind, [Model(kind, basis)])
    residuals, norms = unit_residuals(rng.normal(size=(6, SAMPLES)) + 3 * dosages[5:11], basis)
    fits = [Fit(models[row % len(models)], residuals[row], norms[row]) for row in range(6)]
    variant, row = np.nonzero(rng.random((30, 6)) < [0, 0.8, 0.8, 0, 0.8, 1])
    found = pair_statistics(fits.__getitem__, dosages, variant, row)
    for index, (v, fit) in enumerate(zip(variant, np.array(fits)[row], strict=True)):
        for name, value in fit.statistics(fit.model.directions(dosages), np.array([v])).items():
            np.testing.assert_allclose(found[name][index], value[0], rtol=1e-8, err_msg=name)
