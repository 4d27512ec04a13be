"""The stage convert: one region of a mesh to OpenFOAM's format, with a check of its quality."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...solver.openfoam.convert import convert, poly_mesh
from ..jobs.cost import Cost
from ..jobs.digests import template_digest
from ..jobs.job import Job, RunOptions
from ..jobs.record import Record
from .mesh import Mesh


@dataclass(eq=False)
class Convert(Job[Record]):
    structure: str
    level: int
    region: str

    stage, revision, bulky = "convert", 0, True
    cost = Cost(0.8, 20)
    top_folder, progress_bar, phase = "meshes", "meshes", "meshing"

    @property
    def mesh(self) -> Mesh:
        return self.plan.job(Mesh, self.structure, self.level)

    def needs(self) -> list[Mesh]:
        return [self.mesh]

    def key_parts(self) -> tuple[Any, ...]:
        return self.mesh.key, self.region, template_digest("mesh")

    def run(self, options: RunOptions) -> Record:
        info = self.mesh.read().info
        if self.study.transient(self.structure):
            from ...solver.problems.transient.mesh import convert_both

            return Record(cpu_s=convert_both(self.mesh.folder, info))
        return Record(cpu_s=convert(self.mesh.folder, self.region, info))

    def files(self) -> list[Path]:
        return [poly_mesh(self.mesh.folder, self.region) / "points"]
