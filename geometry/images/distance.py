"""The smooth solid that a voxel image stands for."""

import numpy as np
from scipy import ndimage

from ..space import SignedDistance, box_corner, box_size, even_points
from .resample import resample

# Gaussian width, in voxels, that rounds off the steps and keeps a strut of two voxels.
BLUR = 0.8
# A larger image is coarsened first. No mesh within the limit on cells could show the loss.
MOST_VOXELS = 64_000_000
# Of the voxels beyond each face of the image, which mirror it or repeat it.
_RIM = 4
_PROBES = 300_000


def image_distance(
    solid: np.ndarray, voxel_m: float, repeats: tuple[bool, bool, bool]
) -> SignedDistance:
    """Return the signed distance to an image's smoothed wall. `repeats` is along x, y and z."""
    import edt

    size_m = np.array(box_size(solid.shape, voxel_m))[::-1]
    if solid.size > MOST_VOXELS:
        layers, rows, columns = (
            round(n * (MOST_VOXELS / solid.size) ** (1 / 3)) for n in solid.shape
        )
        solid = resample(solid, (layers, rows, columns))
    spacing_m, fraction = size_m / solid.shape[::-1], solid.mean()
    solid = solid.T
    for axis, wrap in enumerate(repeats):
        rim = [(_RIM * (axis == other),) * 2 for other in range(3)]
        solid = np.pad(solid, rim, "wrap") if wrap else np.pad(solid, rim, "symmetric")
    # The transform measures to the centre of the nearest voxel of the other kind.
    field = edt.sdf(np.ascontiguousarray(solid))
    field -= np.copysign(np.float32(0.5), field)
    ndimage.gaussian_filter(field, BLUR, output=field)
    corner_m = box_corner(size_m)

    def raw(points: np.ndarray) -> np.ndarray:
        inside = np.where(repeats, (points - corner_m) % size_m, points - corner_m)
        places = (inside / spacing_m + _RIM - 0.5).T
        return spacing_m.mean() * ndimage.map_coordinates(field, places, float, 1, "nearest")

    # The blur thins the solid, so the surface is drawn where it gives back the image's porosity.
    probes = corner_m + size_m * even_points(_PROBES, 3)
    level = np.quantile(raw(probes), 1 - fraction)
    return lambda points: raw(points) - level
