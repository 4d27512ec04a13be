"""The threshold that undoes blur.

Blur darkens the solid's edge, which draws Otsu's threshold down and thickens every strut. But
blur keeps the sum of the grey values, so the solid's volume follows from the grey levels of pure
solid and pure pore, if the image shows them.
"""

import numpy as np
from scipy import ndimage

from ...images.thickness import squared_distance

_BOX = 160
# Depth in voxels that blur reaches on either side of a wall, and of the pure layer beyond it.
_BAND = 4.0
_LAYER = 3.0
# Where the solid is too thin for that layer, this share of it, the deepest, stands in.
_DEEPEST = 0.02
# This share of the solid must hold a ball of radius _BAND, to show its full grey level.
_THICK = 0.85
# Fringes (phase contrast, sharpening) above this share of the contrast do not keep the sum.
_FRINGE = 0.03


def volume_threshold(grey: np.ndarray, otsu: float, invert: bool) -> float | None:
    """Find the threshold that keeps the solid's volume; None if no pure grey levels show."""
    middle = tuple(slice(max((n - _BOX) // 2, 0), (n + _BOX) // 2) for n in grey.shape)
    sign = -1 if invert else 1
    values = sign * grey[middle].astype(np.float32)
    solid = values > sign * otsu
    if solid.all() or not solid.any():
        return None
    inward, outward = (np.sqrt(squared_distance(phase)) for phase in (solid, ~solid))
    if min(inward.max(), outward.max()) <= _BAND:
        return None
    near_core = squared_distance(inward <= _BAND) <= (_BAND + 1) ** 2
    if near_core[solid].mean() < _THICK:
        return None
    dark = _pure_level(values, outward)
    inward[_inclusions(values, inward, dark)] = np.inf
    if not (np.isfinite(inward) & solid).any():
        return None
    bright = _pure_level(values, inward)
    if bright <= dark:
        return None
    share = (values - dark) / (bright - dark)
    for depth, excess in ((inward, share - 1), (outward, -share)):
        if excess[(depth > _BAND / 2) & (depth <= _BAND)].mean() > _FRINGE:
            return None
    band = np.maximum(inward, outward) <= _BAND
    pore_voxels = np.count_nonzero(band) - share[band].sum(dtype=float)
    levels, counts = np.unique(values[band], return_counts=True)
    last = int(np.abs(counts.cumsum()[:-1] - pore_voxels).argmin())
    threshold = float(levels[last] + levels[last + 1]) / 2
    return sign * threshold if 0.25 < (threshold - dark) / (bright - dark) < 0.75 else None


def _inclusions(values: np.ndarray, depth: np.ndarray, dark: float) -> np.ndarray:
    """Spots in the solid that are far brighter than the rest of it, with their blur."""
    inner = values[depth >= _BAND - 1]
    usual = np.median(inner)
    spots = values > usual + max(0.3 * (usual - dark), 7.5 * np.median(np.abs(inner - usual)))
    return (ndimage.maximum_filter(spots, 5) if spots.any() else spots) & (depth > 0)


def _pure_level(values: np.ndarray, depth: np.ndarray) -> float:
    start = min(
        _BAND + 0.5, float(np.quantile(depth[(depth > 0) & np.isfinite(depth)], 1 - _DEEPEST))
    )
    return float(values[(depth >= start) & (depth <= start + _LAYER)].mean(dtype=float))
