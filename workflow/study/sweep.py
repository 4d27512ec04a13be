"""The key `sweep`: one entry of `structures` that stands for every combination of some values."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from ...physics.errors import InputError
from .base import Section

MOST_STRUCTURES = 1000
_UNIT = re.compile(r"_(mm|um|m2_m3|m_s|percent)$")
Values = dict[str, int | float]


class Sweep(Section):
    """What a sweep came to. The resolved study keeps it, beside the structures themselves."""

    members: dict[str, Values]
    # The reason for each name.
    left_out: dict[str, str]


def combinations(family: str, sweep: Any) -> dict[str, Values]:
    """Return the values of each member by its name. A nested key is written outer.inner."""
    if not isinstance(sweep, dict) or not (lists := dict(numeric_lists(sweep))):
        raise InputError("give keys with their values, such as {length_mm: [3, 6, 12]}")
    if (count := math.prod(map(len, lists.values()))) > MOST_STRUCTURES:
        raise InputError(f"this makes {count:,} structures; a study holds {MOST_STRUCTURES}")
    members = [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]
    return {_name(family, values): values for values in members}


def with_values(entry: dict[str, Any], values: Mapping[str, float | None]) -> dict[str, Any]:
    """Return a structure's keys with these values put in. None takes a key out."""
    for path, value in values.items():
        entry = _with_value(entry, path, value)
    return entry


def _with_value(entry: Any, path: str, value: float | None) -> dict[str, Any]:
    key, _, inner = path.partition(".")
    rest = dict(entry) if isinstance(entry, dict) else {}
    earlier = rest.pop(next((k for k in rest if k.lower() == key.lower()), key), None)
    if value is None and not inner:
        return rest
    return rest | {key: _with_value(earlier, inner, value) if inner else value}


def numeric_lists(
    sweep: dict[str, Any], prefix: str = ""
) -> Iterator[tuple[str, list[int | float]]]:
    """Yield each key's path with its distinct values, rising. Raises InputError."""
    for key, given in sweep.items():
        path = prefix + re.sub("^sv_", "Sv_", key.lower())
        if isinstance(given, dict):
            yield from numeric_lists(given, f"{path}.")
            continue
        values = list(given) if isinstance(given, list | tuple) else [given]
        if not values or not all(map(_is_number, values)):
            raise InputError(
                f"{key} needs a list of numbers; for a choice of words, write one structure each"
            )
        yield path, sorted(set(values))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15


def _name(family: str, values: Values) -> str:
    """Such as family-length3-thickness0.6."""
    words = (
        _UNIT.sub("", path.rpartition(".")[2]).removeprefix("wall_") + f"{value:.15g}"
        for path, value in values.items()
    )
    return "-".join((family, *words))
