"""The keys of a generated foam, and the presets for the published foams."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ...geometry.lattices.lattice import VOXEL_CELLS, Form, Lattice, LatticeKind
from ...geometry.lattices.minimal import LEVELS
from ...physics.correlations.published import FOAMS, POROSITIES_OF_TABLE_5
from .base import AnyCase, Number, Positive
from .foam_mesh import FoamKeys, Length, metres

Count = Annotated[int, Field(ge=1, le=1000, strict=True)]

FOAM_PRESETS: dict[str, dict[str, Any]] = {
    name: {
        "type": "lattice",
        "cell": "kelvin",
        "porosity": foam.porosity,
        "Sv_m2_m3": foam.Sv_m2_m3,
    }
    for name, foam in FOAMS.items()
}


class LatticeKeys(FoamKeys):
    type: Literal["lattice"]
    cell: Annotated[LatticeKind, AnyCase] = "kelvin"
    form: Annotated[Form, AnyCase] = "network"
    porosity: Annotated[Number, Field(gt=0, lt=1)] | None = None
    # The diameter of a strut or sphere, or the thickness of a sheet.
    wall_thickness_mm: Length | None = None
    cell_mm: Length | None = None
    Sv_m2_m3: Annotated[Positive, Field(ge=1e-3, le=1e10)] | None = None
    cells_along: Count | None = None
    cells_across: Count | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32, strict=True)] | None = None
    symmetry: bool = True
    cells_per_strut: Annotated[Number, Field(ge=1, le=1e4)] | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if bool(self.porosity) == bool(self.wall_thickness_mm):
            raise ValueError("give either porosity or wall_thickness_mm")
        if self.wall_thickness_mm and (self.cell == "voronoi" or not self.cell_mm):
            raise ValueError("wall_thickness_mm needs cell_mm and a regular cell; give porosity")
        if self.voxel_level:
            raise ValueError("voxel_level is for scans; a lattice takes cells_per_strut")
        if self.cells_per_strut and self.mesh_cell_um:
            raise ValueError("cells_per_strut and mesh_cell_um both set the cell size; give one")
        if self.seed is not None and self.cell != "voronoi":
            raise ValueError("only cell: voronoi is random; remove seed")
        if self.form == "sheet" and self.cell not in LEVELS:
            raise ValueError(f"only {', '.join(LEVELS)} come as a sheet; remove form")
        self.build().check()
        return self

    def _needs_fitted(self) -> str:
        return super()._needs_fitted() if self.cell in VOXEL_CELLS else f"cell: {self.cell}"

    def build(self) -> Lattice:
        along, across = (3, 2) if self.cell == "voronoi" else (4, 1)
        along = across if self.periodic else along
        lattice = Lattice(
            cell=self.cell,
            porosity=self.porosity or 0,
            cell_m=metres(self.cell_mm, 1e-3),
            Sv_m2_m3=self.Sv_m2_m3,
            cells_along=self.cells_along or along,
            cells_across=self.cells_across or across,
            seed=self.seed or 0,
            symmetry=self.symmetry,
            cells_per_strut=self.cells_per_strut,
            published_name=self._published_name(),
            meshing=self.meshing(),
            form=self.form,
        )
        thickness_m = metres(self.wall_thickness_mm, 1e-3)
        return lattice.with_wall(thickness_m) if thickness_m else lattice

    def _published_name(self) -> str | None:
        """A preset models its foam for as long as it keeps its Sv and a published porosity."""
        matches = (
            name
            for name, foam in FOAMS.items()
            if foam.Sv_m2_m3 == self.Sv_m2_m3
            and self.porosity in (foam.porosity, POROSITIES_OF_TABLE_5.get(name))
        )
        return next(matches, None)
