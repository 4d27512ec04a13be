"""The tabs of an xlsx, xls or ods workbook, with what their author hid or struck out."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from ...physics.errors import InputError
from .spreadsheet import Row, Sheet, Value

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SIGNATURES = (_ZIP, _COMPOUND)
# Formatting, and an ods file's repeated cells, may reach the last of a million rows.
_MOST_CELLS = 2_000_000
_MOST_COLUMNS = 16_384
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_Cells = dict[tuple[int, int], Value]


def read_workbook(path: Path, data: bytes) -> list[Sheet]:
    """Read the tabs of an xlsx, xls or ods file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if data.startswith(_COMPOUND):
                return list(_xls(data))
            archive = zipfile.ZipFile(io.BytesIO(data))
            return list(_ods(archive) if "content.xml" in archive.namelist() else _xlsx(data))
    except ImportError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, XML or the library itself
        raise InputError(
            f"{path}: not a readable workbook (damaged, too large, password-protected or xlsb); "
            "save it as xlsx or CSV"
        ) from error


def _grid(cells: _Cells, merged: Iterable[tuple[int, int, int]]) -> list[Row]:
    """`merged` holds (first row, row after the last, column); each row gets the value."""
    rows: list[Row] = [[] for _ in range(1 + max((row for row, _ in cells), default=-1))]
    for first, after, column in merged:
        if (top := cells.get((first, column))) is not None:
            cells |= {(row, column): top for row in range(first, min(after, len(rows)))}
    for (row, column), value in sorted(cells.items()):
        rows[row].extend([*[""] * (column - len(rows[row])), value])
    return rows


def _cell(value: object, number_format: str) -> Value:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if "%" in number_format and '"%' not in number_format and "\\%" not in number_format:
        return f"{100 * value:.9f}%"
    return float(value)


def _xlsx(data: bytes) -> Iterator[Sheet]:
    import openpyxl

    values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data))
    for tab in values.worksheets:
        cells: _Cells = {}
        struck = set()
        # iter_rows would create every cell up to the last formatted one.
        for (row, column), cell in tab._cells.items():
            source, place = formulas[tab.title].cell(row, column), (row - 1, column - 1)
            if cell.value is not None:
                cells[place] = _cell(cell.value, cell.number_format)
                if cell.font.strike:
                    struck.add(place)
            elif source.data_type == "f" and cell.data_type == "n":
                cells[place] = f"{source.value} (a formula never calculated: open and save)"
        merged = [(m.min_row - 1, m.max_row, m.min_col - 1) for m in tab.merged_cells.ranges]
        hidden = [span for span in tab.column_dimensions.values() if span.hidden]
        yield Sheet(
            _grid(cells, merged),
            tab=tab.title,
            hidden=tab.sheet_state != "visible",
            hidden_rows={number - 1 for number, row in tab.row_dimensions.items() if row.hidden},
            hidden_columns={place for span in hidden for place in range(span.min - 1, span.max)},
            struck=struck,
        )


def _xls(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for tab in book.sheets():
        cells: _Cells = {}
        struck = set()
        for row in range(tab.nrows):
            for column, cell in enumerate(tab.row(row)):
                if cell.value == "":
                    continue
                value, style = cell.value, book.xf_list[cell.xf_index]
                if cell.ctype == xlrd.XL_CELL_DATE:
                    value = xlrd.xldate_as_datetime(value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                cells[row, column] = _cell(value, book.format_map[style.format_key].format_str)
                if book.font_list[style.font_index].struck_out:
                    struck.add((row, column))
        yield Sheet(
            _grid(cells, [span[:3] for span in tab.merged_cells]),
            tab=tab.name,
            hidden=tab.visibility != 0,
            hidden_rows={row for row, info in tab.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in tab.colinfo_map.items() if info.hidden},
            struck=struck,
        )


def _ods(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Read directly, since the libraries for ods drop what is hidden or struck out."""
    content = ElementTree.fromstring(archive.read("content.xml"))

    def styles(key: str, value: str) -> set[str | None]:
        return {
            style.get(f"{_STYLE}name")
            for style in content.iter(f"{_STYLE}style")
            if any(properties.get(key) == value for properties in style)
        }

    struck_styles = styles(f"{_STYLE}text-line-through-style", "solid")
    hidden_styles = styles(f"{_TABLE}display", "false")
    for tab in content.iter(f"{_TABLE}table"):
        sheet = Sheet([], tab=tab.get(f"{_TABLE}name"))
        cells: _Cells = {}
        merged = []
        for columns, element in _repeats(tab.iter(f"{_TABLE}table-column"), "columns"):
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                sheet.hidden_columns.update(columns[:_MOST_COLUMNS])
        for rows, line in _repeats(tab.iter(f"{_TABLE}table-row"), "rows"):
            for columns, element in _repeats(line, "columns"):
                if (value := _ods_cell(element)) == "":
                    continue
                if len(cells) + len(rows) * len(columns) + rows.stop + columns.stop > _MOST_CELLS:
                    raise ValueError("too many cells")
                places = [(row, column) for row in rows for column in columns]
                cells |= dict.fromkeys(places, value)
                span = int(element.get(f"{_TABLE}number-rows-spanned", 1))
                merged.append((rows.start, rows.start + span, columns.start))
                if element.get(f"{_TABLE}style-name") in struck_styles:
                    sheet.struck.update(places)
                if line.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows.update(rows)
        hidden = tab.get(f"{_TABLE}style-name") in hidden_styles
        yield replace(sheet, rows=_grid(cells, merged), hidden=hidden)


def _repeats(
    elements: Iterable[ElementTree.Element], axis: str
) -> Iterator[tuple[range, ElementTree.Element]]:
    start = 0
    for element in elements:
        after = start + int(element.get(f"{_TABLE}number-{axis}-repeated", 1))
        yield range(start, after), element
        start = after


def _ods_cell(element: ElementTree.Element) -> Value:
    kind = element.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return _cell(float(element.attrib[f"{_OFFICE}value"]), "%" * (kind == "percentage"))
    if kind in ("date", "time"):
        # As shown, the first of May can look like 1.5.
        return element.attrib[f"{_OFFICE}{kind}-value"]
    for space in element.iter(f"{_TEXT}s"):
        space.text = " "
    return " ".join("".join(line.itertext()) for line in element.findall(f"{_TEXT}p")).strip()
