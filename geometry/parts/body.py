"""A closed triangle surface in a box that it fills. The z axis runs through the box's middle."""

from dataclasses import dataclass
from functools import cached_property

import igl
import numpy as np

from ..space import SignedDistance, box_corner, even_points
from ..surfaces.inside import Shells

# Points on the surface at which to ask whether gas can reach it.
_PROBES = 200_000
# The share of solid or gas that may lack a mirror image, as when triangles differ on two sides.
_ASYMMETRY = 0.002
# As a share of the box's longest edge: well above the rounding of an STL file.
_HAIR = 1e-5
# Triangles within this share of a period from a seam are also seen from its other side.
_SEAM = 0.15


@dataclass(frozen=True)
class Body:
    points_m: np.ndarray
    triangles: np.ndarray
    # Along x, y and z. A cropped surface reaches beyond the sides.
    size_m: np.ndarray
    # Whether the faces on the two ends join the next period, and so stay dry.
    periodic_along: bool

    @property
    def porosity(self) -> float:
        """By Gauss's theorem for the field (0, 0, z), which has no flux through the sides."""
        shares, heights = self._exposed
        return 1 - float((shares * heights) @ self._areas[:, 2] / self.size_m.prod())

    @property
    def Sv_m2_m3(self) -> float:
        return float(self._wetted @ np.linalg.norm(self._areas, axis=1) / self.size_m.prod())

    @cached_property
    def symmetric(self) -> bool:
        """Whether both planes through the z axis mirror it."""
        probes = self._corner + self.size_m * even_points(_PROBES // 4, 3)
        solid = self._shells.contain(probes)
        mirrored = (self._shells.contain(probes * flip) for flip in ([-1, 1, 1], [1, -1, 1]))
        differing = max(np.mean(solid != image) for image in mirrored)
        return bool(differing <= _ASYMMETRY * min(solid.mean(), 1 - solid.mean()))

    def image(self, most_voxels: int) -> np.ndarray:
        """As `solid[z, y, x]`."""
        voxel_m = np.cbrt(self.size_m.prod() / most_voxels)
        counts = np.rint(self.size_m / voxel_m).clip(2).astype(int)
        centres = (np.indices(counts).reshape(3, -1).T + 0.5) / counts * self.size_m + self._corner
        return self._shells.contain(centres).reshape(counts).T

    def distance(self, repeats: tuple[bool, bool, bool]) -> SignedDistance:
        corners = self.points_m[self.triangles[self._wetted > 0]]
        for axis in np.flatnonzero(repeats):
            period = np.eye(3)[axis] * self.size_m
            places = (corners[..., axis] - self._corner[axis]) / self.size_m[axis]
            first, last = places.min(axis=1) < _SEAM, places.max(axis=1) > 1 - _SEAM
            corners = np.concatenate([corners, corners[first] + period, corners[last] - period])
        points, tree = corners.reshape(-1, 3), igl.AABB()
        triangles = np.arange(len(points)).reshape(-1, 3)
        tree.init(points, triangles)
        hair = _HAIR * self.size_m.max()

        def distance(at: np.ndarray) -> np.ndarray:
            # Beyond its sides the part goes on, mirrored or repeated.
            within = at - self._corner
            mirrored = self.size_m - np.abs(self.size_m - np.abs(within))
            folded = np.where(repeats, within % self.size_m, mirrored)
            folded = folded.clip(hair, self.size_m - hair) + self._corner
            if not self.periodic_along:
                folded[:, 2] = at[:, 2]
            distances = np.sqrt(tree.squared_distance(points, triangles, folded)[0])
            return np.where(self._shells.contain(folded), distances, -distances)

        return distance

    @property
    def _corner(self) -> np.ndarray:
        return box_corner(self.size_m)

    @cached_property
    def _shells(self) -> Shells:
        return Shells(self.points_m[self.triangles])

    @cached_property
    def _areas(self) -> np.ndarray:
        a, b, c = self.points_m[self.triangles].transpose(1, 0, 2)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def _wetted(self) -> np.ndarray:
        shares, z_m = self._exposed[0], self.points_m[self.triangles, 2]
        hair = _HAIR * self.size_m.max()
        on_end = (z_m.max(axis=1) < hair) | (z_m.min(axis=1) > self.size_m[2] - hair)
        return np.where(on_end & self.periodic_along, 0, shares)

    @cached_property
    def _exposed(self) -> tuple[np.ndarray, np.ndarray]:
        """The share of each triangle that is within the sides and in no other body, and its z."""
        corners, sizes = self.points_m[self.triangles], np.linalg.norm(self._areas, axis=1)
        counts = np.ceil(_PROBES * sizes / sizes.sum()).astype(int).clip(1)
        triangle = np.repeat(np.arange(len(sizes)), counts)
        along = even_points(len(triangle), 2)
        along = np.where(along.sum(axis=1, keepdims=True) > 1, 1 - along, along)
        weights = np.column_stack([along, 1 - along.sum(axis=1)])
        probes = np.einsum("pc,pci->pi", weights, corners[triangle])
        lift = _HAIR * self.size_m.max() * self._areas / sizes.clip(1e-300)[:, None]
        lifted = probes + lift[triangle]
        exposed = (np.abs(lifted[:, :2]) < self.size_m[:2] / 2).all(axis=1) & ~self._shells.contain(
            lifted
        )
        # Bodies that overlap may share a face, which counts once.
        exposed = exposed / self._shells.count(probes - lift[triangle]).clip(1)
        found = np.bincount(triangle, exposed)
        partly = np.bincount(triangle, exposed * probes[:, 2]) / found.clip(1e-9)
        return found / counts, np.where(found == counts, corners[..., 2].mean(axis=1), partly)
