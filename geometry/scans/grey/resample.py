"""From voxels with unequal edges to cubes."""

import edt
import numpy as np

from .otsu import labels_of


def to_cubes(grey: np.ndarray, edges: tuple[float, ...]) -> np.ndarray:
    """Resample an image to cubic voxels that have the shortest of the edges."""
    stretch = np.array(edges) / min(edges)
    shape = tuple(np.rint(grey.shape * stretch).astype(int))
    if grey.shape == shape:
        return grey
    if labels_of(grey) is None:
        return _interpolated(grey, shape).clip(grey.min(), grey.max())
    # Interpolating the distance to each border leaves no terraces, and no values between labels.
    lowest, *others = np.unique(grey)
    cubes = np.full(shape, lowest)
    for label in others:
        inside, outside = (
            np.minimum(edt.edt(phase, anisotropy=stretch), 2 * stretch.max())
            for phase in (grey >= label, grey < label)
        )
        cubes[_interpolated(inside - outside, shape) > 0] = label
    return cubes


def _interpolated(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """By cubic convolution (Keys 1981), which blurs less than straight lines do."""
    for axis, (old, new) in enumerate(zip(image.shape, shape, strict=True)):
        if old == new:
            continue
        layers = np.moveaxis(image, axis, 0)
        result = np.empty((new, *layers.shape[1:]), np.float32)
        for n, at in enumerate((np.arange(new) + 0.5) * old / new - 0.5):
            near = int(np.floor(at)) + np.arange(-1, 3)
            d = np.abs(near - at)
            weights = np.where(d < 1, 1 - d**2 * (2.5 - 1.5 * d), -0.5 * (d - 1) * (d - 2) ** 2)
            result[n] = np.tensordot(weights, layers[near.clip(0, old - 1)], 1)
        image = np.moveaxis(result, 0, axis)
    return image
