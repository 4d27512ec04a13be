import itertools
import subprocess
import sys

import meshio
import numpy as np
import pytest
from scipy import ndimage
from voxel_shapes import blobs, sphere_array

from carriercfd.geometry.images import storage
from carriercfd.geometry.images.resample import resample
from carriercfd.geometry.meshing.hexahedra import through_pores, voxel_region
from carriercfd.geometry.meshing.interior import interior_range
from carriercfd.geometry.meshing.settings import MeshSettings
from carriercfd.geometry.scans.meshing import mesh_image
from carriercfd.physics.errors import InputError
from carriercfd.physics.morphology import Morphology

VOXEL_M = 1e-4


def mesh(solid, folder, level=1, meshing=None, strut_m=None):
    morphology = Morphology("foam", 1 - solid.mean(), 900, len(solid) * VOXEL_M, strut_m=strut_m)
    storage.save_voxels(folder, solid, VOXEL_M)
    return mesh_image(meshing or MeshSettings(), folder, level, folder, morphology)


def read_quads(path):
    """Corner positions of each patch's faces."""
    stored = meshio.read(path, file_format="gmsh")
    quads, tags = stored.cells_dict["quad"], stored.cell_data_dict["gmsh:physical"]["quad"]
    return {
        name: stored.points[quads[tags == tag]]
        for name, (tag, dimension) in stored.field_data.items()
        if dimension == 2
    }


def area_vectors(quads):
    return np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]) / 2


def enclosed_volume(patches):
    quads = np.concatenate(list(patches.values()))
    return np.sum(area_vectors(quads) * quads.mean(axis=1)) / 3


def test_a_stored_image_comes_back_and_its_surface_encloses_the_solid(tmp_path):
    solid = sphere_array(23, 0.3, 2, at_corners=True)[:, :, :21]
    storage.save_voxels(tmp_path, solid, VOXEL_M)
    loaded, voxel_m = storage.load_voxels(tmp_path)
    assert np.array_equal(loaded, solid) and voxel_m == VOXEL_M
    surface = meshio.read(tmp_path / "carrier.stl")
    volume_mm3 = np.linalg.det(surface.points[surface.cells_dict["triangle"]]).sum() / 6
    assert volume_mm3 == pytest.approx(solid.sum() * 1e-3, rel=0.03)
    assert surface.points.max(axis=0) == pytest.approx([1.05, 1.15, 4.6], abs=1e-4)


def test_the_surface_file_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "STL_TRIANGLES", 5000)
    storage.save_voxels(tmp_path, blobs((40, 40, 40), 0.7, seed=1), VOXEL_M)
    assert 500 < len(meshio.read(tmp_path / "carrier.stl").cells_dict["triangle"]) <= 5000


@pytest.mark.parametrize(("seed", "level"), [(0, 1), (1, 2), (2, 1)])
def test_the_written_mesh_agrees_with_its_description(tmp_path, seed, level):
    solid = blobs((14, 9, 11), 0.55, seed, size=1.2)
    info = mesh(solid, tmp_path, level)
    fluid, carrier = read_quads(tmp_path / "fluid.msh"), read_quads(tmp_path / "solid.msh")
    assert set(fluid) == {"inlet", "outlet", "wall", "sides"} and set(carrier) == {"wall", "sides"}
    assert enclosed_volume(fluid) / info.fluid_volume_m3 == pytest.approx(1)
    assert enclosed_volume(carrier) / info.solid_volume_m3 == pytest.approx(1)
    assert np.abs(area_vectors(fluid["wall"])).sum() / info.wall_area_m2 == pytest.approx(1)
    assert fluid["inlet"][..., 2] == pytest.approx(info.z_inlet_m)
    assert fluid["outlet"][..., 2] == pytest.approx(info.z_outlet_m)
    assert len(np.load(tmp_path / "fluid-mapping.npy")) == info.cells
    centres = [np.round(side["wall"].mean(axis=1), 10) for side in (fluid, carrier)]
    assert np.array_equal(*(np.unique(side, axis=0) for side in centres))
    assert np.histogram(centres[0][:, 2], info.station_edges_m)[0].min() > 0


def test_hexahedra_have_positive_volume_and_mapping_coordinates_at_their_centres():
    edges = (np.array([0, 1, 3.0]), np.array([0, 2, 4.0]), np.array([0, 5.0]))
    region = voxel_region(np.ones((2, 2, 1), bool), edges)
    corners = region.points[region.cells["hexahedron"]]
    assert np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]) == pytest.approx([10, 10, 20, 20])
    assert corners.mean(axis=1) == pytest.approx(region.mapping_coordinates)


@pytest.mark.parametrize("seed", range(5))
def test_the_fluid_is_one_body_and_wets_every_solid_piece(seed):
    pores = through_pores(blobs((20, 16, 16), 0.45, seed, size=1))
    fluid = np.pad(pores, [(1, 1), (0, 0), (0, 0)], constant_values=True)
    assert ndimage.label(fluid)[1] == 1
    pieces, count = ndimage.label(~fluid)
    assert set(pieces[ndimage.binary_dilation(fluid)]) == set(range(count + 1))


