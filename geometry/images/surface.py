"""Wetted area of a voxel image, free of the staircase."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

# Less smoothing leaves the staircase in the normals; more rounds off sharp edges.
_SIGMA = 1.2
_RADIUS = 4
_SLAB = 48


@dataclass(frozen=True)
class Faces:
    """Voxel faces between solid and pore. Arrays have one column for each face."""

    pore_voxel: np.ndarray
    normal: np.ndarray
    # The true area that each face stands for, in voxels squared.
    area: np.ndarray


def wall_faces(solid: np.ndarray) -> Iterator[Faces]:
    """Yield the voxel faces between solid and pore, projected on the smoothed image's normal.

    Smoothing gives the direction alone and never moves the surface, so thin struts do not
    shrink. The projection keeps its sign, so voxel-sized roughness cancels.
    """
    for start in range(0, len(solid), _SLAB):
        stop = min(start + _SLAB, len(solid))
        low = max(start - _RADIUS - 1, 0)
        slab = solid[low : stop + _RADIUS + 2]
        smooth = ndimage.gaussian_filter(
            slab.view(np.uint8), _SIGMA, output=np.float32, mode="nearest", radius=_RADIUS
        )
        for axis in range(3):
            part = solid[start : stop + (axis == 0)]
            changes = np.diff(part, axis=axis)
            behind = np.array(np.unravel_index(np.flatnonzero(changes), changes.shape))
            behind[0] += start - low
            ahead = behind.copy()
            ahead[axis] += 1
            normal = _normals(smooth, behind, ahead)
            solid_ahead = slab[tuple(ahead)]
            pore_voxel = np.where(solid_ahead, behind, ahead)
            pore_voxel[0] += low
            yield Faces(pore_voxel, normal, np.where(solid_ahead, normal[axis], -normal[axis]))


def _normals(smooth: np.ndarray, behind: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    gradient = np.zeros(behind.shape)
    # The same stencil along every axis: a shorter one across the face would tilt normals its way.
    for along in range(3):
        for voxel in (behind, ahead):
            up, down = list(voxel), list(voxel)
            up[along] = np.minimum(voxel[along] + 1, smooth.shape[along] - 1)
            down[along] = np.maximum(voxel[along] - 1, 0)
            rise = smooth[tuple(up)] - smooth[tuple(down)]
            gradient[along] += rise / np.maximum(up[along] - down[along], 1)
    return gradient / np.maximum(np.linalg.norm(gradient, axis=0), 1e-12)


def wetted_area(solid: np.ndarray) -> float:
    """Area between solid and pore, in voxels squared. Cuts by the image's faces do not count."""
    return float(sum(faces.area.sum() for faces in wall_faces(solid)))
