"""Meshes go through the real gmsh, gmshToFoam and checkMesh."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from sampling import random_cells

from carriercfd.geometry.channels.cell import Cell
from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.channels.layout import block_cells
from carriercfd.solver.openfoam.convert import check_mesh, convert, poly_mesh
from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes
from carriercfd.solver.openfoam.programs import FoamError

EXTREMES = [
    Cell("triangle", 4e-3, 1e-3, "naca", 1.15e-3),
    Cell("square", 4e-3, 0.2, "naca", 5e-5),
    Cell("hexagon", 2.3e-3, 1e-3, "sharp", 2e-3),
]
SKW3 = Cell("square", 4e-3, 3e-3, "naca", 0.95e-3)


MESHES = [
    *((cell, 0) for cell in random_cells(seed=3, count=6)),
    *((cell, 1) for cell in [*random_cells(seed=4, count=2), *EXTREMES]),
    *((replace(SKW3, thickest_at=position), 1) for position in (0.1, 0.7)),
]


@pytest.mark.parametrize(("cell", "level"), MESHES)
def test_both_regions_pass_the_gate_and_share_their_wall(cell, level, tmp_path):
    channel = Channel(cell)
    info = channel.mesh(tmp_path, level, tmp_path)
    assert info.cells == channel.estimate_cells(level)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    fluid, solid = (read_finite_volumes(poly_mesh(tmp_path, name)) for name in ("fluid", "solid"))
    assert fluid.areas("wall").sum() == pytest.approx(solid.areas("wall").sum(), rel=1e-9)
    assert fluid.areas("inlet").sum() == pytest.approx(cell.frontal_area_m2 / (2 * cell.sides))
    # A start is carried in the solver's numbering of the cells.
    mapping = np.load(tmp_path / "fluid-mapping.npy")[fluid.owner[fluid.patches["inlet"]], 0]
    assert mapping == pytest.approx(0.5 / block_cells(level))


def test_whole_triangle_passes_the_gate(tmp_path):
    cell = Cell("triangle", 4e-3, 3e-3, "naca", 0.95e-3)
    info = Channel(cell, whole=True).mesh(tmp_path, 1, tmp_path)
    convert(tmp_path, "solid", info)
    assert info.cells == 6 * Channel(cell).estimate_cells(1)


def test_the_gate_refuses_a_wrong_volume_or_area(tmp_path):
    info = Channel(SKW3).mesh(tmp_path, 1, tmp_path)
    convert(tmp_path, "fluid", info)
    without_wall = replace(info, fluid_volume_m3=info.fluid_volume_m3 + 0.1 * info.solid_volume_m3)
    with pytest.raises(FoamError, match="volume"):
        check_mesh(tmp_path / "fluid", "fluid", without_wall)
    with pytest.raises(FoamError, match="wall area"):
        check_mesh(
            tmp_path / "fluid", "fluid", replace(info, wall_area_m2=1.02 * info.wall_area_m2)
        )


def test_levels_refine_every_direction_alike():
    cells = [Channel(SKW3).estimate_cells(level) for level in range(1, 7)]
    ratios = [(fine / coarse) ** (1 / 3) for coarse, fine in pairwise(cells)]
    assert all(1.4 < ratio < 1.56 for ratio in ratios)
