"""The region that is solved for a part: its crop, sides, period and mesh."""

import numpy as np
import pytest
from manifold3d import Manifold
from part_files import (
    box,
    measured,
    monolith,
    offset_squares,
    part,
    rod,
    save,
    square_duct,
    strip_fins,
)
from pydantic import ValidationError
from skimage.measure import marching_cubes

from carriercfd.geometry.surfaces.solids import corners_of
from carriercfd.physics.errors import InputError
from carriercfd.solver.openfoam.convert import convert

# Two plates that cross in a box of 2 × 2 × 3, with their edges on its sides.
THICKNESS = 0.3
POROSITY = (1 - THICKNESS / 2) ** 2
SV_PER_MM = (4 * (2 - THICKNESS) * 3 + 2 * 4 * (1 - POROSITY)) / 12

BLOCK = monolith(3, 2, 0.4, 10)
# Nine channels of 1.6 mm, and the two end faces.
BLOCK_SHAPE = (0.5625, 1e3 * (9 * 6.4 * 10 + 2 * 17.92) / 409.6)


def shape(found):
    return found.porosity, found.Sv_m2_m3


def write_cross(path, scale=1, order=(0, 1, 2)):
    """As two bodies that overlap."""
    half = THICKNESS / 2
    plates = box((-half, -1, 0), (half, 1, 3)), box((-1, -half, 0), (1, half, 3))
    return save(path, *(scale * (corners_of(plate) + 7)[..., order] for plate in plates))


def gyroid(cells_along):
    """Cells of 4 mm, capped by a layer of one value round the grid."""
    axes = [np.linspace(0, 2 * np.pi * n, 24 * n + 1) for n in (1, 1, cells_along)]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    level = np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) - 0.55
    points, faces = marching_cubes(np.pad(level, 1, constant_values=-1), 0)[:2]
    return ((points - 1) / 6)[faces]


def insert():
    """A round skin of radii 2.7 and 3, with a cross of walls 0.3 thick."""
    skin = Manifold.cylinder(2, 3, 3, 192) - Manifold.cylinder(2, 2.7, 2.7, 192)
    return skin, box((-0.15, -2.9, 0), (0.15, 2.9, 2)), box((-2.9, -0.15, 0), (2.9, 0.15, 2))


@pytest.mark.parametrize(
    ("scale", "order", "keys"),
    [(1, (0, 1, 2), {}), (0.1, (2, 1, 0), {"stl_unit": "CM", "flow_axis": "x"})],
)
def test_an_stl_has_its_own_porosity_and_surface(tmp_path, scale, order, keys):
    found = part(write_cross(tmp_path / "cross.stl", scale, order), **keys).prepare(tmp_path)
    exact = (POROSITY, 1e3 * SV_PER_MM, 3e-3)
    assert (*shape(found), found.length_m) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("united", [False, True])
def test_every_channel_cropped_from_a_monolith_is_exact(tmp_path, united):
    walls = monolith(20, 1.27, 0.17, 75)
    path = save(tmp_path / "a.stl", *([sum(walls, Manifold())] if united else walls))
    porosity = (1.1 / 1.27) ** 2
    exact = (porosity, 1e3 * (4.4 / 1.27**2 + 2 * (1 - porosity) / 75))
    for x, y in 0.085 + 1.27 * np.random.default_rng(0).integers(20, size=(4, 2)):
        found = measured(path, crop_mm={"x": [x, x + 1.27], "y": [y, y + 1.27]})
        assert shape(found) == pytest.approx(exact, rel=1e-5)
        assert (found.family, found.shape, found.warnings) == ("channel", None, [])


