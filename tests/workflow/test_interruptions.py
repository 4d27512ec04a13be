"""A run is stopped in every way, and the same command finishes it."""

import json
import os
import re
import resource
import signal

import psutil
import pytest
from running import COMMAND, carriercfd, run_study, table, write_study
from watching import (
    REFINED_STUDY,
    TINY_FOAM,
    assert_same_results,
    plain_snakemake,
    session,
    solved_since,
    solver_logs,
    started,
    wait_for,
)

# At this speed the finest flow takes more than one run of the solver, so it can be stopped between.
STUDY = REFINED_STUDY | {"velocities_m_s": [1]}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("undisturbed"), **STUDY)


def stretches_done(case):
    path = case / "progress.json"
    return path.exists() and json.loads(path.read_text())["iteration"] > 0


def solver_in(run, name="simpleFoam"):
    try:
        return next((p for p in psutil.Process(run.pid).children(True) if p.name() == name), None)
    except psutil.NoSuchProcess:
        return None


def assert_ends_cleanly(run, status):
    assert run.wait(timeout=30) == status
    assert not session(run)
    said = run.stderr.read()
    assert said.strip().splitlines()[-1].startswith("Interrupted.")
    assert "Traceback" not in said


def test_a_study_that_is_stopped_again_and_again_ends_with_the_same_results(reference, tmp_path):
    study, out = write_study(tmp_path, **STUDY), tmp_path / "results"
    command = [COMMAND, "run", study, "--out", out, "--cores", 1]
    finest = out / "cases/foam/level4/1m_s/flow"

    with started(command) as run:
        wait_for(lambda: any(out.glob("meshes/*/*/*/log.gmshToFoam")), run)
        os.killpg(run.pid, signal.SIGKILL)

    with started(plain_snakemake(study, out, "--cores=1")) as run:
        wait_for(lambda: stretches_done(out / "cases/foam/level2/1m_s/flow"), run)
        run.terminate()
        assert_ends_cleanly(run, 128 + signal.SIGTERM)

    with started(command) as run:
        wait_for(lambda: stretches_done(finest), run)
        wait_for(lambda: solver_in(run), run).suspend()
        refused = carriercfd("run", study, "--out", out, status=2)
        assert "in use by another run" in refused.stderr
        os.killpg(run.pid, signal.SIGINT)
        assert_ends_cleanly(run, 128 + signal.SIGINT)
    assert not (out / "report.html").exists()
    assert not (out / "tables/cases.csv").exists()
    before = solver_logs(out)

    with started(command) as run:
        wait_for(lambda: any(out.glob("logs/figures/*.log")), run)
        run.kill()
        wait_for(lambda: not session(run), seconds=30, pause=0.1)
    assert not (out / "report.html").exists()

    carriercfd(*command[1:])
    assert solved_since(before, out) == {"foam/level4/1m_s/flow", "foam/level4/1m_s/flux"}
    assert len(re.findall(r"^Time = 1$", (finest / "log.simpleFoam").read_text(), re.M)) == 1
    assert_same_results(out, reference)
    assert list(table(out, "cases")["level"]) == [1, 2, 3, 4]


def test_a_file_that_cannot_be_written_stops_the_run_and_is_named(reference, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    study = write_study(tmp_path, structures={"foam": TINY_FOAM}, velocities_m_s=[1])
    out = tmp_path / "results"
    stopped = carriercfd("run", study, "--out", out, status=1, preexec_fn=small_files)
    assert "The disk is full" in stopped.stderr
    assert not any(out.glob("tables/*"))
    assert not (out / "report.html").exists()
    carriercfd("run", study, "--out", out)
    assert table(out, "cases")["Nu"][0] == table(reference, "cases")["Nu"][0]
