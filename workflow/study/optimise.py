"""The key `optimise`: the ranges within which a structure's keys are searched."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...physics.errors import InputError
from .reactor import ReactorSection
from .sweep import Values, numeric_lists

SPELLINGS = ("optimise", "optimize")
_MOST_KEYS = 6
# The least and the greatest value of each key. A nested key is written outer.inner.
Ranges = dict[str, list[float]]


@dataclass(frozen=True)
class SearchSpace:
    """One structure that is optimised."""

    # Its other keys.
    fixed: dict[str, Any]
    ranges: Ranges
    first_try: Values


def read_ranges(asked: Any, reactor: ReactorSection | None) -> Ranges:
    """Check the value of `optimise`. Raises InputError."""
    if not (reactor and reactor.target_conversion):
        raise InputError(
            "this finds the least pressure drop for a duty, so the study needs a reactor "
            "section with a target_conversion"
        )
    if not isinstance(asked, dict) or not (lists := dict(numeric_lists(asked))):
        raise InputError("give keys with their least and greatest value, such as {side_mm: [2, 5]}")
    if len(lists) > _MOST_KEYS:
        raise InputError(f"up to {_MOST_KEYS} keys can be optimised at once")
    for key, values in lists.items():
        if len(values) != 2:
            raise InputError(f"{key} needs two different numbers, its least and its greatest value")
    return {key: [float(value) for value in values] for key, values in lists.items()}


def first_tries(ranges: Ranges) -> Iterator[Values]:
    """Yield the middle of the ranges, then the combinations of their middles and ends."""
    choices = []
    for low, high in ranges.values():
        middle = math.sqrt(low * high) if low > 0 else (low + high) / 2
        choices.append((min(max(float(f"{middle:.4g}"), low), high), low, high))
    return (dict(zip(ranges, values, strict=True)) for values in product(*choices))


def hardest_duty(reactor: ReactorSection) -> ReactorSection:
    """Return the duty that needs the longest bed: the highest speed at the lowest temperature."""
    coldest_K = reactor.temperatures_K[0]
    fastest = reactor.speeds(coldest_K)[-1:]
    return reactor.model_copy(update={"temperature_K": coldest_K, "velocities_m_s": fastest})
