"""The user's own STL or STEP carrier as a structure. Light to import."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..meshing.fixed_sample import FixedSample
from ..meshing.grid import Grid
from ..meshing.settings import MeshSettings
from ..space import Axis, box_corner
from ..structure import MeshInfo

if TYPE_CHECKING:
    from ..network import Network
    from .body import Body

STEP_ENDINGS = (".step", ".stp")
# Outside this range of its longest edge, in m, a part is more likely in another unit.
LIKELY_SIZES_M = (5e-4, 0.5)
# An outline that covers less of its box than this leaves a way round the part.
FILLED = 0.97
# A part of fewer hydraulic diameters has no inside that is clear of its ends.
SHORTEST_INTERIOR = 4
IMAGE_VOXELS = 300_000
# A part may be a single channel, which disturbs the flow across its whole width.
INLET_WIDTHS, OUTLET_WIDTHS = 1.5, 5
Range = tuple[float, float] | None


@dataclass(frozen=True)
class Part(FixedSample):
    """The part's bounding box is the sample, and its sides are mirror planes."""

    # The file's content decides the result; where it lies does not.
    path: Path = field(compare=False)
    # A STEP file states its own.
    stl_unit_m: float = 1e-3
    flow_axis: Axis = "z"
    # Along the file's x, y and z.
    crop_m: tuple[Range, Range, Range] = (None, None, None)
    # Whether to mesh a quarter of a part that has two mirror planes.
    symmetry: bool = True
    meshing: MeshSettings = field(default_factory=lambda: MeshSettings("fitted"))

    def check(self) -> None:
        if self.path.suffix.lower() not in (".stl", *STEP_ENDINGS) or not self.path.is_file():
            raise InputError(f"A part is an STL or STEP file, and {self.path} is neither.")

    def sources(self) -> list[Path]:
        return [self.path]

    def nominal_morphology(self) -> Morphology:
        body = self._body
        width_mm, height_mm, _ = 1e3 * body.size_m
        return Morphology(
            family="foam",
            porosity=body.porosity,
            Sv_m2_m3=body.Sv_m2_m3,
            length_m=float(body.size_m[2]),
            details={"width_mm": float(width_mm), "height_mm": float(height_mm)},
            warnings=self._warnings(),
        )

    def estimate_cells(self, level: int) -> int:
        return self._grid(level).estimate_cells(self._body.porosity, self._body.Sv_m2_m3)

    def prepare(self, folder: Path) -> Morphology:
        from ..surfaces.stl import write_stl

        write_stl(folder / "carrier.stl", self._body.points_m, self._body.triangles)
        return self.nominal_morphology()

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        """Every level is cut from the file's own surface, so `prepared` is not read."""
        from ..meshing.interior import interior_range
        from ..meshing.sample import Sample

        body, morphology, grid = self._body, self.nominal_morphology(), self._grid(level)
        has_inside = (
            not body.periodic_along and morphology.length_m > SHORTEST_INTERIOR * morphology.dh_m
        )
        interior, warnings = interior_range(body.image(IMAGE_VOXELS)) if has_inside else (None, [])
        x, y, z = self._repeats()
        sides = (False, False) if grid.quarter else (x, y)
        sample = Sample(grid, morphology, interior, warnings)
        return sample.write_fitted_mesh(body.distance((x, y, z)), 1 - body.porosity, folder, sides)

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        from ..meshing.conduction import Block

        size_m, repeats = tuple(self._body.size_m), self._repeats()
        # Its ends lie on the plates, and are no wall.
        distance = replace(self._body, periodic_along=True).distance(repeats)
        block = Block(
            distance, tuple(box_corner(size_m)), size_m, self.nominal_morphology(), repeats
        )
        return block.networks(level, contrast)

    def _repeats(self) -> tuple[bool, bool, bool]:
        from ..meshing.sides import repeating_sides

        if not self.meshing.periodic:
            return False, False, False
        return (*repeating_sides(self._body.image(IMAGE_VOXELS)), True)

    def _grid(self, level: int) -> Grid:
        body, meshing = self._body, self.meshing
        width, height, length = body.size_m.tolist()
        meshing = replace(
            meshing,
            inlet_buffer_m=meshing.inlet_buffer_m or INLET_WIDTHS * max(width, height),
            outlet_buffer_m=meshing.outlet_buffer_m or OUTLET_WIDTHS * max(width, height),
        )
        quarter = self.symmetry and body.symmetric
        size_m = (length, height, width)
        return meshing.fitted_grid(size_m, body.porosity, body.Sv_m2_m3, level, quarter=quarter)

    @cached_property
    def _body(self) -> "Body":
        from ..surfaces.stl import outward_surface
        from .body import Body
        from .step import step_surface

        is_step = self.path.suffix.lower() in STEP_ENDINGS
        points, triangles = step_surface(self.path) if is_step else outward_surface(self.path)
        points = points * (1e-3 if is_step else self.stl_unit_m)
        low, high = points.min(axis=0), points.max(axis=0)
        for axis, (name, kept) in enumerate(zip("xyz", self.crop_m, strict=True)):
            if kept and not (kept[0] < high[axis] and low[axis] < kept[1]):
                raise InputError(
                    f"crop_mm misses the part, whose {name} runs from {1e3 * low[axis]:.4g} to "
                    f"{1e3 * high[axis]:.4g} mm."
                )
            low[axis], high[axis] = kept or (low[axis], high[axis])
        # Turning the axes in a ring does not mirror the part.
        order = (np.arange(1, 4) + "xyz".index(self.flow_axis)) % 3
        size_m = (high - low)[order]
        placed = np.ascontiguousarray((points - low)[:, order] - size_m * [0.5, 0.5, 0])
        body = Body(placed, triangles, size_m, self.meshing.periodic)
        if not (1e-4 < body.porosity < 1 - 1e-4 and body.Sv_m2_m3 > 0):
            raise InputError(
                f"{self.path} leaves its box {'full' if body.porosity < 0.5 else 'empty'} of "
                "solid. A part is the carrier's solid; check crop_mm too."
            )
        return body

    def _warnings(self) -> list[str]:
        from scipy.spatial import ConvexHull

        body, warnings = self._body, []
        if not LIKELY_SIZES_M[0] <= body.size_m.max() <= LIKELY_SIZES_M[1]:
            size = " × ".join(f"{edge:.3g}" for edge in 1e3 * body.size_m)
            warnings.append(f"The part measures {size} mm. If that is wrong, set stl_unit.")
        covered = ConvexHull(body.points_m[:, :2]).volume / body.size_m[:2].prod()
        if covered < FILLED and not any(self.crop_m) and not body.periodic_along:
            warnings.append(
                f"The part's outline covers only {covered:.0%} of the rectangular duct that it is "
                "solved in, so gas goes round it. Use crop_mm to cut a rectangle out of it."
            )
        return warnings
