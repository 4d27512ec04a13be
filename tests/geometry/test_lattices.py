import itertools

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import ndimage
from skimage.measure import euler_number, marching_cubes, mesh_surface_area

from carriercfd.geometry.lattices import voronoi
from carriercfd.geometry.lattices.minimal import MinimalCell
from carriercfd.geometry.lattices.regular import UNIT_CELLS
from carriercfd.geometry.lattices.struts import diamond_struts, distance_to
from carriercfd.geometry.space import even_points
from carriercfd.geometry.structure import MOST_CELLS
from carriercfd.physics.correlations.published import FOAMS
from carriercfd.physics.errors import InputError
from carriercfd.workflow.study.lattice import FOAM_PRESETS, LatticeKeys


def lattice(**keys):
    return LatticeKeys(**{"type": "lattice", "cell_mm": 4, "porosity": 0.91, **keys}).build()


def surface_area(distances, radius):
    """By marching cubes, out to the faces of the box, in voxel faces."""
    faces = np.pad(distances, 1, "edge")
    vertices, triangles, _, _ = marching_cubes(faces, radius)
    return mesh_surface_area(np.clip(vertices, 0.5, np.array(faces.shape) - 1.5), triangles)


@pytest.mark.parametrize(
    ("cell", "porosity"),
    [
        *itertools.product(["kelvin", "cubic", "spheres"], [0.95, 0.8, 0.55]),
        ("cubic", 0.2),
        ("spheres", 0.2),
    ],
)
def test_the_formulas_agree_with_the_shape(cell, porosity):
    unit, count = UNIT_CELLS[cell], 160
    radius, octant = unit.radius(porosity), unit.distances(count)
    inside = np.clip((radius - octant) * count + 0.5, 0, 1)
    assert inside.mean() == pytest.approx(1 - porosity, rel=0.01)
    assert 8 * surface_area(octant, radius) / count**2 == pytest.approx(
        unit.area(radius), rel=0.015
    )


@pytest.mark.parametrize(
    ("cell", "area"), [("schwarz-p", 2.3451), ("gyroid", 3.0915), ("schwarz-d", 3.8378)]
)
def test_a_half_solid_network_is_close_to_the_minimal_surface(cell, area):
    """The areas are Schoen's (1970). No surface that halves the cell alike can have less."""
    found = lattice(cell=cell, porosity=0.5, cell_mm=1000).nominal_morphology().Sv_m2_m3
    assert 0.9995 < found / area < 1.005


@pytest.mark.parametrize("form", ["network", "sheet"])
@pytest.mark.parametrize("cell", ["gyroid", "schwarz-p", "schwarz-d"])
def test_a_minimal_surface_lattice_has_the_stated_porosity_and_surface(cell, form):
    unit, count = MinimalCell(cell, form == "sheet"), 48
    centres = (np.indices((count,) * 3).reshape(3, -1).T + 0.5) / count
    depths = unit.distance(centres, 0.7).reshape((count,) * 3)
    assert np.clip(0.5 - depths * count, 0, 1).mean() == pytest.approx(0.7, abs=0.003)
    assert surface_area(depths, 0) / count**2 == pytest.approx(unit.area(0.7), rel=0.015)


@pytest.mark.parametrize("porosity", [0.2, 0.9])
def test_the_diamond_formula_agrees_with_its_struts(porosity):
    distances = distance_to(diamond_struts())(even_points(50_000, 3))
    inside = distances < UNIT_CELLS["diamond"].radius(porosity)
    assert inside.mean() == pytest.approx(1 - porosity, abs=0.003)


@pytest.mark.parametrize(
    ("schema", "keys", "mesher"),
    [
        (2, {}, "fitted"),
        (1, {}, "voxel"),
        (1, {"mesher": "Snappy"}, "fitted"),
        (1, {"periodic": True}, "fitted"),
    ],
)
def test_the_schema_sets_the_default_mesher(schema, keys, mesher):
    given = {"type": "lattice", "cell_mm": 4, "porosity": 0.9, **keys}
    chosen = LatticeKeys.model_validate(given, context={"schema": schema})
    assert chosen.build().meshing.mesher == mesher and chosen.model_dump()["mesher"]


def test_the_kelvin_skeleton_is_the_edges_of_a_truncated_octahedron():
    corners = {
        corner
        for one, two in itertools.product((-0.25, 0.25), (-0.5, 0.5))
        for corner in itertools.permutations((0, one, two))
    }
    pairs = np.array(list(itertools.combinations(corners, 2)))
    edges = pairs[np.isclose(np.linalg.norm(pairs[:, 0] - pairs[:, 1], axis=1), np.sqrt(2) / 4)]
    assert len(edges) == 36
    direct = voronoi.distances(edges + 0.5, (1, 1, 1), 20, porosity=0.5)[10:, 10:, 10:]
    folded = np.minimum(UNIT_CELLS["kelvin"].distances(20), direct.max())
    assert folded == pytest.approx(direct, abs=1e-4)


@pytest.mark.parametrize("name", FOAMS)
def test_presets_match_the_published_porosity_and_surface(name):
    foam = LatticeKeys(**FOAM_PRESETS[name]).build()
    design, published = foam.design_morphology(), FOAMS[name]
    assert design.published_name == name
    assert 1 - foam.image(40).mean() == pytest.approx(published.porosity, abs=1e-4)
    area = surface_area(UNIT_CELLS["kelvin"].distances(100), design.strut_m / design.cell_m / 2)
    assert 8 * area / 100**2 / design.cell_m == pytest.approx(published.Sv_m2_m3, rel=0.02)


def test_a_changed_preset_no_longer_stands_for_the_published_foam():
    assert LatticeKeys(**{**FOAM_PRESETS["Al-20"], "porosity": 0.8}).build().published_name is None


