"""Properties of air and of gas mixtures, from the library `chemicals`, which loads quickly.

Properties are returned under the field names of `materials.Fluid`.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

from .errors import InputError
from .substances import Substance

Mixture = Mapping[Substance, float]

GAS_CONSTANT_J_molK = 8.314462618
# The second virial coefficient serves until it moves the density or heat capacity by this much.
_VIRIAL_LIMIT = 0.03
# A part of a mixture under this mole fraction may be left out where a library lacks it.
_TRACE = 0.005


def air_properties(temperature_K: float, pressure_Pa: float) -> dict[str, float]:
    """Dry air by the reference equations of Lemmon et al. (2000, 2004), which CoolProp uses too.

    For 200 to 2000 K, where air is a gas at any pressure.
    """
    from chemicals import air, k_air_lemmon, mu_air_lemmon

    moles, gas_constant = air.lemmon2000_rho(temperature_K, pressure_Pa), air.lemmon2000_air_R
    tau = air.lemmon2000_air_T_reducing / temperature_K
    delta = moles / air.lemmon2000_air_rho_reducing

    # Everything follows from derivatives of the Helmholtz energy.
    def stiffness(at_K: float) -> float:
        """∂p/∂ρ at constant temperature, in J/mol."""
        state = air.lemmon2000_air_T_reducing / at_K, delta
        slope = air.lemmon2000_air_dAr_ddelta(*state)
        curvature = air.lemmon2000_air_d2Ar_ddelta2(*state)
        return gas_constant * at_K * (1 + 2 * delta * slope + delta**2 * curvature)

    mixed = air.lemmon2000_air_d2Ar_ddeltadtau(tau, delta)
    expansion = gas_constant * (
        1 + delta * (air.lemmon2000_air_dAr_ddelta(tau, delta) - tau * mixed)
    )
    bend = air.lemmon2000_air_d2A0_dtau2(tau, delta) + air.lemmon2000_air_d2Ar_dtau2(tau, delta)
    cv = -gas_constant * tau**2 * bend
    cp = cv + temperature_K * expansion**2 / stiffness(temperature_K)
    viscosity, molar_mass = mu_air_lemmon(temperature_K, moles), air.lemmon2000_air_MW / 1e3
    # The conductivity's rise near the critical point is measured from 265.262 K.
    near_critical = cp, cv, 1 / stiffness(temperature_K), 1 / stiffness(265.262), viscosity
    return {
        "density_kg_m3": moles * molar_mass,
        "heat_capacity_J_kgK": cp / molar_mass,
        "conductivity_W_mK": k_air_lemmon(temperature_K, moles, *near_critical),
        "viscosity_Pa_s": viscosity,
    }


def mixture_properties(
    mixture: Mixture, temperature_K: float, pressure_Pa: float
) -> dict[str, float]:
    """A gas of the given mole fractions. Raises InputError if a part of it would condense.

    Viscosity is mixed by Wilke's rule, and conductivity by that of Lindsay and Bromley. Both then
    rise with the density, after Lohrenz, Bray and Clark, and after Stiel and Thodos.
    """
    import chemicals

    _refuse_condensation(mixture, temperature_K, pressure_Pa)
    compressibility, extra_cp = _virial_departure(mixture, temperature_K, pressure_Pa)
    if is_dense(mixture, temperature_K, pressure_Pa):
        compressibility, extra_cp = _coolprop_departure(mixture, temperature_K, pressure_Pa)
    volume = compressibility * GAS_CONSTANT_J_molK * temperature_K / pressure_Pa
    molar_mass = molar_mass_g_mol(mixture)
    cp = _ideal_heat_capacity(mixture, temperature_K) + extra_cp

    parts = _normalised({each: x for each, x in mixture.items() if x > _TRACE or data_end_K(each)})
    shares, masses = list(parts.values()), [each.molar_mass_g_mol for each in parts]
    viscosities = [_viscosity(each, temperature_K) for each in parts]
    conductivities = [_conductivity(each, temperature_K) for each in parts]
    boiling = [_constant("Tb", each) for each in parts]
    dilute = chemicals.Lindsay_Bromley(
        temperature_K, shares, conductivities, viscosities, boiling, masses
    )
    Tc, Pc, Vc, Zc = (_mean(name, mixture) for name in ("Tc", "Pc", "Vc", "Zc"))
    dense, thin = (
        chemicals.Lorentz_Bray_Clarke(
            temperature_K, pressure_Pa, v, [1], [molar_mass], [Tc], [Pc], [Vc]
        )
        for v in (volume, 1e9)
    )
    return {
        "density_kg_m3": molar_mass / 1e3 / volume,
        "heat_capacity_J_kgK": cp / molar_mass * 1e3,
        "conductivity_W_mK": chemicals.Stiel_Thodos_dense(
            temperature_K, molar_mass, Tc, Pc, Vc, Zc, volume, dilute
        ),
        "viscosity_Pa_s": chemicals.Wilke(shares, viscosities, masses) + dense - thin,
    }


def molar_mass_g_mol(mixture: Mixture) -> float:
    return sum(x * each.molar_mass_g_mol for each, x in mixture.items())


def is_dense(mixture: Mixture, temperature_K: float, pressure_Pa: float) -> bool:
    """Whether the mixture is so far from an ideal gas that it needs CoolProp."""
    compressibility, extra_cp = _virial_departure(mixture, temperature_K, pressure_Pa)
    cp_share = extra_cp / _ideal_heat_capacity(mixture, temperature_K)
    return max(abs(compressibility - 1), abs(cp_share)) > _VIRIAL_LIMIT


def data_end_K(substance: Substance) -> float:
    """The highest temperature of the substance's viscosity data; zero if it has none."""
    row = _row("viscosity", substance)
    return row["Tmax"] if row else 0.0


