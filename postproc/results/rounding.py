"""Numbers as the report and the terminal show them."""

import math


def figures(value: float, digits: int = 4) -> str:
    """So many significant figures, with no exponent where it can be done without."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    power = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    if -4 < power < 6:
        return f"{value:.{max(digits - 1 - power, 0)}f}"
    return f"{value:.{digits - 1}e}"


def rounded_up(error: float) -> str:
    """Two significant figures, never below the error itself."""
    if not 0 < error < math.inf:
        return f"{error:g}"
    step = 10.0 ** (math.floor(math.log10(error)) - 1)
    return figures(math.ceil(round(error / step, 6)) * step, 2)
