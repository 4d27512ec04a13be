"""Open a workbook, or a text file of any encoding and separator, as sheets of cells."""

import codecs
import csv
import io
from pathlib import Path

from ...physics.errors import InputError
from .spreadsheet import Row, Sheet
from .workbooks import SIGNATURES, read_workbook

# UTF-32's byte-order marks begin with UTF-16's, so they come first.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "iso8859-2", "koi8-r"),
    *("cp852", "cp866", "mac-roman", "mac-latin2", "mac-cyrillic"),
)
_SEPARATORS = ",;\t| "
_OTHER_FORMATS = {b"%PDF": "a PDF", b"<": "a web page or XML", b"\x1f\x8b": "compressed"}


def candidate_sheets(path: Path) -> list[list[Sheet]]:
    """Read a workbook's tabs, or a text file once for each possible encoding and separator."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    if data.startswith(SIGNATURES):
        return [read_workbook(path, data)]
    return [
        [Sheet(_split(text, separator), separator, encoding)]
        for text, encoding in _decodings(path, data).items()
        for separator in _SEPARATORS
        if separator in text
    ]


def other_format(path: Path) -> str | None:
    """Name the format of a file that holds no table, if its first bytes tell."""
    start = path.read_bytes().removeprefix(codecs.BOM_UTF8).lstrip()
    return next((kind for mark, kind in _OTHER_FORMATS.items() if start.startswith(mark)), None)


def _decodings(path: Path, data: bytes) -> dict[str, str]:
    marked = next((name for name in _UNICODE if data.startswith("\ufeff".encode(name))), None)
    if marked is None and data.count(0) > len(data) / 8:
        marked = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    texts: dict[str, str] = {}
    for encodings in [(marked,)] if marked else [("utf-8",), _CODE_PAGES]:
        for encoding in encodings:
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            # Joined files carry marks inside; DOS programs end a file with Ctrl-Z.
            texts.setdefault(text.replace("\ufeff", "").rstrip("\x1a\x00"), encoding)
        if texts:
            if not marked and "utf-8" not in texts.values():
                # UTF-8 with one foreign byte, pasted into a remark, still has its names right.
                texts.setdefault(data.decode("utf-8", "replace"), "damaged UTF-8")
            return texts
    raise InputError(f"{path}: not valid {marked} text; save it again as UTF-8 CSV or xlsx")


def _split(text: str, separator: str) -> list[Row]:
    lines = io.StringIO(text, newline=None)
    try:
        return [
            [cell.strip() for cell in row]
            for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)
        ]
    except csv.Error:
        return []
