"""The jobs of a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from ...physics.digests import digest
from ..study.load import Study
from ..study.model import HIGHEST_LEVEL
from .digests import SourceDigests
from .job import STATE, AnyJob, Levels
from .record import Record

_Job = TypeVar("_Job", bound=AnyJob)


@dataclass(kw_only=True)
class Refinement(Record):
    """The structures and speeds that need one more level, and why others cannot have it."""

    points: list[tuple[str, float]]
    warnings: list[tuple[str, str]]


class Plan:
    """A study, its result folder, and the stages that it passes through, in their order."""

    def __init__(self, study: Study, root: Path, stages: Mapping[str, type[AnyJob]]) -> None:
        self.study, self.root, self.stages = study, root, stages
        self.sources = SourceDigests(root / STATE / "digests.json")
        self.cells = cache(
            lambda name, level: study.of(name).structures[name].estimate_cells(level)
        )
        self._jobs: dict[tuple[Any, ...], Any] = {}

    def job(self, stage: type[_Job], *place: Any) -> _Job:
        """Return the job of a stage. It is made once, unless refinement may still change it."""
        if stage.follows_refinement or (stage, *place) not in self._jobs:
            self._jobs[stage, *place] = stage(self, *place)
        job: _Job = self._jobs[stage, *place]
        return job

    def find(self, stage: str, wildcards: Mapping[str, str]) -> AnyJob:
        """Return the job that a rule's wildcards stand for."""
        walls = self.study.of(wildcards.get("structure", "")).walls
        readers: dict[str, Any] = {"level": int, "speed": float, "wall": walls.get}
        kind = self.stages[stage]
        return self.job(kind, *(readers.get(n, str)(wildcards[n]) for n in kind.wildcards()))

    @property
    def last_job(self) -> AnyJob:
        return self.job(list(self.stages.values())[-1])

    def wanted(self, levels: Levels, with_later: bool = False) -> list[AnyJob]:
        """List the jobs behind the tables; `with_later`, also those that follow refinement."""
        stages = (
            kind for kind in self.stages.values() if with_later or not kind.follows_refinement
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