@pytest.mark.parametrize("seed", range(6))
def test_porosity_and_surface_do_not_depend_on_how_a_part_is_drawn(tmp_path, seed):
    rng = np.random.default_rng(seed)
    struts = [rod(*rng.uniform(-1, 5, (2, 3)), rng.uniform(0.3, 0.6), 12) for _ in range(6)]
    struts += [box((0, 0, 0), (4, 0.2, 4)), box((0, 0, 0), (0.2, 4, 4))]
    whole = sum(struts, Manifold()) ^ box((0, 0, 0), (4, 4, 4))
    shift, normal = rng.uniform(-40, 40, 3), rng.normal(size=3)
    cell = {"crop_mm": dict.fromkeys("xyz", (0, 4))}
    tiles = [whole.translate((4 * i, 4 * j, 0)) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    drawings = {
        "moved.stl": ([whole.translate(tuple(shift))], {}),
        "turned.stl": ([whole.rotate((0, 90, 0))], {"flow_axis": "x"}),
        "tiled.stl": (tiles, cell),
        "overlapping.stl": (struts, cell),
        "split.stl": (whole.split_by_plane(normal, 2 * normal.sum() / np.linalg.norm(normal)), {}),
        **{f"saved.{ending}": ([whole], {}) for ending in ("obj", "ply", "3mf")},
    }
    expected = shape(measured(save(tmp_path / "a.stl", whole)))
    assert expected[0] == pytest.approx(1 - whole.volume() / 64, abs=1e-3)
    for name, (bodies, keys) in drawings.items():
        found = measured(save(tmp_path / name, *bodies), **keys)
        assert shape(found) == pytest.approx(expected, rel=2e-4), name


def test_bodies_that_touch_on_slanted_faces_leave_no_wetted_gap(tmp_path):
    cell = Manifold.cylinder(5, 1, 1, 6) - Manifold.cylinder(5, 0.9, 0.9, 6)
    centres = [(1.5 * i, 3**0.5 * (j + i % 2 / 2), 0) for i in range(4) for j in range(4)]
    # Each cell misses its neighbours by the file's rounding.
    cells = [cell.scale((1 - 4e-6, 1 - 4e-6, 1)).translate(centre) for centre in centres]
    found = measured(save(tmp_path / "a.stl", *cells), crop_mm={"x": [1, 4], "y": [1, 1 + 3**0.5]})
    exact = (0.81, 1e3 * (5.4 / (1.5 * 3**0.5) + 2 * 0.19 / 5))
    assert shape(found) == pytest.approx(exact, rel=2e-4)


def test_a_shell_that_passes_through_itself_is_united(tmp_path):
    # These share a whole face, and so are read as one shell.
    bars = box((0, 0, 0), (1, 1, 3)), box((0, 0, 0), (1, 1, 2)), box((0, 0.5, 1), (2, 1.5, 3))
    union = sum(bars, Manifold())
    expected = shape(measured(save(tmp_path / "a.stl", union)))
    assert expected[0] == pytest.approx(1 - 6 / 9)
    assert shape(measured(save(tmp_path / "b.stl", *bars))) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    ("bodies", "misfit"),
    [
        ([body.rotate((0, 0, 0.05)) for body in BLOCK], 0.002),
        ([body.rotate((0.05, 0.03, 0)) for body in BLOCK], 0.004),
        ([*BLOCK, box((6.4, 2, 4), (6.45, 3, 5))], 1e-5),
    ],
    ids=["turned", "tilted", "labelled"],
)
def test_faces_nearly_on_the_box_are_not_wetted(tmp_path, bodies, misfit):
    found = measured(save(tmp_path / "a.stl", *bodies))
    assert shape(found) == pytest.approx(BLOCK_SHAPE, rel=misfit)
    assert ["trimmed to x" in warning for warning in found.warnings] == [True]


def test_a_crop_that_just_misses_a_wall(tmp_path):
    path = save(tmp_path / "a.stl", *BLOCK)
    slipped, slotted = (measured(path, crop_mm={"x": [0.2, x]}) for x in (2.405, 2.45))
    assert "trimmed to x: [0.2, 2.4]" in slipped.warnings[0]
    assert "slot of 0.05 mm" in slotted.warnings[0]
    assert slotted.porosity == pytest.approx(0.75 * 1.65 / 2.25)


