"""`Results.fields` and `carriercfd export`, held to balances and to the tables."""

import shutil

import numpy as np
import pytest
import pyvista as pv
from running import carriercfd as command
from watching import TINY_FOAM

import carriercfd
from carriercfd.physics.materials import FLUIDS

pytestmark = pytest.mark.slow
AIR, SPEED = FLUIDS["air"], 0.3
SHORT = {"inlet_length_mm": 3, "outlet_length_mm": 6}


def solve(folder, structures, **keys):
    study = {"structures": structures, "velocities_m_s": [SPEED], "pictures": "none"} | keys
    return carriercfd.run(study, out=folder, cores=1)


@pytest.fixture(scope="module")
def channel(tmp_path_factory):
    reaction = {"diffusivity_m2_s": 2e-5, "rate_m_s": [0.1]}
    structures = {"a": {"preset": "STri3"} | SHORT}
    return solve(
        tmp_path_factory.mktemp("channel"), structures, heating=["conjugate"], reaction=reaction
    )


@pytest.fixture(scope="module")
def lattice(tmp_path_factory):
    cell = {key: value for key, value in TINY_FOAM.items() if key not in ("cells_along", "mesher")}
    return solve(tmp_path_factory.mktemp("lattice"), {"a": cell | {"periodic": True}}, heating=[])


def volumes(grid):
    return grid.compute_cell_sizes(length=False, area=False)["Volume"]


def last_layer(grid, side=np.max):
    z = grid.cell_centers().points[:, 2]
    return np.isclose(z, side(z), rtol=0, atol=1e-5)


def test_a_sector_becomes_the_whole_channel_with_named_fields(channel):
    gas, solid = channel.fields("a", SPEED), channel.fields("a", region="solid")
    assert set(gas.cell_data) == {"U_m_s", "p_Pa", "T_conjugate_K", "concentration_k0.1"}
    assert set(solid.cell_data) == {"T_conjugate_K"}
    area = np.sqrt(3) / 4 * 0.004**2
    assert volumes(gas).min() > 0 and volumes(solid).min() > 0
    assert volumes(gas).sum() + volumes(solid).sum() == pytest.approx(area * 0.012, rel=1e-4)
    # The images are joined, so streamlines cross from one to the next.
    assert gas.connectivity()["RegionId"].max() == 0
    # Round the axis, the mirrored velocities cancel; along it, they carry the flow.
    flow = volumes(gas) @ gas["U_m_s"] / (area * 0.012)
    assert flow == pytest.approx([0, 0, SPEED], rel=0.01, abs=1e-6)

    case, outlet, inlet = channel.cases.iloc[0], last_layer(gas), last_layer(gas, np.min)
    pressure = np.average(gas["p_Pa"][inlet], weights=volumes(gas)[inlet])
    assert pressure == pytest.approx(case.dp_static_Pa, rel=0.01)
    carried = (volumes(gas) * gas["U_m_s"][:, 2])[outlet]
    warmed, left = (
        np.average(gas[name][outlet], weights=carried)
        for name in ("T_conjugate_K", "concentration_k0.1")
    )
    heat = 1500 * channel.morphology.Sv_m2_m3[0] * 0.003
    rise = heat / (SPEED * AIR.density_kg_m3 * AIR.heat_capacity_J_kgK)
    assert warmed - 300 == pytest.approx(rise, rel=0.01)
    assert 1 - left == pytest.approx(channel.mass_transfer.conversion[0], rel=0.01)
    assert solid["T_conjugate_K"].min() > warmed


def test_a_periodic_cell_has_its_pressure_drop_and_an_unheated_solid(lattice):
    gas, solid = lattice.fields("a"), lattice.fields("a", region="solid")
    assert set(gas.cell_data) == {"U_m_s", "p_Pa"} and not solid.cell_data
    assert volumes(solid).sum() == pytest.approx(0.2 * 0.004**3, rel=0.05)
    # The mean pressure is that of the middle, where the cell's gas is centred.
    mean = np.average(gas["p_Pa"], weights=volumes(gas))
    assert mean == pytest.approx(lattice.cases.dp_Pa[0] / 2, rel=0.1)
    # It falls along the flow, as the solver's periodic part alone would not.
    assert np.corrcoef(gas.cell_centers().points[:, 2], gas["p_Pa"])[0, 1] < -0.3


def test_an_endless_duct_and_an_endless_bed_fill_their_cell(tmp_path):
    structures = {
        "duct": {"preset": "400/6.5", "length_mm": 20, "periodic": True},
        "bed": {"preset": "Kw3", "periodic": True, "stack": {"gap_mm": 1}},
        "offset": {"preset": "Kw3", "stack": {"offset": True}},
    }
    results = solve(tmp_path, structures, heating=[])
    for case in results.cases.itertuples():
        gas, solid = (results.fields(case.structure, region=part) for part in ("gas", "solid"))
        box = np.ptp(np.vstack([gas.points, solid.points]), axis=0)
        assert volumes(gas).sum() + volumes(solid).sum() == pytest.approx(box.prod(), rel=1e-4)
        flow = volumes(gas) @ gas["U_m_s"] / box.prod()
        assert flow == pytest.approx([0, 0, SPEED], rel=0.01, abs=1e-6)
    duct = results.fields("duct")
    slope = np.polyfit(duct.cell_centers().points[:, 2], duct["p_Pa"], 1)[0]
    assert -slope == pytest.approx(results.cases.dp_Pa[0] / 0.02, rel=0.01)


def test_every_case_opens_at_every_time_without_an_error(channel):
    cases = sorted(channel.folder.glob("cases/a/level1/*/*/case.foam"))
    assert [case.parent.name for case in cases] == ["conjugate", "flow", "reaction-0.1"]
    for case in cases:
        with pv.VtkErrorCatcher(send_to_logging=False) as errors:
            reader = pv.OpenFOAMReader(case)
            for time in reader.time_values:
                reader.set_active_time_value(time)
                assert reader.read().combine().n_cells
        assert reader.time_values and not errors.events


def test_export_writes_the_same_fields(channel, tmp_path):
    printed = command("export", channel.folder, "--out", tmp_path).stdout.split()
    assert printed == [str(tmp_path / f"a/level1/0.3m_s-{part}.vtu") for part in ("gas", "solid")]
    written, gas = pv.read(printed[0]), channel.fields("a")
    assert all(np.array_equal(written[name], gas[name]) for name in gas.cell_data)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["b"], "structure is 'b'; give one of a"),
        (["a", 2], "give one of 0.3"),
        (["a", SPEED, "wall"], "'gas' or 'solid'"),
        (["a", SPEED, "gas", 3], "level is 3; give one of 1"),
    ],
)
def test_a_case_that_does_not_exist_is_refused(channel, arguments, message):
    with pytest.raises(carriercfd.InputError, match=message):
        channel.fields(*arguments)


def test_a_pruned_folder_says_so(channel, tmp_path):
    copy = shutil.copytree(channel.folder, tmp_path / "copy", symlinks=True)
    assert carriercfd.load(copy).fields("a").n_cells == 6 * channel.cases.cells[0]
    command("prune", copy)
    for region in ("gas", "solid"):
        with pytest.raises(carriercfd.InputError, match="pruned"):
            carriercfd.load(copy).fields("a", region=region)
