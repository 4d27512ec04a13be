"""Which stored work a run does again, and why."""

import re
from collections import Counter
from typing import Any

from ..jobs.job import AnyJob
from ..jobs.plan import Plan
from .manifest import origins, read_manifest
from .staleness import begun_with_another_key, failed_records, needed_jobs

# The keys of a study, beside a structure's own, that move the results of a solve.
_CONDITIONS = ("fluid", "solid", "inlet_temperature_K", "heat_flux_W_m2", "reaction")
_MOST_NAMES = 5


def redone_work(plan: Plan, outdated: set[str]) -> list[str]:
    """Say what a run will redo, a line for each reason. Call it before `prepare`."""
    before, now = read_manifest(plan.root), origins(plan)
    failed = failed_records(plan.root)
    work: dict[str, list[AnyJob]] = {}
    for job, unfinished in needed_jobs(plan, outdated):
        if not unfinished or not job.nouns:
            continue
        if begun_with_another_key(plan.root, job):
            reason = _change(
                job.structure_name.partition("@")[0], before, now, job.study is not plan.study
            )
        elif job.record in failed or any(start.record in failed for start in job.starts()):
            reason = "the last try failed"
        elif job.record in outdated or _was_pruned(plan, job):
            reason = "files that are needed were pruned, deleted or overwritten"
        else:
            continue
        work.setdefault(reason, []).append(job)
    return [f"Redoing {_described(jobs)}: {reason}." for reason, jobs in work.items()]


def _change(name: str, before: dict[str, Any], now: dict[str, Any], of_reactor: bool) -> str:
    earlier = before.get("study", {})
    if name not in earlier.get("structures", {}):
        return "another version of the study has stored them"
    old, new = (
        {key: study.get(key) for key in (["reactor"] if of_reactor else _CONDITIONS)}
        | study["structures"][name]
        for study in (earlier, now["study"])
    )
    # A key that one side lacks may be new to this release, and so no change of the user's.
    same_method = before.get("method") == now["method"]
    keys = (
        {*old, *new}
        if same_method
        else {key for key in old if None not in (old[key], new.get(key))}
    )
    changed = sorted(
        key for key in keys - {"velocities_m_s", "path"} if old.get(key) != new.get(key)
    )
    if before.get("sources", now["sources"]).get(name) != now["sources"].get(name):
        changed.append("the content of its file")
    reasons = [f"{', '.join(changed)} changed"] if changed else []
    if not same_method:
        reasons.append("this carriercfd meshes or solves otherwise than the one that stored them")
    return ", and ".join(reasons) or "another version of the study has stored them"


def _was_pruned(plan: Plan, job: AnyJob) -> bool:
    """Its log has reached its end, and its record is gone."""
    log = plan.root / job.log
    return log.exists() and bool(re.search(rb" after [\d.]+ s\n", log.read_bytes()))


def _described(jobs: list[AnyJob]) -> str:
    counts = Counter(job.nouns for job in jobs)
    in_order = (stage.nouns for stage in jobs[0].plan.stages.values())
    kinds = [f"{n} {nouns[n > 1]}" for nouns in in_order if nouns and (n := counts[nouns])]
    names = sorted({job.structure_name for job in jobs})
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{', '.join(kinds)} of {', '.join(names[:_MOST_NAMES])}{more}"
