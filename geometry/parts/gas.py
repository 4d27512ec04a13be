"""The gas round a part: what the flow reaches of it, and its wall. Lengths are in mm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import CrossSection, Manifold

from ...physics.errors import InputError
from ..space import SignedDistance, box_corner
from ..surfaces.mending import groups, pieces
from ..surfaces.nearest import distance_to, nearest_triangles
from ..surfaces.solids import normals_of, probes_on, solid_from, surface_of, tight_frame, turned
from .box import CropBox

# The wall may lie this share of a strut or pore from its mirror image, as when triangles differ.
_ASYMMETRY = 1e-3
# Triangles within this share of a period from a seam are also seen from its other side.
_SEAM = 0.15
_NOTABLE_SEALED = 1e-3


@dataclass(frozen=True)
class Gas:
    """Gas within `duct`. Unless it is periodic, it reaches beyond the box's ends by `buffer`."""

    body: Manifold
    box: CropBox
    duct: CrossSection
    buffer: float
    # Along each axis; the other sides are mirror planes.
    repeats: tuple[bool, bool, bool]

    @classmethod
    def around(
        cls, solid: Manifold, box: CropBox, duct: CrossSection, repeats: tuple[bool, bool, bool]
    ) -> "Gas":
        """Return all the gas, sealed or not."""
        buffer = 0.0 if repeats[2] else float(box.size[:2].max())
        filled = duct.extrude(box.size[2] + 2 * buffer).translate((0, 0, box.low[2] - buffer))
        return cls(filled - solid, box, duct, buffer, repeats)

    @cached_property
    def porosity(self) -> float:
        return (self.body.volume() / self.duct.area() - 2 * self.buffer) / float(self.box.size[2])

    @cached_property
    def Sv_1_mm(self) -> float:
        area = np.linalg.norm(normals_of(self.wall), axis=1).sum()
        return float(area / self.duct.area() / self.box.size[2])

    @property
    def dh(self) -> float:
        return 4 * self.porosity / self.Sv_1_mm

    @cached_property
    def wall(self) -> np.ndarray:
        """Corners of the wetted triangles."""
        corners = self._extent.inner_faces(self.body)
        middles = corners[..., 2].mean(axis=1) - self.box.low[2]
        return corners[np.abs(2 * middles - self.box.size[2]) < self.box.size[2] + self.box.hair]

    @cached_property
    def mirrored(self) -> tuple[bool, bool]:
        """Whether the middle planes across x and y mirror the gas."""
        probes, nearest = probes_on(self.wall)[0], distance_to(self.wall)
        finest = 4 * min(self.porosity, 1 - self.porosity) / self.Sv_1_mm

        def mirrors(axis: int) -> bool:
            images = np.where(np.arange(3) == axis, self.box.low + self.box.high - probes, probes)
            # A few points show most asymmetries, and points far from the wall are slow.
            limit = _ASYMMETRY * finest * len(probes)
            return all(nearest(some).sum() < limit for some in (images[:50], images))

        return mirrors(0), mirrors(1)

    def signed_distance(self) -> SignedDistance:
        """Return the distance to the wall in m, with the z axis through the box's middle."""
        box, extent, corners = self.box, self._extent, self.wall
        for axis in np.flatnonzero(self.repeats):
            period = np.eye(3)[axis] * box.size
            places = (corners[..., axis] - box.low[axis]) / box.size[axis]
            first, last = places.min(axis=1) < _SEAM, places.max(axis=1) > 1 - _SEAM
            corners = np.concatenate([corners, corners[first] + period, corners[last] - period])
        nearest, turn = distance_to(corners), tight_frame(corners)
        body = turned(self.body, turn)

        def distance(points_m: np.ndarray) -> np.ndarray:
            # Beyond its sides the part goes on, mirrored or repeated.
            within = 1e3 * points_m - box_corner(box.size)
            mirrored = box.size - np.abs(box.size - np.abs(within))
            mirrored[:, 2] = within[:, 2]
            folded = np.where(self.repeats, within % box.size, mirrored) + box.low
            folded = folded.clip(extent.low + box.hair, extent.high - box.hair)
            return np.where(body.winding_number(folded @ turn.T), -1e-3, 1e-3) * nearest(folded)

        return distance

    def reached(self) -> tuple["Gas", list[str]]:
        """Return the gas that is joined to a path from end to end, and a warning of the rest."""
        points, faces = surface_of(self.body)
        piece = pieces(faces)
        corners = points[faces]
        volumes = np.bincount(piece, np.linalg.det(corners - self.box.low) / 6)
        on_faces = self._extent.on_faces(corners)
        # As [low or high, piece, axis].
        touches = np.zeros((2, len(volumes), 3), bool)
        for end in (0, 1):
            np.logical_or.at(touches[end], piece, on_faces[end])
        links = [self._links(corners, piece, on_faces, axis) for axis in range(3)]
        across = groups(len(volumes), np.concatenate(links[:2]))
        through = np.intersect1d(across[touches[0, :, 2]], across[touches[1, :, 2]])
        joined = groups(len(volumes), np.concatenate(links))
        is_open = np.isin(joined, joined[np.isin(across, through)])
        sealed = ~is_open & (volumes > 0)
        if not is_open.any():
            raise InputError(f"has no path for the gas along {self.box.names[2]}. {self._advice()}")
        if not sealed.any():
            return self, []
        # A shell that is inside out is a solid which touches no side, in open or in sealed gas.
        islands = np.flatnonzero(volumes < 0)
        present, first = np.unique(piece, return_index=True)
        marks = corners[first[np.searchsorted(present, islands)], 0]
        is_open[islands] = np.equal(
            solid_from(points, faces[sealed[piece]]).winding_number(marks), 0
        )
        body = solid_from(points, faces[is_open[piece]])
        reached = Gas(body, self.box, self.duct, self.buffer, self.repeats)
        if (lost := 1 - reached.porosity / self.porosity) < _NOTABLE_SEALED:
            return reached, []
        warning = f"{lost:.1%} of the pore space is sealed off from the flow, and counts as solid."
        sideways = volumes @ (sealed[:, None] & touches.all(axis=0))[:, :2] / volumes[sealed].sum()
        if sideways.max() > 0.5 or lost > 0.5:
            warning += f" Check flow_axis, which is {self.box.names[2]}."
        return reached, [warning]

    @cached_property
    def _extent(self) -> CropBox:
        return self.box.along(2, self.box.low[2] - self.buffer, self.box.high[2] + self.buffer)

    def _links(
        self, corners: np.ndarray, piece: np.ndarray, on_faces: np.ndarray, axis: int
    ) -> np.ndarray:
        """Pairs of pieces of gas that meet across a seam."""
        links = [np.zeros((0, 2), int)]
        first, last = on_faces[..., axis]
        if self.repeats[axis] and first.any() and last.any():
            for here, there, way in ((first, last, 1), (last, first, -1)):
                middles = corners[here].mean(axis=1) + way * np.eye(3)[axis] * self.box.size
                gaps, found = nearest_triangles(corners[there], middles)
                met = gaps < self.box.hair
                links.append(np.column_stack([piece[here][met], piece[there][found[met]]]))
        return np.concatenate(links)

    def _advice(self) -> str:
        """Name the axis along which gas crosses the part, and its walls slant least."""
        points, faces = surface_of(self.box.cut(self.body))
        piece, places = pieces(faces), (points[faces] - self.box.low) / self.box.size
        slants = np.abs(normals_of(self.box.inner_faces(self.body))).sum(axis=0)
        for axis in np.argsort(slants[:2]):
            first, last = places[..., axis].min(axis=1) < 0.1, places[..., axis].max(axis=1) > 0.9
            if len(np.intersect1d(piece[first], piece[last])):
                name = self.box.names[axis]
                return f"Its passages run along {name}: set flow_axis: {name}."
        return "Check flow_axis and crop_mm; if the file holds the gas, add holds: gas."
