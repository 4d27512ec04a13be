"""Moving the points of a sound mesh so that it stays sound."""

from collections.abc import Callable

import numpy as np

from .polyhedra import Polyhedra
from .quality import cell_geometry, faulty_points, touching

# A point of a faulty cell is centred among its cells. After so many tries it also gives up part of
# its movement each time, and in the end all of it, so the search always ends on a sound mesh.
CENTRING_TRIES, MOST_TRIES = 4, 10
KEPT_MOVEMENT = 0.8
LONGEST_CENTRING = 0.3

# From the movement of each point, and marks of those that are held still: the mesh, the old point
# that each of its points hangs on, and which of its points takes each old one's movement.
Builder = Callable[[np.ndarray, np.ndarray], tuple[Polyhedra, np.ndarray, np.ndarray]]


def settle(
    build: Builder, movement: np.ndarray, centred: np.ndarray, held: np.ndarray
) -> tuple[Polyhedra, np.ndarray]:
    """Move the points as far as quality allows; return the mesh, and the points held still."""
    # Only the points marked `centred` may be drawn to the middle of their cells.
    movement, tries = movement.copy(), np.where(held, MOST_TRIES, 0)
    faulty = np.ones(len(movement), bool)
    while True:
        held = tries >= MOST_TRIES
        movement[held] = 0
        mesh, source, moving = build(movement, held)
        # After the first pass only the points that were faulty have moved.
        found = faulty_points(mesh, moved=faulty[source])
        faulty = np.zeros(len(movement), bool)
        faulty[source[found]] = True
        faulty &= ~held
        if not faulty.any():
            return mesh, held
        tries += faulty
        steps = _centring(mesh, moving[faulty & centred])
        movement[faulty & centred] += steps.clip(-LONGEST_CENTRING, LONGEST_CENTRING)
        movement[faulty & (tries > CENTRING_TRIES)] *= KEPT_MOVEMENT


def _centring(mesh: Polyhedra, points: np.ndarray) -> np.ndarray:
    """From each of `points` to the mean centre of the cells round it."""
    wanted = np.zeros(len(mesh.points), bool)
    wanted[points] = True
    near = np.flatnonzero(touching(mesh.faces, wanted))
    among, slot = np.nonzero(wanted[mesh.faces[near]])
    face = near[among]
    point = mesh.faces[face, slot]
    distinct = point != mesh.faces[face, slot - 1]
    cell = np.append(mesh.owner[face[distinct]], mesh.neighbour[face[distinct]])
    cell, point = cell[cell >= 0], np.tile(point[distinct], 2)[cell >= 0]
    centres, _ = cell_geometry(mesh, np.bincount(cell, minlength=len(mesh.solid)) > 0)
    sums = np.zeros((len(wanted), 3))
    np.add.at(sums, mesh.original[point], centres[cell] - mesh.points[point])
    counts = np.bincount(mesh.original[point], minlength=len(wanted))
    return mesh.free[points] * sums[mesh.original[points]] / counts[mesh.original[points], None]
