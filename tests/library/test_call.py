import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import false_discovery_control

from ihw_qtl import IHWResult, ihw
from ihw_qtl.stats import ranks
from tests.library.studies import LEARNERS, study


@pytest.mark.parametrize("procedure", ["bh", "by"])
def test_adjusted_pvalues_are_scipys_on_the_weighted_pvalues(procedure):
    pvalues, covariate, _ = study()
    result = ihw(pvalues, covariate, procedure=procedure, bins=5, floor=0.1)
    expected = false_discovery_control(np.minimum(pvalues / result.weights, 1), method=procedure)
    np.testing.assert_allclose(result.adjusted, expected)
    assert result.discoveries > (false_discovery_control(pvalues, method=procedure) <= 0.1).sum()


def test_k_bonferroni_rejects_under_its_fixed_threshold():
    pvalues, covariate, _ = study()
    result = ihw(pvalues, covariate, procedure="bonferroni", k=7, bins=5)
    assert result.discoveries > 0
    np.testing.assert_array_equal(result.rejected, pvalues <= 7 * 0.1 * result.weights / 3000)


def test_gbh_with_the_storey_step_is_the_papers_algorithm():
    pvalues, covariate, fold = study()
    group, expected = (covariate * 6).astype(int), np.zeros(3000)
    for own in (fold == label for label in range(4)):
        for level in range(6):
            others = pvalues[~own & (group == level)]
            null = min((1 + sum(others > 0.5)) / (len(others) * 0.5), 1)
            expected[own & (group == level)] = (1 - null) / null
        weights = expected[own] / expected[own].mean()
        share = (max(weights) + sum(weights[pvalues[own] > 0.5])) / (sum(own) * 0.5)
        expected[own] = weights / share
    result = ihw(pvalues, group.astype(str), learner="gbh", folds=fold, null_proportion=True)
    np.testing.assert_allclose(result.weights, expected)


@pytest.mark.parametrize("ordered", [True, False])
def test_tv_bounds_the_variation_of_ordered_bins_and_the_spread_of_others(ordered):
    pvalues, covariate, fold = study()
    levels = pd.Categorical((covariate * 6).astype(int), ordered=ordered)
    table = ihw(pvalues, levels, folds=fold, tv=0.7).to_frame()
    weights = table.pivot_table("weight", "fold", "bin", observed=True).to_numpy()
    np.testing.assert_allclose(np.abs(np.diff(weights) if ordered else weights - 1).sum(1), 0.7)


def test_several_covariates_are_crossed():
    pvalues, covariate, fold = study()
    table = pd.DataFrame({"x": covariate, "kind": np.where(np.arange(3000) % 2, "a", "b")})
    by_hand = pd.qcut(covariate, 3, labels=False).astype(str) + table["kind"].to_numpy(str)
    crossed = ihw(pvalues, table, bins=3, folds=fold, tv=2.0)
    assert crossed.to_frame()["bin"].nunique() == 6
    np.testing.assert_allclose(crossed.weights, ihw(pvalues, by_hand, folds=fold, tv=2.0).weights)


@pytest.mark.parametrize(
    ("covariate", "sizes"),
    [
        (np.arange(12.0), [3, 3, 3, 3]),
        (pd.date_range("2020", periods=12), [3, 3, 3, 3]),
        ([0] * 10 + [1, 2], [10, 1, 1]),
        ([0] * 7 + [1, 2, 3, 4, 5], [7, 2, 3]),
        ([-np.inf, 1, 2, 3, 4] + [np.inf] * 7, [3, 2, 7]),
    ],
)
def test_ties_share_a_bin(covariate, sizes):
    bins = ihw(np.ones(12), covariate, bins=4).to_frame()["bin"]
    assert bins.value_counts(sort=False).tolist() == sizes


@pytest.mark.parametrize("options", LEARNERS.values(), ids=LEARNERS)
def test_nan_pvalues_are_as_if_their_rows_were_absent(options):
    pvalues, covariate, _ = study(1500)
    absent = covariate < 0.3
    result = ihw(np.where(absent, np.nan, pvalues), np.where(absent, np.nan, covariate), **options)
    without = ihw(pvalues[~absent], covariate[~absent], **options)
    assert result.tests == (~absent).sum()
    assert not result.rejected[absent].any()
    for name in ("adjusted", "weights", "local_fdr"):
        np.testing.assert_array_equal(getattr(result, name)[~absent], getattr(without, name))
        assert np.isnan(getattr(result, name)[absent]).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", LEARNERS.values(), ids=LEARNERS)
