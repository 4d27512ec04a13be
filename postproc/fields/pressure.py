"""Pressure drops of a solved flow case. The solver's p is pressure over density."""

from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.materials import Fluid
from ...solver.openfoam.fields import CELLS, Field
from ...solver.openfoam.finite_volumes import FiniteVolumes
from ...solver.problems.flow import flow_monitors, mass_error, pressure_drops


def extract_flow(
    time_folder: Path, mesh: FiniteVolumes, info: MeshInfo, velocity_m_s: float, fluid: Fluid
) -> dict[str, float]:
    """Columns of cases.csv."""
    last = flow_monitors(time_folder, mesh, info)
    series = {name: np.array(value) for name, value in last.items()}
    row = {k: float(v) for k, v in pressure_drops(series, info, velocity_m_s, fluid).items()}
    row["mass_error"] = mass_error(last, info, velocity_m_s)
    if info.periodic_along:
        return row | {"dp_per_length_Pa_m": row["dp_Pa"] / (info.length_m * info.slices)}
    flux = mesh.on_patch(Field(time_folder / "phi"), "outlet")
    row["outlet_backflow"] = float(np.abs(flux.clip(max=0)).sum() / abs(flux.sum()))
    if info.interior_m:
        pressure = Field(time_folder / "p")[CELLS]
        front, back = (_Plane(mesh, z).mean(pressure) for z in info.interior_m)
        span = info.interior_m[1] - info.interior_m[0]
        row["dp_per_length_Pa_m"] = fluid.density_kg_m3 * (front - back) / span
    return row


def element_drops(
    time_folder: Path, mesh: FiniteVolumes, info: MeshInfo, velocity_m_s: float, fluid: Fluid
) -> list[float]:
    """Return the drop of p + ρu_z² over each element of a stack. They add up to its `dp_Pa`."""
    last = flow_monitors(time_folder, mesh, info)
    pressure, velocity, flux = (Field(time_folder / name)[CELLS] for name in ("p", "U", "phi"))
    totals = [last["inlet.p"] + velocity_m_s**2]
    for plane in (_Plane(mesh, z) for z in element_borders(info)):
        momentum = plane.carried(velocity[:, 2], flux) / plane.gas_area
        totals.append(plane.mean(pressure) + momentum)
    totals.append(last["outlet.U"] / info.frontal_area_m2)
    return [-fluid.density_kg_m3 * float(change) for change in np.diff(totals)]


def element_borders(info: MeshInfo) -> np.ndarray:
    """Return the z of the middle of each gap in a stack."""
    spans = np.reshape(info.elements_m, (-1, 2))
    # End faces in the plane where two elements touch go to the second, whatever the rounding.
    return np.asarray((spans[:-1, 1] + spans[1:, 0]) / 2 - 1e-12 * info.length_m)


class _Plane:
    """The gas at one z, between the pairs of neighbouring cells that lie on either side of it."""

    def __init__(self, mesh: FiniteVolumes, z_m: float) -> None:
        own, other = (mesh.centres[c, 2] - z_m for c in (mesh.owner[mesh.inner], mesh.neighbour))
        self._faces = faces = np.flatnonzero((own < 0) != (other < 0))
        self._downstream = np.where(own[faces] < 0, 1, -1)
        self._pairs = np.array([mesh.owner[faces], mesh.neighbour[faces]])
        self._pairs[:, self._downstream < 0] = self._pairs[::-1, self._downstream < 0]
        before, after = mesh.centres[self._pairs, 2] - z_m
        self._share = before / (before - after)
        self.areas = self._downstream * mesh.face_vectors[faces, 2]
        # The steps of a staircase, and a sample's cut ends, may lie in the plane.
        wall = mesh.patches["wall"]
        flat = np.abs(mesh.face_centres[wall, 2] - z_m) < 1e-6 * (after - before).min()
        self._wall_cells = mesh.owner[wall][flat]
        self._wall_areas = mesh.face_vectors[wall, 2][flat]
        # With the gas on either side, which differs where sharp, offset elements touch.
        self.gas_area = float(self.areas.sum() + np.abs(self._wall_areas).sum())

    def mean(self, values: np.ndarray) -> float:
        """Of the gas just before the plane and that just after it."""
        before, after = values[self._pairs]
        off_centre = (self._share - 0.5) * (after - before)
        means = []
        for side, facing in ((before, 1), (after, -1)):
            weights = np.append(self.areas, (facing * self._wall_areas).clip(0))
            seen = np.append(side + off_centre, values[self._wall_cells])
            means.append(seen @ weights / weights.sum())
        return float(np.mean(means))

    def carried(self, values: np.ndarray, flux: np.ndarray) -> float:
        before, after = values[self._pairs]
        on_plane = before + self._share * (after - before)
        return float(on_plane @ (self._downstream * flux[self._faces]))
