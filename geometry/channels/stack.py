"""Like elements, one behind the other: in line, or offset."""

from dataclasses import dataclass, replace

import numpy as np

from ...physics.digests import added_field
from .cell import Cell

# In apothems: half the thickness at which an offset aerofoil's nose ends, at the latest.
WIDEST_BAND = 0.25
# Shares of an offset aerofoil's greatest thickness: the least at which its nose ends, and that at
# which the mesh cuts its tail off, 0.4 % of the chord early.
_THINNEST_NOSE, _TAIL = 0.1, 0.01


@dataclass(frozen=True)
class Stack:
    """The default is a lone element."""

    count: int = 1
    gap_m: float = 0.0
    # Every second element is shifted, so that its corners lie on the axes of the one before.
    offset: bool = added_field(False)

    def period(self) -> "Stack":
        """Return the elements after which an endless stack of this kind repeats."""
        return replace(self, count=2 if self.offset else 1)

    def is_unbroken(self, cell: Cell) -> bool:
        """Tell whether the elements join into one smooth duct."""
        return cell.wall == "sharp" and not self.gap_m and not self.offset

    def contact_share(self, cell: Cell) -> float:
        """Return the share of the frontal area over which two neighbours touch."""
        if cell.wall == "naca" or self.gap_m:
            return 0.0
        if not self.offset:
            return 1 - cell.porosity
        # Offset walls touch where they cross.
        crossings = 8 / 3 if cell.shape == "triangle" else 2
        return crossings * (cell.thickness_m / (2 * cell.apothem_m)) ** 2

    def thickest_wall_m(self, cell: Cell) -> float:
        """Return the thickness from which on the elements are closed to the flow, or to the mesh.

        Sharp, offset walls must leave a passage through both elements on every side of a crossing.
        """
        if self.offset and cell.wall == "sharp":
            return cell.closing_thickness_m * (0.32 if cell.shape == "triangle" else 0.45)
        return cell.closing_thickness_m

    def pitch_m(self, cell: Cell) -> float:
        """Return the distance from one element's leading edge to the next one's."""
        return cell.length_m + self.gap_m

    def starts_m(self, cell: Cell) -> list[float]:
        """Return the z of each element's leading edge."""
        return [number * self.pitch_m(cell) for number in range(self.count)]

    def length_m(self, cell: Cell) -> float:
        """Return the length from the first element's front to the last one's back."""
        return self.starts_m(cell)[-1] + cell.length_m

    def band_span_m(self, cell: Cell) -> tuple[float, float]:
        """Return where along an element its first and its last row of nodes lie.

        An offset aerofoil's first row lies where its nose has flattened to 45°.
        """
        if not self.offset or cell.wall == "sharp":
            return 0.0, cell.length_m
        z = cell.length_m * np.linspace(0, 1, 4001) ** 2
        half = cell.half_thickness_m(z)
        shares = half / half.max()
        is_nose = (np.gradient(half, z) > 1) | (shares < _THINNEST_NOSE)
        front = np.argmin(is_nose & (half < WIDEST_BAND * cell.apothem_m))
        return float(z[front]), float(z[np.flatnonzero(shares > _TAIL)[-1]])

    def bodies(self, cell: Cell) -> tuple[Cell, list[float]]:
        """Return one solid piece, and the z of each copy; an unbroken duct is one piece."""
        if self.is_unbroken(cell):
            return replace(cell, length_m=self.length_m(cell)), [0.0]
        return cell, self.starts_m(cell)
