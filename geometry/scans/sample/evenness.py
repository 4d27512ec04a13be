"""Detect what may not be sample inside the box: a needle, a bore, a gap between two pieces."""

import edt
import numpy as np
from scipy import ndimage

from ..options import AXES

_LEAST_SHARE = 0.03


def oddities(solid: np.ndarray, strides: np.ndarray) -> list[str]:
    """Describe any thick solid, wide void or gap that seems not to belong to the sample."""
    found = [
        f"{name} fills {share:.0%} of the box"
        for name, phase in (
            ("A solid far thicker than the struts, such as a holder,", solid),
            ("A void far wider than the pores", ~solid),
        )
        if (share := _bulk_share(phase, strides))
    ]
    return found or [
        f"A gap parts the solid across the {name} axis"
        for axis, name in enumerate(AXES)
        if _is_parted(solid.mean(axis=tuple({0, 1, 2} - {axis})))
    ]


def _bulk_share(phase: np.ndarray, strides: np.ndarray) -> float:
    """The share of the image in a few bodies far thicker than those with most of the wall."""
    depth = edt.edt(phase, anisotropy=strides, black_border=True)
    radius = 0.5 * depth.max()
    core = depth > radius
    if radius <= strides.max() or ndimage.label(core)[1] > 4:
        return 0.0
    bulk = phase & (edt.edt(~core, anisotropy=strides) <= radius + strides.max())
    wall = phase & ndimage.maximum_filter(~phase, 3)
    is_large = wall.any() and bulk.mean() > max(_LEAST_SHARE, 0.1 * phase.mean())
    # In an even sample, a body has about the same share of the wall as of the volume.
    return float(bulk.mean()) if is_large and bulk[wall].mean() < 0.42 * bulk[phase].mean() else 0.0


def _is_parted(layers: np.ndarray) -> bool:
    """One run of empty layers between two cut faces. A lattice has several, or round tips."""
    empty = np.flatnonzero(layers == 0)
    if not _LEAST_SHARE < len(empty) / len(layers) < 0.4 or np.ptp(empty) >= len(empty):
        return False
    sides = layers[: empty[0]][::-1], layers[empty[-1] + 1 :]
    return all(len(side) > 4 and side[1] > max(0.8 * side[4], 0.5 * side.mean()) for side in sides)
