"""Heat transfer of a solved heat case, and mass transfer of a reacting wall."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.groups import sherwood
from ...physics.morphology import Morphology
from ...solver.openfoam.fields import Field
from ...solver.openfoam.finite_volumes import read_finite_volumes
from ...solver.problems.heat import RESOLVED_UNITS
from ...solver.problems.loads import HeatLoad
from .nusselt import Profile, Wall, wall_profile
from .pressure import element_borders
from .saturation import Carried, carried_error, carry_on

# Fractions of the length at which Nu is given round the perimeter.
_PERIMETER_PLACES = (0.1, 0.3, 0.5, 0.7, 0.9)
# Beyond this many transfer units, the rig's T_w − T_b at the outlet is mostly its own error.
_MOST_RIG_UNITS = 3
# Up to this share of the wall may take its neighbours' coefficient, where it has none.
_MOST_BRIDGED = 0.05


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
    profile, bridged = _bridged(profile)
    carried = carry_on(profile, info, morphology, load)
    solved, profile = profile, profile.with_alpha(carried.alpha)
    units = _transfer_units(profile, carried, info, load)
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
    period_rise_K = -limit_K * np.expm1(-units) if limit_K else rise_K * info.slices
    notes = _profile_notes(profile, carried, bridged, load)
    if load.wall.rate_m_s:
        row = {
            "Da": load.wall.rate_m_s * to_nusselt,
            "conversion": -period_rise_K / inlet_K,
            "transfer_units": units,
            "Sh": nusselt,
            "kc_m_s": profile.mean_alpha,
            "Sh_lumped": profile.lumped_alpha * to_nusselt,
            "species_error": error,
        }
    else:
        rig_alpha = profile.rig_alpha(info.length_m, rise_K)
        if morphology.periodic and morphology.is_stack:
            rig_alpha = np.nan
            notes.append("Nu_rig is empty, since an endless bed has no first and last tenth")
        elif profile.units[-1] > _MOST_RIG_UNITS or np.isnan(rig_alpha):
            rig_alpha = np.nan
            notes.append("Nu_rig is empty, since T_b is far from the straight line of a rig")
        row = {
            "Nu": nusselt,
            "Nu_lumped": profile.lumped_alpha * to_nusselt,
            "Nu_rig": rig_alpha * to_nusselt,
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
            tables["perimeter_nu"] = _round_perimeter(
                wall, centres, solved, carried, info, to_nusselt
            )
    if doubt := bridged + carried_error(profile, carried, morphology, load):
        row["carried_error"] = doubt
    return CaseResults(row, tables, "; ".join(notes))


def _bridged(profile: Profile) -> tuple[Profile, float]:
    """Fill in a few stations that have no coefficient, and return their share of the wall."""
    missing = np.isnan(profile.alpha) & (profile.units < RESOLVED_UNITS)
    share = float(profile.area_m2[missing].sum() / profile.area_m2.sum())
    if not 0 < share <= _MOST_BRIDGED:
        return profile, 0.0
    known = np.isfinite(profile.alpha)
    between = np.interp(profile.z_m, profile.z_m[known], profile.alpha[known])
    return replace(profile, alpha=np.where(missing, between, profile.alpha)), share


def _transfer_units(profile: Profile, carried: Carried, info: MeshInfo, load: HeatLoad) -> float:
    """Those solved, and those of the saturated stations; over all slices of an endless duct."""
    rest = slice(carried.first, None)
    resistances = np.nan_to_num(1 / profile.alpha[rest]) + 1 / (load.wall.rate_m_s or np.inf)
    beyond = (profile.area_m2[rest] / resistances).sum() / load.capacity_rate_W_K(info)
    return float(info.slices * (profile.units[carried.first - 1] + beyond))


def _profile_notes(profile: Profile, carried: Carried, bridged: float, load: HeatLoad) -> list[str]:
    number, notes = load.wall.number, []
    difference = "C_b − C_w" if load.wall.rate_m_s else "T_w − T_b"
    if carried.first < len(profile.z_m):
        notes.append(
            f"from z = {1e3 * profile.start_m[carried.first]:.3g} mm the developed {number}(z) is "
            f"carried on, since {difference} becomes too small to resolve"
        )
    if np.isnan(profile.alpha).any():
        notes.append(
            f"{difference} vanishes or changes sign at z = "
            f"{1e3 * profile.z_m[np.isnan(profile.alpha)][0]:.3g} mm, so {number}(z) is undefined "
            f"there and {number} has no mean"
        )
    elif bridged:
        notes.append(
            f"{difference} vanishes on {100 * bridged:.2g} % of the wall, "
            f"where {number}(z) is that of its neighbours"
        )
    return notes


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
    wall: Wall,
    centres: np.ndarray,
    profile: Profile,
    carried: Carried,
    info: MeshInfo,
    to_nusselt: float,
) -> dict[str, list[float]]:
    """Along half of the side that faces +y, from its middle to the corner."""
    x, y = centres[:, 0], centres[:, 1]
    corner_x, corner_y = info.outline_m[0]
    on_half_side = (x > 0) & (x * corner_y < y * corner_x)
    columns: dict[str, list[float]] = {"z_mm": [], "s_mm": [], "Nu": []}
    places = np.array(_PERIMETER_PLACES)[:, None] * info.length_m
    for station in np.unique(np.abs(profile.z_m - places).argmin(axis=1)):
        source = carried.source[station]
        if np.isnan(profile.difference_K[source]):
            continue
        faces = np.flatnonzero(on_half_side & (profile.station_of_face == source))
        faces = faces[np.argsort(x[faces])]
        difference = wall.excess_K[faces] - profile.bulk_K[source]
        columns["z_mm"] += [1e3 * float(profile.z_m[station])] * len(faces)
        columns["s_mm"] += (1e3 * x[faces]).tolist()
        alpha = wall.heat_W[faces] / (wall.area_m2[faces] * difference)
        alpha *= carried.alpha[station] / profile.alpha[source]
        columns["Nu"] += (to_nusselt * alpha).tolist()
    return columns
