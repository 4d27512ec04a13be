import io
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from carriercfd.physics.correlations.published import STREAMLINED, sindera_fre, sindera_nu
from carriercfd.physics.errors import InputError
from carriercfd.physics.groups import pressure_drop, reynolds
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.reactor.catalogue import CARRIERS
from carriercfd.physics.reactor.conditions import ReactorConditions
from carriercfd.physics.reactor.gas import gas_at
from carriercfd.postproc.figures.reactor import profile_figure, transfer_figure
from carriercfd.postproc.reactor import compare_carriers

R, D = 8.314462618, 1e-4
BASE = ReactorConditions(("knitted-gauze",), (1.0,), 723, 0.9, D, 5e4, 62790)
METHANE = {"heat_of_reaction_J_mol": -802e3, "inlet_mole_fraction": 0.002}
SKW3 = STREAMLINED["SKw3"].morphology()


def compare(cases=None, morphologies=None, **changes):
    return compare_carriers(replace(BASE, **changes), cases, morphologies or {})


def test_air_at_the_process_temperature():
    # Incropera and DeWitt, Tab. A.4, at 700 K
    air = gas_at("air", 700, 101325)
    assert list(vars(air).values()) == pytest.approx([0.4975, 1075, 0.0524, 338.8e-7], 0.02)


def test_isothermal_closed_form_for_every_carrier():
    result = compare(carriers=tuple(CARRIERS), velocities_m_s=(2.0,))
    table = result.table.set_index("carrier")
    k = 5e4 * math.exp(-62790 / (R * 723))
    unit = 2 * (1 / table.kc_m_s + 1 / k) / table.Sv_m2_m3
    np.testing.assert_allclose(table.length_m, unit * math.log(10), rtol=1e-7)
    np.testing.assert_allclose(table.catalyst_area_m2_m2, table.length_m * table.Sv_m2_m3)
    density = 101325 * 0.028965 / (R * 723)
    np.testing.assert_allclose(table.pec, math.log(10) * density * 4 / table.dp_Pa, rtol=1e-3)
    profiles = result.profiles
    exact = 1 - np.exp(-profiles.x_m / profiles.carrier.map(unit))
    np.testing.assert_allclose(profiles.conversion, exact, atol=1e-8)


def capillary(length, sc, factor, exponent):
    plate = 2 * (4 / math.pi * length / sc) ** -0.5 / (1 + (sc / 0.0207) ** (2 / 3)) ** 0.25
    return plate * factor * length**exponent


# Gancarczyk (2019), Tab. 2 and 3: porosity, d_h and length in mm, then f and Sh of (Re, L+, Sc)
# fmt: off
TABLES = {
    "knitted-gauze": (0.97, 2.85, 1, lambda re, x: 118.09 / re + 0.836,
                      lambda re, x, sc: 2.19 * re**0.636 * sc ** (1 / 3)),
    "woven-gauze": (0.70, 0.699, 0.3, lambda re, x: 37.78 / re + 0.565,
                    lambda re, x, sc: capillary(x, sc, 0.270, -0.213)),
    "short-channel": (0.95, 2.88, 10, lambda re, x: (13.33 + 11.59 * x**-0.514) / re,
                      lambda re, x, sc: (3.11 + 0.45 * (x / sc) ** -0.61) * 0.55 * x**-0.15),
    "monolith-100cpsi": (0.72, 2.15, 200, lambda re, x: 14.23 * (1 + 0.045 / x) ** 0.5 / re,
                         lambda re, x, sc: 3.608 * (1 + 0.095 * sc / x) ** 0.45),
    "NC-0610": (0.92, 2.835, 1, lambda re, x: 79.9 / re + 0.445,
                lambda re, x, sc: 0.96 * re**0.53 * sc ** (1 / 3)),
    "NC-2733": (0.88, 0.9735, 0.13,
                lambda re, x: (3.44 / x**0.5
                               + (16 + 0.3125 / x - 3.44 / x**0.5) / (1 + 0.00021 / x**2)) / re,
                lambda re, x, sc: capillary(x, sc, 0.1, -0.19)),
}
# fmt: on


