"""Find the tables in a laboratory's file and turn their rows into numbers."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...physics.errors import InputError
from .assign_columns import Field
from .collect_rows import RawPoint, RowCollector
from .find_header import Vocabulary
from .known_columns import STRUCTURE, Column
from .numbers import NumberStyle, is_absent, is_numeric, split_uncertainty
from .open_file import candidate_sheets, other_format
from .parse_heading import PERCENT
from .read_report import Place, ReadReport
from .spreadsheet import Sheet, Value, filled
from .structure_names import StructureNames

_HEADER_SEARCH_ROWS = 200
# Two columns of one quantity, in different units, may differ by their rounding.
_ROUNDING = 0.05


@dataclass(frozen=True)
class Record:
    """One measured point. Values and absolute uncertainties are in each column's own unit."""

    place: Place
    structure: str | None
    values: dict[str, float] = field(default_factory=dict)
    uncertainties: dict[str, float] = field(default_factory=dict)
    # As given
    units: dict[str, str] = field(default_factory=dict)
    # The last value written, here, in an earlier row or above the header
    standing: dict[str, float] = field(default_factory=dict)

    def error(self, message: str) -> InputError:
        return self.place.error(message)

    def positive(self, key: str, value: float | None = None) -> float:
        """Return `value`, by default the row's own, or refuse the row if it is not above zero."""
        if (value := self.values[key] if value is None else value) <= 0:
            raise self.error(f"{key} is {value:g}; it must be above zero")
        return value


def read_table(
    path: Path,
    columns: Sequence[Column],
    structures: Collection[str],
    expected: str,
    default: str | None = None,
) -> tuple[list[Record], ReadReport]:
    """Read every point at which gas flows. `expected` tells a user which headings are needed.

    Rows that name no structure are of the `default` one.
    """
    vocabulary = Vocabulary((STRUCTURE, *columns), StructureNames(structures))
    report = ReadReport(path)
    sheets = _best_reading(path, vocabulary, expected)
    tables = [sheet for sheet in sheets if _headings(sheet, vocabulary)]
    several = sum(not sheet.hidden for sheet in tables) > 1
    records: list[Record] = []
    for index, sheet in enumerate(sheets):
        earlier = [] if vocabulary.names.within(sheet.tab or "") else sheets[:index]
        if reason := _reason_to_skip(sheet, earlier, sheet in tables):
            report.ignored[f"tab {sheet.tab}"] = reason
            texts = [filled(row).values() for row in sheet.rows]
            for number, row in enumerate(texts, 1):
                if sum(map(is_numeric, row)) > 1 and (sheet in tables or not sheet.hidden):
                    report.leave_out(Place(path, sheet.tab, number), f"the tab is {reason}")
            continue
        tab = sheet.tab if several else None
        collector = RowCollector(path, sheet, tab, vocabulary, report, default)
        records += _records(list(collector.points()), sheet.separator)
    speeds = [column.key for column in columns if column.role == "speed"]
    given = [next((r.values[key] for key in speeds if key in r.values), None) for r in records]
    # If no row has a speed, the fault lies in the header, and the caller says what it needs.
    has_speeds = any(speed is not None for speed in given)
    flowing: list[Record] = []
    for record, speed in zip(records, given, strict=True):
        if has_speeds and not speed:
            report.leave_out(record.place, "no flow" if speed == 0 else "no speed is given")
            continue
        flowing.append(record)
        _drop_impossible(record, columns, report)
    if not flowing:
        raise report.refusal("no rows of numbers to use")
    return flowing, report


def _drop_impossible(record: Record, columns: Sequence[Column], report: ReadReport) -> None:
    for column in columns:
        key, (low, high) = column.key, column.usual
        value = (record.standing | record.values).get(key, 0)
        if value > 0 and not low <= value <= high:
            report.warn(
                record.place,
                f"{key} is outside {low:g} to {high:g}, which no rig gives, so it is left out; "
                "check its quantity and unit" + f" ({column.mistaken})" * bool(column.mistaken),
            )
            for values in (record.values, record.uncertainties, record.standing):
                values.pop(key, None)


def _reason_to_skip(sheet: Sheet, earlier: list[Sheet], has_table: bool) -> str:
    if sheet.hidden:
        return "hidden"
    if not has_table:
        return "without known headings"
    copied = [other for other in earlier if other.rows == sheet.rows and not other.hidden]
    return f"a copy of {copied[0].tab!r}" if copied else ""


def _headings(sheet: Sheet, vocabulary: Vocabulary) -> tuple[int, int] | None:
    """How many headings with a unit, and how many in all, the sheet's best header has."""
    rows = [vocabulary.recognised(row) for row in sheet.rows[:_HEADER_SEARCH_ROWS]]
    counts = [(sum(h.unit is not None for h in found), len(found)) for found in rows if found]
    return max(counts, default=None)


