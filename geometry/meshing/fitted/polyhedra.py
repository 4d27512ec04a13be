"""A mesh as OpenFOAM sees it: faces, each between two cells or on a patch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

# In place of a neighbour, a boundary face holds the code of its patch.
WALL, SLIP = -7, -8
SLOTS = 8


def box_patch(axis: int, high: bool) -> int:
    """Return the patch code of the box's low or high face along an axis."""
    return -1 - 2 * axis - high


@dataclass(frozen=True)
class Polyhedra:
    """Fluid and solid together. They share the wall's points, and each has its own wall faces."""

    points: np.ndarray
    # The point that each one is a periodic copy of, or itself. Copies move together.
    original: np.ndarray
    # For each point and axis, False where a mirror plane, the inlet or the outlet holds it.
    free: np.ndarray
    # SLOTS points a face, anticlockwise seen from outside the owner; spare slots repeat a point.
    faces: np.ndarray
    owner: np.ndarray
    neighbour: np.ndarray
    # For each cell.
    solid: np.ndarray

    @cached_property
    def is_wall(self) -> np.ndarray:
        """Marks the wall faces of the fluid."""
        return (self.neighbour == WALL) & ~self.solid[self.owner]

    @cached_property
    def wall(self) -> np.ndarray:
        """The four corners of each wall face, anticlockwise seen from the solid."""
        return self.faces[self.is_wall][:, ::2]

    @cached_property
    def behind_wall(self) -> np.ndarray:
        """The solid cell at each wall face. Its own wall faces come in the fluid's order."""
        return self.owner[(self.neighbour == WALL) & ~self.is_wall]

    @cached_property
    def on_wall(self) -> np.ndarray:
        """Marks the points of the wall."""
        marks = np.zeros(len(self.points), bool)
        marks[self.wall] = True
        return marks

    def moved(self, points: np.ndarray) -> "Polyhedra":
        """Return the same mesh with other points."""
        return replace(self, points=points)

    def wall_vectors(self) -> np.ndarray:
        """Return the area vector of each wall face."""
        return area_vectors(self.points[self.wall])

    def mean_at_points(self, at_corners: np.ndarray) -> np.ndarray:
        """Average vectors at the wall's corners, as [face, corner, axis], at each point."""
        index, count = self.original[self.wall].ravel(), len(self.points)
        columns = np.broadcast_to(at_corners, (*self.wall.shape, 3)).reshape(-1, 3).T
        sums = np.column_stack([np.bincount(index, column, count) for column in columns])
        return (sums / np.bincount(index, minlength=count).clip(1)[:, None])[self.original]

    def wall_normals(self) -> np.ndarray:
        """Return unit vectors into the solid at the wall's points, and zero elsewhere."""
        return unit(self.free * self.mean_at_points(unit(self.wall_vectors())[:, None]))


class Spreader:
    """Lets the inner points follow a movement of the wall."""

    def __init__(self, mesh: Polyhedra) -> None:
        starts = mesh.original[mesh.faces]
        ends = np.roll(starts, -1, axis=1)
        real, count = starts != ends, len(mesh.points)
        edges = (np.ones(np.count_nonzero(real), np.float32), (starts[real], ends[real]))
        links = sparse.csr_array(edges, shape=(count, count))
        links = links + links.T
        self._mean = sparse.diags_array(1 / links.sum(axis=1).clip(1)) @ links
        self._wall = np.unique(mesh.original[mesh.wall])
        self._original, self._free = mesh.original, mesh.free

    def spread(self, movement: np.ndarray, sweeps: int) -> np.ndarray:
        """Smooth the wall's movement into the mesh by Jacobi sweeps."""
        at_wall = movement[self._wall]
        for _ in range(sweeps):
            movement = self._mean @ movement
            movement *= self._free
            movement[self._wall] = at_wall
        return movement[self._original]


def area_vectors(quads: np.ndarray) -> np.ndarray:
    """Return the normal of each quadrilateral, scaled to its area."""
    return np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]) / 2


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scale vectors to length 1."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-9)


def reversed_faces(faces: np.ndarray) -> np.ndarray:
    """Turn each face over, keeping its first point."""
    return faces[:, -np.arange(SLOTS)]
