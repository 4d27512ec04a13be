"""Assign a quantity and a structure to each column under a header, and report those ignored."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from .find_header import Label, Vocabulary
from .known_columns import STRUCTURE, Column
from .parse_heading import PERCENT, Heading, is_misspelt_uncertainty, resembles, unit_of, words
from .read_report import Place, ReadReport


@dataclass(frozen=True)
class Field:
    """A column of the sheet, with the quantity and unit that it is read as."""

    label: Label
    column: Column
    unit: str
    uncertainty: bool
    is_symbol: bool

    @property
    def place(self) -> int:
        return self.label.place

    @property
    def key(self) -> str:
        return f"{self.column.key} uncertainty" if self.uncertainty else self.column.key


@dataclass(frozen=True)
class Group:
    """The columns that make one point. A row has several if structures stand side by side."""

    carrier: str | None
    fields: list[Field]


def assign_columns(
    labels: list[Label],
    hidden: Collection[int],
    vocabulary: Vocabulary,
    place: Place,
    report: ReadReport,
) -> list[Group]:
    """Group a header's columns into points, and report the columns that are not used."""
    fields: list[Field] = []
    unknown: list[tuple[Label, Heading | None]] = []
    for label in labels:
        heading = _heading(label, fields[-1] if fields else None, vocabulary, place)
        if label.place in hidden:
            report.ignored[label.written] = "hidden"
            if heading:
                report.warn(place, f"the column {label.written!r} is hidden, so ignored")
        elif heading and heading.column and heading.unit is not None:
            parts = (heading.column, heading.unit, heading.uncertainty, heading.is_symbol)
            if heading.uncertainty and fields and fields[-1].column is heading.column:
                left = fields[-1].label
                label = replace(label, carrier=label.carrier or left.carrier)
                if heading.is_symbol:
                    label = replace(label, written=f"{left.written} {label.written}")
            fields.append(Field(label, *parts))
        else:
            unknown.append((label, heading))
    groups = [
        Group(carrier, _chosen(own, place, report))
        for panel in _panels(fields)
        for carrier, own in _by_carrier(panel).items()
    ]
    for label, heading in unknown:
        report.ignored[label.written] = "no unit" if heading and heading.column else ""
        _doubt(label, heading, groups, vocabulary, place, report)
    return groups


def _heading(
    label: Label, left: Field | None, vocabulary: Vocabulary, place: Place
) -> Heading | None:
    heading = vocabulary.heading(label.text)
    if label.unit and not (heading and heading.column is STRUCTURE):
        if heading is None or heading.unit is None or not heading.unit:
            heading = vocabulary.heading(f"{label.text} {label.unit}")
        elif heading.column and words(label.unit):
            sizes = {"%": 0.0} | heading.column.units
            below = "%" if words(label.unit)[0] in PERCENT else unit_of(label.unit, heading.column)
            if below is None or sizes[below] != sizes[heading.unit]:
                raise place.error(
                    f"the heading {label.written!r} has {label.unit!r} below it; "
                    "keep the unit that the values are in"
                )
    beside = left is not None and left.place == label.place - 1 and not left.uncertainty
    if heading is None or not heading.uncertainty or left is None or not beside:
        return heading
    # An uncertainty that does not name its quantity, or its unit, has those of its neighbour.
    if heading.column is None and left.column is not STRUCTURE:
        given = heading.unit or left.unit
        unit = "%" if given in PERCENT else unit_of(given, left.column, label.text or given)
        return replace(heading, column=left.column, unit=unit if heading.unit else left.unit)
    return heading


