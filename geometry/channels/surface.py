"""The walls in one cell of a carrier, as a closed STL surface."""

from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from ...physics.files import atomic
from ..regions import Region
from .cell import Cell
from .elements import boundary_faces


def write_stl(cell: Cell, path: Path, starts_m: Sequence[float] = (0,)) -> None:
    """Write the walls of one cell as an STL file, in the millimetres that CAD programs assume."""
    z = cell.length_m * np.linspace(0, 1, 101 if cell.wall == "naca" else 2) ** 2
    outline = list(zip(cell.apothem_m - cell.half_thickness_m(z), z, strict=True))
    if cell.wall == "sharp":
        outline += [(cell.apothem_m, cell.length_m), (cell.apothem_m, 0.0)]
    points = np.array([[x, y, z] for apothem, z in outline for x, y in cell.corners(apothem)])
    here = np.arange(len(points)).reshape(len(outline), cell.sides)
    ahead = np.roll(here, -1, axis=0)
    here_next, ahead_next = np.roll(here, -1, axis=1), np.roll(ahead, -1, axis=1)
    triangles = np.stack([here, ahead, ahead_next, here, ahead_next, here_next], axis=-1)
    triangles = np.stack([triangles + number * len(points) for number in range(len(starts_m))])
    points = np.concatenate([points + np.array([0, 0, start]) for start in starts_m])
    _write_triangles(points, triangles, path)


def write_solid_stl(solid: Region, path: Path) -> None:
    """Write the surface of a meshed solid as an STL file, in millimetres."""
    faces = boundary_faces(solid.cells)
    halves = faces["quad"][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    _write_triangles(solid.points, np.concatenate([faces["triangle"], halves]), path)


def _write_triangles(points: np.ndarray, triangles: np.ndarray, path: Path) -> None:
    with atomic(path) as partial:
        mesh = meshio.Mesh(1e3 * points, [("triangle", triangles.reshape(-1, 3))])
        meshio.write(partial, mesh, file_format="stl", binary=True)
