import gmsh
import numpy as np
import pytest
import pyvista as pv
from pydantic import ValidationError

from carriercfd.physics.errors import InputError
from carriercfd.solver.openfoam.convert import convert
from carriercfd.workflow.study.part import PartKeys

# Two plates that cross in a box of 2 × 2 × 3, with their edges on its sides.
THICKNESS = 0.3
POROSITY = (1 - THICKNESS / 2) ** 2
SV_PER_MM = (4 * (2 - THICKNESS) * 3 + 2 * 4 * (1 - POROSITY)) / 12


def part(path, **keys):
    return PartKeys(type="part", path=path, **keys).build()


def write_cross(path, scale=1, order=(0, 1, 2)):
    """As two bodies that overlap."""
    half = THICKNESS / 2
    plates = pv.Box((-half, half, -1, 1, 0, 3)), pv.Box((-1, 1, -half, half, 0.0, 3))
    cross = pv.merge([plate.triangulate() for plate in plates])
    cross.points = (scale * (cross.points + 7))[:, order]
    cross.save(path)
    return path


@pytest.fixture(scope="module")
def tube(tmp_path_factory):
    """A round bar with a square bore, drawn in centimetres."""
    path = tmp_path_factory.mktemp("step") / "tube.step"
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    occ = gmsh.model.occ
    occ.cut(
        [(3, occ.addCylinder(0, 0, 0, 0, 0, 0.3, 0.2))],
        [(3, occ.addBox(-0.1, -0.1, -1, 0.2, 0.2, 2))],
    )
    occ.synchronize()
    gmsh.write(str(path))
    gmsh.finalize()
    path.write_text(path.read_text().replace(".MILLI.", ".CENTI."))
    return path.rename(path.with_suffix(".STP"))


@pytest.mark.parametrize(
    ("scale", "order", "keys"),
    [(1, (0, 1, 2), {}), (0.1, (2, 1, 0), {"stl_unit": "CM", "flow_axis": "x"})],
)
def test_an_stl_has_its_own_porosity_and_surface(tmp_path, scale, order, keys):
    found = part(write_cross(tmp_path / "cross.stl", scale, order), **keys).prepare(tmp_path)
    exact = (POROSITY, 1e3 * SV_PER_MM, 3e-3)
    assert (found.porosity, found.Sv_m2_m3, found.length_m) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize("periodic", [False, True])
def test_sharp_edges_stay_sharp(tmp_path, periodic):
    cross = part(write_cross(tmp_path / "cross.stl"), periodic=periodic, mesh_cell_um=110)
    info = cross.mesh(tmp_path, 1, tmp_path)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    # Edges cut off over one cell would take 3 % of the area.
    exact_mm2 = 12 * SV_PER_MM - periodic * 8 * (1 - POROSITY)
    assert info.copies == 4 and 4e6 * info.wall_area_m2 == pytest.approx(exact_mm2, rel=0.005)


def test_a_part_without_mirror_planes_is_meshed_whole(tmp_path):
    cross = part(write_cross(tmp_path / "cross.stl"), crop_mm={"x": [6.5, 8]}, mesh_cell_um=200)
    assert cross.mesh(tmp_path, 1, tmp_path).copies == 1


def test_a_step_file_states_its_unit_and_a_round_part_gets_a_warning(tube):
    whole = part(tube).nominal_morphology()
    assert whole.length_m == pytest.approx(3e-3)
    assert whole.porosity == pytest.approx(1 - (np.pi - 1) / 4, rel=0.005)
    assert "goes round it" in whole.warnings[0]
    cropped = part(tube, crop_mm={"x": [-1.25, 1.25], "y": [-1.25, 1.25]}).nominal_morphology()
    assert cropped.porosity == pytest.approx(0.64, rel=0.005) and not cropped.warnings


def test_bad_parts_are_refused(tmp_path, tube):
    cross = write_cross(tmp_path / "cross.stl", scale=1e-3)
    assert "set stl_unit" in part(cross).nominal_morphology().warnings[0]
    with pytest.raises(InputError, match="misses the part"):
        part(cross, crop_mm={"x": [1, 2]}).estimate_cells(1)
    (tmp_path / "cut.step").write_bytes(tube.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read as STEP"):
        part(tmp_path / "cut.step").estimate_cells(1)
    for path, keys, message in [
        (tube, {"stl_unit": "m"}, "its own unit"),
        (cross, {"mesher": "voxel"}, "needs a body-fitted mesh"),
        (cross, {"crop_mm": {"z": [0, 1]}}, "across the flow"),
        (tmp_path, {}, "is neither"),
    ]:
        with pytest.raises(ValidationError, match=message):
            part(path, **keys)
