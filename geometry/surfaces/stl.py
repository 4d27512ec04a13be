"""Reading and writing STL files."""

import re
from pathlib import Path

import meshio
import numpy as np

from ...physics.errors import InputError
from ...physics.files import atomic
from ..reading import damaged, decode, reading
from .mending import closed_shells

MAX_BYTES = 1_000_000_000
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_SMALLEST_BODY_BYTES = 4 * _RECORD.itemsize


def outward_surface(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Read an STL file as points and triangles of closed shells that face the pores."""
    with reading(path):
        triangles = read_stl(path)
    try:
        return closed_shells(triangles)[:2]
    except InputError as error:
        raise InputError(f"{path} {error}") from None


def write_stl(path: Path, points_m: np.ndarray, triangles: np.ndarray) -> None:
    """Write a binary STL file, in the millimetres that CAD programs assume."""
    with atomic(path) as partial:
        surface = meshio.Mesh(1e3 * points_m, [("triangle", triangles)])
        meshio.write(partial, surface, file_format="stl", binary=True)


def read_stl(path: Path) -> np.ndarray:
    """Read a binary or text STL file as [triangle, corner, axis]."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes. Export it with fewer triangles.")
    content = path.read_bytes()
    # Read from text, this count is larger than the file could hold.
    count = int.from_bytes(content[80:84], "little")
    if len(content) >= (end := 84 + count * _RECORD.itemsize):
        if len(content[end:].strip(b"\0 \r\n")) >= _SMALLEST_BODY_BYTES:
            # Some programs leave the count at 0, or do not raise it when they add a body.
            count, spare = divmod(len(content) - 84, _RECORD.itemsize)
            if spare:
                raise damaged(path, f"{len(content) - end:,} bytes follow its last triangle")
        triangles = np.frombuffer(content, _RECORD, count, offset=84)["corners"]
    else:
        text = decode(content).lower()
        if "endsolid" not in text[-1000:]:
            raise damaged(path, "it ends before its last triangle")
        numbers = re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", text.replace(",", "."))
        triangles = np.array(numbers, dtype=np.float32).reshape(-1, 3, 3)
    check_triangles(path, triangles)
    return triangles


def check_triangles(path: Path, triangles: np.ndarray) -> None:
    """Raise InputError if a file gave no usable triangles."""
    if not len(triangles) or not np.isfinite(triangles).all():
        raise damaged(path, "it has no triangles, or corners that are not numbers")
