"""The reactor's gas and its reactant: properties, diffusivity and heat of combustion."""

import math
from collections import defaultdict
from collections.abc import Mapping
from importlib.metadata import version

from ..errors import InputError
from ..gas_properties import (
    GAS_CONSTANT_J_molK,
    air_properties,
    is_dense,
    mixture_properties,
    molar_mass_g_mol,
)
from ..materials import Fluid, fluid_properties
from ..substances import Substance, plain_name, substance

# A name, or mole fractions by name or formula.
Gas = str | Mapping[str, float]

# The usual carrier gases. Any other of `substances.SUBSTANCES` may be named too.
GASES = ("air", "nitrogen", "oxygen", "argon", "helium", "hydrogen", "carbon-dioxide", "steam")

# Dry air, as Lemmon et al. (2000) define it.
_AIR = {"nitrogen": 0.7812, "oxygen": 0.2096, "argon": 0.0092}
_COLDEST_K, _HOTTEST_K, _HIGHEST_PA = 200.0, 2000.0, 1e8

# The diffusion volumes of Fuller, Ensley and Giddings (1969).
_ATOM_VOLUMES = {"C": 15.9, "H": 2.31, "O": 6.11}
_AROMATIC_RING_VOLUME = -18.3
_MOLECULE_VOLUMES = {
    "He": 2.67,
    "Ar": 16.2,
    "H2": 6.12,
    "N2": 18.5,
    "O2": 16.3,
    "CO": 18.0,
    "CO2": 26.9,
    "NH3": 20.7,
    "H2O": 13.1,
    "SO2": 41.8,
}


def mole_fractions(gas: Gas) -> dict[str, float]:
    """The gas's mole fractions under their usual names, sorted and scaled to add up to 1.

    Raises InputError for a name or a fraction that is wrong. It loads no library.
    """
    typed = {gas: 1.0} if isinstance(gas, str) else gas
    found: dict[str, float] = {}
    for key, share in typed.items():
        name = (
            "air"
            if plain_name(key) == "air"
            else substance(key, "The gas may also be air, or hold air.").name
        )
        if name in found:
            raise InputError(f"{name} is given twice; give each part of the gas once")
        if not 0 <= share < math.inf:
            raise InputError(f"the mole fraction of {key} is {share:g}; give one from 0 to 1")
        found[name] = share
    total = math.fsum(found.values())
    if round(abs(total - 1), 9) > 0.01:
        mend = (
            "they look like percentages, so give 0.1 for 10 %"
            if 5 < total < 150
            else "list every part of the gas, as fractions and not percentages or ppm"
        )
        raise InputError(f"the mole fractions add up to {total:g}, not 1; {mend}")
    return {name: share / total for name, share in sorted(found.items()) if share}


def gas_at(gas: Gas, temperature_K: float, pressure_Pa: float) -> Fluid:
    """The properties of a named gas or a mixture. Raises InputError for a liquid or bad input.

    Air and mixtures come from `chemicals`; other pure gases from CoolProp, which loads slowly.
    """
    return Fluid(**_look_up(gas, temperature_K, pressure_Pa)[0])


def reactant_name(typed: str) -> str:
    """The usual name of a reactant that is given by name or formula, in any letter case."""
    return _reactant(typed).name


def diffusivity(reactant: str, gas: Gas, temperature_K: float, pressure_Pa: float) -> float:
    """The diffusivity, in m²/s, of a trace of the reactant in the gas.

    In each part B of the gas, by Fuller's method, in cm²/s, K, bar and g/mol:

        D = 0.00143 T^1.75 / (p √M (v_A^⅓ + v_B^⅓)²),   M = 2/(1/M_A + 1/M_B)

    The parts add by Blanc's law, 1/D = Σ x_B/D_B. For a dense gas, p is that of an ideal gas of
    the same density. Methane in air at 723 K and 1 atm has 1.02e-4 m²/s.
    """
    solute, mixture = _reactant(reactant), _mixture(gas)
    density = gas_at(gas, temperature_K, pressure_Pa).density_kg_m3
    ideal_Pa = density / (molar_mass_g_mol(mixture) / 1e3) * GAS_CONSTANT_J_molK * temperature_K

    def resistance(other: Substance) -> float:
        mass = 2 / (1 / solute.molar_mass_g_mol + 1 / other.molar_mass_g_mol)
        size = math.cbrt(_diffusion_volume(solute)) + math.cbrt(_diffusion_volume(other))
        return math.sqrt(mass) * size**2

    total = sum(share * resistance(other) for other, share in mixture.items())
    return 1.43e-7 * temperature_K**1.75 / (ideal_Pa / 1e5 * total)


