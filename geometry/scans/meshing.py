"""Meshes and conductance grids of the voxel image that a scan was segmented to."""

from pathlib import Path

from ...physics.morphology import Morphology
from ..images.distance import image_distance
from ..images.resample import resample
from ..images.storage import load_voxels
from ..meshing.conduction import Block
from ..meshing.interior import interior_range
from ..meshing.sample import Sample
from ..meshing.settings import MeshSettings
from ..meshing.sides import image_sides
from ..space import box_corner, box_size
from ..structure import MeshInfo


def mesh_image(
    settings: MeshSettings, prepared: Path, level: int, folder: Path, morphology: Morphology
) -> MeshInfo:
    """Mesh the image that `save_voxels` stored in `prepared`."""
    solid, voxel_m = load_voxels(prepared)
    grid = settings.scan_grid(solid.shape, voxel_m, morphology.porosity, morphology.Sv_m2_m3, level)
    sides, warnings = image_sides(solid, voxel_m, morphology, settings.periodic)
    interior, more = (None, []) if settings.periodic else interior_range(solid)
    sample = Sample(grid, morphology, interior, warnings + more)
    if not settings.fitted:
        return sample.write_voxel_mesh(resample(solid, grid.shape), folder)
    distance = image_distance(solid, voxel_m, (*sides, settings.periodic))
    return sample.write_fitted_mesh(distance, float(solid.mean()), folder, sides)


def image_block(prepared: Path, morphology: Morphology, periodic: bool) -> Block:
    """Return the stored image's smooth solid, for its effective conductivity."""
    solid, voxel_m = load_voxels(prepared)
    repeats = (*image_sides(solid, voxel_m, morphology, periodic)[0], periodic)
    size_m, distance = box_size(solid.shape, voxel_m)[::-1], image_distance(solid, voxel_m, repeats)
    return Block(distance, tuple(box_corner(size_m)), size_m, morphology, repeats)
