"""Orientation and faces of hexahedra and prisms, in gmsh's node order."""

import numpy as np
from scipy.spatial import KDTree

from ..regions import Elements, Faces, Region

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


def one_period_on(points: np.ndarray, period_m: float) -> np.ndarray:
    """Return the number of the point that lies one period downstream of each, or −1."""
    moved = points + np.array([0, 0, period_m])
    distance, nearest = KDTree(points).query(moved, distance_upper_bound=1e-10 * period_m)
    return np.where(np.isfinite(distance), nearest, -1)


def as_faces(region: Region, period_m: float) -> Faces:
    """List a region face by face; with a period, its inlet and outlet are joined."""
    numbers = np.argsort(region.renumbered(np.arange(region.cell_count)))
    by_kind = np.split(numbers, np.cumsum([len(nodes) for nodes in region.cells.values()]))
    # Every face has two sides: two cells, or a cell and a patch, which is numbered after them.
    listed = [
        (nodes[:, corners], cells)
        for (kind, nodes), cells in zip(region.cells.items(), by_kind, strict=False)
        for faces in _FACES[kind].values()
        for corners in faces
    ] + [
        (nodes, np.full(len(nodes), len(numbers) + number))
        for number, patch in enumerate(region.patches.values())
        for nodes in patch.values()
    ]
    # A triangle's fourth corner is −1.
    faces = np.concatenate(
        [
            np.pad(nodes, [(0, 0), (0, 4 - nodes.shape[1])], constant_values=-1)
            for nodes, _ in listed
        ]
    )
    sides = np.concatenate([side for _, side in listed])
    own, other = np.lexsort((sides, *np.sort(faces, axis=1).T)).reshape(-1, 2).T
    faces, owner, beyond = faces[own], sides[own], sides[other]

    inner = np.flatnonzero(beyond < len(numbers))
    inner = inner[np.lexsort((beyond[inner], owner[inner]))]
    patches = {
        name: np.flatnonzero(beyond == len(numbers) + number)
        for number, name in enumerate(region.patches)
    }
    partners = {"inlet": "outlet", "outlet": "inlet"} if period_m else {}
    if period_m:
        names = one_period_on(region.points, period_m), np.arange(len(region.points))
        for end, on_outlet in zip(partners, names, strict=True):
            faces[patches[end]], order = _matched(faces[patches[end]], on_outlet)
            patches[end] = patches[end][order]
    order = np.concatenate([inner, *patches.values()])
    faces = faces[order]
    return Faces(
        region.points,
        sizes=(faces >= 0).sum(axis=1),
        nodes=faces[faces >= 0],
        owner=owner[order],
        neighbour=beyond[inner],
        patches=[
            (name, len(on), partners.get(name, ""))
            for name, on in patches.items()
            if len(on) or name in partners
        ],
    )


def _matched(faces: np.ndarray, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Faces turned to start from their highest name, and the order of their names."""
    real = faces >= 0
    named = np.where(real, names[faces], -1)
    slots = (named.argmax(axis=1)[:, None] + np.arange(4)) % real.sum(axis=1, keepdims=True)
    turned = np.where(real, np.take_along_axis(faces, slots, axis=1), -1)
    return turned, np.lexsort(np.sort(named, axis=1).T)
