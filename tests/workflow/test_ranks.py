"""Solving on two ranks, and what jobs ask of a cluster."""

import os
import signal
from collections import Counter
from graphlib import TopologicalSorter

import psutil
import pytest
from running import COMMAND, carriercfd, run_study, table, write_study
from watching import TINY_FOAM, session, started, wait_for

from carriercfd.physics.walls import FLUX
from carriercfd.workflow.scheduling.resources import ResourceEstimator
from carriercfd.workflow.scheduling.slurm import Limits
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.stages.extract import Extract
from carriercfd.workflow.stages.flow import Flow
from carriercfd.workflow.stages.heat import Heat
from carriercfd.workflow.store.result_folder import STUDY_COPY, lock, prepare
from carriercfd.workflow.store.staleness import needed_jobs
from carriercfd.workflow.study.load import load_study

STUDY = {
    "structures": {"foam": TINY_FOAM | {"mesh_cell_um": 300}},
    "velocities_m_s": [0.2],
    "heating": ["flux", "conjugate"],
}


def plan_of(folder, **keys):
    return plan_study(load_study(write_study(folder, **keys)), folder / "results")


def habits(home):
    """Settings that a user has for other work. They must change nothing."""
    (home / ".OpenFOAM").mkdir()
    switches = "OptimisationSwitches { fileHandler collated; }"
    (home / ".OpenFOAM/controlDict").write_text(f"{switches} DebugSwitches {{ level 0; }}")
    (home / "config.yaml").write_text("executor: slurm\njobs: 5")
    settings = {"FOAM_FILEHANDLER": "collated", "FOAM_IORANKS": "(0)"}
    return os.environ | settings | dict.fromkeys(("HOME", "SNAKEMAKE_PROFILE"), str(home))


@pytest.mark.slow
def test_two_ranks_equal_one_also_after_ctrl_c_and_in_other_surroundings(tmp_path):
    serial = table(run_study(tmp_path, **STUDY), "cases")
    study = write_study(tmp_path, **STUDY, parallel={"cells_per_rank": 300})
    out = tmp_path / "deux cœurs"
    command = [COMMAND, "run", study, "--out", out, "--cores", 2]
    flow = out / "cases/foam/level1/0.2m_s/flow"

    surroundings = habits(tmp_path)

    with started(command, env=surroundings) as run:
        ranks = wait_for(lambda: (flow / "60").exists() and running_ranks(run), run)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(timeout=30) == 128 + signal.SIGINT
        assert not session(run)
        assert all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in ranks)
    carriercfd(*command[1:], env=surroundings)

    parallel = table(out, "cases")
    assert list(parallel["status"]) == ["converged", "converged"]
    for quantity in ("dp_Pa", "Nu"):
        assert list(parallel[quantity]) == pytest.approx(list(serial[quantity]), rel=2e-3)
    for log in parallel["log"]:
        assert "nProcs : 2" in (out / log).read_text()
    assert not list(out.rglob("processor*"))


def running_ranks(run):
    try:
        found = [p for p in psutil.Process(run.pid).children(True) if p.name() == "simpleFoam"]
    except psutil.NoSuchProcess:
        return []
    return found if len(found) == 2 else []


def test_ranks_do_not_enter_the_keys_of_jobs(tmp_path):
    plans = (plan_of(tmp_path, **STUDY, parallel={"cells_per_rank": n}) for n in (300, 10**6))
    many, one = ((plan, plan.job(Heat, "foam", 1, 0.2, FLUX)) for plan in plans)
    assert ResourceEstimator(many[0]).ranks(many[1]) > ResourceEstimator(one[0]).ranks(one[1]) == 1
    assert many[1].key == one[1].key


def test_the_stored_study_gives_the_same_plan(tmp_path):
    structures = {
        "a": {"preset": "SKw3", "as_printed": True},
        "b": {"preset": "Al-20"},
        "c": TINY_FOAM | {"velocities_m_s": 1e-5},
    }
    reactor = {"carriers": ["monolith-100cpsi"], "velocities_m_s": [1], "temperature_K": 723}
    reactor |= {"target_conversion": 0.9, "diffusivity_m2_s": 1e-4}
    reactor |= {"kinetics": {"k0_m_s": 5e4, "activation_kJ_mol": 62.79}}
    plan = plan_of(tmp_path, structures=structures, velocities_m_s=[2, 0.3], reactor=reactor)
    with lock(plan.root):
        prepare(plan, set())
    assert plan_study(load_study(plan.root / STUDY_COPY), plan.root).key == plan.key


def test_a_sweep_is_queued_in_few_groups_that_can_all_run(tmp_path):
    structures = {f"L{n}": {"preset": "SKw3", "length_mm": 3 + n} for n in range(4)}
    plan = plan_of(
        tmp_path,
        structures=structures | {"large": TINY_FOAM | {"mesh_cell_um": 55}},
        velocities_m_s=[0.1 * n for n in range(1, 21)],
        heating=["flux", "conjugate"],
        mesh={"levels": [1, 2, 3]},
    )
    estimator, queued, seen = ResourceEstimator(plan), {}, set()

    def visit(job):
        name = estimator.group(job) or job.record
        if job.record not in seen:
            seen.add(job.record)
            queued.setdefault(name, set()).update({visit(n) for n in job.prerequisites} - {name})
        return name

    channels = {
        visit(j) for j in Extract.wanted(plan, plan.first_levels()) if j.structure != "large"
    }
    assert len(channels) < len(seen) / 30
    for job in Extract.wanted(plan, plan.first_levels()):
        visit(job)
    TopologicalSorter(queued).prepare()  # Raises if groups wait for each other.
    small, large = (plan.job(Flow, "large", level, 0.1) for level in (1, 3))
    assert estimator.group(large) is None
    assert estimator.ranks(large) > estimator.ranks(small)
    assert estimator.memory_mb(large) > estimator.memory_mb(small)


def test_jobs_keep_within_the_limits_of_a_partition(tmp_path):
    structures = {"small": {"preset": "SKw3"}, "large": TINY_FOAM | {"mesh_cell_um": 20}}
    speeds = [0.1 * n for n in range(1, 21)]
    plan = plan_of(tmp_path, structures=structures, velocities_m_s=speeds)
    large = plan.job(Flow, "large", 1, 0.1)
    free, limited = (
        ResourceEstimator(plan),
        ResourceEstimator(plan, Limits(minutes=30, memory_mb=6000, cores=12)),
    )
    assert (free.ranks(large), free.nodes(large), limited.nodes(large)) == (16, 1, 2)
    # Each node is asked for its own share, and a retry spreads the ranks to find more.
    assert 0.5 < limited.memory_mb(large) / free.memory_mb(large) < 0.6
    assert limited.nodes(large, attempt=2) > 2
    assert limited.memory_mb(large, attempt=5) == 6000

    for attempt in (1, 3):
        queued = Counter()
        for job, _ in needed_jobs(plan):
            if job.cost:
                queued[limited.group(job) or job.record] += limited.minutes(job, attempt)
        assert 20 <= max(queued.values()) <= 30