def test_a_voronoi_foam_follows_its_seed():
    first, again, other = (lattice(cell="voronoi", seed=seed).image(16) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and (first != other).mean() > 0.1


@pytest.mark.parametrize(("seed", "porosity"), [(0, 0.95), (1, 0.9), (2, 0.6)])
def test_a_voronoi_foam_has_the_stated_porosity_and_surface(seed, porosity):
    box, count = (2, 1, 1), 80
    foam = lattice(cell="voronoi", seed=seed, porosity=porosity, cells_along=2, cells_across=1)
    design = foam.design_morphology()
    distances = voronoi.distances(voronoi.struts(box, seed), box, count, porosity)
    radius = design.strut_m / design.cell_m / 2
    assert (distances > radius).mean() == pytest.approx(porosity, abs=0.002)
    surface = surface_area(distances, radius) / count**2 / 2 / design.cell_m
    assert design.Sv_m2_m3 == pytest.approx(surface, rel=0.03)


def test_a_voronoi_foam_is_a_network_with_four_struts_at_each_node():
    ends = voronoi.struts((3, 2, 2), seed=0).reshape(-1, 3)
    inner = ends[((ends > 0) & (ends < (3, 2, 2))).all(axis=1)]
    nodes, struts = np.unique(inner, axis=0, return_counts=True)
    assert set(struts) == {4}
    # Six nodes a bubble in a Kelvin foam, 6.77 in a Poisson-Voronoi one (Meijering 1953).
    assert 6 < len(nodes) / 24 < 6.77
    solid = lattice(cell="voronoi").image(24)
    assert np.bincount(ndimage.label(solid)[0][solid]).max() > 0.9 * solid.sum()
    assert euler_number(solid) < -20


@pytest.mark.parametrize("cell", ["kelvin", "cubic", "spheres", "voronoi"])
def test_every_level_keeps_the_porosity_and_meets_its_estimate(tmp_path, cell):
    block = {"cells_along": 2, "cells_across": 1, "mesh_cell_um": 334}
    foam = lattice(cell=cell, porosity=0.8, mesher="voxel", **block)
    infos = [foam.mesh(tmp_path, level, tmp_path) for level in (1, 2)]
    for level, info in enumerate(infos, start=1):
        assert info.copies * info.solid_volume_m3 / (2 * 4e-3**3) == pytest.approx(0.2, rel=0.015)
        assert info.cells == pytest.approx(foam.estimate_cells(level), rel=0.01)
    assert infos[1].cells > 1.3**3 * infos[0].cells


def test_a_quarter_stands_for_the_whole(tmp_path):
    quarter, whole = (
        lattice(mesher="voxel", symmetry=symmetry, cells_per_strut=2).mesh(tmp_path, 1, tmp_path)
        for symmetry in (True, False)
    )
    assert (quarter.copies, whole.copies, whole.cells) == (4, 1, 4 * quarter.cells)
    assert 4 * quarter.wall_area_m2 == pytest.approx(whole.wall_area_m2)
    assert quarter.outline_m == whole.outline_m
    assert whole.interior_m == pytest.approx([4e-3, 12e-3])
    assert "under-resolved" in whole.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"porosity": 91}, "less than 1"),
        ({"porosity": 0.3}, "between 0.5 and 0.99"),
        ({"Sv_m2_m3": 900}, "either cell_mm or Sv_m2_m3"),
        ({"cell_mm": None}, "either cell_mm or Sv_m2_m3"),
        ({"seed": 1}, "remove seed"),
        ({"form": "sheet"}, "remove form"),
        ({"cell": "schwarz-p"}, "between 0.25 and 0.75"),
        ({"cell": "gyroid", "mesher": "voxel"}, "needs a body-fitted mesh"),
        ({"periodic": True, "inlet_buffer_mm": 1}, "no buffers"),
        ({"periodic": True, "cell": "voronoi", "cells_along": 1}, "two cells or more"),
        ({"voxel_level": 2}, "for scans"),
        ({"cells_per_strut": 4, "mesh_cell_um": 50}, "give one"),
        ({"mesh_cell_um": 0.1}, "the limit is"),
        ({"mesh_cell_um": 1e-6, "cell_mm": 1e7}, "the limit is"),
        ({"cell_mm": 1e300}, "less than or equal"),
        ({"cell": "Voronoi", "cells_across": 50}, "may hold 1000"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        lattice(**keys)


def test_cells_are_estimated_at_any_level():
    gyroid = lattice(cell="gyroid", porosity=0.7)
    cells = np.array([gyroid.estimate_cells(level) for level in (12, 13, 14)])
    # Each level is 1.3 times as fine.
    assert cells[0] > MOST_CELLS and cells[1:] / cells[:-1] == pytest.approx(1.3**3, rel=0.05)


def test_the_solid_counts_towards_the_limit_on_cells():
    dense = lattice(cell="cubic", porosity=0.1, mesher="voxel", cells_along=40, symmetry=False)
    with pytest.raises(InputError, match="in fluid and solid"):
        dense.estimate_cells(5)


@pytest.mark.parametrize("cell", ["kelvin", "cubic", "gyroid"])
def test_the_wall_thickness_can_set_the_porosity(cell):
    keys = {"type": "lattice", "cell": cell, "cell_mm": 4}
    shape = LatticeKeys(**keys, wall_thickness_mm=1).build().nominal_morphology()
    assert shape.strut_m == pytest.approx(1e-3, rel=1e-4)
    if cell == "cubic":
        assert 1 - shape.porosity == pytest.approx(3 * np.pi / 64 - 8 * 2**0.5 / 512, rel=1e-4)
    with pytest.raises((InputError, ValidationError), match="must lie between"):
        LatticeKeys(**keys, wall_thickness_mm=0.01)
