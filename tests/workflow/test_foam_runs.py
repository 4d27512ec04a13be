"""Foams from a study file to its tables, on the real OpenFOAM."""

import numpy as np
import pytest
import pyvista
import tifffile
from running import run_study, table
from voxel_shapes import sphere_array

from carriercfd.geometry.structure import MeshInfo
from carriercfd.physics.files import read_json
from carriercfd.postproc.figures.flow_field import FlowField
from carriercfd.postproc.figures.flow_view import _streamlines

FRACTION = 0.216
# Zick and Homsy (1982): 7.442 times the Stokes drag, for a cell of 1 mm.
PERMEABILITY_M2 = 2 * (3e-9 * FRACTION / (4 * np.pi)) ** (2 / 3) / (9 * FRACTION * 7.442)
CREEPING = {"velocities_m_s": [0.001], "heating": []}


@pytest.mark.slow
def test_sphere_arrays_match_zick_and_homsy(tmp_path):
    quarter = sphere_array(32, FRACTION, periods=3)[:, 16:, 16:]
    tifffile.imwrite(tmp_path / "spheres.tif", 255 * quarter.astype(np.uint8))
    scan = {"type": "scan", "path": "spheres.tif", "voxel_um": 1000 / 32}
    cell = {"type": "lattice", "cell": "spheres", "cell_mm": 1, "porosity": 1 - FRACTION}
    structures = {
        "voxels": scan | {"voxel_level": 1},
        "fitted": scan | {"mesh_cell_um": 42},
        "endless": cell | {"periodic": True},
    }
    out = run_study(tmp_path, structures=structures, **CREEPING)
    found = table(out, "permeability").set_index("structure")
    errors = 100 * (found.permeability_m2 / PERMEABILITY_M2 - 1).abs()
    assert errors.max() < 4 and found.forchheimer_1_m.isna().all()
    bars = table(out, "mesh_study").query("quantity == 'dp_per_length_Pa_m'").set_index("structure")
    assert set(bars.index) == {"fitted", "endless"}
    assert (errors[bars.index] < bars.gci_percent).all() and bars.gci_percent.max() < 12


def test_a_random_foam_takes_all_three_heatings(tmp_path):
    foam = {"type": "lattice", "cell": "voronoi", "cell_mm": 3, "porosity": 0.8, "seed": 1}
    foam |= {"cells_along": 1, "cells_across": 1, "cells_per_strut": 3}
    heating = ["flux", "temperature", "conjugate"]
    out = run_study(tmp_path, structures={"foam": foam}, velocities_m_s=[0.3], heating=heating)
    cases = table(out, "cases").set_index("heating")
    assert set(cases.status) == {"converged"} and cases.energy_error.max() < 0.005
    # Steel conducts 670 times as well as air, so its wall is nearer isothermal than uniform flux.
    assert cases.Nu["conjugate"] == pytest.approx(cases.Nu["temperature"], rel=0.15)
    shape = table(out, "morphology").iloc[0]
    assert list(cases.Nu_strut / cases.Nu) == pytest.approx([shape.strut_mm / shape.dh_mm] * 3)
    assert np.isnan(table(out, "permeability").permeability_m2[0])
    assert "mirror planes" in (out / "report.html").read_text("utf-8")
    assert share_of_stray_streamlines(out, 0.3) < 0.01


def share_of_stray_streamlines(out, speed):
    """Of the 3-D view's segments, those whose speed is not the field's at that place."""
    (mesh,) = out.glob(".carriercfd/mesh/foam/level1/*.json")
    velocity = max(out.glob("cases/foam/level1/*/flow/*/U"), key=lambda u: int(u.parent.name))
    field = FlowField(velocity.parent, MeshInfo(**read_json(mesh)["info"]), is_foam=True)
    field.load(velocity, {})
    ends, speeds = _streamlines(field, speed, *field.view_mm())
    there = pyvista.PolyData(ends.mean(axis=1)).sample(field.gas)["U"]
    return np.mean(np.abs(np.linalg.norm(there, axis=1) - speeds) > 0.2 * speed)
