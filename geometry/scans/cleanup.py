"""Removal of specks and closed pores, and filling of hollow struts."""

import numpy as np
from scipy import ndimage

from ...physics.errors import InputError
from ..images.surface import wall_faces
from ..images.thickness import squared_distance

# A ball five voxels across: half the width of the smallest feature that is measured well.
SPECK_VOXELS = 64
# A cavity is a strut's hollow if its openings are below this share of its wall,
_MOUTH = 0.2
# and its wall surrounds it: the middle eigenvalue of the mean n·nᵀ is 1/2 in a tube, 0 in a slit.
_SURROUNDED = 0.2
# Hollows are narrower than this share of the widest pore,
_NARROW = 0.6
# and hold less than this share of the pore volume, in a sample more porous than _FOAM.
_MINOR = 0.25
_FOAM = 0.5
# Cavities with less than this share of all the wall are chance nooks of a solid skeleton.
_NOTICEABLE = 0.02
_POCKET = 0.01
_ENDS = np.array([[0, -1]])


def remove_specks(solid: np.ndarray, largest: int | None) -> np.ndarray:
    """Remove loose pieces of solid of up to `largest` voxels; None chooses that size."""
    labels, count = ndimage.label(solid, np.ones((3, 3, 3), bool))
    sizes = _sizes(labels, count)
    if largest is None:
        largest = min(SPECK_VOXELS, sizes[1:].max(initial=0) // 10)
    cut = np.zeros(count + 1, bool)
    for axis in range(3):
        cut[labels.take([0, -1], axis)] = True
    # A small piece on a face may be the tip of a large one, unless there are such specks inside.
    largest_inside = sizes[~cut & (sizes <= largest)].max(initial=0)
    return _select(labels, sizes > largest_inside)


def fill_closed_pores(solid: np.ndarray) -> np.ndarray:
    """Fill the pores that do not join the inlet to the outlet through voxel faces."""
    filled = _without_closed_pores(solid)
    if filled.all():
        raise InputError(
            f"the pores ({1 - solid.mean():.1%} of the sample) give no path for flow from inlet "
            "to outlet. Check invert (the solid is taken as bright), threshold, flow_axis and crop."
        )
    return filled


def _without_closed_pores(solid: np.ndarray) -> np.ndarray:
    labels, count = ndimage.label(~solid)
    through = np.setdiff1d(np.intersect1d(labels[0], labels[-1]), [0])
    kept = np.zeros(count + 1, bool)
    kept[through] = True
    if through.size:
        # A small pocket on an edge of the box is open pore that the crop has cut off.
        small = _sizes(labels, count) < _POCKET * solid.size
        for edges in (labels[_ENDS, _ENDS.T], labels[_ENDS, :, _ENDS.T], labels[:, _ENDS, _ENDS.T]):
            kept[edges] |= small[edges]
    return ~_select(labels, kept)


def close(solid: np.ndarray, radius: float) -> np.ndarray:
    """Close gaps in the solid: dilate, then erode, by a ball."""
    return _distance2_to_cores(squared_distance(~solid), radius) > radius**2


def fill_hollow_struts(solid: np.ndarray) -> np.ndarray:
    """Fill hollow struts: close the solid by ever larger balls, and keep what fills a cavity.

    A plain closing also bridges real gaps and rounds every joint.
    """
    if solid.mean() >= 1 - _FOAM:
        return solid
    distance2 = squared_distance(~solid)
    widest = _NARROW * float(np.sqrt(distance2.max()))
    walls = _Walls(solid)
    hollow = np.zeros_like(solid)
    radius = 2.0
    while radius < widest * 2:
        # Hollows found with a smaller ball stay out, so a larger one adds no fillets to them.
        hollow |= _hollows(solid | hollow, distance2, min(radius, widest), walls)
        radius *= 2
    del distance2
    if hollow[tuple(walls.pore_voxel)].mean() < _NOTICEABLE:
        return solid
    filled = _without_closed_pores(solid | hollow)
    before, after = 1 - solid.mean(), 1 - filled.mean()
    return filled if after > max(_FOAM, (1 - _MINOR) * before) else solid


class _Walls:
    def __init__(self, solid: np.ndarray) -> None:
        parts = [
            (faces.pore_voxel.astype(np.int32), faces.normal.astype(np.float32))
            for faces in wall_faces(solid)
        ]
        self.pore_voxel, self.normal = (np.hstack(part) for part in zip(*parts, strict=True))


def _hollows(solid: np.ndarray, distance2: np.ndarray, radius: float, walls: _Walls) -> np.ndarray:
    reach2 = _distance2_to_cores(distance2, radius)
    closed = (reach2 > radius**2) & ~solid
    # One voxel more clears the crumbs that a ball leaves in the steps of any wall.
    deep = (reach2 > (radius + 1) ** 2) & closed
    del reach2
    labels, count = ndimage.label(deep)
    mouth = np.zeros(count + 1)
    outer = ~(deep | solid)
    for axis in range(3):
        label, inside, outside = (np.moveaxis(a, axis, 0) for a in (labels, deep, outer))
        for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
            mouth += np.bincount(label[here][inside[here] & outside[there]], minlength=count + 1)
    owner = labels[tuple(walls.pore_voxel)]
    wall = np.bincount(owner, minlength=count + 1)
    sealed = mouth < _MOUTH * wall
    sealed[0] = False
    normal, owner = walls.normal[:, sealed[owner]], owner[sealed[owner]]
    spread = np.array([[np.bincount(owner, a * b, count + 1) for a in normal] for b in normal]).T
    sealed[sealed] = np.linalg.eigvalsh(spread[sealed])[:, 1] > _SURROUNDED * wall[sealed]
    hollow = _select(labels, sealed)
    return ndimage.binary_dilation(hollow, iterations=2, mask=closed) if sealed.any() else hollow


def _distance2_to_cores(distance2: np.ndarray, radius: float) -> np.ndarray:
    """Squared distance to the nearest place where a ball of `radius` fits in the pores."""
    narrow = distance2 <= radius**2
    return np.full(narrow.shape, np.inf, np.float32) if narrow.all() else squared_distance(narrow)


def _sizes(labels: np.ndarray, count: int) -> np.ndarray:
    # In parts, since bincount copies its input to 64 bits.
    parts = np.array_split(labels, min(len(labels), 16))
    return np.sum([np.bincount(part.ravel(), minlength=count + 1) for part in parts], axis=0)


def _select(labels: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The voxels of the chosen labels; label 0 is never one."""
    chosen = np.r_[False, chosen[1:]]
    selected = np.empty(labels.shape, bool)
    for z, plane in enumerate(labels):
        selected[z] = chosen[plane]
    return selected
