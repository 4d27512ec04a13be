"""Heat conduction in one period of a bed of channels, by linear tetrahedra on its sector."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np
from scipy import sparse

from ..network import Network, incidence
from .cell import Cell
from .layout import Layout, lay_out
from .stack import Stack

# An aerofoil's edges are as wide as this share of its thickness. Through edges of no width,
# aerofoils that touch would conduct by an amount that no mesh could find.
_EDGE_WIDTH = 0.01
# Cells at a wall's ends, against those of the flow's mesh.
_END_SIZE = 0.1
_EDGES_TOUCH = (
    f"aerofoils touch only at their edges, taken to be {_EDGE_WIDTH:.0%} of the wall's thickness "
    "wide and in perfect contact; the axial value depends on that"
)


def channel_networks(cell: Cell, gap_m: float, level: int, contrast: float) -> Iterator[Network]:
    """Yield the axial and radial conductance networks; `contrast` is λ_solid/λ_gas."""
    layout = lay_out(cell, Stack(), gap_m / 2, gap_m / 2, level, _END_SIZE)
    points, (layer, row, column) = _nodes(cell, layout)
    tetrahedra = _tetrahedra(points.shape[:3])
    first = tetrahedra[:, 0]
    in_wall = layout.on_wall[layer[first]] & (row[first] >= len(layout.across_fluid) - 1)
    points, period_m = points.reshape(-1, 3), cell.length_m + gap_m
    starts, ends, conductances = _edges(points, tetrahedra, np.where(in_wall, contrast, 1.0))
    conductances /= period_m * cell.frontal_area_m2 / (2 * cell.sides)
    rises = points[ends] - points[starts]

    # The last layer of nodes is the first.
    count = int(np.count_nonzero(layer < layer.max()))
    links, row, column = incidence(starts % count, ends % count, count), row[:count], column[:count]
    in_sector, cells = column <= row, len(tetrahedra)
    free = np.flatnonzero(in_sector)[1:]
    note = _EDGES_TOUCH if cell.wall == "naca" and not gap_m else ""
    yield Network("axial", conductances, rises[:, 2], links[:, free], period_m, cells, note)

    # A slope across the flow lacks the sector's symmetry. But the departures under the slopes
    # along x and along y, taken together, are a vector that lies in each mirror plane.
    on_diagonal = (column == row) & (row > 0) & (row < row.max())
    off_diagonal = column < row
    along_x, along_y = off_diagonal & (column > 0), off_diagonal & (row < row.max())
    sliding = links[:, on_diagonal]
    differences = sparse.block_array(
        [
            [links[:, along_x], None, cell.corner_slope * sliding],
            [None, links[:, along_y], sliding],
        ],
        format="csr",
    )
    both = np.tile(conductances / 2, 2), rises[:, :2].T.ravel()
    yield Network("radial", *both, differences, cell.apothem_m, cells)


def _nodes(cell: Cell, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """Points [layer, row, column, xyz] and their indices; the sector has column ≤ row."""
    half = cell.half_thickness_m(layout.z_m).clip(_EDGE_WIDTH * cell.thickness_m / 2)[:, None]
    opening = cell.apothem_m - half
    y = np.hstack([opening * layout.across_fluid, opening + half * layout.across_wall[1:]])
    grids = np.broadcast_arrays(
        cell.corner_slope * y[:, None], y[..., None], layout.z_m[:, None, None]
    )
    return np.stack(grids, axis=-1), np.indices(grids[0].shape).reshape(3, -1)


def _tetrahedra(shape: tuple[int, ...]) -> np.ndarray:
    """Six to a brick, one for each path along its edges from its first corner to its last."""
    bricks = np.indices([count - 1 for count in shape]).reshape(3, -1, 1, 1)
    steps = np.eye(3, dtype=int)[:, list(permutations(range(3)))]
    paths = np.pad(steps.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
    layer, row, column = (bricks + paths[:, None]).reshape(3, -1, 4)
    return np.asarray(
        np.ravel_multi_index((layer, row, column), shape)[(column <= row).all(axis=1)]
    )


def _edges(
    points: np.ndarray, tetrahedra: np.ndarray, conductivities: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two nodes of each edge, and its conductance by linear finite elements."""
    spans = points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]
    gradients = np.linalg.inv(spans) @ np.hstack([-np.ones((3, 1)), np.eye(3)])
    weights = conductivities * np.abs(np.linalg.det(spans)) / 6
    one, other = np.transpose(list(combinations(range(4), 2)))
    shares = -weights[:, None] * (gradients[..., one] * gradients[..., other]).sum(axis=1)
    edges = sparse.coo_array(
        (shares.ravel(), (tetrahedra[:, one].ravel(), tetrahedra[:, other].ravel()))
    )
    edges.sum_duplicates()
    return edges.row, edges.col, edges.data
