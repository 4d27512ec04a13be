"""The stage report: one page that holds it all."""

from dataclasses import dataclass
from pathlib import Path

from ...physics.files import read_json, write_json
from ..jobs.job import STATE, AnyJob, Job, Row, RunOptions
from ..jobs.record import Record
from ..store.result_folder import summary_files
from .figures import Figures
from .pictures import Pictures


@dataclass(kw_only=True)
class ReportRecord(Record):
    # The report, tables and figures, so that a run can tell when one has been deleted.
    files: list[str]


@dataclass(eq=False)
class Report(Job[ReportRecord]):
    stage, record_type, outputs = "report", ReportRecord, ("report.html",)
    follows_checkpoints = tolerates_failure = True

    def needs(self) -> list[AnyJob]:
        return [self.plan.job(Figures), *Pictures.wanted(self.plan, {})]

    def run(self, options: RunOptions) -> ReportRecord:
        from ...postproc.report.page import write_report
        from ...postproc.results.table_files import add_warnings

        root = self.plan.root
        records = {job.structure: job.read() for job in Pictures.wanted(self.plan, {})}
        _list_pictures(root, [entry for record in records.values() for entry in record.pictures])
        undrawn = (name for name, record in records.items() if record.failed)
        add_warnings(
            root, [(n, f"no flow pictures: {records[n].note} ({records[n].log})") for n in undrawn]
        )
        write_report(root)
        return ReportRecord(files=summary_files(root))

    def files(self) -> list[Path]:
        return [self.plan.root / name for name in self.read().files]


def _list_pictures(root: Path, entries: list[Row]) -> None:
    """Write the index, and remove the pictures of cases that have left the study."""
    index = root / "figures" / "pictures.json"
    current = {entry["file"] for entry in entries}
    for entry in read_json(index)["pictures"] if index.exists() else []:
        if entry["file"] not in current:
            (root / entry["file"]).unlink(missing_ok=True)
            # Should the structure come back, its pictures must be drawn again.
            if entry["structure"] not in {kept["structure"] for kept in entries}:
                for record in (root / STATE / Pictures.stage / entry["structure"]).glob("*.json"):
                    record.unlink()
    write_json(index, {"format": 1, "pictures": entries})
