"""A solved case, cut and traced with pyvista for the pictures. Lengths here are in mm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from ...geometry.structure import MeshInfo
from ...solver.openfoam.fields import read_cells, read_patch
from ..fields.whole_domain import mirror_images
from .raster import fragments

# The plane near the wall lies at this fraction of the narrowest opening.
_NEAR_WALL = 0.95
# In a foam or an offset stack, it lies at this fraction of the half width.
_OFF_AXIS = 0.6
# Mirror planes hold cell faces, so they are cut this far aside, as a fraction of the width.
_HAIR = 2e-5
# What is shown before and behind the carrier, in widths; the wake decides between the last two.
_AHEAD, _LEAST_BEHIND, _MOST_BEHIND = 0.35, 1.5, 2.25
# A cut's greatest height over its length; a short period is stretched to this.
_TALLEST = 1.5


@dataclass(frozen=True)
class Plane:
    """A plane along the flow. `across` is its other direction, as a unit vector (x, y)."""

    name: str
    label: str
    across: tuple[float, float]
    offset_mm: float = 0.0


@dataclass(frozen=True)
class Cut:
    """The fields on a plane, as pixels [across, along]; NaN where there is no gas."""

    plane: Plane
    # From z, to z, and likewise across.
    extent_mm: tuple[float, float, float, float]
    # The velocity in the plane, as u_z + i·u_across.
    in_plane: np.ndarray
    # The "speed", and the loaded fields by their names.
    scalars: dict[str, np.ndarray]
    # Line segments [segment, end, (z, across)].
    wall: np.ndarray


class FlowField:
    """A case's mesh and wall. `load` puts its fields on the points; the velocity is "U"."""

    def __init__(
        self, time_folder: Path, info: MeshInfo, is_foam: bool = False, is_offset: bool = False
    ) -> None:
        self.info, self.is_foam, self._is_offset = info, is_foam, is_offset
        self.gas, self.wall = _read_mesh(time_folder)
        for part in (self.gas, self.wall):
            part.points = 1e3 * np.asarray(part.points, dtype=float)
        self._on_wall = KDTree(self.gas.points, balanced_tree=False).query(self.wall.points)[1]
        self.outline_mm = 1e3 * np.array(info.outline_m)
        self.width_mm = 1e3 * math.sqrt(info.frontal_area_m2 * info.copies)
        self.images = mirror_images(info.copies)
        # The joined sides of a periodic mesh may be wavy. Within this of them, it has gaps.
        low = [*self.outline_mm.min(axis=0), 1e3 * info.z_inlet_m]
        high = [*self.outline_mm.max(axis=0), 1e3 * info.z_outlet_m]
        beyond = (self.gas.points.max(axis=0) - high, low - self.gas.points.min(axis=0))
        self._rim_mm = max(float(np.max(beyond)), 0) if info.periodic_sides else 0
        self._names: list[str] = []
        self._outlines: dict[Plane, np.ndarray] = {}

    def load(self, velocity_file: Path, scalar_files: dict[str, Path]) -> None:
        gas, wall = self.gas, self.wall
        gas.clear_data()
        wall.clear_data()
        gas.cell_data["U"] = _filled(read_cells(velocity_file), gas)
        for name, path in scalar_files.items():
            gas.cell_data[name] = _filled(read_cells(path), gas)
            wall.cell_data[name] = _filled(read_patch(path, "wall"), wall)
        self.gas = gas = gas.cell_data_to_point_data()
        self.wall = wall.cell_data_to_point_data()
        velocity = np.asarray(gas.point_data["U"])
        velocity[self._on_wall] = 0
        for normal, on_plane in self._mirror_planes():
            velocity[on_plane] -= np.outer(velocity[on_plane] @ normal, normal)
        for name in scalar_files:
            gas.point_data[name][self._on_wall] = self.wall[name]
        self._names = list(scalar_files)

    def on_mirror_planes(self) -> np.ndarray:
        return np.flatnonzero(np.any([points for _, points in self._mirror_planes()], axis=0))

    def view_mm(self) -> tuple[float, float]:
        """The range of z to show: the carrier, and the reversed flow close behind it."""
        z, length = self.gas.points[:, 2], 1e3 * self.info.length_m
        wake = (z[self.gas["U"][:, 2] < 0].max(initial=length) - length) / self.width_mm
        behind = np.clip(wake + _AHEAD, _LEAST_BEHIND, _MOST_BEHIND) * self.width_mm
        first, last = z.min() + 2 * self._rim_mm, z.max() - 2 * self._rim_mm
        if self.info.periodic_along:
            # Joined ends need not be flat: what stands out of one is missing at the other.
            return float(z.max() - length), float(z.min() + length)
        return float(max(first, -_AHEAD * self.width_mm)), float(min(last, length + behind))

    def planes(self) -> list[Plane]:
        """Choose planes through the axis, near the wall and on the diagonal (Sindera 2024)."""
        if self.is_foam or self._is_offset:
            name, offset = "off the axis", _OFF_AXIS * self.outline_mm[:, 1].max()
        else:
            opening = (self.wall.points @ self._sides()[0].T).max(axis=1).min()
            name, offset = "near the wall", _NEAR_WALL * opening
        # In a triangle, the plane x = 0 is a diagonal.
        odd = len(self.outline_mm) % 2
        x, y = self.outline_mm[0] / np.linalg.norm(self.outline_mm[0])
        return [
            Plane("through the axis", "x" if odd else "y", (1, 0) if odd else (0, 1)),
            Plane(f"{name}, y = {offset:.3g} mm", "x", (1, 0), float(offset)),
            Plane("along the diagonal", "s", (x, y)),
        ]

    def cut(self, plane: Plane, columns: int, least_rows: int) -> Cut:
        pieces = []
        for places, piece, image in self._sliced(self.gas, plane):
            velocity = piece["U"] @ image.T
            along, across = velocity[:, 2], velocity[:, :2] @ plane.across
            normal = velocity[:, :2] @ (-plane.across[1], plane.across[0])
            values = [places, along, across, normal, *(piece[name] for name in self._names)]
            pieces.append(np.column_stack(values)[piece.regular_faces])
        corners = np.concatenate(pieces)
        rim = 2 * self._rim_mm / np.abs(plane.across).max() if self.info.periodic_sides else 0
        start, end = self.view_mm()
        low, high = corners[..., 1].min() + rim, corners[..., 1].max() - rim
        to_scale = columns * min((high - low) / (end - start), _TALLEST)
        rows = 2 * round(max(least_rows, to_scale) / 2)
        pixel = np.array([(end - start) / columns, (high - low) / rows])
        corners[..., :2] = (corners[..., :2] - [start, low]) / pixel - 0.5
        images = np.full((corners.shape[2] - 2, rows * columns), np.nan, np.float32)
        for pixels, found in fragments(corners, (rows, columns)):
            images[:, pixels] = found
        along, across, normal, *scalars = images.reshape(-1, rows, columns)
        speed = np.sqrt(along**2 + across**2 + normal**2)
        if plane not in self._outlines:
            lines = [
                p[piece.lines.reshape(-1, 3)[:, 1:]]
                for p, piece, _ in self._sliced(self.wall, plane)
            ]
            self._outlines[plane] = np.concatenate([np.empty((0, 2, 2)), *lines])
        return Cut(
            plane,
            (start, end, float(low), float(high)),
            in_plane=along + 1j * across,
            scalars={"speed": speed} | dict(zip(self._names, scalars, strict=True)),
            wall=self._outlines[plane],
        )

    def _sliced(
        self, part: pv.DataSet, plane: Plane
    ) -> Iterator[tuple[np.ndarray, Any, np.ndarray]]:
        """The plane's cut through each mirror image: its points as (z, across), it, the image."""
        across = np.array([*plane.across, 0.0])
        normal, points = np.cross([0, 0, 1], across), np.asarray(part.points)
        # Two images that mirror each other in a plane square to this one are cut alike.
        pieces: dict[tuple[float, ...], Any] = {}
        for image in self.images:
            distance = points @ (normal @ image) - plane.offset_mm - _HAIR * self.width_mm
            if not distance.min() < 0 < distance.max():
                continue
            if (key := tuple((normal @ image).round(9))) not in pieces:
                pieces[key] = part.copy(deep=False).contour([0], scalars=distance)
            if pieces[key].n_cells:
                cut = np.asarray(pieces[key].points)
                yield np.column_stack([cut[:, 2], cut @ (across @ image)]), pieces[key], image

    def _sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The outward normals of the outline's sides, and their distances from the axis."""
        middles = (self.outline_mm + np.roll(self.outline_mm, -1, axis=0)) / 2
        distances = np.linalg.norm(middles, axis=1)
        return np.pad(middles / distances[:, None], [(0, 0), (0, 1)]), distances

    def _mirror_planes(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each plane's normal, and which points lie on it."""
        planes = [] if self.info.periodic_sides else list(zip(*self._sides(), strict=True))
        if self.info.copies > 1:
            angles = (0, 2 * math.pi / self.info.copies)
            planes += [(np.array([math.cos(a), -math.sin(a), 0]), 0.0) for a in angles]
        close = _HAIR * self.width_mm / 10
        return [(n, np.abs(self.gas.points @ n - offset) < close) for n, offset in planes]


def _read_mesh(time_folder: Path) -> tuple[Any, Any]:
    """The gas, and its wall."""
    reader = pv.OpenFOAMReader(str(time_folder.parent / "case.foam"))
    reader.cell_to_point_creation = False
    reader.set_active_time_value(float(time_folder.name))
    reader.disable_all_patch_arrays()
    reader.disable_all_cell_arrays()
    reader.enable_patch_array("internalMesh")
    reader.enable_patch_array("patch/wall")
    blocks: Any = reader.read()
    return blocks["internalMesh"], blocks["boundary"]["wall"]


def _filled(values: np.ndarray, part: pv.DataSet) -> np.ndarray:
    """A uniform field is stored as a single value."""
    return np.broadcast_to(values, (part.n_cells, *values.shape[1:])).copy()
