"""A part's outline across the flow: the tube that fits it, and gas that goes round it. In mm."""

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold
from scipy.spatial import ConvexHull

from .box import NARROW_GAP, CropBox

# Shares of the box that the outline may leave free: of an open lattice, and of a part with a skin.
_FREE, _FREE_BY_SKIN = 0.03, 0.001
# A part has a skin if so much of its rim is solid.
_SKIN = 0.75


def outline_of(points: np.ndarray) -> CrossSection:
    """Return the convex outline of points, seen along the flow."""
    return CrossSection(points[ConvexHull(points[:, :2]).vertices, :2].copy())


def rectangle(box: CropBox) -> CrossSection:
    """Return the box's section across the flow."""
    return CrossSection.square(tuple(box.size[:2])).translate(tuple(box.low[:2]))


def prism(outline: CrossSection, box: CropBox) -> Manifold:
    """Extrude an outline through the box, and beyond its ends."""
    return outline.extrude(3 * box.size[2]).translate((0, 0, box.low[2] - box.size[2]))


def in_tube(solid: Manifold, outline: CrossSection, box: CropBox, dh: float) -> Manifold:
    """Fill the box outside the outline, and any narrow gap between it and the part's skin."""
    cuts = [solid.slice(box.low[2] + share * box.size[2]) for share in (0.1, 0.5, 0.9)]
    depths = np.geomspace(box.hair, max(NARROW_GAP * dh, box.hair), 30)
    rings = ((depth, _ring(outline, box, depth, 1.2 * depth)) for depth in depths)
    in_skin = (d for d, ring in rings if all((ring - c).area() < 1e-4 * ring.area() for c in cuts))
    bore = outline.offset(-1.1 * next(in_skin, box.hair), JoinType.Miter)
    return solid + box.cut(prism(bore, box), inverted=True)


def bypass_warning(
    solid: Manifold, outline: CrossSection, box: CropBox, dh: float, periodic: bool
) -> list[str]:
    """Warn if the box leaves gas a way round the part. A lattice's cell need not fill its box."""
    free = (rectangle(box) - outline).area() / box.size[:2].prod()
    depth = min(NARROW_GAP * dh, 0.01 * box.size[:2].min())
    rim = _ring(outline, box, 0, depth)
    middle = solid.slice(box.low[2] + box.size[2] / 2).offset(depth, JoinType.Miter)
    has_skin = (rim ^ middle).area() > _SKIN * rim.area()
    if free <= (_FREE_BY_SKIN if has_skin else np.inf if periodic else _FREE):
        return []
    low, high = np.reshape(outline.bounds(), (2, 2))
    beyond = [
        f" The part {verb} at {box.names[axis]} = {round(end[axis], 4) + 0:.6g} mm."
        for verb, end, past in (
            ("starts", low, low - box.low[:2]),
            ("ends", high, box.high[:2] - high),
        )
        for axis in np.flatnonzero(past > box.hair)
    ]
    return [
        f"The part leaves {100 * free:.2g} % of the rectangular duct that it is solved in free, so "
        f"gas goes round it.{''.join(beyond)} Cut a rectangle out of it with crop_mm, or add "
        "tube: true for an insert that fills a pipe."
    ]


def _ring(outline: CrossSection, box: CropBox, outer: float, inner: float) -> CrossSection:
    """What lies in the box between two depths within the outline."""
    first, second = (outline.offset(-depth, JoinType.Miter) for depth in (outer, inner))
    return (first - second) ^ rectangle(box)
