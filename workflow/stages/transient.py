"""The stages convert, flow and heat of a channel that is followed in time.

The flow job does all the solving. It and the heat jobs leave the time-mean fields where a steady
case has its solution, so the later stages treat both alike.
"""

from dataclasses import asdict
from pathlib import Path

from ...geometry.channels.wake import WakeChannel, wake_width_m
from ...physics.digests import digest
from ...physics.morphology import Morphology
from ...postproc.fields.heat_transfer import extract_heat
from ...postproc.fields.transient import flow_columns, flow_note
from ...solver.marching import Outcome
from ...solver.openfoam import find_openfoam
from ...solver.transient.fields import MEAN_TIME, write_mean_flow, write_mean_temperature
from ...solver.transient.mesh import convert_both, sector_of
from ...solver.transient.stretches import SOLVER, History, Transient, follow_sector, follow_whole
from ..study.transient import transient_keys
from .execute import Record, Work
from .solving import mesh_info

_HEATINGS = ("flux", "temperature")


def convert(work: Work) -> Record:
    return {"cpu_s": convert_both(work.folder_of("mesh"), mesh_info(work))}


def flow(work: Work) -> Record:
    job, plan = work.job, work.plan
    name, keys = str(job.structure), transient_keys(plan.study.resolved, job.structure)
    channel = plan.study.structures[name]
    assert keys and job.level and job.velocity_m_s and isinstance(channel, WakeChannel)
    run = Transient(
        work.folder_of("mesh"),
        mesh_info(work),
        tuple(plan.load(job.velocity_m_s, heating) for heating in _HEATINGS),
        wake_width_m(channel.cell),
        channel.cell.porosity,
        keys.steps_at(job.level),
        keys.disturbance_percent / 100,
    )
    # Without the keys that only say when to stop, so that a run can be taken further.
    key = digest(job.needs["fluid"].key, plan.transient_inputs(job.velocity_m_s), run)
    if work.forced:
        for path in work.folder.glob("*/stretches.json"):
            path.unlink()
    sector = follow_sector(work.folder, run, key)
    tolerance = keys.tolerance_percent / 100
    whole = follow_whole(work.folder, run, sector, key, tolerance, keys.max_periods)
    write_mean_flow(work.folder, run.mesh_folder, whole.window)
    row = flow_columns(run, whole, sector)
    heated = {
        load.heating: _record(work, whole, load.heating, "", 0.0)
        | {"whole": _means(work, whole, load.heating), "sector": _means(work, sector, load.heating)}
        for load in run.loads
    }
    record = _record(work, whole, "flow", flow_note(row, whole), sector.cpu_s + whole.cpu_s)
    return record | {"row": row, "heated": heated}


def heat(work: Work) -> Record:
    assert work.job.velocity_m_s and work.job.part
    heating, mesh_folder = work.job.part, work.folder_of("mesh")
    record: Record = work.record_of("flow")["heated"][heating]
    whole, sector = record.pop("whole"), record.pop("sector")
    sector_mesh, sector_info = sector_of(mesh_folder)
    cases = ((work.folder, mesh_folder, whole), (work.folder / "sector", sector_mesh, sector))
    for case, mesh, means in cases:
        window = [work.folder_of("flow") / folder for folder in means["window"]]
        write_mean_temperature(case, mesh, window, heating)
    morphology = Morphology(
        **work.record_of(work.plan.geometry(str(work.job.structure)))["morphology"]
    )
    load = work.plan.load(work.job.velocity_m_s, heating)
    folder, last = work.folder / "sector" / str(MEAN_TIME), {"outlet.T": sector["outlet_K"]}
    symmetric = extract_heat(folder, last, sector_info, morphology, load).row
    row = {
        "Nu_uncertainty_percent": 100 * whole["uncertainty"],
        "Nu_symmetric": symmetric["Nu"],
        "Nu_lumped_symmetric": symmetric["Nu_lumped"],
        "Nu_symmetric_uncertainty_percent": 100 * sector["uncertainty"],
    }
    return record | {"row": row, "last": {"outlet.T": whole["outlet_K"]}}


def _record(work: Work, history: History, part: str, note: str, cpu_s: float) -> Record:
    outcome = Outcome(
        "not_converged" if history.unsettled else "converged",
        MEAN_TIME,
        cpu_s,
        history.uncertainty(part),
        note,
        find_openfoam().version,
        history={name: series.tolist() for name, series in history.quantities[part].items()},
    )
    return asdict(outcome) | {"log": str(Path(work.job.folder, "whole", f"log.{SOLVER}"))}


def _means(work: Work, history: History, heating: str) -> Record:
    return {
        "window": [str(folder.relative_to(work.folder)) for folder in history.window],
        "uncertainty": history.uncertainty(heating),
        "outlet_K": float(history.averaged(history.monitors[f"outlet.T{heating}"]).mean()),
    }