def test_a_sealed_pore_becomes_solid_with_a_warning(tmp_path):
    solid = np.zeros((10, 10, 10), bool)
    solid[2:8, :6, :6] = True
    solid[3:7, :4, :4] = False
    info = mesh(solid, tmp_path)
    assert info.solid_volume_m3 / VOXEL_M**3 == pytest.approx(6**3)
    assert any("7.5% of the pore space" in warning for warning in info.warnings)


def test_pores_that_meet_only_along_an_edge_are_no_path(tmp_path):
    solid = np.ones((8, 8, 8), bool)
    solid[:4, :4] = solid[4:, 4:] = False
    with pytest.raises(InputError, match="no path"):
        mesh(solid, tmp_path)


def test_the_wetted_area_is_the_smooth_one_plus_the_cut_ends(tmp_path):
    solid = np.zeros((10, 8, 8), bool)
    solid[:, 2:6, 2:6] = True
    info = mesh(solid, tmp_path)
    assert info.wetted_area_m2 / VOXEL_M**2 == pytest.approx(900 * 640 * VOXEL_M + 2 * 16)


def test_thin_struts_get_a_warning_until_a_level_resolves_them(tmp_path):
    solid = sphere_array(10, 0.1, 2)
    coarse, fine = (mesh(solid, tmp_path, level, strut_m=3.5e-4) for level in (1, 2))
    assert "Struts are under-resolved" in coarse.warnings[0] and not fine.warnings


@pytest.mark.parametrize("shape", [(20, 11, 9), (41, 23, 22), (90, 47, 49)])
def test_resampling_keeps_the_porosity_and_the_shape(shape):
    solid = sphere_array(32, 0.2, 2)
    resampled = resample(solid, shape)
    assert resampled.sum() == round(solid.mean() * resampled.size)
    z, y, x = (
        (index + 0.5) / count for index, count in zip(np.nonzero(resampled), shape, strict=True)
    )
    radii = np.sqrt((2 * z % 1 - 0.5) ** 2 + (y - 0.5) ** 2 + (x - 0.5) ** 2)
    assert radii.max() < (0.15 / np.pi) ** (1 / 3) + 0.02


def test_a_resampled_duct_stays_straight():
    solid = np.ones((20, 20, 20), bool)
    solid[:, 3:17, 3:17] = False
    resampled = resample(solid, (27, 27, 27))
    assert np.count_nonzero(resampled.any(axis=0) != resampled.all(axis=0)) <= 1


@pytest.mark.parametrize("shape", [(48, 48, 48), (192, 48, 48), (100, 130, 130), (900, 500, 500)])
def test_levels_refine_by_more_than_1_3_and_pass_through_the_scan(shape):
    grids = [MeshSettings().image_grid(shape, VOXEL_M, level) for level in range(1, 10)]
    for coarse, fine in itertools.pairwise(grids):
        assert min(np.divide(fine.shape, coarse.shape)) > 1.3
        assert fine.fluid_cells(0.8) > 1.3**3 * coarse.fluid_cells(0.8)
        assert fine.edges()[0][[0, -1]] == pytest.approx(coarse.edges()[0][[0, -1]])
    assert shape in [grid.shape for grid in grids]
    assert (grids[0].shape == shape) == (np.prod(shape) <= 600_000)
    assert np.prod(grids[0].shape) <= 600_000


def test_the_user_may_set_the_cell_size():
    shape = (96, 48, 48)
    assert MeshSettings(voxel_level=3).image_grid(shape, VOXEL_M, 3).shape == shape
    assert MeshSettings(cell_m=2e-4).image_grid(shape, VOXEL_M, 1).shape == (48, 24, 24)


def test_the_estimate_is_the_cell_count(tmp_path):
    solid = sphere_array(12, 0.2, 2)
    estimate = MeshSettings().image_grid(solid.shape, VOXEL_M, 2).fluid_cells(1 - solid.mean())
    assert mesh(solid, tmp_path, 2).cells == estimate


def test_a_huge_mesh_is_refused_before_it_is_made(tmp_path):
    with pytest.raises(InputError, match="the limit is 40,000,000"):
        mesh(sphere_array(12, 0.2, 2), tmp_path, level=20)


@pytest.mark.parametrize("at_corners", [False, True])
@pytest.mark.parametrize("solid_fraction", [0.027, 0.5236])
@pytest.mark.parametrize("periods", [1, 2, 3, 4, 5])
def test_the_gradient_spans_whole_periods(periods, solid_fraction, at_corners):
    (start, end), warnings = interior_range(sphere_array(24, solid_fraction, periods, at_corners))
    spanned = (end - start) * periods
    assert spanned == pytest.approx(round(spanned)) and spanned > 0.5
    assert (start > 0) == (periods > 1) == (not warnings)


def test_a_random_sample_uses_its_middle_and_warns_if_that_is_unlike_the_whole():
    solid = blobs((80, 40, 40), 0.8, seed=3)[:60]
    assert interior_range(solid) == (pytest.approx((0.15, 0.85)), [])
    solid[:25] = False
    solid[-9:] = blobs((9, 40, 40), 0.2, seed=4)
    assert "porosity" in interior_range(solid)[1][0]


def test_reading_a_study_loads_no_heavy_library():
    code = "import sys, carriercfd.workflow.study.lattice; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"scipy", b"skimage", b"meshio", b"pandas", b"numba"} & set(loaded.split())
