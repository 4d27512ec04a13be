"""Running Snakemake for `carriercfd run` and `carriercfd.run`, with progress for its output."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from ...physics.errors import InputError, RunStopped
from ..jobs.job import STATE
from ..jobs.plan import Plan
from ..stages import plan_study
from ..store.result_folder import STUDY_COPY
from ..study.load import Study
from .closing import SNAKEMAKE_LOG, print_outcome, stop_message
from .progress import show_progress
from .slurm import PROFILE
from .start import take_folder
from .stopping import PREPARED, kill_all
from .warm import Process, WarmProcess

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
DEFAULT_PROFILE = PROFILE.with_name("default")
_SNAKEMAKE = (sys.executable, "-P", "-m", "snakemake")
# Each job gets one core; libraries that start a thread for every core only waste time.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
# Compiled code can keep Python from seeing a signal. Cancelling Slurm jobs takes longer.
_GRACE_S = {False: 3, True: 30}


@dataclass(frozen=True)
class Invocation:
    # By default, all.
    cores: int | None
    slurm: bool
    # The user's own options for Snakemake; with any, its output is shown.
    options: list[str]
    # Without a report, a run makes the tables only, and prints only what has gone wrong.
    report: bool = True
    # Further runs may follow in this process, so Snakemake's libraries stay loaded.
    stays_warm: bool = False

    def __post_init__(self) -> None:
        if self.cores is not None and not (str(self.cores).isdigit() and int(self.cores)):
            raise InputError(f"cores: give a whole number, 1 or more, not {self.cores!r}.")
        if self.slurm and not shutil.which("sbatch"):
            raise InputError("--slurm needs sbatch on the PATH. Run it on a cluster's login node.")

    @property
    def may_submit(self) -> bool:
        return self.slurm or any(re.match("--(executor|profile)|-e$", o) for o in self.options)

    def arguments(self, study_file: Path, root: Path, *targets: str) -> list[str]:
        cores = self.cores or len(os.sched_getaffinity(0))
        return [
            *(*targets, "--snakefile", str(SNAKEFILE)),
            *("--configfile", str(study_file), "--directory", str(root)),
            *(("--profile", str(PROFILE)) if self.slurm else ("--cores", str(cores))),
            *("--workflow-profile", str(DEFAULT_PROFILE)),
            *self.options,
        ]


def look(invocation: Invocation, study_file: Path, root: Path) -> int:
    """Have Snakemake show a dry run, a graph or the like. This makes no result folder."""
    with tempfile.TemporaryDirectory() as empty, _environment() as environment:
        given = invocation.arguments(study_file, root if (root / STATE).is_dir() else Path(empty))
        return subprocess.run([*_SNAKEMAKE, *given], env=environment, check=False).returncode


def run_study(invocation: Invocation, study: Study, out: Path) -> int:
    """Run a study to its end, and return the exit status. Raises InputError or RunStopped."""
    plan = plan_study(study, out.resolve(), invocation.report)
    lock, warned = take_folder(plan, invocation.may_submit)
    with lock:
        idle = plan.last_job.is_finished and not invocation.options
        status, causes = (0, []) if idle else _drive(invocation, plan, lock)
        if status:
            message = stop_message(out, status, causes, logged=not invocation.options)
            raise InputError(message) if status == 2 else RunStopped(message)
        return print_outcome(plan, out, warned)


def _drive(invocation: Invocation, plan: Plan, lock: IO[str]) -> tuple[int, list[str]]:
    """Snakemake's exit status, and what its jobs gave as the reason."""
    (plan.root / SNAKEMAKE_LOG).parent.mkdir(exist_ok=True)
    # Snakemake reports through this line, and stops when our end closes.
    ours, theirs = socket.socketpair()
    with ours, theirs, _environment() as environment, (plan.root / SNAKEMAKE_LOG).open("w") as log:
        output = None if invocation.options else log
        # Snakemake inherits the block on Ctrl-C, and lifts it once it can stop cleanly.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        snakemake: Process | None = None
        targets = [] if plan.has_report else [plan.last_job.record]
        arguments = invocation.arguments(plan.root / STUDY_COPY, plan.root, *targets)
        try:
            # The folder stays locked for as long as either process lives.
            if invocation.stays_warm:
                snakemake = WarmProcess(arguments, environment, log, lock, theirs)
            else:
                snakemake = subprocess.Popen(
                    [*_SNAKEMAKE, *arguments],
                    env=environment | {PREPARED: str(theirs.fileno())},
                    stdout=output,
                    stderr=output,
                    pass_fds=[lock.fileno(), theirs.fileno()],
                )
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            if plan.has_report and not invocation.options:
                show_progress(plan, snakemake)
            status, said = snakemake.wait(), b""
        finally:
            if snakemake:
                _end(snakemake, _GRACE_S[invocation.slurm])
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        with suppress(OSError):
            said = ours.recv(2**16, socket.MSG_DONTWAIT)
    return status, list(dict.fromkeys(said.decode(errors="replace").splitlines()))


def _end(snakemake: Process, grace_s: float) -> None:
    snakemake.terminate()
    try:
        snakemake.wait(grace_s)
    except subprocess.TimeoutExpired:
        process = psutil.Process(snakemake.pid)
        kill_all([process, *process.children(recursive=True)])
        snakemake.wait()


@contextmanager
def _environment() -> Iterator[dict[str, str]]:
    environment = _ONE_THREAD | os.environ
    # It would send a local run to a cluster. `-- --profile NAME` asks for that.
    environment.pop("SNAKEMAKE_PROFILE", None)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if os.access(cache, os.W_OK):
        yield environment
    else:
        # Snakemake does not start without a cache, and a container's home may be read-only.
        with tempfile.TemporaryDirectory() as folder:
            yield environment | {"XDG_CACHE_HOME": folder, "MPLCONFIGDIR": folder}
