"""The stage pictures: the flow pictures of one structure."""

from dataclasses import dataclass, field
from pathlib import Path

from ..jobs.cost import Cost
from ..jobs.job import AnyJob, Job, Levels, Row, RunOptions
from ..jobs.plan import Plan
from ..jobs.record import Record
from .extract import Extract
from .geometry import Geometry

# So many structures are queued together, if each takes under so many seconds.
_BATCH, _SHORT_S = 10, 60


@dataclass(kw_only=True)
class PicturesRecord(Record):
    # The entries of figures/pictures.json.
    pictures: list[Row] = field(default_factory=list)


@dataclass(eq=False)
class Pictures(Job[PicturesRecord]):
    structure: str

    stage, revision, record_type = "pictures", 3, PicturesRecord
    cost = Cost(0.8, 10, fixed_s=30)
    top_folder, phase = "figures", "pictures"
    follows_checkpoints = tolerates_failure = True

    @classmethod
    def wanted(cls, plan: Plan, levels: Levels) -> list["Pictures"]:
        names = plan.study.structures if plan.study.keys.pictures != "none" else ()
        return [plan.job(cls, name) for name in names]

    def cases(self) -> list[Extract]:
        """Pick the finest level, at every speed or at the lowest, a middle and the highest one."""
        study, levels = self.study, self.plan.levels()
        speeds = study.velocities[self.structure]
        if study.keys.pictures == "some":
            speeds = sorted({speeds[0], speeds[len(speeds) // 2], speeds[-1]})
        places = ((self.structure, levels[self.structure, speed][-1], speed) for speed in speeds)
        return [self.plan.job(Extract, *place, study.listed_walls[0]) for place in places]

    def reactions(self, cases: list[Extract]) -> list[Extract]:
        """Pick a middle rate and the fastest, at the middle speed."""
        middle = cases[len(cases) // 2]
        walls = [wall for wall in self.study.listed_walls if wall.rate_m_s]
        chosen = dict.fromkeys(walls[(len(walls) - 1) // 2 :][:1] + walls[-1:])
        return [
            self.plan.job(Extract, self.structure, middle.level, middle.speed, w) for w in chosen
        ]

    def needs(self) -> list[AnyJob]:
        jobs: list[AnyJob] = [self.plan.job(Geometry, self.structure)]
        for case in (cases := self.cases()):
            jobs += [*case.needs(), case.of_flow.solve, case, case.of_flow]
        return jobs + [job for case in self.reactions(cases) for job in (case, case.solve)]

    def run(self, options: RunOptions) -> PicturesRecord:
        from .drawing import draw_pictures

        for stale in self.folder.glob("flow-*.png"):
            stale.unlink()
        cases = self.cases()
        reactions = self.reactions(cases)
        sound = [[c for c in chosen if c.status() != "failed"] for chosen in (cases, reactions)]
        return PicturesRecord(
            pictures=draw_pictures(*sound), incomplete=sound != [cases, reactions]
        )

    def files(self) -> list[Path]:
        return [self.plan.root / entry["file"] for entry in self.read().pictures]

    def queue_group(self) -> str:
        if self.seconds() >= _SHORT_S:
            return super().queue_group()
        return f"pictures{list(self.plan.study.structures).index(self.structure) // _BATCH + 1}"
