"""Solid and fluid cells on a grid, joined eight into one away from the wall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ...space import SignedDistance
from .polyhedra import SLOTS, WALL, Polyhedra, box_patch, reversed_faces

# Within this distance of the wall, each cell's own distance is needed.
NEAR = 2.5
# The distance's slope is 1 beside a wall, and falls to 0 in the middle of something thin.
FIN_SLOPE = 0.6
# Fluid cells stay split for at least so many cells from the wall.
SPLIT_CELLS = 2


@dataclass(frozen=True)
class Box:
    """Positions of the split cells' faces along x, y and z; each has an even count of cells."""

    edges: tuple[np.ndarray, ...]
    repeats: tuple[bool, bool, bool]
    # Marks the layers along z in which all of the gas is split, however far from the wall.
    split_layers: np.ndarray

    def centres(self) -> list[np.ndarray]:
        """Return the cells' centres along each axis."""
        return [(along[1:] + along[:-1]) / 2 for along in self.edges]

    def modes(self) -> list[str]:
        """Return scipy.ndimage's boundary mode for each axis."""
        return ["wrap" if repeats else "nearest" for repeats in self.repeats]


def cell_distances(distance: SignedDistance, box: Box) -> np.ndarray:
    """Evaluate the distance at cell centres; far from the wall, once for each block of eight."""
    blocks = np.stack(np.meshgrid(*(along[1::2] for along in box.edges), indexing="ij"), axis=-1)
    distances = _doubled(
        distance(blocks.reshape(-1, 3)).reshape(blocks.shape[:3]).astype(np.float32)
    )
    near = np.nonzero(np.abs(distances) < NEAR)
    distances[near] = distance(
        np.column_stack([c[i] for c, i in zip(box.centres(), near, strict=True)])
    )
    return distances


def solid_cells(distances: np.ndarray, box: Box, margin: float) -> np.ndarray:
    """Mark the cells whose centres lie in the solid or within `margin` of it."""

    def along(values: np.ndarray, weights: list[float]) -> np.ndarray:
        modes = enumerate(box.modes())
        return np.array([ndimage.correlate1d(values, weights, a, mode=m) for a, m in modes])

    # The margin must not close a narrow gap, which shows as a valley in the distance.
    valley = along(distances, [1, -2, 1]).sum(axis=0).clip(0, 1)
    # A centre that lies on the surface, but for rounding, is solid.
    levels = distances + margin * (1 - valley) + 1e-4
    solid = _across_seams(levels, box, lambda first, last: (first + last) / 2) > 0
    # A fin or a groove that is one cell wide would be flattened, unless the shape itself is thin.
    sloping = np.linalg.norm(along(distances, [-0.5, 0, 0.5]), axis=0) > FIN_SLOPE
    for phase in (True, False):
        alike = along((solid == phase).view(np.int8), [1, 0, 1])
        solid[(solid == phase) & sloping & (alike == 0).any(axis=0)] = not phase
    return _across_seams(solid, box, np.logical_or)


