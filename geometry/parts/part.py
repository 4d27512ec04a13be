"""The user's own CAD carrier as a structure. Light to import."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...physics.digests import added_field
from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..meshing.fixed_sample import FixedSample
from ..meshing.grid import Grid
from ..meshing.settings import MeshSettings
from ..space import Axis, box_corner
from ..structure import MeshInfo

if TYPE_CHECKING:
    from ..network import Network
    from .domain import Domain

# A file's ending, and whether the file states its unit.
FORMATS = {".stl": False, ".obj": False, ".ply": False, ".3mf": True, ".step": True, ".stp": True}
# A part of fewer hydraulic diameters has no inside that is clear of its ends.
SHORTEST_INTERIOR = 4
# Layers, rows and columns of the image in which a period along the flow is sought.
IMAGE = (240, 37, 41)
# A part may be a single channel, which disturbs the flow across its whole width.
INLET_WIDTHS, OUTLET_WIDTHS = 1.5, 5
Range = tuple[float, float] | None


@dataclass(frozen=True)
class Part(FixedSample):
    """The sample is the part's bounding box, or a crop of it."""

    # The file's content decides the result; where it lies does not.
    path: Path = field(compare=False)
    # For the formats that state none.
    stl_unit_m: float = 1e-3
    flow_axis: Axis = "z"
    # Along the file's x, y and z.
    crop_m: tuple[Range, Range, Range] = (None, None, None)
    # Whether to mesh a quarter of a part that has two mirror planes.
    symmetry: bool = True
    meshing: MeshSettings = field(default_factory=lambda: MeshSettings("fitted"))
    # Whether the part fills a pipe of its own outline.
    tube: bool = added_field(False)
    holds_gas: bool = added_field(False)
    # Raise it when the results of parts move, so that stored ones are redone.
    revision: int = 2

    @property
    def states_unit(self) -> bool:
        return FORMATS[self.path.suffix.lower()]

    @cached_property
    def domain(self) -> "Domain":
        """The solid and the gas that are solved."""
        from .domain import read_domain

        return read_domain(self)

    def check(self) -> None:
        if self.path.suffix.lower() not in FORMATS or not self.path.is_file():
            raise InputError(f"A part is an STL, STEP, 3MF, OBJ or PLY file; {self.path} is none.")

    def sources(self) -> list[Path]:
        return [self.path]

    def nominal_morphology(self) -> Morphology:
        gas, (width_mm, height_mm, length_mm) = self.domain.gas, self.domain.box.size.tolist()
        return Morphology(
            family="channel" if self.domain.is_channel else "foam",
            porosity=gas.porosity,
            Sv_m2_m3=1e3 * gas.Sv_1_mm,
            length_m=1e-3 * length_mm,
            details={"width_mm": width_mm, "height_mm": height_mm},
            warnings=list(self.domain.warnings),
            periodic=self.meshing.periodic,
        )

    def estimate_cells(self, level: int) -> int:
        gas = self.domain.gas
        return self._grid(level).estimate_cells(gas.porosity, 1e3 * gas.Sv_1_mm)

    def prepare(self, folder: Path) -> Morphology:
        from ..surfaces.solids import surface_of
        from ..surfaces.stl import write_stl

        points_mm, triangles = surface_of(self.domain.solid)
        write_stl(folder / "carrier.stl", self._placed_m(points_mm), triangles)
        return self.nominal_morphology()

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        """Mesh the file's own surface, without reading `prepared`."""
        from ..meshing.fitted.tube import Tube
        from ..meshing.interior import interior_range
        from ..meshing.sample import Sample
        from ..surfaces.solids import corners_of
        from ..surfaces.voxels import voxelise

        gas, grid, box = self.domain.gas, self._grid(level), self.domain.gas.box
        sample = Sample(grid, self.nominal_morphology(), None)
        if not grid.periodic_along and box.size[2] > SHORTEST_INTERIOR * gas.dh:
            image = voxelise((corners_of(self.domain.solid) - box.low) / box.size, IMAGE)
            interior, warnings = interior_range(image)
            sample = replace(sample, interior=interior, warnings=warnings)
        if self.tube:
            outline_m = 1e-3 * (gas.duct.to_polygons()[0] - (box.low + box.high)[:2] / 2)
            sample = replace(sample, tube=Tube.within(outline_m, 1e-3 * box.size))
        solid_fraction = 1 - gas.porosity * gas.duct.area() / box.size[:2].prod()
        sides = (False, False) if grid.quarter else gas.repeats[:2]
        return sample.write_fitted_mesh(gas.signed_distance(), solid_fraction, folder, sides)

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        """Yield the conductance networks. Sealed cavities hold still gas here."""
        from ..meshing.conduction import Block
        from .gas import Gas

        if self.tube:
            raise InputError("the conductivity needs a rectangle; use crop_mm in place of tube")
        solved = self.domain.gas
        # With no buffers, the ends lie on the plates and are no wall.
        gas = Gas.around(self.domain.solid, solved.box, solved.duct, (True, True, True))
        distance = replace(gas, repeats=solved.repeats).signed_distance()
        shape = replace(
            self.nominal_morphology(), porosity=gas.porosity, Sv_m2_m3=1e3 * gas.Sv_1_mm
        )
        size_m = tuple(1e-3 * gas.box.size)
        block = Block(distance, tuple(box_corner(size_m)), size_m, shape, solved.repeats)
        return block.networks(level, contrast)

    def _placed_m(self, points_mm: np.ndarray) -> np.ndarray:
        box = self.domain.gas.box
        return 1e-3 * (points_mm - box.low + box_corner(box.size))

    def _grid(self, level: int) -> Grid:
        gas, meshing = self.domain.gas, self.meshing
        width, height, length = (1e-3 * gas.box.size).tolist()
        meshing = replace(
            meshing,
            inlet_buffer_m=meshing.inlet_buffer_m or INLET_WIDTHS * max(width, height),
            outlet_buffer_m=meshing.outlet_buffer_m or OUTLET_WIDTHS * max(width, height),
        )
        size_m, quarter = (length, height, width), self.symmetry and all(gas.mirrored)
        grid = meshing.fitted_grid(size_m, gas.porosity, 1e3 * gas.Sv_1_mm, level, quarter=quarter)
        return replace(grid, split_buffers=self.tube)
