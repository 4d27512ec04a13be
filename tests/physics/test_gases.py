"""Gas properties, diffusivities and heats of combustion, against CoolProp and published values."""

import random
import subprocess
import sys
from dataclasses import astuple

import pytest
from CoolProp.CoolProp import PropsSI

from carriercfd.physics.errors import InputError
from carriercfd.physics.materials import fluid_properties
from carriercfd.physics.reactor.gas import (
    GASES,
    diffusivity,
    gas_at,
    heat_of_combustion_J_mol,
    mole_fractions,
    reactant_name,
    sources,
)
from carriercfd.physics.substances import SUBSTANCES
from carriercfd.workflow.study.fluid import FluidKeys

ATM = 101325.0
EXHAUST = {"N2": 0.72, "O2": 0.1, "H2O": 0.1, "CO2": 0.08}
AIR_BY_PARTS = {"N2": 0.7812, "O2": 0.2096, "Ar": 0.0092}


def coolprop(name, temperature_K, pressure_Pa):
    return tuple(PropsSI(key, "T", temperature_K, "P", pressure_Pa, name) for key in "DCLV")


@pytest.mark.parametrize("temperature", [200, 300, 723, 1200, 2000])
@pytest.mark.parametrize("pressure", [1e3, ATM, 1e6, 3e6, 1e7, 3e7])
def test_air_agrees_with_coolprop_by_name_and_as_a_mixture(temperature, pressure):
    expected = coolprop("Air", temperature, pressure)
    assert astuple(gas_at("Air", temperature, pressure)) == pytest.approx(expected, rel=3e-4)
    mixed = astuple(gas_at(AIR_BY_PARTS, temperature, pressure))
    assert mixed[:2] == pytest.approx(expected[:2], rel=0.005)
    assert mixed[2] == pytest.approx(expected[2], rel=0.04)
    assert mixed[3] == pytest.approx(expected[3], rel=0.015 if pressure <= 3e6 else 0.06)


@pytest.mark.parametrize("name", GASES[1:])
def test_other_pure_gases_are_coolprops(name):
    theirs = {"carbon-dioxide": "CO2", "steam": "water"}.get(name, name)
    for state in (723, ATM), (700, 2e7):
        assert astuple(gas_at(name, *state)) == pytest.approx(coolprop(theirs, *state), rel=1e-8)
    assert gas_at({name: 1, "CO": 0}, 723, ATM) == gas_at(name, 723, ATM)


def test_exhaust_agrees_with_kinetic_theory():
    # Cantera 3.2, gri30.yaml, multicomponent transport. Its steam conducts too well.
    gas = gas_at(EXHAUST, 723, ATM)
    assert astuple(gas)[:2] == pytest.approx((0.4836, 1160.8), rel=0.005)
    assert gas.viscosity_Pa_s == pytest.approx(3.335e-05, rel=0.01)
    assert gas.conductivity_W_mK == pytest.approx(0.0559, rel=0.05)


