"""Generated foams: lattices of struts, spheres or minimal surfaces, and random Voronoi foams."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..meshing.grid import Grid, refined
from ..meshing.settings import MeshSettings, wall_cell_m
from ..space import Shape, SignedDistance
from ..structure import MeshInfo
from .minimal import LEVELS, MinimalCell
from .regular import UNIT_CELLS, UnitCell, bisect

if TYPE_CHECKING:
    from ..network import Network

LatticeKind = Literal[
    "kelvin", "cubic", "spheres", "voronoi", "diamond", "gyroid", "schwarz-p", "schwarz-d"
]
Form = Literal["network", "sheet"]

# The faces of these cells are mirror planes, and so are the planes through their middles.
MIRRORED = ("kelvin", "cubic", "spheres", "schwarz-p")
VOXEL_CELLS = ("kelvin", "cubic", "spheres", "voronoi")
# The lower bounds keep the windows open, and the upper ones keep a network in one piece.
POROSITY_RANGE = {
    "kelvin": (0.5, 0.99),
    "cubic": (0.1, 0.99),
    "spheres": (0.1, 0.99),
    "voronoi": (0.5, 0.99),
    "diamond": (0.2, 0.99),
    "gyroid": (0.1, 0.95),
    "schwarz-p": (0.25, 0.75),
    "schwarz-d": (0.15, 0.9),
}
SHEET_POROSITY_RANGE = {"gyroid": (0.2, 0.95), "schwarz-p": (0.5, 0.95), "schwarz-d": (0.25, 0.95)}
MAX_VORONOI_CELLS = 1000
# Level 1 of a voxel mesh meets both of these, unless the user sets the resolution.
STRUT_CELLS = 4.5
PERIOD_CELLS = 36
# Struts lie on the quarter planes of a Kelvin cell; this puts them alike on every level's grid.
MULTIPLE = 4
# A washcoat is added in so many layers, each over the surface that the last has left.
_COAT_LAYERS = 4
# The image that is measured, and drawn in carrier.stl.
IMAGE_STRUT_VOXELS = 6
IMAGE_VOXELS = 4_000_000


@dataclass(frozen=True)
class Lattice:
    """A block of cubic cells. Give the cell's edge, or the Sv that it is to be scaled to."""

    cell: LatticeKind
    porosity: float
    cell_m: float | None = None
    Sv_m2_m3: float | None = None
    cells_along: int = 4
    cells_across: int = 1
    seed: int = 0
    # Whether to mesh a quarter of a regular lattice, between its mirror planes.
    symmetry: bool = True
    cells_per_strut: float | None = None
    published_name: str | None = None
    meshing: MeshSettings = field(default_factory=MeshSettings)
    form: Form = "network"

    def check(self) -> None:
        if (self.cell_m is None) == (self.Sv_m2_m3 is None):
            raise InputError(
                "Give either cell_mm or Sv_m2_m3. A preset sets Sv_m2_m3; to size it by cell_mm, "
                "add Sv_m2_m3: null."
            )
        sheet, (low, high) = self.form == "sheet", self._porosity_range
        if not low <= self.porosity <= high:
            raise InputError(
                f"porosity is {self.porosity:g}; with cell: {self.cell}{' as a sheet' * sheet} it "
                f"must lie between {low} and {high}."
            )
        if self.cell == "voronoi" and math.prod(self._box) > MAX_VORONOI_CELLS:
            raise InputError(
                f"A Voronoi foam may hold {MAX_VORONOI_CELLS} cells, and this one has "
                f"{math.prod(self._box)}. Lower cells_along or cells_across."
            )
        if self.meshing.periodic and not self._repeats(min(self._box)):
            raise InputError("A periodic Voronoi foam needs two cells or more along and across.")
        self._grid(1, self._nominal_cell_m).check_size(self.nominal_morphology().Sv_m2_m3)

    def sources(self) -> list[Path]:
        return []

    def endless_bed(self) -> "Lattice":
        """Return one period: a cell of a regular lattice, or a block of a random foam."""
        along = max(self.cells_along, 2) if self.cell == "voronoi" else 1
        across = max(self.cells_across, 2) if self.cell == "voronoi" else 1
        meshing = replace(self.meshing, inlet_buffer_m=None, outlet_buffer_m=None)
        meshing = replace(meshing, mesher="fitted", periodic=True)
        return replace(self, cells_along=along, cells_across=across, meshing=meshing)

    def finite_bed(self, length_m: float) -> "Lattice":
        """Return whole cells about this long. A random foam is the same block, between buffers."""
        bed = self.endless_bed()
        count = max(math.floor(length_m / self._nominal_cell_m + 0.1), 1)
        along = bed.cells_along if self.cell == "voronoi" else count
        return replace(bed, cells_along=along, meshing=replace(bed.meshing, periodic=False))

    def coated(self, thickness_m: float) -> "Lattice":
        """Return the lattice whose walls have grown by this thickness, or raise InputError."""
        if not thickness_m:
            return self
        # A Voronoi foam's own size, which its nominal one only approaches.
        cell_m = self.cell_m or self.design_morphology().cell_m
        lattice = replace(self, cell_m=cell_m, Sv_m2_m3=None, published_name=None)
        for _ in range(_COAT_LAYERS):
            gained = lattice.nominal_morphology().Sv_m2_m3 * thickness_m / _COAT_LAYERS
            halfway = lattice._with_less_gas(gained / 2).nominal_morphology()
            lattice = lattice._with_less_gas(halfway.Sv_m2_m3 * thickness_m / _COAT_LAYERS)
        return replace(lattice, porosity=round(lattice.porosity, 6))

    def with_wall(self, thickness_m: float) -> "Lattice":
        """Return the lattice whose struts or sheet are this thick, or raise InputError."""

        def thickness(solid: float) -> float:
            return replace(self, porosity=1 - solid).nominal_morphology().strut_m or 0

        most, least = (1 - porosity for porosity in self._porosity_range)
        thinnest, thickest = thickness(least), thickness(most)
        if not thinnest <= thickness_m <= thickest:
            raise InputError(
                f"wall_thickness_mm is {1e3 * thickness_m:g}; in this cell it must lie between "
                f"{1e3 * thinnest:.3g} and {1e3 * thickest:.3g}"
            )
        return replace(self, porosity=round(1 - bisect(thickness, thickness_m, least, most, 20), 6))

    def _with_less_gas(self, share: float) -> "Lattice":
        low = self._porosity_range[0]
        if self.porosity - share < low:
            raise InputError(f"the washcoat takes the porosity below {low}, the least of this cell")
        return replace(self, porosity=self.porosity - share)

    def nominal_morphology(self) -> Morphology:
        """Return the exact morphology; a Voronoi foam is taken for a Kelvin lattice."""
        if self.cell in LEVELS:
            area = self._minimal.area(self.porosity)
            # The diameter of round struts, or the thickness of a sheet, of that volume and surface.
            return self._morphology(
                (1 if self.form == "sheet" else 2) * (1 - self.porosity) / area, area
            )
        radius = self._unit.radius(self.porosity)
        return self._morphology(radius, self._unit.area(radius))

    def estimate_cells(self, level: int) -> int:
        grid = self._grid(level, self._nominal_cell_m)
        return grid.estimate_cells(self.porosity, self.nominal_morphology().Sv_m2_m3)

    def prepare(self, folder: Path) -> Morphology:
        from ..images.measure import measure
        from ..images.storage import save_voxels

        design = self.design_morphology()
        wanted = max(PERIOD_CELLS, IMAGE_STRUT_VOXELS / self._nominal_strut)
        count = 2 * math.ceil(min(wanted, (IMAGE_VOXELS / math.prod(self._box)) ** (1 / 3)) / 2)
        solid, voxel_m = self.image(count), design.length_m / self.cells_along / count
        save_voxels(folder, solid, voxel_m)
        measurement = measure(solid, voxel_m)
        measurement.save(folder)
        measured = measurement.morphology
        return replace(
            design,
            voxel_m=voxel_m,
            pore_m=measured.pore_m,
            window_m=measured.window_m,
            tortuosity=measured.tortuosity,
        )

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        """Mesh the exact shape, without reading `prepared`."""
        from ..meshing.interior import ONE_PERIOD, SPAN, centred
        from ..meshing.sample import Sample
        from ..meshing.sides import narrow_warning

        design = self.design_morphology()
        cell_m = design.length_m / self.cells_along
        grid = self._grid(level, cell_m)
        repeats = (
            self.meshing.fitted and self.cell not in MIRRORED and self._repeats(self.cells_across)
        )
        if self.meshing.periodic:
            sample = Sample(grid, design, None)
        elif self.cell == "voronoi":
            warnings = [] if repeats else narrow_warning(self.cells_across * cell_m, design.dh_m)
            sample = Sample(grid, design, centred(SPAN), warnings)
        elif self.cells_along == 1:
            sample = Sample(grid, design, centred(1), [ONE_PERIOD])
        else:
            periods = self.cells_along - (2 if self.cells_along > 3 else 1)
            sample = Sample(grid, design, centred(periods / self.cells_along))
        if not self.meshing.fitted:
            image = self.image(self._period_cells(level))
            start = image.shape[1] // 2 if self._quarter else 0
            return sample.write_voxel_mesh(image[:, start:, start:], folder)
        distance, corner = self._distance(design), np.array([0.5, 0.5, 0]) * self.cells_across
        return replace(sample, sheet=self.form == "sheet").write_fitted_mesh(
            lambda points: cell_m * distance(points / cell_m + corner),
            1 - self.porosity,
            folder,
            (repeats, repeats),
        )

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        """Yield the conductance networks of a lattice's cell, or of a random foam's block."""
        from ..meshing.conduction import Block

        design, regular = self.design_morphology(), self.cell != "voronoi"
        distance, cell_m = self._distance(design), design.length_m / self.cells_along
        edge = 0.5 if self.cell in MIRRORED else 1
        along, across = (edge, edge) if regular else self._box[:2]
        sides, ends = (self.cell not in MIRRORED and self._repeats(n) for n in self._box[1::-1])
        gap_m = cell_m * (1 - self._nominal_strut) if self.cell == "spheres" else 0
        return Block(
            lambda points: cell_m * distance(points / cell_m),
            (0, 0, 0),
            (across * cell_m, across * cell_m, along * cell_m),
            design,
            (sides, sides, ends),
            cubic=regular,
            gap_m=gap_m if gap_m > 0 else math.inf,
        ).networks(level, contrast)

    def design_morphology(self) -> Morphology:
        """Return the porosity, Sv, strut and cell size of the smooth shape."""
        if self.cell != "voronoi":
            return self.nominal_morphology()
        from . import voronoi

        ends = voronoi.struts(self._box, self.seed)
        return self._morphology(*voronoi.radius_and_area(ends, self._box, self.porosity))

    def image(self, count: int) -> np.ndarray:
        """Voxelise the block as `solid[z, y, x]`, at an even `count` of voxels a cell."""
        from ..images.resample import highest

        fraction = 1 - self.porosity
        if self.cell == "voronoi":
            from . import voronoi

            ends = voronoi.struts(self._box, self.seed)
            return highest(-voronoi.distances(ends, self._box, count, self.porosity), fraction)
        if self.cell in VOXEL_CELLS:
            octant = highest(-self._unit.distances(count), fraction)
            return np.tile(np.pad(octant, (len(octant), 0), "symmetric"), self._box)
        centres = (np.indices((count,) * 3)[::-1].reshape(3, -1).T + 0.5) / count
        distances = self._distance(self.design_morphology())(centres).reshape((count,) * 3)
        return np.tile(highest(distances, fraction), self._box)

    def _distance(self, design: Morphology) -> SignedDistance:
        """In cells, from a corner of the block."""
        from . import voronoi
        from .struts import diamond_struts, distance_to

        if self.cell in LEVELS:
            return lambda points: self._minimal.distance(points, self.porosity)
        assert design.strut_m and design.cell_m
        radius = design.strut_m / design.cell_m / 2
        if self.cell in MIRRORED:
            return lambda points: radius - self._unit.distance(np.abs(points.T % 1 - 0.5))
        if self.cell == "diamond":
            in_cell = distance_to(diamond_struts())
            return lambda points: radius - in_cell(points % 1)
        distance = distance_to(voronoi.struts(self._box, self.seed)[..., ::-1])
        return lambda points: radius - distance(points)

    def _repeats(self, cells: int) -> bool:
        """Whether a block that is so many cells long joins on to itself."""
        return self.cell != "voronoi" or cells > 1

    def _morphology(self, radius: float, area: float) -> Morphology:
        """From the strut radius and the surface of a cell whose edge is 1."""
        cell_m = area / self.Sv_m2_m3 if self.Sv_m2_m3 else self.cell_m
        assert cell_m is not None
        return Morphology(
            family="foam",
            porosity=self.porosity,
            Sv_m2_m3=area / cell_m,
            length_m=self.cells_along * cell_m,
            published_name=self.published_name,
            strut_m=2 * radius * cell_m,
            cell_m=cell_m,
            periodic=self.meshing.periodic,
        )

    def _period_cells(self, level: int) -> int:
        """Cells of the grid along the edge of a lattice cell."""
        fitted, design = self.meshing.fitted, self.nominal_morphology()
        if self.meshing.cell_m:
            wanted = self._nominal_cell_m / self.meshing.cell_m
        elif self.cells_per_strut:
            wanted = self.cells_per_strut / self._nominal_strut
        elif fitted:
            span_m = self._nominal_cell_m * (self.cells_across if self.cell == "voronoi" else 1)
            wall_m = wall_cell_m(self.porosity, design.Sv_m2_m3, span_m, self.form == "sheet")
            wanted = self._nominal_cell_m / wall_m
        else:
            wanted = max(PERIOD_CELLS, STRUT_CELLS / self._nominal_strut)
        count = MULTIPLE * math.ceil(wanted / MULTIPLE - 1e-6)
        if fitted:
            return refined(max(count // 2, MULTIPLE), level - 1, 2 if self._quarter else 1)
        return refined(count, level - 1, MULTIPLE)

    def _grid(self, level: int, cell_m: float) -> Grid:
        along, across, count = self.cells_along, self.cells_across, self._period_cells(level)
        grid = self.meshing.grid(
            (along * count, across * count, across * count),
            (along * cell_m, across * cell_m, across * cell_m),
            level,
            coarsest_layers=along * self._period_cells(1),
            quarter=self._quarter,
        )
        return grid if self.cell == "voronoi" else replace(grid, regular=True)

    @property
    def _porosity_range(self) -> tuple[float, float]:
        return (SHEET_POROSITY_RANGE if self.form == "sheet" else POROSITY_RANGE)[self.cell]

    @property
    def _unit(self) -> UnitCell:
        return UNIT_CELLS["kelvin" if self.cell == "voronoi" else self.cell]

    @property
    def _minimal(self) -> MinimalCell:
        return MinimalCell(self.cell, self.form == "sheet")

    @property
    def _box(self) -> Shape:
        return self.cells_along, self.cells_across, self.cells_across

    @property
    def _quarter(self) -> bool:
        return self.symmetry and self.cell in MIRRORED

    @property
    def _nominal_cell_m(self) -> float:
        return self.nominal_morphology().length_m / self.cells_along

    @property
    def _nominal_strut(self) -> float:
        return (self.nominal_morphology().strut_m or 0) / self._nominal_cell_m
