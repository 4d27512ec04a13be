"""Runs on a real one-node Slurm, which scripts/local-slurm starts on loopback."""

import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from running import CHECKOUT, COMMAND, carriercfd, run_study, table, write_study
from watching import (
    REFINED_STUDY,
    TINY_FOAM,
    finish,
    plain_snakemake,
    started,
    wait_for,
    wrapped_solver,
)

pytestmark = pytest.mark.slurm

QUICK = ("--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1")
PROFILE = ("--profile", "workflow/profiles/slurm")
# Ranks talk through memory, and do not spin on cores that others need.
SHARED_MACHINE = {"OMPI_MCA_btl": "self,vader", "OMPI_MCA_mpi_yield_when_idle": "1"}
SMALL_STUDY = {"structures": {"foam": TINY_FOAM}, "velocities_m_s": [0.1]}


@pytest.fixture(scope="module")
def cluster():
    """The environment of a login node."""
    script = CHECKOUT / "scripts/local-slurm"
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)  # noqa: PTH101
        subprocess.run([script, "start", folder], check=True, stdout=subprocess.DEVNULL)
        try:
            yield os.environ | SHARED_MACHINE | {"SLURM_CONF": f"{folder}/slurm.conf"}
        finally:
            subprocess.run([script, "stop", folder], check=True)


def jobs(cluster, out, states="all"):
    """Slurm's own account of the jobs of a result folder, in their order."""
    fields = "%i|%T|%P|%C|%m|%l|%k"
    listed = finish(["squeue", "-h", "-t", states, "-S", "i", "-o", fields], env=cluster).stdout
    keys = ("id", "state", "partition", "cpus", "memory", "time", "comment")
    rows = [dict(zip(keys, line.split("|"), strict=True)) for line in listed.splitlines()]
    details = (finish(["scontrol", "show", "job", row["id"]], env=cluster).stdout for row in rows)
    return [row for row, text in zip(rows, details, strict=True) if str(out) in text]


def test_a_refined_study_equals_the_local_one(cluster, tmp_path):
    """Level 4 is large enough for two ranks. The login node has no OpenFOAM."""
    keys = REFINED_STUDY | {"parallel": {"cells_per_rank": 2000, "max_ranks": 2}}
    local = table(run_study(tmp_path, **keys), "cases")
    (tools := tmp_path / "tools").mkdir()
    for program in Path("/usr/bin").iterdir():
        if "Foam" not in program.name:
            (tools / program.name).symlink_to(program)
    login = cluster | {"PATH": str(tools)}
    out = tmp_path / "sur la grappe é"
    settings = ("--partition", "other", "--load-openfoam", f'PATH="$PATH:{os.environ["PATH"]}"')
    study = tmp_path / "study.yaml"
    carriercfd("run", study, "--out", out, "--slurm", *settings, "--", *QUICK, env=login)

    found = table(out, "cases")
    assert list(found["level"]) == [1, 2, 3, 4]
    for quantity in ("dp_Pa", "Nu"):
        assert list(found[quantity][:3]) == list(local[quantity][:3])
        assert found[quantity][3] == pytest.approx(local[quantity][3], rel=2e-3)
    log = (out / "cases/foam/level4/0.1m_s/flow/log.simpleFoam").read_text()
    assert log.startswith("$ srun")
    assert "nProcs : 2" in log
    submitted = jobs(cluster, out)
    # Levels 0 to 3 in two batches; then level 4's mesh, its two MPI solves, and their extractions.
    assert [job["cpus"] for job in submitted] == ["1", "1", "1", "2", "2", "1"]
    assert {(job["state"], job["partition"]) for job in submitted} == {("COMPLETED", "other")}


def test_a_killed_job_is_retried_with_more_and_at_last_fails_alone(cluster, tmp_path):
    """The flow solver is killed once, as for memory; the conjugate one takes its job with it."""
    wrapped_solver(tmp_path, "simpleFoam", f'[ -z "$1" ] && mkdir {tmp_path}/once && kill -9 $$')
    load = wrapped_solver(tmp_path, "chtMultiRegionSimpleFoam", "kill -9 $PPID $$")
    study = write_study(tmp_path, **SMALL_STUDY, heating=["flux", "conjugate"])
    out = tmp_path / "results"
    command = plain_snakemake(study, out, *PROFILE, *QUICK, "--retries=1")
    done = finish(command, status=1, env=cluster | {"CARRIERCFD_LOAD_OPENFOAM": load})

    assert list(table(out, "cases")["status"]) == ["converged", "failed"]
    assert "lack of memory or time" in done.stderr
    assert (out / "report.html").exists()
    _, first, second, closing = jobs(cluster, out)
    assert [job["state"] for job in (first, second, closing)] == ["FAILED", "FAILED", "COMPLETED"]
    assert int(second["memory"].rstrip("M")) == 2 * int(first["memory"].rstrip("M"))
    assert int(second["time"].split(":")[0]) == 2 * int(first["time"].split(":")[0])


def test_mpirun_starts_within_the_limits_of_a_small_partition(cluster, tmp_path):
    parallel = {"cells_per_rank": 100, "max_ranks": 2}
    study = write_study(tmp_path, **SMALL_STUDY, heating=[], parallel=parallel)
    out, settings = tmp_path / "results", {"CARRIERCFD_MPI": "mpirun"}
    options = ("--slurm", "--partition", "small", "--", *QUICK)
    carriercfd("run", study, "--out", out, *options, env=cluster | settings)

    log = (out / "cases/foam/level1/0.1m_s/flow/log.simpleFoam").read_text()
    assert log.startswith("$ mpirun")
    assert "nProcs : 2" in log
    assert list(table(out, "cases")["status"]) == ["converged"]
    asked = {(job["memory"], job["time"]) for job in jobs(cluster, out) if job["cpus"] == "2"}
    assert asked == {("800M", "8:00")}


def test_the_wrong_openfoam_on_the_nodes_is_refused_before_any_work(cluster, tmp_path):
    load = wrapped_solver(tmp_path, "simpleFoam", "echo Using: OpenFOAM-11 openfoam.org; exit")
    options = (
        "--slurm",
        "--load-openfoam",
        f'if [ "$SLURM_JOB_ID" ]; then\n{load}\nelse PATH=; fi',
    )
    study, out = write_study(tmp_path, **SMALL_STUDY), tmp_path / "results"
    said = carriercfd("run", study, "--out", out, *options, env=cluster, status=2).stderr
    assert re.search("On a node of the cluster: .* openfoam.org release", said)
    assert not out.exists()


def test_no_job_outlives_its_run(cluster, tmp_path):
    load = wrapped_solver(tmp_path, "gmshToFoam", f"touch {tmp_path}/running; sleep 600")
    study, out = write_study(tmp_path, **SMALL_STUDY), tmp_path / "results"
    command = [COMMAND, "run", study, "--out", out, "--slurm", "--load-openfoam", load]

    with started(command, env=cluster) as run:
        wait_for((tmp_path / "running").exists, run)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(timeout=40) == 128 + signal.SIGINT
        assert "Traceback" not in run.stderr.read()
    assert [job["state"] for job in jobs(cluster, out)] == ["CANCELLED"]

    # A run that is killed cannot cancel anything; whoever takes the folder next does.
    with started(command, env=cluster) as run:
        wait_for(lambda: jobs(cluster, out, "running"), run, pause=0.5)
        os.killpg(run.pid, signal.SIGKILL)
    carriercfd("prune", out, "--unfinished", env=cluster)
    assert [job["state"] for job in jobs(cluster, out)] == ["CANCELLED", "CANCELLED"]
