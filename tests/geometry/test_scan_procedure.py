"""From a file of grey values to a clean image and its morphology."""

import os
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scan_images import as_scanned, cubic_lattice, exact_sample, rod, sphere, sphere_array

from carriercfd.geometry.images.storage import load_voxels
from carriercfd.geometry.scans import cleanup
from carriercfd.physics.errors import InputError
from carriercfd.physics.files import write_json
from carriercfd.postproc.figures.scan import sample_size_figure, sizes_figure, slices_figure
from carriercfd.workflow.study.scan import ScanKeys

REAL = Path(os.environ.get("CARRIERCFD_TEST_SCANS", Path(__file__).parents[3] / "shared/scans"))


@pytest.fixture
def scan(tmp_path):
    def build(image, **keys):
        np.save(tmp_path / "scan.npy", image)
        return ScanKeys(type="scan", path=tmp_path / "scan.npy", voxel_um=1e6, **keys).build()

    return build


def cleaned(solid):
    return cleanup.fill_hollow_struts(cleanup.fill_closed_pores(cleanup.remove_specks(solid, None)))


def warned(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize("kind", ["spheres", "rods", "slanted rods"])
@pytest.mark.parametrize("noise", [0.05, 0.15])
def test_accuracy_with_noise_and_blur(scan, kind, noise):
    fraction, porosity, sv = exact_sample(kind, 10, seed=7)
    found = scan(as_scanned(fraction, 1.0, noise)).morphology()
    assert found.porosity == pytest.approx(porosity, rel=0.005)
    assert found.Sv_m2_m3 == pytest.approx(sv, rel=0.03)
    assert found.strut_m == pytest.approx(10, abs=1)


def test_hollow_rod_gives_its_outer_size(scan):
    shape, centre = (30, 64, 64), (0, 32.2, 31.7)
    grey = as_scanned(rod(shape, centre, 30) & ~rod(shape, centre, 10))
    found = scan(grey).morphology()
    assert found.porosity == pytest.approx(1 - np.pi * 15**2 / 64**2, rel=0.005)
    assert found.Sv_m2_m3 == pytest.approx(np.pi * 30 / 64**2, rel=0.03)
    assert found.strut_m == pytest.approx(30, abs=1)
    assert found.details["Sv_before_cleanup_m2_m3"] == pytest.approx(np.pi * 40 / 64**2, rel=0.03)
    assert warned(found, "Clean-up")
    kept = scan(grey, fill_hollow_struts=False).morphology()
    assert kept.Sv_m2_m3 == pytest.approx(found.details["Sv_before_cleanup_m2_m3"])


@pytest.mark.parametrize("crack", [0, 2, 3])
@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1), (1, 0, 0.4)])
def test_cracked_tubes_are_filled_without_growing(crack, direction):
    shape, centre = (40, 48, 48), (20, 24.2, 24.3)
    outer = rod(shape, centre, 18, direction)
    tube = outer & ~rod(shape, centre, 10, direction)
    tube[19 : 19 + crack, 24:] = False
    filled = cleaned(tube)
    assert not (filled & ~outer).any()
    assert filled.sum() > 0.985 * outer.sum()


def test_hollow_lattice_with_a_lengthwise_crack_and_pinholes():
    outer = cubic_lattice(36, 2, 14)
    hollow = outer & ~cubic_lattice(36, 2, 8)
    hollow[10:26, 35:37, 36:46] = hollow[35:38, 52:55, 36:46] = False
    assert np.count_nonzero(cleaned(hollow) != outer) < 0.005 * outer.sum()


def slit():
    solid = np.zeros((40, 60, 40), bool)
    solid[:, 20:28] = solid[:, 30:38] = True
    return solid


def honeycomb():
    solid = np.zeros((12, 48, 48), bool)
    solid[:, ::12] = solid[:, :, ::12] = True
    return solid


@pytest.mark.parametrize(
    "solid",
    [
        *(sphere_array(48, 1, f, shift) for f in (0.027, 0.45, 0.5236) for shift in (0, 0.5)),
        sphere_array(24, 2, 0.343, 0.2),
        sphere_array(10, 3, 0.027),
        rod((20, 60, 60), (0, 30, 19), 20) | rod((20, 60, 60), (0, 30, 40), 20),
        sphere((30, 30, 30), (15, 15, 15), 14) | sphere((30, 30, 30), (-6, 15, 15), 14),
        cubic_lattice(24, 2, 8),
        slit(),
        honeycomb(),
    ],
)
def test_clean_images_come_through_unchanged(scan, solid):
    analysis = scan(solid.astype(np.uint8) + 1)._analyse()
    assert np.array_equal(analysis.solid, solid)
    assert not [
        w for w in analysis.measurement.morphology.warnings if "box" in w or "one value" in w
    ]


def test_specks_and_closed_pores_go_and_detached_solids_stay():
    shape = (40, 40, 40)
    true = rod(shape, (0, 12, 12), 16) | sphere(shape, (20, 30, 30), 7)
    image = true & ~sphere(shape, (20, 12, 12), 6)
    image[5:8, 30:33, 5:8] = image[0, 30, 20] = True
    assert np.array_equal(cleaned(image), true)


