"""Gaussian kernel density estimates on a grid, in time linear in the number of points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy import ndimage

from ihw_qtl.arrays import Floats

NODES_PER_BANDWIDTH = 5
MOST_NODES = 1000
# In bandwidths. Further from every point than this, the estimate is 0.
KERNEL_REACH = 6


@dataclass(frozen=True)
class KernelDensity:
    """A density in one or more dimensions, as its values on a regular grid."""

    origin: Floats
    step: Floats
    values: Floats

    @classmethod
    def of(cls, coordinates: Sequence[Floats], bandwidths: Sequence[float]) -> Self:
        points, bandwidth = np.array(coordinates), np.array(bandwidths)
        origin = points.min(axis=1) - KERNEL_REACH * bandwidth
        extent = points.max(axis=1) + KERNEL_REACH * bandwidth - origin
        step = np.maximum(bandwidth / NODES_PER_BANDWIDTH, extent / MOST_NODES)
        shape = tuple((extent / step).astype(int) + 2)
        mass = _share_among_nodes((points - origin[:, None]) / step[:, None], shape)
        smooth = ndimage.gaussian_filter(
            mass, bandwidth / step, mode="constant", truncate=KERNEL_REACH
        )
        return cls(origin, step, smooth / (points.shape[1] * step.prod()))

    def __call__(self, *coordinates: Floats) -> Floats:
        position = [
            (values - origin) / step
            for values, origin, step in zip(
                np.broadcast_arrays(*coordinates), self.origin, self.step, strict=True
            )
        ]
        return ndimage.map_coordinates(self.values, position, order=1)


def robust_spread(values: Floats) -> float:
    """The standard deviation, or the interquartile range's estimate of it where that is less."""
    low, high = np.quantile(values, [0.25, 0.75])
    spreads = [spread for spread in (values.std(), (high - low) / 1.349) if spread > 0]
    return float(min(spreads, default=1.0))


def silverman_density(values: Floats) -> KernelDensity:
    return KernelDensity.of([values], [0.9 * robust_spread(values) * len(values) ** -0.2])


def _share_among_nodes(position: Floats, shape: tuple[int, ...]) -> Floats:
    """Linear binning: each point is shared among the corners of its cell."""
    node = position.astype(np.intp)
    fraction = position - node
    mass = np.zeros(np.prod(shape))
    for corner in product((0, 1), repeat=len(shape)):
        offset = np.array(corner)[:, None]
        share = np.where(offset, fraction, 1 - fraction).prod(axis=0)
        mass += np.bincount(np.ravel_multi_index(tuple(node + offset), shape), share, len(mass))
    return mass.reshape(shape)
