"""The stages geometry, mesh and convert."""

from dataclasses import asdict

from ...geometry.structure import MeshInfo, Structure
from ...physics.files import write_json
from ...solver import convert as conversion
from .execute import Record, Work

# What a structure of another kind may have left under the same name.
STRUCTURE_FILES = ("morphology.json", "distributions.json", "slices.npz", "voxels.npz")


def _structure(work: Work) -> Structure:
    return work.plan.study.structures[str(work.job.structure)]


def geometry(work: Work) -> Record:
    work.folder.mkdir(parents=True, exist_ok=True)
    for name in (*STRUCTURE_FILES, "carrier.stl"):
        (work.folder / name).unlink(missing_ok=True)
    morphology = asdict(_structure(work).prepare(work.folder))
    write_json(work.folder / "morphology.json", morphology)
    return {"morphology": morphology}


def mesh(work: Work) -> Record:
    assert work.job.level is not None
    work.folder.mkdir(parents=True, exist_ok=True)
    info = _structure(work).mesh(work.folder_of("geometry"), work.job.level, work.folder)
    files = [name for name in conversion.region_files("fluid") if (work.folder / name).exists()]
    return {"info": asdict(info), "files": files}


def convert(work: Work) -> Record:
    info = MeshInfo.from_stored(work.record_of("mesh")["info"])
    return {"cpu_s": conversion.convert(work.folder_of("mesh"), str(work.job.part), info)}
