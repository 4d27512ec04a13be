"""The solved fields on the whole channel or sample, as a pyvista grid in SI units."""

import math
import tempfile
from pathlib import Path
from typing import Any, cast

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import vtk_to_numpy

from ...geometry.structure import MeshInfo
from ...physics.walls import WallCondition
from ...solver.openfoam.convert import convert, poly_mesh, region_files
from ...solver.openfoam.fields import read_cells

# Points of two mirror images are one if they are this close, as a share of the domain's size.
_SAME_POINT = 1e-6


def read_region(mesh_folder: Path, info: MeshInfo, region: str) -> pv.UnstructuredGrid:
    """Read the meshed part of the region "fluid" or "solid", in the solver's order of cells."""
    if (poly_mesh(mesh_folder, region) / "owner").exists():
        reader = pv.OpenFOAMReader(str(mesh_folder / region / "case.foam"))
        reader.disable_all_patch_arrays()
        reader.enable_patch_array("internalMesh")
        blocks: Any = reader.read()
        grid: pv.UnstructuredGrid = blocks["internalMesh"]
        grid.clear_data()
        return grid
    # Only conjugate heating has converted the solid. The result folder may be read-only.
    with tempfile.TemporaryDirectory() as scratch:
        for name in region_files(region):
            if (mesh_folder / name).exists():
                Path(scratch, name).symlink_to((mesh_folder / name).resolve())
        convert(Path(scratch), region, info)
        return read_region(Path(scratch), info, region)


def read_surface(carrier_stl: Path) -> pv.UnstructuredGrid:
    """Read a carrier's surface, which is stored in mm."""
    grid: pv.UnstructuredGrid = pv.PolyData(carrier_stl).cast_to_unstructured_grid()
    grid.points = 1e-3 * np.asarray(grid.points, float)
    return grid


def add_flow(
    gas: pv.UnstructuredGrid,
    time: Path,
    info: MeshInfo,
    density_kg_m3: float,
    monitors: dict[str, float],
) -> None:
    """Add `U_m_s`, and `p_Pa` above the outlet's pressure, from a flow case's time folder."""
    _add(gas, "U_m_s", read_cells(time / "U"))
    pressure = read_cells(time / "p")
    if info.periodic_along:
        # The solver's p lacks the mean gradient, and its level is arbitrary.
        z = gas.cell_centers().points[:, 2]
        volumes = np.abs(gas.compute_cell_sizes(length=False, area=False)["Volume"])
        pressure = pressure - (pressure * volumes).sum() / volumes.sum()
        gradient = monitors["driving.p"] / (info.length_m * info.slices)
        pressure = pressure + gradient * (info.z_outlet_m - z)
    _add(gas, "p_Pa", density_kg_m3 * pressure)


def add_scalar(grid: pv.UnstructuredGrid, time: Path, wall: WallCondition, region: str) -> None:
    """Add a heating's temperature, or a reaction's concentration over that at the inlet."""
    if region in wall.regions:
        name = f"concentration_k{wall.rate_m_s:.10g}" if wall.rate_m_s else f"T_{wall.name}_K"
        _add(grid, name, read_cells(time / (region if wall.has_solid else "") / "T"))


def _add(grid: pv.UnstructuredGrid, name: str, values: np.ndarray) -> None:
    # A uniform field is stored as a single value.
    grid.cell_data[name] = np.broadcast_to(values, (grid.n_cells, *values.shape[1:])).copy()


def mirror_images(copies: int) -> list[np.ndarray]:
    """Return the matrices that turn and mirror a sector, which borders on x = 0, into the whole."""
    if copies == 1:
        return [np.eye(3)]
    images = []
    for angle in 4 * math.pi * np.arange(copies // 2) / copies:
        cos, sin = math.cos(angle), math.sin(angle)
        turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        images += [turn, turn * [-1, 1, 1]]
    return images


def unfolded(sector: pv.UnstructuredGrid, copies: int) -> pv.UnstructuredGrid:
    """Join the mirror images of a symmetry sector into one grid, with its vectors turned too."""
    whole: Any = sector
    if copies > 1:
        images = [sector.copy() for _ in range(copies)]
        for image, matrix in zip(images, mirror_images(copies), strict=True):
            image.points = np.asarray(sector.points, float) @ matrix.T
            for name, values in sector.cell_data.items():
                image.cell_data[name] = values @ matrix.T if values.ndim == 2 else values
        close = _SAME_POINT * np.ptp(sector.points[:, :2], axis=0).max()
        whole = pv.merge(images, merge_points=False)
        whole = whole.clean(tolerance=close, produce_merge_map=False)
    _turn_right_side_out(whole)
    return cast(pv.UnstructuredGrid, whole)


def _turn_right_side_out(grid: pv.UnstructuredGrid) -> None:
    """Mirrored cells have negative volumes, as have the prisms that some VTK releases read."""
    inverted = grid.compute_cell_sizes(length=False, area=False)["Volume"] < 0
    cells = grid.GetCells()
    starts, nodes = map(vtk_to_numpy, (cells.GetOffsetsArray(), cells.GetConnectivityArray()))
    for kind, size in ((pv.CellType.HEXAHEDRON, 8), (pv.CellType.WEDGE, 6)):
        places = starts[:-1][inverted & (grid.celltypes == kind), None] + np.arange(size)
        # Swapping the cell's two ends.
        nodes[places] = np.roll(nodes[places], size // 2, axis=1)
    grid.Modified()
