"""Lattices bounded by the usual trigonometric forms of minimal surfaces. The cell edge is 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy import cos, sin

from .regular import bisect

Level = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]

# In terms of 2π times the position.
LEVELS: dict[str, Level] = {
    "gyroid": lambda x, y, z: sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x),
    "schwarz-p": lambda x, y, z: cos(x) + cos(y) + cos(z),
    "schwarz-d": lambda x, y, z: sin(x) * cos(y - z) + cos(x) * sin(y + z),
}
_COLUMNS = 160


@dataclass(frozen=True)
class MinimalCell:
    """A network is solid where the level is below a threshold; a sheet, where its size is."""

    name: str
    sheet: bool

    @cache  # noqa: B019
    def threshold(self, porosity: float) -> float:
        """Return the value of the level function on the wall."""

        def below(level: float) -> float:
            return 1 - np.arccos(self._cosines(level).clip(-1, 1)).mean() / math.pi

        # The level is as often positive as negative, so a sheet is the middle of its range.
        return bisect(below, 1 - porosity / 2 if self.sheet else 1 - porosity, -3.0, 3.0, 30)

    @cache  # noqa: B019
    def area(self, porosity: float) -> float:
        """Return a cell's wall area: by cubic symmetry, three times the integral of |n_z| dx dy."""
        x, y, _, phase, _ = _columns(self.name)
        cosines = self._cosines(self.threshold(porosity))
        cut = np.abs(cosines) < 1
        total = 0.0
        for sign in (-1, 1):
            z = phase[cut] + sign * np.arccos(cosines[cut])
            slopes = self._gradient(np.array([x[cut], y[cut], z]))
            total += np.sum(np.abs(slopes[2]) / np.linalg.norm(slopes, axis=0))
        return float(3 * total / x.size) * (2 if self.sheet else 1)

    def distance(self, points: np.ndarray, porosity: float) -> np.ndarray:
        """Estimate the signed distance to the wall from the level function and its slope."""
        angles = 2 * math.pi * points.T
        level = LEVELS[self.name](*angles)
        slope = 2 * math.pi * np.linalg.norm(self._gradient(angles), axis=0).clip(0.5)
        return (self.threshold(porosity) - (np.abs(level) if self.sheet else level)) / slope

    def _gradient(self, angles: np.ndarray) -> np.ndarray:
        """Exact, since the level is a plain wave along each axis."""
        level, turns = LEVELS[self.name], np.eye(3)[..., None] * math.pi / 2
        return np.array([level(*angles + turn) - level(*angles - turn) for turn in turns]) / 2

    def _cosines(self, threshold: float) -> np.ndarray:
        _, _, amplitude, _, mean = _columns(self.name)
        return (threshold - mean) / amplitude


@cache
def _columns(name: str) -> tuple[np.ndarray, ...]:
    """At each x and y the level is mean + amplitude · cos(z − phase)."""
    # Uneven offsets keep the columns off the surfaces' straight lines.
    offsets = np.array([[0.31], [0.58]])
    x, y = 2 * math.pi / _COLUMNS * (np.indices((_COLUMNS,) * 2).reshape(2, -1) + offsets)
    front, side, back = (LEVELS[name](x, y, np.array(turn * math.pi / 2)) for turn in range(3))
    mean = (front + back) / 2
    return x, y, np.hypot(front - mean, side - mean), np.arctan2(side - mean, front - mean), mean
