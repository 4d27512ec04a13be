"""VTK image data."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.errors import InputError
from ...reading import damaged
from .spacing import Spacing
from .volume import Volume, check_voxels, chosen_dataset, in_memory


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
