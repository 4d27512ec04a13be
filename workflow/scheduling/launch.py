"""Between the Snakefile and the plan."""

import atexit
import gc
import inspect
import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from ... import config as examples
from ...physics.errors import InputError
from ...solver.openfoam.parallel import LAUNCHER, can_start_ranks
from ..jobs.job import STATE, AnyJob, RunOptions
from ..jobs.plan import Plan
from ..stages import STAGES, plan_study
from ..store import result_folder
from ..study.load import load_study
from . import slurm
from .closing import print_outcome, stop_cause
from .driver import DEFAULT_PROFILE
from .execute import Attempt, execute
from .internals import Internals, Request
from .resources import ResourceEstimator
from .start import announce, take_folder
from .stopping import PREPARED, Stopper

_SETTINGS = "CARRIERCFD_CLUSTER_SETTINGS"
_OF_MPI_JOBS = ("mpi", "nodes", "tasks", "tasks_per_node")


@dataclass
class ClusterSettings:
    """What the main process tells its cluster jobs, through their environment."""

    root: str
    # The stages that the user forces, and all that follow.
    forced: list[str]
    # How often a cluster job is tried.
    attempts: int = 0
    # Added by the process that starts a job on its node.
    allocation: dict[str, str] = field(default_factory=dict)


class Launch:
    """One invocation of Snakemake: the main one, or that of a job on a cluster."""

    def __init__(self, workflow: Any, checkpoints: Any) -> None:
        # Searching the libraries' objects for garbage, again and again and at the exit, would take
        # a sixth of Python's time in a small study.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        self._snakemake, self._checkpoints = Internals(workflow), checkpoints
        self._stopper = Stopper(self._snakemake.is_main)
        with _exit_on_bad_input():
            self.plan, self._out = _open_plan(self._snakemake)
        self._estimator = ResourceEstimator(self.plan)
        main = self._snakemake.is_main
        self._settings = ClusterSettings(str(self.plan.root), []) if main else _given_settings()
        self._request: Request | None = None
        self._on_cluster = False
        self._outdated: set[str] = set()
        # Set if this process, and not `carriercfd run`, has taken the folder.
        self._warned: list[str] | None = None

    def _begin(self) -> None:
        """Every input function starts with this.

        The options are unknown while the Snakefile is read, and `onstart` follows the DAG.
        """
        snakemake = self._snakemake
        if self._request or not (request := snakemake.request()):
            return
        self._request, self._on_cluster = request, request.submits or snakemake.is_cluster_job
        if self._on_cluster:
            snakemake.run_groups_whole_and_in_turn()
        else:
            snakemake.lift_rate_limit()
        if snakemake.is_main:
            with _exit_on_bad_input():
                self._take_charge(request)
        elif not self._settings.allocation:
            self._settings.allocation = slurm.allocation()
        os.environ[_SETTINGS] = json.dumps(asdict(self._settings))

    def _take_charge(self, request: Request) -> None:
        if request.touch:
            raise InputError("--touch is of no use here: file times decide nothing.")
        if not request.has_default_profile:
            raise InputError(
                "Another workflow profile has taken the place of carriercfd's. Add "
                f"`--workflow-profile {DEFAULT_PROFILE}`, and give your own with --profile."
            )
        self._settings.forced = _forced_stages(request)
        if request.dry:
            self._outdated = result_folder.outdated_records(self.plan)
            self._snakemake.show_as_work(self._outdated)
            announce(self.plan, self._outdated)
        elif PREPARED not in os.environ:
            self._lock, self._warned = take_folder(self.plan, request.submits)
        if request.submits:
            self._estimator = ResourceEstimator(self.plan, slurm.partition_limits())
            self._settings.attempts = self._snakemake.add_closing_attempt()
            self._snakemake.set_slurm_options(**slurm.begin_queueing(self.plan.root))
            self._stopper.queued_from = self.plan.root
            atexit.register(slurm.cancel_jobs, self.plan.root)

    def conclude(self) -> None:
        """Print what `carriercfd run` would, and exit with its status."""
        with _exit_on_bad_input():
            if self._warned is not None and print_outcome(self.plan, self._out, self._warned):
                sys.exit(1)

    def last_record(self, _: Any) -> str:
        self._begin()
        return self.plan.last_job.record

    def path(self, stage: str, top: Path | str = STATE, suffix: str = "json") -> str:
        """Return the pattern of a stage's records, or of its logs."""
        pattern = STAGES[stage].path_pattern()
        key = "{key}" if pattern else self.plan.key
        return "/".join((str(top), stage, *pattern, f"{key}.{suffix}"))

    def inputs(self, stage: str) -> Callable[[Any], list[str]]:
        def records(wildcards: Any) -> list[str]:
            self._begin()
            # A cluster job knows no rules but its own, and so no checkpoint.
            if STAGES[stage].follows_checkpoints and self._snakemake.is_main:
                self.plan.follow_search(self._await_checkpoint)
                self.plan.levels(int(wildcards.get("level", 1000)), self._await_checkpoint)
            job = self.plan.find(stage, wildcards)
            if self._is_settled(job):
                return []
            stages = {need.record: need.stage for need in job.prerequisites}
            # File times decide nothing, but Snakemake skips whatever follows a forced job through
            # an ancient file. It forces every step of a cluster job, finished or not.
            forced = self._settings.forced if self._snakemake.is_main else STAGES
            return [path if stages[path] in forced else ancient(path) for path in stages]

        # Snakemake inspects the function twice for each job, which is slow without this.
        records.__signature__ = inspect.signature(records)  # type: ignore[attr-defined]
        return records

    def _is_settled(self, job: AnyJob) -> bool:
        """A finished job hides its inputs, or a mesh made again would redo every case on it."""
        if not self._request or job.stage in self._settings.forced or job.record in self._outdated:
            return False
        if any(wildcards.get("key") == job.key for wildcards in self._request.target_jobs):
            return False
        return bool(job.place) and job.is_finished

    def threads(self, stage: str) -> Callable[[Any], int]:
        """A rank takes a core here, and a task on a cluster."""

        def cores(wildcards: Any) -> int:
            ranks = (
                1 if self._on_cluster else self._estimator.ranks(self.plan.find(stage, wildcards))
            )
            return ranks if ranks == 1 or (self._request and can_start_ranks()) else 1

        return cores

    def priority(self, stage: str) -> Callable[[Any], float]:
        return lambda wildcards: self.plan.find(stage, wildcards).priority()

    def group(self, stage: str) -> Callable[[Any], str | None]:
        def name(wildcards: Any) -> str | None:
            if not self._on_cluster:
                return None
            if self._snakemake.is_main:
                return self._estimator.group(self.plan.find(stage, wildcards))
            return "batch" if self._request and len(self._request.target_jobs) > 1 else None

        return name

    def resources(self, stage: str) -> dict[str, Any]:
        def resource(name: str) -> Callable[[Any, int], Any]:
            return lambda wildcards, attempt: self._resource(
                name,
                self.plan.find(stage, wildcards),
                min(attempt, self._settings.attempts or attempt),
            )

        names = ("mem_mb", "runtime", *(_OF_MPI_JOBS if STAGES[stage].parallel else ()))
        resources: dict[str, Any] = {name: resource(name) for name in names}
        settings = {"slurm_partition": slurm.PARTITION, "slurm_account": slurm.ACCOUNT}
        return resources | {key: os.environ[v] for key, v in settings.items() if os.environ.get(v)}

    def _resource(self, name: str, job: AnyJob, attempt: int) -> int | str | None:
        # Of all our functions, only this one is called as a job starts in a dry run too.
        if "level" in job.wildcards():
            self._snakemake.let_rule_follow_itself(job.stage)
        estimator = self._estimator
        if name == "mem_mb":
            return estimator.memory_mb(job, attempt)
        if name == "runtime":
            return estimator.minutes(job, attempt)
        if not self._on_cluster or (ranks := estimator.ranks(job)) == 1:
            return None
        # Slurm gives `mem_mb` to every node, so their number is fixed and the ranks spread evenly.
        nodes = estimator.nodes(job, attempt)
        asked: dict[str, int | str] = {"nodes": nodes}
        asked |= {"tasks": ranks} if nodes == 1 else {"tasks_per_node": math.ceil(ranks / nodes)}
        asked["mpi"] = os.environ.get(LAUNCHER) or slurm.DEFAULT_LAUNCHER
        return asked.get(name)

    def run(self, stage: str, wildcards: Any, threads: int = 1, resources: Any = None) -> None:
        job = self.plan.find(stage, wildcards)
        if job.key != wildcards.get("key", job.key):
            raise InputError(f"A file of {job.structure_name} has changed during the run.")
        if resources and resources.get("mpi"):
            # A cluster job knows no limits of a node, so its `tasks` is always set.
            threads, os.environ[LAUNCHER] = resources.tasks, resources.mpi
            os.environ.update(self._settings.allocation)
        attempt = None
        if self._request and self._snakemake.is_cluster_job:
            attempt = Attempt(self._request.attempt, self._settings.attempts)
        try:
            execute(job, RunOptions(threads, stage in self._settings.forced), attempt)
        except Exception as error:
            self._stopper.report(stop_cause(error, job))
            raise

    def _await_checkpoint(self, job: AnyJob) -> None:
        place = {name: getattr(job, name) for name in job.wildcards()}
        getattr(self._checkpoints, job.stage).get(**place, key=job.key)


