"""Whether the sides of a sample repeat or mirror it."""

import numpy as np

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from .interior import ends_join, some_columns

# Mirror sides straighten the flow for about one hydraulic diameter from each side.
WIDE_DIAMETERS = 4
# At a true mirror plane the image changes by less than this share of its usual step.
MIRROR_STEP = 0.5


def repeating_sides(solid: np.ndarray) -> tuple[bool, bool]:
    """Tell whether a sample `solid[z, y, x]`, periodic along z, also repeats along x and y."""
    z, y, x = (ends_join(some_columns(np.moveaxis(solid, axis, 0))) for axis in range(3))
    if not z:
        raise InputError(
            "periodic: true needs a sample that repeats, but its far end along the flow does not "
            "join on to its start. Cut it to a whole number of periods, or remove periodic."
        )
    return x, y


def image_sides(
    solid: np.ndarray, voxel_m: float, morphology: Morphology, periodic: bool
) -> tuple[tuple[bool, bool], list[str]]:
    """Find the sides that repeat, and warn if others are near and no true mirror planes."""
    repeats = repeating_sides(solid) if periodic else (False, False)
    widths = [
        solid.shape[axis] * voxel_m
        for axis, repeating in zip((2, 1), repeats, strict=True)
        if not repeating and not _mirrored(some_columns(np.moveaxis(solid, axis, 0)))
    ]
    return repeats, narrow_warning(min(widths), morphology.dh_m) if widths else []


def narrow_warning(width_m: float, dh_m: float) -> list[str]:
    """Warn if a sample is too narrow for its sides to be taken for mirror planes."""
    diameters = width_m / dh_m
    if diameters >= WIDE_DIAMETERS:
        return []
    return [
        f"The sample is only {diameters:.2g} hydraulic diameters wide, and its sides are taken for "
        "mirror planes, which can move Δp by tens of per cent. Use a sample at least "
        f"{WIDE_DIAMETERS * 1e3 * dh_m:.3g} mm wide, or one that repeats."
    ]


def _mirrored(columns: np.ndarray) -> bool:
    """Whether the walls meet both ends of the first axis squarely."""
    steps = np.abs(np.diff(columns, axis=0)).mean(axis=1)
    return len(steps) == 0 or bool(steps[[0, -1]].max() <= MIRROR_STEP * steps.mean())
