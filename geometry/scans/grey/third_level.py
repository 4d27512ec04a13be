"""A second grey level in the solid: a coat, another material or a dense particle.

Otsu's threshold may fall between the two. Capping the image just above the fainter one leaves
two levels again.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy import ndimage, optimize, special

from .otsu import labels_of, otsu_threshold, sample

_WHOLE_VOXELS = 1_200_000
_BLOCK = 40
_SMOOTH = (0, 0.8, 0.8, 0.8)
# The darkest label with this share of the image is the pores'.
_PORES = 0.15
# Distances from the wall, in voxels, towards the solid.
_ALONG = np.arange(-12, 9.1, 0.5)
_PROFILES = 3000
# In deviations of the blur: a coat this thick shows its own grey, and a thinner one is suspected.
_CLEAR, _SUSPECT = 2.2, 1.8
# A thin strut has a lopsided profile even when bare, so its coat must be thicker.
_ON_THIN_STRUT = 3


@dataclass(frozen=True)
class ThirdLevel:
    """The two grey levels of a solid, and the ceiling that makes them one."""

    faint: float
    dense: float
    # None if the fainter level is only suspected.
    ceiling: float | None
    # False if the dense matter is so little that the solid has, in effect, one level.
    is_coat: bool

    @classmethod
    def of(cls, pore: float, faint: float, dense: float, certain: bool, is_coat: bool) -> Self:
        # A coat's own grey is seldom reached, so it gets more room for its noise.
        ceiling = float(faint + (0.15 if is_coat else 0.04) * (faint - pore))
        return cls(float(faint), float(dense), ceiling if certain else None, is_coat)

    def capped(self, grey: np.ndarray, invert: bool) -> np.ndarray:
        return (np.maximum if invert else np.minimum)(grey, self.ceiling or 0, dtype=np.float32)


def third_level(grey: np.ndarray, invert: bool) -> ThirdLevel | None:
    """Detect a second grey level in the solid, or return None."""
    sign = -1 if invert else 1
    values = sign * sample(grey).astype(np.float32)
    if labels_of(grey) is not None:
        found = _among_labels(values)
    else:
        blocks, step = sign * _blocks(grey), float(grey.dtype.kind != "f")
        found = _among_greys(blocks, values, step)
        if found and found.ceiling is not None and not found.is_coat:
            # A particle may have hidden a coat.
            again = _among_greys(found.capped(blocks, False), found.capped(values, False), step)
            found = again if again and again.ceiling is not None else found
    if not found:
        return None
    ceiling = None if found.ceiling is None else sign * found.ceiling
    return ThirdLevel(sign * found.faint, sign * found.dense, ceiling, found.is_coat)


def _among_labels(values: np.ndarray) -> ThirdLevel | None:
    labels, counts = np.unique(values, return_counts=True)
    solids = labels[np.argmax(counts >= _PORES * len(values)) + 1 :].tolist()
    return ThirdLevel(solids[0], solids[-1], solids[0], True) if len(solids) > 1 else None


def _blocks(grey: np.ndarray) -> np.ndarray:
    """The image, or 27 blocks from all over it, along a first axis."""
    if grey.size <= _WHOLE_VOXELS:
        return grey[None].astype(np.float32)
    starts = [np.unique((max(n - _BLOCK, 0) * np.array([1, 3, 5])) // 6) for n in grey.shape]
    parts = [grey[tuple(slice(at, at + _BLOCK) for at in corner)] for corner in product(*starts)]
    return np.stack(parts, dtype=np.float32)


def _among_greys(blocks: np.ndarray, values: np.ndarray, step: float) -> ThirdLevel | None:
    smooth = ndimage.gaussian_filter(blocks, _SMOOTH)
    solid = smooth > otsu_threshold(smooth)
    if not solid.any():
        return None
    pore = float(np.median(smooth[~solid]))
    usual, dense, top = np.quantile(smooth[solid], [0.5, 0.75, 0.97])
    # Otsu's bright class may hold both levels.
    densest = smooth > (pore + top) / 2 if top - pore > 2.2 * (usual - pore) else solid
    peak = dense if densest is solid else top
    if apart := _apart_from_dense(smooth, densest, peak - pore, step):
        pore, faint, volume = apart
        return ThirdLevel.of(pore, faint, peak, certain=volume > 0.5, is_coat=volume < 5)
    noise, contrast = 1.48 * np.median(np.abs(blocks - smooth)), dense - pore
    # Walls that were placed by their noise would show it as a step.
    guide = (
        ndimage.gaussian_filter(smooth, (0, 1.2, 1.2, 1.2)) if noise > 0.06 * contrast else smooth
    )
    coat = _coat(_wall_profile(blocks, guide, pore))
    if coat and top - pore < 2.5 * contrast:
        return coat
    # Particles too few to make a class still pull the threshold, and the blocks may miss them.
    for greys, limit, share in (
        (smooth, pore + 1.6 * contrast, 0.02),
        (values, pore + 3 * contrast + 4 * noise, 0.005),
    ):
        above = greys[greys > limit]
        if (above - limit).sum() > share * contrast * solid.mean() * greys.size:
            return ThirdLevel.of(pore, dense, np.median(above), certain=True, is_coat=False)
    return None


def _apart_from_dense(
    smooth: np.ndarray, dense: np.ndarray, contrast: float, step: float
) -> tuple[float, float, float] | None:
    """Sharp matter beyond the blur of the dense: the pores' grey, its own, its relative volume."""
    sharpness = _wall_slope(smooth, dense) / contrast
    reach = int(np.clip(np.ceil(1.2 / max(sharpness, 1e-3)), 3, 12))
    # Dense matter may lie just outside the block.
    size = (1, *(2 * reach + 1 for _ in range(3)))
    far = ~ndimage.maximum_filter(dense, size, mode="constant", cval=True)
    if np.count_nonzero(far) < 1000:
        return None
    faint = smooth > otsu_threshold(smooth[far])
    if not (faint & far).any():
        return None
    pore, level = np.median(smooth[far & ~faint]), np.quantile(smooth[far & faint], 0.75)
    noise = 1.48 * np.median(np.abs(smooth[far & ~faint] - pore))
    volume = np.mean(faint[far]) / dense.mean()
    clear = level - pore > max(7 * noise, 3 * step, 0.002 * contrast) and np.mean(faint[far]) < 0.85
    sharp = clear and _wall_slope(smooth, faint, far) > 0.5 * min(sharpness, 0.4) * (level - pore)
    # Bodies too small to reach the solid's grey have every grey; a material has one.
    lower, upper = np.quantile(smooth[far & faint] - pore, [0.5, 0.9])
    if not sharp or volume < 0.15 or (volume < 1 and lower < 0.66 * upper):
        return None
    # Of a coat, only the blurred outside is far from the dense matter.
    return float(pore), float(max(level, np.median(smooth[faint & ~dense]))), float(volume)


