"""Where the flow leaves the wall and where it returns, from the sign of the axial wall shear."""

from typing import Any

import numpy as np

from ...geometry.structure import MeshInfo
from ...solver.openfoam.finite_volumes import FiniteVolumes
from .pressure import element_borders

# A wall face whose normal is this close to the axis is an end face, not a flank.
_END_FACE = 1 - 1e-9
# Faces within this fraction of a side of each other are mirror images.
_SAME = 1e-6


def separated_wall_percent(mesh: FiniteVolumes, reversed_cells: np.ndarray) -> float:
    """Return the share of the wall, end faces included, that lies under reversed flow."""
    wall = mesh.patches["wall"]
    areas = np.linalg.norm(mesh.face_vectors[wall], axis=1)
    return 100 * float(np.average(reversed_cells[mesh.owner[wall]], weights=areas))


def separation(
    mesh: FiniteVolumes, axial: np.ndarray, reversed_cells: np.ndarray, info: MeshInfo
) -> dict[str, list[Any]]:
    """Find where the flow leaves a channel's wall and returns to it, for separation.csv.

    A stretch that is still separated at the trailing edge has no reattachment.
    """
    wall, normals = mesh.patches["wall"], mesh.normals("wall")
    flank = np.abs(normals[:, 2]) < _END_FACE
    centres, cells = mesh.face_centres[wall][flank], mesh.owner[wall][flank]
    shear = axial[cells] / np.abs(((centres - mesh.centres[cells]) * normals[flank]).sum(axis=1))
    station = np.unique(np.searchsorted(info.station_edges_m, centres[:, 2]), return_inverse=True)[
        1
    ]
    along = _from_midside(centres, info)
    rows: list[tuple[str, float, float | None]] = []
    for line, distance in (("midside", along), ("corner", -along)):
        nearest = np.full(station.max() + 1, np.inf)
        np.minimum.at(nearest, station, distance)
        on_line = distance < nearest[station] + _SAME
        z_mm, line_shear, in_zone = (
            np.bincount(station[on_line], values[on_line]) / np.bincount(station[on_line])
            for values in (1e3 * centres[:, 2], shear, reversed_cells[cells])
        )
        element = np.searchsorted(1e3 * element_borders(info), z_mm)
        for number, (front_m, _) in enumerate(info.elements_m or [[0.0, info.length_m]]):
            on_element = (values[element == number] for values in (z_mm, line_shear, in_zone > 0))
            rows += [(line, *stretch) for stretch in _stretches(1e3 * front_m, *on_element)]
    names = ("line", "z_separation_mm", "z_reattachment_mm")
    return {name: [row[column] for row in rows] for column, name in enumerate(names)}


def _from_midside(points: np.ndarray, info: MeshInfo) -> np.ndarray:
    """The distance along the nearest side from its middle, as a fraction of the side."""
    corners = np.array(info.outline_m)
    following = np.roll(corners, -1, axis=0)
    side = (following - corners)[np.argmax(points[:, :2] @ (corners + following).T, axis=1)]
    return np.asarray(np.abs((points[:, :2] * side).sum(axis=1)) / (side**2).sum(axis=1))


def _stretches(
    front: float, z: np.ndarray, shear: np.ndarray, in_zone: np.ndarray
) -> list[tuple[float, float | None]]:
    def zero_before(i: int) -> float:
        return float(z[i] - shear[i] * (z[i] - z[i - 1]) / (shear[i] - shear[i - 1]))

    changes = np.flatnonzero(np.diff(np.pad(shear < 0, 1)))
    return [
        (zero_before(first) if first else front, zero_before(after) if after < len(z) else None)
        for first, after in changes.reshape(-1, 2)
        if in_zone[first:after].any()
    ]
