"""The keys of a structure with `type: part`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...geometry.parts.part import Part
from ...geometry.space import Axis
from .base import AnyCase, ExistingPath, Number, Section
from .foam_mesh import UNITS_M, FoamKeys, Unit


class CropMm(Section):
    x: tuple[Number, Number] | None = None
    y: tuple[Number, Number] | None = None
    z: tuple[Number, Number] | None = None


class PartKeys(FoamKeys):
    type: Literal["part"]
    path: ExistingPath
    stl_unit: Annotated[Unit, AnyCase] = "mm"
    flow_axis: Annotated[Axis, AnyCase] = "z"
    crop_mm: CropMm = CropMm()
    symmetry: bool = True
    tube: bool = False
    holds: Annotated[Literal["solid", "gas"], AnyCase] = "solid"

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.voxel_level:
            raise ValueError("voxel_level is for scans; a part takes mesh_cell_um")
        part = self.build()
        part.check()
        if self.stl_unit != "mm" and part.states_unit:
            raise ValueError("a STEP or 3MF file states its own unit; remove stl_unit")
        for axis, kept in self.crop_mm:
            if kept and kept[0] >= kept[1]:
                raise ValueError(f"crop_mm.{axis} must rise from its first number to its second")
        return self

    def _needs_fitted(self) -> str:
        return "a part"

    def build(self) -> Part:
        x, y, z = (kept and (1e-3 * kept[0], 1e-3 * kept[1]) for _, kept in self.crop_mm)
        return Part(
            self.path,
            UNITS_M[self.stl_unit],
            self.flow_axis,
            (x, y, z),
            self.symmetry,
            self.meshing(),
            tube=self.tube,
            holds_gas=self.holds == "gas",
        )