@pytest.mark.parametrize("name", TABLES)
def test_coefficients_follow_the_tables(name):
    porosity, dh_mm, length_mm, f, sherwood = TABLES[name]
    air, dh, diffusivity = gas_at("air", 723, 101325), dh_mm / 1e3, 4e-5
    re = 3 * dh / (porosity * air.kinematic_viscosity_m2_s)
    x = length_mm / (dh_mm * re)
    expected = [
        2 * f(re, x) * air.density_kg_m3 * (3 / porosity) ** 2 / dh,
        sherwood(re, x, air.kinematic_viscosity_m2_s / diffusivity) * diffusivity / dh,
        sherwood(re, x, air.prandtl) * air.conductivity_W_mK / dh,
    ]
    found = CARRIERS[name].transport(3, air, diffusivity)
    # The table's d_h differs from 4ε/Sv by up to 0.5 %.
    assert [found.dp_per_length_Pa_m, found.kc_m_s, found.alpha_W_m2K] == pytest.approx(
        expected, 0.01
    )


def test_packed_bed_is_built_on_the_grain():
    air = FLUIDS["air"]
    found = CARRIERS["packed-bed-sindera"].transport(1, air, D)
    ergun = 150 * 1.7894e-5 * 0.61**2 / (9e-6 * 0.39**3) + 1.75 * 1.225 * 0.61 / (0.003 * 0.39**3)
    nusselt = 2 + 1.1 * air.prandtl ** (1 / 3) * (0.003 * 1.225 / 1.7894e-5) ** 0.6
    assert found.dp_per_length_Pa_m == pytest.approx(ergun)
    assert found.alpha_W_m2K == pytest.approx(nusselt * 0.0242 / 0.003)


@pytest.mark.parametrize("heat", [-802e3, 200e3])
def test_heat_of_reaction_against_the_four_balances(heat):
    row = compare(**METHANE | {"heat_of_reaction_J_mol": heat}).table.iloc[0]
    air, inlet = gas_at("air", 723, 101325), 0.002 * 101325 / (R * 723)

    def slopes(_, state):
        concentration, gas = state

        def rate(surface):
            return concentration / (1 / row.kc_m_s + math.exp(62790 / (R * surface)) / 5e4)

        surface = brentq(lambda t: row.alpha_W_m2K * (t - gas) + heat * rate(t), 500, 1000)
        warming = row.alpha_W_m2K * (surface - gas) / air.density_kg_m3 / air.heat_capacity_J_kgK
        return [-row.Sv_m2_m3 * rate(surface), row.Sv_m2_m3 * warming]

    outlet = solve_ivp(slopes, (0, row.length_m), [inlet, 723], rtol=1e-9, atol=1e-12).y[:, -1]
    assert list(outlet) == pytest.approx([0.1 * inlet, row.outlet_temperature_K], 1e-6)
    adiabatic_rise = -heat * 0.002 / (0.028965 * air.heat_capacity_J_kgK)
    assert row.outlet_temperature_K - 723 == pytest.approx(0.9 * adiabatic_rise, 1e-3)


def test_light_off_takes_the_cold_branch_and_warns():
    result = compare(**METHANE | {"inlet_mole_fraction": 0.02}, temperature_K=480)
    row, profile = result.table.iloc[0], result.profiles
    assert "several solutions" in row.note
    assert any("held at their inlet values" in warning for warning in result.warnings)
    assert float(row.note.split("needs ")[1].split()[0]) < 0.6 * row.length_m
    assert profile.surface_temperature_K.iloc[0] < 500 < 1200 < row.max_surface_temperature_K

    # The same length by quadrature, with the surface warmed from the gas until it settles.
    u = (np.arange(4000) + 0.5) / 4000
    u, du = math.log(10) * u**3, math.log(10) * 3 * u**2 / 4000
    gas = 480 + (row.outlet_temperature_K - 480) / 0.9 * -np.expm1(-u)
    heat, surface = 802e3 * 0.02 * 101325 / (R * 480) * np.exp(-u), gas
    for _ in range(300):
        resistance = 1 / row.kc_m_s + np.exp(62790 / (R * surface)) / 5e4
        surface = gas + heat / (resistance * row.alpha_W_m2K)
    assert row.length_m == pytest.approx((resistance * du).sum() / row.Sv_m2_m3, 1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"k0_m_s": 1e-3},
        {"activation_J_mol": 1e6, "temperature_K": 200},
        {"heat_of_reaction_J_mol": 800e3, "inlet_mole_fraction": 0.5},
    ],
)
def test_unreachable_conversion(changes):
    result = compare(**changes)
    row = result.table.iloc[0]
    assert row[["length_m", "dp_Pa", "pec"]].isna().all()
    assert 0 <= row.conversion < 0.9
    assert any("unreachable: 100 m gives only" in warning for warning in result.warnings)
    assert profile_figure(result.table, result.profiles, {}).axes
    assert len(transfer_figure(result.table, {}).axes) == 2


