"""Fluids and solids with constant properties."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .errors import InputError
from .gas_properties import data_end_K, mixture_properties
from .substances import SUBSTANCES, Substance, plain_name, substance, substances_called


@dataclass(frozen=True)
class Fluid:
    density_kg_m3: float
    heat_capacity_J_kgK: float
    conductivity_W_mK: float
    viscosity_Pa_s: float

    @property
    def kinematic_viscosity_m2_s(self) -> float:
        return self.viscosity_Pa_s / self.density_kg_m3

    @property
    def thermal_diffusivity_m2_s(self) -> float:
        return self.conductivity_W_mK / (self.density_kg_m3 * self.heat_capacity_J_kgK)

    @property
    def is_liquid(self) -> bool:
        return self.density_kg_m3 > 400

    @property
    def prandtl(self) -> float:
        return self.viscosity_Pa_s * self.heat_capacity_J_kgK / self.conductivity_W_mK


@dataclass(frozen=True)
class Solid:
    """A steady temperature field depends on the conductivity alone."""

    conductivity_W_mK: float


# Air is that of Sindera (2024), Tab. 23. The others are CoolProp's at 300 K and 101325 Pa.
FLUIDS_TEMPERATURE_K = 300.0
FLUIDS = {
    "air": Fluid(1.225, 1006.43, 0.0242, 1.7894e-5),
    "nitrogen": Fluid(1.1382, 1041.4, 0.025973, 1.7849e-5),
    "helium": Fluid(0.16252, 5193.2, 0.15597, 1.9930e-5),
    "carbon-dioxide": Fluid(1.7966, 852.62, 0.016774, 1.5003e-5),
    "water": Fluid(996.56, 4180.6, 0.60950, 8.5374e-4),
}

# Typical values near room temperature; alloys and ceramics vary with their grade.
SOLIDS = {
    "steel-316L": Solid(16.3),
    "fecral": Solid(11.0),
    "nickel": Solid(90.7),
    "aluminium": Solid(237.0),
    "copper": Solid(401.0),
    "alumina": Solid(30.0),
    "cordierite": Solid(2.0),
    "silicon-carbide": Solid(120.0),
}

_COOLPROP_METHODS = {
    "density_kg_m3": "rhomass",
    "heat_capacity_J_kgK": "cpmass",
    "conductivity_W_mK": "conductivity",
    "viscosity_Pa_s": "viscosity",
}


class LookedUp(NamedTuple):
    properties: dict[str, float]
    # "gas" or "liquid"
    phase: str
    # "CoolProp" or "chemicals"
    library: str


def fluid_properties(
    name: str, temperature_K: float, pressure_Pa: float, wanted: Iterable[str] = _COOLPROP_METHODS
) -> LookedUp:
    """The `wanted` fields of `Fluid` for a pure fluid, from CoolProp, which takes seconds to load.

    A gas that is too hot for CoolProp, or that CoolProp lacks, comes from `chemicals`.
    """
    from CoolProp import CoolProp

    coolprop_name, listed = _identify(name)
    where, keys = f"{name} at {temperature_K:g} K and {pressure_Pa:g} Pa", list(wanted)

    def from_chemicals(refusal: str, coolprop_end_K: float = 0.0) -> LookedUp:
        if not listed or not data_end_K(listed):
            raise InputError(refusal)
        if temperature_K > data_end_K(listed):
            end = max(data_end_K(listed), coolprop_end_K)
            raise InputError(f"{where}: the data end at {end:.0f} K; give its properties instead")
        found = mixture_properties({listed: 1.0}, temperature_K, pressure_Pa)
        return LookedUp({key: found[key] for key in keys}, "gas", "chemicals")

    if not coolprop_name:
        return from_chemicals(f"no properties of {name} are known; give them instead")
    state = CoolProp.AbstractState("HEOS", coolprop_name)
    no_state = f"{where} has no properties; give kelvin and absolute pressure"
    if temperature_K < state.Tmin() or pressure_Pa > state.pmax():
        raise InputError(no_state)
    if temperature_K > state.Tmax():
        return from_chemicals(
            f"{where}: CoolProp's data end at {state.Tmax():.0f} K; give its properties instead",
            state.Tmax(),
        )
    try:
        state.update(CoolProp.PT_INPUTS, pressure_Pa, temperature_K)
    except ValueError as error:
        raise InputError(no_state) from error
    liquid = state.phase() in (CoolProp.iphase_liquid, CoolProp.iphase_supercritical_liquid)
    if liquid and plain_name(name) == "steam":
        raise InputError(f"{where} is a liquid; give kelvin and absolute pressure")
    found = {}
    for key in keys:
        try:
            found[key] = float(getattr(state, _COOLPROP_METHODS[key])())
        except ValueError as error:
            lacking = f"CoolProp has no {key} of {where}; add that key"
            if liquid:
                raise InputError(lacking) from error
            return from_chemicals(lacking)
    return LookedUp(found, "liquid" if liquid else "gas", "CoolProp")


@cache
def _coolprop_names() -> dict[str, str]:
    """CoolProp's name of each fluid, under its aliases and its CAS number."""
    from CoolProp import CoolProp

    known: dict[str, str] = {}
    for name in CoolProp.FluidsList():
        cas = CoolProp.get_fluid_param_string(name, "CAS")
        known |= {plain_name(alias): name for alias in (*CoolProp.get_aliases(name), name, cas)}
    return known


def _identify(typed: str) -> tuple[str | None, Substance | None]:
    """A fluid's name in CoolProp and its entry in `SUBSTANCES`; it has at least one of them."""
    known = _coolprop_names()
    by_coolprop_name = {known.get(plain_name(each.cas)): each for each in SUBSTANCES}
    if name := known.get(plain_name(typed)):
        return name, by_coolprop_name.get(name)
    if substances_called(typed):
        listed = substance(typed)
        return known.get(plain_name(listed.cas)), listed
    names = {plain_name(each.name): each.name for each in SUBSTANCES} | known
    close = difflib.get_close_matches(plain_name(typed), names, n=1)
    hint = f"did you mean {names[close[0]]}?" if close else "give its properties instead"
    raise InputError(f"no pure fluid called {typed!r} is known; {hint}")
