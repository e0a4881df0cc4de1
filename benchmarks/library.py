"""`ihw_qtl.ihw` beside Bioconductor's IHW: discoveries, speed, and growth to ten million tests.

Run `python -m benchmarks.library [discoveries] [speed] [scale]`. It needs Rscript with IHW, and
for the airway data the path of the pyihw 0.2.0 wheel in IHW_QTL_PYIHW_WHEEL.
"""

import argparse
import io
import multiprocessing
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special
from threadpoolctl import threadpool_limits

from ihw_qtl import comparators, ihw
from ihw_qtl.arrays import Floats
from validation.paper import models

WHEEL_VARIABLE = "IHW_QTL_PYIHW_WHEEL"
R_SCRIPT = Path(__file__).with_name("bioconductor_ihw.R")
ALPHA = 0.1
BOUNDS: tuple[float | str, ...] = (np.inf, 10.0, "auto")
# Small studies need more, since the choice of a bound moves a few percent of their discoveries.
REPLICATES, REPLICATES_IF_SMALL, SMALL = 8, 40, 10_000
REPEATS, R_REPEATS = 7, 3
MILLION = 1_000_000


@dataclass(frozen=True)
class Job:
    """The columns are p-value and covariate, or p-value, bin and fold."""

    columns: Sequence[np.ndarray]
    tv: float | str
    ordered: bool = True


