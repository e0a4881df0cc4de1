"""Permutations of the samples, and a residualised phenotype under them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.mapping.kernels.shuffle_kernel import compile_shuffle_kernel

_PERMUTED_AT_ONCE, _MOST_DRAWN = 1024, 2**15


class Shuffler:
    """The permutations of a new generator's `permuted`, however many are asked for at a time."""

    def __init__(self, generator: np.random.Generator, samples: int) -> None:
        self._generator, self._samples = generator, samples
        self._draws = np.zeros(0, np.uint32)

    def orders(self, count: int) -> Iterator[Ints]:
        for done in range(0, count, _PERMUTED_AT_ONCE):
            orders = np.empty((min(_PERMUTED_AT_ONCE, count - done), self._samples), np.int64)
            orders[:] = np.arange(self._samples)
            yield self._shuffled(orders)

    def _shuffled(self, orders: Ints) -> Ints:
        if self._samples < 2 or not (kernel := compile_shuffle_kernel()):
            return self._generator.permuted(orders, axis=1, out=orders)
        state = np.array([0, self._samples - 1, 0], np.int64)
        while state[0] < len(orders):
            if not len(self._draws):
                # Each word is two draws, and a place takes about 1.4 of them.
                words = min(int(0.75 * orders[state[0] :].size), _MOST_DRAWN)
                self._draws = self._generator.bit_generator.random_raw(words).view(np.uint32)
            arrays = (array.ctypes.data for array in (orders, self._draws, state))
            kernel(*arrays, len(orders), self._samples - 1, len(self._draws))
            self._draws = self._draws[state[2] :]
        return orders


@dataclass(frozen=True)
class Permuted:
    residual: Floats  # of length 1
    orders: Ints
    values: Floats  # permutations × samples, in float32
    # After a second residualisation. The variants' directions are orthogonal to the covariates,
    # so it changes nothing else.
    lengths: Floats

    @classmethod
    def of(cls, residual: Floats, orders: Ints, basis: Floats) -> "Permuted":
        values = residual.astype(np.float32).take(orders)
        explained = np.square(values @ basis.T.astype(np.float32)).sum(axis=1)
        return cls(residual, orders, values, np.sqrt(np.maximum(1 - explained, 1e-6)))
