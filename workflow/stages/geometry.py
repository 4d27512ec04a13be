"""The stage geometry: the morphology and the STL file of one structure."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...physics.files import write_json
from ...physics.morphology import Morphology
from ..jobs.cost import Cost
from ..jobs.job import Job, Levels, Rows, RunOptions, warning
from ..jobs.plan import Plan
from ..jobs.record import Record
from ..study.cautions import flow_cautions, study_cautions

_ALWAYS_WRITTEN = ("morphology.json", "carrier.stl")
# What a structure of another kind may have left under the same name.
_OF_SCANS = ("distributions.json", "slices.npz", "voxels.npz")


@dataclass(kw_only=True)
class GeometryRecord(Record):
    morphology: Morphology


@dataclass(eq=False)
class Geometry(Job[GeometryRecord]):
    structure: str

    stage, revision, record_type = "geometry", 2, GeometryRecord
    cost = Cost(voxel_kB=0.02, voxel_us=1.3, fixed_s=15)
    top_folder, progress_bar, phase = "structures", "meshes", "meshing"
    nouns = "morphology", "morphologies"

    @classmethod
    def wanted(cls, plan: Plan, levels: Levels) -> Iterable["Geometry"]:
        return [plan.job(cls, name) for name in dict.fromkeys(name for name, _ in levels)]

    def key_parts(self) -> tuple[Any, ...]:
        return self.carrier, self.plan.sources.of(self.carrier.sources())

    def run(self, options: RunOptions) -> GeometryRecord:
        self.folder.mkdir(parents=True, exist_ok=True)
        for name in (*_ALWAYS_WRITTEN, *_OF_SCANS):
            (self.folder / name).unlink(missing_ok=True)
        morphology = self.carrier.prepare(self.folder)
        write_json(self.folder / "morphology.json", asdict(morphology))
        return GeometryRecord(morphology=morphology)

    def files(self) -> list[Path]:
        return [self.folder / name for name in _ALWAYS_WRITTEN]

    def morphology(self) -> Morphology | None:
        """Read the finished job's result; None if it has failed."""
        return None if self.outcome().failed else self.read().morphology

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        study = plan.study
        yield from (warning("", message) for message in study_cautions(study))
        swept = {
            name: {"sweep": family} | {key.rpartition(".")[2]: v for key, v in values.items()}
            for family, sweep in (study.keys.sweeps or {}).items()
            for name, values in sweep.members.items()
        }
        for name in study.structures:
            job = plan.job(cls, name)
            if (morphology := job.morphology()) is None:
                yield warning(name, job.outcome().note)
                continue
            yield "morphology", {"structure": name} | swept.get(name, {}) | morphology.row()
            for message in (*morphology.warnings, *flow_cautions(study, name, morphology)):
                yield warning(name, message)
