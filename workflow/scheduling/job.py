"""One step of a study, and where its files lie in the result folder.

A job is finished when its record exists. The record's name holds a key, a digest of everything
that the job depends on, so a changed input asks for a new record and file times never matter.
"""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

STATE = Path(".carriercfd")
# Names the records of failed jobs, which the next run tries again.
FAILURES = STATE / "failures"
# Set by `carriercfd run`, which has checked the study and holds the folder itself. The value is
# the file descriptor of a line to it.
PREPARED = "CARRIERCFD_PREPARED"
# The heating of a flow case, and of the rows of a study that solves the flow alone.
NO_HEATING = "none"


def speed_label(velocity_m_s: float) -> str:
    return f"{repr(float(velocity_m_s)).removesuffix('.0')}m_s"


@dataclass(frozen=True, eq=False)
class Job:
    stage: str
    key: str
    structure: str | None = None
    level: int | None = None
    velocity_m_s: float | None = None
    # The region of a conversion, or the heating or reaction of a case.
    part: str | None = None
    needs: dict[str, "Job"] = field(default_factory=dict)

    @cached_property
    def place(self) -> tuple[str, ...]:
        level = None if self.level is None else f"level{self.level}"
        speed = self.velocity_m_s and speed_label(self.velocity_m_s)
        return tuple(name for name in (self.structure, level, speed, self.part) if name)

    @cached_property
    def record(self) -> str:
        """Like every path here, relative to the result folder."""
        return "/".join((str(STATE), self.stage, *self.place, f"{self.key}.json"))

    @property
    def log(self) -> str:
        return "/".join(("logs", self.stage, *self.place, f"{self.key}.log"))

    @property
    def folder(self) -> Path:
        """Where the job's own files go."""
        if self.stage == "geometry":
            return Path("structures", *self.place)
        if self.stage in ("mesh", "convert"):
            return Path("meshes", *self.place)
        heating = "flow" if self.part in (None, NO_HEATING) else self.part
        return Path("cases", *self.place[:3], str(heating))
