"""Round values along an axis, and their labels."""

import math
from itertools import count, product

# The ticks in each decade of a logarithmic axis; the densest set that is not crowded is used.
_LOG_TICKS = [(1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_HAIR = 1e-6


def round_step(span: float, most: int) -> float:
    """Return the least step of 1, 2 or 5 × 10ⁿ that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(n * power for n in (1, 2, 5, 10) if span / (n * power) <= most + _HAIR)


def ticks_between(
    low: float, high: float, log: bool = False, most: int = 6
) -> list[tuple[float, float]]:
    """Choose round ticks. Returns each one's value, and its place along the axis from 0 to 1."""
    if log and high > 3.5 * low:
        values = _log_ticks(low, high, most)
    else:
        step = round_step(high - low, most)
        first, last = math.ceil(low / step - _HAIR), math.floor(high / step + _HAIR)
        values = [n * step for n in range(first, last + 1)]
    if log:
        return [(value, math.log(value / low) / math.log(high / low)) for value in values]
    return [(value, (value - low) / (high - low)) for value in values]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in _LOG_TICKS:
        values = [n * 10.0**power for power, n in product(powers, multiples)]
        if len(values := [value for value in values if low <= value <= high]) <= most:
            break
    return next(values[::stride] for stride in count(1) if len(values[::stride]) <= most)


def tick_label(value: float) -> str:
    """Format a tick's value, with a power of ten if it is very large or small."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:.8g}".replace("-", "−")
    mantissa, exponent = f"{value:.5e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}·{power}".replace("-", "−")
