"""The stage refine: which points need another mesh level to meet the tolerance."""

from dataclasses import dataclass

from ...geometry.structure import MOST_CELLS
from ...physics.errors import InputError
from ..jobs.job import AnyJob, Job, Rows, RunOptions, warning
from ..jobs.plan import Plan, Refinement
from ..study.model import HIGHEST_LEVEL
from .extract import Extract, level_rows

_JUDGED = ("dp_Pa", "Nu", "Sh")


@dataclass(eq=False)
class Refine(Job[Refinement]):
    level: int

    stage, record_type = "refine", Refinement
    is_checkpoint = follows_checkpoints = tolerates_failure = True

    def needs(self) -> list[AnyJob]:
        return [*Extract.wanted(self.plan, self.plan.levels(below=self.level))]

    def run(self, options: RunOptions) -> Refinement:
        found, tolerance = (
            Refinement(points=[], warnings=[]),
            self.plan.study.keys.mesh.tolerance_percent,
        )
        for (name, speed), levels in self.plan.levels(below=self.level).items():
            if levels[-1] != self.level - 1:
                continue
            wanting, obstacle = self._wanting(name, speed, levels)
            if obstacle := obstacle or (self._too_large(name) if wanting else ""):
                message = (
                    f"at {speed:g} m/s the tolerance of {tolerance:g} % is not met: {obstacle}"
                )
                found.warnings.append((name, message))
            elif wanting:
                found.points.append((name, speed))
        return found

    def _wanting(self, name: str, speed: float, levels: list[int]) -> tuple[bool, str]:
        """Tell whether Δp, Nu or Sh misses the tolerance, and why refining would not help."""
        from ...postproc.accuracy.mesh_study import mesh_study_table
        from ...postproc.results.table_files import frame

        rows = level_rows(self.plan, {(name, speed): levels})
        if any(row["status"] != "converged" for row in rows if row["level"] == levels[-1]):
            return True, f"level {levels[-1]} did not converge"
        errors = mesh_study_table(frame("cases", rows))
        bars = errors.loc[errors["quantity"].isin(_JUDGED), "gci_percent"]
        return bars.empty or not (bars <= self.plan.study.keys.mesh.tolerance_percent).all(), ""

    def _too_large(self, name: str) -> str:
        limit = self.plan.study.keys.mesh.max_cells
        try:
            cells = self.plan.cells(name, self.level)
        except InputError as error:
            return str(error)
        why = (
            f"mesh.max_cells is {limit:,}" if limit < MOST_CELLS else f"{MOST_CELLS:,} is the most"
        )
        fits = cells <= min(limit, MOST_CELLS)
        return "" if fits else f"level {self.level} would have {cells:,} cells, and {why}"

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        for level in range(plan.study.keys.mesh.first_levels[-1] + 1, HIGHEST_LEVEL + 1):
            if (job := plan.job(cls, level)).is_finished:
                yield from (warning(*found) for found in job.read().warnings)
