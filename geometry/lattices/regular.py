"""Unit cells of the regular lattices, with exact volumes and areas. The cell edge is 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

ROOT_2 = math.sqrt(2)


@dataclass(frozen=True)
class UnitCell:
    """The solid is every point within a radius of a skeleton."""

    # Distance to the skeleton, from a point's sorted offsets (each 0 to 1/2) from the middle.
    # None if the cube's faces are no mirror planes.
    skeleton_distance: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray] | None
    volume: Callable[[float], float]
    area: Callable[[float], float]
    # The formulas hold up to this radius, where windows close.
    largest_radius: float

    def radius(self, porosity: float) -> float:
        """Return the radius of the struts or spheres that leave this porosity."""
        return bisect(self.volume, 1 - porosity, 0.0, self.largest_radius, 60)

    def distances(self, count: int) -> np.ndarray:
        """Return the distance to the skeleton over one octant of a cell of count³ voxels."""
        offsets = (np.arange(count // 2, dtype=np.float32) + 0.5) / count
        return self.distance(np.array(np.meshgrid(offsets, offsets, offsets)))

    def distance(self, offsets: np.ndarray) -> np.ndarray:
        """Return the distance to the skeleton at offsets [axis, ...], 0 to 1/2, from the middle."""
        assert self.skeleton_distance
        return self.skeleton_distance(*np.sort(offsets, axis=0))


def bisect(
    rising: Callable[[float], float], target: float, low: float, high: float, steps: int
) -> float:
    """Solve rising(x) = target, since `carriercfd check` should not wait for scipy to load."""
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return low


def _kelvin_distance(low: np.ndarray, middle: np.ndarray, high: np.ndarray) -> np.ndarray:
    def to_square(u: np.ndarray, v: np.ndarray, height: np.ndarray) -> np.ndarray:
        """Distance to the strut from (1/4, 0) to (0, 1/4), an edge of a square window."""
        past_end = np.maximum(np.abs(u - v) - 0.25, 0)
        return np.sqrt(((u + v - 0.25) ** 2 + past_end**2) / 2 + height**2)

    # Every strut edges a square window of the middle bubble or of a corner bubble.
    return np.minimum(to_square(low, middle, 0.5 - high), to_square(0.5 - middle, 0.5 - high, low))


def _overlap(radius: float) -> float:
    """Height of each of the six caps that a sphere loses to its neighbours."""
    return max(radius - 0.5, 0)


# A strut lattice's volume is that of its cylinders less their overlap at the nodes: r³/3 times,
# for each strut end, the perimeter of the hull of the other struts' directions, projected
# stereographically along it. That is 4√2 at a cubic node, 8√2/3 at a Kelvin node and 3√6/2 in
# diamond.
UNIT_CELLS = {
    "kelvin": UnitCell(
        _kelvin_distance,
        volume=lambda r: 6 * ROOT_2 * math.pi * r**2 - 128 * ROOT_2 / 3 * r**3,
        area=lambda r: 12 * ROOT_2 * math.pi * r - 128 * ROOT_2 * r**2,
        largest_radius=ROOT_2 / 8,
    ),
    "cubic": UnitCell(
        lambda low, middle, _: np.hypot(low, middle),
        volume=lambda r: 3 * math.pi * r**2 - 8 * ROOT_2 * r**3,
        area=lambda r: 6 * math.pi * r - 24 * ROOT_2 * r**2,
        largest_radius=0.5,
    ),
    "diamond": UnitCell(
        None,
        volume=lambda r: 4 * math.sqrt(3) * math.pi * r**2 - 16 * math.sqrt(6) * r**3,
        area=lambda r: 8 * math.sqrt(3) * math.pi * r - 48 * math.sqrt(6) * r**2,
        largest_radius=math.sqrt(6) / 8,
    ),
    "spheres": UnitCell(
        lambda low, middle, high: np.sqrt(low**2 + middle**2 + high**2),
        volume=lambda r: 2 * math.pi * (2 * r**3 / 3 - _overlap(r) ** 2 * (3 * r - _overlap(r))),
        area=lambda r: 4 * math.pi * r * (r - 3 * _overlap(r)),
        largest_radius=1 / ROOT_2,
    ),
}