def test_air_and_mixtures_do_not_load_coolprop():
    code = (
        "import sys; from carriercfd.physics.reactor.gas import *; "
        f"[diffusivity('CO', gas, 723, 1e6) for gas in ('air', {EXHAUST})]; "
        "heat_of_combustion_J_mol('CO'); sources('air', 723, 1e5); "
        "sys.exit('CoolProp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_source_names_the_libraries_that_were_used():
    def libraries(*state):
        named = sources(*state)["properties"]
        return [library for library in ("chemicals", "CoolProp") if library in named]

    assert libraries("air", 723, ATM) == libraries(EXHAUST, 723, ATM) == ["chemicals"]
    assert libraries("hydrogen", 723, ATM) == ["CoolProp"]
    assert libraries("hydrogen", 1200, ATM) == ["chemicals"]
    assert libraries(EXHAUST, 723, 3e7) == ["chemicals", "CoolProp"]


def test_spelling_and_order_do_not_change_a_mixture():
    rng = random.Random(1)
    for _ in range(30):
        parts = rng.sample([each for each in SUBSTANCES if len(each.formula) <= 3], 4)
        weights = [rng.random() for _ in parts]
        pairs = [(each, w / sum(weights)) for each, w in zip(parts, weights, strict=True)]
        typed = {
            rng.choice([str.upper, str.lower])(rng.choice([each.name, each.formula])): share
            for each, share in rng.sample(pairs, 4)
        }
        assert mole_fractions(typed) == mole_fractions({each.name: x for each, x in pairs})
    wet = gas_at({"Air": 0.9, "H₂O": 0.1}, 723, ATM)
    by_parts = {name: 0.9 * x for name, x in AIR_BY_PARTS.items()} | {"water": 0.1}
    assert astuple(wet) == pytest.approx(astuple(gas_at(by_parts, 723, ATM)))
    assert mole_fractions({"N2": 0.792, "O2": 0.198}) == pytest.approx(
        {"nitrogen": 0.8, "oxygen": 0.2}
    )


@pytest.mark.parametrize(
    ("gas", "temperature", "message"),
    [
        ({"N2": 79, "O2": 21}, 723, "add up to 100, not 1; they look like percentages"),
        ({"O2": 0.1, "H2O": 0.1}, 723, "add up to 0.2, not 1; list every part"),
        ({}, 723, "add up to 0"),
        ({"N2": 1.1, "O2": -0.1}, 723, "fraction of O2 is -0.1"),
        ({"N2": float("nan")}, 723, "fraction of N2 is nan"),
        ({"N2": 0.5, "nitrogen": 0.5}, 723, "given twice"),
        ({"N2": 0.9, "oxigen": 0.1}, 723, "did you mean oxygen"),
        ({"N2": 0.9, "NO2": 0.1}, 723, "viscosity of nitrogen dioxide is not known"),
        (EXHAUST, 300, r"steam condenses .* at most 0\.035"),
        (EXHAUST, 2500, "from 200 to 2000 K"),
        ("H2O", 350, "is a liquid"),
        ("hexane", 300, "is a liquid"),
        ("air", 70, "is a liquid"),
        ("air", 25, "give kelvin"),
        ("air", 2500, "data end at 2000 K"),
    ],
)
def test_a_doubtful_gas_is_refused(gas, temperature, message):
    with pytest.raises(InputError, match=message):
        gas_at(gas, temperature, ATM)


@pytest.mark.parametrize("each", SUBSTANCES, ids=lambda each: each.name)
def test_every_substance_is_what_its_number_says_and_works_as_a_trace(each):
    from chemicals import search_chemical

    theirs = search_chemical(each.cas)
    assert each.molar_mass_g_mol == pytest.approx(theirs.MW, rel=1e-4)
    assert search_chemical(each.name.replace("steam", "water")).CASs == each.cas
    assert reactant_name(each.name.upper()) == each.name
    for temperature in 400, 2000:
        air = gas_at(AIR_BY_PARTS, temperature, ATM)
        laden = gas_at({"air": 0.999, each.name: 0.001}, temperature, ATM)
        assert astuple(laden) == pytest.approx(astuple(air), rel=0.02)
        schmidt = air.kinematic_viscosity_m2_s / diffusivity(each.name, "air", temperature, ATM)
        assert 0.15 < schmidt < 3


def at_each(reactant, gas, temperatures, values):
    return [(reactant, gas, *pair) for pair in zip(temperatures, values, strict=True)]


CRC_K = (293.15, 373.15, 473.15, 573.15, 673.15)
# The reactant, the gas, K, and cm²/s at 1 atm.
PUBLISHED = [
    # CRC Handbook, "Diffusion in gases", after Marrero and Mason (1972) and Kestin et al. (1984).
    *at_each("CH4", "air", CRC_K, (0.210, 0.321, 0.485, 0.678, 0.899)),
    *at_each("CO", "air", CRC_K, (0.208, 0.315, 0.475, 0.662, 0.875)),
    *at_each("CO2", "air", CRC_K, (0.160, 0.252, 0.390, 0.549, 0.728)),
    *at_each("H2", "air", CRC_K, (0.756, 1.153, 1.747, 2.444, 3.238)),
    *at_each("H2O", "air", CRC_K, (0.242, 0.399, 0.638, 0.873, 1.135)),
    *at_each("CH4", "H2", CRC_K, (0.708, 1.084, 1.648, 2.311, 3.070)),
    *at_each("CH4", "He", CRC_K, (0.650, 0.992, 1.502, 2.101, 2.784)),
    # Massman (1998), as quoted in the deposition model of CMAQ and elsewhere.
    ("CH4", "air", 273.15, 0.1952),
    ("CO", "air", 273.15, 0.1807),
    ("NH3", "air", 273.15, 0.1978),
    ("NO", "air", 273.15, 0.1802),
    ("NO2", "air", 273.15, 0.1361),
    ("N2O", "air", 273.15, 0.1436),
    ("SO2", "air", 273.15, 0.1089),
    # Welty, Wicks and Wilson (1984), as Benítez's Table A.1 gives them, in m² Pa/s.
    *[
        (reactant, gas, temperature, value / ATM * 1e4)
        for reactant, gas, temperature, value in [
            ("benzene", "air", 298, 0.974),
            ("toluene", "air", 298, 0.855),
            ("octane", "air", 298, 0.610),
            ("methanol", "air", 298, 1.641),
            ("ethanol", "air", 298, 1.337),
            ("ethyl acetate", "air", 273, 0.718),
            ("SO2", "air", 273, 1.236),
            ("ammonia", "N2", 293, 2.441),
            ("ethylene", "N2", 298, 1.651),
            ("propane", "CO2", 298, 0.874),
            ("methane", "CO2", 273, 1.550),
            ("methanol", "CO2", 298.6, 1.064),
            ("ethanol", "CO2", 273, 0.702),
            ("N2O", "CO2", 298, 1.185),
            ("H2O", "CO2", 298, 1.661),
        ]
    ],
    # Perry's handbook, Table 2-371. The hexane is the isomer 2,3-dimethylbutane.
    ("acetone", "air", 273.15, 0.109),
    ("benzene", "air", 273.15, 0.077),
    ("ethanol", "air", 273.15, 0.102),
    ("ethylbenzene", "air", 273.15, 0.0658),
    ("hexane", "N2", 288.15, 0.0751),
    ("cyclohexane", "N2", 288.15, 0.0760),
    ("decane", "N2", 363.15, 0.0841),
    # Bird, Stewart and Lightfoot, Table 17.1-1.
    ("ethane", "N2", 298.2, 0.148),
    ("butane", "N2", 298.2, 0.0960),
    ("ammonia", "N2", 298, 0.233),
    ("N2O", "CO2", 273.2, 0.096),
    # Fits to the measurements of McGivern and Manion (2012), quoted at second hand.
    *[
        (reactant, "N2", temperature, factor * temperature**power)
        for reactant, factor, power in [
            ("ethane", 8.63e-6, 1.720),
            ("propane", 6.68e-6, 1.723),
            ("butane", 5.76e-6, 1.721),
        ]
        for temperature in (350, 723)
    ],
]


def percent_off(reactant, gas, temperature, published):
    return 100 * (diffusivity(reactant, gas, temperature, ATM) * 1e4 / published - 1)


def test_diffusivities_are_within_a_tenth_of_published_values_but_for_the_stated_misses():
    errors = [(row[:3], percent_off(*row)) for row in PUBLISHED]
    assert {case: round(error) for case, error in errors if abs(error) > 10} == {
        ("octane", "air", 298): 11,
        ("acetone", "air", 273.15): -15,
        ("methanol", "CO2", 298.6): 25,
        ("ethanol", "CO2", 273): 22,
        ("H2O", "CO2", 298): 26,
        ("N2O", "CO2", 273.2): 13,
    }


def test_a_mixture_resists_diffusion_as_the_sum_of_its_parts():
    resistance = sum(x / diffusivity("CH4", name, 723, 1e4) for name, x in EXHAUST.items())
    assert diffusivity("CH4", EXHAUST, 723, 1e4) == pytest.approx(1 / resistance, rel=1e-3)


def test_diffusivity_falls_as_the_density_rises():
    thin, dense = (
        diffusivity("CO", "CO2", 330, p) * coolprop("CO2", 330, p)[0] for p in (1e3, 1e7)
    )
    assert dense == pytest.approx(thin)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("NO", "nitric oxide"),
        ("no", "nitric oxide"),
        ("Co", "carbon monoxide"),
        ("Carbon-Monoxide", "carbon monoxide"),
        ("n2o", "nitrous oxide"),
        (" CH₄", "methane"),
        ("n-Hexane", "hexane"),
        ("c2h5oh", "ethanol"),
        ("108-88-3", "toluene"),
    ],
)
def test_a_reactant_is_known_by_any_spelling(typed, name):
    assert reactant_name(typed) == name


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("metane", r"did you mean methane \(CH4\)"),
        ("C2H6O", "could be ethanol or dimethyl ether"),
        ("xylene", "could be o-xylene or m-xylene or p-xylene"),
        ("", "use one of nitrogen, "),
    ],
)
def test_an_unknown_reactant_gets_a_suggestion_and_the_way_on(typed, message):
    with pytest.raises(InputError, match=f"{message}.*give diffusivity_m2_s"):
        diffusivity(typed, "air", 723, ATM)


