"""Channels through the whole pipeline, against exact and published values."""

import numpy as np
import pytest
from duct_modes import decay_rate
from running import run_study, table
from sampling import random_cells

from carriercfd.physics.materials import FLUIDS

AIR = FLUIDS["air"]
# Fully developed f·Re, isothermal Nu and uniform-flux (H2) Nu: Shah and London (1978), with the
# further digits of a finite-element solution. Then the sides, in mm, that give d_h = 2 mm.
DUCTS = {
    "triangle": (13.333, 2.495, 1.890, 3.5),
    "square": (14.227, 2.978, 3.087, 2.0),
    "hexagon": (15.055, 3.341, 3.859, 1.17),
}
# Da is about 0.001, 1 and a million.
SLOW, MIDDLING, FAST = RATES = [1e-5, 1e-2, 1e4]


def duct(shape, length_mm):
    walls = {"wall": "sharp", "wall_thickness_mm": 0.02}
    return {
        "type": "channel",
        "shape": shape,
        "side_mm": DUCTS[shape][3],
        "length_mm": length_mm,
    } | walls


def local(out, z_mm, number="Nu", **keys):
    rows = table(out, f"local_{number.lower()}")
    for column, value in keys.items():
        rows = rows[rows[column] == value]
    return np.interp(z_mm, rows["z_mm"], rows[number])


@pytest.fixture(scope="module", params=DUCTS)
def ducts(request, tmp_path_factory):
    """The shape, its sides, its bore and the results. Sc equals Pr."""
    shape = request.param
    out = run_study(
        tmp_path_factory.mktemp(shape),
        velocities_m_s=[1],
        heating=["flux", "temperature"],
        reaction={"diffusivity_m2_s": AIR.thermal_diffusivity_m2_s, "rate_m_s": RATES},
        structures={"long": duct(shape, 70), "short": duct(shape, 35)},
    )
    sides = {"triangle": 3, "square": 4, "hexagon": 6}[shape]
    return shape, sides, 1e-3 * (DUCTS[shape][3] / np.tan(np.pi / sides) - 0.02), out


def test_a_long_duct_is_fully_developed(ducts):
    shape, _, bore_m, out = ducts
    fre, isothermal, uniform_flux, _ = DUCTS[shape]
    assert local(out, 55, structure="long", heating="temperature") == pytest.approx(
        isothermal, rel=0.01
    )
    assert local(out, 55, structure="long", heating="flux") == pytest.approx(uniform_flux, rel=0.01)
    # The losses at the two ends cancel between two lengths.
    dp = table(out, "cases").groupby("structure")["dp_Pa"].first()
    porosity = table(out, "morphology")["porosity"][0]
    gradient = (dp["long"] - dp["short"]) / 0.035
    assert gradient * bore_m**2 * porosity / (2 * AIR.viscosity_Pa_s) == pytest.approx(
        fre, rel=0.01
    )


def test_a_reacting_wall_lies_between_uniform_flux_and_an_isothermal_wall(ducts):
    shape, _, _, out = ducts
    _, isothermal, uniform_flux, _ = DUCTS[shape]
    far = [local(out, 55, "Sh", structure="long", rate_m_s=rate) for rate in (SLOW, FAST)]
    assert far == pytest.approx([uniform_flux, isothermal], rel=0.01)
    reacted = table(out, "mass_transfer")
    assert set(reacted["status"]) == {"converged"}
    assert reacted["species_error"].max() < 0.005
    heated = table(out, "cases").query("heating == 'temperature'")["Nu"].tolist()
    assert reacted.query("rate_m_s == @FAST")["Sh"].tolist() == pytest.approx(heated, rel=0.005)


def test_the_species_decays_as_the_slowest_mode_of_the_cross_section(ducts):
    _, sides, bore_m, out = ducts
    rows = table(out, "mass_transfer").query("rate_m_s == @MIDDLING").set_index("structure")
    left = 1 - rows["conversion"]
    speed = 1 / table(out, "morphology")["porosity"][0]
    exact = decay_rate(sides, bore_m, speed, AIR.thermal_diffusivity_m2_s, MIDDLING)
    assert np.log(left["short"] / left["long"]) / 0.035 == pytest.approx(exact, rel=0.01)


