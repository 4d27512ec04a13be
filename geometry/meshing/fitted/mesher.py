"""From a solid's distance to the two regions of a body-fitted mesh."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....physics.errors import InputError
from ...space import SignedDistance
from ..grid import MeshTotals
from .layers import add_layers
from .polyhedra import Polyhedra, Spreader
from .quality import measure
from .regions import write_regions
from .snapping import snap, tangent_planes
from .staircase import Box, cell_distances, open_pores, solid_cells, staircase

# A cell counts as solid if its centre is this close to the solid. That keeps thin struts whole, and
# leaves room for the layers when the wall moves in. If that mesh does not fit, the next is tried.
MARGINS = (0.6, 0.3, 0.0)
# A wall face further than this from the surface is astray.
ASTRAY = 0.3
# Shares of the wall.
NOTABLE = 0.03
MOST_ASTRAY = 0.25
MOST_MISSED_VOLUME = 0.005


def fit(
    distance_m: SignedDistance, box_m: Box, cell_m: float, solid_m3: float, folder: Path
) -> MeshTotals:
    """Mesh a solid of known volume, or raise InputError with the reason why that fails."""

    def distance(points: np.ndarray) -> np.ndarray:
        return distance_m(cell_m * points) / cell_m

    box = replace(box_m, edges=tuple(along / cell_m for along in box_m.edges))
    distances = cell_distances(distance, box)
    for margin in MARGINS:
        try:
            mesh, spreader, sealed, astray = _wall(
                distance, distances, box, margin, solid_m3 / cell_m**3
            )
            break
        except InputError:
            if margin == MARGINS[-1]:
                raise
    mesh, bare = add_layers(mesh, spreader, distance)
    measures = measure(mesh)
    write_regions(mesh, measures.centres, box.repeats, cell_m, folder)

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
        solid_volume_m3=float(measures.volumes[mesh.solid].sum()) * cell_m**3,
        sealed_m3=sealed * cell_m**3,
        wall_area_m2=float(areas.sum()) * cell_m**2,
        wall_z_m=centres_m[:, 2],
        warnings=warnings,
    )


def _wall(
    distance: SignedDistance, distances: np.ndarray, box: Box, margin: float, volume: float
) -> tuple[Polyhedra, Spreader, float, np.ndarray]:
    """The snapped mesh, its spreader, the sealed volume, and which wall faces are astray."""
    solid = solid_cells(distances, box, margin)
    if not solid.any():
        raise InputError("none of the solid is left")
    pores = open_pores(solid, box)
    if not pores.any():
        raise InputError("no path runs through the sample from inlet to outlet")
    sealed = float(np.einsum("ijk,i,j,k", ~solid & ~pores, *map(np.diff, box.edges)))
    mesh = staircase(~pores, box)
    spreader = Spreader(mesh)
    mesh = snap(mesh, spreader, distance, volume + sealed)

    astray = np.abs(tangent_planes(distance, mesh.points[mesh.wall].mean(axis=1))[1]) > ASTRAY
    missed = measure(mesh).volumes[mesh.solid].sum() / (volume + sealed) - 1
    if astray.mean() > MOST_ASTRAY or abs(missed) > MOST_MISSED_VOLUME:
        raise InputError(
            f"the mesh cannot follow the surface: {astray.mean():.0%} of its wall lies off it, and "
            f"its solid volume is off by {missed:+.1%}"
        )
    return mesh, spreader, sealed, astray


def _where(z_m: np.ndarray, weights: np.ndarray) -> str:
    low, high = 1e3 * np.quantile(z_m[weights > 0], [0.1, 0.9])
    return f", mostly between z = {max(low, 0):.3g} and {high:.3g} mm"
