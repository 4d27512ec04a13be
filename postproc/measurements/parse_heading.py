"""Parse one heading into a quantity, its unit, and whether it is that quantity's uncertainty."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from .known_columns import Column

PERCENT = ("%", "percent", "pct")
_UNCERTAINTY = {
    *("±", "uncertainty", "unc", "error", "err", "sigma", "σ", "std", "stdev", "stddev", "sd"),
    *("u", "niepewnosc", "blad", "погрешность"),
}
# Words that leave the quantity what it is
_QUALIFIERS = {
    *("mean", "average", "averaged", "avg", "av", "overall", "measured", "meas", "exp"),
    *("experimental", "air", "gas", "fluid", "of", "the", "in", "dev", "dimensionless"),
    *("sr", "srednia", "sredni", "gazu", "powietrza", "ср", "средняя", "газа", "воздуха"),
}
_LOOKALIKES = str.maketrans({"∆": "δ", "ł": "l"})
_LONGEST = 120


@dataclass(frozen=True)
class Heading:
    """A parsed heading. A bare "±" has no column; `unit` is None if a needed one is missing."""

    column: Column | None
    unit: str | None
    uncertainty: bool = False
    is_symbol: bool = False


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Lower-case words without accents or punctuation: "Prędkość [m/s]" is predkosc, m, s."""
    # A code page without Greek letters saves Δp as ?p.
    text = re.sub(r"\?(?=[pP])", "Δ", re.sub(r"\+/?[-−]", "±", text))
    folded = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(c for c in folded if unicodedata.category(c) not in ("Mn", "Cf"))
    return tuple(re.findall(r"[^\W_]+|[%±]", bare.translate(_LOOKALIKES)))


@lru_cache(maxsize=256)
def _spellings(names: str) -> set[str]:
    return {"".join(words(name)) for name in names.split(",")} - {""}


@lru_cache(maxsize=4096)
def unit_of(text: str, column: Column, written: str = "") -> str | None:
    """The unit that `text` spells. Only letter case in `written` tells mPa from MPa."""
    found = [unit for unit in column.units if "".join(words(unit)) == "".join(words(text))]
    if len({column.units[unit] for unit in found}) > 1:
        found = [unit for unit in found if unit in (written or text)]
    return found[0] if found else None


@lru_cache(maxsize=4096)
def parse_heading(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """Match a heading to one of the known columns, or return None."""
    if len(text) > _LONGEST or not any(c.isalpha() or c in "±+" for c in text):
        return None
    every = words(text)
    plain = tuple(word for word in every if word not in _QUALIFIERS)
    found = [h for parts in (every, plain) for h in _meanings(parts, text, columns)]
    for index, word in enumerate(plain):
        if word in _UNCERTAINTY:
            rest = tuple(w for w in plain[:index] + plain[index + 1 :] if w not in ("rel", "abs"))
            found += _meanings(rest, text, columns, uncertainty=True)
            # A bare "u" is more often a velocity, and "U" a voltage.
            if index == 0 and (rest or word != "u") and _is_unit(rest, columns):
                found.append(Heading(None, " ".join(rest), uncertainty=True, is_symbol=True))
    return min(found, key=lambda h: (h.unit is None, h.column is None), default=None)


def is_unit(text: str, columns: Sequence[Column]) -> bool:
    """Whether the text is a unit of any of the columns."""
    return bool(words(text)) and _is_unit(words(text), columns)


def _is_unit(parts: tuple[str, ...], columns: Sequence[Column]) -> bool:
    text = "".join(parts)
    return text in ("", *PERCENT) or any(unit_of(text, column) for column in columns)


def _meanings(
    parts: tuple[str, ...], text: str, columns: Sequence[Column], *, uncertainty: bool = False
) -> Iterator[Heading]:
    for cut in range(len(parts), 0, -1):
        name, rest = "".join(parts[:cut]), "".join(parts[cut:])
        for column in columns:
            strong, weak = _spellings(column.names), _spellings(column.symbols)
            # A name may be followed by its symbol, as in "pressure drop Δp".
            pairs = [{"".join(parts[:i]), "".join(parts[i:cut])} for i in range(1, cut)]
            if not any(pair <= strong | weak for pair in [{name}, *pairs]):
                continue
            unit = "%" if uncertainty and rest in PERCENT else unit_of(rest, column, text)
            if unit is not None or not rest:
                # Listed as both, it is a symbol only in the symbol's letter case: "nu", not "Nu".
                is_symbol = name not in strong or (name in weak and name in text)
                yield Heading(column, unit, uncertainty, is_symbol)


def resembles(text: str, column: Column) -> tuple[bool, bool]:
    """Whether an unknown heading may mean the column, and whether that is likely."""
    parts = words(text)[:12]
    runs = {"".join(parts[a:b]): a for b in range(len(parts) + 1) for a in range(b)}
    starts = [start for run, start in runs.items() if run in _spellings(column.names)]
    likely = 0 in starts or _is_close(parts, column.key)
    named = any(len(run) > 4 and run in _spellings(column.symbols) for run in runs)
    ends = ["".join(parts[start:]) for start in range(1, len(parts))]
    in_its_unit = any(len(end) > 1 and unit_of(end, column) for end in ends)
    return likely or bool(starts) or named or in_its_unit, likely


def is_misspelt_uncertainty(text: str) -> bool:
    """Whether the text has a word that is nearly "uncertainty"."""
    return any(word != "uncertainty" and _is_close([word], "uncertainty") for word in words(text))


def _is_close(parts: Sequence[str], key: str) -> bool:
    return difflib.SequenceMatcher(None, " ".join(parts), " ".join(words(key))).ratio() > 0.85
