"""Genotypes in independent blocks of LD."""

from collections.abc import Iterator

import numpy as np

from ihw_qtl.arrays import Ints

_CALLS_AT_ONCE = 2**21
_LINEAGES = 3  # per block; variants of one lineage are nested, and some are identical
_FREQUENCIES = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.5])
_LEAST_MAF = 0.05


def simulate_calls(
    generator: np.random.Generator, blocks: Ints, samples: int
) -> Iterator[tuple[int, Ints]]:
    """Runs of variants × samples × 2 haplotypes, each with the index of its first variant.

    In each block a haplotype has a place on a circle, and a variant's carriers are an arc of it.
    Half of the variants are blurred by moving the haplotypes a little.
    """
    first = 0
    while first < len(blocks):
        last = min(first + max(_CALLS_AT_ONCE // samples, 1), len(blocks)) - 1
        stop = int(np.searchsorted(blocks, blocks[last], side="right"))
        block = np.unique(blocks[first:stop], return_inverse=True)[1]
        places = generator.integers(256, size=(block[-1] + 1, samples, 2), dtype=np.uint8)
        anchors = generator.integers(256, size=(block[-1] + 1, _LINEAGES), dtype=np.uint8)
        calls = np.zeros((len(block), samples, 2), bool)
        rows = np.arange(len(block))
        while len(rows):
            anchor = anchors[block[rows], generator.integers(_LINEAGES, size=len(rows))]
            blur = generator.integers(32, size=(len(rows), samples, 2), dtype=np.uint8)
            blur *= generator.integers(2, size=(len(rows), 1, 1), dtype=np.uint8)
            arc = (256 * generator.choice(_FREQUENCIES, len(rows))).astype(np.uint8)
            calls[rows] = places[block[rows]] + anchor[:, None, None] + blur < arc[:, None, None]
            af = calls[rows].mean(axis=(1, 2))
            rows = rows[np.minimum(af, 1 - af) < _LEAST_MAF]
            anchors[block[rows]] += 1  # a small sample may have no haplotype on any of the arcs
        yield first, calls.view(np.uint8)
        first = stop
