"""A foam sample on the grid of one mesh level, and the meshes made from it."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..regions import write_region
from ..space import SignedDistance
from ..structure import MeshInfo
from .fitted.tube import Tube
from .grid import Grid, MeshTotals
from .hexahedra import through_pores, voxel_region

# Cells across a strut and across d_h. With fewer, a Kelvin lattice's Δp is over 10 % off.
VOXEL_RESOLUTION = (4, 8)
FITTED_RESOLUTION = (2, 6)
# The faces where the ends cut the solid are measured at so many points a side.
END_POINTS = 300
NOTABLE_AREA_MISFIT = 0.08
FINER = "Solve a higher mesh level, or set a smaller mesh_cell_um."


@dataclass(frozen=True)
class Sample:
    grid: Grid
    morphology: Morphology
    # The planes for the pressure gradient, as fractions of the length; None if it is periodic.
    interior: tuple[float, float] | None
    warnings: list[str] = field(default_factory=list)
    sheet: bool = False
    tube: Tube | None = None

    def __post_init__(self) -> None:
        self.grid.check_size(self.morphology.Sv_m2_m3)

    def write_voxel_mesh(self, solid: np.ndarray, folder: Path) -> MeshInfo:
        """Write both regions. Pores with no path to a buffer become solid.

        The buffers span the whole section, so the fluid is one body and every solid piece has
        a face on it.
        """
        grid = self.grid
        if not solid.any():
            raise self._unfit("none of the solid is left")
        pores = through_pores(solid)
        if pores is None:
            raise self._unfit("no path runs through the sample from inlet to outlet")
        fluid = np.pad(pores, [grid.buffer_layers, (0, 0), (0, 0)], constant_values=True)
        write_region(voxel_region(fluid, grid.edges()), "fluid", folder)
        write_region(voxel_region(~fluid, grid.edges()), "solid", folder)

        voxel_m3 = math.prod(grid.size_m) / pores.size
        face_areas = voxel_m3 / np.divide(grid.size_m, grid.shape)
        buffered = np.pad(pores, [(1, 1), (0, 0), (0, 0)], constant_values=True)
        steps = [np.count_nonzero(np.diff(buffered, axis=axis)) for axis in range(3)]
        has_wall = pores.any(axis=(1, 2)) & ~pores.all(axis=(1, 2))
        made = MeshTotals(
            cells=grid.fluid_cells(float(pores.mean())),
            solid_volume_m3=float(voxel_m3 * np.count_nonzero(~pores)),
            sealed_m3=float(voxel_m3 * np.count_nonzero(~pores & ~solid)),
            wall_area_m2=float(face_areas @ steps),
            wall_z_m=(np.flatnonzero(has_wall) + 0.5) * grid.size_m[0] / len(pores),
        )
        return self._info(made, cut_share=float(2 - pores[0].mean() - pores[-1].mean()))

    def write_fitted_mesh(
        self,
        distance: SignedDistance,
        solid_fraction: float,
        folder: Path,
        repeating_sides: tuple[bool, bool] = (False, False),
    ) -> MeshInfo:
        """Write both regions. A solid that reaches beyond the sample's ends is cut off there."""
        from .fitted.mesher import fit
        from .fitted.staircase import Box

        grid, length = self.grid, self.grid.size_m[0]
        z, y, x = grid.edges()
        halved = (np.interp(np.arange(2 * len(e) - 1) / 2, range(len(e)), e) for e in (x, y, z))
        first = 2 * grid.buffer_layers[0]
        split_layers = np.full(2 * len(z) - 2, grid.split_buffers)
        split_layers[first : first + 2 * grid.shape[0]] = grid.regular
        box = Box(tuple(halved), (*repeating_sides, grid.periodic_along), split_layers)

        def cut(points: np.ndarray) -> np.ndarray:
            # Twice as steep as a distance, so that the first cells of the buffers stay gas.
            within = np.minimum(distance(points), length - np.abs(2 * points[:, 2] - length))
            return np.maximum(within, self.tube.distance(points)) if self.tube else within

        solid_m3 = solid_fraction * math.prod(grid.size_m)
        try:
            made = fit(
                distance if grid.periodic_along else cut,
                box,
                grid.cell_m,
                solid_m3,
                folder,
                self.tube,
            )
        except InputError as reason:
            raise self._unfit(str(reason)) from None
        across = (np.linspace(e[0], e[-1], 2 * END_POINTS + 1)[1::2] for e in (x, y))
        ends = np.stack(np.meshgrid(*across, [0, length]), axis=-1).reshape(-1, 3)
        cut_share = (
            0.0 if grid.periodic_along else 2 * float(np.mean(distance(ends) > 1e-3 * grid.cell_m))
        )
        info = self._in_tube(made, self.tube) if self.tube else self._info(made, cut_share)
        if abs(misfit := info.wall_area_m2 / info.wetted_area_m2 - 1) > NOTABLE_AREA_MISFIT:
            info.warnings.append(f"The mesh misses the wall's area by {misfit:+.0%}. {FINER}")
        return replace(info, periodic_sides=any(repeating_sides))

    def _in_tube(self, made: MeshTotals, tube: Tube) -> MeshInfo:
        """Speeds are over the tube's area; mass balances only with the inlet's as it is meshed."""
        info = self._info(made, cut_share=0)
        area_m2 = tube.area / info.copies
        return replace(
            info,
            frontal_area_m2=area_m2 if info.periodic_along else made.inlet_area_m2,
            fluid_volume_m3=made.fluid_volume_m3,
            wetted_area_m2=info.wetted_area_m2 * area_m2 / info.frontal_area_m2,
        )

    def _unfit(self, reason: str) -> InputError:
        return InputError(
            f"At mesh level {self.grid.level}, with cells of {self.grid.cell_m * 1e6:.3g} µm, "
            f"{reason}. Every level starts from the one below, so set a smaller mesh_cell_um; "
            "for a scan, check the threshold too."
        )

    def _info(self, made: MeshTotals, cut_share: float) -> MeshInfo:
        """`cut_share` is the solid that the two ends cut, over the frontal area."""
        grid = self.grid
        length, height, width = grid.size_m
        frontal, z = height * width, grid.edges()[0]
        pores_m3 = frontal * length - made.solid_volume_m3 + made.sealed_m3
        return MeshInfo(
            cells=made.cells,
            copies=4 if grid.quarter else 1,
            frontal_area_m2=frontal,
            length_m=length,
            z_inlet_m=float(z[0]),
            z_outlet_m=float(z[-1]),
            inlet_cell_m=float(z[1] - z[0]),
            fluid_volume_m3=float(frontal * (z[-1] - z[0]) - made.solid_volume_m3),
            solid_volume_m3=made.solid_volume_m3,
            wall_area_m2=made.wall_area_m2,
            tolerance=1e-4,
            # Sv leaves out the faces where the ends of the sample cut the solid, but gas wets them.
            wetted_area_m2=float(frontal * (self.morphology.Sv_m2_m3 * length + cut_share)),
            station_edges_m=self._stations(made.wall_z_m),
            outline_m=grid.outline(),
            interior_m=self._interior_m(),
            warnings=[
                *self._resolution_warnings(),
                *_sealed_warning(made.sealed_m3 / pores_m3),
                *made.warnings,
                *self.warnings,
            ],
            periodic_along=grid.periodic_along,
            staircase=not grid.fitted,
            cell_m=grid.cell_m if grid.fitted else None,
        )

    def _interior_m(self) -> list[float] | None:
        if self.interior is None:
            return None
        layers, (start, end) = self.grid.shape[0], self.interior
        if self.grid.fitted:
            return [start * self.grid.size_m[0], end * self.grid.size_m[0]]
        # On cell faces, where the mean of the two neighbours gives the pressure.
        first, count = int(start * layers + 1e-6), max(1, round((end - start) * layers))
        return [face * self.grid.size_m[0] / layers for face in (first, first + count)]

    def _stations(self, wall_z_m: np.ndarray) -> list[float]:
        """Equal slabs, the same at every level; one without wall joins the next."""
        length = self.grid.size_m[0]
        layers = length / self.grid.coarsest_cell_m * (1 + self.grid.fitted)
        count = 10 * int(np.clip(layers // 30, 1, 4))
        slabs = np.unique((wall_z_m * count / length + 1e-9).clip(0, count - 1).astype(int))
        return [0.0, *((slabs[:-1] + 1) * length / count).tolist(), length]

    def _resolution_warnings(self) -> list[str]:
        shape = self.morphology
        struts, pores = FITTED_RESOLUTION if self.grid.fitted else VOXEL_RESOLUTION
        strut_m = None if self.sheet else shape.strut_m
        features = [("Struts", strut_m, struts), ("Pores", shape.dh_m, pores)]
        return [
            f"{name} are under-resolved: {size / self.grid.cell_m:.1f} cells across, "
            f"where {wanted} are needed. {FINER}"
            for name, size, wanted in features
            if size and size < wanted * self.grid.cell_m
        ]


def _sealed_warning(lost: float) -> list[str]:
    if lost < 0.01:
        return []
    return [
        f"{lost:.1%} of the pore space has no path to the inlet or the outlet on this mesh, "
        "and is meshed as solid."
    ]
