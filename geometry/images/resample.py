"""Carry a voxel image to another grid without changing its porosity."""

import numpy as np
from scipy import ndimage, sparse

from ..space import Shape

# Gaussian width that rounds off the steps of a binary image, in its voxels.
STEP_BLUR = 0.7
CHUNK_VOXELS = 8_000_000


def resample(solid: np.ndarray, shape: Shape) -> np.ndarray:
    """Resample an image to a grid of `shape`, keeping its solid fraction."""
    if solid.shape == shape:
        return solid
    return highest(solid_fraction(solid, shape), np.count_nonzero(solid) / solid.size)


def solid_fraction(solid: np.ndarray, shape: Shape) -> np.ndarray:
    """Blur an image on to a grid of `shape`, from 0 in the pores to 1 in the solid."""
    along_z, along_y, along_x = map(_weights, solid.shape, shape)
    # A few slices at a time, so that a large scan is never held as floats.
    step = max(1, CHUNK_VOXELS // solid[0].size)
    slabs = [
        _apply(along_x, _apply(along_y, solid[z : z + step].astype(np.float32), 1), 2)
        for z in range(0, len(solid), step)
    ]
    return _apply(along_z, np.concatenate(slabs), 0)


def smooth_depth(solid: np.ndarray, scale: float) -> np.ndarray:
    """Return a smooth field, positive in the solid, on a grid `scale` times as fine."""
    layers, rows, columns = (max(2, round(count * scale)) for count in solid.shape)
    field = solid_fraction(solid, (layers, rows, columns))
    level = np.quantile(field, 1 - np.count_nonzero(solid) / solid.size)
    # The bounds keep a surface where the solid is too fine to survive the blur.
    return field - np.clip(level, 0.05 * field.max(), 0.95 * field.max())


def highest(field: np.ndarray, fraction: float) -> np.ndarray:
    """Mark exactly `fraction` of the voxels, those where `field` (of order 1) is highest.

    A regular lattice has whole rows of equal voxels. Those with the higher surroundings go
    first, so struts thicken from their nodes; then whole columns, so a duct stays straight.
    """
    count = round(fraction * field.size)
    if count == 0:
        return np.zeros(field.shape, bool)
    score = np.round(field.astype(float) + 1e-2 * ndimage.gaussian_filter(field, 2.0), 6)
    cut = np.partition(score.ravel(), -count)[-count]
    marked = score > cut
    tied = np.argwhere((score == cut).T)[: count - np.count_nonzero(marked)]
    marked.T[tuple(tied.T)] = True
    return marked


def _weights(old: int, new: int) -> sparse.csr_array:
    """Gaussian means of the old voxels round each new centre, mirrored at the ends."""
    ratio = old / new
    # A box as wide as the new voxel has a standard deviation of its width over √12.
    sigma = max(STEP_BLUR, ratio / np.sqrt(12))
    centres = (np.arange(new)[:, None] + 0.5) * ratio - 0.5
    reach = int(np.ceil(4 * sigma))
    sources = np.floor(centres).astype(int) + np.arange(-reach, reach + 2)
    weights = np.exp(-0.5 * ((sources - centres) / sigma) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    sources %= 2 * old
    sources = np.minimum(sources, 2 * old - 1 - sources)
    rows = np.repeat(np.arange(new), sources.shape[1])
    return sparse.csr_array(
        (weights.ravel().astype(np.float32), (rows, sources.ravel())), shape=(new, old)
    )


def _apply(weights: sparse.csr_array, field: np.ndarray, axis: int) -> np.ndarray:
    front = np.moveaxis(field, axis, 0)
    result = weights @ front.reshape(len(front), -1)
    return np.moveaxis(result.reshape(-1, *front.shape[1:]), 0, axis)
