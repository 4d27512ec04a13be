"""The stage mesh_study: order, extrapolation and grid convergence index of every result."""

from dataclasses import dataclass

from ..jobs.job import AnyJob, Job, RunOptions
from ..jobs.record import Record
from .extract import level_rows, listed_levels
from .tables import Tables


@dataclass(eq=False)
class MeshStudy(Job[Record]):
    stage, outputs = "mesh_study", ("tables/mesh_study.csv",)

    def needs(self) -> list[AnyJob]:
        return [self.plan.job(Tables)]

    def run(self, options: RunOptions) -> Record:
        from ...postproc.accuracy.mesh_study import mesh_study_table, mixed_releases
        from ...postproc.results.table_files import add_warnings, frame, write_table

        rows = level_rows(self.plan, listed_levels(self.plan))
        write_table(self.plan.root, "mesh_study", mesh_study_table(frame("cases", rows)))
        if mixed := mixed_releases(row["openfoam"] for row in rows):
            add_warnings(self.plan.root, [("", f"These results were {mixed}.")])
        return Record()
