"""Like elements, in line along the flow."""

from dataclasses import dataclass, replace

from .cell import Cell


@dataclass(frozen=True)
class Stack:
    """The default is a lone element."""

    count: int = 1
    gap_m: float = 0.0

    def is_unbroken(self, cell: Cell) -> bool:
        """Tell whether the elements join into one smooth duct."""
        return cell.wall == "sharp" and not self.gap_m

    def contact_share(self, cell: Cell) -> float:
        """Return the share of the frontal area over which two neighbours touch."""
        return 1 - cell.porosity if self.is_unbroken(cell) else 0.0

    def pitch_m(self, cell: Cell) -> float:
        """Return the distance from one element's leading edge to the next one's."""
        return cell.length_m + self.gap_m

    def starts_m(self, cell: Cell) -> list[float]:
        """Return the z of each element's leading edge."""
        return [number * self.pitch_m(cell) for number in range(self.count)]

    def length_m(self, cell: Cell) -> float:
        """Return the length from the first element's front to the last one's back."""
        return self.starts_m(cell)[-1] + cell.length_m

    def bodies(self, cell: Cell) -> tuple[Cell, list[float]]:
        """Return one solid piece, and the z of each copy; sharp walls that touch are one piece."""
        if self.is_unbroken(cell):
            return replace(cell, length_m=self.length_m(cell)), [0.0]
        return cell, self.starts_m(cell)
