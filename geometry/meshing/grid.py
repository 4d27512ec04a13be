"""The box of cells that holds a foam sample and its two buffers."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...physics.errors import InputError
from ..space import Lengths, Shape
from ..structure import MOST_CELLS

# Celik et al. (2008) ask for a refinement ratio above this.
RATIO = 1.3
# At level 1 a buffer's layers grow by about exp(1/4), or 28 %, from one to the next.
GROWTH_CELLS = 4
# Cells that a body-fitted mesh adds for each square of wall that is one wall cell wide.
LAYER_CELLS, SPLIT_CELLS = 3.2, 3.3


def refined(count: int, steps: int, multiple: int = 1) -> int:
    """Return a cell count `steps` levels finer (or, if negative, coarser)."""
    for _ in range(steps):
        count = multiple * (math.floor(count * RATIO / multiple + 1e-9) + 1)
    for _ in range(-steps):
        count = multiple * max(1, math.ceil(count / RATIO / multiple - 1e-9) - 1)
    return count


@dataclass(frozen=True)
class Grid:
    """Equal cells in the sample, and layers that grow away from it in the buffers.

    The z axis runs through the middle of the sample. A `quarter` grid covers x, y > 0 only;
    `shape` and `size_m` are those of the meshed part. A body-fitted mesh has these cells in its
    pores, and splits them in eight at the wall.
    """

    shape: Shape
    size_m: Lengths
    level: int
    # Length of a sample cell along the flow at level 1, which sets the buffers' grading.
    coarsest_cell_m: float
    inlet_buffer_m: float
    outlet_buffer_m: float
    quarter: bool = False
    fitted: bool = False
    # Whether the sample repeats along the flow. Its wakes then run from one wall to the next, and
    # large cells would blur them, so all of its gas is split.
    regular: bool = False
    # Where a tube's wall runs through the buffers, their long cells must not change in size across
    # the flow, which would slant the faces between them.
    split_buffers: bool = False

    @property
    def cell_m(self) -> float:
        """The longest edge of a voxel, or the middle one of a body-fitted mesh's wall cells."""
        edges = sorted(size / count for size, count in zip(self.size_m, self.shape, strict=True))
        return edges[1] / 2 if self.fitted else edges[2]

    @property
    def periodic_along(self) -> bool:
        return not self.inlet_buffer_m

    @property
    def buffer_layers(self) -> tuple[int, int]:
        return self._layers(self.inlet_buffer_m), self._layers(self.outlet_buffer_m)

    def estimate_cells(self, porosity: float, Sv_m2_m3: float) -> int:
        """Return the fluid cells at any size; refuse a mesh that only its solid makes too large."""
        cells = self.fluid_cells(porosity, Sv_m2_m3)
        if cells <= MOST_CELLS:
            self.check_size(Sv_m2_m3)
        return cells

    def check_size(self, Sv_m2_m3: float) -> None:
        """Raise InputError if fluid and solid together have too many cells."""
        if (cells := self.fluid_cells(1, Sv_m2_m3)) > MOST_CELLS:
            raise InputError(
                f"Mesh level {self.level} would have {cells:,} cells in fluid and solid; the limit "
                f"is {MOST_CELLS:,}. Use a lower level, a larger mesh_cell_um or a smaller sample."
            )

    def fluid_cells(self, porosity: float, Sv_m2_m3: float = 0) -> int:
        """Estimate the cells in the pores and the buffers."""
        layers, rows, columns = self.shape
        cells = (porosity * layers + sum(self.buffer_layers)) * rows * columns
        if self.fitted:
            wall = Sv_m2_m3 * math.prod(self.size_m) / self.cell_m**2
            all_split = 7 * porosity * layers * rows * columns
            split = all_split if self.regular else min(SPLIT_CELLS * wall, all_split)
            cells += LAYER_CELLS * wall + split
            cells += 7 * self.split_buffers * sum(self.buffer_layers) * rows * columns
        return round(cells)

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the positions of the cell faces along z, y and x."""
        z, y, x = (
            np.linspace(0, size, count + 1)
            for size, count in zip(self.size_m, self.shape, strict=True)
        )
        if not self.quarter:
            y, x = y - y[-1] / 2, x - x[-1] / 2
        before, after = self._buffer(self.inlet_buffer_m), self._buffer(self.outlet_buffer_m)
        return np.concatenate([-before[::-1], z, z[-1] + after]), y, x

    def outline(self) -> list[list[float]]:
        """Return the corners (x, y) of the whole sample, anticlockwise."""
        y, x = (size if self.quarter else size / 2 for size in self.size_m[1:])
        return [[x, y], [-x, y], [-x, -y], [x, -y]]

    def _stretch(self, length_m: float) -> float:
        return math.log1p(length_m / (GROWTH_CELLS * self.coarsest_cell_m))

    def _layers(self, length_m: float) -> int:
        coarsest = max(2, math.ceil(GROWTH_CELLS * self._stretch(length_m)))
        return refined(coarsest, self.level - 1) if length_m else 0

    def _buffer(self, length_m: float) -> np.ndarray:
        """Distances of a buffer's faces from the sample; every level samples the same curve."""
        steps = np.linspace(0, self._stretch(length_m), self._layers(length_m) + 1)[1:]
        return GROWTH_CELLS * self.coarsest_cell_m * np.expm1(steps)


@dataclass(frozen=True)
class MeshTotals:
    """Sizes of the fluid and solid that were meshed on a grid."""

    cells: int
    solid_volume_m3: float
    # Of that, pores that no flow reaches.
    sealed_m3: float
    wall_area_m2: float
    # Places along the flow where there is wall.
    wall_z_m: np.ndarray
    warnings: list[str] = field(default_factory=list)
    # As meshed, for a tube, in which they do not follow from the box.
    fluid_volume_m3: float = 0
    inlet_area_m2: float = 0
