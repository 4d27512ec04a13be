"""The keys of a structure with `type: scan`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, WrapValidator, model_validator

from ...geometry.scans.options import RawLayout, Reading, Segmenting
from ...geometry.scans.scan import Scan
from ...geometry.space import Axis
from .base import AnyCase, ExistingPath, Positive, Section
from .foam_mesh import UNITS_M, FoamKeys, Unit, metres

Count = Annotated[int, Field(ge=0, strict=True)]
VoxelType = Literal["uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"]


def _denoise_word(value: Any) -> Any:
    return ("gaussian" if value else "none") if isinstance(value, bool) else value


def _threshold(value: Any) -> Any:
    word = str(value).strip().lower()
    try:
        return word if word in ("auto", "otsu") else float(word)
    except ValueError:
        raise ValueError("give a grey value, auto or otsu") from None


_ONE_EDGE = TypeAdapter(Positive)


def _edges(value: Any, _: Any) -> float | tuple[float, ...]:
    """Checked apart, so that a message is about the form that was written."""
    if not isinstance(value, list | tuple):
        return _ONE_EDGE.validate_python(value)
    if len(value) != 3:
        raise ValueError("give one edge, or three as [z, y, x]")
    return tuple(map(_ONE_EDGE.validate_python, value))


class Crop(Section):
    """Voxels from the first number up to, but without, the second, counted from 0."""

    z: tuple[Count, Count] | None = None
    y: tuple[Count, Count] | None = None
    x: tuple[Count, Count] | None = None


class ScanKeys(FoamKeys):
    type: Literal["scan"]
    path: ExistingPath
    voxel_um: Annotated[float | tuple[float, ...], WrapValidator(_edges)] | None = None
    shape: tuple[Count, Count, Count] | None = None
    dtype: Annotated[VoxelType, AnyCase] | None = None
    byte_order: Annotated[Literal["little", "big"], AnyCase] = "little"
    header_bytes: Count | None = None
    slices: str | None = None
    dataset: str | None = None
    stl_unit: Annotated[Unit, AnyCase] = "mm"
    crop: Crop = Crop()
    round_sample: bool | None = None
    flow_axis: Annotated[Axis, AnyCase] = "z"
    threshold: Annotated[float | Literal["auto", "otsu"], BeforeValidator(_threshold)] = "auto"
    invert: bool = False
    denoise: Annotated[
        Literal["auto", "none", "gaussian", "median"], AnyCase, BeforeValidator(_denoise_word)
    ] = "auto"
    speck_voxels: Count | None = None
    fill_hollow_struts: bool | None = None
    closing_um: Positive | None = None

    @model_validator(mode="after")
    def _whole_raw_layout(self) -> Self:
        is_raw = self.shape or self.dtype or self.header_bytes or self.byte_order != "little"
        if is_raw and not (self.shape and self.dtype):
            raise ValueError("a raw file needs both shape (slices, rows, columns) and dtype")
        return self

    def build(self) -> Scan:
        given = self.voxel_um
        edges_m = tuple(edge * 1e-6 for edge in given) if isinstance(given, tuple) else None
        voxel_m = metres(min(given) if isinstance(given, tuple) else given, 1e-6)
        reading = Reading(
            raw=self._raw_layout(),
            slice_pattern=self.slices,
            stl_unit_m=UNITS_M[self.stl_unit],
            crop=(self.crop.z, self.crop.y, self.crop.x),
            round_sample=self.round_sample,
            flow_axis=self.flow_axis,
            dataset=self.dataset,
            edges_m=edges_m,
        )
        segmenting = Segmenting(
            threshold=self.threshold,
            invert=self.invert,
            denoise=self.denoise,
            speck_voxels=self.speck_voxels,
            fill_hollow_struts=self.fill_hollow_struts,
            closing_m=metres(self.closing_um, 1e-6),
        )
        return Scan(self.path, voxel_m, reading, segmenting, self.meshing())

    def _raw_layout(self) -> RawLayout | None:
        if not (self.shape and self.dtype):
            return None
        order = ">" if self.byte_order == "big" else "<"
        size = int(self.dtype.partition("t")[2]) // 8
        return RawLayout(self.shape, f"{order}{self.dtype[0]}{size}", self.header_bytes)