def test_range_is_checked_at_the_process_temperature():
    table = compare(carriers=("SKw3",), velocities_m_s=(0.5, 1.0)).table
    assert list(table.extrapolated) == [True, False]
    assert "outside the range 40 to 3000" in table.note[0]
    assert "extrapolated" not in table.note[1]


def test_rankings_of_gancarczyk():
    names = ("monolith-100cpsi", "packed-bed", "short-channel", "knitted-gauze", "NC-0610")
    shared = {"carriers": names, "velocities_m_s": (0.5, 1.0, 2.0, 4.0), "activation_J_mol": 0}
    fast = compare(k0_m_s=10, **shared).table.set_index(["velocity_m_s", "carrier"]).length_m
    assert list(fast.unstack().idxmin(axis=1)) == ["knitted-gauze"] * 4
    assert list((fast[:, "NC-0610"] / fast[:, "monolith-100cpsi"]).round(2)) == [
        1.13,
        0.79,
        0.56,
        0.4,
    ]
    slow = compare(k0_m_s=0.01, **shared).table.set_index(["velocity_m_s", "carrier"]).pec
    assert list(slow.unstack().idxmax(axis=1)) == ["monolith-100cpsi"] * 4


def cases_like_the_experiment(name):
    """Isothermal finest cases that obey Sindera's fits, among others that must not be used."""
    air, rows = FLUIDS["air"], []
    for speed in (0.2, 0.5, 1, 3):
        re = reynolds(speed, SKW3, air)
        l_plus = SKW3.length_m / (SKW3.dh_m * re)
        dp = pressure_drop(sindera_fre(l_plus, "square") / re, speed, SKW3, air)
        nu = sindera_nu(l_plus / air.prandtl, air.prandtl, "square")
        status, wrong = ("unsteady", 3) if speed == 3 else ("converged", 1)
        rows += [
            (name, speed, "temperature", 1, "converged", re, 2 * dp, 2 * nu),
            (name, speed, "temperature", 2, status, re, wrong * dp, wrong * nu),
            (name, speed, "flux", 2, status, re, wrong * dp, 1.2 * nu),
        ]
    columns = ["structure", "velocity_m_s", "heating", "level", "status", "Re", "dp_Pa", "Nu"]
    return pd.DataFrame(rows, columns=columns)


def test_own_structure_carries_over_to_the_hot_gas():
    result = compare(
        cases_like_the_experiment("SKw6"),
        {"SKw6": SKW3},
        carriers=("skw6", "SKw3"),
        velocities_m_s=(2.0, 10.0),
    )
    own, published = (result.table[result.table.carrier == name] for name in ("SKw6", "SKw3"))
    np.testing.assert_allclose(own[["length_m", "dp_Pa"]], published[["length_m", "dp_Pa"]], 1e-6)
    assert set(own.source) == {"this study: fit to 3 speeds, isothermal wall"}
    assert list(own.extrapolated) == [False, True]
    assert "leaves out 1 speed" in own.note.iloc[0]


def test_each_foam_carries_its_own_miss_of_inayats_equation():
    result = compare(carriers=("Ni-4753", "RVC-30", "NC-0610"))
    nickel, carbon = (warning for warning in result.warnings if "Inayat" in warning)
    assert nickel.startswith("Ni-4753") and "by 95 %" in nickel and "did not test" in carbon


def test_a_lone_element_is_noted_with_the_limit_of_a_long_duct():
    result = compare(carriers=("SKw3",), k0_m_s=1e6, activation_J_mol=0)
    share = 2.976 * D / SKW3.dh_m / result.table.kc_m_s[0]
    assert f"up to {100 * (1 - share):.0f} % off kc" in result.table.note[0]
    assert f"{1 / share:.2g} times this length" in result.table.note[0]
    assert result.warnings == []


HOT = gas_at("air", 723, 101325)
FAST = {"carriers": ("mine",), "velocities_m_s": (2.0,), "activation_J_mol": 0}


