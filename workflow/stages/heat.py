"""The stage heat: one heating or reaction on the frozen flow."""

from dataclasses import dataclass
from typing import Any

from ...physics.walls import WallCondition
from ...solver.problems.heat import heat_problem
from ...solver.problems.loads import HeatLoad
from ..jobs.cost import Cost
from ..jobs.digests import template_digest
from ..jobs.job import AnyJob, RunOptions
from . import transient
from .flow import Flow
from .solve import Solve, SolveRecord


@dataclass(eq=False)
class Heat(Solve):
    wall: WallCondition

    stage, revision = "heat", 2
    cost = Cost(1.8, 220)
    progress_bar, nouns = "heat", ("heat case", "heat cases")

    @property
    def flow(self) -> Flow:
        return self.plan.job(Flow, self.structure, self.level, self.speed)

    @property
    def load(self) -> HeatLoad:
        return self.study.load(self.speed, self.wall)

    def needs(self) -> list[AnyJob]:
        fluid, *others = self.regions(*self.wall.regions)
        return [self.mesh, fluid, self.flow, *others]

    def key_parts(self) -> tuple[Any, ...]:
        return *super().key_parts(), self.load.key, template_digest("common", self.wall.templates)

    def run(self, options: RunOptions) -> SolveRecord:
        if self.transient:
            return transient.average_heat(self, self.flow, self.load)
        mesh, frozen = self.mesh, self.flow.solution()
        problem = heat_problem(mesh.folder, mesh.read().info, frozen, self.load, self.first_guess())
        return self.solve(problem, options)
