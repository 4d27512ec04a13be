"""Fields with known answers, laid on real meshes."""

import math
from functools import cache

import numpy as np
import pytest

from carriercfd.geometry.channels.cell import Cell
from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.meshing.hexahedra import voxel_region
from carriercfd.geometry.regions import write_region
from carriercfd.geometry.structure import MeshInfo
from carriercfd.postproc.fields.separation import separated_wall_percent, separation
from carriercfd.postproc.fields.vortices import (
    core_volume_mm3,
    q_criterion,
    reversed_flow,
    stagnant_volume_mm3,
)
from carriercfd.solver.openfoam.convert import convert, poly_mesh
from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes

MM = 1e-3
TRIANGLE = Cell("triangle", 4 * MM, 3 * MM, "naca", 0.95 * MM)
SHARP = Cell("square", 4 * MM, 3 * MM, "sharp", 0.6 * MM)


def converted(folder, info):
    convert(folder, "fluid", info)
    return read_finite_volumes(poly_mesh(folder, "fluid")), info


@pytest.fixture(scope="module")
def channel(tmp_path_factory):
    @cache
    def build(cell, whole=False):
        folder = tmp_path_factory.mktemp("channel")
        return converted(folder, Channel(cell, whole).mesh(folder, 1, folder))

    return build


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    """A quarter of a sample 4 mm wide and long, in voxels of 0.1 mm, of which one is solid."""
    folder = tmp_path_factory.mktemp("box")
    across, along = np.linspace(0, 2 * MM, 21), np.linspace(-MM, 5 * MM, 61)
    gas = np.ones((60, 20, 20), bool)
    gas[30, -1, -1] = False
    write_region(voxel_region(gas, (along, across, across)), "fluid", folder)
    info = MeshInfo(
        cells=int(gas.sum()),
        copies=4,
        frontal_area_m2=4e-6,
        length_m=4 * MM,
        z_inlet_m=-MM,
        z_outlet_m=5 * MM,
        inlet_cell_m=0.1 * MM,
        fluid_volume_m3=24e-9 - 1e-12,
        solid_volume_m3=1e-12,
        wall_area_m2=4e-8,
        tolerance=1e-6,
        # This makes the hydraulic diameter 1 mm.
        wetted_area_m2=64e-6,
        station_edges_m=[0, 4 * MM],
        outline_m=[],
    )
    return converted(folder, info)


def balls(mesh, *spheres):
    """Negative inside the spheres (x, y, z, radius), which are in mm."""
    distances = [np.linalg.norm(mesh.centres / MM - ball[:3], axis=1) - ball[3] for ball in spheres]
    return np.min(distances, axis=0)


def ball_volume(radius):
    return 4 / 3 * math.pi * radius**3


def test_cells_add_up_to_the_sharp_channel(channel):
    mesh, info = channel(SHARP)
    assert mesh.volumes.sum() == pytest.approx(info.fluid_volume_m3, rel=1e-9, abs=0)
    assert mesh.gradient(mesh.face_centres[:, 2]) == pytest.approx(
        np.tile([0, 0, 1], (info.cells, 1)), abs=1e-7
    )


def test_spheres_are_classed_measured_and_joined_to_their_images(box):
    mesh, info = box
    free, on_one_plane, on_axis = (1, 1, 0.6, 0.7), (0, 1.2, 2.3, 0.6), (0, 0, 3.8, 0.8)
    table = reversed_flow(mesh, balls(mesh, free, on_one_plane, on_axis), info, 1).table
    assert table["zone"] == ["inlet", "channel", "outlet"]
    assert table["pieces"] == [4, 2, 1]
    exact = [4 * ball_volume(0.7), 2 * ball_volume(0.6), ball_volume(0.8)]
    assert table["volume_mm3"] == pytest.approx(exact, rel=0.02)
    assert table["z_start_mm"] == pytest.approx([-0.1, 1.7, 3.0], abs=0.01)
    assert table["z_end_mm"] == pytest.approx([1.3, 2.9, 4.6], abs=0.01)


def test_pieces_of_a_class_share_a_row(box):
    mesh, info = box
    table = reversed_flow(mesh, balls(mesh, (1, 0, 1.7, 0.6), (1, 1, 3.2, 0.6)), info, 1).table
    assert (table["zone"], table["pieces"]) == (["channel"], [6])
    assert table["volume_mm3"] == pytest.approx([6 * ball_volume(0.6)], rel=0.02)
    assert table["z_start_mm"] + table["z_end_mm"] == pytest.approx([1.1, 3.8], abs=0.01)


def test_a_zone_from_the_inlet_to_the_trailing_edge_is_an_outlet_zone(box):
    mesh, info = box
    table = reversed_flow(mesh, np.abs(mesh.centres[:, 2] / MM - 2.3) - 1.92, info, 1).table
    assert table["zone"] == ["outlet"]
    assert table["volume_mm3"] == pytest.approx([16 * 3.84 - 0.004], rel=1e-6)


