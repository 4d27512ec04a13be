"""Fluids, Reynolds numbers, sweeps, and the limits of the model and of a study's size."""

import json
import subprocess
import sys

import numpy as np
import pytest

from carriercfd.physics.errors import InputError
from carriercfd.physics.groups import reynolds
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.walls import wall_condition
from carriercfd.workflow.study.cautions import case_violations, flow_cautions, study_cautions
from carriercfd.workflow.study.load import load_study

ONE = {"structures": {"a": {"preset": "SKw3"}}}
FAMILY = {"type": "channel", "shape": "square", "side_mm": 4}
HOT = {"name": "air", "temperature_K": 600, "pressure_Pa": 101325}


@pytest.fixture
def load(tmp_path):
    def loaded(text=None, **keys):
        speeds = {} if "reynolds" in keys else {"velocities_m_s": [1]}
        (tmp_path / "study.yaml").write_text(text or json.dumps(speeds | ONE | keys))
        return load_study(tmp_path / "study.yaml")

    return loaded


def marks(study, heating="flux", wall_K=None):
    morphology, (speed,) = study.structures["a"].nominal_morphology(), study.velocities["a"]
    found = case_violations(study, morphology, speed, wall_condition(heating), wall_K)
    return [each.mark.text for each in found]


def test_hot_air_has_its_tabulated_properties_and_the_inlet_follows(load):
    study = load(fluid=HOT)
    # Incropera and DeWitt, Table A.4; the density is the ideal gas's.
    assert study.fluid.density_kg_m3 == pytest.approx(101325 / (287.05 * 600), rel=1e-3)
    assert study.fluid.viscosity_Pa_s == pytest.approx(305.8e-7, rel=0.01)
    assert study.keys.inlet_temperature_K == 600
    assert study_cautions(study) == marks(study) == []
    assert load(fluid={"name": "Air"}, inlet_temperature_K=600).fluid == study.fluid
    assert load().fluid == FLUIDS["air"]


def test_a_job_reads_the_resolved_fluid_without_coolprop(load, tmp_path):
    study = load(fluid=HOT | {"name": "Carbon dioxide", "conductivity_W_mK": 0.05})
    assert study.fluid.conductivity_W_mK == 0.05
    assert load(json.dumps(study.resolved)).resolved == study.resolved
    code = (
        "import sys; from carriercfd.workflow.study.load import load_study; "
        "load_study('study.yaml'); sys.exit('CoolProp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    ("fluid", "message"),
    [
        (HOT | {"name": "nitrgen"}, "did you mean Nitrogen"),
        (HOT | {"temperature_K": 4000}, "data end at 2000 K"),
        (HOT | {"pressure_Pa": 5}, "pressure_Pa: should be greater than or equal to 1000"),
        ({"name": "steam", "temperature_K": 350}, "is a liquid"),
        ({"name": "water", "temperature_K": 80}, "give kelvin"),
        ({"name": "neon"}, "no conductivity_W_mK of neon"),
        ({"temperature_K": 600}, "give a name"),
    ],
)
def test_a_doubtful_fluid_is_refused(load, fluid, message):
    with pytest.raises(InputError, match=message):
        load(fluid=fluid)


def test_reynolds_numbers_give_each_structure_its_own_speeds(load):
    structures = {
        "a": {"preset": "SKw3"},
        "b": {"preset": "STri6"},
        "own": {"preset": "SKw3", "velocities_m_s": 3},
    }
    study = load(reynolds=[592, 89], structures=structures)
    # Sindera (2024): SKw3 has Re 89 at 0.3 m/s and 592 at 2 m/s.
    assert study.velocities["a"] == pytest.approx([0.3, 2], rel=2e-3)
    shape = study.structures["b"].nominal_morphology()
    assert reynolds(study.velocities["b"][0], shape, study.fluid) == pytest.approx(89, rel=1e-5)
    assert study.velocities["own"] == [3]
    assert load(json.dumps(study.resolved)).velocities == study.velocities
    with pytest.raises(InputError, match="both set the speeds"):
        load(reynolds=[50], velocities_m_s=[1])


def test_a_scan_is_measured_for_its_reynolds_number(load, tmp_path):
    _, y, x = np.indices((32, 32, 32)) % 16 - 7.5
    np.save(tmp_path / "rods.npy", (x**2 + y**2 < 25).astype(np.uint8) * 255)
    scan = {"type": "scan", "path": "rods.npy", "voxel_um": 100, "round_sample": False}
    study = load(reynolds=[100], structures={"a": scan})
    sv = 2 * np.pi * 0.5e-3 / 1.6e-3**2
    exact = 100 * sv * study.fluid.kinematic_viscosity_m2_s / 4
    assert study.velocities["a"] == pytest.approx([exact], rel=0.04)


