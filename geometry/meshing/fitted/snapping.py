"""Moving the wall of a staircase on to the surface."""

import numpy as np
from scipy import sparse

from ...space import SignedDistance
from .polyhedra import Polyhedra, Spreader, area_vectors, unit
from .quality import cell_geometry
from .settling import settle

# How far each step draws a point towards the middle of its neighbours.
SMOOTHING = (1, 1, 1, 1, 0.5, 0)
# Weight of that pull against the tangent planes, whose weights add up to 1.
PULL = 0.1
# Corners on a curved wall lose twice the volume that faces which touch it gain.
FACE_WEIGHT = 2 / 3
LONGEST_STEP = 0.6
# The whole wall moves by the same small shift to give the solid its volume.
LONGEST_SHIFT = 0.2
SWEEPS = 8
_STEP = 0.01
_PROBES = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])


def snap(
    mesh: Polyhedra,
    spreader: Spreader,
    distance: SignedDistance,
    solid_volume: float,
    counted: np.ndarray,
) -> Polyhedra:
    """Move the wall on to the surface, then shift it to give the `counted` cells their volume."""
    mesh = _advance(mesh, spreader.spread(_wall_movement(mesh, distance), SWEEPS))
    faces = counted[mesh.behind_wall]
    for _ in range(3):
        excess = cell_geometry(mesh, counted)[1][counted].sum() - solid_volume
        if abs(excess) < 1e-4 * solid_volume:
            break
        normals = mesh.wall_normals()
        swept = np.vdot(mesh.wall_vectors()[faces], normals[mesh.wall[faces]].mean(axis=1))
        shift = np.clip(excess / swept, -LONGEST_SHIFT, LONGEST_SHIFT)
        mesh = _advance(mesh, spreader.spread(shift * normals, 2))
    return mesh


def tangent_planes(distance: SignedDistance, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the nearest wall's unit normal, into the solid, and the distance along it."""
    distances = distance((points[:, None] + _STEP * _PROBES).reshape(-1, 3)).reshape(-1, 4)
    gradients = distances @ _PROBES / (4 * _STEP)
    slopes = np.linalg.norm(gradients, axis=1)
    # Midway between two walls there is no slope to go by.
    return gradients / slopes.clip(1e-9)[:, None], -distances.mean(axis=1) / slopes.clip(0.5)


def _advance(mesh: Polyhedra, movement: np.ndarray) -> Polyhedra:
    same = np.arange(len(movement))
    return settle(
        lambda by, _: (mesh.moved(mesh.points + by), same, same),
        movement,
        centred=~mesh.on_wall,
        held=np.zeros(len(same), bool),
    )[0]


def _wall_movement(mesh: Polyhedra, distance: SignedDistance) -> np.ndarray:
    """Each point goes where the tangent planes round it meet, which keeps sharp edges sharp."""
    points, corners_of = np.unique(mesh.original[mesh.wall], return_inverse=True)
    count = corners_of.size
    gather = sparse.csr_array((np.ones(count), (corners_of.ravel(), np.arange(count))))
    gather = sparse.diags_array(1 / gather.sum(axis=1)) @ gather
    free, start = mesh.free[points], mesh.points[mesh.wall]
    movement = np.zeros((len(points), 3))
    for smoothing in SMOOTHING:
        corners = start + movement[corners_of]
        middles = corners.mean(axis=1)
        inwards = middles[:, None] - corners
        normals, gaps = tangent_planes(distance, middles)
        # A plane that looks another way than its face belongs to another wall.
        trust = FACE_WEIGHT * np.clip(2 * (normals * unit(area_vectors(corners))).sum(axis=1), 0, 1)
        reach = gaps[:, None] + np.einsum("fi,fci->fc", normals, inwards)
        pulls = (trust[:, None] * reach)[..., None] * normals[:, None] + PULL * smoothing * inwards
        products = np.einsum("f,fi,fj->fij", trust, normals, normals).reshape(-1, 9)
        matrices = (gather @ products.repeat(4, axis=0)).reshape(-1, 3, 3)
        sides = gather @ pulls.reshape(-1, 3)

        normals, gaps = tangent_planes(distance, mesh.points[points] + movement)
        matrices += (1 - FACE_WEIGHT) * np.einsum("pi,pj->pij", normals, normals)
        sides += (1 - FACE_WEIGHT) * gaps[:, None] * normals
        matrices = matrices * free[:, None] * free[..., None] + PULL * np.eye(3)
        step = np.linalg.solve(matrices, (free * sides)[..., None])[..., 0]
        lengths = np.linalg.norm(step, axis=1, keepdims=True)
        movement += step * LONGEST_STEP / lengths.clip(LONGEST_STEP)
    everywhere = np.zeros_like(mesh.points)
    everywhere[points] = movement
    return everywhere
