"""Damaged files give a result or a clear error, and never any other exception."""

import gzip
import os
from pathlib import Path

import numpy as np
import pytest

from ihw_qtl.errors import InputError
from tests import brute_force
from tests.studies import make_study, merged, run

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 30))
PIECES = [
    *(b"\t", b"\n", b"\r", b" ", b",", b";", b":", b"/", b"|", b'"', b"#", b"-", b".", b"\0"),
    *(b"\xff", b"\xc3\xa9", b"NA", b"inf", b"1e999", b"9" * 25, b"0", b"\n\n", b"\t\t"),
]


def damage(content, rng):
    for _ in range(rng.integers(1, 4)):
        # Half of the damage falls near the top, where the layout is decided.
        at = rng.integers(min(len(content), rng.choice([400, len(content)])) + 1)
        piece, choice = PIECES[rng.integers(len(PIECES))], rng.integers(12)
        lines = content.split(b"\n")
        if choice == 0:
            content = content[:at]
        elif choice == 1:
            content = b"\n".join(lines[1:])
        elif choice == 2:
            content = b"\n".join(np.array(lines, object)[rng.integers(len(lines), size=len(lines))])
        elif choice < 6:
            cells = lines[row := rng.integers(len(lines))].split(b"\t")
            cells[rng.integers(min(len(cells), 11))] = piece
            content = b"\n".join([*lines[:row], b"\t".join(cells), *lines[row + 1 :]])
        else:
            content = content[:at] + piece + content[at + rng.choice([0, 1, 7]) :]
    return content


@pytest.fixture(scope="module")
def files():
    study = make_study(samples=14, variants=8, genes=3)
    pairs = brute_force.all_pairs(study)
    offsets = pairs[["phenotype_id", "variant_id", "distance", "pval_nominal", "slope"]]
    return study, {
        "genotypes": study.vcf(),
        "dosages": study.vcf(lambda d: f"0/1:{d:.2f}", "GT:DS"),
        "phenotypes": study.phenotype_table().to_csv(sep="\t", index=False),
        "covariates": study.covariate_table().to_csv(sep="\t"),
        "samples": "\n".join(study.samples),
        "folds": "1\t0\t1500000\n1\t1500000\t4000000\n2\t0\t4000000\n",
        "annotation": "1\t0\t1500000\n2\t10\t900000\n",
        "groups": "gene0\tg\ngene1\tg\n",
        "table": pairs.to_csv(sep="\t", index=False),
        "cut": pairs.query("pval_nominal < 0.3").to_csv(sep="\t", index=False),
        "fastqtl": offsets.to_csv(sep=" ", index=False, header=False),
        "positions": study.sites[["id", "chrom", "pos"]].to_csv(sep="\t", index=False),
        "counts": "fold\tbin\ttests\n1\t1\t500\n2\t1\t500\n",
        "parquet": pairs.to_parquet(),
        "gzip": gzip.compress(study.vcf().encode()),
    }


def config_for(kind, paths):
    base = {key: paths[key] for key in ("genotypes", "phenotypes", "covariates", "output")}
    cut = {"path": paths["cut"], "max_p": 0.3}
    changes = {
        "dosages": {"genotypes": paths["dosages"]},
        "gzip": {"genotypes": paths["gzip"]},
        "samples": {"samples": paths["samples"]},
        "folds": {"weights": {"folds": paths["folds"]}},
        "annotation": {"weights": {"annotations": [paths["annotation"]]}},
        "groups": {"phenotype_test": {"groups": paths["groups"], "permutations": 10}},
        "table": {"associations": paths["table"], "genotypes": None, "phenotypes": None},
        "parquet": {"associations": paths["parquet"]},
        "fastqtl": {"associations": paths["fastqtl"], "genotypes": None},
        "cut": {"associations": cut},
        "positions": {"associations": cut | {"variant_positions": paths["positions"]}},
        "counts": {"associations": cut | {"counts": paths["counts"]}, "weights": {"bins": []}},
    }
    return merged(base, **changes.get(kind, {}))


KINDS = [
    *("genotypes", "dosages", "gzip", "phenotypes", "covariates", "samples", "folds"),
    *("annotation", "groups", "table", "parquet", "fastqtl", "cut", "positions", "counts"),
]


@pytest.mark.parametrize("kind", KINDS)
def test_fuzz(files, tmp_path, kind):
    study, texts = files
    paths = study.write(tmp_path, **texts)
    config, path = config_for(kind, paths), Path(paths[kind])
    assert run(config).summary["tests"] > 0
    whole, refusals = path.read_bytes(), 0
    for seed in range(ROUNDS):
        path.write_bytes(damage(whole, np.random.default_rng(seed)))
        try:
            assert run(config).summary["tests"] > 0
        except InputError as error:
            assert len(str(error)) < 1000
            refusals += 1
    assert refusals
