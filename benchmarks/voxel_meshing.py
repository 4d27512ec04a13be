"""CPU time of voxel meshing and conversion, as a share of the flow solve that they serve.

python benchmarks/voxel_meshing.py [CELLS_PER_STRUT]      default: 10, or 500,000 cells
"""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from carriercfd.geometry.lattices.lattice import Lattice
from carriercfd.physics.materials import FLUIDS
from carriercfd.solver.iteration.steady import iterate_to_convergence
from carriercfd.solver.openfoam.convert import convert
from carriercfd.solver.problems.flow import flow_problem

VELOCITY_M_S = 0.5
Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """CPU seconds of this process and of the programs that it runs."""
    before = sum(os.times()[:4])
    return work(), sum(os.times()[:4]) - before


def main(cells_per_strut: float) -> None:
    foam = Lattice("kelvin", porosity=0.91, cell_m=4e-3, cells_per_strut=cells_per_strut)
    with tempfile.TemporaryDirectory() as scratch:
        mesh, case = Path(scratch, "mesh"), Path(scratch, "flow")
        info, meshing = timed(lambda: foam.mesh(mesh, 1, mesh))
        _, conversion = timed(lambda: convert(mesh, "fluid", info))
        problem = flow_problem(mesh, info, VELOCITY_M_S, FLUIDS["air"], start=None)
        outcome, flow = timed(lambda: iterate_to_convergence(case, problem, key="benchmark"))
    print(f"{info.cells:,} cells; {outcome.status} after {outcome.iteration} iterations")
    stages = {"meshing": meshing, "conversion and checks": conversion, "flow": flow}
    for name, seconds in stages.items():
        print(f"{name:<22}{seconds:7.1f} s{1e6 * seconds / info.cells:7.0f} µs a cell")
    print(f"share of the flow solve: {(meshing + conversion) / flow:.2f}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
