"""The stored voxel image of a foam: `solid[z, y, x]`, with the flow along axis 0."""

from pathlib import Path

import numpy as np
from skimage.measure import marching_cubes

from ...physics.errors import InputError
from ...physics.files import atomic
from ..space import Lengths, box_corner, box_size
from ..surfaces.stl import write_stl
from .resample import smooth_depth

FORMAT = 1
# carrier.stl is for looking at: these keep it under about 30 MB.
STL_VOXELS = 2_500_000
STL_TRIANGLES = 600_000


def save_voxels(folder: Path, solid: np.ndarray, voxel_m: float) -> None:
    """Write voxels.npz, and carrier.stl in mm with the z axis through the sample's middle."""
    if not solid.any():
        raise InputError("The sample holds no solid. Check its threshold and its crop.")
    with atomic(folder / "voxels.npz") as partial:
        np.savez_compressed(
            partial, format=FORMAT, bits=np.packbits(solid), shape=solid.shape, voxel_m=voxel_m
        )
    write_stl(folder / "carrier.stl", *_carrier_surface(solid, box_size(solid.shape, voxel_m)))


def load_voxels(folder: Path) -> tuple[np.ndarray, float]:
    """Read the stored image and its voxel size in m."""
    path = folder / "voxels.npz"
    with np.load(path) as stored:
        if stored["format"] != FORMAT:
            raise InputError(f"{path} is from another version of carriercfd. Delete {folder}.")
        shape = stored["shape"]
        solid = np.unpackbits(stored["bits"], count=shape.prod()).view(bool).reshape(shape)
        return solid, float(stored["voxel_m"])


def _carrier_surface(solid: np.ndarray, size_m: Lengths) -> tuple[np.ndarray, np.ndarray]:
    """Points and triangles of the solid, capped at the faces of its box."""
    scale = min(1.0, (STL_VOXELS / solid.size) ** (1 / 3))
    while True:
        depth = smooth_depth(solid, scale)
        # A value at zero would give triangles with no area.
        tiny = 1e-3 * float(np.abs(depth).max())
        depth = np.where(np.abs(depth) < tiny, -tiny, depth)
        # The opposite value just outside puts each cap exactly on the face of the box.
        padded = -np.abs(np.pad(depth, 1, "edge"))
        padded[1:-1, 1:-1, 1:-1] = depth
        vertices, triangles, _, _ = marching_cubes(padded, 0.0)
        if len(triangles) <= STL_TRIANGLES:
            points = ((vertices - 0.5) * np.divide(size_m, depth.shape))[:, ::-1]
            return points + box_corner(size_m[::-1]), triangles
        scale *= 0.95 / np.sqrt(len(triangles) / STL_TRIANGLES)
