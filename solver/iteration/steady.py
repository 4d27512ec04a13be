"""Iterating a steady case to convergence, in several runs of the solver.

The solver writes its fields and ends after each run. The runs always have the same lengths, so a
case that is interrupted and resumed ends with the same numbers. Convergence is judged from the
written fields, because function objects abort the OpenFOAM of Debian 13.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...physics.files import read_json, write_json
from ...physics.statuses import Status
from ..openfoam.case import (
    Parameters,
    copy_templates,
    remove_written,
    set_aside,
    time_folders,
    write_parameters,
)
from ..openfoam.fields import read_cells, require_whole
from ..openfoam.installation import find_openfoam
from ..openfoam.parallel import discard_decomposition, run_solver
from ..openfoam.programs import Diverged, FoamError, OutOfMemory
from . import convergence
from .extrapolation import extrapolate

# Integrals over a patch, named like "inlet.p": of one time folder, and of one after the other.
Monitors = dict[str, float]
Series = dict[str, np.ndarray]

# Oscillation is only believed once the start has had time to die away.
_PATIENCE = 300
# Integral quantities can stand still while parts of a field move in opposite ways. So the
# field may drift by no more than this many times the tolerance.
_FIELD_DRIFT = 50
# The most of a coupling's correction that is assumed to recur in the next one.
_SLOWEST_COUPLING = 0.9
# On a very coarse mesh, a small correction may recur for ever, and the solver undo it each time.
# If the results move by under this share of it, it may be so many times the tolerance.
_STANDSTILL, _RECURRING_TOLERANCES = 0.01, 5


@dataclass(frozen=True)
class Problem:
    """An OpenFOAM case to solve: its files, its settings, and what shows that it has converged."""

    solver: str
    templates: tuple[str, ...]
    parameters: Parameters
    # Settings for each try, from the fastest to the safest.
    fallback_settings: tuple[Parameters, ...]
    # Links the mesh and fills the folder 0, after the templates are copied.
    write_start: Callable[[Path], None]
    monitors: Callable[[Path], Monitors]
    # From the monitors to the quantities that must settle.
    quantities: Callable[[Series], Series]
    # How far the last monitor values are from a balance that must hold, as a fraction.
    imbalance: Callable[[Monitors], float]
    # Field files: the ones that are solved for, and the main ones among them.
    state: tuple[str, ...]
    main: tuple[str, ...]
    # Both change the time folder that the solver starts from again. The first is a part of the
    # iteration, after every step, and moves the fields by about `imbalance`, most of the way to
    # the answer. The second follows the extrapolation between two runs.
    couple: Callable[[Path], None] | None = None
    correct: Callable[[Path], None] | None = None
    # Iterations from one written snapshot to the next, and the snapshots of a run.
    step: int = 5
    snapshots: int = 6
    # Starting the solver costs as much as many iterations, so the first run may be a longer one.
    first_runs: int = 1
    # Whether the first run is too early to be believed.
    needs_extrapolation: bool = False
    # Whether the pace at which its fields settle may be trusted to go on. A wake's may not.
    settles_evenly: bool = False
    tolerance: float = convergence.TOLERANCE
    iteration_limit: int = 1500
    # When the first settings give way to the second, whether or not anything oscillates.
    first_attempt_limit: int | None = None
    # A linear problem has a steady answer: if it oscillates, only the iteration is at fault.
    may_be_unsteady: bool = True

    @property
    def iterations_per_run(self) -> int:
        return self.step * self.snapshots


@dataclass(frozen=True)
class SolveReport:
    """How a solve ended. `iteration` names the time folder that holds the solution."""

    status: Status
    iteration: int = 0
    cpu_s: float = 0.0
    iteration_error: float | None = None
    note: str = ""
    openfoam: str = ""
    last: dict[str, float] = field(default_factory=dict)
    history: dict[str, list[float]] = field(default_factory=dict)
    # Iterations from one value of the history to the next.
    history_step: int = 1


@dataclass
class _Progress:
    """What a resumed run needs. `iteration` names the last time folder known to be whole."""

    key: str
    attempt: int = 0
    iteration: int = 0
    attempt_start: int = 0
    planned: int = 0
    cpu_s: float = 0.0
    monitors: dict[str, list[float]] = field(default_factory=dict)
    outcome: dict[str, Any] | None = None

    def owns(self, folder: Path) -> bool:
        """Whether a time folder is one of ours."""
        time = int(folder.name) if folder.name.isdigit() else -1
        return time == 0 or self.iteration <= time <= self.planned

    @property
    def series(self) -> Series:
        return {name: np.array(values) for name, values in self.monitors.items()}


def iterate_to_convergence(
    case: Path, problem: Problem, key: str, ranks: int = 1, anew: bool = False
) -> SolveReport:
    """Solve a steady case, resuming earlier work with the same `key`. Raises FoamError.

    A finished case is solved again only with `anew`.
    """
    discard_decomposition(case)
    try:
        if progress := _resume(case, problem, key, anew):
            resumed_at = progress.iteration
            try:
                return _finish(case, problem, progress, ranks)
            except FoamError as error:
                # Files that a crash left damaged would fail again on every run.
                if isinstance(error, OutOfMemory) or _stored(case).iteration != resumed_at:
                    raise
                discard_decomposition(case)
        return _finish(case, problem, _start(case, problem, _Progress(key)), ranks)
    finally:
        discard_decomposition(case)


def _finish(case: Path, problem: Problem, progress: _Progress, ranks: int) -> SolveReport:
    while not progress.outcome:
        try:
            _advance(case, problem, progress, ranks)
        except Diverged as error:
            cpu_s = progress.cpu_s + error.cpu_s
            if progress.attempt + 1 == len(problem.fallback_settings):
                cause = f"{error}, also with the safest settings; the flow may not be laminar"
                raise FoamError(cause, error.log, cpu_s) from error
            progress = _start(case, problem, _Progress(progress.key, progress.attempt + 1))
            progress.cpu_s = cpu_s
    # Leave the case ready to go on by hand. ParaView cannot read the templates in the folder 0.
    _set_run(case, problem, progress.attempt, progress.iteration, problem.iterations_per_run)
    remove_written(case / "0")
    return SolveReport(**progress.outcome)


def clear_case(case: Path) -> None:
    """Remove the fields that were solved here. Time folders from a run by hand stay."""
    progress = _stored(case)
    # Nothing may be resumed from half-removed fields.
    if progress.key:
        write_json(case / "progress.json", asdict(replace(progress, key="")))
    discard_decomposition(case)
    for folder in filter(progress.owns, time_folders(case)):
        remove_written(folder)
    (case / "progress.json").unlink(missing_ok=True)


def _stored(case: Path) -> _Progress:
    path = case / "progress.json"
    return _Progress(**read_json(path)) if path.exists() else _Progress("")


def _resume(case: Path, problem: Problem, key: str, anew: bool) -> _Progress | None:
    progress = _stored(case)
    usable = not anew if progress.outcome else 0 < progress.iteration < progress.planned
    if progress.key != key or not usable:
        return None
    try:
        require_whole(case / str(progress.iteration), problem.state)
    except OSError:
        return None
    for folder in time_folders(case):
        if not progress.outcome and not progress.owns(folder):
            set_aside(folder)
    # Dictionaries may have been edited by hand meanwhile, and a copy may have lost its links.
    copy_templates(case, "common", *problem.templates)
    problem.write_start(case)
    return progress


def _start(case: Path, problem: Problem, progress: _Progress) -> _Progress:
    clear_case(case)
    for folder in time_folders(case):
        set_aside(folder)
    if progress.attempt == 0:
        (case / f"log.{problem.solver}").unlink(missing_ok=True)
    copy_templates(case, "common", *problem.templates)
    problem.write_start(case)
    progress.planned = problem.first_runs * problem.iterations_per_run
    write_json(case / "progress.json", asdict(progress))
    return progress


def _set_run(case: Path, problem: Problem, attempt: int, first: int, length: int) -> None:
    span = {
        "firstIteration": first,
        "lastIteration": first + length,
        "writeEvery": problem.step,
    }
    write_parameters(case, {**problem.parameters, **problem.fallback_settings[attempt], **span})


def _advance(case: Path, problem: Problem, progress: _Progress, ranks: int) -> None:
    """Make one run, and store the outcome if that ends the case."""
    first, length = progress.iteration, progress.planned - progress.iteration
    times = [case / str(first + n) for n in range(problem.step, length + 1, problem.step)]
    each_run = problem.step if problem.couple else length
    for begin in range(first, progress.planned, each_run):
        if problem.couple and begin > first:
            problem.couple(case / str(begin))
        _set_run(case, problem, progress.attempt, begin, each_run)
        progress.cpu_s += run_solver(problem.solver, case, ranks, begin).cpu_s
        for written in range(begin + problem.step, begin + each_run + 1, problem.step):
            _read_monitors(case / str(written), problem, progress)
        if problem.couple and _judge_coupling(problem, progress)[1]:
            progress.planned = begin + each_run
            break
    progress.iteration = progress.planned

    times = times if first else times[-problem.snapshots :]
    outcome = _judge(problem, progress, times)
    if outcome is None:
        if problem.couple:
            problem.couple(times[-1])
        extrapolate(times, problem.main, problem.state)
        if problem.correct:
            problem.correct(times[-1])
        progress.planned += problem.iterations_per_run * (
            1 if progress.iteration < 8 * problem.iterations_per_run else 2
        )
    else:
        progress.outcome = asdict(outcome)
    write_json(case / "progress.json", asdict(progress))
    for folder in time_folders(case):
        if folder.name.isdigit() and 0 < int(folder.name) < progress.iteration:
            remove_written(folder)


def _read_monitors(time: Path, problem: Problem, progress: _Progress) -> None:
    require_whole(time, problem.state)
    for name, value in problem.monitors(time).items():
        if not abs(value) < 1e30:
            raise Diverged(
                "the solution grew without bound", time.with_name(f"log.{problem.solver}")
            )
        progress.monitors.setdefault(name, []).append(value)


def _judge(problem: Problem, progress: _Progress, times: list[Path]) -> SolveReport | None:
    step, iteration = problem.step, progress.iteration
    quantities = problem.quantities(progress.series)
    last = {name: values[-1] for name, values in progress.monitors.items()}
    window = len(times) // 2 + 1
    imbalance = problem.imbalance(last)
    if problem.couple:
        error, settled = _judge_coupling(problem, progress)
    else:
        changes = _field_changes(times[-window if problem.settles_evenly else -2 :], problem.main)
        ahead: float = convergence.horizon(iteration)
        if problem.settles_evenly:
            ahead = convergence.measured_horizon(changes, step, iteration)
        error = max(convergence.worst_error(quantities, window, step, ahead), imbalance)
        drift = changes[-1] / step * ahead
        settled = error <= problem.tolerance and drift <= _FIELD_DRIFT * problem.tolerance
        settled &= imbalance <= convergence.TOLERANCE
    outcome = SolveReport(
        "converged",
        iteration,
        progress.cpu_s,
        error,
        "solved with safer settings" if progress.attempt else "",
        find_openfoam().version,
        last,
        {name: values.tolist() for name, values in quantities.items()},
        step,
    )
    early = (
        problem.needs_extrapolation and iteration == problem.first_runs * problem.iterations_per_run
    )
    if settled and not early:
        return outcome

    tried = iteration - progress.attempt_start
    histories = [values[-tried // step :] for values in quantities.values()]
    swings = tried >= _PATIENCE and any(
        convergence.oscillates(history, problem.snapshots) for history in histories
    )
    if _wants_calmer_settings(problem, progress, quantities, imbalance, swings):
        progress.attempt, progress.attempt_start = progress.attempt + 1, iteration
        return None
    if swings:
        swing = max(np.ptp(h[len(h) // 2 :]) / abs(h[-1]) for h in histories)
        note = f"keeps oscillating, by {100 * swing:.2g} %"
        if not problem.may_be_unsteady:
            return replace(outcome, status="not_converged", note=f"the iteration {note}")
        note += "; the flow is probably unsteady"
        return replace(outcome, status="unsteady", note=note)
    if iteration >= problem.iteration_limit:
        note = f"still moving after {iteration} iterations, perhaps by {100 * error:.2g} %"
        return replace(outcome, status="not_converged", note=note)
    return None


def _judge_coupling(problem: Problem, progress: _Progress) -> tuple[float, bool]:
    """Return the error, and whether it is small enough.

    It is the last step's change, or all the corrections to come if they shrink as the last one did.
    """
    series = progress.series
    if min(map(len, series.values())) < 2:
        return np.inf, False
    before, last = (problem.imbalance({n: s[i] for n, s in series.items()}) for i in (-2, -1))
    quantities = problem.quantities(series).values()
    changes = np.max([np.abs(np.diff(q[-4:]) / q[-1]) for q in quantities], axis=0)
    if len(changes) == 3 and changes.max() < _STANDSTILL * last:
        return last, last <= _RECURRING_TOLERANCES * problem.tolerance
    error = float(max(changes[-1], last / (1 - min(last / (before or 1), _SLOWEST_COUPLING))))
    return error, error <= problem.tolerance


def _wants_calmer_settings(
    problem: Problem, progress: _Progress, quantities: Series, imbalance: float, swings: bool
) -> bool:
    if progress.attempt:
        # A flow that swings under calm settings too is unsteady.
        spare = progress.attempt + 1 < len(problem.fallback_settings)
        return swings and spare and not problem.may_be_unsteady
    # A sliver of a cell can ring under bold settings for ever, while the results stand still.
    spread = max(np.ptp(q[-2 * problem.snapshots :]) / abs(q[-1]) for q in quantities.values())
    rings = progress.iteration >= _PATIENCE / 2 and max(spread, imbalance) <= problem.tolerance / 4
    return swings or rings or progress.iteration >= (problem.first_attempt_limit or np.inf)


def _field_changes(times: list[Path], names: tuple[str, ...]) -> list[float]:
    """Each step's root mean square, over the spread of the values in the fields."""
    fields = (np.concatenate([read_cells(time / name).ravel() for name in names]) for time in times)
    return [
        float(np.sqrt(np.mean((after - before) ** 2)) / after.std())
        if before.shape == after.shape and after.std()
        else 0.0
        for before, after in pairwise(fields)
    ]
