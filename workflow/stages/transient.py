"""The stages flow and heat of a channel that is followed in time.

The flow job does all the solving. It and the heat jobs leave the time-mean fields where a steady
case has its solution, so the later stages treat both alike.
"""

from dataclasses import replace
from typing import Any

from ...geometry.channels.wake import WakeChannel, wake_width_m
from ...physics.digests import digest
from ...physics.walls import FLUX, ISOTHERMAL
from ...solver.openfoam.installation import find_openfoam
from ...solver.problems.loads import HeatLoad
from ...solver.problems.transient import time_stepping
from ...solver.problems.transient.fields import MEAN_TIME, write_mean_flow, write_mean_temperature
from ...solver.problems.transient.mesh import sector_of
from ...solver.problems.transient.time_stepping import History, Transient
from ..jobs.digests import template_digest
from .solve import Solve, SolveRecord, TimeMean


def inputs(flow: Solve) -> list[Any]:
    """List what a transient flow depends on. It carries its heatings along."""
    revisions = [flow.plan.revisions[stage] for stage in ("flow", "heat")]
    templates = template_digest("common", "flow", "heat"), template_digest("flow", "transient")
    return [revisions, flow.plan.study.load(flow.speed, FLUX).key, *templates]


def follow_flow(job: Solve, anew: bool) -> SolveRecord:
    """Solve a flow in time, with its two heatings."""
    from ...postproc.fields.transient import flow_columns, flow_note

    keys, channel = job.transient, job.carrier
    assert keys and isinstance(channel, WakeChannel)
    run = Transient(
        job.mesh.folder,
        job.mesh.read().info,
        tuple(job.plan.study.load(job.speed, wall) for wall in (FLUX, ISOTHERMAL)),
        wake_width_m(channel.cell),
        channel.cell.porosity,
        keys.steps_at(job.level),
        keys.disturbance_percent / 100,
    )
    # Without the keys that only say when to stop, so that a run can be taken further.
    key = digest(job.regions("fluid")[0].key, inputs(job), replace(run, loads=()))
    if anew:
        for path in job.folder.glob("*/stretches.json"):
            path.unlink()
    sector = time_stepping.follow_sector(job.folder, run, key)
    until = keys.tolerance_percent / 100, keys.max_periods
    whole = time_stepping.follow_whole(job.folder, run, sector, key, *until)
    write_mean_flow(job.folder, run.mesh_folder, whole.window)
    row = flow_columns(run, whole, sector)
    heated = {
        name: replace(
            _record(job, whole, name),
            whole=_mean(job, whole, name),
            sector=_mean(job, sector, name),
        )
        for name in (load.wall.name for load in run.loads)
    }
    record, cpu_s = _record(job, whole, "flow"), sector.cpu_s + whole.cpu_s
    return replace(record, note=flow_note(row, whole), cpu_s=cpu_s, row=row, heated=heated)


def average_heat(job: Solve, flow: Solve, load: HeatLoad) -> SolveRecord:
    """Store the time mean of one heating that the flow job has carried along."""
    from ...postproc.fields.heat_transfer import extract_heat

    record = flow.read().heated[load.wall.name]
    whole, sector = record.whole, record.sector
    assert whole and sector
    sector_mesh, sector_info = sector_of(job.mesh.folder)
    cases = (job.folder, job.mesh.folder, whole), (job.folder / "sector", sector_mesh, sector)
    for case, mesh, mean in cases:
        window = [flow.folder / folder for folder in mean.window]
        write_mean_temperature(case, mesh, window, load.wall.name)
    morphology = job.mesh.geometry.read().morphology
    folder, last = job.folder / "sector" / str(MEAN_TIME), {"outlet.T": sector.outlet_K}
    symmetric = extract_heat(folder, last, sector_info, morphology, load).row
    row = {
        "Nu_uncertainty_percent": 100 * whole.uncertainty,
        "Nu_symmetric": symmetric["Nu"],
        "Nu_lumped_symmetric": symmetric["Nu_lumped"],
        "Nu_symmetric_uncertainty_percent": 100 * sector.uncertainty,
    }
    return replace(record, row=row, last={"outlet.T": whole.outlet_K})


def _record(job: Solve, history: History, part: str) -> SolveRecord:
    return SolveRecord(
        status="not_converged" if history.unsettled else "converged",
        iteration=MEAN_TIME,
        cpu_s=0.0,
        iteration_error=history.uncertainty(part),
        openfoam=find_openfoam().version,
        history={name: series.tolist() for name, series in history.quantities[part].items()},
        log=str(job.folder.relative_to(job.plan.root) / "whole" / f"log.{time_stepping.SOLVER}"),
    )


def _mean(job: Solve, history: History, heating: str) -> TimeMean:
    return TimeMean(
        [str(folder.relative_to(job.folder)) for folder in history.window],
        history.uncertainty(heating),
        float(history.averaged(history.monitors[f"outlet.T{heating}"]).mean()),
    )
