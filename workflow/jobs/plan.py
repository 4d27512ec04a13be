"""The jobs of a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ...physics.digests import digest
from ..study.load import Study
from ..study.model import HIGHEST_LEVEL
from ..study.sweep import Values
from .digests import SourceDigests
from .job import STATE, AnyJob, Levels
from .record import Record

_Job = TypeVar("_Job", bound=AnyJob)


@dataclass(kw_only=True)
class Refinement(Record):
    """The structures and speeds that need one more level, and why others cannot have it."""

    points: list[tuple[str, float]]
    warnings: list[tuple[str, str]]


@dataclass(kw_only=True)
class Round(Record):
    """What a round of the optimisation hands on: the next round's tries, or else the winners."""

    proposed: list[tuple[str, Values]]
    winners: dict[str, Values]


class Plan:
    """A study, its result folder, and the stages that it passes through, in their order."""

    def __init__(
        self, study: Study, root: Path, stages: Mapping[str, type[AnyJob]], has_report: bool = True
    ) -> None:
        self.study, self.root, self.stages, self.has_report = study, root, stages, has_report
        self.sources = SourceDigests(root / STATE / "digests.json")
        self.cells = cache(
            lambda name, level: self.study.of(name).structures[name].estimate_cells(level)
        )
        self._jobs: dict[tuple[Any, ...], Any] = {}
        # As it was given. Once the optimisation has ended, `study` holds its winners.
        self.given = study
        # The round of the optimisation that is next, or else the one that has ended it.
        self.round: AnyJob | None = None
        self._winners: dict[str, Values] = {}
        self._tries: dict[str, tuple[str, Values]] = {}
        self._trials: dict[str, Plan] = {}
        self.follow_search()

    def follow_search(self, wait: Callable[[AnyJob], None] | None = None) -> None:
        """Catch up with the finished rounds. `wait` is called with each before it is looked for."""
        winners: dict[str, Values] = {}
        for number in count() if self.given.searches else ():
            job = self.round = self.job(self.stages["optimise"], number)
            if wait:
                wait(job)
            if not job.is_finished:
                break
            found = Round.read(self.root / job.record)
            self._tries |= {self.given.try_name(*each): each for each in found.proposed}
            if winners := found.winners:
                break
        if winners != self._winners:
            self.study = self.given.with_winners(winners) if winners else self.given
            self._winners, self._jobs = winners, {}
            self.cells.cache_clear()

    @property
    def is_searching(self) -> bool:
        return bool(self.study.searches)

    def trial(self, structure: str, values: Values) -> "Plan":
        """Return the plan of one try. Raises InputError if it is impossible."""
        if (name := self.given.try_name(structure, values)) not in self._trials:
            self._tries[name] = structure, values
            self._trials[name] = Plan(self.given.trial(structure, values), self.root, self.stages)
        return self._trials[name]

    def job(self, stage: type[_Job], *place: Any) -> _Job:
        """Return the job of a stage. It is made once, unless a checkpoint may still change it."""
        if stage.follows_checkpoints or stage.is_checkpoint or (stage, *place) not in self._jobs:
            self._jobs[stage, *place] = stage(self, *place)
        job: _Job = self._jobs[stage, *place]
        return job

    def find(self, stage: str, wildcards: Mapping[str, str]) -> AnyJob:
        """Return the job that a rule's wildcards stand for."""
        name = wildcards.get("structure", "")
        if tried := self._tries.get("@".join(name.split("@")[:2])):
            return self.trial(*tried).find(stage, wildcards)
        walls = self.study.of(name).walls
        readers: dict[str, Any] = {"level": int, "round": int, "speed": float, "wall": walls.get}
        kind = self.stages[stage]
        return self.job(kind, *(readers.get(n, str)(wildcards[n]) for n in kind.wildcards()))

    @property
    def last_job(self) -> AnyJob:
        return self.job(self.stages["report" if self.has_report else "reactor"])

    def wanted(self, levels: Levels, with_later: bool = False) -> list[AnyJob]:
        """List the jobs behind the tables; `with_later`, also those that follow checkpoints."""
        stages = (
            kind for kind in self.stages.values() if with_later or not kind.follows_checkpoints
        )
        return [job for kind in stages for job in kind.wanted(self, levels)]

    def first_levels(self) -> Levels:
        return {
            (name, velocity): list(self.study.keys.mesh.first_levels)
            for name in self.study.solved
            for velocity in self.study.of(name).velocities[name]
        }

    def levels(self, below: int = 1000, wait: Callable[[AnyJob], None] | None = None) -> Levels:
        """Return the first levels, and those that the tolerance has asked for so far.

        `wait` is called with each refinement job before its record is looked for.
        """
        levels, mesh = self.first_levels(), self.study.keys.mesh
        if mesh.tolerance_percent and levels:
            for level in range(mesh.first_levels[-1] + 1, min(below, HIGHEST_LEVEL + 1)):
                job = self.job(self.stages["refine"], level)
                if wait:
                    wait(job)
                points = Refinement.read(self.root / job.record).points if job.is_finished else []
                if not points:
                    break
                for point in points:
                    levels[point].append(level)
        return levels

    @property
    def revisions(self) -> dict[str, int]:
        return {name: kind.revision for name, kind in self.stages.items() if kind.revision}

    @cached_property
    def key(self) -> str:
        """A digest that changes whenever anything in the tables or the report might."""
        measurements = self.study.keys.measurements
        return digest(
            version("carriercfd"),
            self.revisions,
            self.study.resolved,
            list(self.study.structures),
            [job.key for job in self.wanted(self.first_levels())],
            self.sources.of([measurements] if measurements else []),
        )


def with_prerequisites(jobs: Iterable[AnyJob]) -> list[AnyJob]:
    """Return these jobs and all that lead up to them, each once."""
    found: dict[str, AnyJob] = {}
    waiting = list(jobs)
    while waiting:
        if (job := waiting.pop()).record not in found:
            found[job.record] = job
            waiting += job.prerequisites
    return list(found.values())
