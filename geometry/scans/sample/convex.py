"""Convex regions of a grid, as half-spaces: a row (n, d) holds where n·cell + d ≤ 0."""

import numpy as np
from scipy import optimize
from scipy.spatial import ConvexHull, QhullError

EVERYWHERE = np.zeros((0, 4))


def hull(marked: np.ndarray, along: int | None = None) -> np.ndarray:
    """Return the convex hull of the marked cells, or of their projection along an axis."""
    image = marked if along is None else marked.max(axis=along)
    lines = np.argwhere(image.any(axis=-1))
    first, last = image.argmax(axis=-1), image.shape[-1] - 1 - image[..., ::-1].argmax(axis=-1)
    try:
        points = np.vstack([np.c_[lines, end[tuple(lines.T)]] for end in (first, last)])
        faces = np.unique(ConvexHull(points).equations.round(9), axis=0)
    except (QhullError, ValueError):
        return EVERYWHERE
    faces = faces if along is None else np.insert(faces, along, 0, axis=1)
    deepest_cut = faces[:, :3].clip(0) @ (np.array(marked.shape) - 1) + faces[:, 3]
    return faces[deepest_cut > 0.9]


def inset(faces: np.ndarray, cells: float) -> np.ndarray:
    """Move the faces of a convex region inwards."""
    return faces + np.array([0, 0, 0, cells])


def cells_within(faces: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Mark the cells of a grid that lie in a convex region."""
    z, y, x = np.ogrid[: shape[0], : shape[1], : shape[2]]
    low, high = np.full((*shape[:2], 1), -np.inf), np.full((*shape[:2], 1), np.inf)
    for nz, ny, nx, offset in faces:
        limit = (1e-6 - offset - nz * z - ny * y) / (nx or 1e-12)
        low, high = (np.maximum(low, limit), high) if nx < 0 else (low, np.minimum(high, limit))
    return (x >= low) & (x <= high)


def largest_box(faces: np.ndarray, shape: tuple[int, ...]) -> np.ndarray | None:
    """Find the lowest and highest corner of the largest upright box in a convex region."""
    if not (inside := np.argwhere(cells_within(faces, shape))).size:
        return None
    size = np.array(shape) - 1
    normals = faces[:, :3] * size
    rows = np.c_[normals.clip(max=0), normals.clip(min=0)]
    sides = np.c_[-np.eye(3), np.eye(3)]
    centre = inside.mean(axis=0) / size
    found = optimize.minimize(
        lambda corners: -np.log(np.maximum(sides @ corners, 1e-9)).sum(),
        np.r_[centre - 0.01, centre + 0.01],
        method="SLSQP",
        bounds=[(0, 1)] * 6,
        constraints=[
            optimize.LinearConstraint(rows, ub=-faces[:, 3]),
            optimize.LinearConstraint(sides, lb=0.01),
        ],
    )
    return found.x.reshape(2, 3) * size if found.success else None
