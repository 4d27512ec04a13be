"""Find a header, of one row or several, and the text and carrier of each of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from .known_columns import STRUCTURE, Column
from .numbers import is_absent, is_numeric
from .parse_heading import Heading, is_unit, parse_heading
from .spreadsheet import Row, filled
from .structure_names import StructureNames


@dataclass(frozen=True)
class Label:
    """The header text that stands above one column."""

    place: int
    written: str
    # Without the carrier's name
    text: str
    carrier: str | None = None
    # From a row of units
    unit: str = ""


@dataclass(frozen=True)
class Vocabulary:
    """The headings and structure names that are recognised in a sheet."""

    columns: tuple[Column, ...]
    names: StructureNames

    def heading(self, text: str) -> Heading | None:
        return parse_heading(text, self.columns)

    def split(self, text: str) -> tuple[str, str | None]:
        """Split a cell into its heading and the structure that it names, if any."""
        if self.heading(text) is None and (named := self.names.within(text)):
            name, rest = named
            if not rest or self.heading(rest) or is_unit(rest, self.columns):
                return rest, name
        return text, None

    def recognised(self, row: Row) -> list[Heading]:
        """Parse a row's headings. The list is empty if the row is no header."""
        cells = filled(row).values()
        numbers = sum(is_numeric(cell) and not self.names.matches(cell) for cell in cells)
        parts = [self.split(cell) for cell in cells if not is_numeric(cell) or not numbers]
        found = [heading for text, _ in parts if (heading := self.heading(text))]
        if any(heading.column and heading.column.role == "speed" for heading in found):
            return found if len(found) > numbers and len(cells) > 1 else []
        return found if len(found) > max(1, 2 * numbers) else []


def read_header(
    rows: Sequence[Row], index: int, above: Row, vocabulary: Vocabulary
) -> tuple[list[Label], int]:
    """Read the header at `rows[index]`. Returns its labels, and the index of the next row.

    Where carriers stand side by side, their names may be in the row above or in one below.
    """
    band, units, after = [filled(rows[index])], {}, index + 1
    for later in range(index + 1, min(index + 4, len(rows))):
        # A heading merged over two rows is in both.
        cells = {p: c for p, c in filled(rows[later]).items() if c != band[0].get(p)}
        named = sum(vocabulary.split(cell)[1] is not None for cell in cells.values())
        headed = [p for p, c in cells.items() if vocabulary.heading(c)]
        if any(is_numeric(c) and not vocabulary.names.matches(c) for c in cells.values()):
            break
        if not named and any(is_unit(c, vocabulary.columns) or c == "-" for c in cells.values()):
            units = {p: cell for p, cell in cells.items() if not is_absent(cell)}
        elif (named and len(cells) > 1 and not _names_column(band[0], vocabulary)) or (
            headed and not any(vocabulary.heading(band[0].get(p, "")) for p in headed)
        ):
            band.append(cells)
        elif cells:
            break
        after = later + 1
    texts = [vocabulary.split(cell) for cell in band[0].values()]
    known = [heading for text, _ in texts if (heading := vocabulary.heading(text))]
    repeats = len({heading for heading in known if heading.column}) < sum(
        heading.column is not None for heading in known
    )
    if len(band) == 1 and not _names_column(band[0], vocabulary):
        top = {p: c for p, c in filled(above).items() if c != band[0].get(p)}
        if any(name and not vocabulary.heading(text) for text, name in texts):
            band.insert(0, top)
        elif repeats and any(vocabulary.names.within(cell) for cell in top.values()):
            band.insert(0, {p: (vocabulary.names.within(c) or [c])[0] for p, c in top.items()})
    return _labels(band, units, vocabulary), after


def _names_column(cells: dict[int, str], vocabulary: Vocabulary) -> bool:
    headings = [vocabulary.heading(cell) for cell in cells.values()]
    return any(h and h.column is STRUCTURE and not h.is_symbol for h in headings)


def _labels(
    band: list[dict[int, str]], units: dict[int, str], vocabulary: Vocabulary
) -> list[Label]:
    """A cell of an upper row also covers the columns to its right, up to the next one."""
    has_names = [any(vocabulary.names.matches(cell) for cell in row.values()) for row in band]
    labels = []
    for place in sorted({place for row in band for place in row}):
        written: list[str] = []
        texts: list[str] = []
        carrier = None
        for depth, row in enumerate(band):
            is_upper = place in band[-1] and depth < len(band) - 1
            start = max((p for p in row if p <= place), default=place) if is_upper else place
            if not (cell := row.get(start)):
                continue
            text, name = vocabulary.split(cell)
            is_known = vocabulary.heading(cell) or is_unit(cell, vocabulary.columns)
            if name is None and has_names[depth] and not is_known:
                text, name = "", cell
            if text and depth == len(band) - 1 and vocabulary.heading(text) and start == place:
                # A whole heading needs none from above, such as the title beside w0.
                whole = vocabulary.heading(" ".join([*texts, text]))
                written, texts = (written, texts) if whole or not texts else ([], [])
            written.append(cell)
            texts += [text] if text else []
            carrier = name or carrier
        labels.append(
            Label(place, " ".join(written), " ".join(texts), carrier, units.get(place, ""))
        )
    return labels
