"""A sample in a pipe. Before and behind the sample, the pipe's wall is a slip wall."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull

from .polyhedra import SLIP, Polyhedra, reversed_faces


@dataclass(frozen=True)
class Tube:
    # A row (n_x, n_y, offset) for each side of a convex outline.
    sides: np.ndarray
    area: float
    # Of the sample, which starts at z = 0.
    length: float

    @classmethod
    def within(cls, outline: np.ndarray, box_size: np.ndarray) -> "Tube":
        """Make the tube of an outline. Where that runs along the box, it is a mirror plane."""
        hull = ConvexHull(outline)
        on_box = np.abs(outline[hull.simplices].mean(axis=1)) > (0.5 - 1e-6) * box_size[:2]
        return cls(hull.equations[~on_box.any(axis=1)], hull.volume, float(box_size[2]))

    def in_units_of(self, unit: float) -> "Tube":
        """Return the same tube, measured in another unit of length."""
        return Tube(self.sides / [1, 1, unit], self.area / unit**2, self.length / unit)

    def distance(self, points: np.ndarray) -> np.ndarray:
        """Return the signed distance to the pipe's wall, which is positive outside."""
        furthest, (x, y) = np.full(len(points), -np.inf), points[:, :2].T.copy()
        for n_x, n_y, offset in self.sides:
            np.maximum(furthest, n_x * x + n_y * y + offset, out=furthest)
        return furthest

    def beside_sample(self, centres: np.ndarray) -> np.ndarray:
        """Mark the points between the sample's two ends."""
        return (centres[:, 2] > 0) & (centres[:, 2] < self.length)

    def filling(self, mesh: Polyhedra, centres: np.ndarray) -> np.ndarray:
        """Mark the solid cells of a staircase that only fill the box round the pipe."""
        wetted = np.zeros(len(centres), bool)
        wetted[mesh.behind_wall] = True
        # Snapping will draw the cells beside the wall a little outwards.
        outside = (self.distance(centres) > 0.25) & ~wetted
        return mesh.solid & (outside | ~self.beside_sample(centres))


def detach(mesh: Polyhedra, filling: np.ndarray) -> tuple[Polyhedra, np.ndarray]:
    """Make slip walls of the faces on `filling`; also mark which wall faces are left."""
    faces, owner, neighbour = mesh.faces.copy(), mesh.owner.copy(), mesh.neighbour.copy()
    cut = (neighbour >= 0) & (filling[owner] != filling[neighbour.clip(0)])
    turn = cut & filling[owner]
    faces[turn], owner[turn] = reversed_faces(faces[turn]), neighbour[turn]
    left = ~filling[mesh.behind_wall]
    neighbour[cut] = neighbour[np.flatnonzero(mesh.is_wall)[~left]] = SLIP
    return replace(mesh, faces=faces, owner=owner, neighbour=neighbour), left


def evenly_spaced(edges: np.ndarray) -> np.ndarray:
    """Return as many edges along z, all as far apart as those in the sample."""
    start = np.searchsorted(edges, 0)
    return (np.arange(len(edges)) - start) * edges[start + 1]


def stretched(mesh: Polyhedra, even: np.ndarray, graded: np.ndarray) -> Polyhedra:
    """Move the points along z, from evenly spaced layers to graded ones."""
    # A period's wavy ends reach beyond its first and last edge.
    shifts = np.interp(mesh.points[:, 2], even, graded - even)
    return mesh.moved(mesh.points + shifts[:, None] * [0, 0, 1])