def _best_reading(path: Path, vocabulary: Vocabulary, expected: str) -> list[Sheet]:
    """The reading of the file that explains the most headings, then the most names."""
    candidates = candidate_sheets(path)
    scores = [
        max(filter(None, (_headings(sheet, vocabulary) for sheet in sheets)), default=(0, 0))
        for sheets in candidates
    ]
    if max(scores, default=(0, 0)) == (0, 0):
        if kind := other_format(path):
            raise InputError(f"{path}: this file is {kind}; save its table as xlsx or CSV")
        raise InputError(f"{path}: no header row found; it needs the columns {expected}")
    best = [sheets for sheets, s in zip(candidates, scores, strict=True) if s == max(scores)]
    if len(best) == 1:
        return best[0]
    named = [dict(_named_cells(sheets[0], vocabulary.names)) for sheets in best]
    ours = max(named, key=len)
    chosen = best[named.index(ours)]
    for sheets, theirs in zip(best, named, strict=True):
        for cell in ours.keys() & theirs.keys() if len(theirs) == len(ours) else ():
            if ours[cell] != theirs[cell]:
                raise Place(path, None, cell[0]).error(
                    f"the structure is {ours[cell]!r} in {chosen[0].encoding} but "
                    f"{theirs[cell]!r} in {sheets[0].encoding}; save the file as UTF-8"
                )
    return chosen


def _named_cells(sheet: Sheet, names: StructureNames) -> Iterator[tuple[tuple[int, int], str]]:
    for number, row in enumerate(sheet.rows, 1):
        for place, text in filled(row).items():
            if not text.isascii() and (found := names.within(text)):
                yield (number, place), names.matches(found[0])[0]


@dataclass(frozen=True)
class _Number:
    field: Field
    cell: Value
    unit: str
    is_uncertainty: bool


def _numbers(cells: list[tuple[Field, Value]]) -> Iterator[_Number]:
    """Split off an uncertainty, and a unit typed in the cell, which overrides the heading's."""
    for one, cell in cells:
        if isinstance(cell, float):
            yield _Number(one, cell, one.unit, one.uncertainty)
            continue
        if one.uncertainty:
            value, spread = "", re.sub(r"^(±|\+/?[-−])", "", cell).strip()
        else:
            value, spread = split_uncertainty(cell)
        value, value_unit = _typed_unit(value, one.column.units)
        spread, spread_unit = _typed_unit(spread, [*one.column.units, *PERCENT])
        shared = spread_unit if spread_unit not in PERCENT else None
        if not is_absent(value):
            yield _Number(one, value, value_unit or shared or one.unit, False)
        if not is_absent(spread):
            yield _Number(one, spread, spread_unit or value_unit or one.unit, True)


def _typed_unit(text: str, units: Collection[str]) -> tuple[str, str | None]:
    for unit in sorted(filter(None, units), key=len, reverse=True):
        if text.endswith(unit) and re.search(r"\d[\s°]*$", text[: -len(unit)]):
            return text[: -len(unit)].strip().rstrip("°").strip(), unit
    return text, None


def _records(points: list[RawPoint], separator: str | None) -> Iterator[Record]:
    numbers = [list(_numbers(point.cells)) for point in points]
    texts = (n.cell for row in numbers for n in row if isinstance(n.cell, str))
    style = NumberStyle(texts, separator)
    # By structure; under None, what holds for the whole rig
    standing: dict[str | None, dict[str, float]] = defaultdict(dict)
    settings: dict[str | None, list[tuple[Field, Value]]] = {}

    def remember(point: RawPoint, given: list[_Number]) -> Record:
        record = Record(point.place, point.structure)
        _enter(record, given, style)
        for column in {number.field.column for number in given if not number.is_uncertainty}:
            if column.holds_for:
                scope = point.structure if column.holds_for == "carrier" else None
                standing[scope][column.key] = record.values[column.key]
        return record

    for point, row in zip(points, numbers, strict=True):
        if settings.get(point.structure) != point.settings:
            settings[point.structure] = point.settings
            remember(point, list(_numbers(point.settings)))
        record = remember(point, row)
        yield replace(record, standing=standing[None] | standing[point.structure])


def _enter(record: Record, numbers: list[_Number], style: NumberStyle) -> None:
    for number in sorted(numbers, key=lambda number: number.is_uncertainty):
        column, key, cell = number.field.column, number.field.column.key, number.cell
        try:
            value = style.parse(cell) if isinstance(cell, str) else cell
        except ValueError as error:
            raise record.error(f"{number.field.key} {error}") from None
        if not number.is_uncertainty:
            value *= column.units[number.unit]
            if not math.isclose(record.values.setdefault(key, value), value, rel_tol=_ROUNDING):
                raise record.error(f"two columns are both {key}, and they differ; keep one")
            record.units.setdefault(key, number.unit)
        elif value < 0:
            raise record.error(f"the uncertainty of {key} is negative; give it without a sign")
        elif key in record.values:
            size = record.values[key] / 100 if number.unit in PERCENT else column.units[number.unit]
            record.uncertainties.setdefault(key, abs(value * size))
