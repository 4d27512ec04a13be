"""Heat transfer of a solved heat case, and mass transfer of a reacting wall."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.groups import sherwood
from ...physics.morphology import Morphology
from ...solver.openfoam.fields import Field
from ...solver.openfoam.finite_volumes import read_finite_volumes
from ...solver.problems.loads import HeatLoad
from .nusselt import Profile, Wall, wall_profile
from .pressure import element_borders

# Fractions of the length at which Nu is given round the perimeter.
_PERIMETER_PLACES = (0.1, 0.3, 0.5, 0.7, 0.9)


@dataclass(frozen=True)
class CaseResults:
    """The case's row, and the columns of further tables by table name."""

    row: dict[str, float]
    tables: dict[str, dict[str, list[Any]]]
    note: str


def extract_heat(
    time_folder: Path,
    last: Mapping[str, float],
    info: MeshInfo,
    morphology: Morphology,
    load: HeatLoad,
) -> CaseResults:
    """Work out Nu or Sh, mean and local, of a solved case. `last` holds its last monitors."""
    inlet_K = last.get("inlet.T", load.inlet_temperature_K)
    wall, centres = _read_wall(time_folder, inlet_K, info, load)
    rise_K = last["outlet.T"] - inlet_K
    limit_K = load.wall.limit_K and load.inlet_temperature_K + load.wall.limit_K - inlet_K
    profile = wall_profile(wall, np.array(info.station_edges_m), rise_K, limit_K)
    to_nusselt = morphology.dh_m / load.fluid.conductivity_W_mK
    nusselt = profile.mean_alpha * to_nusselt

    given_W = float(wall.heat_W.sum())
    carried_W = rise_K * load.capacity_rate_W_K(info) + last.get("ends.conducted", 0.0)
    error = float(np.ptp([given_W, carried_W, load.heat_W(info) or given_W]) / abs(given_W))
    number = load.wall.number
    defined = np.isfinite(profile.alpha)
    tables: dict[str, dict[str, list[Any]]] = {
        f"local_{number.lower()}": {
            "z_mm": (1e3 * profile.z_m[defined]).tolist(),
            number: (to_nusselt * profile.alpha[defined]).tolist(),
        }
    }
    if info.elements_m:
        alphas = profile.mean_alphas(element_borders(info))
        tables["elements"] = {number: (to_nusselt * alphas).tolist()}
        tables["elements"]["kc_m_s" if load.wall.rate_m_s else "alpha_W_m2K"] = alphas.tolist()
    period_rise_K = _rise_over_period(rise_K, limit_K, info.slices)
    if load.wall.rate_m_s:
        row = {
            "Da": load.wall.rate_m_s * to_nusselt,
            "conversion": -period_rise_K / inlet_K,
            "transfer_units": info.slices * np.log(inlet_K / max(last["outlet.T"], 1e-300)),
            "Sh": nusselt,
            "kc_m_s": profile.mean_alpha,
            "Sh_lumped": profile.lumped_alpha * to_nusselt,
            "species_error": error,
        }
    else:
        row = {
            "Nu": nusselt,
            "Nu_lumped": profile.lumped_alpha * to_nusselt,
            "Nu_rig": profile.rig_alpha(info.length_m, rise_K) * to_nusselt,
            "Nu_strut": nusselt * (morphology.strut_m or np.nan) / morphology.dh_m,
            "alpha_W_m2K": profile.mean_alpha,
            "Sh_over_Sc13": sherwood(nusselt, load.fluid.prandtl, schmidt=1.0),
            "energy_error": error,
            "outlet_temperature_K": inlet_K + period_rise_K,
            "max_wall_temperature_K": inlet_K
            + float(wall.excess_K.max())
            + (0 if limit_K else period_rise_K - rise_K),
        }
        if morphology.has_sides:
            tables["perimeter_nu"] = _round_perimeter(wall, centres, profile, info, to_nusselt)
    note = ""
    if not defined.all():
        state = "the species is used up" if load.wall.rate_m_s else "the gas is as warm as the wall"
        note = (
            f"{state} from z = {1e3 * profile.z_m[~defined][0]:.3g} mm, "
            f"so {number}(z) is undefined there and {number} has no mean"
        )
    return CaseResults(row, tables, note)


def _rise_over_period(rise_K: float, limit_K: float | None, slices: float) -> float:
    """In each slice of an endless duct, the gas gains one step, or one share of what is left."""
    if not limit_K or slices == 1:
        return rise_K * slices
    return float(limit_K * (1 - (1 - rise_K / limit_K) ** slices))


def _read_wall(
    time_folder: Path, inlet_K: float, info: MeshInfo, load: HeatLoad
) -> tuple[Wall, np.ndarray]:
    region = "fluid" if load.wall.has_solid else ""
    mesh = read_finite_volumes(time_folder.parent / "constant" / region / "polyMesh")
    field, areas = Field(time_folder / region / "T"), mesh.areas("wall")
    centres = mesh.face_centres[mesh.patches["wall"]]
    wall = Wall(
        z_m=centres[:, 2],
        area_m2=areas * info.wetted_area_m2 / areas.sum(),
        heat_W=load.fluid.conductivity_W_mK * areas * mesh.outward_gradient(field, "wall"),
        excess_K=mesh.on_patch(field, "wall") - inlet_K,
    )
    return wall, centres


def _round_perimeter(
    wall: Wall, centres: np.ndarray, profile: Profile, info: MeshInfo, to_nusselt: float
) -> dict[str, list[float]]:
    """Along half of the side that faces +y, from its middle to the corner."""
    x, y = centres[:, 0], centres[:, 1]
    corner_x, corner_y = info.outline_m[0]
    on_half_side = (x > 0) & (x * corner_y < y * corner_x)
    columns: dict[str, list[float]] = {"z_mm": [], "s_mm": [], "Nu": []}
    places = np.array(_PERIMETER_PLACES)[:, None] * info.length_m
    for station in np.unique(np.abs(profile.z_m - places).argmin(axis=1)):
        if np.isnan(profile.difference_K[station]):
            continue
        faces = np.flatnonzero(on_half_side & (profile.station_of_face == station))
        faces = faces[np.argsort(x[faces])]
        difference = wall.excess_K[faces] - profile.bulk_K[station]
        columns["z_mm"] += [1e3 * float(profile.z_m[station])] * len(faces)
        columns["s_mm"] += (1e3 * x[faces]).tolist()
        alpha = wall.heat_W[faces] / (wall.area_m2[faces] * difference)
        columns["Nu"] += (to_nusselt * alpha).tolist()
    return columns
