"""Effective conductivity against exact values. Results are in units of the gas's."""

from dataclasses import replace

import numpy as np
import pytest
from sampling import random_cells

from carriercfd.geometry.channels.cell import Cell
from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.lattices.lattice import Lattice
from carriercfd.geometry.meshing.conduction import Block
from carriercfd.geometry.scans.scan import Scan
from carriercfd.physics.conductivity import lemlich_conductivity
from carriercfd.physics.errors import InputError
from carriercfd.physics.files import write_json
from carriercfd.physics.morphology import Morphology
from carriercfd.solver.problems import conduction
from carriercfd.workflow.stages.conductivity import ConductivityRecord, solve_networks

METAL = 10_000


def solve(structure, level, contrast=METAL, below=None):
    below = below and ConductivityRecord(**below)
    return vars(solve_networks(structure.networks(None, level, contrast), 1, below))


def volume_mean(porosity, contrast=METAL):
    return porosity + (1 - porosity) * contrast


@pytest.mark.parametrize("cell", list(random_cells(seed=6, count=6)))
def test_channels_keep_within_the_bounds_and_straight_walls_give_the_volume_mean(cell):
    row, mean = solve(Channel(cell), 0), volume_mean(cell.porosity)
    assert row["status"] == "converged"
    assert mean / 2 < 1.01 * row["radial_W_mK"]
    if cell.wall == "sharp":
        assert row["axial_W_mK"] == pytest.approx(mean)
        # Hashin and Shtrikman's upper bound in a plane.
        assert row["radial_W_mK"] < 1.01 * (1 + METAL * (1 - cell.porosity) / (1 + cell.porosity))
    else:
        assert 1 < row["axial_W_mK"] < mean


@pytest.mark.parametrize("shape", ["square", "hexagon", "triangle"])
def test_thin_walls_conduct_half_as_well_across_the_flow(shape):
    cell = Cell(shape, 4e-3, 0.01, "sharp", 5e-6)
    radial = solve(Channel(cell), 1)["radial_W_mK"]
    assert radial == pytest.approx(1 + METAL * (1 - cell.porosity) / 2, rel=5e-3)


def test_the_two_methods_agree_on_thick_square_walls():
    cell = Cell("square", 2, 1, "sharp", 0.6)
    walls = Block(
        lambda points: points[:, :2].max(axis=1) - 0.7,
        (0, 0, 0),
        (1, 1, 0.02),
        Morphology("foam", cell.porosity, 1.4, 1),
    )
    on_grid, fitted = vars(solve_networks(walls.networks(3, METAL), 1)), solve(Channel(cell), 1)
    for column in ("axial_W_mK", "radial_W_mK"):
        assert on_grid[column] == pytest.approx(fitted[column], rel=5e-3)


@pytest.mark.parametrize("contrast", [0.1, 1, 10, METAL])
def test_spheres_follow_maxwell(contrast):
    row = solve(Lattice("spheres", 0.85, cell_m=4e-3), 1, contrast)
    maxwell = 1 + 3 * 0.15 * (contrast - 1) / (contrast + 2 - 0.15 * (contrast - 1))
    assert (row["axial_W_mK"], row["radial_W_mK"]) == pytest.approx((maxwell,) * 2, rel=2e-3)


def test_spheres_too_close_for_the_grid_are_not_joined_in_silence():
    with pytest.raises(InputError, match="would join them"):
        solve(Lattice("spheres", 0.478, cell_m=4e-3), 1)


def test_slanting_plates_conduct_as_a_laminate():
    normal, pitch = np.array([1, 0, 2]) / 5**0.5, 5**-0.5
    plates = Block(
        lambda points: pitch * (0.1 - np.abs(points @ normal / pitch % 1 - 0.5)),
        (0.013, 0, 0.02),
        (1, 0.1, 1),
        Morphology("foam", 0.8, 2 / pitch, 1),
        repeats=(True, True, True),
    )
    along_z, along_y, along_x = (conduction.conduct(n).ratio for n in plates.networks(1, METAL))
    parallel, series = volume_mean(0.8), 1 / (0.8 + 0.2 / METAL)
    exact = parallel + (series - parallel) * normal**2
    assert (along_x, along_y, along_z) == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize(("thickness", "noted"), [(0.207, False), (0.002, True)])
def test_a_wall_that_slips_through_the_grid_is_noted(thickness, noted):
    wall = Block(
        lambda points: thickness / 2 - np.abs(points[:, 0] - 0.37),
        (0, 0, 0),
        (1, 1, 1),
        # The surface is understated, to get a coarse grid.
        Morphology("foam", 1 - thickness, thickness, 1),
    )
    assert ("too coarse" in next(wall.networks(0, METAL)).note) == noted


def test_the_error_bar_of_struts_covers_a_finer_level():
    lattice = Lattice("kelvin", 0.91, cell_m=4e-3)
    row, finer = solve(lattice, 1, below=solve(lattice, 0)), solve(lattice, 2)
    error = abs(row["axial_W_mK"] / finer["axial_W_mK"] - 1)
    assert 100 * error < row["axial_gci_percent"] < 3
    # The nodes add to what thin struts would conduct.
    assert 1 < finer["axial_W_mK"] / lemlich_conductivity(0.91, METAL, 1) < 1.4


def test_a_scan_of_plates_conducts_along_them_and_not_through_them(tmp_path):
    image = np.zeros((8, 8, 24), np.uint8)
    image[..., 9:15] = 200
    np.save(tmp_path / "plates.npy", image)
    scan = Scan(tmp_path / "plates.npy", voxel_m=1e-4)
    scan = replace(scan, reading=replace(scan.reading, round_sample=False))
    write_json(tmp_path / "morphology.json", vars(scan.prepare(tmp_path)))
    networks = scan.networks(tmp_path, 0, METAL)
    along_z, along_y, along_x = (conduction.conduct(network).ratio for network in networks)
    assert (along_z, along_y) == pytest.approx([volume_mean(0.75)] * 2, rel=5e-3)
    assert along_x == pytest.approx(1 / (0.75 + 0.25 / METAL), rel=5e-3)


def test_a_solve_that_is_cut_short_fails_its_balance(monkeypatch):
    monkeypatch.setattr(conduction, "_MOST_STEPS", 2)
    row = solve(Channel(Cell("square", 4e-3, 3e-3, "naca", 1e-3)), 0)
    assert row["status"] == "not_converged"
    assert "energy balance" in row["note"]