def test_closing_bridges_gaps_on_request(scan):
    found = scan(slit(), closing_um=2e6).morphology()
    assert found.porosity == pytest.approx(1 - 18 / 60)


def test_threshold_contrast_crop_and_flow_axis(scan):
    solid = rod((20, 24, 28), (10, 12, 0), 10, (0, 0, 1))
    grey = np.where(solid, 10, 200).astype(np.uint8)
    grey[:2] = 90
    keys = {"invert": True, "threshold": 50, "flow_axis": "X", "crop": {"x": [4, 20]}}
    assert np.array_equal(scan(grey, **keys)._analyse().solid, np.moveaxis(solid[..., 4:20], 2, 0))


def test_plain_otsu_agrees_with_scikit_image_and_ignores_hot_pixels(scan):
    from skimage.filters import threshold_otsu

    grey = as_scanned(cubic_lattice(24, 2, 10)).astype(np.int32)
    expected = threshold_otsu(grey)
    grey[3, 12, 12:15] = 3_000_000
    found = scan(grey, threshold="Otsu").morphology()
    assert found.details["threshold"] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("labels", [False, True])
def test_voxels_that_are_not_cubes_are_resampled(tmp_path, labels):
    # Slices three voxels apart, of a rod that runs across them.
    solid = rod((48, 20, 40), (24.3, 0, 20), 24, (0, 1, 0))
    np.save(tmp_path / "a.npy", (solid if labels else as_scanned(solid))[1::3])
    found = ScanKeys(type="scan", path=tmp_path / "a.npy", voxel_um=[3, 1, 1]).build().morphology()
    assert found.length_m == pytest.approx(48e-6)
    assert found.porosity == pytest.approx(1 - np.pi * 12**2 / 48 / 40, abs=0.01)
    assert found.Sv_m2_m3 == pytest.approx(np.pi * 24 / 48 / 40 * 1e6, rel=0.03)


def test_doubts_are_stated(scan):
    lattice = cubic_lattice(12, 3, 5)
    assert warned(scan(np.pad(lattice, [(0, 0), (0, 0), (0, 12)])).morphology(), "x axis")
    found = scan(~lattice).morphology()
    assert warned(found, "invert") and warned(found, "voxels across")
    noise = np.random.default_rng(0).normal(size=(16, 16, 16))
    assert warned(scan(noise).morphology(), "two clear groups")


@pytest.mark.parametrize(
    ("image", "keys", "message"),
    [
        (slit(), {"flow_axis": "y"}, "no path for flow"),
        (slit(), {"threshold": 7}, "from 0 to 1"),
        (slit(), {"crop": {"z": [10, 50]}}, r"crop z.*\[0, 40\]"),
        (np.ones((8, 8, 8)), {}, "every voxel"),
        (np.where(slit(), np.nan, 1), {}, "not numbers"),
    ],
)
def test_bad_samples(scan, image, keys, message):
    with pytest.raises(InputError, match=f"scan.npy.*{message}"):
        scan(image, **keys).morphology()


def test_prepared_scan_is_meshed_and_drawn(scan, tmp_path):
    solid = cubic_lattice(12, 2, 6)[:, :, :12]
    structure, prepared = scan(solid * 255, flow_axis="x", mesher="voxel"), tmp_path / "prepared"
    assert slices_figure(prepared) is sizes_figure(prepared) is None
    morphology = structure.prepare(prepared)
    write_json(prepared / "morphology.json", asdict(morphology))
    assert np.array_equal(load_voxels(prepared)[0], np.moveaxis(solid, 2, 0))
    info = structure.mesh(prepared, 1, tmp_path / "mesh")
    assert structure.estimate_cells(1) == pytest.approx(info.cells, rel=0.02)
    assert slices_figure(prepared).axes[1].images[0].get_extent() == [0, 24e3, 0, 12e3]
    assert sizes_figure(prepared).axes[0].lines[0].get_xdata()[0] == morphology.strut_m * 1e3
    curve = sample_size_figure(prepared).axes[0].lines[0]
    assert curve.get_ydata()[-1] == pytest.approx(morphology.porosity)


@pytest.mark.skipif(not REAL.is_dir(), reason="the real scans are not part of the project")
@pytest.mark.parametrize(
    ("name", "voxel_um", "porosity", "sv"),
    # From the README that comes with the scans: plain Otsu threshold, no clean-up.
    [("aluminium-foam.tif", 82, 0.920, 460), ("fiberform.tif", 1.3, 0.846, None)],
)
def test_real_scans(name, voxel_um, porosity, sv):
    with pytest.raises(InputError, match="voxel size is not known"):
        ScanKeys(type="scan", path=REAL / name).build().check()
    found = ScanKeys(type="scan", path=REAL / name, voxel_um=voxel_um).build().morphology()
    assert found.details["porosity_before_cleanup"] == pytest.approx(porosity, abs=0.001)
    assert sv is None or found.Sv_m2_m3 == pytest.approx(sv, rel=0.03)
    assert warned(found, "representative")
    assert not warned(found, "crop") and not warned(found, "threshold")
