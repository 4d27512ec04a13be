"""The cells of a sheet, whatever kind of file they came from."""

from dataclasses import dataclass, field

# Text as typed, or a number that a workbook holds as one.
Value = str | float
Row = list[Value]


@dataclass(frozen=True)
class Sheet:
    """The cells of a workbook's tab or of a text file. `rows[0]` is row 1 in a spreadsheet."""

    rows: list[Row]
    separator: str | None = None
    encoding: str | None = None
    tab: str | None = None
    hidden: bool = False
    # All by their index in `rows`
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)


def at(row: Row, place: int) -> Value:
    """Return a row's value in a column, or "" beyond the row's end."""
    return row[place] if place < len(row) else ""


def text_of(cell: Value) -> str:
    """Return a cell's value as text."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def filled(row: Row) -> dict[int, str]:
    """Return the text of a row's cells that are not empty, by column."""
    return {place: text_of(cell) for place, cell in enumerate(row) if cell != ""}
