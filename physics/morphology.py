"""What a carrier's shape comes down to, whatever its kind."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Morphology:
    """Bulk geometry in SI units. `family` says which correlations may apply."""

    family: Literal["channel", "foam"]
    porosity: float
    Sv_m2_m3: float
    length_m: float
    # The published carrier that this one models, such as "SKw3" or "Al-20".
    published_name: str | None = None
    # Channels
    shape: Literal["square", "hexagon", "triangle"] | None = None
    wall: Literal["naca", "sharp"] | None = None
    # Foams
    voxel_m: float | None = None
    strut_m: float | None = None
    pore_m: float | None = None
    cell_m: float | None = None
    window_m: float | None = None
    tortuosity: float | None = None
    # Further columns of morphology.csv; each key carries its unit.
    details: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # A stack of channel elements; the fields above describe one of them.
    elements: int = 1
    gap_m: float = 0.0
    # One period of an endless bed, which holds `elements` elements, each with the gap behind it.
    periodic: bool = False
    # Every second element is shifted, so that its corners lie on the axes of the one before.
    offset: bool = False

    @property
    def has_sides(self) -> bool:
        """Whether the wall runs along the sides of one polygon, as in channels that are in line."""
        return self.shape is not None and not self.offset

    @property
    def is_stack(self) -> bool:
        """Whether channel elements follow each other: a counted number, or without end."""
        return self.elements > 1 or (self.periodic and self.family == "channel")

    @property
    def bed_length_m(self) -> float:
        """From the first element's front to the last one's back, or the period of a bed."""
        gaps = self.elements if self.periodic else self.elements - 1
        return self.elements * self.length_m + gaps * self.gap_m

    @property
    def period_m(self) -> float | None:
        """The length after which an endless bed repeats; None for a bed with ends."""
        return self.bed_length_m if self.periodic else None

    @property
    def bed_porosity(self) -> float:
        """Gas per volume, gaps included."""
        return 1 - (1 - self.porosity) * self.elements * self.length_m / self.bed_length_m

    @property
    def bed_Sv_m2_m3(self) -> float:
        """Wetted area per volume, gaps included."""
        return self.Sv_m2_m3 * self.elements * self.length_m / self.bed_length_m

    @property
    def dh_m(self) -> float:
        """Hydraulic diameter, 4ε/Sv."""
        return 4 * self.porosity / self.Sv_m2_m3

    def row(self) -> dict[str, float]:
        """The columns of morphology.csv that apply."""
        scaled = {
            "porosity": (self.porosity, 1),
            "Sv_m2_m3": (self.Sv_m2_m3, 1),
            "dh_mm": (self.dh_m, 1e3),
            "length_mm": (self.length_m, 1e3),
            "voxel_um": (self.voxel_m, 1e6),
            "strut_mm": (self.strut_m, 1e3),
            "pore_mm": (self.pore_m, 1e3),
            "cell_mm": (self.cell_m, 1e3),
            "window_mm": (self.window_m, 1e3),
            "tortuosity": (self.tortuosity, 1),
            "period_mm": (self.period_m, 1e3),
        }
        if self.is_stack:
            scaled |= {
                "elements": (None if self.periodic else self.elements, 1),
                "gap_mm": (self.gap_m, 1e3),
                "bed_length_mm": (None if self.periodic else self.bed_length_m, 1e3),
                "bed_porosity": (self.bed_porosity, 1),
                "bed_Sv_m2_m3": (self.bed_Sv_m2_m3, 1),
            }
        known = {name: value * by for name, (value, by) in scaled.items() if value is not None}
        return known | self.details
