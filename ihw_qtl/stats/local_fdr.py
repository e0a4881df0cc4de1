"""The local fdr procedure: reject the most tests whose mean local fdr is at most α."""

import numpy as np

from ihw_qtl.arrays import Bools, Floats


def affordable(rising: Floats, alpha: float) -> Bools:
    """Whether the mean local fdr up to each test is at most α."""
    return np.cumsum(rising) <= alpha * np.arange(1, len(rising) + 1)


def local_fdr_cutoff(local_fdr: Floats, alpha: float) -> float:
    """The largest local fdr that is rejected; -∞ when none is."""
    rising = np.sort(local_fdr)
    return float(rising[affordable(rising, alpha)].max(initial=-np.inf))
