"""From loose triangles to closed shells: welding corners, and closing cracks and T-junctions."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ...physics.errors import InputError
from .shells import outward

# Widths of crack to close, as shares of the body's size. Each is tried only if some are left.
_CRACKS = (1e-6, 1e-5, 1e-4, 3e-4)
# Each round halves the edges that have corners on them.
_MOST_ROUNDS = 20


class Shells(NamedTuple):
    """Closed shells that face the pores. They may overlap: solid is a winding number above 0."""

    points: np.ndarray
    faces: np.ndarray
    # The number of each face's shell.
    shell: np.ndarray


def closed_shells(triangles: np.ndarray) -> Shells:
    """Join and orient triangles [triangle, corner, axis].

    The InputError for a surface with holes is worded to follow the name of its file.
    """
    points, faces = weld(triangles)
    if (shell := _sound_shells(points, faces)) is not None:
        return _compact(points, faces, shell)
    for share in _CRACKS:
        if not len(_open_edges(faces)):
            break
        width = share * np.ptp(points, axis=0).max()
        faces = _split_at_corners(points, _merge_corners(points, faces, width), width)
    if not len(faces):
        raise InputError("is damaged: its triangles have no area. Export it again.")
    return _compact(points, *outward(points, faces))


def _compact(points: np.ndarray, faces: np.ndarray, shell: np.ndarray) -> Shells:
    used, faces = np.unique(faces, return_inverse=True)
    return Shells(points[used], faces, shell)


def weld(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct points, and the faces that have three of them."""
    points = triangles.reshape(-1, 3).astype(float)
    # Exporters leave rounding noise, such as 1e-17 for 0, in corners that are meant to be one.
    rounded = np.rint(points / (np.ptp(points, axis=0).max() or 1) * 2**24)
    order = np.lexsort(rounded.T)
    new = np.r_[True, np.diff(rounded[order], axis=0).any(axis=1)]
    faces = np.empty(triangles.shape[:2], np.int64)
    faces.ravel()[order] = new.cumsum() - 1
    return points[order[new]], _proper(faces)


def groups(count: int, pairs: np.ndarray) -> np.ndarray:
    """Number the connected groups of `count` items, which are linked in `pairs`."""
    links = sparse.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def pieces(faces: np.ndarray) -> np.ndarray:
    """Number each face by its piece of surface, within which faces are joined by edges."""
    keys = _edges(faces) @ [2**31, 1]
    order = np.argsort(keys)
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    return groups(len(faces), np.column_stack([order[same], order[same + 1]]) // 3)


def _sound_shells(points: np.ndarray, faces: np.ndarray) -> np.ndarray | None:
    """Each face's shell, if all are closed, face outwards and share no edge."""
    ends = np.column_stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()])
    forth, back = np.sort(ends @ [2**31, 1]), np.sort(ends @ [1, 2**31])
    if not len(faces) or (forth != back).any() or not np.diff(forth).all():
        return None
    shell = pieces(faces)
    corners = points[faces] - points.mean(axis=0)
    volumes = np.linalg.det(corners)
    outwards = np.bincount(shell, volumes) > 1e-9 * np.bincount(shell, np.abs(volumes))
    return shell if outwards.all() else None


def _proper(faces: np.ndarray) -> np.ndarray:
    return faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _edges(faces: np.ndarray) -> np.ndarray:
    """Three for each face, with the lower point first."""
    return np.sort(np.column_stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()]), axis=1)


def _open_edges(faces: np.ndarray) -> np.ndarray:
    """Rows of `_edges`: one for each edge that an odd number of faces share."""
    _, first, uses = np.unique(_edges(faces) @ [2**31, 1], return_index=True, return_counts=True)
    return first[uses % 2 == 1]


def _merge_corners(points: np.ndarray, faces: np.ndarray, width: float) -> np.ndarray:
    rim = np.unique(_edges(faces)[_open_edges(faces)])
    group = groups(len(rim), KDTree(points[rim]).query_pairs(width, output_type="ndarray"))
    merged = np.arange(len(points))
    merged[rim] = rim[np.unique(group, return_index=True)[1]][group]
    return _proper(merged[faces])


def _split_at_corners(points: np.ndarray, faces: np.ndarray, width: float) -> np.ndarray:
    """Cut in two each face that has a corner of another on an edge between open corners.

    Closed edges are cut too. Where bodies share one, a half might else pair with the wrong body.
    """
    on_rim = np.zeros(len(points), bool)
    on_rim[_edges(faces)[_open_edges(faces)]] = True
    for _ in range(_MOST_ROUNDS * on_rim.any()):
        edges = _edges(faces)
        rows = np.flatnonzero(on_rim[edges].all(axis=1))
        edge, corner = _corners_on_edges(points, edges[rows], width)
        face, slot = np.divmod(rows[edge], 3)
        # A sliver's own third corner lies on its long edge.
        foreign = np.flatnonzero(faces[face, slot - 1] != corner)
        chosen = foreign[np.unique(face[foreign], return_index=True)[1]]
        if not len(chosen):
            break
        face, slot, corner = face[chosen], slot[chosen], corner[chosen]
        start, end, apex = (faces[face, (slot + step) % 3] for step in range(3))
        halves = np.column_stack([start, corner, apex, corner, end, apex]).reshape(-1, 3)
        faces = np.concatenate([np.delete(faces, face, axis=0), halves])
    return faces


def _corners_on_edges(
    points: np.ndarray, edges: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of an edge and a corner within `width` of it; those nearest its middle come first."""
    rim, starts = np.unique(edges), points[edges[:, 0]]
    spans = points[edges[:, 1]] - starts
    lengths = np.linalg.norm(spans, axis=1)
    # Searching round marks along a long edge finds far fewer corners than round its middle.
    spacing = max(lengths.mean() / 8, width)
    counts = np.ceil(lengths / spacing).astype(int)
    edge = np.repeat(np.arange(len(edges)), counts)
    places = (np.arange(len(edge)) - (counts.cumsum() - counts)[edge] + 0.5) / counts[edge]
    marks = KDTree(starts[edge] + places[:, None] * spans[edge])
    near = marks.sparse_distance_matrix(
        KDTree(points[rim]), spacing / 2 + width, output_type="ndarray"
    )
    edge, corner = edge[near["i"]], rim[near["j"]]
    offsets = points[corner] - starts[edge]
    along = np.einsum("ij,ij->i", offsets, spans[edge]) / lengths[edge] ** 2
    beside = np.linalg.norm(offsets - along[:, None] * spans[edge], axis=1)
    on = np.flatnonzero((beside < width) & (np.abs(along - 0.5) < 0.5 - 1e-9))
    on = on[np.argsort(np.abs(along[on] - 0.5), kind="stable")]
    return edge[on], corner[on]