def _across_seams(
    cells: np.ndarray, box: Box, join: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> np.ndarray:
    """Make the layers on both sides of each seam alike, so that its faces match."""
    for axis in np.flatnonzero(box.repeats):
        layers = np.moveaxis(cells, axis, 0)
        layers[0] = layers[-1] = join(layers[0], layers[-1])
    return cells


def open_pores(solid: np.ndarray, box: Box) -> np.ndarray:
    """Mark the fluid cells that are joined, through faces, to a path from end to end."""
    labels, count = ndimage.label(~solid)

    def joined(axes: list[int]) -> np.ndarray:
        first, last = (
            np.concatenate([[0], *(labels.take(end, axis).ravel() for axis in axes)])
            for end in (0, -1)
        )
        links = sparse.coo_array((np.ones(len(first)), (first, last)), shape=(count + 1,) * 2)
        return sparse.csgraph.connected_components(links, directed=False)[1]

    seams = np.flatnonzero(box.repeats).tolist()
    across, whole = joined([axis for axis in seams if axis != 2]), joined(seams)
    through = np.isin(across, np.intersect1d(across[labels[..., 0]], across[labels[..., -1]]))
    return np.isin(whole, whole[through])[labels] & ~solid


def staircase(solid: np.ndarray, box: Box) -> Polyhedra:
    """Build the castellated mesh of the marked cells, refined once at the wall."""
    split = _split_blocks(solid, box)
    sizes = np.where(split, 8, 1)
    fine = _doubled(split)
    within = np.tile(np.arange(8, dtype=np.int32).reshape(2, 2, 2), split.shape)
    cells = _doubled((np.cumsum(sizes, dtype=np.int32) - sizes.ravel()).reshape(split.shape))
    cells = (cells + within * fine).astype(np.int32)
    cell_is_solid = np.zeros(sizes.sum(), bool)
    cell_is_solid[cells] = solid

    used = np.pad(fine, (0, 1))
    for axis in range(3):
        used |= np.roll(used, 1, axis)
    used[::2, ::2, ::2] = True
    numbers = (np.cumsum(used, dtype=np.int32) - 1).reshape(used.shape)
    parts = [_faces(cells, fine, used, axis) for axis in range(3)]
    nodes, owner, neighbour = map(np.concatenate, zip(*parts, strict=True))
    faces = numbers.ravel()[nodes]

    before, behind = cell_is_solid[owner.clip(0)], cell_is_solid[neighbour.clip(0)]
    wall = (np.minimum(owner, neighbour) >= 0) & (before != behind)
    turn = (owner < 0) | (wall & before)
    faces[turn] = reversed_faces(faces[turn])
    owner[turn], neighbour[turn] = neighbour[turn], owner[turn]
    solid_side = neighbour[wall]
    neighbour[wall] = WALL

    index = np.nonzero(used)
    wrapped, free = [], []
    for at, count, repeats in zip(index, solid.shape, box.repeats, strict=True):
        wrapped.append(at % count if repeats else at)
        free.append(repeats | (at % count > 0))
    return Polyhedra(
        points=np.column_stack([along[at] for along, at in zip(box.edges, index, strict=True)]),
        original=numbers[tuple(wrapped)],
        free=np.column_stack(free),
        faces=np.concatenate([faces, reversed_faces(faces[wall])]),
        owner=np.concatenate([owner, solid_side]),
        neighbour=np.concatenate([neighbour, neighbour[wall]]),
        solid=cell_is_solid,
    )


def _doubled(blocks: np.ndarray) -> np.ndarray:
    return blocks.repeat(2, 0).repeat(2, 1).repeat(2, 2)


def _split_blocks(solid: np.ndarray, box: Box) -> np.ndarray:
    def grown(cells: np.ndarray) -> np.ndarray:
        near = [ndimage.maximum_filter1d(cells, 3, a, mode=m) for a, m in enumerate(box.modes())]
        return np.logical_or.reduce(near)

    near = solid
    for _ in range(SPLIT_CELLS):
        near = grown(near)
    near[..., box.split_layers] = True
    near = np.where(solid, grown(~solid), near)
    split = near.reshape([n for count in solid.shape for n in (count // 2, 2)]).any(axis=(1, 3, 5))
    return _across_seams(np.asarray(split), box, np.logical_or)


def _faces(
    cells: np.ndarray, fine: np.ndarray, used: np.ndarray, axis: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes of the faces that look along `axis`, and the cell or patch before and behind each."""
    order = [axis, (axis + 1) % 3, (axis + 2) % 3]
    ends = [(1, 1), (0, 0), (0, 0)]
    patches = box_patch(axis, False), box_patch(axis, True)
    cells = np.pad(cells.transpose(order), ends, constant_values=patches)
    fine = np.pad(fine.transpose(order), ends)
    small = fine[:-1] | fine[1:]
    present = small.copy()
    present[::2, ::2, ::2] = True
    index = np.nonzero(present)
    strides = np.array([used[0].size, used.shape[2], 1])[order]
    corners = np.array([0, strides[1], strides[1] + strides[2], strides[2]])
    large = ~small[index]
    nodes = (strides @ index)[:, None] + (1 + large[:, None]) * corners.repeat(SLOTS // 4)
    # A large face also passes through the corners that split cells put on its edges.
    middles = nodes[large, :1] + corners + np.roll(corners, -1)
    nodes[large, 1::2] = np.where(used.ravel()[middles], middles, nodes[large, 1::2])
    return nodes, cells[:-1][index], cells[1:][index]