def test_forward_flow_and_specks_give_no_zone(box):
    mesh, info = box
    faint, one_cell = 1e-3 * balls(mesh, (1, 1, 2, 0.7)), balls(mesh, (1.05, 1.05, 2.05, 0.05))
    for axial in (np.ones(info.cells), faint, one_cell):
        found = reversed_flow(mesh, axial, info, 1)
        assert found.table["zone"] == []
        assert not found.cells.any()
    assert reversed_flow(mesh, faint, info, 0.5).table["zone"] == ["channel"]


def test_stagnant_volume_is_the_sphere_below_a_twentieth_of_the_speed(box):
    mesh, info = box
    velocity = np.outer(balls(mesh, (0, 0, 2, 0)) / 10, [0, 0, 1])
    assert stagnant_volume_mm3(mesh, velocity, info, 2) == pytest.approx(ball_volume(1), rel=0.02)


def test_q_is_the_square_of_a_rigid_rotation_and_zero_in_shear(box):
    mesh, _ = box
    x, y, z = mesh.centres.T
    clear = balls(mesh, (1, 1, 2, 0.8)) < 0
    rotation, shear = np.column_stack([-30 * y, 30 * x, 0 * z]), np.outer(30 * x, [0, 0, 1])
    assert q_criterion(mesh, rotation)[clear] == pytest.approx(900)
    assert q_criterion(mesh, shear)[clear] == pytest.approx(0, abs=1e-6)


def test_core_of_a_gaussian_vortex(box):
    """With angular speed Ω exp(−s), s = r²/a², Q is Ω² exp(−2s) (1 − 2s)."""
    mesh, info = box
    x, y, _ = (mesh.centres - [MM, MM, 0]).T
    a, s = 0.8 * MM, 0.25
    spin = 1000 / math.sqrt(math.exp(-2 * s) * (1 - 2 * s)) * np.exp(-(x**2 + y**2) / a**2)
    # Far outside the core, it comes to rest before the sides.
    spin *= np.clip(3.5 - np.hypot(x, y) / (0.25 * MM), 0, 1)
    velocity = np.column_stack([-spin * y, spin * x, 0 * x])
    exact = 4 * math.pi * s * 0.8**2 * 6
    assert core_volume_mm3(mesh, velocity, info, 1) == pytest.approx(exact, rel=0.04)


def bubble_and_wake(mesh):
    """Reversed from 0.3 to 1.1 mm all round a square's wall, and behind 2.2 mm in its corners."""
    (x, y), z = np.abs(mesh.centres.T[:2] / MM), mesh.centres[:, 2] / MM
    bubble = np.where(np.maximum(x, y) > 1.5, np.abs(z - 0.7) - 0.4, 1)
    return np.minimum(bubble, np.where(np.minimum(x, y) > 1.5, np.abs(z - 3.2) - 1, 1))


def test_separation_and_reattachment_on_a_sharp_wall(channel):
    mesh, info = channel(SHARP)
    axial = bubble_and_wake(mesh)
    zones = reversed_flow(mesh, axial, info, 1)
    assert (zones.table["zone"], zones.table["pieces"]) == (["inlet", "outlet"], [1, 4])
    assert separation(mesh, axial, zones.cells, info) == {
        "line": ["midside", "corner", "corner"],
        "z_separation_mm": pytest.approx([0.3, 0.3, 2.2]),
        "z_reattachment_mm": [pytest.approx(1.1), pytest.approx(1.1), None],
    }


def test_separated_share_of_the_wall(channel):
    mesh, _ = channel(SHARP)
    end_face, flanks = 4**2 - 3.4**2, 4 * 3.4 * 3
    assert separated_wall_percent(mesh, mesh.centres[:, 2] > 3 * MM) == pytest.approx(
        100 * end_face / (2 * end_face + flanks)
    )


def test_sector_and_whole_channel_give_the_same_numbers(channel):
    found = []
    for whole in (False, True):
        mesh, info = channel(TRIANGLE, whole)
        x, y, z = mesh.centres.T / MM
        radius, lobes = np.hypot(x, y), np.sin(3 * np.arctan2(y, x))
        axial = np.cos(2.5 * z) + 0.8 * radius * lobes + 0.3 + (np.abs(z - 2) > 3) * 5
        velocity = np.column_stack([x * np.sin(2.5 * z), y * np.sin(2.5 * z), axial])
        zones = reversed_flow(mesh, axial, info, 1)
        found.append(
            zones.table
            | separation(mesh, axial, zones.cells, info)
            | {"stagnant": stagnant_volume_mm3(mesh, velocity, info, 10)}
            | {"core": core_volume_mm3(mesh, velocity, info, 1)}
        )
    sector, whole = found
    assert sector["line"] and max(sector["pieces"]) > 1 and sector["core"] > 0
    assert sector == {name: pytest.approx(value) for name, value in whole.items()}
