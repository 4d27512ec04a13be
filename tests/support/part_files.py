"""Made-up parts, as triangles [triangle, corner, axis] in mm, and files that hold them."""

import numpy as np
import trimesh
from manifold3d import Manifold

from carriercfd.geometry.surfaces.solids import corners_of
from carriercfd.workflow.study.part import PartKeys


def part(path, **keys):
    return PartKeys(type="part", path=path, **keys).build()


def measured(path, **keys):
    return part(path, **keys).nominal_morphology()


def save(path, *bodies):
    """Write the bodies as they are, overlaps included, in the format of the file's ending."""
    corners = np.concatenate([corners_of(b) if isinstance(b, Manifold) else b for b in bodies])
    faces = np.arange(corners.size // 3).reshape(-1, 3)
    trimesh.Trimesh(corners.reshape(-1, 3), faces, process=False).export(path)
    return path


def box(low, high):
    return Manifold.cube(np.subtract(high, low).tolist()).translate(tuple(low))


def rod(start, end, radius, sides=32):
    along = np.subtract(end, start)
    turn = trimesh.geometry.align_vectors([0, 0, 1], along)[:3]
    upright = Manifold.cylinder(float(np.linalg.norm(along)), radius, radius, sides)
    return upright.transform(turn).translate(tuple(start))


def monolith(channels, pitch, wall, length):
    """Square channels, with a body for each wall."""
    side, starts = channels * pitch + wall, pitch * np.arange(channels + 1)
    upright = [box((at, 0, 0), (at + wall, side, length)) for at in starts]
    return upright + [box((0, at, 0), (side, at + wall, length)) for at in starts]


def square_duct(side, wall, length):
    """One channel of a monolith, with half of each wall."""
    half = wall / 2
    return box((0, 0, 0), (side, side, length)) - box((half, half, -1), (side - half,) * 2 + (99,))


def offset_squares(side, wall, length):
    """Two elements that touch; the second has its corners on the axes of the first."""
    low, high = (side - wall) / 2, (side + wall) / 2
    return [
        square_duct(side, wall, length),
        box((low, 0, length), (high, side, 2 * length)),
        box((0, low, length), (side, high, 2 * length)),
    ]


def strip_fins(width, height, thickness, length, drawn="halves"):
    """Offset strips between two plates, with a clear `width` and `height`.

    A period starts in the middle of a strip ("halves") or on its face ("whole"), or half of it
    lies between mirror planes ("mirrored").
    """
    pitch, half = width + thickness, thickness / 2
    start = {"whole": -half}.get(drawn, 0)
    end = start + pitch / (1 + (drawn == "mirrored"))
    strips = [
        box((x - half, 0, z), (x + half, height, z + length))
        for x, z in ((0, 0), (pitch, 0), (pitch / 2, length))
    ]
    plates = [box((-1, y, 0), (pitch + 1, y + half, 2 * length)) for y in (-half, height)]
    period = box((start, -1, 0), (end, height + 1, 2 * length))
    return [body ^ period for body in strips + plates if (body ^ period).volume() > 1e-9]
