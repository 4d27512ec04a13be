"""Reading and writing STL files."""

import re
from pathlib import Path

import meshio
import numpy as np

from ...physics.errors import InputError
from ...physics.files import atomic
from ..reading import damaged, decode, reading
from .shells import outward

MAX_BYTES = 1_000_000_000
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def outward_surface(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Read an STL file as points and triangles of closed shells that face the pores.

    Bodies that overlap stay separate shells: the solid is where the winding number is not 0.
    """
    with reading(path):
        points, faces = _welded(_triangles(path))
    if not len(faces):
        raise damaged(path, "its triangles have no area")
    try:
        faces = outward(points, faces)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    used, faces = np.unique(faces, return_inverse=True)
    return points[used], faces


def write_stl(path: Path, points_m: np.ndarray, triangles: np.ndarray) -> None:
    """Write a binary STL file, in the millimetres that CAD programs assume."""
    with atomic(path) as partial:
        surface = meshio.Mesh(1e3 * points_m, [("triangle", triangles)])
        meshio.write(partial, surface, file_format="stl", binary=True)


def _triangles(path: Path) -> np.ndarray:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes. Export it with fewer triangles.")
    content = path.read_bytes()
    count = int.from_bytes(content[80:84], "little")
    if len(content) == 84 + count * _RECORD.itemsize:
        triangles = np.frombuffer(content, _RECORD, offset=84)["corners"]
    else:
        text = decode(content).lower()
        if "endsolid" not in text[-1000:]:
            raise damaged(path, "it ends before its last triangle")
        numbers = re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", text.replace(",", "."))
        triangles = np.array(numbers, dtype=np.float32).reshape(-1, 3, 3)
    if not len(triangles) or not np.isfinite(triangles).all():
        raise damaged(path, "it has no triangles, or corners that are not numbers")
    return triangles


def _welded(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    points = triangles.reshape(-1, 3).astype(float)
    # Exporters leave rounding noise, such as 1e-17 for 0, in corners that are meant to be one.
    rounded = np.rint(points / (np.ptp(points, axis=0).max() or 1) * 2**24)
    order = np.lexsort(rounded.T)
    new = np.r_[True, np.diff(rounded[order], axis=0).any(axis=1)]
    faces = np.empty(triangles.shape[:2], np.int64)
    faces.ravel()[order] = new.cumsum() - 1
    return points[order[new]], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
