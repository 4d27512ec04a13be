"""Random foams: round struts on the edges of a Voronoi tessellation. Lengths are in cells."""

import itertools
import math

import numpy as np
from scipy.spatial import Voronoi

from ..space import Shape
from .regular import UNIT_CELLS

# As in a Kelvin lattice, so that one cell size gives both kinds the same mean bubble volume.
BUBBLES_PER_CELL = 2
# Each bubble's centre is the loneliest of so many tries, which keeps the bubbles alike in size.
CANDIDATES = 20
# Centres further than this outside the box have no effect on the struts in it.
MARGIN = 2
MEASURED_STRUT_VOXELS = 6
MEASURED_VOXELS = 16_000_000


def struts(box: Shape, seed: int) -> np.ndarray:
    """Return the two ends of each strut in or near the box, as [strut, end, zyx]."""
    # In a shorter period a bubble would meet its own copy, and their struts would follow the axes.
    period = np.maximum(box, MARGIN)
    shifts = np.array(list(itertools.product((-1, 0, 1), repeat=3))) * period
    centres = (_centres(period, seed) + shifts[:, None]).reshape(-1, 3)
    centres = centres[((centres > -MARGIN) & (centres < np.add(box, MARGIN))).all(axis=1)]
    bubbles = Voronoi(centres)
    pairs = {
        (min(pair), max(pair))
        for window in bubbles.ridge_vertices
        if -1 not in window
        for pair in zip(window, [*window[1:], window[0]], strict=True)
    }
    ends = bubbles.vertices[np.array(sorted(pairs))]
    return ends[((ends > -1) & (ends < np.add(box, 1))).all(axis=2).any(axis=1)]


def distances(ends: np.ndarray, box: Shape, count: int, porosity: float) -> np.ndarray:
    """Return the distance to the nearest strut on a grid, cut off well clear of the solid."""
    reach = 1.3 * UNIT_CELLS["kelvin"].radius(porosity) + 2 / count
    shape = np.multiply(box, count)
    squared = np.full(shape, reach**2, np.float32)
    lows = np.clip(np.floor((ends.min(axis=1) - reach) * count), 0, shape).astype(int)
    highs = np.clip(np.ceil((ends.max(axis=1) + reach) * count), 0, shape).astype(int)
    for (start, end), low, high in zip(ends, lows, highs, strict=True):
        near = tuple(map(slice, low, high))
        z, y, x = ((i + 0.5) / count - at for i, at in zip(np.ogrid[near], start, strict=True))
        span = end - start
        projection = z * span[0] + y * span[1] + x * span[2]
        along = np.clip(projection / max(span @ span, 1e-30), 0, 1)
        gap = z**2 + y**2 + x**2 - along * (2 * projection - along * (span @ span))
        squared[near] = np.minimum(squared[near], gap)
    return np.sqrt(np.maximum(squared, 0))


def radius_and_area(ends: np.ndarray, box: Shape, porosity: float) -> tuple[float, float]:
    """Find the strut radius that gives the porosity, and the surface in a unit of volume."""
    wanted = MEASURED_STRUT_VOXELS / (2 * UNIT_CELLS["kelvin"].radius(porosity))
    count = round(min(max(wanted, 48), (MEASURED_VOXELS / math.prod(box)) ** (1 / 3)))
    field = distances(ends, box, count, porosity)
    radius = float(np.quantile(field, 1 - porosity))
    # The area is the rate at which the volume grows with the radius.
    shell = np.count_nonzero(np.abs(field - radius) < 0.1 * radius) / field.size
    return radius, shell / (0.2 * radius)


def _centres(box: np.ndarray, seed: int) -> np.ndarray:
    """Mitchell's best-candidate sampling in a periodic box."""
    # This generator's stream is frozen, so a seed gives the same foam with any numpy.
    random = np.random.RandomState(seed)
    tries = random.rand(BUBBLES_PER_CELL * math.prod(box), CANDIDATES, 3) * box
    centres = tries[:, 0].copy()
    for index in range(1, len(centres)):
        gaps = np.abs(tries[index, :, None] - centres[:index])
        nearest = (np.minimum(gaps, box - gaps) ** 2).sum(axis=2).min(axis=1)
        centres[index] = tries[index, nearest.argmax()]
    return centres
