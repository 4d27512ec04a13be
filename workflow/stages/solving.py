"""The stages flow and heat."""

from dataclasses import asdict, replace
from pathlib import Path

from ...geometry.structure import MeshInfo
from ...solver.flow import flow_problem
from ...solver.heat import heat_problem
from ...solver.mapping import Start
from ...solver.marching import Problem, march
from .execute import Record, Work

# Level 0 is only a start and one end of an error bar, so it need not settle as far.
_LEVEL_0_TOLERANCE = 2e-3


def mesh_info(work: Work, role: str = "mesh") -> MeshInfo:
    return MeshInfo.from_stored(work.record_of(role)["info"])


def result_folder(work: Work, role: str) -> Path:
    """The time folder that holds the solution of a needed job."""
    return work.folder_of(role) / str(work.record_of(role)["iteration"])


def flow(work: Work) -> Record:
    assert work.job.velocity_m_s is not None
    start = _start(work)
    mesh, fluid = work.folder_of("mesh"), work.plan.study.fluid
    return _solve(work, flow_problem(mesh, mesh_info(work), work.job.velocity_m_s, fluid, start))


def heat(work: Work) -> Record:
    assert work.job.velocity_m_s is not None
    load = work.plan.load(work.job.velocity_m_s, work.job.part)
    frozen = result_folder(work, "flow")
    problem = heat_problem(work.folder_of("mesh"), mesh_info(work), frozen, load, _start(work))
    return _solve(work, problem)


def _start(work: Work) -> Start | None:
    if "start" not in work.job.needs or work.record_of("start")["status"] == "failed":
        return None
    return Start(work.folder_of("start_mesh"), result_folder(work, "start"))


def _solve(work: Work, problem: Problem) -> Record:
    if work.job.level == 0:
        problem = replace(problem, tolerance=_LEVEL_0_TOLERANCE, needs_jump=False)
    outcome = march(work.folder, problem, work.job.key, work.ranks, anew=work.forced)
    return asdict(outcome) | {"log": str(work.job.folder / f"log.{problem.solver}")}
