"""`optimise`, from the study's keys to the report, on the real OpenFOAM."""

import math
import shutil

import pytest
from duct_modes import decay_rate
from running import carriercfd as command
from running import write_study
from scipy.optimize import brentq

import carriercfd
from carriercfd.workflow.jobs.plan import with_prerequisites
from carriercfd.workflow.scheduling.resources import ResourceEstimator
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.study.load import study_from

DIFFUSIVITY, RATE, SPEED, WALL, LONGEST = 1e-4, 0.05, 0.3, 0.3e-3, 0.05
DUTY = {"temperature_K": 723, "velocities_m_s": [0.1, SPEED], "diffusivity_m2_s": DIFFUSIVITY}
DUTY |= {"kinetics": {"k0_m_s": RATE, "activation_kJ_mol": 0}, "target_conversion": 0.999}
DUTY |= {"max_length_m": LONGEST}
DUCT = {"type": "channel", "shape": "square", "wall": "sharp", "wall_thickness_mm": 1e3 * WALL}
DUCT |= {"periodic": True}
# The survey's narrowest side is thinner than the wall.
STUDY = {"reactor": DUTY, "structures": {"best": DUCT | {"optimise": {"side_mm": [0.1, 12]}}}}
STUDY |= {"pictures": "none"}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return carriercfd.run(STUDY, tmp_path_factory.mktemp("optimised"), cores=1)


@pytest.mark.slow
def test_the_widest_duct_that_fits_wins(found):
    def excess_m(side):
        bore = side - WALL
        decay = decay_rate(4, bore, SPEED * (side / bore) ** 2, DIFFUSIVITY, RATE, rings=20)
        return math.log(1000) / decay - LONGEST

    tries, (optimum,) = found.optimisation, found.optimum.itertuples()
    # The slowest mode leaves out the entrance, whose end faces shorten the bed by about 1 %.
    assert optimum.value == pytest.approx(1e3 * brentq(excess_m, 1e-3, 8e-3), rel=0.02)
    assert len(tries) <= 20 and tries["round"].duplicated().any()
    assert "closes the channel" in tries.query("side_mm < 0.3")["note"].iloc[0]
    (best,) = tries.query("best").itertuples()
    assert best.feasible and best.side_mm == optimum.value
    assert list(tries["feasible"]) == list(tries["length_m"] <= LONGEST)
    assert (optimum.stop_low, optimum.stop_high) == ("pressure drop", "length")
    assert optimum.leeway_low < optimum.value <= optimum.leeway_high < 1.01 * optimum.value

    rows = found.reactor.set_index("velocity_m_s")
    assert set(rows["carrier"]) == {"best"} and len(rows) == 2
    assert rows["dp_Pa"][SPEED] == pytest.approx(best.dp_Pa, rel=1e-6)
    assert found.morphology["side_mm"][0] == pytest.approx(best.side_mm)
    assert "It is held by the greatest length of 50 mm." in found.report.read_text("utf-8")
    assert found.figure("optimisation-best").axes


@pytest.mark.slow
def test_a_search_that_was_cut_short_goes_on_to_the_same_result(found, tmp_path):
    out = shutil.copytree(found.folder, tmp_path / "results", symlinks=True)
    last = found.optimisation.dropna(subset="dp_Pa").iloc[-1]
    lost = last["folder"].removeprefix("cases/")
    for stage in ("flow", "heat", "extract"):
        for records in out.glob(f".carriercfd/{stage}/{lost}*"):
            shutil.rmtree(records)
    for stage in (f"optimise/round{last['round']}", "tables", "reactor", "report"):
        shutil.rmtree(out / ".carriercfd" / stage)
    before = {log: log.stat().st_mtime_ns for log in out.glob("logs/flow/**/*.log")}

    again = carriercfd.run(STUDY, out, cores=2, report=False)
    assert again.optimisation.equals(found.optimisation)
    redone = {log.parts[-4] for log, time in before.items() if log.stat().st_mtime_ns != time}
    assert redone and all(name.startswith(lost) for name in redone)


def test_the_stored_study_is_the_same_search(tmp_path):
    keys = {"preset": "SKw3", "stack": {"offset": True}, "reynolds": [50]}
    ranges = {"Side_mm": [5, 2], "stack": {"gap_mm": [0, 6]}}
    study = study_from(
        {"reactor": DUTY, "structures": {"a": keys | {"OPTIMIZE": ranges}}}, tmp_path
    )
    assert study.searches["a"].ranges == {"side_mm": [2, 5], "stack.gap_mm": [0, 6]}
    assert study_from(study.resolved, tmp_path).searches == study.searches

    won = study.with_winners({"a": {"side_mm": 2.5, "stack.gap_mm": 1.0}})
    plain = keys | {"side_mm": 2.5, "stack": {"offset": True, "gap_mm": 1}}
    plain = study_from({"reactor": DUTY, "structures": {"a": plain}}, tmp_path)
    assert (won.structures, won.velocities) == (plain.structures, plain.velocities)


@pytest.mark.parametrize(
    ("ranges", "duty", "message"),
    [
        ({"side_mm": [1, 2]}, None, "needs a reactor section"),
        ({"side_mm": [1, 2]}, {"target_conversion": None, "length_mm": 30}, "target_conversion"),
        ({"side_mm": [1, 2]}, {"carriers": ["packed-bed"]}, "add it to reactor.carriers"),
        ({"side_mm": [1, 2, 3]}, {}, "its least and its greatest"),
        ({"side_mm": [0.1, 0.2]}, {}, "no try is possible.*closes the channel"),
        ({"sid_mm": [1, 2]}, {}, "side_mm"),
        ({"shape": ["square", "hexagon"]}, {}, "one structure each"),
        ([1, 2], {}, "give keys"),
    ],
)
def test_a_search_that_cannot_work_is_refused(ranges, duty, message, tmp_path):
    keys = {"structures": {"a": DUCT | {"optimise": ranges}}, "velocities_m_s": [1]}
    with pytest.raises(carriercfd.InputError, match=message):
        study_from(keys | ({} if duty is None else {"reactor": DUTY | duty}), tmp_path)


def test_each_try_is_queued_as_two_jobs_of_its_own(tmp_path):
    plan = plan_study(study_from(STUDY, tmp_path), tmp_path)
    trials = [plan.trial("best", {"side_mm": side}) for side in (1.0, 2.0)]
    groups = [
        {
            *map(
                ResourceEstimator(plan).group,
                with_prerequisites(trial.wanted(trial.first_levels())),
            )
        }
        for trial in trials
    ]
    assert len(groups[0]) == len(groups[1]) == 2 and not groups[0] & groups[1]


def test_check_and_a_dry_run_solve_nothing(tmp_path):
    study = write_study(tmp_path, **STUDY)
    assert "best is optimised over side_mm" in command("check", study).stdout
    assert "optimise" in command("run", study, "--", "-n", cwd=tmp_path).stdout
    assert not (tmp_path / "results").exists()
