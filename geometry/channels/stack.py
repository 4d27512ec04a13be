"""Like elements, in line along the flow."""

from dataclasses import dataclass, replace

from .cell import Cell


@dataclass(frozen=True)
class Stack:
    """The default is a lone element."""

    count: int = 1
    gap_m: float = 0.0

    def starts_m(self, cell: Cell) -> list[float]:
        """Return the z of each element's leading edge."""
        return [number * (cell.length_m + self.gap_m) for number in range(self.count)]

    def length_m(self, cell: Cell) -> float:
        """Return the length from the first element's front to the last one's back."""
        return self.starts_m(cell)[-1] + cell.length_m

    def bodies(self, cell: Cell) -> tuple[Cell, list[float]]:
        """Return one solid piece, and the z of each copy; sharp walls that touch are one piece."""
        if cell.wall == "sharp" and not self.gap_m:
            return replace(cell, length_m=self.length_m(cell)), [0.0]
        return cell, self.starts_m(cell)