@pytest.mark.parametrize("degrees", [0.3, 0.6, 0.9, 2, 10])
def test_a_turned_block_is_trimmed_or_warned_of(tmp_path, degrees):
    found = measured(save(tmp_path / "a.stl", *(b.rotate((0, 0, degrees)) for b in BLOCK)))
    close = shape(found) == pytest.approx(BLOCK_SHAPE, rel=0.03)
    assert close != any("goes round it" in warning for warning in found.warnings)


@pytest.mark.parametrize("sides", [6, 8, 12, 64])
def test_thin_wires_that_touch_the_box_are_left_whole(tmp_path, sides):
    wires = [Manifold.cylinder(4, 0.1, 0.1, sides).translate((x, x, 0)) for x in (0, 3)]
    found = part(save(tmp_path / "a.stl", *wires)).domain
    assert found.box.size[0] == pytest.approx(3.2)


def test_sealed_cavities_are_solid_to_the_flow_and_gas_to_conduction(tmp_path):
    plates = [box((0, y, 0), (3, y + 1, 4)) for y in (0, 3)]
    hollow = [plates[0] - box((0.2, 0.2, 0.2), (2.8, 0.8, 3.8)), plates[1]]
    loose, floating = box((1, 0.4, 1), (2, 0.6, 2)), box((1, 1.5, 1), (2, 2.5, 2))
    plain = part(save(tmp_path / "a.stl", *plates, floating))
    holed = part(save(tmp_path / "b.stl", *hollow, loose, floating))
    found = holed.nominal_morphology()
    assert shape(found) == pytest.approx((23 / 48, 1e3 * 42 / 48), rel=1e-5)
    assert ["19.1% of the pore space is sealed" in warning for warning in found.warnings] == [True]
    # To first order, the links along the flow conduct as the volume mean does.
    conducted = (
        (network.conductances_1_m2 * network.imposed_K**2).sum()
        for network in (next(one.networks(tmp_path, 0, 1.01)) for one in (plain, holed))
    )
    assert np.subtract(*conducted) == pytest.approx(0.01 * 5.416 / 48, rel=0.05)


def test_gas_that_goes_round_is_warned_of_with_or_without_a_crop(tmp_path):
    path = save(tmp_path / "a.stl", *insert())
    for keys in ({}, {"periodic": True}, {"crop_mm": dict.fromkeys("xy", (-2.8, 2.8))}):
        assert "goes round it" in measured(path, **keys).warnings[0]
    assert not measured(path, crop_mm=dict.fromkeys("xy", (-2.1, 2.1))).warnings
    beyond = measured(save(path, *BLOCK), crop_mm={"x": [-2, 2.2], "y": [0.2, 2.2]})
    assert "The part starts at x = 0 mm" in beyond.warnings[0]


@pytest.mark.parametrize("label", [[], [box((2.9, -0.2, 0.9), (3.04, 0.2, 1.1))]])
def test_a_tube_is_measured_and_meshed_over_its_own_area(tmp_path, label):
    tubed = part(save(tmp_path / "a.stl", *insert(), *label), tube=True, mesh_cell_um=250)
    found, area = tubed.nominal_morphology(), np.pi * 3**2
    gas = np.pi * 2.7**2 - 2 * 0.3 * 5.4 + 0.3**2
    rim = 2 * np.pi * 2.7 - 4 * 0.3 + 8 * 2.55
    exact = (gas / area, 1e3 * (rim + area - gas) / area)
    assert shape(found) == pytest.approx(exact, rel=0.003) and not found.warnings
    info = tubed.mesh(tmp_path, 1, tmp_path)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    assert 1e6 * info.copies * info.frontal_area_m2 == pytest.approx(area, rel=0.005)
    assert info.wall_area_m2 == pytest.approx(info.wetted_area_m2, rel=0.03)
    assert 1e9 * info.copies * info.solid_volume_m3 == pytest.approx(2 * (area - gas), rel=0.25)


