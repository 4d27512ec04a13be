"""A coarse copy of the whole image, quick to read and to search."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import ndimage

from ..grey.defects import lost_slices
from ..grey.otsu import labels_of, otsu
from ..grey.third_level import third_level
from ..read import OpenScan
from . import convex

_CELLS_ACROSS = 128


@dataclass(frozen=True)
class Survey:
    """A scan reduced to at most 128 cells along each axis."""

    # Solid is bright.
    grey: np.ndarray
    # False where the image is padded: by NaN, or by one value outside the field of view.
    measured: np.ndarray
    # Voxels from one cell to the next, along each axis.
    strides: np.ndarray

    @classmethod
    def of(cls, scan: OpenScan, invert: bool) -> "Survey":
        strides = np.array([-(-len(span) // _CELLS_ACROSS) for span in scan.box])
        depth, *sides = (np.arange(0, len(s), n) for s, n in zip(scan.box, strides, strict=True))
        raw, smooth = np.empty((2, len(depth), *map(len, sides)), np.float32)
        near = [(at + np.array([[-1], [0], [1]])).clip(0, at[-1]) for at in sides]
        for z, plane in enumerate(scan.planes(depth.tolist())):
            # Averaged, so that noise in the air round the sample does not pass for solid.
            around = plane[near[0]][..., near[1]].astype(np.float32)
            with np.errstate(invalid="ignore"):
                raw[z], smooth[z] = around[1, :, 1], around.mean(axis=(0, 2))
        if (lost := lost_slices(raw, invert)).any():
            nearest = ndimage.distance_transform_edt(lost, return_indices=True)[1][0]
            raw, smooth = raw[nearest], smooth[nearest]
        measured = np.isfinite(raw) & ~_padding(raw)
        if labels_of(raw[measured]) is None:
            raw, measured = (
                smooth,
                ndimage.minimum_filter(measured, (1, 3, 3)) & np.isfinite(smooth),
            )
        return cls(-raw if invert else raw, measured, strides)

    def solid(self, region: np.ndarray) -> tuple[np.ndarray, float]:
        """Threshold a region. Returns the solid, and how distinct it is from the pores."""
        region = region & self.measured
        if not region.any():
            return region, 0.0
        values = self.grey[region]
        dark, bright, distinctness = otsu(values)
        pore = np.median(values[values <= (dark + bright) / 2])
        noise = pore - np.quantile(values[values <= pore], 0.32)
        third = third_level(np.where(region, self.grey, pore), invert=False)
        if third and third.faint - pore > 10 * noise:
            dark, bright, distinctness = otsu(np.minimum(values, third.faint))
        return region & (self.grey > (dark + bright) / 2), distinctness


def _padding(raw: np.ndarray) -> np.ndarray:
    """The corners' value, if it fills a margin but is neither the pores' nor the solid's."""
    values, counts = np.unique([raw[at] for at in product((0, -1), repeat=3)], return_counts=True)
    same = raw == values[counts.argmax()]
    if same.mean() < 0.01 or same.all():
        return np.zeros_like(same)
    within = convex.cells_within(convex.hull(~same), raw.shape)
    # A slice that is all of that value may be a lost one.
    within &= ~same.all(axis=(1, 2), keepdims=True)
    is_padding = same[within].mean() < 0.05 and np.ptp(raw[~same]) != 0
    return same & is_padding
