"""What the stages flow and heat share."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ...solver.iteration.mapping import Start
from ...solver.iteration.steady import Problem, clear_case, iterate_to_convergence
from ...solver.openfoam.case import remove_written, unlink_mesh
from ..jobs.job import AnyJob, Job, RunOptions
from ..jobs.record import Record
from ..study.transient import TransientKeys
from .convert import Convert
from .mesh import Mesh

# Level 0 is only a start and one end of an error bar, so it need not settle as far.
_LEVEL_0_TOLERANCE = 2e-3
# The case itself, and those that a transient one holds.
_SUB_CASES = ("", "whole", "sector", "steady/flow", "steady/flux", "steady/temperature")


@dataclass
class TimeMean:
    """One heating's part of a transient run, in the whole channel or in its sector."""

    # The time folders that are averaged.
    window: list[str]
    uncertainty: float
    outlet_K: float


@dataclass(kw_only=True)
class SolveRecord(Record):
    """A `SolveReport`, and what only a transient run can know."""

    iteration: int
    iteration_error: float | None
    openfoam: str
    last: dict[str, float] = field(default_factory=dict)
    history: dict[str, list[float]]
    history_step: int = 1
    # Columns of cases.csv that are means over time.
    row: dict[str, float] = field(default_factory=dict)
    # The heatings that a transient flow has carried along, each with its two means.
    heated: dict[str, "SolveRecord"] = field(default_factory=dict)
    whole: TimeMean | None = None
    sector: TimeMean | None = None


@dataclass(eq=False)
class Solve(Job[SolveRecord]):
    structure: str
    level: int
    speed: float

    record_type, parallel, bulky = SolveRecord, True, True

    @property
    def transient(self) -> TransientKeys | None:
        return self.study.transient(self.structure)

    @property
    def mesh(self) -> Mesh:
        return self.plan.job(Mesh, self.structure, self.level)

    def regions(self, *names: str) -> list[Convert]:
        return [self.plan.job(Convert, self.structure, self.level, name) for name in names]

    @property
    def coarser(self) -> Self | None:
        """Every level starts from the one below, listed or not, so no result hangs on the list."""
        if self.level == 0 or self.transient:
            return None
        rest = (getattr(self, name) for name in self.wildcards()[2:])
        return self.plan.job(type(self), self.structure, self.level - 1, *rest)

    def starts(self) -> list[AnyJob]:
        return [self.coarser, self.coarser.mesh] if self.coarser else []

    def solution(self) -> Path:
        """Return the time folder that holds the finished job's fields."""
        return self.folder / str(self.read().iteration)

    def files(self) -> list[Path]:
        return [self.solution()]

    def first_guess(self) -> Start | None:
        if self.coarser is None or self.coarser.outcome().failed:
            return None
        return Start(self.coarser.mesh.folder, self.coarser.solution())

    def solve(self, problem: Problem, options: RunOptions) -> SolveRecord:
        if self.level == 0:
            problem = replace(problem, tolerance=_LEVEL_0_TOLERANCE, needs_extrapolation=False)
        report = iterate_to_convergence(
            self.folder, problem, self.key, options.ranks, options.forced
        )
        log = self.folder.relative_to(self.plan.root) / f"log.{problem.solver}"
        return SolveRecord(**vars(report), log=str(log))

    @classmethod
    def prune(cls, root: Path, place: Path) -> None:
        from ...solver.problems.transient.fields import MEAN_TIME
        from ...solver.problems.transient.time_stepping import clear_runs

        for case in filter(Path.is_dir, (root / "cases" / place / name for name in _SUB_CASES)):
            if (case / "stretches.json").exists():
                clear_runs(case)
            elif (case / "sector").is_dir() or case.name == "sector":
                remove_written(case / str(MEAN_TIME))
            clear_case(case)
            for region in ("", "fluid", "solid"):
                unlink_mesh(case / "constant" / region / "polyMesh")
