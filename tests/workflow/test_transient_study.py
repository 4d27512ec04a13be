import numpy as np
import pytest
from running import CHECKOUT, carriercfd, table, write_study

from carriercfd.physics.errors import InputError
from carriercfd.physics.walls import FLUX
from carriercfd.solver.problems.transient.mesh import Images, convert_both
from carriercfd.workflow.scheduling.resources import ResourceEstimator
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.stages.flow import Flow
from carriercfd.workflow.stages.heat import Heat
from carriercfd.workflow.stages.mesh import Mesh
from carriercfd.workflow.study.load import load_study

SHORT = {"inlet_length_mm": 2, "outlet_length_mm": 1}


def plan_of(folder, transient, preset="SKw3", **keys):
    structures = {"a": {"preset": preset, "transient": transient}}
    return plan_study(
        load_study(write_study(folder, velocities_m_s=6, structures=structures, **keys)), folder
    )


@pytest.mark.parametrize(
    ("transient", "keys", "message"),
    [
        (True, {"heating": ["flux", "conjugate"]}, r"a\.transient: .*conjugate cannot be followed"),
        ("maybe", {}, r"a\.transient: give true, false"),
        ({"max_period": 9}, {}, r"a\.transient\.max_period: .*max_periods"),
        ({"disturbance_percent": 0}, {}, r"a\.transient\.disturbance_percent"),
    ],
)
def test_mistakes_are_named(tmp_path, transient, keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(tmp_path, transient, **keys)


def test_the_switch_decides_the_keys_of_the_jobs(tmp_path):
    def keys(transient, **study):
        plan = plan_of(tmp_path, transient, **study)
        return plan.job(Mesh, "a", 1).key, plan.job(Flow, "a", 1, 6.0).key

    assert keys(False) == keys(None) == keys("No")
    assert keys(True) == keys({}) == keys("Yes") == keys(True, heating=["temperature"])
    assert keys(True)[0] != keys(False, mesh={"domain": "whole"})[0]
    for changed in (keys({"max_periods": 9}), keys(True, heat_flux_W_m2=1)):
        assert changed[0] == keys(True)[0]
        assert changed[1] != keys(True)[1]


def test_a_level_needs_no_run_below_it_and_asks_for_time_on_one_rank(tmp_path):
    steady, plan = plan_of(tmp_path, False, mesh={"domain": "whole"}), plan_of(tmp_path, True)
    flow = plan.job(Flow, "a", 4, 6.0)
    assert flow.starts() == plan.job(Heat, "a", 4, 6.0, FLUX).starts() == []
    assert ResourceEstimator(plan).ranks(flow) == 1
    assert ResourceEstimator(plan).minutes(flow) > 10 * ResourceEstimator(steady).minutes(
        steady.job(Flow, "a", 4, 6.0)
    )


def test_the_example_loads():
    assert len(load_study(CHECKOUT / "config" / "transient.yaml").structures) == 2


@pytest.mark.parametrize(("preset", "joined"), [("Hex3", 6), ("STri3", 0)])
def test_opposite_sides_are_joined_where_the_shape_allows(tmp_path, preset, joined):
    channel = plan_of(tmp_path, True, preset, mesh=SHORT).study.structures["a"]
    info = channel.mesh(tmp_path, 1, tmp_path)
    convert_both(tmp_path, info)
    boundary = (tmp_path / "fluid/constant/polyMesh/boundary").read_text()
    assert boundary.count("neighbourPatch") == joined
    assert (
        ("symmetry" in boundary) == any("vortex street" in w for w in info.warnings) == (not joined)
    )
    assert info.cells == channel.estimate_cells(1)
    # The position is a vector field with the channel's symmetry.
    images = Images.read(tmp_path)
    assert np.allclose(images.mirrored(images.sector_alone().centres), images.centres, atol=1e-12)


def test_a_short_run_gives_marked_rows_that_agree_with_the_steady_ones(tmp_path):
    brief = {"steps_per_period": 8, "max_periods": 2}
    structures = {"steady": {"preset": "SKw3"}, "moving": {"preset": "SKw3", "transient": brief}}
    keys = {"velocities_m_s": 0.5, "heating": ["flux", "temperature"], "mesh": SHORT}
    study, out = write_study(tmp_path, structures=structures, **keys), tmp_path / "results"
    carriercfd("run", study, "--out", out, "--cores", 1, "--", "tables/cases.csv")
    cases = table(out, "cases").set_index(["structure", "heating"])
    steady, moving = cases.loc["steady"], cases.loc["moving"]
    assert list(moving["status"]) == ["not_converged"] * 2
    assert moving["note"].str.contains("time averages over .* too short").all()
    for column in ("dp_Pa", "Nu", "Nu_lumped"):
        assert list(moving[column]) == pytest.approx(list(steady[column]), rel=0.02)
    assert list(moving["Nu"]) == pytest.approx(list(moving["Nu_symmetric"]), rel=1e-3)
    assert (moving["energy_error"] < 2e-3).all()
    assert (moving["mass_error"] < 1e-4).all()
    assert set(table(out, "local_nu")["structure"]) == {"steady", "moving"}
