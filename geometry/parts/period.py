"""Whether a part's box is its period, and which of its sides repeat. Lengths are in mm."""

from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold

from ...physics.errors import InputError
from ..surfaces.solids import corners_of, normals_of
from ..surfaces.voxels import voxelise
from .box import CropBox

# Two ends join if they differ as little as sections that are this share of d_h apart.
_SHIFT = 0.03
# An end with less than this share of the solid's mean section is touched by tips only.
_TIPS = 0.02
# A step at the seam may have so many times the area of one within the part.
_LIKE = 1.25
_IMAGE = (400, 41, 43)


@dataclass(frozen=True)
class Period:
    solid: Manifold
    box: CropBox
    repeats: tuple[bool, bool, bool]
    warnings: list[str]


def one_period(solid: Manifold, box: CropBox, dh: float, has_sides: bool) -> Period:
    """Check that the part repeats along the flow, and move its seams off any wall.

    A wall may lie in a seam, as where offset elements touch. The box then moves along the
    pattern, so that every seam cuts through gas and solid alike on both of its sides.
    """
    repeats, warnings = [False, False, True], []
    if not box.cropped[2]:
        _refuse_broken_period(solid, box)
    for axis in (0, 1, 2) if has_sides else (2,):
        first, last = box.end_sections(solid, axis)
        mean_section = solid.volume() / box.size[axis]
        if max(first.area(), last.area()) < _TIPS * mean_section and not box.cropped[axis]:
            message = (
                f"touches its box along {box.names[axis]} with tips or edges only, so the box is "
                "probably longer than its period, as when struts overhang a cell. Give the period "
                f"in crop_mm; the box is {box.describe(axis)}."
            )
            if axis == 2:
                raise InputError(message)
            warnings.append(f"The part {message}")
        # Areas of wall in the seam, which face against the axis and along it.
        seam = np.array([(first - last).area(), (last - first).area()])
        faces = box.inner_faces(solid)
        normals = normals_of(faces)
        change = np.abs(normals[:, axis]).sum() / box.size[axis]
        noise = 1e-3 * mean_section + _SHIFT * min(dh, box.size[axis]) * change
        places, steps = _steps(faces, normals, axis, box.hair)
        if seam.sum() <= noise:
            repeats[axis] = True
        elif len(places) and _is_a_step(seam, steps, noise, axis):
            solid, box = _rolled(solid, box, axis, (places[0] - box.low[axis]) / 2)
            repeats[axis] = True
            warnings += [
                f"The part is taken to repeat along {box.names[axis]}, so the wall on one side of "
                "its box is wetted by the next period's gas."
            ] * (axis < 2)
        elif axis == 2:
            raise InputError(
                "does not repeat, as periodic: true needs: its far end along the flow does not "
                "join on to its start. Cut it to whole periods with crop_mm, or remove periodic; "
                f"the box is {box.describe(axis)}."
            )
    return Period(solid, box, (repeats[0], repeats[1], True), warnings)


def _steps(
    faces: np.ndarray, normals: np.ndarray, axis: int, hair: float
) -> tuple[np.ndarray, np.ndarray]:
    """The planes across an axis that hold walls, and their areas that face against and along it."""
    flat = np.flatnonzero(np.ptp(faces[..., axis], axis=1) < hair)
    flat = flat[np.argsort(faces[flat, 0, axis])]
    places = faces[flat, 0, axis]
    new = np.diff(places, prepend=-np.inf) > 2 * hair
    areas = [np.bincount(new.cumsum() - 1, (way * normals[flat, axis]).clip(0)) for way in (-1, 1)]
    return places[new], np.transpose(areas)


def _is_a_step(seam: np.ndarray, steps: np.ndarray, noise: float, axis: int) -> bool:
    """Whether the walls in the seam are like some that the part has within."""
    if axis == 2:
        return bool(seam.max() <= _LIKE * steps.max())
    # Walls on both sides are half walls on mirror planes.
    within = steps[:, seam.argmax()]
    alike = (within < _LIKE * seam.max()) & (seam.max() < _LIKE * within)
    return bool(seam.min() <= noise and alike.any())


def _rolled(solid: Manifold, box: CropBox, axis: int, shift: float) -> tuple[Manifold, CropBox]:
    twice = solid + solid.translate(tuple(np.eye(3)[axis] * box.size))
    box = box.along(axis, box.low[axis] + shift, box.high[axis] + shift)
    return box.cut(twice), box


def _refuse_broken_period(solid: Manifold, box: CropBox) -> None:
    """Ends may join although the pattern within has a period that does not divide the box."""
    layers = _IMAGE[0]
    image = voxelise((corners_of(solid) - box.low) / box.size, _IMAGE).reshape(layers, -1)

    def variation(part: np.ndarray) -> float:
        share = part.mean(axis=0)
        return float(np.mean(2 * share * (1 - share)))

    shifts = np.arange(layers // 20, layers - layers // 20 + 1)
    misfit = np.array([np.mean(image[shift:] != image[:-shift]) for shift in shifts])
    whole = variation(image)
    for n in np.argsort(misfit):
        if misfit[n] >= 0.1 * whole:
            return
        overlap = variation(image[shifts[n] :])
        is_period = overlap > 0.5 * whole and misfit[n] == misfit[max(n - 3, 0) : n + 4].min()
        # If the box holds whole periods, the rest of it is a period too.
        if is_period and shifts[n] < 0.8 * layers and misfit[-1 - n] > 0.5 * whole:
            raise InputError(
                f"repeats after about {box.size[2] * shifts[n] / layers:.3g} mm along the flow, "
                f"but its box is {box.size[2]:.4g} mm long, which is no whole number of periods. "
                f"Give the period in crop_mm; the box is {box.describe(2)}."
            )
