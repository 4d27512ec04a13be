"""The stage flow: one flow field, which serves every heating and reaction."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...solver.problems.flow import flow_problem
from ..jobs.cost import Cost
from ..jobs.digests import template_digest
from ..jobs.job import AnyJob, RunOptions
from . import transient
from .solve import Solve, SolveRecord


@dataclass(eq=False)
class Flow(Solve):
    stage, revision = "flow", 2
    cost = Cost(2.1, 520)
    progress_bar, nouns = "flow", ("flow case", "flow cases")

    @property
    def folder(self) -> Path:
        return super().folder / "flow"

    def needs(self) -> list[AnyJob]:
        return [self.mesh, *self.regions("fluid")]

    def key_parts(self) -> tuple[Any, ...]:
        if self.transient:
            return *super().key_parts(), transient.inputs(self), self.transient.model_dump()
        fluid = self.study.fluid
        templates = template_digest("common", "flow"), template_digest("periodic")
        inputs = self.speed, fluid.density_kg_m3, fluid.viscosity_Pa_s
        return *super().key_parts(), inputs, templates

    def run(self, options: RunOptions) -> SolveRecord:
        if self.transient:
            return transient.follow_flow(self, options.forced)
        mesh, fluid = self.mesh, self.study.fluid
        problem = flow_problem(mesh.folder, mesh.read().info, self.speed, fluid, self.first_guess())
        return self.solve(problem, options)

    def priority(self) -> float:
        # Coarse levels first, and short steps last, so that no core idles behind one long chain.
        return 1 / (1 + self.level)

    def seconds(self, ranks: int = 1) -> float:
        if self.transient:
            return self.transient.longest_s(self.cells(), self.level)
        return super().seconds(ranks)

    @classmethod
    def prune(cls, root: Path, place: Path) -> None:
        super().prune(root, place / "flow")
