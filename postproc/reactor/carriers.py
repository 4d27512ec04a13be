"""reactor.csv: the length and pressure drop that each carrier needs for one conversion."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from ...physics.correlations.channels import hawthorn_nu
from ...physics.errors import InputError
from ...physics.groups import reynolds
from ...physics.materials import FLUIDS, Fluid
from ...physics.morphology import Morphology
from ...physics.reactor.carriers import Carrier
from ...physics.reactor.catalogue import CARRIERS, resolve_carriers
from ...physics.reactor.conditions import ReactorConditions
from ...physics.reactor.gas import gas_at
from ...physics.reactor.plug_flow import Bed, Profile, solve_plug_flow
from ..results.table_files import frame
from .own_carriers import Solved, own_carrier

_PROFILE_COLUMNS = ["x_m", "conversion", "gas_temperature_K", "surface_temperature_K"]
# Properties are held constant; beyond this relative change of T or p, that is a poor guess.
_SMALL_CHANGE = 0.1


@dataclass(frozen=True)
class ReactorComparison:
    table: pd.DataFrame
    profiles: pd.DataFrame
    warnings: list[str]


def compare_carriers(
    conditions: ReactorConditions,
    cases: pd.DataFrame | None,
    morphologies: Mapping[str, Morphology],
    fluid: Fluid = FLUIDS["air"],
    *,
    mass_transfer: pd.DataFrame | None = None,
    elements: pd.DataFrame | None = None,
) -> ReactorComparison:
    """Size a reactor of each carrier, from published correlations or from a study's tables.

    `fluid` is the one that the tables were solved with. A row that cannot be worked out has no
    length, and its note says why.
    """
    gas = gas_at(conditions.gas, conditions.temperature_K, conditions.pressure_Pa)
    structures = {*morphologies, *(() if cases is None else cases["structure"])}
    rows, profiles, warnings = [], [], _general_warnings(conditions, gas)
    for name in resolve_carriers(conditions.carriers, structures):
        carrier: Carrier | None
        if name in structures:
            tables = [_rows_of(name, table) for table in (cases, mass_transfer, elements)]
            carrier, caveats = _own_carrier(name, tables, morphologies.get(name), fluid, conditions)
        else:
            carrier, caveats = CARRIERS[name], list(CARRIERS[name].caveats)
        if carrier is not None and carrier.heat_limits is None:
            caveats.append("its source states no range for the correlations, so none is checked")
        warnings += [f"{name}: {caveat}" for caveat in caveats]
        for velocity in conditions.velocities_m_s:
            keys = {"carrier": name, "velocity_m_s": velocity}
            row: dict[str, object] = {"source": "this study", "extrapolated": False}
            notes: list[str] = []
            remarks: list[str] = []
            if carrier is not None:
                row, profile, notes, remarks = _size_reactor(conditions, carrier, gas, velocity)
                curves = {column: getattr(profile, column) for column in _PROFILE_COLUMNS}
                profiles.append(pd.DataFrame(keys | curves))
            rows.append(keys | row | {"note": "; ".join([*notes, *caveats, *remarks])})
            warnings += [f"{name} at {velocity:g} m/s: {note}" for note in notes]
    empty = pd.DataFrame(columns=["carrier", "velocity_m_s", *_PROFILE_COLUMNS])
    return ReactorComparison(
        frame("reactor", rows),
        pd.concat(profiles, ignore_index=True) if profiles else empty,
        warnings,
    )


def _general_warnings(conditions: ReactorConditions, gas: Fluid) -> list[str]:
    warnings = []
    capacity = gas.density_kg_m3 * gas.heat_capacity_J_kgK
    change = conditions.target_conversion * conditions.inlet_heat_J_m3 / capacity
    if abs(change) > _SMALL_CHANGE * conditions.temperature_K:
        warnings.append(
            f"The gas temperature changes by {change:+.0f} K up to the target, but density, "
            "speed and transport coefficients are held at their inlet values."
        )
    schmidt = gas.kinematic_viscosity_m2_s / conditions.diffusivity_m2_s
    if not 0.5 <= schmidt <= 3:
        warnings.append(
            f"Sc is {schmidt:.2g}, far from the Pr at which the correlations were found. "
            "Check that diffusivity_m2_s is that at the reactor's temperature and pressure."
        )
    return warnings


def _rows_of(name: str, table: pd.DataFrame | None) -> pd.DataFrame:
    return pd.DataFrame() if table is None or table.empty else table[table["structure"] == name]


def _own_carrier(
    name: str,
    tables: list[pd.DataFrame],
    morphology: Morphology | None,
    fluid: Fluid,
    conditions: ReactorConditions,
) -> tuple[Carrier | None, list[str]]:
    """A structure of the study, and what to know about it."""
    if morphology is None or tables[0].empty:
        return None, ["no result: this structure has no solved cases"]
    cases = tables[0].reindex(columns=["velocity_m_s", "Re"]).astype(float)
    expected = reynolds(1.0, morphology, fluid) * cases["velocity_m_s"]
    if ((cases["Re"] / expected - 1).abs() > 0.02).any():
        raise InputError(
            f"The Re of {name}'s cases is not that of the given fluid and morphology; "
            "pass the ones that they were solved with."
        )
    damkoehler = conditions.inlet_rate_m_s * morphology.dh_m / conditions.diffusivity_m2_s
    try:
        carrier = own_carrier(Solved(morphology, fluid, *tables), damkoehler)
    except InputError as error:
        return None, [f"no result: {error}"]
    return carrier, list(carrier.caveats)


def _size_reactor(
    conditions: ReactorConditions, carrier: Carrier, gas: Fluid, velocity: float
) -> tuple[dict[str, object], Profile, list[str], list[str]]:
    """The row, the profile, what to warn of, and what only the row's note need say."""
    morphology = carrier.morphology
    transport = carrier.transport(velocity, gas, conditions.diffusivity_m2_s)
    capacity = gas.density_kg_m3 * gas.heat_capacity_J_kgK
    bed = Bed(velocity, carrier.Sv_m2_m3, transport.kc_m_s, transport.alpha_W_m2K, capacity)
    profile = solve_plug_flow(conditions, bed)
    length = float(profile.x_m[-1]) if profile.reached else math.nan
    drop = transport.dp_per_length_Pa_m * length

    notes = list(transport.outside)
    if not profile.reached:
        notes.append(
            f"the target conversion is unreachable: {conditions.max_length_m:g} m gives only "
            f"{100 * profile.conversion[-1]:.3g} %. Raise temperature_K or max_length_m, or lower "
            "the speed or target_conversion"
        )
    if profile.several_states:
        hot = solve_plug_flow(conditions, bed, ignited=True)
        notes.append(
            "the surface balance has several solutions; this is the coldest, as after a cold start"
            + (f". An ignited catalyst needs {hot.x_m[-1]:.3g} m" if hot.reached else "")
        )
    if morphology.family == "channel" and length < morphology.length_m:
        notes.append(
            f"shorter than one element ({morphology.length_m * 1e3:g} mm), "
            "whose mean coefficients are used"
        )
    if drop > _SMALL_CHANGE * conditions.pressure_Pa:
        notes.append(
            f"Δp is {100 * drop / conditions.pressure_Pa:.0f} % of the pressure, "
            "but the density is held constant"
        )
    row = {
        "Sv_m2_m3": carrier.Sv_m2_m3,
        "kc_m_s": transport.kc_m_s,
        "length_m": length,
        "dp_Pa": drop,
        "pec": -math.log1p(-conditions.target_conversion) * gas.density_kg_m3 * velocity**2 / drop,
        "catalyst_area_m2_m2": carrier.Sv_m2_m3 * length,
        "Re": transport.Re,
        "alpha_W_m2K": transport.alpha_W_m2K,
        "dp_per_length_Pa_m": transport.dp_per_length_Pa_m,
        "conversion": profile.conversion[-1],
        "outlet_temperature_K": profile.gas_temperature_K[-1],
        "max_surface_temperature_K": profile.surface_temperature_K.max(),
        "extrapolated": bool(transport.outside),
        "source": carrier.source,
    }
    return row, profile, notes, _lone_element(conditions, carrier, bed, length)


def _lone_element(
    conditions: ReactorConditions, carrier: Carrier, bed: Bed, length_m: float
) -> list[str]:
    """Elements in line, with no gap, come close to one long duct."""
    element = carrier.morphology
    if carrier.has_wakes or element.shape is None or not length_m > element.length_m:
        return []
    sherwood = bed.kc_m_s * element.dh_m / conditions.diffusivity_m2_s
    share = hawthorn_nu(math.inf, element.shape, isothermal=True) / sherwood
    developed = replace(bed, kc_m_s=share * bed.kc_m_s, alpha_W_m2K=share * bed.alpha_W_m2K)
    longer = solve_plug_flow(conditions, developed).x_m[-1] / length_m
    return [
        f"every element is given a lone one's fresh entrance; in line, wakes take up to "
        f"{100 * (1 - share):.0f} % off kc, and the bed may need {longer:.2g} times this length. "
        "Simulate a `stack` to find out"
    ] * (share < 0.95)
