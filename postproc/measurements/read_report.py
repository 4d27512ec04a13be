"""The report of which rows and columns of a file were read, and which were left out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ...physics.errors import InputError

_MOST_LISTED = 12


@dataclass(frozen=True)
class Place:
    """A row's number as a spreadsheet shows it. `tab` is None unless there are several."""

    path: Path
    tab: str | None
    row: int

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, {_rows(self.tab, [self.row])}: {message}")


@dataclass
class ReadReport:
    """The points and columns that were read from a file, and why others were left out."""

    path: Path
    # The number of points of each structure
    points: Counter[str] = field(default_factory=Counter)
    # Heading -> what it was read as, or why it was ignored
    used: dict[str, str] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)
    left_out: set[Place] = field(default_factory=set)
    _doubts: dict[tuple[str | None, str], list[int]] = field(default_factory=dict)

    def warn(self, place: Place, message: str) -> None:
        self._doubts.setdefault((place.tab, message), []).append(place.row)

    def leave_out(self, place: Place, reason: str) -> None:
        self.left_out.add(place)
        self.warn(place, f"{reason}, so left out")

    @property
    def warnings(self) -> list[str]:
        """One warning for each cause, with the rows that it concerns."""
        return [
            f"{self.path}, {_rows(tab, rows)}: {message}"
            for (tab, message), rows in self._doubts.items()
        ]

    def lines(self) -> list[str]:
        total = self.points.total()
        each = ", ".join(f"{name}: {count}" for name, count in self.points.items())
        lines = [f"{self.path.name}: {total} point{'s' * (total != 1)} read ({each})."]
        used = [
            h if key in (h, h.rpartition("_")[0]) else f"{h!r} as {key}"
            for h, key in self.used.items()
        ]
        ignored = [f"{h!r} ({why})" if why else repr(h) for h, why in self.ignored.items()]
        lines += [f"Columns used: {', '.join(used)}.", f"Ignored: {', '.join(ignored) or 'none'}."]
        tabs = sorted({place.tab for place in self.left_out}, key=str)
        if rows := [_rows(t, (p.row for p in self.left_out if p.tab == t)) for t in tabs]:
            lines.append(f"Left out: {'; '.join(rows)}.")
        return lines

    def refusal(self, otherwise: str) -> InputError:
        """The error for a file that gave no point. It lists the warnings, which say why."""
        return InputError("\n".join([*self.warnings[:_MOST_LISTED], f"{self.path}: {otherwise}"]))


def _rows(tab: str | None, numbers: Iterable[int]) -> str:
    ordered = sorted(set(numbers))
    runs: list[list[int]] = []
    for number in ordered:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    listed = [f"{a} to {b}" if b > a else str(a) for a, b in runs[:_MOST_LISTED]]
    text = f"row{'s' * (len(ordered) > 1)} {', '.join(listed)}{', …' * (len(runs) > _MOST_LISTED)}"
    return text if tab is None else f"tab {tab!r}, {text}"
