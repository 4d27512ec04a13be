"""Running one job and storing its record."""

import errno
import importlib
import re
import shutil
import time
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...physics.digests import digest
from ...physics.errors import InputError
from ...physics.files import read_json, write_json
from ...solver.programs import FoamError, OutOfMemory, Stopped
from ..scheduling.job import FAILURES, Job
from ..scheduling.plan import SUMMARIES, Plan
from ..scheduling.slurm import SLURM_LOGS
from ..store.result_folder import summary_files
from ..store.staleness import STARTS
from ..study.transient import transient_keys

Record = dict[str, Any]

# Loaded on demand: on a cluster each job is a process, and pays for what it imports.
_MODULES = {
    "geometry": "meshing",
    "mesh": "meshing",
    "convert": "meshing",
    "flow": "solving",
    "heat": "solving",
    "extract": "extraction",
    "conductivity": "conduction",
    "pictures": "pictures",
    "refine": "refinement",
    **dict.fromkeys(SUMMARIES, "summaries"),
}
STAGES = tuple(_MODULES)
# These go on without the jobs that failed before them, as a level does without its start.
_TOLERANT = ("pictures", "refine", *SUMMARIES)
# With less room than this on the disk, any error may be the disk's.
_FULL_DISK_BYTES = 100_000


@dataclass(frozen=True)
class Attempt:
    """On a cluster, each attempt gets more memory and time. One past the last only gives up."""

    number: int
    last: int


@dataclass(frozen=True)
class Work:
    """What a stage is given."""

    plan: Plan
    job: Job
    ranks: int = 1
    # The user has asked for finished work to be done again.
    forced: bool = False

    @property
    def folder(self) -> Path:
        return self.plan.root / self.job.folder

    def folder_of(self, role: str) -> Path:
        return self.plan.root / self.job.needs[role].folder

    def record_of(self, needed: str | Job) -> Record:
        job = self.job.needs[needed] if isinstance(needed, str) else needed
        record: Record = read_json(self.plan.root / job.record)
        return record


def has_failed(record: Record) -> bool:
    return record.get("status") == "failed"


def execute(
    plan: Plan, job: Job, ranks: int = 1, forced: bool = False, attempt: Attempt | None = None
) -> None:
    """A case that fails gets a record that says so, and the study goes on.

    An interruption or a full disk leaves no record, and ends the job with an error.
    """
    work, log = Work(plan, job, ranks, forced), plan.root / job.log
    given_up = _given_up(work, attempt)
    _forget_other_versions(plan.root, job)
    started = time.monotonic()
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w", encoding="utf-8", buffering=1) as stream:
        print(job.stage, *job.place, file=stream)
        if attempt:
            write_json(_unfinished_mark(work), attempt.number)
        try:
            record = given_up or _inherited_failure(work) or _run(work)
        except BaseException as error:
            if isinstance(error, Stopped):
                time.sleep(0.5)  # The same signal may be about to end this process, more quietly.
            _raise_if_disk_is_full(error, plan.root)
            traceback.print_exc(file=stream)
            if job.stage in ("refine", *SUMMARIES) or not _is_fault_of_case(error, attempt):
                raise
            record = _failure(error, work)
        outcome = record.get("status", "done")
        print(f"{outcome} after {time.monotonic() - started:.1f} s", file=stream)
        print(record.get("note", ""), record.get("log", ""), file=stream)
    if has_failed(record) or record.get("incomplete"):
        write_json(plan.root / FAILURES / f"{digest(job.record)}.json", job.record)
    if job.stage == "report":
        record["files"] = summary_files(plan.root)
    write_json(plan.root / job.record, record)
    _unfinished_mark(work).unlink(missing_ok=True)


def _unfinished_mark(work: Work) -> Path:
    """Holds the number of the attempt that was begun and not finished."""
    return (work.plan.root / work.job.record).with_name("attempt")


def _given_up(work: Work, attempt: Attempt | None) -> Record | None:
    """A job that is killed cannot say so itself. A finer level would be killed as well."""
    if not attempt or attempt.number <= attempt.last:
        return None
    mark = _unfinished_mark(work)
    killed = mark.exists() and read_json(mark) == attempt.last
    if not (killed or ("start" in work.job.needs and work.record_of("start").get("given_up"))):
        return None
    note = (
        f"the {work.job.stage} job was cut short on the last of {attempt.last} attempts, probably "
        f"for lack of memory or time (Slurm's own logs are in {SLURM_LOGS})"
    )
    return {"status": "failed", "note": note, "log": work.job.log, "given_up": True}


def _run(work: Work) -> Record:
    name = _MODULES[work.job.stage]
    is_transient = transient_keys(work.plan.study.resolved, work.job.structure)
    if is_transient and work.job.stage in ("convert", "flow", "heat"):
        name = "transient"
    module = importlib.import_module(f".{name}", __package__)
    record: Record = getattr(module, work.job.stage)(work)
    return record


def _forget_other_versions(root: Path, job: Job) -> None:
    """The job is about to replace the files that its earlier records stood for."""
    for path in (root / job.record, root / job.log):
        for other in path.parent.glob(f"{'[0-9a-f]' * len(job.key)}{path.suffix}"):
            other.unlink(missing_ok=True)


def _inherited_failure(work: Work) -> Record | None:
    if work.job.stage in _TOLERANT:
        return None
    records = (work.record_of(role) for role in work.job.needs if role not in STARTS)
    return next(filter(has_failed, records), None)


def _raise_if_disk_is_full(error: BaseException, root: Path) -> None:
    """Most programs report a half-written file as a faulty one, and numpy gives no errno."""
    cut_short = isinstance(error, OSError) and re.search(r"requested and \d+ written", str(error))
    if cut_short or shutil.disk_usage(root).free < _FULL_DISK_BYTES:
        raise OSError(errno.ENOSPC, "The disk is full", str(root)) from error


def _is_fault_of_case(error: BaseException, attempt: Attempt | None) -> bool:
    if isinstance(error, OutOfMemory | MemoryError):
        return attempt is None or attempt.number >= attempt.last
    if isinstance(error, OSError):
        return error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
    return isinstance(error, Exception) and not isinstance(error, Stopped)


def _failure(error: BaseException, work: Work) -> Record:
    record: Record = {"status": "failed", "note": str(error), "log": work.job.log}
    if isinstance(error, FoamError):
        record |= {"log": str(error.log.relative_to(work.plan.root)), "cpu_s": error.cpu_s}
    elif isinstance(error, InputError):
        record["bad_input"] = True
    else:
        record["note"] = f"the {work.job.stage} stage failed: {type(error).__name__}: {error}"
    return record
