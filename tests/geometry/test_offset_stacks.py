"""Offset stacks: their meshes against exact volumes and areas, and the solid as described."""

from dataclasses import replace

import meshio
import numpy as np
import pytest
from sampling import random_cells

from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.channels.stack import Stack
from carriercfd.solver.openfoam.convert import convert, poly_mesh
from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes
from carriercfd.solver.problems.conduction import conduct
from carriercfd.workflow.study.channel import ChannelKeys

# Elements (0 for no end) and gaps in element lengths. Shapes and walls take turns.
KINDS = [(0, 0), (0, 0), (0, 0), (3, 0), (2, 0.02), (0, 0), (3, 0), (0, 1), (0, 5), (2, 0.02)]
STACKS = [
    Channel(cell, stack=Stack(count or 2, gap * cell.length_m, offset=True), periodic=not count)
    for cell, (count, gap) in zip(random_cells(seed=8, count=10), KINDS, strict=True)
]
STACKS = [
    replace(bed, cell=replace(bed.cell, thickness_m=min(bed.cell.thickness_m, thickest)))
    for bed in STACKS
    for thickest in [bed.stack.thickest_wall_m(bed.cell)]
]


def channel(**keys):
    return ChannelKeys(type="channel", **keys).build()


def distance_to_walls(cell, xy):
    """From the mid-planes of the walls of a honeycomb with an axis at the origin."""
    if cell.shape == "triangle":
        # Three families of lines, three apothems apart; one line is y = apothem.
        normals = np.array([[0, 1], [3**0.5 / 2, -0.5], [-(3**0.5) / 2, -0.5]])
        heights = xy @ normals.T / cell.apothem_m - 1
        return cell.apothem_m * np.abs(heights - 3 * np.round(heights / 3)).min(axis=1)
    normals = cell.corners(1) + np.roll(cell.corners(1), 1, axis=0)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    across = 2 * cell.apothem_m * normals[:2]
    axes = (np.indices((7, 7)).reshape(2, -1).T - 3) @ across
    return cell.apothem_m - ((xy[:, None] - axes) @ normals.T).max(axis=2).min(axis=1)


@pytest.mark.parametrize("bed", STACKS)
def test_an_offset_stack_passes_the_gate_and_its_walls_lie_as_described(bed, tmp_path):
    info, shape, cell = bed.mesh(tmp_path, 0, tmp_path), bed.prepare(tmp_path), bed.cell
    assert info.cells == bed.estimate_cells(0)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    fluid, solid = (read_finite_volumes(poly_mesh(tmp_path, name)) for name in ("fluid", "solid"))
    if cell.wall == "sharp":
        assert fluid.areas("wall").sum() == pytest.approx(info.wetted_area_m2, rel=1e-9)

    # The sector of hexagons is turned by 30°, so that it borders on x = 0.
    turn = np.pi / 6 * (cell.shape == "hexagon")
    to_cell = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    element, along = np.divmod(solid.centres[:, 2], cell.length_m + shape.gap_m)
    xy = solid.centres[:, :2] @ to_cell - (element % 2)[:, None] * cell.corners(cell.apothem_m)[0]
    if cell.shape == "triangle":
        xy = solid.centres[:, :2] + (element % 2)[:, None] * cell.corners(cell.apothem_m)[0]
    assert set(element % 2) == {0, 1}
    assert (distance_to_walls(cell, xy) < cell.half_thickness_m(along)).all()

    z = fluid.face_centres[fluid.patches["wall"], 2]
    assert info.station_edges_m[0] <= z.min() < z.max() <= info.station_edges_m[-1]
    surface = meshio.read(tmp_path / "carrier.stl")
    corners = surface.points[surface.cells_dict["triangle"]].astype(float)
    solid_mm3 = 1e9 * info.copies * info.solid_volume_m3
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(solid_mm3, rel=3e-3)


def test_the_whole_of_an_offset_stack_is_its_sector_mirrored(tmp_path):
    sector = channel(preset="Tri3", stack={"offset": True})
    info = replace(sector, whole=True).mesh(tmp_path, 0, tmp_path)
    convert(tmp_path, "fluid", info)
    assert (info.cells, info.copies) == (6 * sector.estimate_cells(0), 1)


def test_sharp_offset_elements_hide_only_the_squares_where_their_walls_cross():
    keys = {"shape": "square", "side_mm": 4, "length_mm": 3, "wall_thickness_mm": 0.4}
    bed = channel(**keys, wall="sharp", stack={"offset": True}).nominal_morphology()
    flanks_mm2, end_mm2 = 4 * 3.6 * 3, 4**2 - 3.6**2 - 2 * 0.4**2
    assert bed.bed_Sv_m2_m3 == pytest.approx(1e3 * (flanks_mm2 + 2 * end_mm2) / (4**2 * 3))
    assert bed.period_m == pytest.approx(6e-3)


def test_beds_built_of_an_offset_stack_stay_offset():
    counted = channel(preset="Kw3", stack={"count": 5, "offset": True})
    assert counted.endless_bed() == channel(preset="Kw3", periodic=True, stack={"offset": True})
    assert counted.endless_bed().finite_bed(0.015) == counted
    assert channel(preset="Kw3", stack={"count": 1, "offset": True}) == channel(preset="Kw3")


def test_sharp_walls_that_all_but_block_each_other_are_refused():
    with pytest.raises(ValueError, match="can be meshed up to"):
        channel(preset="Tri3", porosity=0.4, stack={"offset": True})


@pytest.mark.parametrize("name", ["SKw3", "Hex3", "Tri3"])
def test_elements_far_apart_conduct_alike_in_line_and_offset(name, tmp_path):
    in_line, offset = (
        [conduct(network).ratio for network in bed.networks(tmp_path, 0, contrast=600)]
        for bed in (channel(preset=name, stack={"gap_mm": 6, "offset": o}) for o in (False, True))
    )
    assert offset == pytest.approx(in_line, rel=0.015)
