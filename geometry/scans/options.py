"""What the user says about a scan. Light to import."""

from dataclasses import dataclass
from typing import Literal

from ..space import Axis

AXES: tuple[Axis, ...] = ("z", "y", "x")
# Voxels from the first up to, but without, the second; None is the whole axis.
Span = tuple[int, int] | None


@dataclass(frozen=True)
class RawLayout:
    """The shape, number type and header size of a file of raw voxels."""

    shape: tuple[int, int, int]
    # A NumPy type with its byte order, such as "<u2".
    dtype: str
    # None: the user has not said, and the voxels are taken to start the file.
    header_bytes: int | None = None


@dataclass(frozen=True)
class Reading:
    """Options for reading a scan's files into a box of grey voxels."""

    raw: RawLayout | None = None
    slice_pattern: str | None = None
    stl_unit_m: float = 1e-3
    crop: tuple[Span, Span, Span] = (None, None, None)
    # None: find the sample in the image. True: its outline is certain. False: it fills the box.
    round_sample: bool | None = None
    flow_axis: Axis = "z"
    # The array to read from an HDF5 or VTK file.
    dataset: str | None = None
    # The voxel's edges (z, y, x), if the user gives all three.
    edges_m: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Segmenting:
    """Options for segmenting grey voxels into solid and pore."""

    threshold: float | Literal["auto", "otsu"] = "auto"
    invert: bool = False
    denoise: Literal["auto", "none", "gaussian", "median"] = "auto"
    speck_voxels: int | None = None
    # None: yes for images, no for STL surfaces, whose tubes are by design.
    fill_hollow_struts: bool | None = None
    closing_m: float | None = None
