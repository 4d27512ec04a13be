"""The section, swept into the smallest symmetry sector and mirrored to the whole channel.

The sector is the triangle between the axis, the middle of a side and a corner. Each grid line
of the section that runs along the wall is met, on the diagonal, by one at right angles to the
wall. The cross-section is thus rectangles with one row of triangles: orthogonal at the wall and
graded into the corner, whatever the corner's angle.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from ..regions import Elements, Region
from .cell import Cell
from .elements import boundary_faces, one_period_on, turned_outwards
from .layout import Layout
from .section import Section

# Nodes closer than this fraction of the apothem are the same node.
_SAME = 1e-9


def sweep(cell: Cell, layout: Layout, section: Section, whole: bool) -> dict[str, Region]:
    """Sweep the section into the three-dimensional regions "fluid" and "solid"."""
    build = _sharp_regions if cell.wall == "sharp" else _aerofoil_regions
    regions = {}
    for name, (points, cells, indices) in build(cell, layout, section).items():
        mapping = (indices + 0.5) / layout.block
        if whole:
            points, cells, mapping = _mirrored(cell, points, cells, mapping)
        points, cells = _tidied(cell, points, cells)
        # Along a diagonal front no cell touches the next, so the solver's sweeps need not wait.
        order = np.argsort(np.floor(layout.block * mapping.sum(axis=1)), kind="stable")
        regions[name] = Region(points, cells, _patches(cell, layout, points, cells), mapping, order)
    return regions


# Nodes, cells, and each cell's (axial, across, along the side) index.
_Cells = tuple[np.ndarray, Elements, np.ndarray]


def _aerofoil_regions(cell: Cell, layout: Layout, section: Section) -> dict[str, _Cells]:
    core, band = section.core, section.band
    k, j, i = np.indices((len(core) - 1, core.shape[1] - 1, core.shape[1] - 1))
    fluid = _staircase(cell, core, i <= j)

    # The solid fans out from the wall's own nodes, so that the two walls match.
    fronts = [front for front, _ in layout.ends]
    on_wall = core[fronts[0] : fronts[0] + len(band), :, 0]
    x = cell.corner_slope * band[:, :, None, 0] * (on_wall / on_wall[:, -1:])[:, None, :]
    points, hexahedra = _grid(x, band)
    k, j, i = np.indices(hexahedra.shape[:3])
    nose, tail = k == 0, k == k.max()
    body = ~nose & ~tail
    wedges = [hexahedra[nose][:, [0, 4, 7, 1, 5, 6]], hexahedra[tail][:, [4, 0, 3, 5, 1, 2]]]
    indices = np.stack([k, j, i], axis=-1)
    solid = _joined(
        [points + np.array([0, 0, layout.z_m[front]]) for front in fronts],
        {"hexahedron": hexahedra[body], "wedge": np.concatenate(wedges)},
        np.concatenate([indices[body], indices[nose], indices[tail]]),
        apart=(2 * (len(band) - 1), 0, 0),
    )
    return {"fluid": fluid, "solid": solid}


def _sharp_regions(cell: Cell, layout: Layout, section: Section) -> dict[str, _Cells]:
    nodes = np.concatenate([section.core, section.band[:, 1:]], axis=1)
    k, j, i = np.indices((len(nodes) - 1, nodes.shape[1] - 1, nodes.shape[1] - 1))
    in_wall = (j >= section.core.shape[1] - 1) & layout.on_wall[k]
    return {
        "fluid": _staircase(cell, nodes, (i <= j) & ~in_wall),
        "solid": _staircase(cell, nodes, (i <= j) & in_wall),
    }


def _grid(x: np.ndarray, section: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points and hexahedra [axial, across, along] of a section with the given x at each node."""
    points = np.stack(np.broadcast_arrays(x, section[..., None, 0], section[..., None, 1]), axis=-1)
    number = np.arange(points[..., 0].size).reshape(points.shape[:3])
    low, high = slice(None, -1), slice(1, None)
    ring = ((low, low), (low, high), (high, high), (high, low))
    hexahedra = np.stack([number[k, j, i] for k in (low, high) for j, i in ring], axis=-1)
    return points.reshape(-1, 3), hexahedra


def _staircase(cell: Cell, section: np.ndarray, keep: np.ndarray) -> _Cells:
    points, hexahedra = _grid(cell.corner_slope * section[:, None, :, 0], section)
    k, j, i = np.indices(keep.shape)
    inside, diagonal = keep & (i < j), keep & (i == j)
    cells = {"hexahedron": hexahedra[inside], "wedge": hexahedra[diagonal][:, [0, 2, 3, 4, 6, 7]]}
    indices = np.stack([k, j, i], axis=-1)
    return points, cells, np.concatenate([indices[inside], indices[diagonal]])


def _mirrored(cell: Cell, points: np.ndarray, cells: Elements, mapping: np.ndarray) -> _Cells:
    images = []
    for side in range(cell.sides):
        angle = 2 * math.pi * side / cell.sides
        cos, sin = math.cos(angle), math.sin(angle)
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        images += [points @ turn, (points * [-1, 1, 1]) @ turn]
    return _joined(images, cells, mapping, apart=(0, 0, 100))


def _joined(
    images: list[np.ndarray], cells: Elements, mapping: np.ndarray, apart: tuple[int, int, int]
) -> _Cells:
    """The same cells on each image of the points, with mapping coordinates that lie `apart`."""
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


def _tidied(cell: Cell, points: np.ndarray, cells: Elements) -> tuple[np.ndarray, Elements]:
    """Merge coincident nodes, drop unused ones, and turn every cell the right way out."""
    used = np.unique(np.concatenate([nodes.ravel() for nodes in cells.values()]))
    pairs = KDTree(points[used]).query_pairs(_SAME * cell.apothem_m, output_type="ndarray")
    first = np.arange(len(used))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    kept, compact = np.unique(first, return_inverse=True)
    renumber = np.zeros(len(points), dtype=np.int64)
    renumber[used] = compact
    points = points[used[kept]]
    return points, {kind: turned_outwards(points, renumber[nodes]) for kind, nodes in cells.items()}


def _patches(
    cell: Cell, layout: Layout, points: np.ndarray, cells: Elements
) -> dict[str, Elements]:
    x, y, z = points.T
    angles = 2 * math.pi * np.arange(cell.sides) / cell.sides
    outer = [y * math.cos(angle) - x * math.sin(angle) - cell.apothem_m for angle in angles]
    planes = {
        "inlet": [z - layout.z_m[0]],
        "outlet": [z - layout.z_m[-1]],
        "sides": [x, x - cell.corner_slope * y, *outer],
    }
    on_planes = {name: np.abs(planes[name]) < _SAME * cell.apothem_m for name in planes}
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
