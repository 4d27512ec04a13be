"""From a solid's distance to the two regions of a body-fitted mesh."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....physics.errors import InputError
from ...space import SignedDistance
from ..grid import MeshTotals
from .layers import add_layers
from .polyhedra import Polyhedra, Spreader, box_patch
from .quality import cell_geometry
from .regions import write_regions
from .snapping import snap, tangent_planes
from .staircase import Box, cell_distances, open_pores, solid_cells, staircase
from .tube import Tube, detach, evenly_spaced, stretched

# A cell counts as solid if its centre is this close to the solid. That keeps thin struts whole, and
# leaves room for the layers when the wall moves in. If that mesh does not fit, the next is tried.
MARGINS = (0.6, 0.3, 0.0)
# A wall face further than this from the surface is astray.
ASTRAY = 0.3
# Shares of the wall.
NOTABLE = 0.03
MOST_ASTRAY = 0.25
MOST_MISSED_VOLUME = 0.005


class _Wall(NamedTuple):
    """A snapped mesh, before it has layers."""

    mesh: Polyhedra
    spreader: Spreader
    sealed_volume: float
    # Marks of the wall faces that lie off the surface, and of the cells round a tube.
    astray: np.ndarray
    filling: np.ndarray


def fit(
    distance_m: SignedDistance,
    box_m: Box,
    cell_m: float,
    solid_m3: float,
    folder: Path,
    tube_m: Tube | None = None,
) -> MeshTotals:
    """Mesh a solid of known volume, or raise InputError with the reason why that fails."""

    def distance(points: np.ndarray) -> np.ndarray:
        return distance_m(cell_m * points) / cell_m

    box = replace(box_m, edges=tuple(along / cell_m for along in box_m.edges))
    graded_z, tube = box.edges[2], tube_m and tube_m.in_units_of(cell_m)
    if tube:
        # Long cells would twist as they snap to the pipe, so the buffers are stretched afterwards.
        box = replace(box, edges=(*box.edges[:2], evenly_spaced(graded_z)))
    distances = cell_distances(distance, box)
    for margin in MARGINS:
        try:
            wall = _wall(distance, distances, box, margin, solid_m3 / cell_m**3, tube)
            break
        except InputError:
            if margin == MARGINS[-1]:
                raise
    mesh, bare = add_layers(wall.mesh, wall.spreader, distance)
    filling = np.pad(wall.filling, (0, len(mesh.solid) - len(wall.filling)))
    if tube:
        mesh = stretched(mesh, box.edges[2], graded_z)
    (centres, volumes), astray, solid = cell_geometry(mesh), wall.astray, mesh.solid & ~filling
    if tube:
        mesh, left = detach(mesh, filling)
        bare, astray = bare[left], astray[left]
    write_regions(mesh, solid, centres, box.repeats, cell_m, folder)

    inlet = mesh.points[
        mesh.faces[(mesh.neighbour == box_patch(2, False)) & ~mesh.solid[mesh.owner]]
    ]
    inlet_area = np.cross(inlet, np.roll(inlet, 1, axis=1))[..., 2].sum() / 2
    areas = np.linalg.norm(mesh.wall_vectors(), axis=1)
    centres_m = cell_m * mesh.points[mesh.wall].mean(axis=1)
    faults = (
        (bare, "Prism layers are missing on {:.1%} of the wall, where it is too narrow or sharp"),
        (astray, "The mesh is too coarse to follow {:.1%} of the wall"),
    )
    warnings = [
        f"{text.format(share)}{_where(centres_m[:, 2], areas * marks)}."
        for marks, text in faults
        if (share := np.average(marks, weights=areas)) > NOTABLE
    ]
    return MeshTotals(
        cells=int(np.count_nonzero(~mesh.solid)),
        solid_volume_m3=float(volumes[solid].sum()) * cell_m**3,
        sealed_m3=wall.sealed_volume * cell_m**3,
        wall_area_m2=float(areas.sum()) * cell_m**2,
        wall_z_m=centres_m[:, 2],
        warnings=warnings,
        fluid_volume_m3=float(volumes[~mesh.solid].sum()) * cell_m**3,
        inlet_area_m2=float(inlet_area) * cell_m**2,
    )


def _wall(
    distance: SignedDistance,
    distances: np.ndarray,
    box: Box,
    margin: float,
    volume: float,
    tube: Tube | None,
) -> _Wall:
    solid = solid_cells(distances, box, margin)
    if not solid.any():
        raise InputError("none of the solid is left")
    pores = open_pores(solid, box)
    if not pores.any():
        raise InputError("no path runs through the sample from inlet to outlet")
    sealed = float(np.einsum("ijk,i,j,k", ~solid & ~pores, *map(np.diff, box.edges)))
    mesh = staircase(~pores, box)
    spreader = Spreader(mesh)
    counted, filling = mesh.solid, np.zeros_like(mesh.solid)
    if tube:
        centres = cell_geometry(mesh)[0]
        counted, filling = counted & tube.beside_sample(centres), tube.filling(mesh, centres)
    mesh = snap(mesh, spreader, distance, volume + sealed, counted)

    astray = np.abs(tangent_planes(distance, mesh.points[mesh.wall].mean(axis=1))[1]) > ASTRAY
    missed = cell_geometry(mesh, counted)[1][counted].sum() / (volume + sealed) - 1
    if astray.mean() > MOST_ASTRAY or abs(missed) > MOST_MISSED_VOLUME:
        raise InputError(
            f"the mesh cannot follow the surface: {astray.mean():.0%} of its wall lies off it, and "
            f"its solid volume is off by {missed:+.1%}"
        )
    return _Wall(mesh, spreader, sealed, astray, filling)


def _where(z_m: np.ndarray, weights: np.ndarray) -> str:
    low, high = 1e3 * np.quantile(z_m[weights > 0], [0.1, 0.9])
    return f", mostly between z = {max(low, 0):.3g} and {high:.3g} mm"
