"""Zones of reversed flow, stagnant gas and vortex cores. Volumes are for the whole channel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...geometry.structure import MeshInfo
from ...solver.openfoam.finite_volumes import FiniteVolumes

ZONES = ("inlet", "channel", "outlet")
# A piece of reversed flow is a numerical speck unless it has this backflow, as a fraction of the
# superficial velocity, and this many cells, with those of the mirror images that it joins.
LEAST_BACKFLOW = 1e-3
LEAST_CELLS = 4
# Gas slower than this fraction of the superficial velocity is stagnant.
STAGNANT_SPEED = 0.05
# Q above this, in units of (superficial velocity / hydraulic diameter)², marks a vortex core.
CORE_Q = 1.0

_MM, _MM3 = 1e3, 1e9
# Positions closer than this fraction of the carrier's length are the same.
_SAME = 1e-6


@dataclass(frozen=True)
class ReversedFlow:
    # The columns of vortices.csv, with a row for each class of zone that occurs.
    table: dict[str, list[Any]]
    # For each cell, whether its centre lies in one of the zones.
    cells: np.ndarray


def reversed_flow(
    mesh: FiniteVolumes, axial: np.ndarray, info: MeshInfo, velocity_m_s: float
) -> ReversedFlow:
    """Find and classify the connected zones in which `axial`, the cells' u_z, is negative."""
    piece, count = _pieces(mesh, axial < 0)
    inside = piece >= 0
    images = _separate_images(mesh, piece, count, info)
    backflow = _greatest(piece[inside], -axial[inside], count)
    cells = np.bincount(piece[inside], minlength=count) * info.copies // images
    real = (backflow >= LEAST_BACKFLOW * velocity_m_s) & (cells >= LEAST_CELLS)
    volume = _volumes(mesh, axial, piece, count) * info.copies
    start, end = _extents(mesh, axial, piece, count, info.length_m)
    zone = np.select([end >= info.length_m, start < info.length_m / 4], [2, 0], 1)
    classes = {name: real & (zone == number) for number, name in enumerate(ZONES)}
    found = {name: members for name, members in classes.items() if members.any()}
    table: dict[str, list[Any]] = {
        "zone": list(found),
        "volume_mm3": [_MM3 * float(volume[m].sum()) for m in found.values()],
        "z_start_mm": [_MM * float(start[m].min()) for m in found.values()],
        "z_end_mm": [_MM * float(end[m].max()) for m in found.values()],
        "pieces": [int(images[m].sum()) for m in found.values()],
        "peak_backflow_m_s": [float(backflow[m].max()) for m in found.values()],
    }
    return ReversedFlow(table, np.isin(piece, np.flatnonzero(real)))


def stagnant_volume_mm3(
    mesh: FiniteVolumes, velocity: np.ndarray, info: MeshInfo, velocity_m_s: float
) -> float:
    """Measure the volume of gas that hardly moves."""
    limit = STAGNANT_SPEED * velocity_m_s
    on_faces = np.sqrt(sum(component**2 for component in _face_velocity(mesh, velocity)))
    parts = mesh.volumes_below_zero(np.linalg.norm(velocity, axis=1) - limit, on_faces - limit)
    return _MM3 * info.copies * info.slices * float(parts.sum())


def core_volume_mm3(
    mesh: FiniteVolumes, velocity: np.ndarray, info: MeshInfo, velocity_m_s: float
) -> float:
    """Measure the volume of the vortex cores."""
    gas_m3 = info.frontal_area_m2 * info.length_m - info.solid_volume_m3
    diameter_m = 4 * gas_m3 / info.wetted_area_m2
    limit = CORE_Q * (velocity_m_s / diameter_m) ** 2
    shortfall = limit - q_criterion(mesh, velocity)
    # Q is zero on a wall without slip.
    parts = mesh.volumes_below_zero(shortfall, mesh.on_faces(shortfall, wall=limit))
    return _MM3 * info.copies * info.slices * float(parts.sum())


def q_criterion(mesh: FiniteVolumes, velocity: np.ndarray) -> np.ndarray:
    """Q = (|Ω|² − |S|²)/2 in each cell, in 1/s² (Hunt, Wray and Moin 1988)."""
    gradient = np.stack([mesh.gradient(u) for u in _face_velocity(mesh, velocity)], axis=1)
    return np.asarray(-np.einsum("cij,cji->c", gradient, gradient) / 2)


