"""Running one job and storing its record."""

import errno
import re
import shutil
import time
import traceback
from dataclasses import asdict, dataclass
from pathlib import Path

from ...physics.digests import digest
from ...physics.errors import InputError
from ...physics.files import read_json, write_json
from ...solver.openfoam.programs import FoamError, OutOfMemory, Stopped
from ..jobs.job import FAILURES, AnyJob, RunOptions
from ..jobs.record import Record
from .slurm import SLURM_LOGS

# With less room than this on the disk, any error may be the disk's.
_FULL_DISK_BYTES = 100_000


@dataclass(frozen=True)
class Attempt:
    """On a cluster, each attempt gets more memory and time. One past the last only gives up."""

    number: int
    last: int


def execute(job: AnyJob, options: RunOptions, attempt: Attempt | None = None) -> None:
    """Run a job and store its record. A case that fails gets one too, and the study goes on.

    An interruption or a full disk leaves no record, and ends the job with an error.
    """
    root = job.plan.root
    given_up = _given_up(job, attempt)
    _forget_other_versions(job)
    started = time.monotonic()
    (root / job.log).parent.mkdir(parents=True, exist_ok=True)
    with (root / job.log).open("w", encoding="utf-8", buffering=1) as stream:
        print(job.stage, *job.place, file=stream)
        if attempt:
            write_json(_unfinished_mark(job), attempt.number)
        try:
            record = given_up or _inherited_failure(job) or job.run(options)
        except BaseException as error:
            if isinstance(error, Stopped):
                time.sleep(0.5)  # The same signal may be about to end this process, more quietly.
            _raise_if_disk_is_full(error, root)
            traceback.print_exc(file=stream)
            if job.cost is None or not _is_fault_of_case(error, attempt):
                raise
            record = _failure(error, job)
        print(f"{record.status} after {time.monotonic() - started:.1f} s", file=stream)
        print(record.note, record.log, file=stream)
    if record.failed or record.incomplete:
        write_json(root / FAILURES / f"{digest(job.record)}.json", job.record)
    write_json(root / job.record, asdict(record))
    _unfinished_mark(job).unlink(missing_ok=True)


def _unfinished_mark(job: AnyJob) -> Path:
    """Holds the number of the attempt that was begun and not finished."""
    return (job.plan.root / job.record).with_name("attempt")


def _given_up(job: AnyJob, attempt: Attempt | None) -> Record | None:
    """A job that is killed cannot say so itself. A finer level would be killed as well."""
    if not attempt or attempt.number <= attempt.last:
        return None
    mark = _unfinished_mark(job)
    killed = mark.exists() and read_json(mark) == attempt.last
    if not (killed or any(start.outcome().given_up for start in job.starts())):
        return None
    note = (
        f"the {job.stage} job was cut short on the last of {attempt.last} attempts, probably "
        f"for lack of memory or time (Slurm's own logs are in {SLURM_LOGS})"
    )
    return Record(status="failed", note=note, log=job.log, given_up=True)


def _forget_other_versions(job: AnyJob) -> None:
    """The job is about to replace the files that its earlier records stood for."""
    for path in (job.plan.root / job.record, job.plan.root / job.log):
        for other in path.parent.glob(f"{'[0-9a-f]' * len(job.key)}{path.suffix}"):
            other.unlink(missing_ok=True)


def _inherited_failure(job: AnyJob) -> Record | None:
    records = (need.outcome() for need in (() if job.tolerates_failure else job.needs()))
    return next((record for record in records if record.failed), None)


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


def _failure(error: BaseException, job: AnyJob) -> Record:
    record = Record(status="failed", note=str(error), log=job.log)
    if isinstance(error, FoamError):
        record.log, record.cpu_s = str(error.log.relative_to(job.plan.root)), error.cpu_s
    elif isinstance(error, InputError):
        record.bad_input = True
    else:
        record.note = f"the {job.stage} stage failed: {type(error).__name__}: {error}"
    return record
