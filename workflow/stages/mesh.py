"""The stage mesh: one level of one structure, which serves every speed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from ...geometry.structure import MeshInfo
from ..jobs.cost import Cost
from ..jobs.job import Job, RunOptions
from ..jobs.record import Record
from .geometry import Geometry


@dataclass(kw_only=True)
class MeshRecord(Record):
    info: Annotated[MeshInfo, BeforeValidator(MeshInfo.from_stored)]
    files: list[str]


@dataclass(eq=False)
class Mesh(Job[MeshRecord]):
    structure: str
    level: int

    stage, revision, record_type = "mesh", 3, MeshRecord
    cost = Cost(1.5, 35, voxel_kB=0.02, voxel_us=0.1)
    top_folder, progress_bar, phase = "meshes", "meshes", "meshing"
    nouns, bulky = ("mesh", "meshes"), True

    @property
    def geometry(self) -> Geometry:
        return self.plan.job(Geometry, self.structure)

    def needs(self) -> list[Geometry]:
        return [self.geometry]

    def key_parts(self) -> tuple[Any, ...]:
        return self.geometry.key, self.level

    def run(self, options: RunOptions) -> MeshRecord:
        from ...solver.openfoam.convert import region_files

        self.folder.mkdir(parents=True, exist_ok=True)
        info = self.carrier.mesh(self.geometry.folder, self.level, self.folder)
        files = [name for name in region_files("fluid") if (self.folder / name).exists()]
        return MeshRecord(info=info, files=files)

    def files(self) -> list[Path]:
        return [self.folder / name for name in self.read().files]

    @classmethod
    def prune(cls, root: Path, place: Path) -> None:
        from ...solver.openfoam.convert import remove_mesh

        for name in ("", "sector"):
            remove_mesh(root / cls.top_folder / place / name)