def test_a_sweep_names_its_members_and_leaves_out_the_impossible(load):
    sweep = {"length_mm": [6, 3], "Wall_Thickness_mm": [0.3, 4.5]}
    study = load(structures={"f": FAMILY | {"sweep": sweep}})
    assert list(study.structures) == ["f-length3-thickness0.3", "f-length6-thickness0.3"]
    alone = load(structures={"a": FAMILY | {"length_mm": 6, "wall_thickness_mm": 0.3}})
    assert study.structures["f-length6-thickness0.3"] == alone.structures["a"]
    first, _ = study_cautions(study)
    assert first.startswith("f-length3-thickness4.5 is left out of the sweep f: a wall 4.5 mm")
    assert load(json.dumps(study.resolved)).resolved == study.resolved


def test_a_sweep_reaches_into_nested_keys(load):
    for sweep in ({"transient.max_periods": [5, 7]}, {"transient": {"max_periods": [5, 7]}}):
        entry = {"preset": "SKw3", "transient": {"steps_per_period": 16}, "sweep": sweep}
        keys = load(structures={"f": entry}).resolved["structures"]["f-max_periods7"]["transient"]
        assert (keys["max_periods"], keys["steps_per_period"]) == (7, 16)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"lenght_mm": [3, 6]}, "unknown key; did you mean length_mm"),
        ({"shape": ["square"]}, "needs a list of numbers"),
        ({"length_mm": []}, "needs a list of numbers"),
        ([3, 6], "give keys with their values"),
        ({"wall_thickness_mm": [5, 6]}, "closes the channel"),
        ({key: list(range(10)) for key in "abcdefghi"}, "1,000,000,000 structures"),
    ],
)
def test_a_mistaken_sweep_is_refused(load, sweep, message):
    with pytest.raises(InputError, match=message):
        load(structures={"f": {"preset": "SKw3", "sweep": sweep}})


def multiplying(item):
    lines = [f"a{n + 1}: &a{n + 1} " + item.format(", ".join([f"*a{n}"] * 9)) for n in range(12)]
    return "\n".join(["a0: &a0 {x: 1}", *lines, "velocities_m_s: *a12"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (multiplying("[{}]"), "aliases"),
        (multiplying("{{<<: [{}]}}"), "aliases"),
        ("velocities_m_s: &a [*a]", "aliases"),
        (f"velocities_m_s: {list(range(1, 100_000))}", "too many"),
        (json.dumps(ONE | {"velocities_m_s": list(range(1, 2000))}), "1000 is the most"),
        (
            f"{{velocities_m_s: {list(range(1, 501))}, structures: {{a: {{preset: SKw3}}}}, "
            f"reaction: {{diffusivity_m2_s: 1e-4, rate_m_s: {list(range(1, 500))}}}}}",
            "250,000 cases",
        ),
    ],
    ids=range(6),
)
def test_an_absurd_size_is_refused_in_a_few_words(load, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(text)
    assert len(str(refusal.value)) < 300


def test_ordinary_aliases_are_read(load):
    text = "reynolds: 50\nstructures:\n a: &a {preset: SKw3}\n b: {<<: *a, length_mm: 6}"
    assert list(load(text).structures) == ["a", "b"]


def test_cases_outside_the_model_are_marked(load):
    assert marks(load(), wall_K=400) == []
    assert marks(load(reynolds=3200)) == ["Re"]
    assert marks(load(reynolds=1), "temperature") == ["low Pe"]
    assert marks(load(reynolds=1), "none") == []
    assert marks(load(), wall_K=900) == ["hot wall"]
    assert marks(load(inlet_temperature_K=600)) == ["properties"]
    assert marks(load(inlet_temperature_K=293)) == []
    assert marks(load(fluid="water", inlet_temperature_K=320, reynolds=100)) == ["properties"]
    assert "near 300 K" in study_cautions(load(inlet_temperature_K=600))[0]


def test_warming_is_warned_of_before_anything_is_solved(load):
    study = load(heat_flux_W_m2=100_000)
    (caution,) = flow_cautions(study, "a", study.structures["a"].nominal_morphology())
    # q Sv L/(ρ cp w0) = 100000 · 924.8 · 0.003/(1.225 · 1006.43)
    assert "warms by 225 K" in caution
    assert (marks(study), marks(study, "temperature")) == (["warming"], [])