def heat_of_combustion_J_mol(reactant: str) -> float:
    """ΔH, which is negative, of burning the vapour to CO₂, steam and N₂ at 298.15 K.

    Methane has −802.6 kJ/mol. Raises InputError for a reactant that takes no oxygen to get there.
    """
    from chemicals import Hfg

    fuel = substance(reactant, "Or give the heat of reaction as a number.")
    carbon, hydrogen, oxygen = (fuel.atoms.get(element, 0) for element in "CHO")
    if 2 * carbon + hydrogen / 2 <= oxygen:
        raise InputError(
            f"{fuel.name} does not burn to CO2, steam and N2, so its heat depends on the "
            "reaction that is meant; give the heat of reaction as a number"
        )
    products = carbon * Hfg(substance("CO2").cas) + hydrogen / 2 * Hfg(substance("H2O").cas)
    return float(products - Hfg(fuel.cas))


def sources(gas: Gas, temperature_K: float, pressure_Pa: float) -> dict[str, str]:
    """The library and method behind "properties", "diffusivity" and "heat_of_combustion"."""
    return {
        "properties": _look_up(gas, temperature_K, pressure_Pa)[1],
        "diffusivity": "Fuller's method, with Blanc's law for the mixture",
        "heat_of_combustion": f"{_release('chemicals')}, from heats of formation at 298.15 K",
    }


def _look_up(gas: Gas, temperature_K: float, pressure_Pa: float) -> tuple[dict[str, float], str]:
    """The fields of `Fluid`, and their source."""
    names, state = list(mole_fractions(gas)), (temperature_K, pressure_Pa)
    where = f"at {temperature_K:g} K and {pressure_Pa:g} Pa"
    mend = "give kelvin and absolute pressure"
    covered = _COLDEST_K <= temperature_K <= _HOTTEST_K and 0 < pressure_Pa <= _HIGHEST_PA
    if covered and names == ["air"]:
        return air_properties(*state), f"{_release('chemicals')}, Lemmon's equations for air"
    if len(names) == 1:
        properties, phase, library = fluid_properties(names[0], *state)
        if phase != "gas":
            raise InputError(f"{names[0]} {where} is a liquid; {mend}")
        return properties, _release(library)
    if not covered:
        raise InputError(
            f"a mixture {where} has no properties: they run from {_COLDEST_K:g} to "
            f"{_HOTTEST_K:g} K, and up to {_HIGHEST_PA:g} Pa; {mend}"
        )
    mixture = _mixture(gas)
    source = f"{_release('chemicals')}, mixed by the rules of Wilke and of Lindsay and Bromley"
    if is_dense(mixture, *state):
        source += f"; the departure from an ideal gas by {_release('CoolProp')}"
    return mixture_properties(mixture, *state), source


def _release(library: str) -> str:
    return f"{library} {version(library)}"


def _reactant(typed: str) -> Substance:
    return substance(typed, "For any other reactant, give diffusivity_m2_s instead.")


def _mixture(gas: Gas) -> dict[Substance, float]:
    """Mole fractions, with air split into its parts."""
    mixture: dict[Substance, float] = defaultdict(float)
    for name, share in mole_fractions(gas).items():
        for part, within in (_AIR if name == "air" else {name: 1.0}).items():
            mixture[substance(part)] += share * within
    return dict(mixture)


def _diffusion_volume(each: Substance) -> float:
    if each.formula in _MOLECULE_VOLUMES:
        return _MOLECULE_VOLUMES[each.formula]
    if each.atoms.keys() == {"N", "O"}:
        # Fuller's atoms are those of organic molecules: they would give N2 half its volume.
        # So the oxides of nitrogen are built from halves of N2 and O2.
        return sum(n * _MOLECULE_VOLUMES[f"{atom}2"] / 2 for atom, n in each.atoms.items())
    atoms = sum(n * _ATOM_VOLUMES[atom] for atom, n in each.atoms.items())
    return atoms + each.aromatic_rings * _AROMATIC_RING_VOLUME