@pytest.mark.parametrize("each", SUBSTANCES, ids=lambda each: each.name)
def test_heats_of_combustion_follow_thorntons_rule(each):
    carbon, hydrogen, oxygen = (each.atoms.get(element, 0) for element in "CHO")
    if not hydrogen or each.name == "steam":
        if each.formula != "CO":
            with pytest.raises(InputError, match=r"does not burn.*as a number"):
                heat_of_combustion_J_mol(each.name)
        return
    # About 13.1 MJ for each kg of oxygen; the smallest molecules give more.
    per_kg_oxygen = (
        -heat_of_combustion_J_mol(each.name) / (carbon + hydrogen / 4 - oxygen / 2) / 0.032
    )
    small = each.formula in ("H2", "C2H2", "CH2O")
    assert per_kg_oxygen == pytest.approx(13.1e6, rel=0.26 if small else 0.08)


@pytest.mark.parametrize(
    ("fuel", "kJ_mol"),
    [
        ("methane", -802.6),
        ("CO", -283.0),
        ("hydrogen", -241.8),
        ("ammonia", -316.8),
        ("propane", -2043.1),
        ("toluene", -3772.0),
        ("ethanol", -1277.5),
        ("heptane", -4501.4),
    ],
)
def test_heats_of_combustion_are_those_of_the_nasa_tables(fuel, kJ_mol):
    # From the polynomials of McBride, Gordon and Reno (1993), at 298.15 K.
    assert heat_of_combustion_J_mol(fuel) == pytest.approx(kJ_mol * 1e3, rel=0.003)


