"""A duty and some structures, from the study file to the answer, on the real OpenFOAM."""

import math
import os
import re

import numpy as np
import pytest
from coated_duct import CoatedDuct
from running import carriercfd, run_study, table, write_study
from watching import TINY_FOAM, wrapped_solver

from carriercfd.solver.openfoam.installation import LOAD

# 400 cells per square inch, with walls of 6.5 mils.
PITCH, DIFFUSIVITY = 1.27e-3, 1e-4
MONOLITH = {"monolith": {"preset": "400/6.5"}}


def answer(out):
    page = (out / "report.html").read_text("utf-8")
    return " ".join(re.sub("<[^>]*>", "", page[page.index('id="reactor"') :]).split())


@pytest.mark.slow
def test_a_coated_monolith_has_the_length_of_an_independent_solution(tmp_path):
    """From kinetic to diffusion control. The reference has no end faces, so the walls are thin."""
    pitch, wall, coat, in_coat = 2e-3, 20e-6, 10e-6, 3e-7
    duct = {"type": "channel", "shape": "square", "side_mm": 1e3 * pitch, "wall": "sharp"}
    duct |= {"wall_thickness_mm": 1e3 * wall, "periodic": True}
    duty = {"diffusivity_m2_s": DIFFUSIVITY, "velocities_m_s": [1], "target_conversion": 0.99}
    duty["washcoat"] = {"thickness_um": 1e6 * coat, "diffusivity_m2_s": in_coat}
    duty |= {
        "temperature_K": [500, 620, 850],
        "kinetics": {"k0_1_s": 2e17, "activation_kJ_mol": 150},
    }
    out = run_study(tmp_path, structures={"duct": duct}, reactor=duty)
    rows = table(out, "reactor")
    decay = table(out, "reactor_cases").set_index(["piece", "temperature_K"])["decay_1_m"]
    side = pitch - wall - 2 * coat
    for row in rows.itertuples():
        rate = 2e17 * math.exp(-150e3 / 8.314462618 / row.temperature_K)
        exact = CoatedDuct(side, coat, in_coat, rate, DIFFUSIVITY, (pitch / side) ** 2)
        far = decay["developed", row.temperature_K]
        # The slowest rate is solved at a higher Da, and carried down by the film model.
        assert row.film_percent < 1 or far == pytest.approx(exact.decay_rate_1_m(), rel=0.005)
        if row.film_percent < 90:
            assert row.length_m == pytest.approx(exact.length_m(0.99), rel=0.03)
        else:
            # The end faces and the developing flow add transfer that the reference lacks.
            assert (
                math.log(100) / far
                > exact.length_m(0.99)
                > row.length_m
                > 0.95 * exact.length_m(0.99)
            )
        modulus = coat * (1 + coat / side) * math.sqrt(rate / in_coat)
        assert row.effectiveness == pytest.approx(math.tanh(modulus) / modulus, rel=1e-3)
    assert rows["kinetics_percent"][0] > 99 and rows["film_percent"][2] > 95
    shares = rows[["kinetics_percent", "washcoat_percent", "film_percent"]].sum(axis=1)
    assert shares.tolist() == pytest.approx([100] * 3)


@pytest.fixture(scope="module")
def fast(tmp_path_factory):
    """Two monoliths and a published carrier, with a wall that takes up all that reaches it."""
    duty = {"diffusivity_m2_s": DIFFUSIVITY, "velocities_m_s": [2], "target_conversion": 0.99}
    duty |= {"temperature_K": 723, "kinetics": {"k0_m_s": 100, "activation_kJ_mol": 0}}
    duty["carriers"] = ["monolith", "thick", "packed-bed"]
    keys = {"structures": MONOLITH | {"thick": {"preset": "400/15"}}, "reactor": duty}
    return run_study(tmp_path_factory.mktemp("fast"), **keys), keys


