"""What a finished job leaves behind: a small JSON file with its outcome and its numbers."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter

from ...physics.files import read_json
from ...physics.statuses import Status


@dataclass(kw_only=True)
class Record:
    """The fields that every record has, and all that a failed job's has.

    A stage adds its own in a subclass. One that earlier releases lacked needs a default.
    """

    status: Status = "converged"
    note: str = ""
    log: str = ""
    cpu_s: float | None = None
    # It failed by a mistake in the study.
    bad_input: bool = False
    # It was killed on every attempt.
    given_up: bool = False
    # It left out a part that had failed, so the next run does it again.
    incomplete: bool = False

    @property
    def failed(self) -> bool:
        return self.status == "failed"

    @classmethod
    def read(cls, path: Path) -> Self:
        record: Self = _adapter(cls).validate_python(read_json(path))  # type: ignore[arg-type]
        return record


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
