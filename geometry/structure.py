"""What every kind of structure offers to the later stages.

Flow runs along +z, and the carrier lies between z = 0 and its length. Units are SI.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self

from ..physics.morphology import Morphology

if TYPE_CHECKING:
    from .network import Network

# The limit for one mesh of any structure.
MOST_CELLS = 40_000_000


@dataclass(frozen=True)
class MeshInfo:
    """Facts about one mesh. Areas and volumes are those of the meshed domain."""

    cells: int
    # The whole channel or sample is this many mirror images of the meshed domain.
    copies: int
    frontal_area_m2: float
    length_m: float
    z_inlet_m: float
    z_outlet_m: float
    # Thickness of the cell layer on the inlet.
    inlet_cell_m: float
    # Exact values, worked out without the mesh; conversion checks the mesh against them.
    fluid_volume_m3: float
    solid_volume_m3: float
    wall_area_m2: float
    tolerance: float
    # The physical wetted area: less than `wall_area_m2` where the wall is a staircase.
    wetted_area_m2: float
    # Wall faces are grouped into the stations of Nu(z) by their centres, between these edges.
    station_edges_m: list[float]
    # Corners (x, y) of the whole channel or sample, anticlockwise.
    outline_m: list[list[float]]
    # Range of z that is clear of entrance and exit effects, for the pressure gradient.
    interior_m: list[float] | None = None
    # Whether opposite sides are joined to each other, not mirror planes.
    periodic_sides: bool = False
    warnings: list[str] = field(default_factory=list)
    # One period of an endless medium: there are no buffers, and the patches inlet and outlet are
    # cyclic in both regions.
    periodic_along: bool = False
    # The edge of a cell at the wall, where the count of cells does not tell how fine a mesh is.
    cell_m: float | None = None
    # Two levels of a staircase wall can agree and both be far off.
    staircase: bool = False
    # Where each element of a stack starts and ends along z; empty for a lone carrier.
    elements_m: list[list[float]] = field(default_factory=list)
    # An endless duct is meshed as a short slice, `length_m` long. Its period holds this many.
    slices: float = 1.0

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        """Rebuild it from JSON, which may hold the field names of release 0.2.0."""
        renamed = {"periodic": "periodic_sides", "endless": "periodic_along"}
        return cls(**{renamed.get(name, name): value for name, value in stored.items()})


class Structure(Protocol):
    """A frozen dataclass whose fields decide everything that its methods write.

    The names and values of its fields, also of nested dataclasses, make up the keys of stored
    results. So never rename one, and declare a new one with `physics.digests.added_field`.
    """

    def check(self) -> None:
        """Raise InputError for what can be told in a moment, before any work."""

    def sources(self) -> list[Path]:
        """The files whose content decides the result."""

    def nominal_morphology(self) -> Morphology | None:
        """The morphology if it is known, or nearly so, without work."""

    def estimate_cells(self, level: int) -> int:
        """Fluid cells at a mesh level, without meshing."""

    def prepare(self, folder: Path) -> Morphology:
        """Measure the structure; write carrier.stl (in mm) and what `mesh` needs to `folder`."""

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        """Write the regions "fluid" and "solid" to `folder` with `regions.write_region`."""

    def endless_bed(self) -> "Structure | None":
        """Return one period of the endless bed that is built of it; None if it does not repeat."""

    def finite_bed(self, length_m: float) -> "Structure":
        """Return a piece of that bed with an entrance and an exit, about this long."""

    def coated(self, thickness_m: float) -> "Structure":
        """Return it with a washcoat on its walls. Raises InputError if that closes it."""

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        """Solid and still gas, along the flow and across it; `contrast` is λ_solid/λ_gas."""
