"""The inside of closed shells, on a grid."""

import numpy as np

from ..compiled import compiled

# Rays run this far from the voxel centres, so that none meets an edge of a regular surface.
_NUDGE = np.array([0, 1e-5 * np.sqrt(2), 1e-5 * np.pi])


def winding_numbers(corners: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Count the shells round each voxel. Corners are (z, y, x), in voxels from the first centre."""
    winding = np.zeros(shape, np.int8)
    _count_crossings(corners + _NUDGE, winding)
    return np.cumsum(winding, axis=0, dtype=np.int8, out=winding)


def voxelise(corners: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return `solid[z, y, x]` for shells with corners (x, y, z) in the unit cube."""
    return winding_numbers(corners[..., ::-1] * shape - 0.5, shape) != 0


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
