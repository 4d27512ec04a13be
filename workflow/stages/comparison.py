"""The stage comparison: the tables that are worked out from other tables."""

import pkgutil
from dataclasses import dataclass

from ... import postproc
from ...postproc.results.tables import TABLES
from ..jobs.job import AnyJob, Job, RunOptions
from ..jobs.record import Record
from .mesh_study import MeshStudy


@dataclass(eq=False)
class Comparison(Job[Record]):
    stage, outputs = "comparison", ("tables/comparison.csv",)

    def needs(self) -> list[AnyJob]:
        return [self.plan.job(MeshStudy)]

    def run(self, options: RunOptions) -> Record:
        import pandas as pd

        from ...postproc.comparison import compare, compare_surfaces
        from ...postproc.measurements.reader import read_sheet
        from ...postproc.results.folder import load_results
        from ...postproc.results.table_files import add_warnings, write_table

        study, root = self.plan.study, self.plan.root
        results = load_results(root)
        solved = results.measured_cases, results.morphologies, study.fluid
        measured, notes, messages = None, [], []
        if study.keys.measurements:
            measured, account = read_sheet(study.keys.measurements, study.structures)
            notes, messages = account.lines(), list(account.warnings)
        found = compare(*solved, measured)
        scores = [table for table in (found.summary, compare_surfaces(solved[1])) if len(table)]
        written = {
            "comparison": pd.concat(scores or [found.summary]),
            "comparison_points": found.points,
            "measurement_notes": pd.DataFrame({"note": [*notes, *found.notes]}),
        }
        messages += found.warnings
        for name, table in TABLES.items():
            if table.made_by:
                written[name] = pkgutil.resolve_name(f"{postproc.__name__}.{table.made_by}")(
                    results
                )
        for name, rows in written.items():
            write_table(root, name, rows)
        add_warnings(root, [("", message) for message in messages])
        return Record()
