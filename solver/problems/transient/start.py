"""The steady flow that a transient run starts from, and its disturbance."""

from pathlib import Path

import numpy as np

from ....geometry.structure import MeshInfo
from ...iteration.steady import Problem, iterate_to_convergence
from ..flow import flow_problem
from ..heat import heat_problem
from ..loads import HeatLoad

_SEED = 1


def solve_steady(
    folder: Path, mesh_folder: Path, info: MeshInfo, loads: tuple[HeatLoad, ...], key: str
) -> dict[str, Path]:
    """Ordinary steady cases in `folder`. Returns their field files by name."""

    def solve(name: str, problem: Problem) -> Path:
        (folder / name).mkdir(parents=True, exist_ok=True)
        return folder / name / str(iterate_to_convergence(folder / name, problem, key).iteration)

    flow = solve(
        "flow", flow_problem(mesh_folder, info, loads[0].velocity_m_s, loads[0].fluid, None)
    )
    files = {"U": flow / "U", "p": flow / "p"}
    for load in loads:
        heated = solve(load.wall.name, heat_problem(mesh_folder, info, flow, load))
        files[f"T{load.wall.name}"] = heated / "T"
    return files


def disturbance(centres: np.ndarray, wall_end_m: float, wake_width_m: float) -> np.ndarray:
    """Return a seeded cross-flow in the near wake, of size 1 at most, that has no symmetry."""
    random = np.random.default_rng(_SEED)
    angle = random.uniform(0, 2 * np.pi)
    across = centres[:, :2] / np.abs(centres[:, :2]).max()
    flow = [np.cos(angle), np.sin(angle)] + across @ random.uniform(-0.5, 0.5, (2, 2))
    flow *= np.exp(-(((centres[:, 2:] - wall_end_m) / wake_width_m - 1) ** 2) * 2)
    return np.column_stack([flow / np.linalg.norm(flow, axis=1).max(), np.zeros(len(flow))])
