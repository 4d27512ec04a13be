"""Centres, volumes and faults of a mesh, by OpenFOAM's definitions."""

import math

import numpy as np

from ...compiled import compiled
from .polyhedra import SLOTS, Polyhedra

# All within the limits of checkMesh.
LEAST_ALIGNMENT = math.cos(math.radians(70))
GREATEST_SKEWNESS = 3.5
LEAST_WEIGHT = 0.05
# A face's area over that of its triangles, which is less than 1 if it is warped or folded.
LEAST_FLATNESS = 0.75
# Height of a cell's centre above its faces, in wall cells.
LEAST_HEIGHT = 0.005


def cell_geometry(
    mesh: Polyhedra, cells: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Compute the cells' centres and volumes. If `cells` marks some, only theirs are right."""
    faces = slice(None) if cells is None else _faces_of(mesh, cells)
    middles, areas, _ = _faces(mesh.points, mesh.faces[faces])
    return _cells(middles, areas, mesh.owner[faces], mesh.neighbour[faces], len(mesh.solid))


def faulty_points(mesh: Polyhedra, moved: np.ndarray) -> np.ndarray:
    """Mark the points of every cell that has a faulty face, as far as the `moved` points reach."""
    judged = _faces_of(mesh, _cells_at(mesh, touching(mesh.faces, moved)))
    # A face is judged by the centres on both its sides, and those need all their cells' faces.
    near = _faces_of(mesh, _cells_at(mesh, judged))
    faces, owner, neighbour = mesh.faces[near], mesh.owner[near], mesh.neighbour[near]
    middles, areas, flatness = _faces(mesh.points, faces)
    centres, _ = _cells(middles, areas, owner, neighbour, len(mesh.solid))
    bad = _faults(mesh.points, faces, owner, neighbour, middles, areas, centres)
    judged[near] &= bad | (flatness < LEAST_FLATNESS)
    faulty = np.zeros(len(mesh.points), bool)
    faulty[mesh.original[mesh.faces[_faces_of(mesh, _cells_at(mesh, judged))]]] = True
    return np.asarray(faulty[mesh.original])


def _cells_at(mesh: Polyhedra, faces: np.ndarray) -> np.ndarray:
    cells, beyond = np.zeros(len(mesh.solid), bool), mesh.neighbour[faces]
    cells[mesh.owner[faces]] = cells[beyond[beyond >= 0]] = True
    return cells


def _faces_of(mesh: Polyhedra, cells: np.ndarray) -> np.ndarray:
    return np.asarray(_bounding(mesh.owner, mesh.neighbour, cells))


@compiled
def _bounding(owner: np.ndarray, neighbour: np.ndarray, cells: np.ndarray) -> np.ndarray:
    marked = np.empty(len(owner), np.bool_)
    for face in range(len(owner)):
        marked[face] = cells[owner[face]] or (neighbour[face] >= 0 and cells[neighbour[face]])
    return marked


@compiled
def touching(faces: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Mark the faces that have one of the marked points."""
    marked = np.zeros(len(faces), np.bool_)
    for face in range(len(faces)):
        for slot in range(SLOTS):
            marked[face] |= points[faces[face, slot]]
    return marked


Vector = tuple[float, float, float]


@compiled
def _between(start: np.ndarray, end: np.ndarray) -> Vector:
    return end[0] - start[0], end[1] - start[1], end[2] - start[2]


@compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _faces(points: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Centres, area vectors and flatness, from a fan of triangles round the mean point."""
    middles, areas = np.zeros((len(faces), 3)), np.zeros((len(faces), 3))
    flatness, mean = np.zeros(len(faces)), np.zeros(3)
    for face in range(len(faces)):
        count, total = 0, 1e-30
        mean[:] = 0
        for slot in range(SLOTS):
            if faces[face, slot] != faces[face, slot - 1]:
                count += 1
                for axis in range(3):
                    mean[axis] += points[faces[face, slot], axis]
        mean /= count
        for slot in range(SLOTS):
            if faces[face, slot] != faces[face, slot - 1]:
                a = _between(mean, points[faces[face, slot - 1]])
                b = _between(mean, points[faces[face, slot]])
                n = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
                size = math.sqrt(_dot(n, n))
                total += size
                for axis in range(3):
                    areas[face, axis] += n[axis] / 2
                    middles[face, axis] += size * (a[axis] + b[axis]) / 3
        for axis in range(3):
            middles[face, axis] = mean[axis] + middles[face, axis] / total
        flatness[face] = 2 * math.sqrt(_dot(areas[face], areas[face])) / total
    return middles, areas, flatness


@compiled
def _cells(
    middles: np.ndarray, areas: np.ndarray, owner: np.ndarray, neighbour: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Centres and volumes, from a pyramid on each face."""
    guesses, sides = np.zeros((count, 3)), np.full(count, 1e-30)
    for face in range(len(owner)):
        for cell in (owner[face], neighbour[face]):
            if cell >= 0:
                sides[cell] += 1
                for axis in range(3):
                    guesses[cell, axis] += middles[face, axis]
    guesses /= sides.reshape(-1, 1)
    moments, volumes = np.zeros((count, 3)), np.full(count, 1e-30)
    for face in range(len(owner)):
        for cell, sign in ((owner[face], 1), (neighbour[face], -1)):
            if cell >= 0:
                reach = _between(guesses[cell], middles[face])
                volume = sign * _dot(areas[face], reach) / 3
                volumes[cell] += volume
                for axis in range(3):
                    moments[cell, axis] += 0.75 * volume * reach[axis]
    # A cell that is inside out keeps its guess.
    return guesses + moments / np.where(volumes > 1e-9, volumes, np.inf).reshape(-1, 1), volumes


@compiled
def _faults(
    points: np.ndarray,
    faces: np.ndarray,
    owner: np.ndarray,
    neighbour: np.ndarray,
    middles: np.ndarray,
    areas: np.ndarray,
    centres: np.ndarray,
) -> np.ndarray:
    bad = np.ones(len(faces), np.bool_)
    for face in range(len(faces)):
        size = math.sqrt(_dot(areas[face], areas[face])) + 1e-30
        normal = areas[face, 0] / size, areas[face, 1] / size, areas[face, 2] / size
        reach = _between(centres[owner[face]], middles[face])
        height = _dot(normal, reach)
        # On a patch, the neighbour is the cell's mirror image.
        step = 2 * height * normal[0], 2 * height * normal[1], 2 * height * normal[2]
        if neighbour[face] >= 0:
            step = _between(centres[owner[face]], centres[neighbour[face]])
        across, length = _dot(normal, step), math.sqrt(_dot(step, step))
        if min(height, across - height) < max(LEAST_HEIGHT, LEAST_WEIGHT * across):
            continue
        if across < LEAST_ALIGNMENT * length:
            continue
        share = height / across
        skew = reach[0] - share * step[0], reach[1] - share * step[1], reach[2] - share * step[2]
        squared = _dot(skew, skew)
        extent = 0.2 * length * math.sqrt(squared)
        for slot in range(SLOTS):
            corner = _between(middles[face], points[faces[face, slot]])
            extent = max(extent, abs(_dot(skew, corner)))
        bad[face] = squared > GREATEST_SKEWNESS * extent
    return bad
