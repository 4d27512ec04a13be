"""CAD parts from a study file to its tables, on the real OpenFOAM."""

import pytest
import pyvista as pv
from running import run_study, table


@pytest.mark.slow
def test_a_square_duct_has_the_exact_friction_and_nusselt_number(tmp_path):
    walls = [pv.Box((at, at + 0.4, 0, 2.8, 0, 0.6)).triangulate() for at in (0, 2.4)]
    walls += [pv.Box((0, 2.8, at, at + 0.4, 0, 0.6)).triangulate() for at in (0, 2.4)]
    pv.merge(walls).save(tmp_path / "duct.stl")
    duct = {"type": "part", "path": "duct.stl", "periodic": True, "mesh_cell_um": 100}
    out = run_study(tmp_path, structures={"a": duct}, velocities_m_s=[1], heating=["temperature"])
    shape, case = table(out, "morphology").iloc[0], table(out, "cases").iloc[0]
    assert (shape.porosity, shape.dh_mm) == pytest.approx(((2 / 2.8) ** 2, 2), rel=1e-3)
    # Shah and London (1978), for developed flow (Fanning) and an isothermal wall.
    assert (case.f * case.Re, case.Nu) == pytest.approx((14.227, 2.976), rel=0.02)
