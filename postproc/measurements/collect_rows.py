"""Sort a sheet's rows into titles, headers and data, and find the structure of each data row."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from .assign_columns import Field, Group, assign_columns
from .find_header import Label, Vocabulary, read_header
from .known_columns import STRUCTURE
from .numbers import is_absent, is_numeric
from .parse_heading import words
from .read_report import Place, ReadReport
from .spreadsheet import Row, Sheet, Value, at, filled, text_of

_DITTO = re.compile(r"-?(?:[\"“”„〃]|''|,,|//|\|\|)-?|ditto|jw\.?", re.IGNORECASE)
_SUMMARIES = {
    *("mean", "average", "avg", "median", "std", "stdev", "sd", "sum", "total", "min", "max"),
    *("srednia", "suma", "среднее", "итого", "mittelwert"),
}


@dataclass(frozen=True)
class RawPoint:
    """One measured point, with its cells as typed. `settings` stand above the header."""

    place: Place
    structure: str | None
    cells: list[tuple[Field, Value]]
    settings: list[tuple[Field, Value]]


@dataclass
class _Block:
    labels: list[Label]
    groups: list[Group]
    # The name last written, for each group
    names: dict[int, str]
    # The structure's cell in the row before, and whether two such cells in turn were alike
    written: dict[int, str | None] = field(default_factory=dict)
    names_every_row: bool = False


def _is_summary(text: str) -> bool:
    return len(parts := words(text)) <= 2 and not _SUMMARIES.isdisjoint(parts)


class RowCollector:
    """Collects a sheet's data rows. Rows that name no structure are of the `default` one."""

    def __init__(
        self,
        path: Path,
        sheet: Sheet,
        tab: str | None,
        vocabulary: Vocabulary,
        report: ReadReport,
        default: str | None,
    ) -> None:
        self._path, self._sheet, self._tab, self._default = path, sheet, tab, default
        self._vocabulary, self._names, self._report = vocabulary, vocabulary.names, report
        self._block: _Block | None = None
        # The rows of text since the last row of data
        self._titles: list[Row] = []
        # The settings in force, and those written since the last row of data
        self._settings: dict[str, tuple[Field, Value]] = {}
        self._fresh: dict[str, tuple[Field, Value]] = {}
        self._name = self._named([sheet.tab or ""]) or default or tab or self._named([path.stem])

    def _named(self, texts: Iterable[str]) -> str | None:
        """The last structure that these texts name."""
        found = [named[0] for text in texts if (named := self._names.within(text))]
        return found[-1] if found else None

    def points(self) -> Iterator[RawPoint]:
        rows, index = self._sheet.rows, 0
        while index < len(rows):
            row, place = rows[index], Place(self._path, self._tab, index + 1)
            if self._vocabulary.recognised(row) and not self._setting(row):
                above: Row = self._titles[-1] if self._titles else [self._sheet.tab or ""]
                labels, after = read_header(rows, index, above, self._vocabulary)
                if not self._header_comes_first(after):
                    self._start(labels, place)
                    index = after
                    continue
            if filled(row):
                yield from self._row(row, place)
            index += 1

    def _header_comes_first(self, start: int) -> bool:
        """Before any data. Then the row above was a title that only looked like a header."""
        for row in islice(self._sheet.rows, start, None):
            if self._vocabulary.recognised(row):
                return True
            if sum(map(is_numeric, filled(row).values())) > 1:
                break
        return False

    def _start(self, labels: list[Label], place: Place) -> None:
        hidden = self._sheet.hidden_columns
        groups = assign_columns(labels, hidden, self._vocabulary, place, self._report)
        texts = [text for title in self._titles for text in filled(title).values()]
        # A later table's title may name a carrier that is not in the study.
        stranger = texts[-1] if texts and self._block else None
        self._name = self._named(texts) or self._default or stranger or self._name
        carried = self._block.names if self._block and not texts else {}
        self._block = _Block(labels, groups, carried)
        # Those of a carrier stand between the table before and this one.
        self._settings = self._fresh | {
            key: setting
            for key, setting in self._settings.items()
            if setting[0].column.holds_for == "rig" and key not in self._fresh
        }
        self._titles = []

    def _setting(self, row: Row) -> tuple[Field, Value] | None:
        """A row such as "Length [mm], 30" or "p = 5 bar"."""
        cells = [cell for cell in row if cell != ""]
        if len(cells) == 1:
            cells = [*re.split(r" *[=:] *", text_of(cells[0]), maxsplit=1)]
        if len(cells) not in (2, 3) or not is_numeric(text_of(cells[1])):
            return None
        value, unit = cells[1], text_of(cells[2]) if cells[2:] else ""
        if isinstance(value, str) and (typed := re.fullmatch(r"(.*?\d) *([^\W\de].*)", value)):
            value, unit = typed.groups()
        written = f"{cells[0]} {unit}".strip()
        heading = self._vocabulary.heading(written)
        if not (heading and heading.column and heading.column.holds_for) or heading.unit is None:
            return None
        return Field(Label(0, written, written), heading.column, heading.unit, False, False), value

    def _row(self, row: Row, place: Place) -> Iterator[RawPoint]:
        cells, block = filled(row), self._block
        numbers = [p for p, c in cells.items() if is_numeric(c) and not self._names.matches(c)]
        is_named = any(self._names.matches(cell.lstrip("# ")) for cell in cells.values())
        if setting := self._setting(row):
            self._settings[setting[0].key] = self._fresh[setting[0].key] = setting
            return
        if block is None:
            if len(numbers) > max(1, len(cells) / 2) or (is_named and len(numbers) > 1):
                self._report.leave_out(place, "no known headings stand above the numbers")
            else:
                self._titles.append(row)
            return
        fields = [field for group in block.groups for field in group.fields]
        places = {field.place for field in fields if field.column is not STRUCTURE} & cells.keys()
        if self._is_comment(row, fields):
            if len(numbers) > 1:
                self._report.leave_out(place, "marked with #")
            self._titles += [row] * (self._names.within(cells[0]) is not None and not numbers)
            return
        self._check_cells(row, place, block)
        is_text = not numbers and not any(is_absent(cells[place]) for place in places)
        if (is_text and (len(cells) == 1 or not is_named or len(places) < 2)) or not places:
            self._text(row, place, block, len(places))
            return
        if self._titles:
            self._section(block)
        self._fresh = {}
        for index, group in enumerate(block.groups):
            if point := self._point(row, place, block, index, group):
                yield point

    def _is_comment(self, row: Row, fields: list[Field]) -> bool:
        first = text_of(row[0])
        is_run = re.fullmatch(r"# ?\w{0,3}\d\w{0,2}", first) and all(f.place for f in fields)
        is_error = re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", first)
        return first.startswith("#") and not (is_run or is_error) and not self._names.matches(first)

    def _text(self, row: Row, place: Place, block: _Block, under_quantities: int) -> None:
        """A remark, a title, or the header of a table of something else."""
        first = text_of(row[0])
        parts = re.fullmatch(r"(.+?)[,;\t| ]+\d[\d.,;\t| eE+-]*", first)
        if parts and not self._names.matches(first) and self._names.matches(parts[1]):
            raise place.error("its separator is not the header's; use one throughout")
        self._titles.append(row)
        cells = filled(row)
        if any(is_numeric(cell) and not self._names.matches(cell) for cell in cells.values()):
            self._report.leave_out(place, "no number stands under a known heading")
        elif under_quantities > 1 and not any(map(self._names.within, cells.values())):
            self._block = None

    def _section(self, block: _Block) -> None:
        """Text between rows of data may name the carrier of those below."""
        for index, group in enumerate(block.groups):
            own = [field.place for field in group.fields if field.column is STRUCTURE]
            for title in self._titles:
                cells = filled(title)
                if named := self._named(cells.values()):
                    block.names[index] = named
                elif own and own[0] in cells:
                    block.names[index] = cells[own[0]]
                elif not own and not self._default:
                    block.names[index] = next(iter(cells.values()))
        self._titles = []

    def _point(
        self, row: Row, place: Place, block: _Block, index: int, group: Group
    ) -> RawPoint | None:
        sheet, report = self._sheet, self._report
        written = next(
            (text_of(at(row, f.place)) for f in group.fields if f.column is STRUCTURE), None
        )
        if written and not _DITTO.fullmatch(written):
            block.names_every_row |= block.written.get(index) == written
            block.names[index] = written
        block.written[index] = written
        cells = [(f, at(row, f.place)) for f in group.fields if f.column is not STRUCTURE]
        cells = [(f, cell) for f, cell in cells if cell != ""]
        is_own = any(f.column.role != "speed" and not is_absent(text_of(c)) for f, c in cells)
        if not cells or (len(block.groups) > 1 and not is_own):
            return None
        name = group.carrier or block.names.get(index) or self._name
        if name is None and written is not None:
            raise place.error("the structure is empty; name it in its first row")
        matches = self._names.matches(name) if name else [None]
        if len(matches) > 1:
            options = " or ".join(map(repr, matches))
            raise place.error(f"{name!r} may be {options}; match the letter case")
        struck = [f for f in group.fields if (place.row - 1, f.place) in sheet.struck]
        if place.row - 1 in sheet.hidden_rows:
            report.leave_out(place, "hidden")
        elif any(f.column is STRUCTURE or f.column.role == "speed" for f in struck):
            report.leave_out(place, "struck out")
        elif not (written and matches) and any(map(_is_summary, filled(row).values())):
            report.leave_out(place, "a summary of other rows")
        elif not matches:
            report.leave_out(place, self._names.unknown(str(name), sheet.encoding))
        else:
            for one in struck:
                report.warn(place, f"{one.label.written!r} is struck out, so left out")
            kept = [(one, cell) for one, cell in cells if one not in struck]
            if written == "" and block.names_every_row:
                report.warn(place, f"the structure is empty, and taken as {name!r} from above")
            return RawPoint(place, matches[0], kept, self._settings_of(group))
        return None

    def _settings_of(self, group: Group) -> list[tuple[Field, Value]]:
        keys = {field.key for field in group.fields}
        needed = [s for s in self._settings.values() if s[0].column.is_needed_beside(keys)]
        self._report.used |= {field.label.written: field.key for field, _ in needed}
        return needed

    def _check_cells(self, row: Row, place: Place, block: _Block) -> None:
        """Refuse the two slips that shift or swallow the numbers of a text file."""
        labelled = {label.place for label in block.labels}
        separator = self._sheet.separator
        for position, cell in filled(row).items():
            if position in labelled or not re.fullmatch(r"[\d.,eE+-]*\d", cell):
                continue
            if separator is not None and position > max(labelled):
                message = "more numbers than headings; name every column"
                if separator == ",":
                    message += ", and with decimal commas separate the columns by semicolons"
                raise place.error(message)
            self._report.ignored[f"column {position + 1}"] = "no heading"
        for cell in filled(row).values() if separator else ():
            for line in cell.split("\n")[1:]:
                if len(re.findall(rf'{re.escape(str(separator))} *"?[\d.]', line)) >= 2:
                    raise place.error('a quotation mark (") is not closed; remove it')
