"""The grid of each mesh level, and how a voxel image is meshed on it."""

import math
from dataclasses import dataclass
from typing import Literal

from ..space import Lengths, Shape, box_size
from .grid import RATIO, Grid, refined

# Unless the user chooses, level 1 of a voxel mesh has no more cells than this in the sample.
LEVEL_1_CELLS = 600_000
# Default buffer lengths, in sample widths.
INLET_WIDTHS = 0.5
OUTLET_WIDTHS = 3
# Wall cells of a body-fitted level 1: at least so many across a strut, d_h, and the sample.
FITTED_STRUT_CELLS = 4
FITTED_PORE_CELLS = 12
FITTED_SPAN_CELLS = 40
# Across twice its thickness. No flow goes round a sheet, so it may be thinner than a cell.
FITTED_SHEET_CELLS = 1.5
# A repeating axis needs two cells in the pores, and level 0 is coarser still.
FEWEST_FITTED_CELLS = 3


@dataclass(frozen=True)
class MeshSettings:
    mesher: Literal["voxel", "fitted"] = "voxel"
    # At most one of these two: the cell edge at level 1, or the level whose cells are the voxels.
    cell_m: float | None = None
    voxel_level: int | None = None
    inlet_buffer_m: float | None = None
    outlet_buffer_m: float | None = None
    # One period of an endless medium, with no buffers.
    periodic: bool = False

    @property
    def fitted(self) -> bool:
        return self.mesher == "fitted"

    def scan_grid(
        self, shape: Shape, voxel_m: float, porosity: float, Sv_m2_m3: float, level: int
    ) -> Grid:
        """Return a scan's grid at a level, for the chosen mesher."""
        if not self.fitted:
            return self.image_grid(shape, voxel_m, level)
        cell_m = voxel_m * RATIO ** (self.voxel_level - 1) if self.voxel_level else None
        return self.fitted_grid(box_size(shape, voxel_m), porosity, Sv_m2_m3, level, cell_m)

    def fitted_grid(
        self,
        size_m: Lengths,
        porosity: float,
        Sv_m2_m3: float,
        level: int,
        cell_m: float | None = None,
        quarter: bool = False,
    ) -> Grid:
        """Return the background grid of a body-fitted mesh at a level."""
        cell_m = cell_m or self.cell_m or wall_cell_m(porosity, Sv_m2_m3, sorted(size_m)[1])
        multiples = (1, 1 + quarter, 1 + quarter)
        first = [
            multiple * max(FEWEST_FITTED_CELLS, round(size / (2 * cell_m * multiple)))
            for size, multiple in zip(size_m, multiples, strict=True)
        ]
        layers, rows, columns = map(refined, first, (level - 1,) * 3, multiples)
        return self.grid((layers, rows, columns), size_m, level, first[0], quarter)

    def image_grid(self, shape: Shape, voxel_m: float, level: int) -> Grid:
        """Return the grid of a voxel mesh at a level."""
        size_m = box_size(shape, voxel_m)
        if self.cell_m:
            layers, rows, columns = (max(1, round(size / self.cell_m)) for size in size_m)
            anchor, anchor_level = (layers, rows, columns), 1
        else:
            anchor, anchor_level = shape, self.voxel_level or _affordable_voxel_level(shape)
        coarsest_layers = refined(anchor[0], 1 - anchor_level)
        return self.grid(_refined(anchor, level - anchor_level), size_m, level, coarsest_layers)

    def grid(
        self, shape: Shape, size_m: Lengths, level: int, coarsest_layers: int, quarter: bool = False
    ) -> Grid:
        """Add the buffers to a whole sample of `shape` cells."""
        width = max(size_m[1:])
        if quarter:
            shape = (shape[0], shape[1] // 2, shape[2] // 2)
            size_m = (size_m[0], size_m[1] / 2, size_m[2] / 2)
        return Grid(
            shape,
            size_m,
            level,
            coarsest_cell_m=size_m[0] / coarsest_layers,
            inlet_buffer_m=0 if self.periodic else self.inlet_buffer_m or INLET_WIDTHS * width,
            outlet_buffer_m=0 if self.periodic else self.outlet_buffer_m or OUTLET_WIDTHS * width,
            quarter=quarter,
            fitted=self.fitted,
            regular=self.periodic,
        )


def wall_cell_m(porosity: float, Sv_m2_m3: float, span_m: float, sheet: bool = False) -> float:
    """Choose the wall cell of a body-fitted level 1, from the diameters of struts and pores."""
    cells_per_m = (
        (FITTED_SHEET_CELLS if sheet else FITTED_STRUT_CELLS)
        * Sv_m2_m3
        / max(4 * (1 - porosity), 1e-9),
        FITTED_PORE_CELLS * Sv_m2_m3 / max(4 * porosity, 1e-9),
        FITTED_SPAN_CELLS / span_m,
    )
    return 1 / max(cells_per_m)


def _refined(shape: Shape, steps: int) -> Shape:
    return refined(shape[0], steps), refined(shape[1], steps), refined(shape[2], steps)


def _affordable_voxel_level(shape: Shape) -> int:
    level = 1
    while math.prod(_refined(shape, 1 - level)) > LEVEL_1_CELLS:
        level += 1
    return level
