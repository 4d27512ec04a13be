"""The stage extract. Its record holds all that the tables need, so fields can be dropped."""

from dataclasses import asdict

from ...physics.morphology import Morphology
from ...postproc.fields.heat_transfer import extract_heat
from ...postproc.fields.pressure import element_drops, extract_flow
from ...solver.finite_volumes import read_finite_volumes
from ..scheduling.job import NO_HEATING
from .execute import Record, Work
from .flow_features import flow_features
from .solving import mesh_info, result_folder

# A case whose balances are further off than this is not a result, however steady it is.
_BALANCE_LIMITS = {"mass_error": 1e-3, "energy_error": 5e-3, "species_error": 5e-3}
# As a fraction of the net flow.
_NOTABLE_BACKFLOW = 1e-4
# Points kept of each convergence history.
_HISTORY_POINTS = 60


def extract(work: Work) -> Record:
    solve, info = work.record_of("solve"), mesh_info(work)
    record = _flow(work) if work.job.part == NO_HEATING else _heat(work, solve)
    # What only the solve can know, such as means over time.
    record["row"] |= solve.get("row", {})
    status, notes = solve["status"], [solve["note"], record.pop("note", "")]
    for column, limit in _BALANCE_LIMITS.items():
        if column in record["row"] and not record["row"][column] <= limit:
            balance = column.removesuffix("_error")
            notes.append(f"the {balance} balance is off by {100 * record['row'][column]:.2g} %")
            status = "not_converged" if status == "converged" else status
    if record["row"].get("outlet_backflow", 0) > _NOTABLE_BACKFLOW:
        notes.append("reversed flow reaches the outlet, which cuts the wake short")
    record["tables"]["convergence"] = _thinned(solve["history"], solve["history_step"])
    kept = ("cpu_s", "iteration_error", "openfoam", "log")
    return record | {
        **{name: solve[name] for name in kept},
        "status": status,
        "note": "; ".join(filter(None, notes)),
        "cells": info.cells,
        "staircase": info.staircase,
        "endless": info.periodic_along,
        "unconfined": info.periodic_along and info.periodic_sides,
        "mesh_cell_um": info.cell_m and 1e6 * info.cell_m,
        "warnings": info.warnings,
    }


def _flow(work: Work) -> Record:
    assert work.job.velocity_m_s is not None
    time_folder, info = result_folder(work, "solve"), mesh_info(work)
    mesh = read_finite_volumes(time_folder.parent / "constant" / "polyMesh")
    case, fluid = (time_folder, mesh, info, work.job.velocity_m_s), work.plan.study.fluid
    columns, tables = flow_features(*case, has_sides=_morphology(work).shape is not None)
    if info.elements_m:
        tables["elements"] = {"dp_Pa": element_drops(*case, fluid)}
    return {"row": extract_flow(*case, fluid) | columns, "tables": tables}


def _heat(work: Work, solve: Record) -> Record:
    assert work.job.velocity_m_s is not None
    load = work.plan.load(work.job.velocity_m_s, work.job.part)
    case = (result_folder(work, "solve"), solve["last"], mesh_info(work))
    return asdict(extract_heat(*case, _morphology(work), load))


def _morphology(work: Work) -> Morphology:
    return Morphology(**work.record_of("geometry")["morphology"])


def _thinned(history: dict[str, list[float]], step: int) -> dict[str, list[float | str]]:
    columns: dict[str, list[float | str]] = {"iteration": [], "quantity": [], "value": []}
    for quantity, values in history.items():
        kept = range(len(values), 0, -max(1, len(values) // _HISTORY_POINTS))[::-1]
        columns["iteration"] += [number * step for number in kept]
        columns["quantity"] += [quantity] * len(kept)
        columns["value"] += [values[number - 1] for number in kept]
    return columns
