import meshio
import numpy as np
import pytest
from sampling import random_cells

from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.channels.stack import Stack
from carriercfd.solver.openfoam.convert import convert
from carriercfd.workflow.study.channel import ChannelKeys

# Gaps in element lengths; aerofoils and sharp walls alternate.
STACKS = [
    Channel(cell, stack=Stack(3, gap * cell.length_m))
    for cell, gap in zip(random_cells(seed=5, count=6), (0, 0, 0.02, 0.02, 20, 1), strict=True)
]


def preset(name, **keys):
    return ChannelKeys(type="channel", preset=name, **keys).build()


@pytest.mark.parametrize("channel", STACKS)
def test_a_stack_passes_the_gate_and_its_stations_keep_to_one_element(channel, tmp_path):
    info = channel.mesh(tmp_path, 0, tmp_path)
    assert info.cells == channel.estimate_cells(0)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)

    length, gap = channel.cell.length_m, channel.stack.gap_m
    starts = (length + gap) * np.arange(3)
    assert info.elements_m == pytest.approx(np.column_stack([starts, starts + length]))
    bed = channel.prepare(tmp_path)
    assert info.length_m == pytest.approx(bed.bed_length_m)
    volume = info.frontal_area_m2 * info.length_m
    assert info.wetted_area_m2 == pytest.approx(bed.bed_Sv_m2_m3 * volume)

    mesh = meshio.read(tmp_path / "fluid.msh")
    z = mesh.points[mesh.cells_dict["quad"], 2].mean(axis=1)
    z = z[mesh.cell_data_dict["gmsh:physical"]["quad"] == mesh.field_data["wall"][0]]
    stations, elements = np.searchsorted(info.station_edges_m, z), (z + gap / 2) // (length + gap)
    elements = elements.clip(0, 2)
    assert len(set(zip(stations, elements, strict=True))) == len(set(stations))

    surface = meshio.read(tmp_path / "carrier.stl")
    solid_mm3 = (
        np.linalg.det(surface.points[surface.cells_dict["triangle"]].astype(float)).sum() / 6
    )
    assert solid_mm3 == pytest.approx(1e9 * info.copies * info.solid_volume_m3, rel=2e-3)


def test_a_stack_is_described_by_its_element():
    lone, stack = preset("SKw3"), preset("SKw3", stack={"count": 4, "gap_mm": 3})
    bed = stack.nominal_morphology()
    assert bed.dh_m == lone.nominal_morphology().dh_m
    assert (bed.length_m, bed.bed_length_m) == pytest.approx((0.003, 0.021))
    assert bed.published_name is None
    assert preset("SKw3", stack={"count": 1, "gap_mm": 3}) == lone


def test_sharp_elements_that_touch_hide_their_end_faces():
    stack = preset("Kw3", stack={"count": 4, "gap_mm": 0}).nominal_morphology()
    assert stack.Sv_m2_m3 == pytest.approx(preset("Kw12").nominal_morphology().Sv_m2_m3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stack": {"count": 0}}, "greater than or equal to 1"),
        ({"stack": {"count": 2, "gap_mm": 1e-6}}, "0 for elements that touch"),
        ({"stack": {"count": 2}, "transient": True}, "lone element"),
    ],
)
def test_a_stack_that_cannot_be_solved_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        preset("SKw3", **keys)
