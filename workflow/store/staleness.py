"""Records that no longer stand for what is in the result folder."""

import os
from collections.abc import Container
from pathlib import Path

from ...physics.files import read_json
from ..jobs.job import FAILURES, STATE, AnyJob, Levels
from ..jobs.plan import Plan


def failed_records(root: Path) -> set[str]:
    """List the records of the jobs that failed in the last run."""
    return {read_json(path) for path in (root / FAILURES).glob("[0-9a-f]*.json")}


def needed_jobs(plan: Plan, outdated: Container[str] = ()) -> list[tuple[AnyJob, bool]]:
    """List every job, and whether a run must do it: it is unfinished, as is work that needs it."""
    found: dict[str, tuple[AnyJob, bool]] = {}
    waiting = [(plan.last_job, True)]
    while waiting:
        job, needed = waiting.pop()
        unfinished = needed and (job.record in outdated or not job.is_finished)
        if job.record not in found or (unfinished and not found[job.record][1]):
            found[job.record] = job, unfinished
            waiting += [(need, unfinished) for need in job.prerequisites]
    return list(found.values())


def stale_jobs(plan: Plan) -> list[AnyJob]:
    """Find the jobs whose files were deleted, or overwritten while the study was another.

    A deleted file is made again only if an unfinished job needs it.
    """
    stale: list[AnyJob] = []
    overwritten: dict[str, bool] = {}

    def visit(job: AnyJob) -> bool:
        if job.record not in overwritten:
            needs = [*map(visit, job.needs())]
            for start in job.starts():
                visit(start)
            overwritten[job.record] = any(needs) or begun_with_another_key(plan.root, job)
            if job.is_finished and (
                overwritten[job.record] or not (job.outcome().failed or job.holds())
            ):
                stale.append(job)
        return overwritten[job.record]

    for job in plan.wanted(_possible_levels(plan), with_later=True):
        visit(job)
    return stale


def _possible_levels(plan: Plan) -> Levels:
    """A tolerance may ask for any level that has been meshed before."""
    levels = plan.first_levels()
    if plan.study.keys.mesh.tolerance_percent:
        for (name, _), numbers in levels.items():
            while (plan.root / STATE / "mesh" / name / f"level{numbers[-1] + 1}").exists():
                numbers.append(numbers[-1] + 1)
    return levels


def begun_with_another_key(root: Path, job: AnyJob) -> bool:
    """Tell whether another version of the job has since written to its folder."""
    folder, name = os.path.split(f"{root}/{job.log}")
    try:
        names = os.listdir(folder)  # noqa: PTH208
    except FileNotFoundError:
        return False
    return name not in names and any(len(n) == len(name) and n.endswith(".log") for n in names)
