"""The stage tables: it gathers the rows that the records of the other stages hold."""

from dataclasses import dataclass, field

from ...postproc.results.tables import TABLES
from ..jobs.job import AnyJob, Job, Row, RunOptions
from ..jobs.record import Record
from ..store.manifest import write_manifest
from .extract import Extract


@dataclass(kw_only=True)
class TablesRecord(Record):
    # Mistakes in the study that only a job could find.
    mistakes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Tables(Job[TablesRecord]):
    stage, record_type, outputs = "tables", TablesRecord, ("tables/cases.csv",)
    follows_checkpoints = tolerates_failure = True

    def needs(self) -> list[AnyJob]:
        return self.plan.wanted(self.plan.levels())

    def run(self, options: RunOptions) -> TablesRecord:
        from ...postproc.results.table_files import write_table

        plan = self.plan
        rows: dict[str, list[Row]] = {name: [] for name in TABLES}
        for stage in plan.stages.values():
            for name, row in stage.rows(plan):
                rows[name].append(row)
        # The later stages fill those that are left empty here.
        for name, found in rows.items():
            write_table(plan.root, name, found)
        releases = {job.read().openfoam for job in self.needs() if isinstance(job, Extract)}
        write_manifest(plan, openfoam=", ".join(sorted(releases - {""})))
        # A level that the user has not listed may be too coarse to mesh.
        listed = {level for numbers in plan.levels().values() for level in numbers}
        mistakes = [
            f"{job.structure_name.partition('@')[0]}: {record.note}"
            for job in self.needs()
            if getattr(job, "level", min(listed)) in listed and (record := job.outcome()).bad_input
        ]
        return TablesRecord(mistakes=list(dict.fromkeys(mistakes)))
