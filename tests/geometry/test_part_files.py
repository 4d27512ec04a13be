"""Each format of part is read, with the faults that exporters leave, or refused for its cause."""

import subprocess
from contextlib import contextmanager
from zipfile import ZipFile

import gmsh
import numpy as np
import pytest
from part_files import box, measured, monolith, rod, save, square_duct

from carriercfd.geometry.parts import step
from carriercfd.geometry.surfaces.solids import corners_of
from carriercfd.physics.errors import InputError

DUCT = square_duct(4, 0.6, 8)
DUCT_SHAPE = pytest.approx((0.7225, 1e3 * (13.6 * 8 + 2 * 4.44) / 128), rel=1e-4)


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def shape(path, **keys):
    found = measured(path, **keys)
    return found.porosity, found.Sv_m2_m3


@contextmanager
def drawing(path):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh.model.occ
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))
    finally:
        gmsh.finalize()


def draw_duct(occ):
    outer, inner = occ.addBox(0, 0, 0, 4, 4, 8), occ.addBox(0.3, 0.3, 0, 3.4, 3.4, 8)
    return occ.cut([(3, outer)], [(3, inner)])[0]


def keep_faces_only(occ, solids):
    occ.synchronize()
    occ.remove(solids)


@pytest.mark.parametrize("seed", range(6))
def test_cracks_and_t_junctions_are_closed(tmp_path, seed):
    rng = np.random.default_rng(seed)
    bodies = [*monolith(2, 2, 0.4, 5), rod((0.2, 1, 1), (4.2, 3, 4), 0.15, 12)]
    corners = np.concatenate([corners_of(body) for body in bodies])
    expected = shape(save(tmp_path / "a.stl", corners))
    chosen = rng.random(len(corners)) < 0.2
    cut = []
    for a, b, c in corners[chosen]:
        marks = a + np.r_[0, np.sort(rng.uniform(0.1, 0.9, rng.integers(1, 4))), 1][:, None] * (
            b - a
        )
        cut += [(marks[n], marks[n + 1], c) for n in range(len(marks) - 1)]
    faulty = np.concatenate([corners[~chosen], cut])
    faulty += rng.uniform(-3e-6, 3e-6, faulty.shape) * (rng.random((len(faulty), 3, 1)) < 0.1)
    assert shape(save(tmp_path / "b.stl", faulty)) == pytest.approx(expected, rel=2e-4)


def test_bytes_after_a_binary_stl_are_read_or_refused_but_never_a_lost_body(tmp_path):
    path = save(tmp_path / "a.stl", DUCT)
    content = path.read_bytes()
    uncounted = [content[:80] + bytes([count, 0, 0, 0]) + content[84:] for count in (0, 12)]
    for changed in (content + b"\r\n", content + bytes(999), content + b"endsolid a", *uncounted):
        path.write_bytes(changed)
        assert shape(path) == DUCT_SHAPE
    path.write_bytes(2 * content)
    with pytest.raises(InputError, match="bytes follow its last triangle"):
        measured(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_obj_with_polygons_relative_numbers_and_any_encoding(tmp_path, encoding):
    outline = [(0, 0), (3, 0), (3, 1), (1, 1), (1, 3), (0, 3)]
    lines = ["# ściana", "mtllib absent.mtl", "o wall"]
    lines += [f"  v\t{x} {y} {z} 0.5 0.5 0.5" for z in (0, 2) for x, y in outline]
    # The fan from this corner of the L reaches outside it.
    lines += ["vn 0 0 1", "f 3//1 2//1 1//1 6//1 5//1 4//1", "f -4 -3 -2 \\", " -1 -6 -5 # top"]
    lines += [f"f {n + 1} {(n + 1) % 6 + 1} {(n + 1) % 6 + 7} {n + 7}" for n in range(6)]
    (tmp_path / "a.OBJ").write_text("\r\n".join(lines), encoding)
    assert shape(tmp_path / "a.OBJ") == pytest.approx((4 / 9, 1e3 * 18 / 18), rel=1e-4)


def write_3mf(path, unit="centimeter", extra="", settings=""):
    """A wall, placed twice, the second time by a component."""
    mesh = box((0, 0, 0), (0.4, 0.1, 0.5)).to_mesh()
    points = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*p) for p in mesh.vert_properties)
    faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*f) for f in mesh.tri_verts)
    model = f"""<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
      <resources>
        <object id="1"><mesh><vertices>{points}</vertices><triangles>{faces}</triangles>{extra}</mesh></object>
        <object id="2"><components>
          <component objectid="1" transform="1 0 0 0 -1 0 0 0 1 0 0.2 0"/>
        </components></object>
      </resources>
      <build><item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 0 0.3 0"/></build>
    </model>"""  # noqa: E501
    with ZipFile(path, "w") as archive:
        archive.writestr("3D/3dmodel.model", model)
        archive.writestr("Metadata/model_settings.config", settings)
    return path


