"""The stage figures: plots of the tables."""

from dataclasses import dataclass

from ..jobs.job import AnyJob, Job, RunOptions
from ..jobs.record import Record
from .reactor import Reactor


@dataclass(eq=False)
class Figures(Job[Record]):
    stage = "figures"

    def needs(self) -> list[AnyJob]:
        return [self.plan.job(Reactor)]

    def run(self, options: RunOptions) -> Record:
        from ...postproc.figures.plots import draw_plots

        draw_plots(self.plan.root)
        return Record()
