"""From a part's file and keys to the region that is solved. Lengths are in mm."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from manifold3d import CrossSection, Manifold

from ...physics.errors import InputError
from ..meshing.sides import narrow_warning
from ..surfaces.solids import cuboid, normals_of, surface_of, turned, unite
from .box import NARROW_GAP, CropBox, skin_depths
from .files import read_bodies
from .gas import Gas
from .outline import bypass_warning, in_tube, outline_of, prism, rectangle
from .period import one_period

if TYPE_CHECKING:
    from .part import Part

# Outside this range of its longest edge, a part is more likely in another unit.
LIKELY_SIZES_MM = (0.5, 500)
# Rounding, as a share of the part's size and of its distance from the file's origin.
_ROUNDING, _SINGLE_PRECISION = 1e-5, 2.4e-7
# A crop through the part is moved to a wall that it misses by less than this share of d_h.
_CROP_SLIP = 0.01
# A tube's box is wider than the tube by this share on each side, to leave cells for its wall.
_TUBE_MARGIN = 0.05
# The mean of |n·x| where walls meet a side, above which that side is no mirror plane of theirs.
_OBLIQUE = 0.2
# The mean of |n·z| over the wall is 0 in a duct, 1/3 among square bars, and 1/2 in a foam.
_CHANNEL_SLANT = 0.2


@dataclass(frozen=True)
class Domain:
    """Axes are turned in a ring, which does not mirror the part, until the flow runs along z."""

    # All that the file holds, and the box that is cut from it.
    bodies: list[Manifold]
    box: CropBox
    # These lie in `gas.box`, which may be moved along a periodic part, or widened round a tube.
    solid: Manifold
    gas: Gas
    warnings: list[str]

    @property
    def is_channel(self) -> bool:
        """Whether its walls run along the flow, the faces at its two ends apart."""
        box, wall = self.gas.box, self.gas.wall
        from_end = np.minimum(wall[..., 2] - box.low[2], box.high[2] - wall[..., 2])
        on_end = from_end.max(axis=1) < NARROW_GAP * min(self.gas.dh, box.size[2])
        on_end &= np.ptp(wall[..., 2], axis=1) < box.size[2] / 2
        normals = normals_of(wall if self.gas.repeats[2] else wall[~on_end])
        slant = np.abs(normals[:, 2]).sum()
        return bool(slant <= _CHANNEL_SLANT * np.linalg.norm(normals, axis=1).sum())


def read_domain(part: "Part") -> Domain:
    """Read, unite, crop and check a part."""
    bodies, warnings = read_bodies(part.path, 1e3 * part.stl_unit_m)
    order = (np.arange(1, 4) + "xyz".index(part.flow_axis)) % 3
    bodies = [turned(body, np.eye(3)[order]) for body in bodies]
    try:
        return _domain(part, bodies, order, warnings)
    except InputError as error:
        raise InputError(f"{part.path} {error}") from None


def _domain(part: "Part", bodies: list[Manifold], order: np.ndarray, warnings: list[str]) -> Domain:
    periodic = part.meshing.periodic
    points = np.concatenate([surface_of(body)[0] for body in bodies])
    box = _crop_box(part, points, order)
    if not LIKELY_SIZES_MM[0] <= np.ptp(points, axis=0).max() <= LIKELY_SIZES_MM[1]:
        size = " × ".join(f"{edge:.3g}" for edge in np.ptp(points, axis=0)[np.argsort(order)])
        mend = "export it in another unit" if part.states_unit else "set stl_unit"
        warnings.append(f"The part measures {size} mm. If that is wrong, {mend}.")
    drawn = _united_near(bodies, box)
    solid, dh = _carrier(part, drawn, box)
    start, end = np.clip(solid.bounding_box()[2::3], box.low[2], box.high[2])
    has_empty_ends = not periodic and end - start < box.size[2] - box.hair
    if has_empty_ends:
        box = box.along(2, start, end)
        solid, dh = _carrier(part, drawn, box)
    # The empty ends of a fluid domain show where its sides are meant to be.
    if not (part.holds_gas and has_empty_ends):
        trimmed, notes = _trimmed(
            part, box.cut(drawn) if part.holds_gas else solid, box, dh, points
        )
        warnings += notes
        if (trimmed.size < box.size).any():
            box = trimmed
            solid, dh = _carrier(part, drawn, box)

    outline, solved, repeats = outline_of(points), box, (False, False, False)
    if part.tube:
        solved = _round_tube(box, outline)
        solid ^= prism(outline, box)
    elif not part.holds_gas:
        warnings += bypass_warning(solid, outline, box, dh, periodic)
    if periodic:
        period = one_period(solid, solved, dh, has_sides=not part.tube)
        solid, solved, repeats = period.solid, period.box, period.repeats
        warnings += period.warnings
    duct, walls = rectangle(solved), solid
    if part.tube:
        duct, walls = duct ^ outline, in_tube(solid, outline, solved, dh)
    gas, sealed = Gas.around(walls, solved, duct, repeats).reached()
    domain = Domain(bodies, box, solid, gas, warnings + sealed + _mirror_warning(gas))
    if part.holds_gas and not part.tube and domain.is_channel and not all(box.cropped[:2]):
        domain.warnings.append(
            "Where the gas meets the sides of its box, they are mirror planes and no walls. If "
            "they are walls, give crop_mm a range that takes in the walls' thickness; the box is "
            f"{box.describe(0)}, {box.describe(1)}."
        )
    return domain


def _crop_box(part: "Part", points: np.ndarray, order: np.ndarray) -> CropBox:
    low, high = points.min(axis=0), points.max(axis=0)
    hair = max(_ROUNDING * np.median(high - low), _SINGLE_PRECISION * np.abs(points).max())
    ranges = [part.crop_m[axis] for axis in order]
    names = "".join("xyz"[axis] for axis in order)
    box = CropBox(low, high, names, tuple(map(bool, ranges)), float(hair))
    for axis, kept in enumerate(ranges):
        if kept and not (1e3 * kept[0] < high[axis] and low[axis] < 1e3 * kept[1]):
            raise InputError(f"spans {box.describe(axis)} mm, so crop_mm misses the part.")
        if kept:
            box = box.along(axis, 1e3 * kept[0], 1e3 * kept[1])
    return box


def _united_near(bodies: list[Manifold], box: CropBox) -> Manifold:
    """Only what lies in or at the box is united, so a small crop of a large file is quick."""
    low, high = box.low - 100 * box.hair, box.high + 100 * box.hair
    block, near = cuboid(low, high), []
    for body in bodies:
        first, last = np.reshape(body.bounding_box(), (2, 3))
        if (first < high).all() and (low < last).all():
            near.append(body if (low < first).all() and (last < high).all() else body ^ block)
    return unite([body for body in near if not body.is_empty()], box.hair)


def _carrier(part: "Part", drawn: Manifold, box: CropBox) -> tuple[Manifold, float]:
    """The solid in the box, and roughly its hydraulic diameter."""
    solid = box.cut(drawn, part.holds_gas)
    porosity = 1 - solid.volume() / box.size.prod()
    if not 1e-4 < porosity < 1 - 1e-4:
        advice = "If the file holds the gas, add holds: gas, and a crop_mm that takes in its walls"
        if part.holds_gas or porosity > 0.5:
            advice = "Give crop_mm a range that takes in both gas and walls"
        raise InputError(
            f"leaves its box {'full' if porosity < 0.5 else 'empty'} of solid. {advice}."
        )
    area = np.linalg.norm(normals_of(box.inner_faces(solid)), axis=1).sum()
    return solid, float(4 * porosity * box.size.prod() / area)


def _trimmed(
    part: "Part", drawn: Manifold, box: CropBox, dh: float, points: np.ndarray
) -> tuple[CropBox, list[str]]:
    """The box, moved in to any faces that lie nearly on its sides or on a period's ends."""
    faces, periodic = box.inner_faces(drawn), part.meshing.periodic
    cuts_part = np.array([points.min(axis=0) < box.low, box.high < points.max(axis=0)])
    trimmed, notes = box, []
    for axis in (0, 1) * (not part.tube) + (2,) * periodic:
        gaps = np.array(skin_depths(box, faces, axis, min(NARROW_GAP * dh, box.size[axis] / 8)))
        # A crop may be meant to give the gas thin walls, or to start a period before a wall.
        if box.cropped[axis] and (part.holds_gas or (periodic and not gaps.all())):
            continue
        if (kept := cuts_part[:, axis] & (gaps > _CROP_SLIP * dh)).any():
            notes.append(
                f"crop_mm leaves a slot of {gaps[kept].max():.2g} mm beside a wall, which counts "
                f"as wetted but is too narrow to mesh. Move {box.describe(axis)} into the wall."
            )
        low, high = gaps * ~kept
        trimmed = trimmed.along(axis, box.low[axis] + low, box.high[axis] - high)
    if moved := np.flatnonzero(box.size - trimmed.size > 10 * box.hair).tolist():
        notes.append(
            "Faces of the part lie just within its box, and are taken to lie on it. The box is "
            f"trimmed to {', '.join(map(trimmed.describe, moved))}."
        )
    return trimmed, notes


