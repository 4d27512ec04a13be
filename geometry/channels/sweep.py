"""The lengthwise section, swept into the symmetry sector of a channel or an in-line stack.

The sector is the triangle between the axis, the middle of a side and a corner. Each grid line
of the section that runs along the wall is met, on the diagonal, by one at right angles to the
wall. The cross-section is thus rectangles with one row of triangles: orthogonal at the wall and
graded into the corner, whatever the corner's angle.
"""

import numpy as np

from ..regions import Region
from .cell import Cell
from .layout import Layout
from .section import Section
from .sector import Cells, Sector, joined


def sweep(cell: Cell, layout: Layout, section: Section, whole: bool) -> dict[str, Region]:
    """Sweep the section into the three-dimensional regions "fluid" and "solid"."""
    build = _sharp_regions if cell.wall == "sharp" else _aerofoil_regions
    sector = Sector(cell.corners(cell.apothem_m), 2 * cell.sides)
    return sector.regions(build(cell, layout, section), layout, whole)


def _aerofoil_regions(cell: Cell, layout: Layout, section: Section) -> dict[str, Cells]:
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
    solid = joined(
        [points + np.array([0, 0, layout.z_m[front]]) for front in fronts],
        {"hexahedron": hexahedra[body], "wedge": np.concatenate(wedges)},
        np.concatenate([indices[body], indices[nose], indices[tail]]),
        apart=(2 * (len(band) - 1), 0, 0),
    )
    return {"fluid": fluid, "solid": solid}


def _sharp_regions(cell: Cell, layout: Layout, section: Section) -> dict[str, Cells]:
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


def _staircase(cell: Cell, section: np.ndarray, keep: np.ndarray) -> Cells:
    points, hexahedra = _grid(cell.corner_slope * section[:, None, :, 0], section)
    k, j, i = np.indices(keep.shape)
    inside, diagonal = keep & (i < j), keep & (i == j)
    cells = {"hexahedron": hexahedra[inside], "wedge": hexahedra[diagonal][:, [0, 2, 3, 4, 6, 7]]}
    indices = np.stack([k, j, i], axis=-1)
    return points, cells, np.concatenate([indices[inside], indices[diagonal]])
