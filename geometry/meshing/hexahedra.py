"""One hexahedron for each voxel."""

import numpy as np
from scipy import ndimage

from ..regions import Region

Edges = tuple[np.ndarray, np.ndarray, np.ndarray]

# Offsets (z, y, x) of a hexahedron's corners in gmsh's order.
CORNERS = np.array([(z, y, x) for z in (0, 1) for y, x in ((0, 0), (0, 1), (1, 1), (1, 0))])
# (axis, direction) to the corners of that face, anticlockwise seen from outside.
FACES = {
    (0, -1): [0, 3, 2, 1],
    (0, 1): [4, 5, 6, 7],
    (1, -1): [0, 1, 5, 4],
    (1, 1): [3, 7, 6, 2],
    (2, -1): [0, 4, 7, 3],
    (2, 1): [1, 2, 6, 5],
}


def through_pores(solid: np.ndarray) -> np.ndarray | None:
    """Mark the pores that join the buffers through voxel faces; None if no path runs through."""
    labels, _ = ndimage.label(np.pad(~solid, [(1, 1), (0, 0), (0, 0)], constant_values=True))
    inlet, outlet = labels[0, 0, 0], labels[-1, 0, 0]
    return labels[1:-1] == inlet if inlet == outlet else None


def voxel_region(inside: np.ndarray, edges: Edges) -> Region:
    """Mesh the voxels marked `inside`, on a grid with faces at `edges` (z, y, x)."""
    index = np.nonzero(inside)
    node_shape = tuple(count + 1 for count in inside.shape)
    first_corner = np.ravel_multi_index(index, node_shape)
    corners = first_corner[:, None] + np.ravel_multi_index(tuple(CORNERS.T), node_shape)
    used = np.zeros(np.prod(node_shape), bool)
    used[corners] = True
    cells = (np.cumsum(used, dtype=np.int32) - 1)[corners]

    faces: dict[str, list[np.ndarray]] = {"inlet": [], "outlet": [], "wall": [], "sides": []}
    for (axis, direction), face in FACES.items():
        on_box = index[axis] == (0 if direction < 0 else inside.shape[axis] - 1)
        on_wall = ~np.roll(inside, -direction, axis)[index] & ~on_box
        box_patch = "sides" if axis else "inlet" if direction < 0 else "outlet"
        faces[box_patch].append(cells[on_box][:, face])
        faces["wall"].append(cells[on_wall][:, face])
    patches = {name: np.concatenate(parts) for name, parts in faces.items()}

    centres = tuple((along[1:] + along[:-1]) / 2 for along in edges)
    node_index = np.nonzero(used.reshape(node_shape))
    return Region(
        points=_positions(edges, node_index),
        cells={"hexahedron": cells},
        patches={name: {"quad": quads} for name, quads in patches.items() if len(quads)},
        mapping_coordinates=_positions(centres, index),
    )


def _positions(axes: tuple[np.ndarray, ...], index: tuple[np.ndarray, ...]) -> np.ndarray:
    return np.column_stack([axes[axis][index[axis]] for axis in (2, 1, 0)])
