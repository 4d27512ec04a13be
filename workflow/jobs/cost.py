"""The memory and time of a job, from its size. See docs/methods/performance.md."""

import math
from dataclasses import dataclass

# Python with its libraries, and Snakemake around it; and a solver, on each rank.
_PROCESS_MB = 500
_RANK_MB = 100
# Of a solve: splitting and joining the fields around each run of the solver.
_SERIAL_SHARE = 0.05
_JOINED_CELL_KB = 0.8


@dataclass(frozen=True)
class Cost:
    """For each cell of the fluid, and each voxel of a scan."""

    cell_kB: float = 0
    cell_us: float = 0
    voxel_kB: float = 0
    voxel_us: float = 0
    # Whatever the size: starting programs, loading libraries, compiling.
    fixed_s: float = 1

    def memory_mb(self, cells: int, ranks: int = 1, voxels: int = 0, nodes: int = 1) -> int:
        """Estimate the memory on each node, if the ranks are spread evenly."""
        here = math.ceil(ranks / nodes)
        # Between runs, one process holds all the fields.
        cell_kB = max(self.cell_kB * here / ranks, min(self.cell_kB, _JOINED_CELL_KB))
        held_kB = cell_kB * cells + self.voxel_kB * voxels
        return round(_PROCESS_MB + _RANK_MB * here + held_kB / 1000)

    def seconds(self, cells: int, ranks: int = 1, voxels: int = 0) -> float:
        share = _SERIAL_SHARE + (1 - _SERIAL_SHARE) / ranks
        return self.fixed_s + share * (self.cell_us * cells + self.voxel_us * voxels) / 1e6
