"""Our own estimate of each row of the reference table."""

import zlib
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ihw_qtl.arrays import Bools
from validation.paper import models
from validation.paper.methods import METHODS, Method

# Each simulation's model and number of replicates. Under the null a replicate gives only 0 or 1.
SIMULATIONS: dict[str, tuple[Callable[[np.random.Generator, float], models.Study], int]] = {
    "gbh_global_null": (models.gbh_global_null, 4000),
    "grouped_null": (models.grouped_null, 2000),
    "grouped_signal": (models.grouped_signal, 200),
    "continuous": (models.continuous, 60),
    "superuniform": (models.superuniform, 60),
    "two_sample": (models.two_sample, 200),
}
MEASURED = ["replicates", "fdr", "fdr_se", "power", "power_se"]


def generator(seed: int, name: str) -> np.random.Generator:
    """One stream per setting, so that a subset of the rows sees the same studies as a full run."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def measure(
    reference: pd.DataFrame,
    seed: int,
    replicates: int | None = None,
    methods: Mapping[str, Method] = METHODS,
) -> pd.DataFrame:
    """The reference's rows, with our figures in columns that start with `our_`."""
    measured = {}
    for (name, value, alpha), rows in reference.groupby(["simulation", "value", "alpha"]):
        model, default = SIMULATIONS[name]
        count, rng = replicates or default, generator(seed, f"{name} {value:g}")
        outcomes = np.empty((len(rows), 2, count))
        for replicate in range(count):
            study, fold_seed = model(rng, value), int(rng.integers(2**32))
            for row, method in enumerate(rows["method"]):
                rejected = methods[method](study, alpha, fold_seed)
                outcomes[row, :, replicate] = _fdp_and_power(rejected, study.alternative)
        for label, (fdp, power) in zip(rows.index, outcomes, strict=True):
            measured[label] = [count, *mean_and_error(fdp), *mean_and_error(power)]
    ours = pd.DataFrame.from_dict(measured, orient="index", columns=MEASURED)
    return reference.join(ours.add_prefix("our_"))


def mean_and_error(values: np.ndarray) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))


def _fdp_and_power(rejected: Bools, alternative: Bools) -> tuple[float, float]:
    found, true = int(np.count_nonzero(rejected)), int(np.count_nonzero(rejected & alternative))
    return (found - true) / max(found, 1), true / max(int(np.count_nonzero(alternative)), 1)
