"""One step of a study, and where its files lie in the result folder.

A job is finished when its record exists. The record's name holds a key, a digest of everything
that the job depends on, so a changed input asks for a new record and file times never matter.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

from ...geometry.structure import Structure
from ...physics.digests import digest
from ...physics.errors import InputError
from ..study.load import Study
from .cost import Cost
from .record import Record

if TYPE_CHECKING:
    from .plan import Plan

STATE = Path(".carriercfd")
# Names the records of failed jobs, which the next run tries again.
FAILURES = STATE / "failures"

# A structure and one of its speeds, with the mesh levels that are reported for it.
Levels = dict[tuple[str, float], list[int]]
Row = dict[str, Any]
# Each with the name of its table.
Rows = Iterator[tuple[str, Row]]
R = TypeVar("R", bound=Record, covariant=True)
# How a field of a job is written in a path, where that is more than its value.
_FOLDER_NAMES = {"level": "level{}", "round": "round{}", "speed": "{}m_s"}


def speed_label(velocity_m_s: float) -> str:
    """Name the folder of a speed, such as 0.3m_s."""
    return f"{repr(float(velocity_m_s)).removesuffix('.0')}m_s"


@dataclass(frozen=True)
class RunOptions:
    ranks: int = 1
    # The user has asked for finished work to be done again.
    forced: bool = False


@dataclass(eq=False)
class Job(Generic[R]):
    """Each stage is a subclass, whose fields say which of its jobs this is. See `Plan.job`."""

    plan: "Plan" = field(repr=False)

    stage: ClassVar[str]
    # Raise it when a change to the code moves the stage's results: stored ones are then redone.
    revision: ClassVar[int] = 0
    record_type: ClassVar[type[Record]] = Record
    # None for a stage that sees the whole study. That runs here, even if others go to a cluster.
    cost: ClassVar[Cost | None] = None
    # The top folder of its own files, and the progress bar that counts it.
    top_folder: ClassVar[str] = "cases"
    progress_bar: ClassVar[str] = "results"
    # The singular and plural by which a user is told that its work is redone.
    nouns: ClassVar[tuple[str, str] | None] = None
    # On a cluster, the short jobs of one phase are queued together.
    phase: ClassVar[str] = "solving"
    # It can be solved on several ranks.
    parallel: ClassVar[bool] = False
    # Its record decides which further jobs there are.
    is_checkpoint: ClassVar[bool] = False
    # Its needs depend on the winners of an optimisation, and on the levels that a tolerance adds.
    follows_checkpoints: ClassVar[bool] = False
    # It runs even if a job that it needs has failed.
    tolerates_failure: ClassVar[bool] = False
    # `carriercfd prune` drops its files and its records.
    bulky: ClassVar[bool] = False
    # Files that Snakemake is told of, beside the record.
    outputs: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def wanted(cls, plan: "Plan", levels: Levels) -> Iterable["Job[Record]"]:
        """List this stage's jobs that the tables or the report ask for."""
        return ()

    @classmethod
    def rows(cls, plan: "Plan") -> Rows:
        """Yield what this stage's records add to the tables."""
        return iter(())

    @classmethod
    def prune(cls, root: Path, place: Path) -> None:
        """Delete the bulky files of the job at this place."""

    def needs(self) -> Sequence["Job[Record]"]:
        """List the jobs whose results this one is made from."""
        return ()

    def starts(self) -> Sequence["Job[Record]"]:
        """List the jobs that only give a first guess; this one can do without them."""
        return ()

    def key_parts(self) -> tuple[Any, ...]:
        """Return all that decides the result, besides the stage's revision."""
        return ([job.key for job in self.prerequisites],)

    def run(self, options: RunOptions) -> R:
        raise NotImplementedError

    def files(self) -> list[Path]:
        """List enough of a finished job's files to tell whether they are still there."""
        return []

    def holds(self) -> bool:
        """Tell whether a record of success still stands for what is in the folder."""
        return all(map(Path.exists, self.files()))

    def priority(self) -> float:
        return 2 if self.phase == "meshing" else 0

    def queue_group(self) -> str:
        """Name the group in which a long job is queued: that of its mesh, or of its flow."""
        return "_".join((self.phase, *self.place[: 3 if self.phase == "solving" else 2]))

    def cells(self) -> int:
        """Estimate the cells that it works on."""
        try:
            return self.plan.cells(self.structure_name, self.mesh_level)
        except InputError:
            return 0  # The job itself will report it.

    def seconds(self, ranks: int = 1) -> float:
        assert self.cost
        return self.cost.seconds(self.cells(), ranks, self.voxels)

    @classmethod
    def wildcards(cls) -> list[str]:
        return [each.name for each in fields(cls)[1:]]

    @classmethod
    def path_pattern(cls) -> list[str]:
        """Return `place` with Snakemake's wildcards for its values."""
        return [_FOLDER_NAMES.get(name, "{}").format(f"{{{name}}}") for name in cls.wildcards()]

    @cached_property
    def place(self) -> tuple[str, ...]:
        """The folders that tell it from the stage's other jobs."""
        values = {name: getattr(self, name) for name in self.wildcards()}
        return tuple(
            speed_label(value) if name == "speed" else _FOLDER_NAMES.get(name, "{}").format(value)
            for name, value in values.items()
        )

    @property
    def structure_name(self) -> str:
        return str(getattr(self, "structure", ""))

    @property
    def study(self) -> Study:
        """The study whose fluid and walls hold for this job's structure."""
        return self.plan.study.of(self.structure_name)

    @property
    def carrier(self) -> Structure:
        return self.study.structures[self.structure_name]

    @property
    def voxels(self) -> int:
        return getattr(self.carrier, "voxel_count", 0)

    @property
    def mesh_level(self) -> int:
        """Its own level, or else the finest that it reads."""
        own: int | None = getattr(self, "level", None)
        return max((job.mesh_level for job in self.needs()), default=1) if own is None else own

    @cached_property
    def prerequisites(self) -> list["Job[Record]"]:
        if self.follows_checkpoints and self.plan.round and self.plan.is_searching:
            return [self.plan.round]
        return [*self.needs(), *self.starts()]

    @cached_property
    def key(self) -> str:
        if self.cost is None:
            return self.plan.key
        # Keys from before a stage had a revision lack it.
        return digest(*filter(None, [self.revision]), *self.key_parts())

    @cached_property
    def record(self) -> str:
        """The record's path. Like the log's, it is relative to the result folder."""
        return "/".join((str(STATE), self.stage, *self.place, f"{self.key}.json"))

    @property
    def log(self) -> str:
        return "/".join(("logs", self.stage, *self.place, f"{self.key}.log"))

    @property
    def folder(self) -> Path:
        """Where the job's own files go."""
        return self.plan.root.joinpath(self.top_folder, *self.place)

    @property
    def is_finished(self) -> bool:
        return (self.plan.root / self.record).exists()

    def outcome(self) -> Record:
        """Read how the finished job ended."""
        return Record.read(self.plan.root / self.record)

    def read(self) -> R:
        """Read the finished job's record. That of a failed job lacks the stage's own fields."""
        return cast(R, self.record_type.read(self.plan.root / self.record))


AnyJob = Job[Record]


def warning(structure: str, message: str) -> tuple[str, Row]:
    """Return a row of warnings.csv, as `Job.rows` yields it."""
    return "warnings", {"structure": structure, "message": message}