@pytest.mark.parametrize("name", ["methane", "NH3"])
def test_a_fluid_too_hot_for_coolprop_is_found_and_names_its_source(name):
    hot = FluidKeys(name=name, temperature_K=750).looked_up(300)
    assert hot.source == f"chemicals, {name}, gas"
    # CoolProp's equations, taken a little past their limit.
    expected = coolprop(name, 750, ATM)
    assert astuple(hot.fluid) == pytest.approx(expected, rel=0.08)
    assert astuple(hot.fluid)[:2] == pytest.approx(expected[:2], rel=0.005)
    warm = FluidKeys(name=name, temperature_K=600).looked_up(300)
    assert warm.source == f"CoolProp, {name}, gas"
    assert astuple(warm.fluid) == pytest.approx(coolprop(name, 600, ATM), rel=1e-8)
    with pytest.raises(InputError, match="data end at 1000 K; give its properties"):
        fluid_properties(name, 1100, ATM)


@pytest.mark.parametrize(("name", "molar_mass"), [("NO", 0.030006), ("co", 0.028010)])
def test_a_gas_that_coolprop_lacks_is_found(name, molar_mass):
    properties, *origin = fluid_properties(name, 750, ATM)
    assert origin == ["gas", "chemicals"]
    assert properties["density_kg_m3"] == pytest.approx(ATM * molar_mass / 8.3145 / 750, rel=1e-3)
    assert fluid_properties(name, 300, ATM).library == "chemicals"
    with pytest.raises(InputError, match="no conductivity_W_mK of neon"):
        fluid_properties("neon", 300, ATM)
