"""A closed STL surface, turned into the voxels of its bounding box."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ....physics.errors import InputError
from ...surfaces.stl import outward_surface
from ...surfaces.voxels import winding_numbers
from .volume import MIN_SIDE, Volume, check_voxels, describe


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
    corners += (np.array(shape) - 1 - low - high) / 2

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        winding = winding_numbers(corners, shape)
        return (winding[z] != 0 for z in wanted)

    return Volume(shape, [path], slices)
