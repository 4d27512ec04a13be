"""From grey values to solid and pore, by one threshold for the whole image."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ....physics.errors import InputError
from ..options import Segmenting
from .blur import volume_threshold
from .otsu import labels_of, otsu, otsu_threshold
from .third_level import ThirdLevel, third_level

_SIGMA = 0.8
# Noise above this share of the contrast puts specks and pits beside every wall.
_NOISY = 0.1
_ROUGH = 0.02
# Otsu's share of the variance is 0.64 for pure Gaussian noise and 1 for labels.
_DISTINCT = 0.7


@dataclass(frozen=True)
class Segmented:
    """A thresholded image, with the threshold that was used."""

    solid: np.ndarray
    threshold: float
    otsu_threshold: float
    denoised: bool
    warnings: list[str]


def segment(grey: np.ndarray, options: Segmenting) -> Segmented:
    """Denoise and threshold a grey image into solid and pore."""
    low, high = float(grey.min()), float(grey.max())
    if low == high:
        raise InputError(f"every voxel has the value {low:g}. Check the export and the crop.")
    automatic = isinstance(options.threshold, str)
    if not isinstance(options.threshold, str) and not low <= options.threshold < high:
        raise InputError(
            f"threshold {options.threshold:g} does not split the grey values, "
            f"which run from {low:g} to {high:g}."
        )
    labels = labels_of(grey)
    third = third_level(grey, options.invert) if automatic else None
    capped = third is not None and third.ceiling is not None and options.threshold == "auto"
    plain = otsu_threshold(grey) if capped else None
    if third and capped:
        grey = third.capped(grey, options.invert)
    method, noise = options.denoise, 0.0
    if method == "auto":
        noise = _noise(grey) if labels is None else 0.0
        method = "gaussian" if noise > _NOISY else "none"
    grey = _denoised(grey, method)
    dark, bright, distinctness = otsu(grey)
    middle = (dark + bright) / 2
    threshold = middle if isinstance(options.threshold, str) else options.threshold
    if options.threshold == "auto" and labels is None and not (third and third.is_coat):
        exact = volume_threshold(grey, middle, options.invert)
        if exact is not None and method == "none" and noise > _ROUGH:
            # With the volume kept, smoothing costs nothing, and rough walls would shrink spheres.
            smooth = _denoised(grey, "gaussian")
            if (again := volume_threshold(smooth, middle, options.invert)) is not None:
                grey, exact, method = smooth, again, "gaussian"
        threshold = middle if exact is None else exact
    solid = grey <= threshold if options.invert else grey > threshold
    warnings = _doubts(labels, third, capped, distinctness, threshold) if automatic else []
    return Segmented(
        solid, threshold, middle if plain is None else plain, method != "none", warnings
    )


def _denoised(grey: np.ndarray, method: str) -> np.ndarray:
    if method == "gaussian":
        return ndimage.gaussian_filter(grey, _SIGMA, output=np.float32)
    return ndimage.median_filter(grey, 3) if method == "median" else grey


def _doubts(
    labels: np.ndarray | None,
    third: ThirdLevel | None,
    capped: bool,
    distinctness: float,
    threshold: float,
) -> list[str]:
    if labels is not None and len(labels) > 2:
        return [
            f"The image has {len(labels)} labels, which were split at {threshold:g}. "
            "Set threshold if that is not the border of the solid."
        ]
    if third:
        outcome = "counts both as solid" if capped else "may count the fainter as pore"
        return [
            f"The solid has two grey levels, near {third.faint:.4g} and {third.dense:.4g}, as a "
            f"coat or a dense particle gives. The threshold {threshold:.5g} {outcome}. "
            "Look at the slices, and set threshold to settle it."
        ]
    if distinctness < _DISTINCT:
        return [
            "The grey values do not fall into two clear groups, so the threshold is doubtful. "
            "Look at the slices, and set threshold or denoise."
        ]
    return []


def _noise(grey: np.ndarray) -> float:
    """The deviation of the noise, as a share of the contrast."""
    planes = grey[:: max(len(grey) // 8, 1)].astype(np.float32)
    # The median step between neighbours ignores walls; 0.954 is its value for unit Gaussian noise.
    noise = np.median(np.abs(np.diff(planes, axis=2))) / 0.954
    dark, bright, _ = otsu(ndimage.gaussian_filter(planes, (0, _SIGMA, _SIGMA)))
    return float(noise / (bright - dark)) if bright > dark else 0.0
