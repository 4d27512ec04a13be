"""Heat conduction in one period of a bed of channels, by linear tetrahedra on its sector."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np
from scipy import sparse

from ..network import Network, incidence
from .cell import Cell
from .layout import Layout, lay_out
from .offset import OffsetGrid
from .stack import Stack

# An aerofoil's edges are as wide as this share of its thickness. Through edges of no width,
# aerofoils that touch would conduct by an amount that no mesh could find.
_EDGE_WIDTH = 0.01
# Cells at a wall's ends, against those of the flow's mesh.
END_SIZE = 0.1
_EDGES_TOUCH = (
    f"aerofoils touch only at their edges, taken to be {_EDGE_WIDTH:.0%} of the wall's thickness "
    "wide and in perfect contact; the axial value depends on that"
)
_EDGES_CROSS = (
    "offset aerofoils touch only at points, which conduct no heat here: each tail ends where it is "
    "a hundredth as thick as the wall, and the axial value depends on that"
)


def channel_networks(cell: Cell, gap_m: float, level: int, contrast: float) -> Iterator[Network]:
    """Yield the axial and radial networks of elements in line; `contrast` is λ_solid/λ_gas."""
    layout = lay_out(cell, Stack(), gap_m / 2, gap_m / 2, level, END_SIZE)
    points, (layer, row, _) = _nodes(cell, layout)
    tetrahedra = _tetrahedra(points.shape[:3])
    first = tetrahedra[:, 0]
    in_wall = layout.on_wall[layer[first]] & (row[first] >= len(layout.across_fluid) - 1)
    note = _EDGES_TOUCH if cell.wall == "naca" and not gap_m else ""
    corners = np.array([[0, 0], [0, 1], [cell.corner_slope, 1]]) * cell.apothem_m
    points = points.reshape(len(points), -1, 3)
    return _networks(points, tetrahedra, np.where(in_wall, contrast, 1.0), corners, note)


def offset_networks(grid: OffsetGrid, contrast: float) -> Iterator[Network]:
    """Yield the axial and radial networks of one period of an offset stack."""
    points, (quadrilaterals, triangles) = grid.points(), grid.section.polygons
    halves = quadrilaterals[:, [0, 1, 3]], quadrilaterals[:, [1, 2, 3]]
    # Prisms that are cut in the order of their nodes' numbers match their neighbours.
    base = np.sort(np.concatenate([*halves, triangles]), axis=1)
    prisms = np.hstack([base, base + points.shape[1]])
    layer = prisms[:, [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]]].reshape(-1, 4)
    tetrahedra = np.concatenate([layer + points.shape[1] * k for k in range(len(points) - 1)])
    in_wall = np.hstack([grid.is_solid[:, : len(quadrilaterals)], grid.is_solid]).repeat(3)
    note = _EDGES_CROSS if grid.cell.wall == "naca" and not grid.stack.gap_m else ""
    corners = np.array([[0, 0], [0, grid.outline_m[:, 1].max()], grid.outline_m[0]])
    return _networks(points, tetrahedra, np.where(in_wall, contrast, 1.0), corners, note)


def _networks(
    grid: np.ndarray,
    tetrahedra: np.ndarray,
    conductivities: np.ndarray,
    corners: np.ndarray,
    note: str,
) -> Iterator[Network]:
    """`grid` is [layer, node, xyz], whose last layer is its first; `corners` are the sector's."""
    points, period_m = grid.reshape(-1, 3), grid[-1, 0, 2] - grid[0, 0, 2]
    starts, ends, conductances = _edges(points, tetrahedra, conductivities)
    conductances /= period_m * abs(np.linalg.det(corners[1:])) / 2
    rises, count, cells = points[ends] - points[starts], grid[1:, :, 0].size, len(tetrahedra)
    used = np.unique(tetrahedra % count)
    links = incidence(starts % count, ends % count, count)[:, used]
    yield Network("axial", conductances, rises[:, 2], links[:, 1:], period_m, cells, note)

    # A slope across the flow lacks the sector's symmetry. But the departures under the slopes
    # along x and along y, taken together, are a vector that lies in each mirror plane.
    sides, size_m = np.roll(corners, 1, axis=0) - corners, corners[1, 1]
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    off_side = ((points[used, None, :2] - corners) * sides[:, ::-1] * [1, -1]).sum(axis=2)
    on_side = np.abs(off_side) < 1e-9 * size_m
    inside, sliding = links[:, ~on_side.any(axis=1)], on_side.sum(axis=1) == 1
    x, y = (links[:, sliding] * part for part in (on_side[sliding] @ sides).T)
    differences = sparse.block_array([[inside, None, x], [None, inside, y]], format="csr")
    differences.eliminate_zeros()
    both = np.tile(conductances / 2, 2), rises[:, :2].T.ravel()
    yield Network("radial", *both, differences, size_m, cells)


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
