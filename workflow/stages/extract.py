"""The stage extract: from the fields of one case to numbers, and from those to its rows.

Its record holds all that the tables need, so the fields can be pruned.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import AliasChoices, Field

from ...physics.groups import fanning, reynolds
from ...physics.marks import ModelViolation, write_marks
from ...physics.statuses import Status, worst
from ...physics.walls import FLOW_ONLY, WallCondition
from ...postproc.results.tables import TABLES
from ..jobs.cost import Cost
from ..jobs.job import AnyJob, Job, Levels, Row, Rows, RunOptions, warning
from ..jobs.plan import Plan
from ..jobs.record import Record
from ..study.cautions import case_violations, second_flow
from .flow import Flow
from .heat import Heat
from .ranked_cases import ranked_rows

# A case whose balances are further off than this is not a result, however steady it is.
_BALANCE_LIMITS = {"mass_error": 1e-3, "energy_error": 5e-3, "species_error": 5e-3}
# As a fraction of the net flow.
_NOTABLE_BACKFLOW = 1e-4
# Points kept of each convergence history.
_HISTORY_POINTS = 60


@dataclass(kw_only=True)
class CaseRecord(Record):
    # Its columns of the wall condition's table, and the columns of further tables by their names.
    row: dict[str, float] = field(default_factory=dict)
    tables: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    iteration_error: float | None = None
    openfoam: str = ""
    # Of its mesh, whose own record may be pruned.
    cells: int | None = None
    mesh_cell_um: float | None = None
    staircase: bool = False
    periodic_along: Annotated[
        bool, Field(validation_alias=AliasChoices("periodic_along", "endless"))
    ] = False
    # It repeats in every direction, with no mirror plane.
    unconfined: bool = False
    warnings: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Extract(Job[CaseRecord]):
    structure: str
    level: int
    speed: float
    wall: WallCondition

    stage, revision, record_type = "extract", 3, CaseRecord
    cost = Cost(0.8, 10)
    nouns = "evaluation", "evaluations"

    @classmethod
    def wanted(cls, plan: Plan, levels: Levels) -> Iterator["Extract"]:
        """Also of the level below those listed: it is solved anyway, and serves the error bars."""
        for (name, speed), numbers in levels.items():
            for level in numbers if plan.study.transient(name) else (numbers[0] - 1, *numbers):
                for wall in plan.study.of(name).walls.values():
                    yield plan.job(cls, name, level, speed, wall)

    @property
    def solve(self) -> Flow | Heat:
        point = self.structure, self.level, self.speed
        if self.wall.is_flow_only:
            return self.plan.job(Flow, *point)
        return self.plan.job(Heat, *point, self.wall)

    @property
    def of_flow(self) -> "Extract":
        return self.plan.job(Extract, self.structure, self.level, self.speed, FLOW_ONLY)

    def needs(self) -> list[AnyJob]:
        mesh = self.solve.mesh
        return [mesh.geometry, mesh, *self.solve.regions(*self.wall.regions), self.solve]

    def run(self, options: RunOptions) -> CaseRecord:
        from ...postproc.fields.flow_results import flow_results
        from ...postproc.fields.heat_transfer import extract_heat

        job = self.solve
        solve, info, shape = job.read(), job.mesh.read().info, job.mesh.geometry.read().morphology
        if isinstance(job, Heat):
            found = extract_heat(job.solution(), solve.last, info, shape, job.load)
        else:
            found = flow_results(job.solution(), info, shape, self.speed, self.study.fluid)
        row, status, notes = found.row | solve.row, solve.status, [solve.note, found.note]
        for column, limit in _BALANCE_LIMITS.items():
            if column in row and not row[column] <= limit:
                balance = column.removesuffix("_error")
                notes.append(f"the {balance} balance is off by {100 * row[column]:.2g} %")
                status = worst(status, "not_converged")
        if row.get("outlet_backflow", 0) > _NOTABLE_BACKFLOW:
            notes.append("reversed flow reaches the outlet, which cuts the wake short")
        return CaseRecord(
            status=status,
            note="; ".join(filter(None, notes)),
            log=solve.log,
            cpu_s=solve.cpu_s,
            row=row,
            tables=found.tables | {"convergence": _thinned(solve.history, solve.history_step)},
            iteration_error=solve.iteration_error,
            openfoam=solve.openfoam,
            cells=info.cells,
            mesh_cell_um=info.cell_m and 1e6 * info.cell_m,
            staircase=info.staircase,
            periodic_along=info.periodic_along,
            unconfined=info.periodic_along and info.periodic_sides,
            warnings=info.warnings,
        )

    def status(self) -> Status:
        """Return the status of the case's row, which is no better than its flow's."""
        return worst(self.of_flow.outcome().status, self.outcome().status)

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        levels = listed_levels(plan)
        only_ranked = []
        for case in read_cases(plan, levels):
            job = case.job
            if not (case.is_listed or job.wall.is_flow_only):
                only_ranked.append(case)
            elif job.level in levels[job.structure, job.speed]:
                for message in case.own.warnings:
                    yield warning(job.structure, f"level {job.level}: {message}")
                yield from case.detail_rows()
                yield from case.main_rows() if case.is_listed else ()
        yield from ranked_rows(only_ranked)


@dataclass(frozen=True)
class Case:
    """A finished job with its own record and its flow's, which make up its rows together."""

    job: Extract
    own: CaseRecord
    flow: CaseRecord

    @property
    def is_listed(self) -> bool:
        """The flow has a row of its own only in a study with no heating."""
        return self.job.wall in self.job.study.listed_walls

    @property
    def keys(self) -> Row:
        job = self.job
        keys = {"structure": job.structure, "velocity_m_s": job.speed, "heating": job.wall.name}
        keys |= {"level": job.level, "status": worst(self.flow.status, self.own.status)}
        return keys | ({"rate_m_s": job.wall.rate_m_s} if job.wall.rate_m_s else {})

    def values(self) -> Row:
        """Return all that was solved for, before groups and marks are added."""
        own, flow = self.own, self.flow
        row = self.keys | flow.row | own.row
        if own is not flow and not flow.failed:
            row["heat_cpu_s"] = own.cpu_s
            row[f"{self.job.wall.number}_iteration_error"] = own.iteration_error
        if flow.mesh_cell_um:
            row["mesh_cell_um"] = flow.mesh_cell_um
        return row | {
            "cells": flow.cells,
            "flow_cpu_s": flow.cpu_s,
            "dp_iteration_error": flow.iteration_error,
            "note": "; ".join(dict.fromkeys(filter(None, (flow.note, own.note)))),
            "log": (own if flow.status == "converged" else flow).log,
            "folder": str(self.job.solve.folder.relative_to(self.job.plan.root)),
        }

    def level_row(self) -> Row:
        """Return the values, with all else that the estimate of their mesh error needs."""
        return self.values() | {
            "staircase": self.flow.staircase,
            "periodic_along": self.flow.periodic_along,
            "openfoam": f"{self.flow.openfoam} {self.own.openfoam}",
        }

    def reynolds(self) -> float:
        morphology = self.job.solve.mesh.geometry.read().morphology
        return reynolds(self.job.speed, morphology, self.job.study.fluid)

    def violations(self) -> list[ModelViolation]:
        """List the ways in which the case lies outside the model."""
        job, wall_K = self.job, self.own.row.get("max_wall_temperature_K")
        if (morphology := job.solve.mesh.geometry.morphology()) is None:
            return []
        # The morphologies that release 0.2.0 stored do not say so.
        morphology = replace(morphology, periodic=self.flow.periodic_along)
        found = case_violations(job.study, morphology, job.speed, job.wall, wall_K)
        return [*found, *(second_flow(self.reynolds()) if self.flow.unconfined else ())]

    def main_rows(self) -> Rows:
        """Yield the row of its wall condition's table, and any warnings."""
        job, study, row, violations = self.job, self.job.study, self.values(), self.violations()
        if morphology := job.solve.mesh.geometry.morphology():
            row["Re"] = self.reynolds()
            if "dp_Pa" in row:
                row["f"] = fanning(row["dp_Pa"], job.speed, morphology, study.fluid)
                row["fRe"] = row["f"] * row["Re"]
        row["outside_model"] = write_marks(found.mark for found in violations)
        row["note"] = "; ".join(filter(None, [row["note"], *(found.note for found in violations)]))
        for message in filter(None, (found.warning for found in violations)):
            yield warning(job.structure, f"{message}; see the notes")
        if job.wall.rate_m_s:
            diffusivity = study.load(job.speed, job.wall).fluid.thermal_diffusivity_m2_s
            row["Sc"] = study.fluid.kinematic_viscosity_m2_s / diffusivity
            row["cpu_s"] = row.get("heat_cpu_s")
            row = {column: row.get(column) for column in TABLES[job.wall.table].columns}
        yield job.wall.table, row

    def detail_rows(self) -> Rows:
        """Yield its profiles, zones, elements and history."""
        tables = dict(self.own.tables)
        if (own := tables.pop("elements", None)) and self.is_listed:
            drops = self.flow.tables["elements"]
            tables["elements"] = {"element": [*range(1, len(drops["dp_Pa"]) + 1)]} | drops | own
        for name, columns in tables.items():
            keys = {key: value for key, value in self.keys.items() if key in TABLES[name].columns}
            for values in zip(*columns.values(), strict=True):
                yield name, keys | dict(zip(columns, values, strict=True))


def listed_levels(plan: Plan) -> Levels:
    """Return the levels of the cases that the tables list, without the reactor's other pieces."""
    return {
        point: found for point, found in plan.levels().items() if point[0] in plan.study.structures
    }


def read_cases(plan: Plan, levels: Levels) -> Iterator[Case]:
    """Read the finished cases at these levels, and at the level below them."""
    flow = CaseRecord()
    for job in Extract.wanted(plan, levels):
        own = job.read()
        flow = own if job.wall.is_flow_only else flow
        yield Case(job, own, flow)


def level_rows(plan: Plan, levels: Levels) -> list[Row]:
    """Return the rows from which mesh errors are estimated."""
    return [case.level_row() for case in read_cases(plan, levels) if case.is_listed]


def _thinned(history: dict[str, list[float]], step: int) -> dict[str, list[float | str]]:
    columns: dict[str, list[float | str]] = {"iteration": [], "quantity": [], "value": []}
    for quantity, values in history.items():
        kept = range(len(values), 0, -max(1, len(values) // _HISTORY_POINTS))[::-1]
        columns["iteration"] += [number * step for number in kept]
        columns["quantity"] += [quantity] * len(kept)
        columns["value"] += [values[number - 1] for number in kept]
    return columns