def _panels(fields: list[Field]) -> Iterator[list[Field]]:
    """Tables side by side each have their own speed. Columns before the first belong to all."""
    kinds = [(field.key, field.unit, words(field.label.text)) for field in fields]
    counts = Counter(kinds)
    speeds = [k for k, f in zip(kinds, fields, strict=True) if f.column.role == "speed"]
    panels = max((counts[kind] for kind in speeds), default=1)
    if panels == 1:
        yield fields
        return
    first = next(kind for kind in kinds if counts[kind] == panels)
    starts = [index for index, kind in enumerate(kinds) if kind == first]
    for start, after in zip(starts, [*starts[1:], len(fields)], strict=True):
        yield fields[: starts[0]] + fields[start:after]


def _by_carrier(fields: list[Field]) -> dict[str | None, list[Field]]:
    own = [field for field in fields if field.label.carrier and field.column.role != "speed"]
    carriers = dict.fromkeys(field.label.carrier for field in own)
    if not carriers:
        return {next(filter(None, (field.label.carrier for field in fields)), None): fields}
    speeds = {field.label.carrier for field in fields if field.column.role == "speed"}
    return {
        carrier: [
            field
            for field in fields
            if field.label.carrier in (None, carrier) or (field not in own and len(speeds) == 1)
        ]
        for carrier in carriers
    }


def _chosen(fields: list[Field], place: Place, report: ReadReport) -> list[Field]:
    """Of two columns for one quantity, both stay only if their units differ."""
    keys = {field.key for field in fields}
    chosen: list[Field] = []
    for field in sorted(fields, key=lambda field: field.is_symbol):
        column, written = field.column, field.label.written
        twin = next((other for other in chosen if other.key == field.key), None)
        if better := keys.intersection(column.yields_to):
            report.ignored[written] = f"{min(better)} is given"
        elif column.key not in keys or not column.is_needed_beside(keys):
            report.ignored[written] = "not needed"
        elif twin and field.is_symbol and (not twin.is_symbol or column is STRUCTURE):
            report.ignored[written] = f"{twin.label.written!r} is used"
            if column.role and words(written) != words(twin.label.written):
                report.warn(
                    place,
                    f"{written!r} is ignored, as {twin.label.written!r} is also {field.key}; "
                    "keep one",
                )
        elif twin and twin.unit == field.unit:
            raise place.error(
                f"{twin.label.written!r} and {written!r} are both {field.key}; keep one, "
                "or put a structure's name in each heading"
            )
        else:
            chosen.append(field)
            report.used[written] = field.key
    return chosen


def _doubt(
    label: Label,
    heading: Heading | None,
    groups: list[Group],
    vocabulary: Vocabulary,
    place: Place,
    report: ReadReport,
) -> None:
    """Other columns are the user's own, unless one looks like a column that is missing."""
    name = f"the heading {' '.join(filter(None, (label.written, label.unit)))!r}"
    if is_misspelt_uncertainty(label.text) and heading is None:
        raise place.error(f"{name} is not understood; check its spelling")
    if heading and heading.uncertainty:
        report.warn(place, f"{name} is ignored; add the quantity and unit that it belongs to")
        return
    # Side by side, any column may be that of another carrier.
    is_wide = any(group.carrier for group in groups)
    roles = {field.column.role for group in groups for field in group.fields}
    if is_wide and label.carrier and not label.text:
        report.warn(place, f"{name} is ignored; add its quantity and unit, as in 'Δp [Pa]'")
    for column in [heading.column] if heading else vocabulary.columns:
        if not column or not column.role:
            continue
        if column.role in roles and not (is_wide and column.role != "speed"):
            continue
        units = ", ".join([unit for unit in column.units if unit and unit.isascii()][:6])
        if heading:
            doubt, likely = True, not heading.is_symbol
            message = f"{name} has no unit; add the one that its values are in ({units}, …)"
        else:
            doubt, likely = resembles(f"{label.text} {label.unit}", column)
            message = f"{name} is not understood; {column.key} is read"
            message += f" in {units}, …" if units else " without a unit"
            message += ", beside the name of a structure of the study" * is_wide
        if likely and not is_wide:
            raise place.error(message)
        if doubt:
            report.warn(place, f"{message}; this column is ignored")
            return
