"""Measurements of clean voxel images, against exact answers and brute force."""

import numpy as np
import pytest
from scan_images import cubic_lattice, offsets, rod, sphere, sphere_array
from scipy import ndimage

from carriercfd.geometry.images.measure import measure
from carriercfd.geometry.images.surface import wetted_area
from carriercfd.geometry.images.thickness import STEPS_PER_VOXEL, squared_distance, thickness_map
from carriercfd.geometry.images.tortuosity import tortuosity


def blobs(seed, shape, share):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 2)
    return field < np.quantile(field, share)


@pytest.mark.parametrize("seed", range(4))
def test_thickness_is_that_of_every_sphere_painted_one_by_one(seed, monkeypatch):
    phase = blobs(seed, (37, 14, 17), (0.3, 0.6, 0.9, 0.98)[seed])
    radius2 = np.rint(ndimage.distance_transform_edt(phase) ** 2)
    grid, expected = np.ogrid[:37, :14, :17], np.zeros(phase.shape)
    for centre in np.argwhere(phase):
        r2 = radius2[tuple(centre)]
        inside = sum((g - c) ** 2 for g, c in zip(grid, centre, strict=True)) < r2
        expected = np.maximum(expected, inside * 2 * np.sqrt(r2))

    refined = thickness_map(squared_distance(phase)) / STEPS_PER_VOXEL
    monkeypatch.setattr("carriercfd.geometry.images.thickness._paint_between_voxels", lambda *_: 0)
    on_grid = thickness_map(squared_distance(phase)) / STEPS_PER_VOXEL
    assert np.abs(on_grid - expected).max() <= 0.5 / STEPS_PER_VOXEL
    assert (refined >= on_grid).all()
    assert np.array_equal(refined > 0, phase)


@pytest.mark.parametrize("body", [sphere, rod])
@pytest.mark.parametrize("centre", [12, 12.5, 12.27])
def test_diameter_does_not_hang_on_the_place_in_the_grid(body, centre):
    found = measure(body((24, 24, 24), (centre,) * 3, 12), 2e-6).morphology
    assert found.strut_m == pytest.approx(24e-6, abs=1e-6)


def test_area_of_a_plane_is_exact_and_cuts_do_not_count():
    solid = np.zeros((100, 9, 11), bool)
    solid[48:53] = True
    assert wetted_area(solid) == pytest.approx(2 * 9 * 11)


def test_area_is_the_same_for_either_phase_and_any_axis():
    solid = blobs(0, (110, 20, 24), 0.3)
    assert wetted_area(~solid) == pytest.approx(wetted_area(solid), rel=1e-4)
    assert wetted_area(solid.transpose(2, 0, 1).copy()) == pytest.approx(wetted_area(solid), 1e-4)


@pytest.mark.parametrize("fraction", [0.027, 0.216, 0.45])
def test_sphere_array(fraction):
    found = measure(sphere_array(48, 1, fraction), 1.0).morphology
    radius = 48 * np.cbrt(3 * fraction / (4 * np.pi))
    assert found.porosity == pytest.approx(1 - fraction, rel=0.005)
    assert found.Sv_m2_m3 == pytest.approx(3 * fraction / radius, rel=0.03)
    assert found.strut_m == pytest.approx(2 * radius, abs=1)


def test_cells_and_windows_of_a_cubic_lattice():
    measured = measure(cubic_lattice(32, 2, 10), 1.0)
    found = measured.morphology
    assert found.cell_m == pytest.approx(32 * np.cbrt(6 / np.pi * found.porosity), abs=0.5)
    assert found.window_m == pytest.approx(32 - 10, abs=1)
    assert found.tortuosity == pytest.approx(1)
    # Every box of one period holds the same.
    curve = measured.sample_size
    assert curve["side_m"][5] == pytest.approx(32)
    assert curve["low_porosity"][5] == pytest.approx(curve["high_porosity"][5])
    assert curve["low_porosity"][1] < curve["high_porosity"][1] - 0.1
    assert curve["median_Sv_m2_m3"][-1] == pytest.approx(found.Sv_m2_m3)
    assert found.details["porosity_sampling_error"] == pytest.approx(0, abs=1e-12)


def test_watershed_tells_bubbles_from_the_window_between_them():
    shape = (60, 36, 36)
    bubbles = sphere(shape, (18.2, 18.3, 18.1), 28) | sphere(shape, (42.2, 18.3, 18.1), 28)
    found = measure(~bubbles, 1.0).morphology
    assert found.cell_m == pytest.approx(28, abs=1)
    assert found.window_m == pytest.approx(2 * np.sqrt(14**2 - 12**2), abs=1)
    assert found.tortuosity is None


def test_tortuosity_of_a_slanted_slit_and_of_a_path_that_turns_back():
    z, y, _ = offsets((200, 170, 4), (0, 10, 0))
    slit = np.broadcast_to(np.abs(y - 0.75 * z) < 6, (200, 170, 4))
    assert tortuosity(~slit) == pytest.approx(1.25, rel=0.04)
    maze = np.ones((101, 5, 4), bool)
    maze[:81, 0] = maze[80, :3] = maze[20:81, 2] = maze[20, 2:] = maze[20:, 4] = False
    assert tortuosity(maze) == pytest.approx((80 + 2 + 60 + 2 + 80) / 100)
