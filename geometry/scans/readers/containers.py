"""Files that hold named arrays: HDF5 and VTK."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.errors import InputError
from ...reading import damaged, reading
from .spacing import METRES, Spacing
from .volume import (
    MIN_SIDE,
    Volume,
    check_type,
    check_voxels,
    chosen_dataset,
    in_memory,
    stack_shape,
)

_SIZE_NAME = re.compile(r"(?i)(?:(?:element|voxel|pixel)[ _]?size|spacing|voxel)[ _]?(\w*)")
_SLAB_BYTES = 500_000_000


def open_hdf5(path: Path, wanted: str | None) -> Volume:
    """Open the `wanted` dataset of an HDF5 file, or its only image."""
    import h5py

    names = []

    def note(name: str, item: Any) -> None:
        axes = [n for n in getattr(item, "shape", None) or () if n != 1]
        if len(axes) == 3 and min(axes) >= MIN_SIDE:
            names.append(name)

    with h5py.File(path, "r", locking=False) as file:
        file.visititems(note)
        name = chosen_dataset(path, names, wanted)
        data = file[name]
        if wanted is None and {"data_white", "data_dark", "image_key"} & set(data.parent):
            raise InputError(
                f"{path}: '{name}' lies beside flat fields, so it holds projections. Reconstruct "
                "them first; if they are slices, name them with the key dataset."
            )
        check_type(path, data.dtype)
        _check_filters(path, data)
        shape, spacing = stack_shape(path, data.shape), _hdf5_spacing(path, data)
        before = (0,) * next(axis for axis, n in enumerate(data.shape) if n != 1)
        # Whole chunks, since each is unpacked whole for any one slice of it.
        fitting = max(_SLAB_BYTES * shape[0] // data.nbytes, 1)
        depth = min(data.chunks[len(before)], fitting) if data.chunks else 1

    def slices(indices: Sequence[int]) -> Iterator[np.ndarray]:
        with reading(path), h5py.File(path, "r", locking=False) as file:
            for start, group in groupby(indices, lambda z: z - z % depth):
                slab = file[name][*before, start : start + depth].reshape(-1, *shape[1:])
                yield from (slab[z - start] for z in group)

    return Volume(shape, [path], slices, spacing)


def _check_filters(path: Path, data: Any) -> None:
    import h5py

    settings = data.id.get_create_plist()
    for code, *_, name in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{path} is packed by the HDF5 plug-in {name.decode() or code}, which is not "
                "installed. Write it again with gzip, or with no compression."
            )


def _hdf5_spacing(path: Path, data: Any) -> Spacing | None:
    """From an attribute such as Fiji's element_size_um, in the order of the array's axes."""
    for holder in (data, data.parent, data.file):
        for key in holder.attrs:
            found = _SIZE_NAME.fullmatch(key)
            edges = np.ravel(holder.attrs[key]) if found else np.empty(0)
            if not found or edges.dtype.kind not in "uif" or len(edges) not in (1, 3):
                continue
            unit = found[1].lower()
            if unit.removesuffix("s") not in METRES:
                (unit,) = np.ravel(holder.attrs.get("unit", holder.attrs.get("units", "")))[:1]
                unit = unit.decode() if isinstance(unit, bytes) else str(unit)
            return Spacing.stated(path.name, np.resize(edges, 3).tolist(), [unit] * 3)
    return None


def open_vtk(path: Path, wanted: str | None) -> Volume:
    """Open the `wanted` array of a VTK image, or its only one."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    image, images = _vtk_image(path), {}
    points = np.array(image.GetDimensions()[::-1])
    for arrays, shape in ((image.GetPointData(), points), (image.GetCellData(), points - 1)):
        for array in filter(None, map(arrays.GetArray, range(arrays.GetNumberOfArrays()))):
            if array.GetNumberOfComponents() == 1:
                images[array.GetName()] = vtk_to_numpy(array).reshape(shape)
    spacing = Spacing.unitless(path.name, [abs(edge) for edge in image.GetSpacing()[::-1]])
    return in_memory(path, images[chosen_dataset(path, list(images), wanted)], spacing)


def _vtk_image(path: Path) -> Any:
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
    from vtkmodules.vtkIOLegacy import vtkStructuredPointsReader
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    reader: Any = vtkXMLImageDataReader()
    if path.suffix.lower() == ".vtk":
        with path.open("rb") as file:
            kind = re.search(rb"(?im)^DATASET\s+(\w+)\s", file.read(1000))
        if kind and kind[1].upper() != b"STRUCTURED_POINTS":
            raise InputError(
                f"{path} is a VTK {kind[1].decode()}, not an image. "
                "Export it as image data (.vti), or a surface as STL."
            )
        reader = vtkStructuredPointsReader()
        reader.ReadAllScalarsOn()
    reader.SetFileName(str(path))
    # VTK raises nothing: it prints its complaints, and returns what it has.
    usual, complaints = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        reader.UpdateInformation()
        if extent := reader.GetOutputInformation(0).Get(Pipeline.WHOLE_EXTENT()):
            check_voxels(path, np.diff(extent)[::-2].tolist(), "Export a smaller region.")
            reader.Update()
    finally:
        vtkOutputWindow.SetInstance(usual)
    if complaints.GetOutput() or not reader.GetOutput().GetNumberOfPoints():
        raise damaged(path, "VTK finds no whole image in it")
    return reader.GetOutput()