@pytest.mark.parametrize(
    ("pvalues", "covariate", "discoveries"),
    [
        ([], [], 0),
        ([np.nan] * 3, [1, 2, np.nan], 0),
        ([0.01], [5], 1),
        ([0.001, 0.9], [1, 1], 1),
        ([0.01] * 60, [2] * 60, 60),
        ([1] * 60, range(60), 0),
        ([0] * 200, [0, 1] * 100, 200),
    ],
    ids=["none", "all-nan", "one", "one-bin", "ties", "ones", "zeros"],
)
def test_degenerate_studies_give_a_result(options, pvalues, covariate, discoveries):
    result = ihw(pvalues, covariate, **options)
    assert result.discoveries == discoveries
    assert len(result.to_frame()) == len(result.local_fdr) == len(pvalues)
    assert np.array_equal(np.isfinite(result.adjusted), np.isfinite(pvalues))


@pytest.mark.parametrize("types", [{}, {"dtype_backend": "numpy_nullable"}])
def test_a_saved_deseq2_table_keeps_its_gene_names(types):
    text = (
        '"","baseMean","log2FoldChange","lfcSE","stat","pvalue","padj"\n'
        '"ENSG03",708.6,-0.38,0.10,-3.79,0.000152,0.00128\n'
        '"ENSG05",0,NA,NA,NA,NA,NA\n'
        '"ENSG19",520.3,0.21,0.11,1.84,0.5653,0.7965\n'
    )
    genes = pd.read_csv(io.StringIO(text), index_col=0, **types)
    result = ihw(genes["pvalue"], genes["baseMean"])
    assert result.rejected.to_dict() == {"ENSG03": True, "ENSG05": False, "ENSG19": False}
    table = result.to_frame()
    assert table.loc["ENSG03", "adjusted"] == pytest.approx(2 * 0.000152)
    assert table.loc["ENSG05"].drop("rejected").isna().all()


@pytest.mark.parametrize("learner", ["grenander", "betamix", "cars"])
def test_local_fdr_is_near_the_truth_and_survives_pickling(learner):
    rng = np.random.default_rng(0)
    covariate = rng.integers(2, size=20_000)
    null = np.where(covariate, 0.7, 0.95)
    pvalues = rng.random(20_000) ** np.where(rng.random(20_000) < null, 1, 5)
    truth = null / (null + (1 - null) * 0.2 * pvalues**-0.8)
    result = pickle.loads(pickle.dumps(ihw(pvalues, covariate, learner=learner, tv=np.inf)))
    assert isinstance(result, IHWResult)
    assert np.abs(result.local_fdr - truth)[pvalues < 0.01].mean() < 0.07


@pytest.mark.parametrize("shape", ["number", "category", "matrix"])
def test_plots_show_each_folds_weights_and_the_boundary_between_the_decisions(shape):
    pvalues, x, fold = study()
    covariate = {"number": x, "category": x > 0.5, "matrix": np.column_stack([x, x > 0.5])}[shape]
    result = ihw(pvalues, covariate, folds=fold, bins=3, floor=0.1)
    table, figure = result.to_frame(), Figure()
    np.testing.assert_array_equal(table["rejected"], table["pvalue"] <= table["threshold"])
    weights, boundary = figure.subplots(2)
    for ax, expected in (
        (result.plot_weights(weights), table["weight"]),
        (result.plot_boundary(boundary), -np.log10(table["threshold"])),
    ):
        (line,) = (line for line in ax.lines if line.get_label() == "fold 2")
        np.testing.assert_allclose(np.sort(line.get_ydata()), np.sort(expected[fold == 2]))
    figure.savefig(io.BytesIO())


def test_a_study_of_several_blocks_gives_the_same_result(monkeypatch):
    pvalues, covariate, _ = study(60_000)
    whole = ihw(pvalues, covariate, tv=np.inf)
    monkeypatch.setattr(ranks.blocks, "__defaults__", (7000,))
    np.testing.assert_array_equal(ihw(pvalues, covariate, tv=np.inf).adjusted, whole.adjusted)


def test_importing_the_package_loads_no_numerical_library():
    code = "import sys, ihw_qtl.stats; print({'numpy', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