@contextmanager
def _exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


def _given_settings() -> ClusterSettings:
    return ClusterSettings(**json.loads(os.environ[_SETTINGS]))


def _open_plan(snakemake: Internals) -> tuple[Plan, Path]:
    """Also the result folder as the user has named it."""
    if not snakemake.is_main:
        root = Path(_given_settings().root)
        return plan_study(load_study(root / result_folder.STUDY_COPY, rerun_of=root), root), root
    given = dict(snakemake.config_keys)
    out = Path(str(given.pop("out", "results")))
    if given:
        raise InputError(f"--config takes out=DIR alone; put {', '.join(given)} in the study file.")
    files = snakemake.config_files or [Path(examples.__file__).with_name("config.yaml")]
    if len(files) > 1:
        raise InputError("--configfile takes one study file.")
    if snakemake.has_directory:
        out = Path.cwd()
    return plan_study(load_study(files[0], rerun_of=out), out.resolve()), out


def _forced_stages(request: Request) -> list[str]:
    if request.force_all:
        return list(STAGES)
    stages = {name.removeprefix(f"{STATE}/").partition("/")[0] for name in request.forced}
    names = list(STAGES)
    first = min((names.index(s if s in STAGES else "tables") for s in stages), default=None)
    return [] if first is None else names[first:]
