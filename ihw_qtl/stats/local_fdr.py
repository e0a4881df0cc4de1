"""The local fdr procedure: reject the most tests whose mean local fdr is at most α."""

import numpy as np

from ihw_qtl.arrays import Floats


def local_fdr_cutoff(local_fdr: Floats, alpha: float) -> float:
    """The largest local fdr that is rejected; -∞ when none is."""
    rising = np.sort(local_fdr)
    affordable = np.cumsum(rising) <= alpha * np.arange(1, len(rising) + 1)
    return float(rising[affordable].max(initial=-np.inf))
