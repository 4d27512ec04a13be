"""From triangles that face any way to closed shells that face outwards.

Triangles that meet in pairs form a patch. A closed patch is a shell. Open patches, which meet in
threes or more where bodies touch, form a shell together.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...physics.errors import InputError
from ..compiled import compiled

# Two-sided flakes, which enclose nothing, may have this share of the area.
_FLAKES = 1e-3
_PROBES = 32


@dataclass(frozen=True)
class _Patches:
    # For each triangle: its patch, and -1 if it faces against the patch.
    label: np.ndarray
    side: np.ndarray
    # For each of a triangle's three edges: its number, and the way that the patch runs along it.
    edge: np.ndarray
    way: np.ndarray

    @classmethod
    def of(cls, faces: np.ndarray) -> "_Patches":
        start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        keys = np.minimum(start, end) * (faces.max() + 1) + np.maximum(start, end)
        order = np.argsort(keys)
        edge = np.empty(len(keys), np.int32)
        edge[order] = np.r_[0, np.cumsum(np.diff(keys[order]) > 0)]
        way = np.where(end > start, np.int8(1), np.int8(-1))
        a, b = order[np.bincount(edge)[edge[order]] == 2].reshape(-1, 2).T
        label, side = _agree(len(faces), a // 3, b // 3, way[a] == way[b])
        return cls(label, side, edge, way * side.repeat(3))

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.label, values)

    def rims(self) -> sparse.csr_array:
        """[edge, patch]: how often the patch runs along the edge, less the other way."""
        rims = sparse.csr_array((self.way, (self.edge, self.label.repeat(3))))
        rims.eliminate_zeros()
        return rims


def outward(points: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Turn triangles to run anticlockwise as seen from the pores; also number their shells."""
    points, once = points - points.mean(axis=0), np.ones(len(faces), np.int8)
    # Twins are sought among triangles, then among flat patches that are cut up differently.
    faces, copies, net = _without_twins(points, faces, np.arange(len(faces)), once, once, once)
    patches = _Patches.of(faces)
    faces, copies, net = _without_twins(points, faces, patches.label, patches.side, copies, net)
    if len(faces) < len(patches.label):
        patches = _Patches.of(faces)
    faces = _turned(faces, patches.side)
    normal = _normals(points, faces)
    area = np.linalg.norm(normal, axis=1)
    volumes = patches.total(np.einsum("ij,ij->i", normal, points[faces[:, 0]]))
    rims = patches.rims()
    shell = connected_components(abs(rims).T.astype(np.int32) @ abs(rims))[1]
    copies = _least(patches.label, copies)
    least = _least(shell, copies)[shell]
    vote = _mean(patches.label, net * patches.side, area) / least

    def enclosed(weights: np.ndarray) -> np.ndarray:
        """Each shell's volume with the patches taken so many times; -1 if that leaves it open."""
        volume = np.abs(np.bincount(shell, weights * volumes))
        volume[shell[rims[rims @ weights != 0].indices]] = -1
        return volume

    # The file's own directions unite bodies that overlap. Wrong ones lose volume against the
    # other reading, in which a wall that two bodies share is dropped.
    as_drawn = (np.sign(vote) * np.ceil(np.abs(vote) - 1e-6)).astype(int)
    alternating = _alternating(points, faces, patches, shell, copies // least % 2)
    redrawn = enclosed(alternating) > (1 + 1e-9) * enclosed(as_drawn).clip(0)
    weights = np.where(redrawn[shell], alternating, as_drawn)
    volume = enclosed(weights)
    if (volume < 0).any() or area[volume[shell][patches.label] == 0].sum() > _FLAKES * area.sum():
        free = np.count_nonzero(np.bincount(patches.edge) % 2)
        fault = f"{free:,} open edges" if free else "it passes through itself"
        raise InputError(
            f"is not a closed surface ({fault}), so it has no inside. "
            "Mend its holes, or export it as a solid."
        )
    weights *= np.sign(np.bincount(shell, weights * volumes)).astype(int)[shell]
    drawn = np.sign(np.bincount(shell, weights * vote * patches.total(area)))
    kept = np.arange(len(faces)).repeat(np.abs(weights)[patches.label])
    faces, shell = _turned(faces, weights[patches.label])[kept], shell[patches.label[kept]]
    if abs(drawn[volume > 0].mean()) == 1:
        return faces, shell
    hollow = _cavities(points[faces], area[kept], shell, drawn)
    return _turned(faces, np.where(hollow[shell], -1, 1)), shell


def _without_twins(
    points: np.ndarray,
    faces: np.ndarray,
    piece: np.ndarray,
    side: np.ndarray,
    copies: np.ndarray,
    net: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Keep one of the flat pieces that have the same corners.

    Each triangle carries its `copies`, and in `net` those that face its way less the others.
    """
    normal = _normals(points, faces) * side[:, None]
    area = np.linalg.norm(normal, axis=1)
    facing = np.stack([np.bincount(piece, part) for part in normal.T], axis=1)
    curved = np.linalg.norm(facing, axis=1) < 0.9 * np.bincount(piece, area)
    corners = sparse.csr_array((np.ones(faces.size, bool), (piece.repeat(3), faces.ravel())))
    keys = corners @ np.random.default_rng(0).integers(2**63, size=corners.shape[1])
    keys[curved] = np.flatnonzero(curved)
    _, first, twin = np.unique(keys, return_index=True, return_inverse=True)
    way = np.where(np.einsum("ij,ij->i", facing, facing[first[twin]]) < 0, -1, 1)
    copies = np.bincount(twin, _least(piece, copies)).astype(int)
    net = np.bincount(twin, way * _mean(piece, net * side, area))
    kept = (first[twin] == np.arange(len(twin)))[piece]
    return faces[kept], copies[twin[piece[kept]]], net[twin[piece[kept]]] * side[kept]


def _least(label: np.ndarray, values: np.ndarray) -> np.ndarray:
    least = np.full(label.max() + 1, values.max())
    np.minimum.at(least, label, values)
    return least


def _mean(label: np.ndarray, values: np.ndarray, area: np.ndarray) -> np.ndarray:
    weights = area + 1e-300
    return np.bincount(label, values * weights) / np.bincount(label, weights)


def _alternating(
    points: np.ndarray, faces: np.ndarray, patches: _Patches, shell: np.ndarray, outer: np.ndarray
) -> np.ndarray:
    """±1 for each outer patch, so that solid and pore take turns round each edge."""
    at = np.flatnonzero((np.bincount(patches.edge) > 2)[patches.edge])
    at = at[outer[patches.label[at // 3]] > 0]
    # Turning a triangle has moved its corners, but `at` counts them as they were.
    corners = _turned(faces[at // 3], patches.side[at // 3])
    start, end, apex = (corners[np.arange(len(at)), (at + n) % 3] for n in range(3))
    along = points[np.maximum(start, end)] - points[np.minimum(start, end)]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    across, spoke = np.cross(along, [1, np.e, np.pi]), points[apex] - points[start]
    angle = np.arctan2((spoke * across).sum(axis=1), (spoke * np.cross(along, across)).sum(axis=1))
    fan = patches.edge[at].astype(np.int64) * len(shell) + shell[patches.label[at // 3]]
    order = np.lexsort((angle, fan))
    a, b = (at[part[np.diff(fan[order]) == 0]] for part in (order[:-1], order[1:]))
    label, way = patches.label, patches.way
    return outer * _agree(len(shell), label[a // 3], label[b // 3], way[a] == way[b])[1]


def _agree(
    count: int, a: np.ndarray, b: np.ndarray, opposed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Groups of linked items, and a sign for each item that differs across the opposed links."""
    # Each item is two nodes of the graph: as it is, and turned over.
    links = np.r_[a, a + count], np.r_[b + count * opposed, b + count * ~opposed]
    graph = sparse.csr_array((np.ones(2 * len(a), bool), links), shape=(2 * count,) * 2)
    plain, turned = connected_components(graph, directed=False)[1].reshape(2, -1)
    label = np.unique(np.minimum(plain, turned), return_inverse=True)[1]
    return label, np.where(plain <= turned, np.int8(1), np.int8(-1))


def _turned(faces: np.ndarray, side: np.ndarray) -> np.ndarray:
    return np.where(side[:, None] < 0, faces[:, ::-1], faces)


def _normals(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    first = points[faces[:, 0]]
    return np.cross(points[faces[:, 1]] - first, points[faces[:, 2]] - first)


def _cavities(
    corners: np.ndarray, area: np.ndarray, shell: np.ndarray, drawn: np.ndarray
) -> np.ndarray:
    """Shells that lie wholly within one that was drawn the other way round, or from both sides."""
    low, high = np.full((len(drawn), 3), np.inf), np.full((len(drawn), 3), -np.inf)
    np.minimum.at(low, shell, corners.min(axis=1))
    np.maximum.at(high, shell, corners.max(axis=1))
    order, totals = np.argsort(shell), np.bincount(shell, area)
    marks = totals.cumsum()[:, None] - totals[:, None] * (np.arange(_PROBES) + 0.5) / _PROBES
    picked = order[np.searchsorted(area[order].cumsum(), marks[totals > 0].ravel())]
    shares = np.random.default_rng(0).dirichlet(np.ones(3), len(picked))
    probes = np.einsum("ij,ijk->ik", shares, corners[picked])
    order = np.argsort(probes[:, 0])
    owner = shell[picked[order]]
    depth, winding = _enclosures(corners, shell, probes[order], owner, low, high, drawn)
    within = np.where(drawn[owner] * winding != 0, drawn[owner] * winding < 0, depth % 2 == 1)
    return np.bincount(owner, ~within, len(drawn)) == 0


@compiled
def _enclosures(
    corners: np.ndarray,
    shell: np.ndarray,
    probes: np.ndarray,
    owner: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    drawn: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """How many wider shells hold each probe, and the sum of their signs. Probes rise in x."""
    depth, winding, xs = np.zeros(len(probes)), np.zeros(len(probes)), probes[:, 0].copy()
    for n in range(len(corners)):
        ax, ay, az = corners[n, 0]
        bx, by, bz = corners[n, 1]
        cx, cy, cz = corners[n, 2]
        for p in range(np.searchsorted(xs, min(ax, bx, cx)), np.searchsorted(xs, max(ax, bx, cx))):
            x, y, z = probes[p]
            a = (bx - x) * (cy - y) - (by - y) * (cx - x)
            b = (cx - x) * (ay - y) - (cy - y) * (ax - x)
            c = (ax - x) * (by - y) - (ay - y) * (bx - x)
            if (min(a, b, c) > 0 or max(a, b, c) < 0) and (a * az + b * bz + c * cz) / (
                a + b + c
            ) > z:
                wider = True
                for axis in range(3):
                    wider &= low[shell[n], axis] < low[owner[p], axis]
                    wider &= high[shell[n], axis] > high[owner[p], axis]
                depth[p] += wider * np.sign(a)
                winding[p] += wider * np.sign(a) * drawn[shell[n]]
    return depth, winding
