"""The user's Slurm settings, and the Slurm jobs of a result folder."""

import getpass
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...physics.digests import digest
from ...physics.errors import InputError
from ...physics.files import atomic
from ..jobs.job import STATE
from ..terminal import warn

PROFILE = Path(__file__).parents[1] / "profiles" / "slurm"
PARTITION = "CARRIERCFD_PARTITION"
ACCOUNT = "CARRIERCFD_ACCOUNT"
DEFAULT_LAUNCHER = "srun --mpi=pmix"
SLURM_LOGS = ".snakemake/slurm_logs"
# Exists while jobs may be queued. A run that is killed cannot cancel them; the next one does.
_MARK = STATE / "queued"
_PATIENCE_S = 90
# The executor hides these from a job's rule, and mpirun needs them to find the job's nodes.
_ALLOCATION = (
    *("SLURM_NODELIST", "SLURM_JOB_NODELIST", "SLURM_NNODES", "SLURM_JOB_NUM_NODES"),
    *("SLURM_TASKS_PER_NODE", "SLURM_JOB_CPUS_PER_NODE"),
)
# A node keeps some memory for itself.
_USABLE_MEMORY = 0.95


@dataclass(frozen=True)
class Limits:
    """Of one job, and of the partition's largest node."""

    minutes: int = sys.maxsize
    memory_mb: int = sys.maxsize
    cores: int = sys.maxsize


def partition_limits() -> Limits:
    """Ask Slurm for the partition's limits. Where it does not tell, there are none."""
    wanted = os.environ.get(PARTITION, "").partition(",")[0]
    with suppress(OSError, ValueError, KeyError, subprocess.SubprocessError):
        for line in _ask("scontrol", "--oneliner", "show", "partition").splitlines():
            facts = dict(re.findall(r"(\w+)=(\S*)", line))
            if facts["PartitionName"] == wanted or (not wanted and facts["Default"] == "YES"):
                return _limits(facts)
    return Limits()


def _limits(partition: dict[str, str]) -> Limits:
    nodes = _ask("sinfo", "-h", "--exact", "-p", partition["PartitionName"], "--format", "%m %c")
    memory_mb, cores = max(tuple(map(int, line.split())) for line in nodes.splitlines())
    # A cluster that does not count memory says that a node has 1 MB.
    memory_mb = int(_USABLE_MEMORY * memory_mb) or sys.maxsize
    if (most := partition.get("MaxMemPerNode", "")).isdigit():
        memory_mb = min(memory_mb, int(most))
    minutes = sys.maxsize
    if found := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", partition["MaxTime"]):
        minutes = 1440 * int(found[1] or 0) + 60 * int(found[2]) + int(found[3])
    return Limits(minutes, memory_mb, cores)


def allocation() -> dict[str, str]:
    """Return the variables by which mpirun finds a job's nodes."""
    return {name: os.environ[name] for name in _ALLOCATION if name in os.environ}


def try_solver_on_node(transient: bool) -> None:
    """Raise InputError if a node's OpenFOAM cannot solve the study."""
    settings = {"partition": os.environ.get(PARTITION), "account": os.environ.get(ACCOUNT)}
    command = [
        *("srun", "--job-name=carriercfd-trial", "--nodes=1", "--ntasks=1", "--time=5"),
        *(f"--{name}={value}" for name, value in settings.items() if value),
        *("--mem=500", sys.executable, "-P", "-m", "carriercfd.solver.openfoam.trial"),
        *(["transient"] if transient else []),
    ]
    try:
        _ask(*command, timeout_s=None)
    except subprocess.CalledProcessError as error:
        if error.returncode == 2 and error.stdout:
            raise InputError(f"On a node of the cluster: {error.stdout.strip()}") from None
        warn([f"OpenFOAM could not be tried on a node: {error.stderr.strip()[-300:]}"])
    except OSError:
        warn(["OpenFOAM could not be tried on a node: there is no srun."])


def begin_queueing(root: Path) -> dict[str, str]:
    """Prepare to submit jobs. Returns the executor's options that name and follow them."""
    (root / _MARK).touch()
    _keep_slurm_conf(root)
    options = {"jobname_prefix": _prefix(root)}
    try:
        _ask("sacct", "--noheader", "--allocations", "--name", _prefix(root))
    except (OSError, subprocess.SubprocessError):
        # On a cluster that keeps no accounts, the executor would wait for sacct for ever.
        options["status_command"] = "squeue"
    return options


def _keep_slurm_conf(root: Path) -> None:
    """The executor drops SLURM_CONF before it calls srun, which then finds no controller."""
    if (settings := os.environ.get("SLURM_CONF")) and (srun := shutil.which("srun")):
        with atomic(root / STATE / "bin" / "srun") as script:
            call = shlex.join(["exec", "env", f"SLURM_CONF={settings}", srun])
            script.write_text(f'#!/bin/sh\n{call} "$@"\n', "utf-8")
            script.chmod(0o755)
        os.environ["PATH"] = f"{root / STATE / 'bin'}{os.pathsep}{os.environ['PATH']}"


def cancel_jobs(root: Path, patience_s: float = _PATIENCE_S) -> bool:
    """Cancel the folder's jobs, and wait for them. Returns whether they are known to be gone."""
    if not (root / _MARK).exists():
        return True
    deadline = time.monotonic() + patience_s
    try:
        while jobs := _queued(root):
            _ask("scancel", "--quiet", *jobs)
            if time.monotonic() > deadline:
                return False
            time.sleep(0.5)
    except FileNotFoundError:
        pass  # The folder has left the cluster.
    except subprocess.SubprocessError:
        return False
    (root / _MARK).unlink(missing_ok=True)
    return True


def _prefix(root: Path) -> str:
    return f"carriercfd-{digest(str(root))}"


def _queued(root: Path) -> list[str]:
    lines = _ask("squeue", "--noheader", "--user", getpass.getuser(), "--format", "%i %j")
    jobs = (line.partition(" ") for line in lines.splitlines())
    return [number for number, _, name in jobs if name.startswith(_prefix(root))]


def _ask(*command: str, timeout_s: float | None = 60) -> str:
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout_s,
        check=True,
    ).stdout
