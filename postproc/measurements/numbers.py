"""Parse numbers as people type them, with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable

_ABSENT = {"", "-", "--", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "brak", "нет"}
_NUMBER = re.compile(r"([+-]?)([0-9.,' ]*[0-9][.,]?)(e[+-]?[0-9]+)?")
# 1,234 and 12.345, but not 0,123 or 1234.567
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")
_PLAIN = re.compile(r"[0-9]*([.,])?[0-9]*")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})


def _tidy(text: str) -> str:
    # NFKC turns no-break spaces into spaces, but would also turn 10² into 102.
    plain = "".join(
        c if c.isdigit() and not c.isdecimal() else unicodedata.normalize("NFKC", c) for c in text
    )
    return plain.translate(_LOOKALIKES).strip().removeprefix("'").lower()


def is_absent(text: str) -> bool:
    """Whether a cell is empty, or says that there is no value, as "n/a" does."""
    return _tidy(text) in _ABSENT


def is_numeric(text: str) -> bool:
    """Whether a cell starts like a number, as a date or "3 Pa" also does."""
    return bool(re.match(r"[(±]? ?[+-]?[.,]?[0-9]", _tidy(text)))


def split_uncertainty(text: str) -> tuple[str, str]:
    """Split "(12.3 ± 0.4) Pa" into "12.3 Pa" and "0.4 Pa"; the second may be empty."""
    parts = re.fullmatch(r"\(?(.*\d[^±]*?) *(?:±|\+/?[-−]) *([^)]+)(?:\)(.*))?", text[:200])
    if not parts:
        return text, ""
    value, spread, unit = parts.groups("")
    return value + unit, spread if spread.endswith("%") else spread + unit


def _marks(digits: str) -> tuple[str | None, str | None] | None:
    """The grouping and decimal marks of digits that can be read in only one way."""
    if grouped := _GROUPED.fullmatch(digits):
        return grouped[1], grouped[2]
    if plain := _PLAIN.fullmatch(digits):
        return None, plain[1]
    return None


class NumberStyle:
    """Infers a table's decimal mark from its clear numbers, to parse those such as 1,234."""

    def __init__(self, texts: Iterable[str], separator: str | None) -> None:
        self._decimal: set[str] = set()
        self._grouping: set[str] = set()
        for text in texts:
            number = _NUMBER.fullmatch(_tidy(text))
            if not number:
                continue
            if _EITHER.fullmatch(number[2]):
                if number[3]:
                    self._decimal.add(number[2][-4])
            elif marks := _marks(number[2]):
                self._grouping.update(marks[0] or "")
                self._decimal.update(marks[1] or "")
        if separator == "," and not self._decimal:
            self._decimal.add(".")

    def parse(self, text: str) -> float:
        """The value, or a ValueError that says what to mend."""
        number = _NUMBER.fullmatch(_tidy(text))
        marks = _marks(number[2]) if number else None
        if not number or not marks:
            raise ValueError(f"{text!r} is not a number; give one number, or leave the cell empty")
        sign, digits, exponent = number.groups("")
        grouping = marks[0]
        if _EITHER.fullmatch(digits):
            mark = digits[-4]
            if exponent or (self._decimal == {mark} and mark not in self._grouping):
                grouping = None
            elif mark in self._decimal or mark not in self._grouping:
                raise ValueError(
                    f"{text!r} is ambiguous; write {digits}0 if {mark!r} is the decimal mark, "
                    f"or {digits.replace(mark, '')} if it separates thousands"
                )
        if grouping:
            digits = digits.replace(grouping, "")
        value = float(sign + digits.replace(",", ".") + exponent)
        if not math.isfinite(value):
            raise ValueError(f"{text!r} is too large; check the exponent")
        return value
