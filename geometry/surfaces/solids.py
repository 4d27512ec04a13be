"""Solids as manifold3d holds them, and the union of overlapping shells."""

from collections.abc import Iterator, Sequence

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh64, OpType

from ...physics.errors import InputError
from ..space import even_points
from .mending import Shells

_PROBES = 2000
# Shares of a surface that may be false. In creases and on sharp edges a little always seems so.
_CLEAN, _TOLERABLE = 0.0003, 0.003
# Exact arithmetic takes seconds for the first count of triangles, and minutes for the second.
_FEW_TRIANGLES, _MOST_EXACT_TRIANGLES = 5000, 300_000


def solid_from(points: np.ndarray, faces: np.ndarray) -> Manifold:
    """Make a solid of closed, oriented triangles."""
    used, faces = np.unique(faces, return_inverse=True)
    return Manifold(Mesh64(np.ascontiguousarray(points[used]), faces.astype(np.uint64, order="C")))


def surface_of(solid: Manifold) -> tuple[np.ndarray, np.ndarray]:
    """Return a solid's points and faces."""
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, np.int64)


def corners_of(solid: Manifold) -> np.ndarray:
    """Return a solid's triangles as [triangle, corner, axis]."""
    points, faces = surface_of(solid)
    return points[faces]


def normals_of(corners: np.ndarray) -> np.ndarray:
    """Return each triangle's outward normal, scaled to its area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def cuboid(low: np.ndarray, high: np.ndarray) -> Manifold:
    """Make the box between two corners."""
    return Manifold.cube(tuple(high - low)).translate(tuple(low))


def section(solid: Manifold, axis: int, place: float) -> CrossSection:
    """Cut a solid across an axis. The section's own axes are the next two, in a ring."""
    return turned(solid, np.eye(3)[(np.arange(1, 4) + axis) % 3]).slice(place)


def probes_on(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Spread points evenly over triangles; return them and their unit normals."""
    normals, shares = normals_of(corners), even_points(_PROBES, 3)
    areas = np.linalg.norm(normals, axis=1)
    on = np.searchsorted(areas.cumsum(), shares[:, 0] * areas.sum())
    weights = np.diff(np.sort(shares[:, 1:]), prepend=0, append=1)
    return np.einsum("pc,pci->pi", weights, corners[on]), normals[on] / areas[on, None]


def tight_frame(corners: np.ndarray) -> np.ndarray:
    """Return the turn about z, as a matrix, that lays long slanted triangles along an axis.

    Searches go by bounding boxes. Those of a gauze's wires would else all overlap each other.
    """
    sample = corners[:: len(corners) // _PROBES + 1, :, :2] @ [1, 1j]
    edges = (sample - np.roll(sample, 1, axis=1)).ravel()
    longest = edges[np.argsort(-np.abs(edges))[: len(edges) // 10 + 1 : len(edges) // 100 + 1]]
    angles = np.append(0, np.angle(longest))
    tried = sample * np.exp(-1j * angles)[:, None, None]
    areas = (np.ptp(tried.real, axis=2) * np.ptp(tried.imag, axis=2)).sum(axis=1)
    # Turning blurs faces that lie exactly in one plane, so it must be worth it.
    worth_it = len(corners) > _PROBES and areas.min() < 0.3 * areas[0]
    angle = angles[areas.argmin()] if worth_it else 0
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def turned(solid: Manifold, turn: np.ndarray) -> Manifold:
    """Apply a 3 × 3 matrix to a solid."""
    return solid.transform(turn @ np.eye(3, 4))


def bodies_of(shells: Shells) -> list[Manifold]:
    """Make a solid of each outer shell, with the cavities that it holds."""
    order = np.argsort(shells.shell, kind="stable")
    ends = np.flatnonzero(np.diff(shells.shell[order])) + 1
    each = [solid_from(shells.points, faces) for faces in np.split(shells.faces[order], ends)]
    if all(body.volume() > 0 for body in each):
        return each
    # Bodies that touch must not share their points.
    keys = shells.shell[:, None].astype(np.int64) * len(shells.points) + shells.faces
    used, faces = np.unique(keys, return_inverse=True)
    return solid_from(shells.points[used % len(shells.points)], faces).decompose()


def unite(bodies: Sequence[Manifold], hair: float) -> Manifold:
    """Unite bodies so that each face has solid behind it and gas before it, `hair` deep."""
    if not bodies:
        return Manifold()
    turn = tight_frame(np.concatenate([corners_of(body) for body in bodies]))
    best, least = Manifold(), np.inf
    for tries, solid in enumerate(_unions([turned(body, turn) for body in bodies], hair)):
        probes, normals = probes_on(corners_of(solid))
        outside, inside = (
            np.array(solid.winding_number(probes + step * normals)) for step in (hair, -hair)
        )
        if (false := np.mean((outside != 0) | (inside != 1))) < least:
            best, least = solid, false
        if least <= (_TOLERABLE if tries and solid.num_tri() > _FEW_TRIANGLES else _CLEAN):
            break
    if least <= _TOLERABLE:
        return turned(best, turn.T)
    raise InputError(
        "has faces that pass through or lie on each other, and cannot be united. Unite its bodies "
        "in the CAD program, or choose less of it with crop_mm."
    )


def _unions(bodies: Sequence[Manifold], hair: float) -> Iterator[Manifold]:
    """Ever more thorough, and slower."""
    yield (plain := Manifold.batch_boolean(bodies, OpType.Add))
    # Rounding leaves gaps between bodies that are meant to touch.
    swollen = Manifold.batch_boolean([_offset(body, hair) for body in bodies], OpType.Add)
    yield _offset(swollen, -hair)
    if swollen.num_tri() <= _MOST_EXACT_TRIANGLES:
        yield _united_with_itself(plain)
        yield _offset(_united_with_itself(swollen), -hair)


def _united_with_itself(solid: Manifold) -> Manifold:
    """manifold3d cannot do this."""
    from igl.copyleft.cgal import mesh_boolean

    return solid_from(*mesh_boolean(*surface_of(solid), type_str="union")[:2])


def _offset(solid: Manifold, distance: float) -> Manifold:
    """Move each point to where its faces' planes meet after moving outwards, by least squares."""
    points, faces = surface_of(solid)
    normals = normals_of(points[faces])
    areas = np.linalg.norm(normals, axis=1, keepdims=True)
    # A sliver's normal is noise.
    normals /= np.maximum(areas, distance**2)
    matrices, sides = np.tile(1e-3 * np.eye(3), (len(points), 1, 1)), np.zeros_like(points)
    np.add.at(matrices, faces, np.einsum("fi,fj->fij", normals, normals)[:, None])
    np.add.at(sides, faces, normals[:, None])
    return solid_from(
        points + distance * np.linalg.solve(matrices, sides[..., None])[..., 0], faces
    )
