"""Orientation and faces of hexahedra and prisms, in gmsh's node order."""

import numpy as np

from ..regions import Elements

_FACES = {
    "hexahedron": {
        "quad": [
            [0, 3, 2, 1],
            [4, 5, 6, 7],
            [0, 1, 5, 4],
            [1, 2, 6, 5],
            [2, 3, 7, 6],
            [3, 0, 4, 7],
        ]
    },
    "wedge": {
        "triangle": [[0, 2, 1], [3, 4, 5]],
        "quad": [[0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    },
}


def turned_outwards(points: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Swap base and top of the cells that are inside out; gmshToFoam does not mend prisms."""
    half = nodes.shape[1] // 2
    base, top = points[nodes[:, :half]], points[nodes[:, half:]]
    middle = (base + top) / 2
    normal = np.cross(middle[:, 2] - middle[:, 0], middle[:, -1] - middle[:, 1])
    inverted = np.einsum("ij,ij->i", normal, (top - base).mean(axis=1)) < 0
    return np.where(inverted[:, None], np.roll(nodes, half, axis=1), nodes)


def boundary_faces(cells: Elements) -> Elements:
    """Return the faces that belong to one cell only."""
    boundary = {}
    for face_kind, width in (("quad", 4), ("triangle", 3)):
        faces = np.concatenate(
            [
                nodes[:, _FACES[kind].get(face_kind, [])].reshape(-1, width)
                for kind, nodes in cells.items()
            ]
        )
        keys = np.sort(faces, axis=1)
        order = np.lexsort(keys.T)
        differs = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
        alone = np.concatenate([[True], differs]) & np.concatenate([differs, [True]])
        boundary[face_kind] = faces[np.sort(order[alone])]
    return boundary