def _face_velocity(mesh: FiniteVolumes, velocity: np.ndarray) -> np.ndarray:
    """[component, face]: at rest on the wall, and with no flow through the mirror planes."""
    faces = np.array([mesh.on_faces(component, wall=0) for component in velocity.T])
    if "sides" in mesh.patches:
        sides, normals = faces[:, mesh.patches["sides"]], mesh.normals("sides").T
        sides -= normals * (sides * normals).sum(axis=0)
    return faces


def _pieces(mesh: FiniteVolumes, inside: np.ndarray) -> tuple[np.ndarray, int]:
    """Number the groups of marked cells that share faces; the other cells get −1."""
    first, second = mesh.owner[mesh.inner], mesh.neighbour
    joined = inside[first] & inside[second]
    links = coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (len(inside),) * 2)
    labels = connected_components(links, directed=False)[1]
    piece = np.full(len(inside), -1)
    used, piece[inside] = np.unique(labels[inside], return_inverse=True)
    return piece, len(used)


def _separate_images(
    mesh: FiniteVolumes, piece: np.ndarray, count: int, info: MeshInfo
) -> np.ndarray:
    """How many pieces of the whole each piece stands for.

    A sector lies between two mirror planes through the axis, one of which is x = 0. A piece on
    one plane pairs up with its image, and a piece on both closes into a ring.
    """
    if info.copies == 1:
        return np.ones(count, dtype=int)
    sides, same = mesh.patches["sides"], _SAME * info.length_m
    centres, touching = mesh.face_centres[sides], piece[mesh.owner[sides]]
    through_axis = np.abs((centres * mesh.normals("sides")).sum(axis=1)) < same
    first = np.abs(centres[:, 0]) < same
    planes = sum(np.isin(range(count), touching[through_axis & on]) for on in (first, ~first))
    return np.asarray(np.array([info.copies, info.copies // 2, 1])[planes])


def _borders(mesh: FiniteVolumes, piece: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The inner faces that bound the pieces, with the cell inside and the cell outside."""
    first, second = mesh.owner[mesh.inner], mesh.neighbour
    faces = np.flatnonzero(piece[first] != piece[second])
    first, second = first[faces], second[faces]
    inside = np.where(piece[first] >= 0, first, second)
    return faces, inside, first + second - inside


def _volumes(mesh: FiniteVolumes, axial: np.ndarray, piece: np.ndarray, count: int) -> np.ndarray:
    parts = mesh.volumes_below_zero(axial, mesh.on_faces(axial, wall=0))
    _, inside, outside = _borders(mesh, piece)
    # A cell that is partly reversed is shared among the pieces that it borders.
    shares = parts[outside] / np.bincount(outside, minlength=len(piece))[outside]
    own = np.bincount(piece[piece >= 0], parts[piece >= 0], count)
    return np.asarray(own + np.bincount(piece[inside], shares, count))


def _extents(
    mesh: FiniteVolumes, axial: np.ndarray, piece: np.ndarray, count: int, length_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """A piece ends where u_z crosses zero between two cells, or on the boundary."""
    faces, inside, outside = _borders(mesh, piece)
    z, face_z = mesh.centres[:, 2], mesh.face_centres[:, 2]
    reach = axial[inside] / (axial[inside] - axial[outside])
    crossings = z[inside] + reach * (z[outside] - z[inside])
    boundary = np.arange(len(mesh.neighbour), len(mesh.owner))
    boundary = boundary[piece[mesh.owner[boundary]] >= 0]
    pieces = piece[np.concatenate([inside, mesh.owner[boundary]])]
    ends = np.concatenate([crossings, face_z[boundary]])
    start, end = -_greatest(pieces, -ends, count), _greatest(pieces, ends, count)
    # As far as the mesh can tell, a piece with a cell at the trailing edge reaches it.
    at_edge = np.abs(face_z[np.concatenate([faces, boundary])] / length_m - 1) < _SAME
    end[pieces[at_edge]] = np.maximum(end[pieces[at_edge]], length_m)
    return start, end


def _greatest(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    greatest = np.full(count, -np.inf)
    np.maximum.at(greatest, groups, values)
    return greatest
