"""The bodies of a CAD file, in mm, whatever its format."""

import re
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from manifold3d import Manifold

from ...physics.errors import InputError
from ..reading import damaged, decode, reading
from ..surfaces.mending import closed_shells, pieces, weld
from ..surfaces.solids import bodies_of, normals_of
from ..surfaces.stl import MAX_BYTES, check_triangles, read_stl
from .step import step_triangles

_3MF_UNITS_MM = {"micron": 1e-3, "millimeter": 1, "centimeter": 10, "meter": 1e3}
_3MF_UNITS_MM |= {"millimeters": 1, "inch": 25.4, "foot": 304.8}
# What trimesh would leave out, or take for solid.
_3MF_UNREAD = {
    rb"<(\w+:)?beamlattice\b": "a beam lattice, whose struts are no triangles",
    rb"<(\w+:)?booleanshape\b": "a boolean shape, which is no triangles",
    rb'"(negative_part|modifier_part|support_(blocker|enforcer)|NegativeVolume|ParameterModifier'
    rb'|Support(Blocker|Enforcer))"': "a slicer's negative, modifier or support volume",
}


def read_bodies(path: Path, unit_mm: float) -> tuple[list[Manifold], list[str]]:
    """Read a part's bodies, which may overlap, and warnings of any that are left out."""
    ending = path.suffix.lower()
    with reading(path):
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over {MAX_BYTES:,} bytes. Export less of the part.")
        if ending not in _READERS:
            return _step_bodies(path)
        objects = _READERS[ending](path)
        check_triangles(path, np.concatenate([np.zeros((0, 3, 3)), *objects]))
        return [body for one in objects for body in _bodies(path, one * np.float64(unit_mm))], []


def _bodies(path: Path, triangles: np.ndarray) -> list[Manifold]:
    try:
        return bodies_of(closed_shells(triangles))
    except InputError as error:
        raise InputError(f"{path} {error}") from None


def _step_bodies(path: Path) -> tuple[list[Manifold], list[str]]:
    """Loose faces count as a body where they close."""
    corners, solids = step_triangles(path)
    check_triangles(path, corners)
    bodies = [body for one in _split(corners, solids, 1) for body in _bodies(path, one)]
    if not len(loose := corners[solids == 0]):
        return bodies, []
    try:
        return bodies + _bodies(path, loose), []
    except InputError:
        points, faces = weld(loose)
    left_out_mm2 = 0.0
    for piece in _split(points[faces], pieces(faces), 0):
        try:
            bodies += _bodies(path, piece)
        except InputError:
            left_out_mm2 += np.linalg.norm(normals_of(piece), axis=1).sum()
    if not bodies:
        raise InputError(f"{path} holds only open surfaces. Give them a thickness, or close them.")
    warning = f"{left_out_mm2:.3g} mm² of open surfaces have no thickness, and are left out."
    return bodies, [warning] * bool(left_out_mm2)


def _split(corners: np.ndarray, labels: np.ndarray, first: int) -> list[np.ndarray]:
    """The triangles of each label, from `first` on."""
    order = np.argsort(labels, kind="stable")
    found, starts = np.unique(labels[order], return_index=True)
    return np.split(corners[order], starts[found >= first])[1:]


def _read_obj(path: Path) -> list[np.ndarray]:
    """trimesh's reader fails on other encodings, and on lines that are indented or continued."""
    points: list[list[str]] = []
    faces = []
    text = re.sub(r"\\\s*\n", " ", decode(path.read_bytes())).lower()
    for line in text.splitlines():
        kind, *words = line.partition("#")[0].replace(",", ".").split() or [""]
        if kind == "v":
            points.append(words[:3])
        elif kind == "f":
            numbers = (int(word.partition("/")[0]) for word in words)
            first, *ring = (n - 1 if n > 0 else len(points) + n for n in numbers)
            faces += [(first, ring[n - 1], ring[n]) for n in range(1, len(ring))]
        elif kind == "surf":
            raise InputError(f"{path} holds free-form surfaces. Export it as a polygon mesh.")
    return [np.array(points, float)[np.array(faces)]] if faces else []


def _read_ply(path: Path) -> list[np.ndarray]:
    import trimesh

    return [trimesh.load_mesh(path, "ply", process=False, skip_materials=True).triangles]


def _read_3mf(path: Path) -> list[np.ndarray]:
    import trimesh

    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{path} unpacks to over {MAX_BYTES:,} bytes. Export less of it.")
        names = [name for name in archive.namelist() if name.endswith((".model", ".config"))]
        for content in map(archive.read, names):
            for pattern, what in _3MF_UNREAD.items():
                if re.search(pattern, content):
                    raise InputError(f"{path} holds {what}. Export the part as a plain mesh.")
    scene = trimesh.load_scene(path, "3mf", process=False)
    if (unit := scene.units or "millimeter") not in _3MF_UNITS_MM:
        raise damaged(path, f"its unit is '{unit}'")
    meshes = (mesh for mesh in scene.dump() if isinstance(mesh, trimesh.Trimesh))
    return [_3MF_UNITS_MM[unit] * mesh.triangles for mesh in meshes if len(mesh.faces)]


_READERS = {
    ".stl": lambda path: [read_stl(path)],
    ".obj": _read_obj,
    ".ply": _read_ply,
    ".3mf": _read_3mf,
}
