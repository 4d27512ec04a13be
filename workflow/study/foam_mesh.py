"""The meshing keys that scans, lattices and parts share."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from ...geometry.meshing.settings import MeshSettings
from .base import AnyCase, Positive, Section

# In mm or µm. The bounds only keep counts of cells finite.
Length = Annotated[Positive, Field(ge=1e-6, le=1e7)]
Unit = Literal["um", "mm", "cm", "m", "inch"]
UNITS_M = {"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "inch": 0.0254}


class FoamKeys(Section):
    periodic: bool = False
    mesh_cell_um: Length | None = None
    voxel_level: Annotated[int, Field(ge=1, le=20, strict=True)] | None = None
    inlet_buffer_mm: Length | None = None
    outlet_buffer_mm: Length | None = None
    mesher: Annotated[Literal["fitted", "voxel", "snappy"] | None, AnyCase] = None

    @model_validator(mode="after")
    def _mesh_keys_agree(self, info: ValidationInfo) -> Self:
        if self.mesh_cell_um and self.voxel_level:
            raise ValueError("mesh_cell_um and voxel_level both set the cell size; give one")
        if self.periodic and (self.inlet_buffer_mm or self.outlet_buffer_mm):
            raise ValueError("an endless medium has no buffers; remove them, or periodic")
        needing = self._needs_fitted()
        if self.mesher == "voxel" and needing:
            raise ValueError(f"{needing} needs a body-fitted mesh; remove mesher: voxel")
        # The resolved study shows the choice, though the section is frozen.
        if self.mesher is None:
            voxels = self.voxel_level or (info.context or {}).get("schema") == 1
            vars(self)["mesher"] = "voxel" if voxels and not needing else "fitted"
        return self

    def _needs_fitted(self) -> str:
        """The key, if any, that voxels cannot serve."""
        return "periodic" if self.periodic else ""

    def meshing(self) -> MeshSettings:
        """Return these keys as the mesher's settings, in SI units."""
        return MeshSettings(
            mesher="voxel" if self.mesher == "voxel" else "fitted",
            periodic=self.periodic,
            cell_m=metres(self.mesh_cell_um, 1e-6),
            voxel_level=self.voxel_level,
            inlet_buffer_m=metres(self.inlet_buffer_mm, 1e-3),
            outlet_buffer_m=metres(self.outlet_buffer_mm, 1e-3),
        )


def metres(length: float | None, unit_m: float) -> float | None:
    """Convert an optional length to metres."""
    return None if length is None else length * unit_m
