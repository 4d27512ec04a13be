"""Open a scan of any format as a box of grey voxels."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...physics.errors import InputError
from ..reading import reading
from .options import AXES, Reading
from .readers import arrays
from .readers.amira import open_amira
from .readers.dicom import is_dicom, open_dicom
from .readers.folder import is_picture, open_folder
from .readers.foreign import foreign_format
from .readers.hdf5 import open_hdf5
from .readers.raw import open_raw
from .readers.tiff import open_tiff
from .readers.volume import MIN_SIDE, Volume, check_voxels
from .readers.voxel_size import skyscan_logs, voxel_edges
from .readers.vtk import open_vtk

_OPENERS = {
    (".tif", ".tiff", ".btf", ".tf8"): open_tiff,
    (".npy",): arrays.open_npy,
    (".mha", ".mhd"): arrays.open_metaimage,
    (".nrrd", ".nhdr"): arrays.open_nrrd,
    (".nii", ".nii.gz"): arrays.open_nifti,
}
# These may also be read as raw voxels, for the variants that their readers refuse.
_OPENERS_UNLESS_RAW = {(".vgi",): arrays.open_vgi, (".am", ".amiramesh"): open_amira}
_DATASET_OPENERS = {
    (".h5", ".hdf5", ".hdf", ".he5", ".nxs", ".nx"): open_hdf5,
    (".vti", ".vtk"): open_vtk,
}


@dataclass(frozen=True)
class OpenScan:
    """A scan whose headers are read and checked, with the box that is to be used."""

    volume: Volume
    # In the file's own voxels, whose edges these are.
    box: tuple[range, ...]
    edges_m: tuple[float, ...]
    warnings: list[str]

    @property
    def voxel_m(self) -> float:
        """The edge of the cubes that the box is resampled to."""
        return min(self.edges_m)

    @property
    def shape(self) -> tuple[int, ...]:
        """The box, counted in those cubes."""
        sides = zip(self.box, self.edges_m, strict=True)
        return tuple(round(len(span) * edge / self.voxel_m) for span, edge in sides)

    def planes(self, slices: Sequence[int]) -> Iterator[np.ndarray]:
        rows, columns = (slice(span.start, span.stop) for span in self.box[1:])
        for plane in self.volume.slices([self.box[0][z] for z in slices]):
            yield plane[rows, columns]

    def load(self, slices: Sequence[int] | None = None) -> np.ndarray:
        """Load the box, or some of its slices, in the file's own axes and voxels."""
        wanted = range(len(self.box[0])) if slices is None else slices
        grey = None
        for z, plane in enumerate(self.planes(wanted)):
            if grey is None:
                grey = np.empty((len(wanted), *plane.shape), _working_type(plane.dtype))
            grey[z] = plane
        assert grey is not None
        return grey


def _working_type(stored: np.dtype) -> np.dtype:
    if stored.kind == "b":
        return np.dtype(np.uint8)
    return (
        np.dtype(np.float32)
        if stored.kind == "f" or stored.itemsize > 4
        else stored.newbyteorder("=")
    )


def open_scan(path: Path, voxel_m: float | None, options: Reading) -> OpenScan:
    """Read and check a scan's headers, crop and voxel size, without loading its voxels."""
    if voxel_m is not None and not 0 < voxel_m < np.inf:
        raise InputError(f"{path}: the voxel size must be a positive number.")
    with reading(path):
        volume = _open_volume(path, voxel_m, options)
        logs = skyscan_logs(path, volume)
    stated = [*logs.values(), *([volume.spacing] if volume.spacing else [])]
    box = _crop(path, volume.shape, options)
    given_m = options.edges_m or ((voxel_m,) if voxel_m else ())
    edges_m, warnings = voxel_edges(path, given_m, stated)
    if volume.numbering_step > 1 and edges_m[0] == edges_m[2] and not options.edges_m:
        raise InputError(
            f"{path}: the slices are numbered in steps of {volume.numbering_step}, so they may be "
            "further apart than their pixels. Give voxel_um as [z, y, x]."
        )
    volume = replace(volume, sources=[*volume.sources, *logs])
    scan = OpenScan(volume, box, edges_m, [*volume.warnings, *warnings])
    check_voxels(path, scan.shape, "Choose a part with the key crop.")
    return scan


def is_surface(path: Path) -> bool:
    """Whether the file is an STL surface, not an image."""
    return path.suffix.lower() == ".stl"


def _open_volume(path: Path, voxel_m: float | None, options: Reading) -> Volume:
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    opener, dataset_opener = _by_name(path, _OPENERS), _by_name(path, _DATASET_OPENERS)
    if options.raw and (opener or path.is_dir() or is_surface(path)):
        raise InputError(f"{path} describes itself; shape and dtype are for raw files alone.")
    if options.dataset and not dataset_opener:
        raise InputError(f"{path}: the key dataset is for HDF5 and VTK files alone.")
    if path.is_dir():
        return open_folder(path, options.slice_pattern)
    if options.slice_pattern:
        raise InputError(f"{path} is a file; the key slices is for folders alone.")
    if options.raw:
        return open_raw(path, options.raw)
    if opener := opener or _by_name(path, _OPENERS_UNLESS_RAW):
        return opener(path)
    if dataset_opener:
        return dataset_opener(path, options.dataset)
    if is_dicom(path):
        return open_dicom(path, [path])
    if is_surface(path):
        from .readers.stl import open_stl

        if not voxel_m or options.edges_m:
            raise InputError(f"{path}: a surface needs one voxel size to cut it into: voxel_um.")
        return open_stl(path, voxel_m, options.stl_unit_m)
    raise InputError(_why_not_read(path))


def _by_name(
    path: Path, openers: Mapping[tuple[str, ...], Callable[..., Volume]]
) -> Callable[..., Volume] | None:
    return next((call for ends, call in openers.items() if path.name.lower().endswith(ends)), None)


def _why_not_read(path: Path) -> str:
    if is_picture(path) or path.suffix.lower() == ".log":
        return f"{path} is one file of a scan. Give the folder of slices."
    for other in sorted(path.parent.iterdir()):
        if other.stem == path.stem and other.suffix.lower() in (".vgi", ".mhd", ".nhdr"):
            return f"{path} is described by {other.name}. Give that file as the scan."
    if name := foreign_format(path):
        return f"{path} is {name}."
    return (
        f"{path}: a raw file needs the keys shape (slices, rows, columns) and dtype in a study. "
        "Other formats are TIFF, DICOM, HDF5, VGStudio, Amira, VTK, MetaImage, NRRD, NIfTI, npy, "
        "STL and folders of slices."
    )


def _crop(path: Path, shape: tuple[int, ...], options: Reading) -> tuple[range, ...]:
    box = tuple(range(*(span or (0, n))) for span, n in zip(options.crop, shape, strict=True))
    for axis, span, count in zip(AXES, box, shape, strict=True):
        if span.start < 0 or span.stop > count or len(span) < MIN_SIDE:
            raise InputError(
                f"{path}: crop {axis}: [{span.start}, {span.stop}] must lie within [0, {count}] "
                f"and span at least {MIN_SIDE} voxels."
            )
    return box
