"""Distance to a skeleton of straight struts. Lengths are in cells."""

import itertools

import numpy as np
from scipy.spatial import KDTree

from ..space import SignedDistance, in_chunks

# Struts are found by marks along them, this far apart at most.
_MARK_SPACING = 0.03
_NEAREST_MARKS = 4


def diamond_struts() -> np.ndarray:
    """Return the ends of each diamond strut in or near the unit cube, as [strut, end, axis]."""
    even = np.array([n for n in itertools.product(range(-1, 4), repeat=3) if sum(n) % 2 == 0])
    bonds = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    starts = np.repeat(even / 2, len(bonds), axis=0)
    return np.stack([starts, starts + np.tile(bonds / 4, (len(even), 1))], axis=1)


def distance_to(ends: np.ndarray) -> SignedDistance:
    """Return a function that gives the distance from points to the nearest strut's axis."""
    starts, spans = ends[:, 0], ends[:, 1] - ends[:, 0]
    squares = (spans**2).sum(axis=1).clip(1e-30)
    counts = np.ceil(np.sqrt(squares) / _MARK_SPACING).astype(int)
    strut = np.repeat(np.arange(len(ends)), counts)
    places = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    tree = KDTree(starts[strut] + places[:, None] * spans[strut])

    def nearest(points: np.ndarray) -> np.ndarray:
        near = strut[tree.query(points, _NEAREST_MARKS)[1]]
        offsets = points[:, None] - starts[near]
        along = (np.einsum("pki,pki->pk", offsets, spans[near]) / squares[near]).clip(0, 1)
        return np.linalg.norm(offsets - along[..., None] * spans[near], axis=2).min(axis=1)

    return lambda points: in_chunks(nearest, points)
