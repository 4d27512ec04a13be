"""The whole channel's joined sides, and its cells as images of the sector's."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PyFoam.Basics.FoamFileGenerator import FoamFileGenerator

from ....geometry.structure import MeshInfo
from ....physics.files import read_json
from ...openfoam.convert import convert, poly_mesh
from ...openfoam.fields import require_whole
from ...openfoam.programs import run_program

_HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object createPatchDict; }\n"


@dataclass(frozen=True)
class Images:
    """Image n of the sector's cell c is `cells[n, c]`, and `matrices[n]` takes it there."""

    matrices: np.ndarray
    cells: np.ndarray
    centres: np.ndarray

    @classmethod
    def read(cls, mesh_folder: Path) -> "Images":
        with np.load(mesh_folder / "images.npz") as stored:
            return cls(**stored)

    def sector_alone(self) -> "Images":
        first = self.cells[0]
        return Images(self.matrices[:1], np.arange(len(first))[None], self.centres[first])

    def mirrored(self, values: np.ndarray) -> np.ndarray:
        """A field of the sector, on the whole channel."""
        whole = np.empty((len(self.centres), *values.shape[1:]))
        is_vector = values.ndim == 2
        whole[self.cells] = np.einsum("nij,cj->nci", self.matrices, values) if is_vector else values
        return whole

    def turned_back(self, vectors: np.ndarray) -> np.ndarray:
        """Vectors [step, image, place], each as it would be in the sector."""
        return np.asarray(np.einsum("nji,tnpj->tnpi", self.matrices, vectors))


def sector_of(mesh_folder: Path) -> tuple[Path, MeshInfo]:
    """Return the folder and the facts of the symmetry sector beside a whole mesh."""
    folder = mesh_folder / "sector"
    return folder, MeshInfo.from_stored(read_json(folder / "info.json"))


def convert_both(mesh_folder: Path, info: MeshInfo) -> float:
    """Convert the sector and the whole channel. Returns OpenFOAM's CPU time."""
    sector, sector_info = sector_of(mesh_folder)
    cpu_s = convert(sector, "fluid", sector_info) + convert(mesh_folder, "fluid", info)
    return cpu_s + (_join_sides(mesh_folder) if info.periodic_sides else 0.0)


def _join_sides(mesh_folder: Path) -> float:
    """createPatch pairs the faces of opposite sides, and fails if they do not match."""
    case, mesh = mesh_folder / "fluid", poly_mesh(mesh_folder, "fluid")
    count = len(re.findall(r"\bside\d+\b", (mesh / "boundary").read_text()))
    patches = [
        {
            "name": f"joined{n}",
            "patchInfo": {"type": "cyclic", "neighbourPatch": f"joined{(n + count // 2) % count}"},
            "constructFrom": "patches",
            "patches": [f"side{n}"],
        }
        for n in range(count)
    ]
    content = FoamFileGenerator({"pointSync": "false", "patches": patches})
    (case / "system" / "createPatchDict").write_text(_HEADER + str(content), "utf-8")
    run = run_program(["createPatch", "-overwrite"], case)
    require_whole(mesh, ("points", "faces", "owner", "neighbour", "boundary"))
    return run.cpu_s
