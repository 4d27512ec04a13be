"""The box that is cut out of a part. Lengths are in mm, and the flow runs along the last axis."""

from dataclasses import dataclass, replace

import numpy as np
from manifold3d import CrossSection, Manifold

from ..surfaces.solids import corners_of, cuboid, normals_of, section, surface_of

# A gap narrower than this share of d_h, between the part and its box or tube, carries no flow.
NARROW_GAP = 0.05
# The outer faces that the box is trimmed to have at most so many times the area of their shadow,
# and the solid's section grows by at most this share over the same depth again. So a rod that
# touches the box is left whole.
_FLAT, _LEVELLED = 1.1, 0.15


@dataclass(frozen=True)
class CropBox:
    low: np.ndarray
    high: np.ndarray
    # The file's names of the three axes.
    names: str
    # Whether the user has set its range along each axis.
    cropped: tuple[bool, ...]
    # Places that are closer than this are the same, but for the file's rounding.
    hair: float

    @property
    def size(self) -> np.ndarray:
        return self.high - self.low

    @property
    def overhang(self) -> float:
        """The solid is cut this far outside the box, so that no face of it lies in the box's."""
        return 1e-3 * self.hair

    def along(self, axis: int, low: float, high: float) -> "CropBox":
        """Return the box with another range along one axis."""
        chosen = np.arange(3) == axis
        return replace(
            self, low=np.where(chosen, low, self.low), high=np.where(chosen, high, self.high)
        )

    def describe(self, axis: int) -> str:
        """Write the range along an axis as in crop_mm."""
        low, high = (round(end[axis], 4) + 0 for end in (self.low, self.high))
        return f"{self.names[axis]}: [{low:.7g}, {high:.7g}]"

    def cut(self, drawn: Manifold, inverted: bool = False) -> Manifold:
        """Return what is drawn in the box, or if `inverted` the rest of the box."""
        points = surface_of(drawn)[0]
        within = np.minimum(points - self.low, self.high - points)
        fits = not inverted and ((np.abs(within) < self.overhang) | (within > self.hair)).all()
        # Faces on the box go beyond where it is cut, unless there is nothing to cut.
        beyond = self.overhang * (1 if fits else 2)

        def snap(points: np.ndarray) -> np.ndarray:
            for end, outside in ((self.low, self.low - beyond), (self.high, self.high + beyond)):
                points = np.where(np.abs(points - end) < self.hair, outside, points)
            return points

        snapped = drawn.warp_batch(snap)
        block = cuboid(self.low - self.overhang, self.high + self.overhang)
        return snapped if fits else block - snapped if inverted else block ^ snapped

    def on_faces(self, corners: np.ndarray) -> np.ndarray:
        """Mark the triangles that lie in a face of the box, as [low or high, triangle, axis]."""
        ends = (self.low, self.high)
        return np.array([(np.abs(corners - end) < self.hair / 2).all(axis=1) for end in ends])

    def end_sections(self, solid: Manifold, axis: int) -> tuple[CrossSection, CrossSection]:
        """Cut the solid just inside the box's two faces across an axis."""
        first, last = self.low[axis] + self.hair / 2, self.high[axis] - self.hair / 2
        return section(solid, axis, first), section(solid, axis, last)

    def inner_faces(self, solid: Manifold) -> np.ndarray:
        """Return the corners of the triangles that lie in no face of the box."""
        corners = corners_of(solid)
        return corners[~self.on_faces(corners).any(axis=(0, 2))]


def skin_depths(box: CropBox, faces: np.ndarray, axis: int, reach: float) -> tuple[float, float]:
    """Find how far within the box's two faces the part's outer faces end, if within `reach`.

    A slight turn, a raised label or the caps of a marching-cubes surface leave such a gap.
    """
    normals = normals_of(faces)
    areas, places = np.linalg.norm(normals, axis=1), faces[..., axis]
    return (
        _skin_depth(places - box.low[axis], -normals[:, axis], areas, reach),
        _skin_depth(box.high[axis] - places, normals[:, axis], areas, reach),
    )


def _skin_depth(depths: np.ndarray, shadows: np.ndarray, areas: np.ndarray, reach: float) -> float:
    first, last = depths.min(axis=1), depths.max(axis=1)
    outward = shadows > 0.01 * areas
    near = np.flatnonzero(outward & (last < reach))
    if shadows[near].sum() <= 1e-3 * areas.sum():
        return 0.0
    near = near[np.argsort(last[near])]
    # The section grows fast through the skin, and slowly behind it: find that knee.
    grown = shadows[near].cumsum()
    knee = np.argmax(grown - grown[-1] * last[near] / (2 * reach))
    depth = float(last[near[knee]])
    passed = ((2 * depth - first) / (last - first).clip(1e-12 * reach)).clip(0, 1)
    levelled = (shadows * passed)[outward].sum() < (1 + _LEVELLED) * grown[knee]
    return depth if levelled and areas[near[: knee + 1]].sum() < _FLAT * grown[knee] else 0.0
