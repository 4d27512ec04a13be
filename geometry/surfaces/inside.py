"""Which points lie in closed shells, by the crossings of a ray along z.

libigl's winding numbers are far slower on the slender triangles that CAD programs write.
"""

import numpy as np

from ..compiled import compiled

# Rays run this many bins from their points, so that none meets an edge of a regular surface.
_NUDGE = 1e-7 * np.array([np.sqrt(2), np.pi, 0])


class Shells:
    def __init__(self, corners: np.ndarray) -> None:
        """`corners` is [triangle, corner, axis]. They are sorted into bins over x and y."""
        self._bins = int(np.clip(np.sqrt(len(corners)), 8, 128))
        self._low = corners.min(axis=(0, 1))
        self._scale = self._bins / np.ptp(corners, axis=(0, 1))
        corners = (corners - self._low) * self._scale
        upright = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] == 0
        self._corners = corners = corners[~upright]
        first, last = self._bin(corners.min(axis=1)), self._bin(corners.max(axis=1))
        spans = last - first + 1
        counts = spans.prod(axis=1)
        triangle = np.repeat(np.arange(len(corners)), counts)
        within = np.arange(len(triangle)) - (np.cumsum(counts) - counts)[triangle]
        bins = (first[triangle] + np.transpose(np.divmod(within, spans[triangle, 1]))) @ self._row
        self._triangles = triangle[np.argsort(bins)]
        self._starts = np.append(0, np.cumsum(np.bincount(bins, minlength=self._bins**2)))

    def contain(self, points: np.ndarray) -> np.ndarray:
        return self.count(points) > 0

    def count(self, points: np.ndarray) -> np.ndarray:
        """How many bodies each point lies in."""
        points = (points - self._low) * self._scale + _NUDGE
        bins = self._bin(points) @ self._row
        return np.asarray(_windings(points, bins, self._starts, self._triangles, self._corners))

    @property
    def _row(self) -> np.ndarray:
        return np.array([self._bins, 1])

    def _bin(self, points: np.ndarray) -> np.ndarray:
        return points[:, :2].clip(0, self._bins - 1).astype(int)


@compiled
def _windings(
    points: np.ndarray,
    bins: np.ndarray,
    starts: np.ndarray,
    triangles: np.ndarray,
    corners: np.ndarray,
) -> np.ndarray:
    windings = np.zeros(len(points), np.int32)
    for index, (x, y, z) in enumerate(points):
        for triangle in triangles[starts[bins[index]] : starts[bins[index] + 1]]:
            at, turns, height = corners[triangle], 0, 0.0
            for corner in range(3):
                a, b = at[corner - 2], at[corner - 1]
                weight = (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)
                turns += int(np.sign(weight))
                height += weight * (at[corner, 2] - z)
            if abs(turns) == 3 and height * turns > 0:
                windings[index] += turns // 3
    return windings