def test_a_study_of_reactor_and_structures_alone_gives_the_bed(fast):
    out, keys = fast
    rows = table(out, "reactor").set_index("carrier")
    row = rows.loc["monolith"]
    # The same bed, solved whole in the same gas.
    gas = table(out, "reactor_gas").iloc[0]
    properties = ["density_kg_m3", "viscosity_Pa_s", "conductivity_W_mK", "heat_capacity_J_kgK"]
    (folder := out.parent / "whole").mkdir()
    whole = run_study(
        folder,
        structures={"a": {"preset": "400/6.5", "length_mm": 1e3 * row["length_m"]}},
        velocities_m_s=[2],
        heating=[],
        fluid=gas[properties].to_dict(),
        reaction={"diffusivity_m2_s": DIFFUSIVITY, "rate_m_s": [100]},
    )
    units = table(whole, "mass_transfer")["transfer_units"][0]
    assert units == pytest.approx(math.log(100), rel=row["length_error_percent"] / 100)
    assert table(whole, "cases")["dp_Pa"][0] == pytest.approx(row["dp_Pa"], rel=0.02)
    assert row["conversion_low"] < 0.99 < row["conversion_high"] < 1
    assert np.isnan(rows["dp_error_percent"]["packed-bed"])
    assert set(table(out, "mass_transfer")["structure"]) == set(keys["structures"])


def test_the_report_opens_with_the_duty_the_winner_and_the_limit(fast):
    text = answer(fast[0])
    assert "Convert 99 % of the reactant in air at 723 K" in text
    assert (
        "pressure drop of the solved carriers, beyond the error bars, is that of monolith" in text
    )
    assert "which have no error bar, give packed-bed" in text
    assert "monolith: the gas film 100 %" in text


def test_no_winner_is_named_over_a_carrier_whose_case_has_failed(fast):
    out, keys = fast
    load = wrapped_solver(out.parent, "scalarTransportFoam", "echo broken; exit 3")
    structures = keys["structures"] | {"thick": {"preset": "400/14"}}
    study = write_study(out.parent, **keys | {"structures": structures})
    carriercfd("run", study, "--out", out, status=1, env=os.environ | {LOAD: load})
    row = table(out, "reactor").set_index("carrier").loc["thick"]
    assert np.isnan(row["length_m"]) and "broken" in row["note"]
    assert "No winner can be named" in answer(out) and "no value for thick" in answer(out)


@pytest.mark.slow
def test_a_light_off_curve_has_the_temperatures_of_the_closed_form(tmp_path):
    """The study has speeds of its own, so its tables do not list the reactor's cases."""
    duty = {"diffusivity_m2_s": DIFFUSIVITY, "ghsv_1_h": 40_000, "length_mm": 100}
    duty |= {"temperature_K": list(range(450, 650, 10)), "carriers": ["monolith"]}
    duty["kinetics"] = {"k0_m_s": 1e7, "activation_kJ_mol": 90}
    structures = MONOLITH | {"foam": TINY_FOAM | {"velocities_m_s": [0.1]}}
    out = run_study(tmp_path, structures=structures, reactor=duty)
    assert set(table(out, "cases")["structure"]) == {"foam"} and table(out, "mass_transfer").empty
    assert table(out, "reactor")["conversion"].is_monotonic_increasing
    found, side = table(out, "light_off").iloc[0], PITCH - 6.5 * 25.4e-6

    # Plug flow with Sh 3.07, between the H2 and isothermal values of Shah and London (1978).
    kelvin = np.linspace(450, 640, 1000)
    resistance = np.exp(90e3 / 8.314462618 / kelvin) / 1e7 + side / (3.07 * DIFFUSIVITY)
    units = 4 * side / PITCH**2 * 3600 / 40_000 * 273.15 / kelvin / resistance
    for name, conversion in (("T50", 0.5), ("T90", 0.9)):
        exact = np.interp(-math.log1p(-conversion), units, kelvin)
        assert abs(found[f"{name}_K"] - exact) < found[f"{name}_error_K"] < 2
    assert f"T50 is {found['T50_K']:.0f} ±" in answer(out)
