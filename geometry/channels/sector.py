"""A channel's smallest symmetry sector: its regions, their patches, and its mirror images."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..regions import Elements, Region
from .elements import boundary_faces, one_period_on, turned_outwards
from .layout import Layout

# Nodes closer than this fraction of the outline's size are the same node.
_SAME = 1e-9

# Nodes, cells, and each cell's (axial, across, along the side) index.
Cells = tuple[np.ndarray, Elements, np.ndarray]


@dataclass(frozen=True)
class Sector:
    """The wedge next to x = 0, of which `copies` mirror images fill the outline."""

    outline_m: np.ndarray
    copies: int

    def regions(self, parts: dict[str, Cells], layout: Layout, whole: bool) -> dict[str, Region]:
        """Turn the sector's cells into regions with patches; `whole` adds their mirror images."""
        regions = {}
        for name, (points, cells, indices) in parts.items():
            mapping = (indices + 0.5) / layout.block
            if whole:
                points, cells, mapping = _mirrored(self.copies, points, cells, mapping)
            points, cells = _tidied(self._same_m, points, cells)
            # Along a diagonal front no cell touches the next, so the solver's sweeps need not wait.
            order = np.argsort(np.floor(layout.block * mapping.sum(axis=1)), kind="stable")
            patches = self._patches(layout, points, cells)
            regions[name] = Region(points, cells, patches, mapping, order)
        return regions

    @property
    def _same_m(self) -> float:
        return _SAME * float(self.outline_m.max())

    def _patches(self, layout: Layout, points: np.ndarray, cells: Elements) -> dict[str, Elements]:
        x, y, z = points.T
        middles = (self.outline_m + np.roll(self.outline_m, 1, axis=0)) / 2
        outer = [(points[:, :2] - middle) @ middle / np.hypot(*middle) for middle in middles]
        planes = {
            "inlet": [z - layout.z_m[0]],
            "outlet": [z - layout.z_m[-1]],
            "sides": [x, x - math.tan(2 * math.pi / self.copies) * y, *outer],
        }
        on_planes = {name: np.abs(planes[name]) < self._same_m for name in planes}
        if layout.period_m:
            # Joined ends need not be flat.
            onward = one_period_on(points, layout.period_m)
            on_planes["inlet"] = onward[None] >= 0
            on_planes["outlet"] = np.isin(range(len(points)), onward)[None]
        patches: dict[str, Elements] = {"inlet": {}, "outlet": {}, "wall": {}, "sides": {}}
        for kind, faces in boundary_faces(cells).items():
            for name, on_plane in on_planes.items():
                on_patch = on_plane[:, faces].all(axis=2).any(axis=0)
                patches[name][kind], faces = faces[on_patch], faces[~on_patch]
            patches["wall"][kind] = faces
        return patches


def _mirrored(copies: int, points: np.ndarray, cells: Elements, mapping: np.ndarray) -> Cells:
    images = []
    for side in range(copies // 2):
        angle = 4 * math.pi * side / copies
        cos, sin = math.cos(angle), math.sin(angle)
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        images += [points @ turn, (points * [-1, 1, 1]) @ turn]
    return joined(images, cells, mapping, apart=(0, 0, 100))


def joined(
    images: list[np.ndarray], cells: Elements, mapping: np.ndarray, apart: tuple[int, int, int]
) -> Cells:
    """Put the same cells on each image of the points, with mapping coordinates that lie `apart`."""
    copies = range(len(images))
    all_cells = {
        kind: np.concatenate([nodes + copy * len(images[0]) for copy in copies])
        for kind, nodes in cells.items()
    }
    by_kind = np.split(mapping, [len(cells["hexahedron"])])
    all_mapping = np.concatenate(
        [part + np.multiply(copy, apart) for part in by_kind for copy in copies]
    )
    return np.concatenate(images), all_cells, all_mapping


def _tidied(same_m: float, points: np.ndarray, cells: Elements) -> tuple[np.ndarray, Elements]:
    """Merge coincident nodes, drop unused ones, and turn every cell the right way out."""
    used = np.unique(np.concatenate([nodes.ravel() for nodes in cells.values()]))
    pairs = KDTree(points[used]).query_pairs(same_m, output_type="ndarray")
    first = np.arange(len(used))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    kept, compact = np.unique(first, return_inverse=True)
    renumber = np.zeros(len(points), dtype=np.int64)
    renumber[used] = compact
    points = points[used[kept]]
    return points, {kind: turned_outwards(points, renumber[nodes]) for kind, nodes in cells.items()}
