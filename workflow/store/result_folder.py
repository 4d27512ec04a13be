"""Taking a result folder for a run: one run at a time, and nothing stale left to be read."""

import errno
import fcntl
import time
from pathlib import Path
from typing import IO

from ...physics.errors import InputError
from ...physics.files import write_json
from ...postproc.results.tables import FORMAT, TABLES
from ..jobs.job import FAILURES, STATE
from ..jobs.plan import Plan
from .manifest import read_manifest, write_manifest
from .staleness import failed_records, stale_jobs

# The resolved study, which a run reads in place of the user's file: that may change meanwhile.
STUDY_COPY = STATE / "study.json"
_OURS = ("manifest.json", "report.html", "tables", "figures", "structures", "meshes", "cases")
# A run that has just been killed takes a moment to let go.
_LOCK_PATIENCE_S = 2


def lock(root: Path) -> IO[str]:
    """Lock a result folder until the file is closed, or its process is killed."""
    _refuse_foreign(root)
    try:
        (root / STATE).mkdir(parents=True, exist_ok=True)
        handle = (root / STATE / "lock").open("a")
    except OSError as error:
        raise InputError(f"{root} cannot be written to: {error.strerror}.") from error
    deadline = time.monotonic() + _LOCK_PATIENCE_S
    while not _try_lock(handle):
        if time.monotonic() > deadline:
            handle.close()
            raise InputError(
                f"{root} is in use by another run. Wait for it to end, or give another --out."
            )
        time.sleep(0.1)
    return handle


def _try_lock(handle: IO[str]) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError as error:
        raise InputError(
            f"{handle.name} cannot be locked ({error.strerror}), so two runs could overwrite "
            "each other. Give an --out on a disk that has file locks."
        ) from error
    return True


def _require_links(root: Path) -> None:
    link = root / STATE / "link"
    link.unlink(missing_ok=True)
    try:
        link.symlink_to("lock")
        link.unlink()
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise InputError(
            f"{root} cannot hold symbolic links ({error.strerror}), by which cases share a mesh. "
            "Give an --out on a Linux disk, not on FAT, exFAT or a Windows share, and copy the "
            "results afterwards."
        ) from error


def _refuse_foreign(root: Path) -> None:
    if not (root / STATE).is_dir():
        if taken := [name for name in _OURS if (root / name).exists()]:
            raise InputError(
                f"{root} holds {', '.join(taken)}, which no run can resume from and a run would "
                "overwrite. Give another --out."
            )
    elif (found := read_manifest(root).get("format", FORMAT)) != FORMAT:
        raise InputError(f"{root} has format {found}, from a later carriercfd. Upgrade, to use it.")


def is_finished(root: Path) -> bool:
    """Tell whether the last run in a folder reached its end, with a report or without."""
    record = f"{read_manifest(root).get('key')}.json"
    return any((root / STATE / stage / record).exists() for stage in ("report", "reactor"))


def summary_files(root: Path) -> list[str]:
    """List the report, tables and figures that the folder holds."""
    paths = [root / "report.html", *_tables(root), *(root / "figures").glob("[!.]*.*")]
    return [str(path.relative_to(root)) for path in paths if path.exists()]


def _tables(root: Path) -> list[Path]:
    return [table.path(root) for table in TABLES.values()]


def outdated_records(plan: Plan) -> set[str]:
    """Find the records that a run discards before it starts. Changes nothing."""
    root, stale, failed = plan.root, stale_jobs(plan), failed_records(plan.root)
    records = failed | {job.record for job in stale}
    wanted = {job.stage for job in plan.wanted(plan.first_levels(), with_later=True)}
    shown = any(job.stage in wanted for job in stale)
    if failed or shown or not _summaries_hold(plan):
        for stage in (name for name, kind in plan.stages.items() if kind.cost is None):
            records |= {
                str(path.relative_to(root)) for path in (root / STATE / stage).rglob("*.json")
            }
    return records


def _summaries_hold(plan: Plan) -> bool:
    last = plan.last_job
    return read_manifest(plan.root).get("key") == plan.key and last.is_finished and last.holds()


def prepare(plan: Plan, outdated: set[str]) -> None:
    """Before any job: give failed jobs another try, and remove summaries that no longer hold."""
    root = plan.root
    _require_links(root)
    last = plan.last_job.record
    if last in outdated or not (root / last).exists():
        for path in (root / last, root / "report.html", *_tables(root)):
            path.unlink(missing_ok=True)
        write_manifest(plan)
    for record in outdated:
        (root / record).unlink(missing_ok=True)
    for failure in (root / FAILURES).glob("[0-9a-f]*.json"):
        failure.unlink()
    plan.sources.save()
    write_json(root / STUDY_COPY, plan.study.resolved)
