"""A monolith channel as a structure of a study."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...physics.digests import added_field
from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..structure import MeshInfo
from .cell import Cell
from .layout import Layout, block_cells, lay_out, lay_out_slice
from .offset import OffsetGrid
from .period import Period
from .stack import Stack

if TYPE_CHECKING:
    from ..network import Network
    from ..regions import Region

# Default buffers, in cell widths (the root of the frontal area).
_INLET_WIDTHS = 1.5
_OUTLET_WIDTHS = 5.0
# Each element of a stack adds to the wake, whose reversed flow then reaches further.
_STACK_OUTLET_WIDTHS = 10.0
# A duct is long from here on: about five hydraulic diameters, and just over the longest preset.
_LONG_WIDTHS = 4.6
# The meshed slice of an endless duct, in hydraulic diameters.
_SLICE_DIAMETERS = 0.5
_NARROW_GAP_WIDTHS = 0.25
# Straight edges stand in for the aerofoil, so the mesh's volumes and area are slightly off:
# four times as far at level 0, whose edges are twice as long as those of level 1.
_MESH_TOLERANCE = 0.01


@dataclass(frozen=True)
class Channel:
    cell: Cell
    whole: bool = False
    inlet_m: float | None = None
    outlet_m: float | None = None
    published_name: str | None = None
    notes: tuple[str, ...] = ()
    stack: Stack = field(default_factory=Stack)
    # One period of an endless bed. `stack` then holds the elements of that period.
    periodic: bool = added_field(False)
    # Follows from the fields above. It is one itself since it changes the mesh, and so the key.
    long_duct: bool = added_field(False)

    def __post_init__(self) -> None:
        one_wall = self.stack.count == 1 or self.stack.is_unbroken(self.cell)
        long = self.stack.length_m(self.cell) > _LONG_WIDTHS * self._width_m
        object.__setattr__(self, "long_duct", one_wall and long and not self.periodic)

    def endless_bed(self) -> "Channel":
        """Return one period of the endless bed that is built of this channel's elements.

        An unbroken duct gets a short period, whatever its length.
        """
        cell = self.cell
        if self.stack.is_unbroken(cell):
            cell = replace(cell, length_m=_slice_m(cell))
        return Channel(cell, notes=self.notes, stack=self.stack.period(), periodic=True)

    def finite_bed(self, length_m: float) -> "Channel":
        """Return a bed of whole elements about this long, or an unbroken duct just this long."""
        cell, gap_m = self.cell, self.stack.gap_m
        if self.stack.is_unbroken(cell):
            return Channel(replace(cell, length_m=length_m), notes=self.notes)
        count = round((length_m + gap_m) / (cell.length_m + gap_m))
        stack = replace(self.stack, count=count) if count > 1 else Stack()
        return Channel(cell, notes=self.notes, stack=stack)

    def coated(self, thickness_m: float) -> "Channel":
        """Return this channel with a washcoat on both faces of its walls, or raise InputError.

        The elements keep their length. An aerofoil keeps its kind of profile, so the coat has its
        full thickness where the passage is narrowest.
        """
        if not thickness_m:
            return self
        cell = replace(self.cell, thickness_m=self.cell.thickness_m + 2 * thickness_m)
        coated = replace(self, cell=cell, published_name=None)
        try:
            coated.check()
        except InputError as error:
            raise InputError(f"with a washcoat of {1e6 * thickness_m:.4g} µm, {error}") from None
        return coated.endless_bed() if self == self.endless_bed() else coated

    def check(self) -> None:
        closing = self.cell.closing_thickness_m
        if self.cell.thickness_m >= closing:
            raise InputError(
                f"a wall {1e3 * self.cell.thickness_m:.4g} mm thick closes the channel; "
                f"it must be thinner than {1e3 * closing:.4g} mm"
            )
        if self.cell.thickness_m > (thickest := self.stack.thickest_wall_m(self.cell)):
            raise InputError(
                f"sharp walls {1e3 * self.cell.thickness_m:.4g} mm thick all but block each other "
                f"in an offset stack; they can be meshed up to {1e3 * thickest:.4g} mm"
            )

    def sources(self) -> list[Path]:
        return []

    def nominal_morphology(self) -> Morphology:
        cell, count = self.cell, self.stack.count
        joints = count if self.periodic else count - 1
        hidden = 2 * joints * self.stack.contact_share(cell) / (count * cell.length_m)
        return Morphology(
            family="channel",
            porosity=cell.porosity,
            Sv_m2_m3=cell.Sv_m2_m3 - hidden,
            length_m=cell.length_m,
            published_name=self.published_name,
            shape=cell.shape,
            wall=cell.wall,
            details={"side_mm": 1e3 * cell.side_m, "wall_thickness_mm": 1e3 * cell.thickness_m},
            warnings=list(self.notes),
            elements=count,
            gap_m=self.stack.gap_m,
            periodic=self.periodic,
            offset=self.stack.offset,
        )

    def estimate_cells(self, level: int) -> int:
        if self.stack.offset:
            grid = self._offset_grid(level)
            return int((~grid.is_solid).sum()) * (grid.copies if self.whole else 1)
        layout = self._layout(level)
        rows = len(layout.z_m) - 1
        core = len(layout.across_fluid) - 1
        cells = rows * math.comb(core + 1, 2)
        if self.cell.wall == "sharp":
            band = math.comb(core + len(layout.across_wall), 2) - math.comb(core + 1, 2)
            cells += int((~layout.on_wall).sum()) * band
        return cells * (2 * self.cell.sides if self.whole else 1)

    def prepare(self, folder: Path) -> Morphology:
        from .surface import write_solid_stl, write_stl

        if self.stack.offset:
            # Walls are straight from corner to corner, so one cell across the core will do.
            grid = self._offset_grid(level=2)
            grid = replace(grid, layout=replace(grid.layout, across_fluid=np.arange(2.0)))
            write_solid_stl(grid.regions(whole=True)["solid"], folder / "carrier.stl")
        else:
            body, starts = self.stack.bodies(self.cell)
            write_stl(body, folder / "carrier.stl", starts)
        return self.nominal_morphology()

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        from ..regions import write_faces, write_region
        from .elements import as_faces

        layout, regions = self._layout(level), self._regions(level)
        for name, region in regions.items():
            if self.periodic or self.stack.offset:
                mapping = region.renumbered(region.mapping_coordinates)
                write_faces(as_faces(region, layout.period_m), mapping, name, folder)
            else:
                write_region(region, name, folder)
        return self._mesh_info(layout, regions["fluid"].cell_count)

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        from .conduction import END_SIZE, channel_networks, offset_networks

        if self.stack.offset:
            return offset_networks(self.endless_bed()._offset_grid(level, END_SIZE), contrast)
        return channel_networks(self.cell, self.stack.gap_m, level, contrast)

    @property
    def _width_m(self) -> float:
        return math.sqrt(self.cell.frontal_area_m2)

    @property
    def _is_endless_duct(self) -> bool:
        return self.periodic and self.stack.is_unbroken(self.cell)

    def _layout(self, level: int) -> Layout:
        if self._is_endless_duct:
            return lay_out_slice(self.cell, _slice_m(self.cell), level)
        layout = self._stack_layout(level)
        return self._period(layout).layout(layout) if self.periodic else layout

    def _stack_layout(self, level: int, end_size: float = 1) -> Layout:
        """With buffers. An endless bed is cut from the middle one of three periods."""
        stack = replace(self.stack, count=self.stack.count * (3 if self.periodic else 1))
        outlet_widths = _STACK_OUTLET_WIDTHS if stack.count > 1 else _OUTLET_WIDTHS
        inlet = self.inlet_m or _INLET_WIDTHS * self._width_m
        outlet = self.outlet_m or outlet_widths * self._width_m
        return lay_out(self.cell, stack, inlet, outlet, level, end_size, self.long_duct)

    def _period(self, layout: Layout) -> Period:
        """It starts where the flow changes least: amid a gap, or else amid an offset element."""
        stack, z = self.stack, layout.z_m
        (front, back), (first, _) = layout.ends[stack.count - 1 : stack.count + 1]
        start = int(np.abs(z - (z[back] + z[first]) / 2).argmin())
        if stack.offset and stack.gap_m < _NARROW_GAP_WIDTHS * self._width_m:
            start = front + (back - front) // (2 * layout.block) * layout.block
        last = layout.ends[2 * stack.count][0]
        return Period(first, last, first - start, stack.count * stack.pitch_m(self.cell))

    def _offset_grid(self, level: int, end_size: float = 1) -> OffsetGrid:
        layout = self._stack_layout(level, end_size)
        period = self._period(layout) if self.periodic else None
        return OffsetGrid(self.cell, self.stack, layout, period)

    def _regions(self, level: int) -> dict[str, "Region"]:
        if self.stack.offset:
            return self._offset_grid(level).regions(self.whole)
        # Planning a study should not pay for loading gmsh.
        from .section import Section, mesh_section, slice_section
        from .sweep import sweep

        cell, layout = self.cell, self._layout(level)
        if self._is_endless_duct:
            return sweep(cell, layout, slice_section(cell, layout), self.whole)
        stack = self._stack_layout(level)
        section = mesh_section(cell, stack)
        if self.periodic:
            period = self._period(stack)
            band = period.nodes(section.band) if cell.wall == "sharp" else section.band
            section = Section(period.nodes(section.core), band)
        return sweep(cell, layout, section, self.whole)

    def _mesh_info(self, layout: Layout, cells: int) -> MeshInfo:
        cell, z, bed = self.cell, layout.z_m, self.nominal_morphology()
        outline, copies, area = cell.corners(cell.apothem_m), 2 * cell.sides, cell.frontal_area_m2
        stations = self._station_edges(layout)
        if self.stack.offset:
            grid = OffsetGrid(cell, self.stack, layout)
            outline, copies, stations = grid.outline_m, grid.copies, grid.station_edges_m()
            # The mirror planes of offset triangles enclose two cells.
            area *= 2 if cell.shape == "triangle" else 1
        copies = 1 if self.whole else copies
        area, length = area / copies, layout.period_m or bed.bed_length_m
        counted = self.stack.count > 1 and not self.periodic
        elements = [[start, start + cell.length_m] for start in self.stack.starts_m(cell)]
        solid_volume = (1 - bed.bed_porosity) * area * length
        wall_area = bed.bed_Sv_m2_m3 * area * length
        return MeshInfo(
            cells=cells,
            copies=copies,
            frontal_area_m2=area,
            length_m=length,
            z_inlet_m=float(z[0]),
            z_outlet_m=float(z[-1]),
            inlet_cell_m=float(z[1] - z[0]),
            fluid_volume_m3=float(area * (z[-1] - z[0]) - solid_volume),
            solid_volume_m3=solid_volume,
            wall_area_m2=wall_area,
            tolerance=_MESH_TOLERANCE * (4 if layout.block == block_cells(0) else 1),
            wetted_area_m2=wall_area,
            station_edges_m=stations.tolist(),
            outline_m=outline.tolist(),
            periodic_along=self.periodic,
            elements_m=elements if counted else [],
            slices=bed.bed_length_m / length,
        )

    def _station_edges(self, layout: Layout) -> np.ndarray:
        z, ends = layout.z_m, layout.ends
        edges = np.unique(np.concatenate([z[front : back + 1] for front, back in ends]))
        if self.cell.wall == "naca":
            return edges
        # The bare end faces of a sharp wall are stations of their own.
        faces = z[1:-1][np.diff(layout.on_wall)]
        sliver = 0.1 * np.diff(edges).min()
        return np.sort([*np.setdiff1d(edges, faces), *(faces - sliver), *(faces + sliver)])


def _slice_m(cell: Cell) -> float:
    return _SLICE_DIAMETERS * (2 * cell.apothem_m - cell.thickness_m)
