"""The bins of the test per phenotype. Lead variants crowd at short range, so these double."""

import numpy as np

from ihw_qtl.arrays import Ints


def lead_edges(window: int) -> Ints:
    """Upper edges: 0, 1 kb, 2 kb, 4 kb, … and the window."""
    edges = np.append(0, 1000 * 2 ** np.arange(40))
    return np.append(edges[edges < window], window)
