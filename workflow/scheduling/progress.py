"""The progress of a run, read from the records that its jobs leave."""

import subprocess
import time

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from ..jobs.plan import Plan
from ..store.staleness import needed_jobs
from ..terminal import console
from .warm import Process

_SECONDS_BETWEEN_LINES = 10


def show_progress(plan: Plan, snakemake: Process) -> None:
    """Show bars on a terminal, or a line now and then in a log file, until Snakemake ends."""
    screen = console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn())
    bars = Progress(
        *columns,
        TimeElapsedColumn(),
        console=screen,
        transient=True,
        auto_refresh=False,
        disable=not screen.is_terminal,
    )
    tasks = {step: bars.add_task(step, visible=False) for step in _steps(plan)}
    pause = 1 if screen.is_terminal else _SECONDS_BETWEEN_LINES
    last_line = ""
    with bars:
        while snakemake.poll() is None:
            started = time.monotonic()
            counts = _counts(plan)
            for step, (done, total) in counts.items():
                bars.update(tasks[step], completed=done, total=total, visible=True)
            bars.refresh()
            line = ", ".join(f"{step} {done}/{total}" for step, (done, total) in counts.items())
            if plan.round and plan.is_searching:
                line = f"optimising, {plan.round.place[0]}: {line}"
            if line != last_line and not screen.is_terminal:
                screen.print(last_line := line)
            try:
                # Counting a large study takes a while, and must not compete with it.
                snakemake.wait(max(pause, 50 * (time.monotonic() - started)))
            except subprocess.TimeoutExpired:
                continue


def _counts(plan: Plan) -> dict[str, tuple[int, int]]:
    plan.follow_search()
    jobs, counts = needed_jobs(plan), {}
    for step in _steps(plan):
        if done := [not unfinished for job, unfinished in jobs if job.progress_bar == step]:
            counts[step] = (sum(done), len(done))
    return counts


def _steps(plan: Plan) -> list[str]:
    return list(dict.fromkeys(stage.progress_bar for stage in plan.stages.values()))
