"""One period of a bed of channels: its keys, its mesh, and the beds that a reactor builds."""

import numpy as np
import pytest
from sampling import random_cells

from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.channels.presets import CHANNEL_PRESETS
from carriercfd.geometry.channels.stack import Stack
from carriercfd.physics.errors import InputError
from carriercfd.solver.openfoam.convert import convert, poly_mesh
from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes
from carriercfd.workflow.study.channel import ChannelKeys

# Gaps in element lengths; aerofoils and sharp walls alternate.
BEDS = [
    Channel(cell, whole=gap == 1, stack=Stack(1, gap * cell.length_m), periodic=True)
    for cell, gap in zip(random_cells(seed=6, count=6), (0, 0, 0.02, 0.02, 20, 1), strict=True)
]


def channel(**keys):
    return ChannelKeys(type="channel", **keys).build()


@pytest.mark.parametrize("bed", BEDS)
def test_a_period_passes_the_gate_and_its_ends_match(bed, tmp_path):
    info, shape = bed.mesh(tmp_path, 0, tmp_path), bed.prepare(tmp_path)
    assert info.cells == bed.estimate_cells(0)
    assert info.length_m * info.slices == pytest.approx(shape.period_m)
    assert shape.period_m == pytest.approx(bed.cell.length_m + bed.stack.gap_m)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    mesh = read_finite_volumes(poly_mesh(tmp_path, "fluid"))
    inlet, outlet = (mesh.face_centres[mesh.patches[end]] for end in ("inlet", "outlet"))
    assert len(inlet)
    assert outlet == pytest.approx(inlet + np.array([0, 0, info.length_m]), abs=1e-12)
    volume = info.frontal_area_m2 * info.length_m
    assert mesh.volumes.sum() / volume == pytest.approx(shape.bed_porosity, rel=0.01)
    assert mesh.areas("wall").sum() / volume == pytest.approx(shape.bed_Sv_m2_m3, rel=0.04)


@pytest.mark.parametrize("name", ["400/6.5", "400 / 6,5", "400 CPSI/6.5 mil"])
def test_a_monolith_is_an_endless_duct_without_end_faces(name):
    pitch, bore = 25.4e-3 / 20, 25.4e-3 / 20 - 6.5 * 25.4e-6
    shape = channel(preset=name).nominal_morphology()
    assert (shape.porosity, shape.dh_m) == pytest.approx(((bore / pitch) ** 2, bore))
    assert shape.period_m == pytest.approx(bore / 2)


def test_a_length_makes_a_monolith_finite_unless_it_is_the_period():
    finite = channel(preset="600/4", length_mm=150)
    assert finite.nominal_morphology().period_m is None
    assert finite.endless_bed() == channel(preset="600/4")
    assert finite.endless_bed().finite_bed(0.15) == finite
    periodic = channel(preset="600/4", length_mm=150, periodic=True)
    assert periodic.nominal_morphology().period_m == 0.15


def test_an_endless_stack_names_its_element_and_its_bed_apart():
    bed = channel(preset="SKw3", periodic=True, stack={"gap_mm": 2})
    assert bed == channel(preset="SKw3", stack={"gap_mm": 2})
    assert bed == channel(preset="SKw3", stack={"count": 9, "gap_mm": 2}).endless_bed()
    row, lone = (each.nominal_morphology().row() for each in (bed, channel(preset="SKw3")))
    assert lone.items() <= row.items()
    assert row["period_mm"] == pytest.approx(5)
    assert row["bed_Sv_m2_m3"] == pytest.approx(0.6 * lone["Sv_m2_m3"])
    assert row["bed_porosity"] == pytest.approx(0.6 * lone["porosity"] + 0.4)
    assert bed.published_name is None


@pytest.mark.parametrize(("length_mm", "count"), [(0.1, 1), (4, 1), (7, 2), (23, 5), (25, 5)])
def test_a_finite_bed_has_the_nearest_number_of_whole_elements(length_mm, count):
    bed = channel(preset="SKw3", stack={"gap_mm": 2}).finite_bed(length_mm / 1e3)
    assert bed.nominal_morphology().bed_length_m == pytest.approx(5e-3 * count - 2e-3)


def test_a_washcoat_narrows_the_passage_until_it_closes():
    bare = channel(preset="400/6.5", length_mm=50)
    coated = bare.coated(30e-6).endless_bed()
    assert coated == bare.endless_bed().coated(30e-6)
    bores = [bed.nominal_morphology().dh_m for bed in (bare.endless_bed(), coated)]
    assert bores[0] - bores[1] == pytest.approx(60e-6)
    with pytest.raises(InputError, match=r"washcoat of 600 µm.*closes"):
        bare.coated(600e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "400/6.5", "periodic": False}, "needs length_mm"),
        ({"preset": "400/6.5", "stack": {"gap_mm": 1}}, "needs length_mm"),
        ({"preset": "400/6.5", "wall": "naca"}, "needs length_mm"),
        ({"preset": "400/65"}, "closes the channel"),
        ({"preset": "0/6.5"}, "over zero"),
        ({"preset": "400/6.5", "as_printed": True}, "printed carrier"),
        ({"preset": "SKw3", "periodic": False, "stack": {"gap_mm": 1}}, "needs its count"),
        ({"preset": "SKw3", "periodic": True, "transient": True}, "lone element"),
    ],
)
def test_a_bed_that_is_not_fully_described_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        channel(**keys)


@pytest.mark.parametrize("keys", [{"length_mm": 120}, {"length_mm": 15, "stack": {"count": 8}}])
def test_a_long_duct_has_cells_that_grow_slowly_from_its_entrance(keys, tmp_path):
    duct = channel(preset="600/4", **keys)
    info = duct.mesh(tmp_path, 1, tmp_path)
    assert info.cells == duct.estimate_cells(1)
    edges = np.array(info.station_edges_m)
    assert (np.diff(edges) < 0.02 * duct.cell.apothem_m + 0.115 * edges[1:]).all()


def test_the_presets_are_not_long_ducts():
    assert not any(channel(preset=name).long_duct for name in CHANNEL_PRESETS)