def test_3mf_states_its_unit_and_places_its_objects(tmp_path):
    path = tmp_path / "a.3mf"
    assert shape(write_3mf(path)) == pytest.approx((0.6, 1e3 * (40 + 16) / 100), rel=1e-5)
    assert measured(write_3mf(path, "inch")).length_m == pytest.approx(0.0127)
    with pytest.raises(InputError, match="beam lattice"):
        measured(write_3mf(path, extra="<beamlattice/>"))
    with pytest.raises(InputError, match="negative"):
        measured(write_3mf(path, settings='<part id="2" subtype="negative_part"/>'))


@pytest.mark.parametrize("ending", ["stl", "obj", "ply", "3mf"])
def test_damaged_and_open_files_are_refused(tmp_path, ending):
    path = save(tmp_path / f"a.{ending}", corners_of(DUCT)[1:])
    with pytest.raises(InputError, match=r"not a closed surface \(3 open edges"):
        measured(path)
    content = save(path, DUCT).read_bytes()
    for broken in (b"", content[: len(content) // 2], np.random.default_rng(0).bytes(999)):
        path.write_bytes(broken)
        with pytest.raises(InputError, match=r"damaged|not a closed surface"):
            measured(path)


def test_step_states_its_unit_and_is_converted_once(tmp_path, monkeypatch):
    with drawing(tmp_path / "a.step") as occ:
        occ.cut(
            [(3, occ.addBox(0, 0, 0, 0.4, 0.4, 0.8))],
            [(3, occ.addCylinder(0.2, 0.2, 0, 0, 0, 0.8, 0.15))],
        )
    path = tmp_path / "b.STP"
    path.write_text((tmp_path / "a.step").read_text().replace(".MILLI.", ".CENTI."))
    porosity = np.pi * 1.5**2 / 16
    exact = pytest.approx((porosity, 1e3 * (3 * np.pi / 16 + (1 - porosity) / 4)), rel=1e-3)
    assert shape(path) == exact
    with monkeypatch.context() as patch:
        patch.delattr(subprocess, "run")
        assert shape(path) == exact
    (stored,) = (tmp_path / "cache").rglob("*.npz")
    stored.write_bytes(stored.read_bytes()[:200])
    assert shape(path) == exact


def test_step_that_is_damaged_or_takes_too_long(tmp_path, monkeypatch):
    with drawing(path := tmp_path / "a.step") as occ:
        draw_duct(occ)
    (tmp_path / "cut.step").write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read as STEP"):
        measured(tmp_path / "cut.step")
    monkeypatch.setattr(step, "TIME_LIMIT_S", 0.001)
    with pytest.raises(InputError, match=r"not converted to triangles within 0\.001 s"):
        measured(path)


def test_step_with_closed_shells_loses_none_and_names_open_ones(tmp_path):
    with drawing(path := tmp_path / "a.step") as occ:
        keep_faces_only(occ, draw_duct(occ))
    assert shape(path) == DUCT_SHAPE
    with drawing(path) as occ:
        draw_duct(occ)
        keep_faces_only(occ, [(3, occ.addBox(1.8, 0.3, 0, 0.4, 3.4, 8))])
        occ.addRectangle(1, 1, 4, 0.5, 2)
    found = measured(path)
    assert found.porosity == pytest.approx(0.6375)
    assert found.warnings == ["1 mm² of open surfaces have no thickness, and are left out."]
    with drawing(path) as occ:
        occ.addRectangle(1, 1, 4, 0.5, 2)
    with pytest.raises(InputError, match="only open surfaces"):
        measured(path)


def test_step_with_a_hairline_crack_and_a_cavity_far_from_its_origin(tmp_path):
    with drawing(path := tmp_path / "a.step") as occ:
        cuts = occ.addBox(0, 2, 0, 0.3, 1e-5, 8), occ.addBox(3.8, 1, 1, 0.1, 2, 6)
        occ.translate(occ.cut(draw_duct(occ), [(3, cut) for cut in cuts])[0], 290, 625, 0)
    assert shape(path) == DUCT_SHAPE
    assert "1.3% of the pore space is sealed" in measured(path).warnings[0]


def test_step_with_struts_that_overlap(tmp_path):
    # Rods of one radius that cross squarely share 16 r³/3 and hide 16 r² of their surface.
    with drawing(path := tmp_path / "a.step") as occ:
        occ.addCylinder(-2, 0, 0, 4, 0, 0, 0.5)
        occ.addCylinder(0, 0, -2, 0, 0, 4, 0.5)
        occ.addSphere(0, 0, 0, 0.5)
    exact = (1 - (2 * np.pi - 2 / 3) / 32, 1e3 * (8 * np.pi - 4) / 32)
    found = shape(path, periodic=True, crop_mm={"y": [-1, 1]})
    assert found == pytest.approx(exact, rel=1e-3)
