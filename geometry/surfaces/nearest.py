"""The distance from points to triangles, which may be long and thin as in CAD files."""

import igl
import numpy as np
from scipy.spatial import KDTree

from ..space import SignedDistance
from .solids import tight_frame


def distance_to(corners: np.ndarray) -> SignedDistance:
    """Return a function that gives the distance, with no sign, to the nearest triangle."""
    z = corners[..., 2]
    low, high = z.min(), z.max()
    on_end = (z == low).all(axis=1) | (z == high).all(axis=1)
    if on_end.all() or not on_end.any():
        return _search(corners)
    # A monolith's end faces are slivers as long as it is wide, which would slow every search.
    to_ends, to_rest = _search(corners[on_end]), _search(corners[~on_end])

    def distance(points: np.ndarray) -> np.ndarray:
        found = to_rest(points)
        near = np.minimum(points[:, 2] - low, high - points[:, 2]) < found
        if near.any():
            found[near] = np.minimum(found[near], to_ends(points[near]))
        return found

    return distance


def nearest_triangles(corners: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's distance to the triangles, and the number of the nearest."""
    squares, found, _ = igl.point_mesh_squared_distance(points, *_loose(corners))
    return np.sqrt(squares), found


def _loose(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)


def _search(corners: np.ndarray) -> SignedDistance:
    turn = tight_frame(corners)
    corners = corners @ turn.T
    # libigl sorts triangles along their longest extent, where those of a long channel all tie.
    # A trace of a shift breaks the ties, so that neighbours stay together in its tree.
    trace = np.linspace(0, 1e-10 * np.abs(corners).max(), len(corners))
    corners = corners[KDTree(corners.mean(axis=1)).indices] + trace[:, None, None]
    surface, tree = _loose(corners), igl.AABB()
    tree.init(*surface)
    return lambda points: np.sqrt(tree.squared_distance(*surface, points @ turn.T)[0])