def test_a_file_may_hold_the_gas(tmp_path):
    starts = 0.4 + 2 * np.indices((3, 3)).reshape(2, -1).T
    channels = [box((x, y, 0), (x + 1.6, y + 1.6, 10)) for x, y in starts]
    path = save(tmp_path / "a.stl", *channels)
    walled = measured(path, holds="Gas", crop_mm=dict.fromkeys("xy", (0, 6.4)))
    assert shape(walled) == pytest.approx(BLOCK_SHAPE, rel=1e-5) and not walled.warnings
    assert "mirror planes and no walls" in measured(path, holds="gas").warnings[0]
    # A fluid domain, with empty lengths before and behind the carrier.
    domain = box((0, 0, -5), (6.4, 6.4, 30)) - sum(BLOCK, Manifold())
    found = measured(save(path, domain), holds="gas")
    assert (*shape(found), found.length_m) == pytest.approx((*BLOCK_SHAPE, 0.01), rel=1e-5)


@pytest.mark.parametrize(("turn", "axis"), [((90, 0, 0), "y"), ((0, 90, 0), "x")])
def test_a_wrong_flow_axis_is_named(tmp_path, turn, axis):
    path = save(tmp_path / "a.stl", *(body.rotate(turn) for body in BLOCK))
    with pytest.raises(InputError, match=f"set flow_axis: {axis}"):
        measured(path)
    # Gas can pass a round part that lies across the flow.
    lying = save(path, *(body.scale((1, 1, 4)).rotate(turn) for body in insert()))
    with pytest.raises(InputError, match=f"set flow_axis: {axis}"):
        measured(lying, tube=True)


def test_caps_outside_a_period_are_trimmed_and_mirror_sides_warned_of(tmp_path):
    flat = measured(save(tmp_path / "a.stl", gyroid(1).clip(0, 4)), periodic=True)
    padded = measured(save(tmp_path / "b.stl", gyroid(1)), periodic=True)
    assert shape(padded) == pytest.approx(shape(flat), rel=1e-4) and flat.family == "foam"
    assert not flat.warnings and "x: [0, 4], y: [0, 4], z: [0, 4]" in padded.warnings[0]
    column = save(tmp_path / "c.stl", gyroid(3).clip(0, [4, 4, 12]))
    assert "taken for mirror planes" in measured(column).warnings[0]
    assert shape(measured(column, periodic=True)) == pytest.approx(shape(flat), rel=1e-4)
    with pytest.raises(InputError, match="does not join on to its start"):
        measured(column, periodic=True, crop_mm={"z": [0, 4.4]})


def test_a_box_that_is_not_the_period_is_refused(tmp_path):
    corners = np.array([(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)])
    path = save(tmp_path / "a.stl", *(rod(corner, 4 - corner, 0.5) for corner in corners))
    with pytest.raises(InputError, match="longer than its period"):
        measured(path, periodic=True)
    assert not measured(path, periodic=True, crop_mm=dict.fromkeys("xyz", (0, 4))).warnings
    # A ladder with a whole rung at each end: its ends do join.
    rungs = [box((0, 0, z), (2, 0.5, z + 0.5)) for z in (0, 2, 4, 6)]
    path = save(path, *rungs, box((0, 0, 0), (0.5, 2, 6.5)))
    with pytest.raises(InputError, match="no whole number of periods"):
        measured(path, periodic=True)
    assert measured(path, periodic=True, crop_mm={"z": [0, 6]}).length_m == pytest.approx(6e-3)