def _round_tube(box: CropBox, outline: CrossSection) -> CropBox:
    """The box, widened on each side that does not cut the tube."""
    low, high = np.reshape(outline.bounds(), (2, 2))
    margin = _TUBE_MARGIN * (high - low).max()
    first = np.where(box.low[:2] < low + box.hair, low - margin, box.low[:2])
    last = np.where(box.high[:2] > high - box.hair, high + margin, box.high[:2])
    return replace(box, low=np.append(first, box.low[2]), high=np.append(last, box.high[2]))


def _mirror_warning(gas: Gas) -> list[str]:
    """Where the middle plane mirrors the part, mirror sides give the same as repeating ones."""
    normals, widths = normals_of(gas.wall), []
    for axis in (0, 1):
        offsets = np.minimum(gas.wall - gas.box.low, gas.box.high - gas.wall)[..., axis]
        on_side = offsets < gas.box.hair
        meeting = on_side.sum(axis=1) == 2
        ends = gas.wall[meeting][on_side[meeting]].reshape(-1, 2, 3)
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        slants = np.abs(normals[meeting, axis]) / np.linalg.norm(normals[meeting], axis=1).clip(
            1e-300
        )
        oblique = lengths @ slants > _OBLIQUE * lengths.sum()
        if oblique and not gas.repeats[axis] and not gas.mirrored[axis]:
            widths.append(gas.box.size[axis])
    return narrow_warning(1e-3 * min(widths), 1e-3 * gas.dh) if widths else []