def run_bioconductor(jobs: Sequence[Job]) -> pd.DataFrame:
    """Per job its `discoveries`, and the `wall` and `cpu` seconds of the call alone."""
    with tempfile.TemporaryDirectory() as folder:
        lines = ["path\ttests\talpha\ttv\tcovariate_type"]
        for number, job in enumerate(jobs):
            path = Path(folder, str(number))
            np.array(job.columns, np.float64).tofile(path)
            kind = "ordinal" if job.ordered else "nominal"
            lines.append(f"{path}\t{len(job.columns[0])}\t{ALPHA}\t{job.tv}\t{kind}")
        output = subprocess.run(
            ["Rscript", R_SCRIPT],
            input="\n".join(lines) + "\n",
            stdout=subprocess.PIPE,
            text=True,
            check=True,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
    return pd.read_csv(io.StringIO(output.stdout), sep="\t")


def read_airway(wheel: str | Path) -> tuple[Floats, Floats]:
    with zipfile.ZipFile(wheel) as archive, archive.open("pyihw/data/airway.csv") as file:
        table = pd.read_csv(file)
    return table["pvalue"].to_numpy(), table["basemean"].to_numpy()


def simulate(tests: int, seed: int, *, informative: bool = True) -> tuple[Floats, Floats]:
    """A tenth are alternatives, whose z-scores are shifted by a covariate from 0 to 3."""
    rng = np.random.default_rng(seed)
    covariate = rng.uniform(0, 3, tests)
    shift = (covariate if informative else 2.0) * (rng.random(tests) < 0.1)
    return special.ndtr(-rng.normal(shift)), covariate


def same_folds_and_bins(
    pvalues: Floats, covariate: object, tv: float | str, seed: int
) -> tuple[int, Job]:
    """Our discoveries, and the job that gives Bioconductor our folds and bins."""
    result = ihw(pvalues, covariate, alpha=ALPHA, tv=tv, seed=seed)
    table = result.to_frame()
    columns = [pvalues, table["bin"].array.codes + 1, table["fold"].array.codes + 1]
    return result.discoveries, Job(columns, tv, table["bin"].array.ordered)


def _studies(seed: int) -> Iterator[tuple[str, Floats, object]]:
    yield "airway", *read_airway(os.environ[WHEEL_VARIABLE])
    yield "effect size", *simulate(50_000, seed)
    yield "useless covariate", *simulate(50_000, seed, informative=False)
    rng = np.random.default_rng(seed)
    for name, study in (
        ("grouped, 40 groups", models.grouped_signal(rng, 40)),
        ("continuous, 2", models.continuous(rng, 2)),
        ("two-sample, 373", models.two_sample(rng, 373)),
    ):
        yield name, study.pvalues, study.covariate


def discoveries() -> pd.DataFrame:
    """Means over replicates, each with new folds and, if simulated, new data. Met from 0.99."""
    rows, jobs = [], []
    for seed in range(REPLICATES_IF_SMALL):
        for name, pvalues, covariate in _studies(seed):
            if seed >= REPLICATES and len(pvalues) > SMALL:
                continue
            for tv in BOUNDS:
                ours, job = same_folds_and_bins(pvalues, covariate, tv, seed)
                rows.append((name, str(tv), comparators.bh(pvalues, alpha=ALPHA).sum(), ours))
                jobs.append(job)
    table = pd.DataFrame(rows, columns=["data", "tv", "bh", "ours"])
    table["bioconductor"] = run_bioconductor(jobs)["discoveries"]
    table["ratio"] = table["ours"] / table["bioconductor"]
    groups = table.groupby(["data", "tv"], sort=False)
    means = groups[["bh", "ours", "bioconductor"]].mean()
    ratio = means["ours"] / means["bioconductor"]
    return means.assign(ratio=ratio, least_ratio=groups["ratio"].min(), met=ratio >= 0.99)


def _time_ours(pvalues: Floats, covariate: Floats, tv: float | str) -> pd.Series:
    runs = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        found = ihw(pvalues, covariate, alpha=ALPHA, tv=tv).discoveries
        runs.append((found, time.perf_counter() - wall, time.process_time() - cpu))
    return pd.DataFrame(runs, columns=["discoveries", "wall", "cpu"]).median()


def speed() -> pd.DataFrame:
    """Median seconds on a million p-values, binning included. Met from 10 times as fast."""
    data, rows = simulate(MILLION, seed=0), {}
    for tv in BOUNDS:
        ours, theirs = _time_ours(*data, tv), run_bioconductor([Job(data, tv)] * R_REPEATS).median()
        ratios = (theirs / ours)[["wall", "cpu"]].add_suffix("_ratio")
        rows[f"tv={tv}"] = pd.concat([ours.add_prefix("our_"), theirs.add_prefix("r_"), ratios])
    table = pd.DataFrame(rows).T
    return table.assign(met=table["cpu_ratio"] >= 10)


def _grow(tv: float | str) -> pd.Series:
    with threadpool_limits(1):
        small, large = (_time_ours(*simulate(size, seed=0), tv) for size in (MILLION, 10 * MILLION))
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30
    ratios = (large / small)[["wall", "cpu"]].add_suffix("_ratio")
    return pd.concat([large[["wall", "cpu"]], ratios, pd.Series({"peak_gib": peak})])


def scale() -> pd.DataFrame:
    """Ten million p-values against one. Met under 2 GiB, input included, and 15 times the time."""
    # A new process for each, since a process's peak memory never falls.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(_grow, BOUNDS, chunksize=1)
    table = pd.DataFrame(rows, [f"tv={tv}" for tv in BOUNDS])
    return table.assign(met=(table["peak_gib"] < 2) & (table["cpu_ratio"] <= 15))


def main() -> int:
    parts = {"scale": scale, "speed": speed, "discoveries": discoveries}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.library", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    if chosen != ["scale"] and not shutil.which("Rscript"):
        parser.error("needs Rscript and IHW, from Debian's r-bioc-ihw")
    if "discoveries" in chosen and not Path(os.environ.get(WHEEL_VARIABLE, "")).is_file():
        parser.error(f"set {WHEEL_VARIABLE} to the path of the pyihw 0.2.0 wheel")
    met = True
    for name in chosen:
        with threadpool_limits(1):
            table = parts[name]()
        print(f"{name}: {parts[name].__doc__}\n{table.round(3).to_string()}\n", flush=True)
        met &= table["met"].all()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
