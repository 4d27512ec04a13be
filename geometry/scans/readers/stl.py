"""A closed STL surface, turned into the voxels of its bounding box."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ....physics.errors import InputError
from ...compiled import compiled
from ...surfaces.stl import outward_surface
from .volume import MIN_SIDE, Volume, check_voxels, describe

# Rays run this far from the voxel centres, so that none meets an edge of a regular surface.
_NUDGE = np.array([0, 1e-5 * np.sqrt(2), 1e-5 * np.pi])


def open_stl(path: Path, voxel_m: float, unit_m: float) -> Volume:
    """Voxelise a closed STL surface over its bounding box."""
    points, faces = outward_surface(path)
    corners = (points[:, ::-1] * (unit_m / voxel_m))[faces]
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    shape = tuple(round(extent) for extent in high - low)
    check_voxels(path, shape, "Check stl_unit, or give a larger voxel_um.")
    if min(shape) < MIN_SIDE:
        raise InputError(
            f"{path} spans only {describe(shape)} voxels. "
            "Check stl_unit, or give a smaller voxel_um."
        )
    corners += (np.array(shape) - 1 - low - high) / 2 + _NUDGE

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        winding = np.zeros(shape, np.int8)
        _count_crossings(corners, winding)
        np.cumsum(winding, axis=0, dtype=np.int8, out=winding)
        return (winding[z] != 0 for z in wanted)

    return Volume(shape, [path], slices)


@compiled
def _count_crossings(corners: np.ndarray, steps: np.ndarray) -> None:
    """Add ±1 at the first voxel past each triangle, for every ray along z that meets it."""
    nz, ny, nx = steps.shape
    for n in range(len(corners)):
        az, ay, ax = corners[n, 0]
        bz, by, bx = corners[n, 1]
        cz, cy, cx = corners[n, 2]
        for y in range(max(int(min(ay, by, cy)), 0), min(int(max(ay, by, cy)) + 1, ny)):
            for x in range(max(int(min(ax, bx, cx)), 0), min(int(max(ax, bx, cx)) + 1, nx)):
                a = (bx - x) * (cy - y) - (by - y) * (cx - x)
                b = (cx - x) * (ay - y) - (cy - y) * (ax - x)
                c = (ax - x) * (by - y) - (ay - y) * (bx - x)
                if min(a, b, c) > 0 or max(a, b, c) < 0:
                    z = max(int(np.ceil((a * az + b * bz + c * cz) / (a + b + c))), 0)
                    if z < nz:
                        steps[z, y, x] += 1 if a > 0 else -1