def _walls(solid: np.ndarray) -> np.ndarray:
    return solid & ~ndimage.binary_erosion(
        solid, ndimage.generate_binary_structure(3, 1)[None], border_value=1
    )


def _gradients(image: np.ndarray, walls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some of the marked voxels, and the gradient at each; both have a column a voxel."""
    marked = np.flatnonzero(walls)
    marked = marked[:: max(len(marked) // _PROFILES, 1)]
    at, last = np.array(np.unravel_index(marked, image.shape)), np.array(image.shape)[:, None] - 1
    steps = np.eye(4, dtype=int)[1:, :, None]
    rises = [image[*np.minimum(at + s, last)] - image[*np.maximum(at - s, 0)] for s in steps]
    return at, np.array(rises) / 2


def _wall_slope(image: np.ndarray, solid: np.ndarray, within: np.ndarray | bool = True) -> float:
    slopes = np.linalg.norm(_gradients(image, _walls(solid) & within)[1], axis=0)
    return float(np.median(slopes)) if slopes.size else 0.0


def _wall_profile(blocks: np.ndarray, guide: np.ndarray, pore: float) -> np.ndarray:
    """The median grey along the normals of the densest solid's walls, from its lowest inwards."""
    top = np.quantile(guide[guide > otsu_threshold(guide)], 0.95)
    at, gradient = _gradients(guide, _walls(guide > pore + 0.75 * (top - pore)))
    if at.shape[1] < 200:
        return np.empty(0)
    slope = np.linalg.norm(gradient, axis=0)
    steep = slope > 0.5 * np.quantile(slope, 0.9)
    block, normal = at[0, steep], gradient[:, steep] / slope[steep]
    points = at[1:, steep, None] + normal[..., None] * _ALONG
    greys = np.empty(points.shape[1:])
    for n, image in enumerate(blocks):
        greys[block == n] = ndimage.map_coordinates(
            image, points[:, block == n], order=1, cval=np.nan
        )
    profile = np.nanmedian(greys[:, np.isfinite(greys).mean(axis=0) > 0.1], axis=0)
    return profile[profile[: profile.argmax() + 1].argmin() :]


def _coat(profile: np.ndarray) -> ThirdLevel | None:
    """Fit two steps with one blur to the profile. A bare wall needs only one."""
    if len(profile) < 10 or profile.argmax() < 9:
        return None
    pore, contrast, spacing = profile[0], profile.max() - profile[0], _ALONG[1] - _ALONG[0]
    share = (profile - pore) / contrast
    plateau = spacing * np.count_nonzero(share > 0.9)
    share = share[: share.argmax() + 1]
    along = spacing * np.arange(len(share))

    def misfit(values: np.ndarray) -> np.ndarray:
        base, top, level, outer, inner, blur = values
        first, second = special.ndtr((along - np.array([[outer], [inner]])) / blur)
        return base + (top - base) * (level * first + (1 - level) * second) - share

    outer, inner = (along[np.argmax(share > level)] for level in (0.08, 0.85))
    bounds = ([-0.2, 0.8, 0, -5, -5, 0.2], [0.2, 1.5, 1, 25, 25, 10])
    fit = optimize.least_squares(misfit, [0, 1, 0.4, outer, inner + 0.1, 1], bounds=bounds)
    base, top, level, outer, inner, blur = fit.x
    thickness = (inner - outer) / blur
    least, faintest = (_SUSPECT, 0.1) if plateau > 3 * blur + 1 else (_ON_THIN_STRUT, 0.18)
    if thickness < least or inner - outer < 1.8 or not faintest < level < 0.8 or fit.cost > 0.003:
        return None
    pore, dense = pore + contrast * base, pore + contrast * top
    return ThirdLevel.of(pore, pore + level * (dense - pore), dense, thickness > _CLEAR, True)