def reacting(morphology, sherwood, rates=(0.01, 1, 100)):
    """Cases in the reactor's own gas; `sherwood` is a function of speed, rate and element."""
    cases, mass, elements = [], [], []
    for speed in (1, 2, 4):
        keys = {"structure": "mine", "velocity_m_s": speed, "level": 1, "status": "converged"}
        cases.append(keys | {"heating": "none", "dp_Pa": 2 * speed**1.5})
        for rate in rates:
            row = keys | {"rate_m_s": rate, "Sh": sherwood(speed, rate, 1)}
            mass.append(row | {"Da": rate * SKW3.dh_m / D, "Sc": HOT.kinematic_viscosity_m2_s / D})
            row |= {"heating": f"reaction-{rate}", "Nu": math.nan}
            elements += [
                row | {"element": n, "Sh": sherwood(speed, rate, n), "dp_Pa": speed / n}
                for n in range(1, morphology.elements + 1)
            ]
    tables = {"mass_transfer": pd.DataFrame(mass), "elements": pd.DataFrame(elements)}

    def run(**changes):
        conditions = replace(BASE, **FAST | changes)
        return compare_carriers(
            conditions, pd.DataFrame(cases), {"mine": morphology}, HOT, **tables
        )

    return run


def test_kc_comes_from_the_reaction_cases_at_the_reactors_rate():
    run = reacting(SKW3, lambda speed, rate, _: (6 - math.log10(rate) / 2) * speed**0.4)
    for rate, sherwood in [(1, 6), (10, 5.5), (1e4, 5)]:
        result = run(k0_m_s=rate)
        assert result.table.kc_m_s[0] == pytest.approx(sherwood * 2**0.4 * D / SKW3.dh_m)
        assert not any("Da" in warning or "extrapolated" in warning for warning in result.warnings)
    assert result.table.source[0] == "this study: kc from its reaction cases at 3 speeds"
    other = run(k0_m_s=1, diffusivity_m2_s=D / 8).table.iloc[0]
    assert other.kc_m_s == pytest.approx(6 * 2**0.4 * 8 ** (1 / 3) * D / 8 / SKW3.dh_m, 0.1)
    assert other.extrapolated and "kc is extrapolated: Sc" in other.note
    assert "add 0.05 to" in reacting(SKW3, lambda *_: 5, rates=[100])(k0_m_s=0.05).table.note[0]


def test_a_stack_is_a_bed_of_its_inner_element_and_its_gap():
    stack = replace(SKW3, published_name=None, elements=4, gap_m=0.006)
    row = reacting(stack, lambda speed, rate, n: [9, 5, 4, 7][n - 1])(k0_m_s=1).table.iloc[0]
    kc, surface = 4 * D / SKW3.dh_m, SKW3.Sv_m2_m3 / 3
    assert (row.kc_m_s, row.Sv_m2_m3, row.dp_per_length_Pa_m, row.length_m) == pytest.approx(
        (kc, surface, 2 / 3 / 0.009, math.log(10) * 2 * (1 / kc + 1) / surface)
    )
    assert "element 3 of a stack of 4" in row.source
    assert "changes by 20 % from element 2 to 3" in row.note and "lone" not in row.note


def test_own_structure_with_flux_alone_or_too_few_cases():
    cases = cases_like_the_experiment("mine")
    flux = compare(cases[cases.heating == "flux"], {"mine": SKW3}, carriers=("mine",))
    assert "uniform flux" in flux.table.note[0]
    for few in (cases[cases.velocity_m_s >= 1], cases.assign(status="failed"), None):
        result = compare(few, {"mine": SKW3}, carriers=("mine",))
        assert math.isnan(result.table.length_m[0])
        assert result.warnings[0].startswith("mine: no result")
        assert profile_figure(result.table, result.profiles, {}) is None
        assert transfer_figure(result.table, {}) is None


def test_cases_of_another_fluid_are_noticed():
    with pytest.raises(InputError, match="fluid"):
        compare_carriers(
            replace(BASE, carriers=("a",)),
            cases_like_the_experiment("a"),
            {"a": SKW3},
            FLUIDS["helium"],
        )


def test_figures_show_the_table_and_keep_names_as_text():
    name = r"_$\mine$"
    result = compare(
        cases_like_the_experiment(name), {name: SKW3}, carriers=(name, "Al-20"), **METHANE
    )
    profiles = profile_figure(result.table, result.profiles, {})
    transfer = transfer_figure(result.table, {})
    assert profiles.axes[0].lines[0].get_xdata()[-1] == pytest.approx(
        result.table.length_m[0] * 1e3
    )
    assert "catalyst surface (K)" in [axes.get_ylabel() for axes in profiles.axes]
    assert transfer.axes[3].lines[0].get_ydata()[0] == result.table.pec[0]
    assert name in [text.get_text() for text in transfer.legends[0].get_texts()]
    profiles.savefig(io.BytesIO(), format="png", dpi=30)