@pytest.mark.parametrize("gap", [0, 0.05, 1])
def test_a_crop_gives_periodic_elements_their_gap(tmp_path, gap):
    path = save(tmp_path / "a.stl", square_duct(4, 0.4, 3))
    found = measured(path, periodic=True, crop_mm={"z": [0, 3 + gap]})
    wetted = 14.4 * 3 + 2 * 3.04 * bool(gap)
    assert shape(found) == pytest.approx(
        (1 - 0.19 * 3 / (3 + gap), 1e3 * wetted / 16 / (3 + gap)), rel=1e-5
    )


def test_offset_elements_are_wetted_in_their_seam(tmp_path):
    bed = part(save(tmp_path / "a.stl", *offset_squares(4, 0.4, 3)), periodic=True)
    found = bed.nominal_morphology()
    # Each element has two end faces, less four patches of 0.4 × 0.2 mm where they touch.
    exact = (0.81, 1e3 * (14.4 * 3 + 2 * (3.04 - 0.32)) / 48)
    assert shape(found) == pytest.approx(exact, rel=1e-5) and found.family == "channel"
    info = bed.mesh(tmp_path, 0, tmp_path)
    assert info.copies == 4 and not info.warnings
    assert info.wall_area_m2 == pytest.approx(info.wetted_area_m2, rel=0.005)


@pytest.mark.parametrize("drawn", ["halves", "whole", "mirrored"])
def test_strip_fins_are_the_same_however_their_period_is_cut(tmp_path, drawn):
    width, height, thickness, length = 1.2, 2, 0.15, 3
    path = save(tmp_path / "a.stl", *strip_fins(width, height, thickness, length, drawn))
    volume = (width + thickness) * (height + thickness) * length
    wetted = 2 * (width * length + height * length + thickness * height)
    exact = (width * height * length / volume, 1e3 * wetted / volume)
    fins = part(path, periodic=True)
    assert shape(fins.nominal_morphology()) == pytest.approx(exact, rel=1e-5)
    assert fins.domain.gas.repeats[0] == (drawn != "mirrored")


@pytest.mark.parametrize("periodic", [False, True])
def test_sharp_edges_stay_sharp(tmp_path, periodic):
    cross = part(write_cross(tmp_path / "cross.stl"), periodic=periodic, mesh_cell_um=110)
    info = cross.mesh(tmp_path, 1, tmp_path)
    for region in ("fluid", "solid"):
        convert(tmp_path, region, info)
    # Edges cut off over one cell would take 3 % of the area.
    exact_mm2 = 12 * SV_PER_MM - periodic * 8 * (1 - POROSITY)
    assert info.copies == 4 and 4e6 * info.wall_area_m2 == pytest.approx(exact_mm2, rel=0.005)


def test_a_part_without_mirror_planes_is_meshed_whole(tmp_path):
    cross = part(write_cross(tmp_path / "cross.stl"), crop_mm={"x": [6.5, 8]}, mesh_cell_um=200)
    assert cross.mesh(tmp_path, 1, tmp_path).copies == 1


def test_bad_parts_are_refused(tmp_path):
    cross = write_cross(tmp_path / "cross.stl", scale=1e-3)
    assert "set stl_unit" in measured(cross).warnings[0]
    with pytest.raises(InputError, match="misses the part"):
        measured(cross, crop_mm={"x": [1, 2]})
    block = save(tmp_path / "block.stl", *BLOCK)
    with pytest.raises(InputError, match="empty of solid"):
        measured(block, crop_mm=dict.fromkeys("xy", (0.4, 2)))
    with pytest.raises(InputError, match=r"full of solid.*holds: gas"):
        measured(save(block, BLOCK[0]))
    for path, keys, message in [
        (save(tmp_path / "a.3mf", *BLOCK), {"stl_unit": "m"}, "its own unit"),
        (cross, {"mesher": "voxel"}, "needs a body-fitted mesh"),
        (cross, {"crop_mm": {"z": [1, 0]}}, "must rise"),
        (tmp_path, {}, "is none"),
    ]:
        with pytest.raises(ValidationError, match=message):
            part(path, **keys)
