"""CAD parts from a study file to its tables, on the real OpenFOAM."""

import pytest
from manifold3d import Manifold
from part_files import monolith, save, square_duct
from running import run_study, table


@pytest.mark.slow
def test_ducts_have_the_exact_friction_and_nusselt_number(tmp_path):
    save(tmp_path / "square.stl", square_duct(2.8, 0.8, 0.6))
    pipe = Manifold.cylinder(0.6, 1.25, 1.25, 128) - Manifold.cylinder(0.6, 1, 1, 128)
    save(tmp_path / "round.3mf", pipe)
    keys = {"type": "part", "periodic": True, "mesh_cell_um": 100}
    ducts = {"square": {"path": "square.stl"}, "round": {"path": "round.3mf", "tube": True}}
    ducts = {name: keys | duct for name, duct in ducts.items()}
    out = run_study(tmp_path, structures=ducts, velocities_m_s=[1], heating=["temperature"])
    shapes, cases = (table(out, name).set_index("structure") for name in ("morphology", "cases"))
    # Shah and London (1978): Fanning's f·Re and the isothermal Nu of developed flow.
    exact = {"square": ((2 / 2.8) ** 2, 14.227, 2.976), "round": (0.64, 16, 3.657)}
    for name, (porosity, friction, nusselt) in exact.items():
        assert (shapes.porosity[name], shapes.dh_mm[name]) == pytest.approx((porosity, 2), rel=1e-3)
        assert (cases.fRe[name], cases.Nu[name]) == pytest.approx((friction, nusselt), rel=0.02)


@pytest.mark.slow
def test_a_channel_cropped_from_a_monolith_is_that_channel(tmp_path):
    save(tmp_path / "monolith.stl", *monolith(20, 1.27, 0.17, 3))
    crop = {"x": [3.895, 5.165], "y": [8.975, 10.245]}
    channel = {"shape": "square", "side_mm": 1.27, "length_mm": 3, "wall_thickness_mm": 0.17}
    structures = {
        "part": {"type": "part", "path": "monolith.stl", "crop_mm": crop},
        "channel": {"type": "channel", "wall": "sharp", **channel},
    }
    out = run_study(tmp_path, structures=structures, velocities_m_s=[2], heating=["temperature"])
    found = table(out, "cases").set_index("structure")[["Re", "dp_Pa", "Nu"]]
    assert list(found.loc["part"]) == pytest.approx(list(found.loc["channel"]), rel=0.03)
