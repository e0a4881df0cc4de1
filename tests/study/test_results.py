"""The whole study, against brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ihw_qtl.serial import SerialRun
from ihw_qtl.simulation.settings import Simulation
from ihw_qtl.simulation.study import simulate_study
from tests import brute_force
from tests.studies import PAIR, assert_same_pairs, make_study, merged, run


@pytest.mark.parametrize("window", [None, 400_000])
@pytest.mark.parametrize("model", ["linear", "anova", "interaction"])
def test_every_pair_equals_brute_force(study, tmp_path, model, window):
    study.dosages[::4, :3] = np.nan
    study.dosages[5] = np.r_[np.ones(5), np.zeros(45)]  # MAF right on the limit
    study.dosages[6] = np.r_[np.ones(4), np.zeros(46)]
    scan = {
        "model": model,
        "window": window,
        "max_p": 1,
        "interaction": "c1" if model == "interaction" else None,
    }
    results = run(study.write(tmp_path), scan=scan)
    expected = brute_force.all_pairs(study, window, model=model, interaction=study.covariates[1])
    columns = ["distance", "af", "pval_nominal", *["slope"] * (model != "anova")]
    assert_same_pairs(results.pairs, expected, columns, rtol=1e-7)
    assert results.summary["tests"] == len(expected)
    assert results.dropped("variants") == {"MAF below the limit": 1}


def test_auto_stores_by_distance(study, clean):
    pairs = brute_force.all_pairs(study)
    assert_same_pairs(
        clean.pairs, pairs[pairs.pval_nominal <= np.where(pairs.distance <= 1e6, 0.01, 1e-4)]
    )


def test_standard_errors_give_the_pvalues(clean):
    pairs = clean.pairs
    np.testing.assert_allclose(
        2 * stats.t.sf(abs(pairs.slope / pairs.slope_se), 46), pairs.pval_nominal
    )
    np.testing.assert_allclose(10**-pairs.neg_log10_p, pairs.pval_nominal)


@pytest.mark.parametrize("procedure", ["by", "bh", "bonferroni", "reshaped"])
@pytest.mark.parametrize("seed", range(3))
def test_discoveries_are_those_of_the_definition(tmp_path, seed, procedure):
    study, alpha = make_study(seed, chromosomes="123", samples=25, genes=14), 0.2
    results = run(
        study.write(tmp_path), scan={"max_p": 1}, test={"procedure": procedure, "alpha": alpha}
    )
    weights, pairs, found = results.weights, results.pairs, results.discoveries
    for _, fold in weights.groupby("fold"):
        assert np.average(fold.weight, weights=fold.tests) == pytest.approx(1, rel=1e-12)
    pairs = pairs.merge(weights, left_on="chrom", right_on="fold").query(
        "distance_min <= distance <= distance_max"
    )
    p, w, m = pairs.pval_nominal.to_numpy(), pairs.weight.to_numpy(), len(pairs)
    assert m == results.summary["tests"] == weights.tests.sum() == weights.stored.sum()

    def reject(weights):
        if procedure == "bonferroni":
            return p <= alpha * weights / m
        level = alpha if procedure == "bh" else alpha / (1 / np.arange(1, m + 1)).sum()
        return brute_force.step_up(p, lambda count: level * weights * count / m)

    rejected = p <= pairs.threshold if procedure == "reshaped" else reject(w)
    np.testing.assert_array_equal(rejected, p <= pairs.threshold)
    assert_same_pairs(found, pairs[rejected], ["weight", "bin"])
    assert found.pval_adjusted.max() <= alpha
    assert results.summary["discoveries"] == len(found) == weights.discoveries.sum()
    assert results.summary["unweighted_discoveries"] == reject(1).sum()
    assert found.unweighted_discovery.sum() == (rejected & reject(1)).sum()
    assert results.warned("LD voids") == (procedure == "bh")
    if procedure in ("by", "bh"):
        adjusted = stats.false_discovery_control(np.minimum(p / w, 1), method=procedure)
        assert_same_pairs(
            found, pairs.assign(pval_adjusted=adjusted)[adjusted <= alpha], ["pval_adjusted"]
        )


@pytest.mark.parametrize("chromosomes", ["12", "12345"])
@pytest.mark.parametrize("procedure", ["by", "reshaped"])
def test_a_folds_pvalues_never_reach_its_weights(tmp_path, procedure, chromosomes):
    study = make_study(chromosomes=chromosomes, genes=20)
    study.sites["pos"] *= 12
    study.genes[["start", "end"]] *= 12
    settings = {"weights": {"tv": "auto", "maf_bins": [0.35]}, "test": {"procedure": procedure}}
    before = run(study.write(tmp_path / "a"), **settings)
    study.values[study.genes.chrom == "1"] = np.random.default_rng(1).normal(size=(20, 50))
    after = run(study.write(tmp_path / "b"), **settings)

    def learned(results, fold):
        return (results.folder / "work" / "weights" / f"{fold}.arrow").read_bytes()

    assert learned(before, "1") == learned(after, "1")
    assert learned(before, "2") != learned(after, "2")


def test_a_single_fold_runs_unweighted_and_says_why(tmp_path):
    results = run(make_study(chromosomes="1").write(tmp_path))
    assert (results.weights.weight == 1).all()
    assert results.summary["discoveries"] == results.summary["unweighted_discoveries"] > 0
    assert results.warned("single fold") and results.warned("weights.folds")


def test_regions_as_folds_test_pairs_within_one_region(study, tmp_path):
    cut = int(study.sites.pos[14])
    (tmp_path / "folds.bed").write_text(
        f"chr1\t0\t{cut}\tleft\nchr1\t{cut}\t2800000\tright\nchr2\t0\t{cut}\tleft\n"
    )
    results = run(
        study.write(tmp_path), scan={"max_p": 1}, weights={"folds": str(tmp_path / "folds.bed")}
    )
    pairs = brute_force.all_pairs(study)
    tss = pairs.phenotype_id.map(study.genes.set_index("id").start + 1)
    left = (pairs.pos <= cut) & (tss <= cut)
    right = (
        (pairs.chrom == "1")
        & pairs.pos.between(cut + 1, 2_800_000)
        & tss.between(cut + 1, 2_800_000)
    )
    assert_same_pairs(results.pairs, pairs[left | right])
    assert results.weights.groupby("fold").tests.sum().to_dict() == {
        "left": left.sum(),
        "right": right.sum(),
    }


def test_distance_to_the_strand_aware_tss(study, tmp_path):
    table = study.phenotype_table()
    table.insert(4, "gid", ".")
    table.insert(5, "strand", ["+", "-"] * 6)
    config = study.write(tmp_path, phenotypes=table.to_csv(sep="\t", index=False))
    study.genes["end"] = np.where(table.strand == "-", table.end, table.start + 1)
    study.genes["start"] = study.genes.end - 1
    assert_same_pairs(
        run(config, scan={"distance": "tss", "max_p": 1}).pairs, brute_force.all_pairs(study)
    )


def test_inverse_normal_transform(study, tmp_path):
    study.values = study.values.round(1)  # with ties
    results = run(study.write(tmp_path), scan={"transform": "inverse-normal", "max_p": 1})
    study.values = stats.norm.ppf(pd.DataFrame(study.values).rank(axis=1).to_numpy() / 51)
    assert_same_pairs(results.pairs, brute_force.all_pairs(study), rtol=1e-7)


def test_no_stored_pair_and_one_bin_are_ordinary(study, tmp_path):
    results = run(study.write(tmp_path), scan={"max_p": 1e-200}, weights={"bins": [], "tv": "auto"})
    assert (results.summary["tests"], results.summary["discoveries"]) == (360, 0)
    assert results.weights.weight.tolist() == [1, 1]
    assert " ".join(results.discoveries) == (
        "phenotype_id variant_id chrom pos ref alt af distance slope slope_se pval_nominal "
        "neg_log10_p fold bin weight pval_adjusted unweighted_discovery"
    )
    assert " ".join(results.weights) == (
        "fold bin distance_min distance_max tests stored weight threshold discoveries"
    )


def test_chunks_threads_and_screen_change_no_byte(tmp_path, monkeypatch):
    config = simulate_study(tmp_path, Simulation(chromosomes=2, variants=7000, phenotypes=60))
    config |= {"output": str(tmp_path / "whole"), "phenotype_test": {"permutations": 100}}
    whole = run(config)
    monkeypatch.setattr("ihw_qtl.steps.scan._WORTH_COMPILING", 0)
    monkeypatch.setattr("ihw_qtl.store.plan.Plan.permutation_chunks", lambda *_: 3)
    step = SerialRun._step

    def on_threads(self, name, *files, **arguments):
        threads = {"threads": 3} if name in ("scan", "assess_phenotypes") else {}
        step(self, name, *files, **arguments, **threads)

    monkeypatch.setattr(SerialRun, "_step", on_threads)
    split = run(merged(config, output=str(tmp_path / "split"), scan={"chunk_tests": 400_000}))
    assert '"first": 2048' in (split.folder / "work" / "plan.json").read_text()
    assert split.table_bytes() == whole.table_bytes()


def test_an_informative_annotation_gains_and_a_random_one_does_not_lose(tmp_path):
    settings = Simulation(
        variants=12_000, phenotypes=2400, ld_length=10_000, annotated_qtls=1, effect=0.5
    )
    config = simulate_study(tmp_path, settings) | {"output": str(tmp_path / "results")}
    informative = tmp_path / "annotation.bed"
    starts = np.random.default_rng(0).choice(1000, 200, replace=False) * 20_000
    (tmp_path / "random.bed").write_text(
        "".join(f"{c}\t{s}\t{s + 20_000}\n" for c in "1234" for s in starts)
    )
    plain, gaining, random = (
        run(
            config, scan={"window": 500_000}, weights={"annotations": list(map(str, files))}
        ).summary
        for files in ([], [informative], [tmp_path / "random.bed"])
    )
    assert plain["tests"] == gaining["tests"] == random["tests"]
    assert gaining["discoveries"] > 1.05 * plain["discoveries"]
    assert random["discoveries"] > 0.98 * plain["discoveries"]


def test_simulation_is_seeded_and_its_truth_is_found(tmp_path):
    settings = Simulation(variants=4000, phenotypes=200, effect=1, ld_length=200_000)
    config = simulate_study(tmp_path / "a", settings)
    simulate_study(tmp_path / "b", settings)
    for name in ("genotypes.vcf.gz", "phenotypes.bed.gz", "covariates.tsv", "truth.tsv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    truth = pd.read_csv(tmp_path / "a" / "truth.tsv", sep="\t")
    found = run(config, output=str(tmp_path / "results")).discoveries
    causal = found.merge(truth, on=PAIR)
    assert len(found) > 2 * len(causal) > len(truth)  # LD brings the neighbours along
    assert np.abs((causal.slope_x - causal.slope_y) / causal.slope_se).max() < 4
    linked = found.merge(truth, on="phenotype_id").query("ld_first <= pos_x <= ld_last")
    assert len(linked) > 0.98 * len(found)
