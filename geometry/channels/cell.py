"""The repeating cell of a monolith, with its exact volumes and areas."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

Shape = Literal["square", "hexagon", "triangle"]
Wall = Literal["naca", "sharp"]

SIDES = {"square": 4, "hexagon": 6, "triangle": 3}
_INCH_M = 0.0254

# The NACA four-digit thickness curve with a closed trailing edge, as a polynomial in √(z/L),
# which takes the infinite slope at the nose out of the integrals.
_NACA = 5 * np.polynomial.Polynomial([0, 0.2969, -0.1260, 0, -0.3516, 0, 0.2843, 0, -0.1036])
_NACA_PEAK = float(_NACA(np.linspace(0, 1, 2001)).max())
NACA_THICKEST_AT = 0.3


@dataclass(frozen=True)
class Cell:
    """A regular polygon with half a wall inside each edge."""

    shape: Shape
    side_m: float
    length_m: float
    wall: Wall
    thickness_m: float
    # As a fraction of the chord. The aerofoil is stretched evenly before this point and behind.
    thickest_at: float = NACA_THICKEST_AT

    @property
    def sides(self) -> int:
        return SIDES[self.shape]

    @property
    def corner_slope(self) -> float:
        """Half a side over the apothem."""
        return math.tan(math.pi / self.sides)

    @property
    def apothem_m(self) -> float:
        return self.side_m / (2 * self.corner_slope)

    @property
    def frontal_area_m2(self) -> float:
        return self.sides * self.apothem_m**2 * self.corner_slope

    @property
    def closing_thickness_m(self) -> float:
        """The wall thickness that leaves no opening."""
        return self.apothem_m / (_NACA_PEAK if self.wall == "naca" else 0.5)

    def half_thickness_m(self, z_m: np.ndarray) -> np.ndarray:
        """Return half the wall's thickness at distances from its leading edge."""
        along = np.clip(z_m / self.length_m, 0, 1)
        moved = np.interp(along, [0, self.thickest_at, 1], [0, 1, 0])
        return self._half_thickness(np.sqrt(along + (NACA_THICKEST_AT - self.thickest_at) * moved))

    @property
    def porosity(self) -> float:
        root, weights, run = _quadrature(self.thickest_at)
        return float(weights @ (self._opening(root) ** 2 * run))

    @property
    def Sv_m2_m3(self) -> float:
        """Wetted area per volume; the end faces of a sharp wall count."""
        root, weights, run = _quadrature(self.thickest_at)
        rise = self.thickness_m * _NACA.deriv()(root) if self.wall == "naca" else 0.0
        arc = np.hypot(run * self.length_m, rise)
        flanks = 2 * float(weights @ (self._opening(root) * arc)) / self.apothem_m
        ends = 2 * (1 - self.porosity) if self.wall == "sharp" else 0.0
        return (flanks + ends) / self.length_m

    def corners(self, apothem_m: float) -> np.ndarray:
        """Return the corners (x, y) of the cell's polygon, anticlockwise; one side faces +y."""
        angles = math.pi / 2 + (2 * np.arange(self.sides) - 1) * math.pi / self.sides
        radius = apothem_m / math.cos(math.pi / self.sides)
        return radius * np.column_stack([np.cos(angles), np.sin(angles)])

    def _half_thickness(self, root: np.ndarray) -> np.ndarray:
        """`root` is √(z/L) on the aerofoil before it is stretched."""
        if self.wall == "sharp":
            return np.full_like(root, self.thickness_m / 2)
        return np.where(root < 1, self.thickness_m * _NACA(root), 0.0)

    def _opening(self, root: np.ndarray) -> np.ndarray:
        return 1 - self._half_thickness(root) / self.apothem_m


@cache
def _quadrature(thickest_at: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss points in `root` on either side of the crest, their weights, and d(z/L)/d(root)."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    edges = np.sqrt([[0.0], [NACA_THICKEST_AT], [1.0]])
    half_spans = np.diff(edges, axis=0) / 2
    root = edges[:-1] + half_spans * (nodes + 1)
    stretch = [[thickest_at], [1 - thickest_at]] / np.diff(edges**2, axis=0)
    return root.ravel(), (half_spans * weights).ravel(), (2 * root * stretch).ravel()


def _profile_mean(cell: Cell, power: int) -> float:
    """The mean along the cell of this power of the half thickness over the thickness."""
    root, weights, run = _quadrature(cell.thickest_at)
    return float(weights @ (replace(cell, thickness_m=1.0)._half_thickness(root) ** power * run))


def side_for_cpsi(shape: Shape, cpsi: float) -> float:
    """Return the side of a cell, in metres, from the number of cells per square inch."""
    return _INCH_M / math.sqrt(cpsi * Cell(shape, 1, 1, "sharp", 0).frontal_area_m2)


def with_height(cell: Cell, height_m: float) -> Cell:
    """Set the wall's thickness from the passage's mean height, side to opposite side or corner."""
    apothems = 3 if cell.shape == "triangle" else 2
    mean_half_thickness = cell.apothem_m - height_m / apothems
    return replace(cell, thickness_m=mean_half_thickness / _profile_mean(cell, 1))


def with_porosity(cell: Cell, porosity: float) -> Cell:
    """Set the wall's thickness t from the porosity, 1 − 2 t⟨h⟩/a + t²⟨h²⟩/a² for a profile h."""
    mean, mean_square = _profile_mean(cell, 1), _profile_mean(cell, 2)
    root = math.sqrt(max(mean**2 - mean_square * (1 - porosity), 0.0))
    return replace(cell, thickness_m=cell.apothem_m * (mean - root) / mean_square)
