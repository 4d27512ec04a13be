import json
from pathlib import Path

import pytest
from pydantic import ValidationError
from ruamel.yaml import YAML

from carriercfd.physics.errors import InputError
from carriercfd.postproc.reactor import compare_carriers
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.study.load import study_from
from carriercfd.workflow.study.reactor import ReactorSection

EXAMPLE = YAML(typ="safe").load(Path(__file__).parents[2] / "config" / "reactor.yaml")["reactor"]


def section(**changes):
    return ReactorSection.model_validate(EXAMPLE | changes)


def test_example_runs_in_si_units():
    conditions = section().conditions()
    assert conditions.activation_J_mol == pytest.approx(62790)
    assert (conditions.heat_of_reaction_J_mol, conditions.inlet_mole_fraction) == (-802e3, 0.002)
    table = compare_carriers(conditions, None, {}).table
    assert list(table.conversion) == pytest.approx([0.9] * 24)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"target_conversion": 1}, "endless reactor"),
        ({"target_conversion": 90}, "0.9 for 90 %"),
        ({"inlet_ppm": None}, "add inlet_ppm"),
        ({"diffusivity_m2_s": 1.0}, "cm²/s"),
        ({"gas": "exhaust"}, "exhaust"),
        ({"gas": {"N2": 72, "O2": 28}}, "per ?cent"),
        ({"length_mm": 50}, "either target_conversion"),
        ({"ghsv_1_h": 5e4}, "either velocities_m_s"),
        ({"ghsv_1_h": 5e4, "velocities_m_s": None}, "needs the bed's length_mm"),
        ({"diffusivity_m2_s": None}, "reactant by name"),
        ({"temperature_K": [450, 150]}, "temperature_K"),
        ({"kinetics": {"k0_1_s": 1, "activation_kJ_mol": 0}}, "needs washcoat"),
        ({"kinetics": {"k0_1_s": 1, "k0_m_s": 1, "activation_kJ_mol": 0}}, "give one of"),
        ({"washcoat": {"thickness_um": 30e-6}}, "thickness_um"),
        ({"pressure_Pa": 1}, "pressure_Pa"),
        ({"kinetics": {"k0_m_s": 1, "activation_kJ_mol": 62790}}, "activation_kJ_mol"),
        ({"carriers": []}, "carriers"),
    ],
)
def test_bad_values(changes, message):
    with pytest.raises(ValidationError, match=message):
        section(**changes)


def study(structures=None, **changes):
    keys = {"reactor": EXAMPLE | {"carriers": None} | changes}
    return study_from(keys | {"structures": structures or {"mine": {"preset": "400/6.5"}}}, Path())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"carriers": ["monolith-100"]}, "Did you mean 'monolith-100cpsi'"),
        ({"carriers": ["NC-0610", "nc 0610"]}, "listed twice"),
        ({"carriers": ["NC-0610"]}, "add it to reactor.carriers"),
        ({"gas": "Steam", "temperature_K": 300}, "is a liquid"),
        ({"washcoat": {"thickness_um": 600}}, "structures.mine: with a washcoat of 600"),
    ],
)
def test_mistakes_are_found_before_any_work(changes, message):
    with pytest.raises(InputError, match=message):
        study(**changes)


def test_a_space_velocity_counts_the_gas_at_normal_conditions():
    duty = {"velocities_m_s": None, "target_conversion": None, "ghsv_1_h": 36_000, "length_mm": 100}
    assert section(**duty).speeds(273.15) == [1]
    assert section(**duty, pressure_Pa=202_650).speeds(3 * 273.15) == [1.5]


def test_the_three_rates_mean_the_same_catalyst():
    coat = {"thickness_um": 20, "diffusivity_m2_s": 1e-6, "density_kg_m3": 1500}
    volume, mass = (
        section(washcoat=coat, kinetics=rate | {"activation_kJ_mol": 0}).conditions()
        for rate in ({"k0_1_s": 2500}, {"k0_m3_kg_s": 2500 / 1500})
    )
    # φ = 1, so the wall's rate is √(k D) tanh 1.
    assert (
        volume.inlet_rate_m_s
        == pytest.approx(mass.inlet_rate_m_s)
        == pytest.approx(0.05 * 0.761594)
    )


def test_a_coat_thickens_a_lattices_struts_by_twice_its_thickness():
    kelvin = {"type": "lattice", "cell": "kelvin", "cell_mm": 3, "porosity": 0.85}
    bare, coated = (
        study({"a": kelvin}, **coat).structures["a"].nominal_morphology()
        for coat in ({}, {"washcoat": {"thickness_um": 50}})
    )
    assert coated.strut_m - bare.strut_m == pytest.approx(100e-6, rel=0.005)
    assert coated.cell_m == bare.cell_m


def test_the_stored_study_plans_the_same_cases(tmp_path):
    duty = {"velocities_m_s": None, "target_conversion": None, "ghsv_1_h": [3e4, 6e4]}
    duty |= {"gas": {"N2": 0.72, "O2": 0.1, "H2O": 0.1, "CO2": 0.08}, "reactant": "CO"}
    first = study(**duty, length_mm=40, temperature_K=list(range(450, 850, 20)))
    assert len({piece.temperature_K for piece, _ in first.pieces.values()}) == 4
    again = study_from(json.loads(json.dumps(first.resolved)), tmp_path)
    assert plan_study(again, tmp_path).key == plan_study(first, tmp_path).key
