"""A whole channel that is meshed to follow its wake in time.

Beside the whole mesh lies its symmetry sector, in the folder "sector". The steady flow is solved
there, where it cannot lose its symmetry, and is mirrored to the whole channel as a start.
"""

import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...physics.files import atomic, write_json
from ..structure import MeshInfo
from .cell import Cell
from .channel import Channel
from .layout import Layout, _equidistribute

if TYPE_CHECKING:
    from ..regions import Region

# Axial cell sizes at level 1 and distances, in wake widths. Shed vortices lie about four widths
# apart, so the first pair is resolved with 16 cells.
_FINE_SIZE = 0.25
_FINE_LENGTH = 4.0
_FIRST_SIZE = 0.06
_NEAR_GROWTH = 0.2
_FAR_GROWTH = 0.15
_MIRRORED_SIDES = (
    "triangles do not repeat by translation, so the walls' mid-planes stay mirror planes: "
    "the flow may lose its symmetry within the channel, but no wall can shed a vortex street"
)


def wake_width_m(cell: Cell) -> float:
    """Return the wake's width: the wall's thickness, or a thin wall's boundary layers."""
    return max(cell.thickness_m, 0.25 * cell.apothem_m)


@dataclass(frozen=True)
class WakeChannel(Channel):
    whole: bool = True
    # Tells this structure's digest from that of a steady, whole channel.
    fine_wake: bool = True

    def __post_init__(self) -> None:
        """Keep the usual grading at any length: every cell is paid for at each time step."""

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        from .section import mesh_section
        from .sweep import sweep

        layout = self._layout(level)
        section = mesh_section(self.cell, layout)
        sector, whole = (sweep(self.cell, layout, section, w)["fluid"] for w in (False, True))
        sector_info = replace(self, whole=False)._mesh_info(layout, sector.cell_count)
        normals = _side_normals(self.cell.sides)
        repeats = self.cell.sides % 2 == 0
        joined = normals if repeats else normals[:0]
        write_meshes(folder, whole, sector, sector_info, _images(self.cell.sides), joined)
        info = self._mesh_info(layout, whole.cell_count)
        warnings = [*info.warnings, *([] if repeats else [_MIRRORED_SIDES])]
        return replace(info, periodic_sides=repeats, warnings=warnings)

    def _layout(self, level: int) -> Layout:
        layout, width = super()._layout(level), wake_width_m(self.cell)
        behind = (layout.z_m[-1] - self.cell.length_m) * np.linspace(0, 1, 2001) ** 2
        near = _FIRST_SIZE * width + _NEAR_GROWTH * behind
        far = _FINE_SIZE * width + _FAR_GROWTH * (behind - _FINE_LENGTH * width).clip(0)
        wake = self.cell.length_m + _equidistribute(behind, np.minimum(near, far), layout.block)
        ((_, back),) = layout.ends
        z = np.concatenate([layout.z_m[:back], wake])
        return replace(layout, z_m=z, along_m=z)


def write_meshes(
    folder: Path,
    whole: "Region",
    sector: "Region",
    sector_info: MeshInfo,
    images: np.ndarray,
    joined: np.ndarray,
) -> None:
    """Write both meshes, and images.npz, which says where the sector's cells lie in the whole.

    `images` are the matrices that turn the sector into its images. The sides with the normals
    `joined` become the patches side0, side1, …
    """
    from scipy.spatial import KDTree

    from ..regions import write_region

    write_region(_with_sides_apart(whole, joined), "fluid", folder)
    write_region(sector, "fluid", folder / "sector")
    write_json(folder / "sector" / "info.json", asdict(sector_info))
    centres = _centres(whole)
    _, cells = KDTree(centres).query(np.einsum("nij,cj->nci", images, _centres(sector)))
    if not np.array_equal(np.sort(cells, axis=None), np.arange(len(centres))):
        raise RuntimeError("the images of the sector do not make up the whole channel")
    with atomic(folder / "images.npz") as partial:
        np.savez(partial, matrices=images, cells=cells, centres=centres)


def _centres(region: "Region") -> np.ndarray:
    return np.concatenate([region.points[nodes].mean(axis=1) for _, nodes in region.cell_runs()])


def _side_normals(sides: int) -> np.ndarray:
    angles = 2 * math.pi * np.arange(sides) / sides
    return np.column_stack([-np.sin(angles), np.cos(angles), np.zeros(sides)])


def _images(sides: int) -> np.ndarray:
    turns = [[[y, x, 0], [-x, y, 0], [0, 0, 1]] for x, y, _ in _side_normals(sides)]
    return np.array([turn @ np.diag([flip, 1, 1]) for turn in turns for flip in (1, -1)])


def _with_sides_apart(region: "Region", normals: np.ndarray) -> "Region":
    patches = {name: dict(faces) for name, faces in region.patches.items()}
    for number, normal in enumerate(normals):
        height = region.points @ normal
        on_plane = height > (1 - 1e-9) * height.max()
        side = patches[f"side{number}"] = {}
        for kind, faces in patches["sides"].items():
            chosen = on_plane[faces].all(axis=1)
            side[kind], patches["sides"][kind] = faces[chosen], faces[~chosen]
    return replace(region, patches=patches)
