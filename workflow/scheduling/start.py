"""The start of a run, however it is started: checks first, then the result folder."""

import sys
from pathlib import Path
from typing import IO

from ...physics.errors import InputError
from ...solver.openfoam.parallel import can_start_ranks
from ..jobs.plan import Plan
from ..store import result_folder
from ..store.redoing import redone_work
from ..study.load import Study
from ..study.preflight import is_transient, preflight, try_solver
from ..terminal import warn
from . import slurm


def take_folder(plan: Plan, on_cluster: bool) -> tuple[IO[str], list[str]]:
    """Check the study and make its folder ready. Returns the lock, and the warnings.

    A run without a report is silent.
    """
    warnings = preflight(plan.study, solving=not on_cluster)
    if on_cluster:
        _try_solver_of_cluster(plan.study)
    elif plan.study.solved:
        can_start_ranks()  # Refuses a launcher that does not exist.
    if plan.has_report:
        warn(warnings)
    lock = lock_folder(plan.root)
    try:
        outdated = result_folder.outdated_records(plan)
        if plan.has_report:
            announce(plan, outdated)
        result_folder.prepare(plan, outdated)
    except BaseException:
        lock.close()
        raise
    return lock, warnings


def lock_folder(root: Path) -> IO[str]:
    """Lock a result folder, and cancel the Slurm jobs that a killed run has left in it."""
    lock = result_folder.lock(root)
    if not slurm.cancel_jobs(root):
        lock.close()
        raise InputError(f"{root} may be in use by Slurm jobs of an earlier run; see squeue.")
    return lock


def announce(plan: Plan, outdated: set[str]) -> None:
    """Tell the user which stored work will be redone."""
    for line in redone_work(plan, outdated):
        print(line, file=sys.stderr)


def _try_solver_of_cluster(study: Study) -> None:
    try:
        try_solver(study)
    except InputError as error:
        # The nodes may well have another OpenFOAM than the login node.
        print(f"Here: {error}\nWaiting for a node, to try OpenFOAM there.", file=sys.stderr)
        slurm.try_solver_on_node(is_transient(study))
