"""Boxes, points and signed distances, as every kind of structure uses them."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Axis = Literal["z", "y", "x"]
# Counts and lengths are in the order of a voxel image: z (the flow), y, x.
Shape = tuple[int, int, int]
Lengths = tuple[float, float, float]
# From points (x, y, z), one a row, to about their distance from the wall; positive in the solid.
SignedDistance = Callable[[np.ndarray], np.ndarray]


def box_size(shape: Shape, voxel_m: float) -> Lengths:
    """Return the edges of a box of voxels."""
    return shape[0] * voxel_m, shape[1] * voxel_m, shape[2] * voxel_m


def box_corner(size: ArrayLike) -> np.ndarray:
    """Return the lowest corner of a box (x, y, z) that starts at z = 0, round the z axis."""
    return np.multiply(size, [-0.5, -0.5, 0])


def in_chunks(distance: SignedDistance, points: np.ndarray) -> np.ndarray:
    """Evaluate a distance at a few points at a time, to bound its memory."""
    return np.concatenate([*map(distance, np.array_split(points, len(points) // 200_000 + 1))])


def even_points(count: int, dimensions: int) -> np.ndarray:
    """Points that fill the unit square or cube evenly, and are in step with no grid."""
    # The root of x^(dimensions + 1) = x + 1, which generalises the golden ratio.
    root = {2: 1.3247179572447460, 3: 1.2207440846057596}[dimensions]
    return np.arange(1, count + 1)[:, None] * root ** -np.arange(1.0, dimensions + 1) % 1
