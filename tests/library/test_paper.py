"""A quick subset of `python -m validation.paper`, and proof that its rule can fail."""

import numpy as np
import pandas as pd
import pytest

from ihw_qtl.library import cross_weighting
from ihw_qtl.stats.storey import gbh_weights
from ihw_qtl.stats.tally import Evidence
from ihw_qtl.stats.weights import normalise
from tests.outside import shared
from validation.paper.__main__ import main
from validation.paper.counterexamples import COUNTEREXAMPLES, run_counterexample
from validation.paper.judging import judge
from validation.paper.replicates import measure


def reference(query):
    return pd.read_csv(shared("reference/paper_simulations.tsv"), sep="\t").query(query)


@pytest.mark.parametrize(
    ("query", "replicates"),
    [
        ("simulation == 'gbh_global_null' and value == 1000", 600),
        ("simulation == 'grouped_null' and value == 40", 100),
        ("simulation == 'grouped_signal' and value == 20", 20),
        ("simulation == 'grouped_signal' and value == 2 and method == 'Clfdr'", 100),
        ("simulation == 'continuous' and value == 3", 6),
        ("simulation == 'superuniform' and value == 0.1 and method == 'AdaPT'", 15),
        ("simulation == 'two_sample' and value == 864", 10),
    ],
)
def test_published_rows_are_met(query, replicates):
    table = judge(measure(reference(query), seed=0, replicates=replicates))
    assert len(table)
    assert (table["verdict"] != "missed").all(), table.to_string()


def leak_into_grenander(monkeypatch):
    honest = cross_weighting._evidence_by_fold

    def leaking(pvalues, layout):
        return [Evidence.pool(honest(pvalues, layout))] * layout.shape[0]

    monkeypatch.setattr(cross_weighting, "_evidence_by_fold", leaking)


def leak_into_gbh(monkeypatch):
    def leaking(pvalues, layout, tau):
        above, tests = layout.count(pvalues > tau).sum(axis=0), layout.tests.sum(axis=0)
        return cross_weighting.Learned(normalise(gbh_weights(above, tests, tau)[layout.bins.index]))

    monkeypatch.setattr(cross_weighting, "_gbh", leaking)


@pytest.mark.parametrize(
    ("leak", "simulation", "groups", "method", "replicates"),
    [
        (leak_into_grenander, "grouped_signal", 40, "IHW-Grenander", 50),
        (leak_into_gbh, "gbh_global_null", 1000, "IHW-GBH", 1000),
    ],
)
def test_the_check_fails_once_weights_are_learned_in_fold(
    leak, simulation, groups, method, replicates, monkeypatch, tmp_path
):
    rows = reference(f"simulation == '{simulation}' and value == {groups} and method == '{method}'")
    rows.to_csv(tmp_path / "rows.tsv", sep="\t", index=False)
    arguments = ["--only", simulation, "--replicates", str(replicates), "--output", str(tmp_path)]
    arguments += ["--reference", str(tmp_path / "rows.tsv")]
    assert main(arguments) == 0
    assert (tmp_path / f"{simulation}.png").stat().st_size > 0
    leak(monkeypatch)
    assert main(arguments) == 1
    assert pd.read_csv(tmp_path / f"{simulation}.tsv", sep="\t")["fdr_z"].item() > 4


@pytest.mark.parametrize(
    ("method", "fdr", "our_fdr", "our_power", "verdict"),
    [
        ("IHW-GBH", 0.09, 0.094, 0.9, "met"),
        ("IHW-GBH", 0.09, 0.08, 0.5, "missed"),
        ("IHW-GBH", 0.09, 0.09, 0.49, "missed"),
        ("CARS", 0.2, 0.3, 0.46, "met"),
        ("CARS", 0.2, 0.1, 0.5, "missed"),
        ("CARS", 0.09, 0.12, 0.5, "missed"),
        ("CARS", 0.09, 0.09, 0.56, "missed"),
        ("BH", 0.09, np.nan, 0.5, "missed"),
    ],
)
def test_the_rule(method, fdr, our_fdr, our_power, verdict):
    row = {"method": method, "alpha": 0.1, "fdr": fdr, "our_fdr": our_fdr}
    row |= {"power": 0.5, "our_power": our_power}
    row |= dict.fromkeys(["fdr_se", "power_se", "our_fdr_se", "our_power_se"], 0.001)
    assert judge(pd.DataFrame([row]))["verdict"].item() == verdict


# Sklar's excess is too small for a quick run.
@pytest.mark.parametrize("example", COUNTEREXAMPLES[1:], ids=lambda example: example.name)
def test_counterexamples_fail_where_ihw_holds(example):
    assert run_counterexample(example, seed=0, replicates=300)["verdict"] == "met"