def _normalised(mixture: Mixture) -> Mixture:
    return {each: x / sum(mixture.values()) for each, x in mixture.items()}


@cache
def _row(table: str, substance: Substance) -> dict[str, Any]:
    """A substance's coefficients from Perry's handbook or the TRC tables; empty if it has none."""
    import chemicals

    name = {
        "viscosity": "mu_data_Perrys_8E_2_312",
        "thermal_conductivity": "k_data_Perrys_8E_2_314",
        "vapor_pressure": "Psat_data_Perrys2_8",
        "heat_capacity": "TRC_gas_data",
    }[table]
    rows = getattr(getattr(chemicals, table), name)
    return rows.loc[substance.cas].to_dict() if substance.cas in rows.index else {}


@cache
def _constant(name: str, substance: Substance) -> float:
    import chemicals

    return float(getattr(chemicals, name)(substance.cas))


def _mean(name: str, mixture: Mixture) -> float:
    """A mixture's critical constant, by Kay's rule."""
    return sum(x * _constant(name, each) for each, x in mixture.items())


def _transport(table: str, substance: Substance, temperature_K: float) -> float:
    from chemicals import EQ102

    row = _row(table, substance)
    if not row:
        raise InputError(
            f"the {table.replace('_', ' ')} of {substance.name} is not known, "
            f"so its mole fraction must be under {_TRACE:g}"
        )
    return float(EQ102(temperature_K, row["C1"], row["C2"], row["C3"], row["C4"]))


def _viscosity(substance: Substance, temperature_K: float) -> float:
    return _transport("viscosity", substance, temperature_K)


def _conductivity(substance: Substance, temperature_K: float) -> float:
    """Outside its data, the conductivity follows Eucken's modified relation from their end."""

    def eucken(at_K: float) -> float:
        cv = _ideal_heat_capacity({substance: 1}, at_K) - GAS_CONSTANT_J_molK
        return _viscosity(substance, at_K) * (1.32 * cv + 1.77 * GAS_CONSTANT_J_molK)

    row = _row("thermal_conductivity", substance)
    nearest = min(max(temperature_K, row["Tmin"]), row["Tmax"])
    known = _transport("thermal_conductivity", substance, nearest)
    return known * eucken(temperature_K) / eucken(nearest)


def _ideal_heat_capacity(mixture: Mixture, temperature_K: float) -> float:
    """In J/(mol K)."""
    from chemicals import TRCCp

    def pure(each: Substance) -> float:
        if sum(each.atoms.values()) == 1:
            return 2.5 * GAS_CONSTANT_J_molK
        row = _row("heat_capacity", each)
        return float(TRCCp(temperature_K, *(row[f"a{n}"] for n in range(8))))

    return sum(x * pure(each) for each, x in mixture.items())


def _refuse_condensation(mixture: Mixture, temperature_K: float, pressure_Pa: float) -> None:
    from chemicals import EQ101

    for each, share in mixture.items():
        row = _row("vapor_pressure", each)
        if not row or temperature_K >= row["Tmax"]:
            continue
        most = EQ101(temperature_K, *(row[f"C{n}"] for n in range(1, 6))) / pressure_Pa
        if share > most:
            raise InputError(
                f"{each.name} condenses to a liquid at {temperature_K:g} K and {pressure_Pa:g} Pa: "
                f"its mole fraction is {share:.3g}, and the gas holds at most {most:.2g}; "
                "give kelvin and absolute pressure, or less of it"
            )


def _virial_departure(
    mixture: Mixture, temperature_K: float, pressure_Pa: float
) -> tuple[float, float]:
    """The compressibility factor, and the molar heat capacity above the ideal gas's."""
    from chemicals import BVirial_Tsonopoulos

    critical_K, critical_Pa, omega = (_mean(name, mixture) for name in ("Tc", "Pc", "omega"))
    virial, curvature = (
        BVirial_Tsonopoulos(temperature_K, critical_K, critical_Pa, omega, order=n) for n in (0, 2)
    )
    return (
        1 + virial * pressure_Pa / (GAS_CONSTANT_J_molK * temperature_K),
        -curvature * temperature_K * pressure_Pa,
    )


def _coolprop_departure(
    mixture: Mixture, temperature_K: float, pressure_Pa: float
) -> tuple[float, float]:
    """As `_virial_departure`, from CoolProp's equations of state."""
    from CoolProp import CoolProp

    parts = _normalised({each: x for each, x in mixture.items() if x > _TRACE})
    try:
        state = CoolProp.AbstractState("HEOS", "&".join(each.cas for each in parts))
        state.set_mole_fractions(list(parts.values()))
        state.specify_phase(CoolProp.iphase_gas)
        state.update(CoolProp.PT_INPUTS, pressure_Pa, temperature_K)
        return state.compressibility_factor(), state.cpmolar() - state.cp0molar()
    except ValueError as error:
        raise InputError(
            f"{' with '.join(each.name for each in parts)} at {temperature_K:g} K and "
            f"{pressure_Pa:g} Pa is far from an ideal gas, and CoolProp has no properties of it"
        ) from error
