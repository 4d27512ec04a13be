"""Body-fitted meshes, judged by OpenFOAM's checkMesh and by exact volumes and areas."""

import numpy as np
import pytest
from scipy import ndimage
from voxel_shapes import blobs, sphere_array

from carriercfd.geometry.images.measure import measure
from carriercfd.geometry.images.storage import save_voxels
from carriercfd.geometry.meshing.settings import MeshSettings
from carriercfd.geometry.regions import read_faces
from carriercfd.geometry.scans.meshing import mesh_image
from carriercfd.physics.errors import InputError
from carriercfd.physics.morphology import Morphology
from carriercfd.solver.openfoam.convert import convert
from carriercfd.workflow.study.lattice import LatticeKeys

VOXEL_M = 1e-4


def lattice(**keys):
    return LatticeKeys(**{"type": "lattice", "cell_mm": 1, "mesh_cell_um": 50, **keys}).build()


def scan(solid, folder, level=1, **keys):
    save_voxels(folder, solid, VOXEL_M)
    meshing = MeshSettings("fitted", **{"cell_m": VOXEL_M, **keys})
    return mesh_image(meshing, folder, level, folder, measure(solid, VOXEL_M).morphology)


def face_means(region, patch):
    names, counts, _ = zip(*region.patches, strict=True)
    first = len(region.neighbour) + sum(counts[: names.index(patch)])
    starts = np.cumsum(region.sizes, dtype=int) - region.sizes
    sums = np.add.reduceat(region.points[region.nodes], starts)
    return (sums / region.sizes[:, None])[first : first + counts[names.index(patch)]]


def assert_sound(folder, info, porosity):
    """Conversion fails unless checkMesh passes and finds the stated volumes and area."""
    fluid, solid = (read_faces(name, folder) for name in ("fluid", "solid"))
    for name in ("fluid", "solid"):
        convert(folder, name, info)
    box_m3 = info.frontal_area_m2 * info.length_m
    assert info.solid_volume_m3 / box_m3 == pytest.approx(1 - porosity, rel=0.005)
    assert face_means(fluid, "wall") == pytest.approx(face_means(solid, "wall"), abs=1e-12)
    assert len(np.load(folder / "fluid-mapping.npy")) == info.cells == fluid.owner.max() + 1
    for region in (fluid, solid):
        for patch, count, joined in region.patches:
            if joined and count:
                shifts = face_means(region, joined) - face_means(region, patch)
                assert np.ptp(shifts, axis=0).max() < 1e-12


@pytest.mark.parametrize(
    "keys",
    [
        {"cell": "kelvin", "porosity": 0.85, "cells_along": 1},
        {"cell": "spheres", "porosity": 0.4764, "periodic": True},
        {"cell": "diamond", "porosity": 0.8, "periodic": True},
        {"cell": "gyroid", "porosity": 0.7, "cells_along": 1},
        {"cell": "schwarz-p", "porosity": 0.8, "form": "sheet", "periodic": True},
        {"cell": "schwarz-d", "porosity": 0.6, "periodic": True},
        {"cell": "voronoi", "porosity": 0.75, "cells_along": 1, "cells_across": 1},
    ],
    ids=lambda keys: keys["cell"],
)
def test_a_lattice_has_its_porosity_and_its_surface(tmp_path, keys):
    foam = lattice(**keys)
    info = foam.mesh(tmp_path, 1, tmp_path)
    assert_sound(tmp_path, info, keys["porosity"])
    assert info.wall_area_m2 / info.wetted_area_m2 == pytest.approx(1, abs=0.08)
    assert info.cells == pytest.approx(foam.estimate_cells(1), rel=0.35)
    assert info.periodic_along == keys.get("periodic", False)
    assert info.periodic_sides == (keys["cell"] in ("diamond", "gyroid", "schwarz-d"))


def test_the_wall_lies_on_a_sphere_of_microns_under_two_layers(tmp_path):
    keys = {"cell_mm": 0.01, "mesh_cell_um": 0.5, "porosity": 1 - 4 / 3 * np.pi * 0.3**3}
    info = lattice(cell="spheres", periodic=True, **keys).mesh(tmp_path, 1, tmp_path)
    wall = face_means(read_faces("fluid", tmp_path), "wall")
    centres = np.load(tmp_path / "fluid-mapping.npy")
    faces, cells = (
        (np.linalg.norm(at - [0, 0, 5e-6], axis=1) - 3e-6) / 5e-7 for at in (wall, centres)
    )
    assert np.abs(faces).max() < 0.03 and not info.warnings
    assert np.count_nonzero(cells < 0.25) == len(wall) <= np.count_nonzero(cells < 0.75) / 2


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_a_random_scan_is_meshed(tmp_path, seed, periodic):
    random = np.random.default_rng(seed)
    field = ndimage.gaussian_filter(random.normal(size=(20, 18, 22)), 2.5, mode="wrap")
    solid = field > np.quantile(field, random.uniform(0.65, 0.9))
    info = scan(solid, tmp_path, level=seed % 2, periodic=periodic)
    assert_sound(tmp_path, info, 1 - solid.mean())
    assert info.periodic_sides == periodic != any("mirror planes" in text for text in info.warnings)


def test_a_scan_that_does_not_repeat_cannot_be_periodic(tmp_path):
    with pytest.raises(InputError, match="does not join"):
        scan(blobs((40, 16, 16), 0.7, seed=1, size=2)[:20], tmp_path, periodic=True)


def test_true_mirror_planes_get_no_warning(tmp_path):
    assert not scan(sphere_array(24, 0.2, 3)[:, 12:, 12:], tmp_path).warnings


def test_a_sealed_pore_becomes_solid_with_a_warning(tmp_path):
    solid = np.zeros((20, 16, 16), bool)
    solid[2:18, :12, :12] = True
    solid[6:14, :8, :8] = False
    info = scan(solid, tmp_path)
    assert info.solid_volume_m3 / VOXEL_M**3 == pytest.approx(16 * 12 * 12, rel=0.1)
    assert any("of the pore space" in warning for warning in info.warnings)


def test_cells_that_are_too_coarse_never_give_a_silent_staircase(tmp_path):
    rough = blobs((30, 30, 30), 0.7, seed=0, size=1)
    warnings = " ".join(scan(rough, tmp_path, cell_m=5 * VOXEL_M).warnings)
    for fault in ("layers are missing", "too coarse to follow", "misses the wall's area"):
        assert fault in warnings


def test_a_narrow_window_is_kept_open_and_a_closed_one_is_refused(tmp_path):
    plate = np.zeros((12, 16, 16), bool)
    plate[4:8] = True
    plate[:, 6:10, 6:10] = False
    assert_sound(tmp_path, scan(plate, tmp_path, cell_m=2 * VOXEL_M), 1 - plate.mean())
    plate[5:7] = True
    save_voxels(tmp_path, plate, VOXEL_M)
    morphology = Morphology("foam", 1 - plate.mean(), 2000, 12 * VOXEL_M)
    with pytest.raises(InputError, match="no path runs through"):
        mesh_image(MeshSettings("fitted"), tmp_path, 0, tmp_path, morphology)