@pytest.mark.slow
def test_a_real_monolith_converges_under_conjugate_heating(tmp_path):
    monolith = {"type": "channel", "shape": "square", "side_mm": 1.04, "length_mm": 98.7}
    out = run_study(
        tmp_path,
        velocities_m_s=[0.013, 0.19],
        heating=["conjugate"],
        heat_flux_W_m2=1,
        structures={"monolith": monolith | {"wall": "sharp", "porosity": 0.85}},
    )
    cases, shape = table(out, "cases"), table(out, "morphology").iloc[0]
    assert cases["Re"].round().tolist() == [1, 15]
    assert set(cases["status"]) == {"converged"}
    capacity = AIR.density_kg_m3 * AIR.heat_capacity_J_kgK * cases["velocity_m_s"]
    rise_K = (shape["Sv_m2_m3"] * 0.0987 / capacity).tolist()
    assert (cases["outlet_temperature_K"] - 300).tolist() == pytest.approx(rise_K, rel=0.005)
    assert (cases["max_wall_temperature_K"] > cases["outlet_temperature_K"] - 0.01).all()


def test_energy_closes_where_heat_is_conducted_to_the_inlet(tmp_path):
    heatings = ["flux", "temperature", "conjugate"]
    out = run_study(tmp_path, reynolds=[1], heating=heatings, structures={"a": {"preset": "SKw3"}})
    cases = table(out, "cases")
    assert set(cases["status"]) == {"converged"}
    assert cases["energy_error"].max() < 1e-3


@pytest.mark.slow
def test_conjugate_lies_between_its_two_limits(tmp_path):
    # A thin, even wall: in an insulator the heat leaves where it is released, so only there is
    # the flux uniform.
    study = {
        "velocities_m_s": [1],
        "heating": ["flux", "temperature", "conjugate"],
        "structures": {"duct": duct("square", 12)},
    }
    for conductivity, limit in ((1e-3, "flux"), (1e6, "temperature")):
        out = run_study(tmp_path, **study, solid={"conductivity_W_mK": conductivity})
        assert set(table(out, "cases")["status"]) == {"converged"}
        z_mm = [2, 6, 10]
        assert local(out, z_mm, heating="conjugate") == pytest.approx(
            local(out, z_mm, heating=limit), rel=0.02
        )


@pytest.mark.slow
def test_skw3_and_its_domain(tmp_path):
    out = run_study(
        tmp_path,
        velocities_m_s=[2],
        heating=["flux", "temperature", "conjugate"],
        structures={"SKw3": {"preset": "SKw3"}, "far": {"preset": "SKw3", "outlet_length_mm": 40}},
    )
    cases = table(out, "cases").set_index(["structure", "heating"])
    assert set(cases["status"]) == {"converged"}
    assert cases["energy_error"].max() < 5e-3
    # From an independent calculation with OpenFOAM v1912 on another mesh of 97,000 cells.
    near, far = cases.loc["SKw3"], cases.loc["far"]
    assert near["dp_Pa"]["flux"] == pytest.approx(3.35, rel=0.03)
    assert near["Nu"]["temperature"] == pytest.approx(14.7, rel=0.03)
    assert near["Nu"]["conjugate"] == pytest.approx(14.7, rel=0.03)
    assert near["Nu"]["flux"] == pytest.approx(17.8, rel=0.05)
    assert near["Nu_lumped"]["flux"] == pytest.approx(12.4, rel=0.05)
    assert far["dp_Pa"]["flux"] == pytest.approx(near["dp_Pa"]["flux"], rel=0.01)
    assert far["dp_static_Pa"]["flux"] < 0.95 * near["dp_static_Pa"]["flux"]


@pytest.mark.slow
def test_sector_and_whole_channel_agree(tmp_path):
    structures = {"sector": {"preset": "SKw3"}, "whole": {"preset": "SKw3", "domain": "whole"}}
    out = run_study(tmp_path, velocities_m_s=[0.3], structures=structures)
    sector, whole = (row for _, row in table(out, "cases").iterrows())
    assert whole["cells"] == 8 * sector["cells"]
    for column in ("dp_Pa", "Nu", "Nu_lumped", "Nu_rig"):
        assert whole[column] == pytest.approx(sector[column], rel=0.01)


@pytest.mark.slow
def test_a_seeded_sample_of_the_range_solves(tmp_path):
    structures = {}
    for cell, reynolds in zip(random_cells(seed=11, count=4), (3000, 1, 30, 400), strict=True):
        structures[f"Re{reynolds}"] = {
            "type": "channel",
            "shape": cell.shape,
            "side_mm": 1e3 * cell.side_m,
            "length_mm": 1e3 * cell.length_m,
            "wall": cell.wall,
            "wall_thickness_mm": 1e3 * cell.thickness_m,
            "velocities_m_s": [reynolds * AIR.kinematic_viscosity_m2_s * cell.Sv_m2_m3 / 4],
        }
    cases = table(
        run_study(tmp_path, heating=["flux", "conjugate"], structures=structures), "cases"
    )
    assert cases["Re"].round().unique().tolist() == [3000, 1, 30, 400]
    assert set(cases["status"]) == {"converged"}
    assert (cases[["dp_Pa", "Nu_lumped"]] > 0).all(axis=None)
