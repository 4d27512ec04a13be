"""Round values along an axis, and their labels."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_HAIR = 1e-6


def round_step(span: float, most: int) -> float:
    """Return the least step of 1, 2 or 5 × 10ⁿ that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(n * power for n in (1, 2, 5, 10) if span / (n * power) <= most + _HAIR)


def ticks_between(low: float, high: float, most: int) -> list[tuple[float, float]]:
    """Choose round ticks for a flow picture: each one's value, and its place from 0 to 1."""
    step = round_step(high - low, most)
    first, last = math.ceil(low / step - _HAIR), math.floor(high / step + _HAIR)
    return [(n * step, (n * step - low) / (high - low)) for n in range(first, last + 1)]


def tick_label(value: float) -> str:
    """Format a tick's value, with a power of ten if it is very large or small."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:.8g}".replace("-", "−")
    mantissa, exponent = f"{value:.5e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}·{power}".replace("-", "−")
