"""The outline of the sample: inside the air round it, and inside its tube or holder.

Air lies beyond the hull of the solid, and a tube beyond the hull of the pores.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from . import convex
from .margins import NOTICEABLE, bare_ends, beyond_hull, without_crumbs
from .survey import Survey

# One sphere, tube or cell has an outline too, but fewer bodies and holes in a section.
_PIECES = 5
# Noise alone has a distinctness of 0.64.
_DISTINCT = 0.68


@dataclass(frozen=True)
class Outline:
    """The convex region that the sample fills, and the solid within it."""

    faces: np.ndarray
    region: np.ndarray
    solid: np.ndarray
    # How well solid and pore are told apart in the region.
    distinctness: float
    in_tube: bool

    @classmethod
    def of(cls, survey: Survey, faces: np.ndarray, in_tube: bool = False) -> "Outline":
        # Two cells further in, a cut's blur and the thinnest tubes are left behind.
        region = convex.cells_within(convex.inset(faces, 2), survey.grey.shape)
        return cls(faces, region, *survey.solid(region), in_tube)

    def is_porous(self) -> bool:
        if self.distinctness < _DISTINCT:
            return False
        for axis in range(3):
            layers = np.flatnonzero(self.region.any(axis=tuple({0, 1, 2} - {axis})))
            pieces = [
                _pieces(self.solid.take(at, axis)) for at in layers[:: max(len(layers) // 16, 1)]
            ]
            if np.percentile(pieces, 80) >= _PIECES:
                return True
        return False


def find_outline(survey: Survey, certain: bool) -> Outline:
    """Find the sample's outline. With `certain`, the user has said that it is round."""
    padded = survey.measured.mean() < 1 - NOTICEABLE
    stages = [Outline.of(survey, convex.hull(survey.measured) if padded else convex.EVERYWHERE)]

    def cut(faces: np.ndarray, in_tube: bool = False) -> None:
        if len(faces):
            last = stages[-1]
            stages.append(
                Outline.of(survey, np.vstack([last.faces, faces]), in_tube or last.in_tube)
            )

    def known() -> bool:
        return certain or len(stages[-1].faces) > 0

    if certain:
        cut(convex.hull(without_crumbs(stages[0].solid), along=0))
    for _ in range(2):
        count = len(stages)
        cut(_tube(stages[-1]), in_tube=True)
        cut(beyond_hull(stages[-1].solid, stages[-1].region, known(), ragged=True))
        cut(bare_ends(stages[-1].solid, stages[-1].region))
        # Inside a tube there may be air again.
        if len(stages) == count:
            break
    for stage in reversed(stages):
        if not len(stage.faces) or certain or stage.is_porous():
            return stage
    return Outline.of(survey, convex.EVERYWHERE)


def _pieces(section: np.ndarray) -> int:
    holes = ndimage.label(~np.pad(section, 1))[1] - 1
    return int(ndimage.label(section)[1] + holes)


def _tube(outline: Outline) -> np.ndarray:
    solid = outline.solid
    if not solid.any() or (not len(outline.faces) and _is_channels(solid)):
        return convex.EVERYWHERE
    within = outline.region & convex.cells_within(convex.inset(convex.hull(solid), 1), solid.shape)
    return beyond_hull(within & ~solid, within, known=False, ragged=False)


def _is_channels(solid: np.ndarray) -> bool:
    """Straight channels that fill the image; their outer wall is no holder."""
    shadows = (solid.mean(axis=axis) for axis in range(3))
    return any(np.mean(abs(s - 0.5) < 0.4) < 0.15 * np.mean(s < 0.9) for s in shadows)
