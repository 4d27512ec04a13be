"""Means, their uncertainty, and the wake's motion, from series with one value a time step."""

import math
from collections.abc import Mapping

import numpy as np

# Student's t for 95 %, with one degree of freedom fewer than there are batches.
_BATCHES, _STUDENT = 5, 2.776
# The asymmetry is level if its size changes by less than this between the halves of a window.
_LEVEL = 0.1
# Velocities below this fraction of the superficial one do not move Δp or Nu.
QUIET = 1e-3


def uncertainty(series: np.ndarray) -> float:
    """Return the mean's 95 % half-width by batch means, or its drift if larger, as a fraction."""
    batches = [part.mean() for part in np.array_split(series, _BATCHES)]
    scatter = _STUDENT * np.std(batches, ddof=1) / math.sqrt(_BATCHES)
    early, late = (part.mean() for part in np.array_split(series, 2))
    return float(max(scatter, abs(late - early)) / abs(series.mean()))


def rms(values: np.ndarray) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.mean(values**2)))


def why_unsettled(
    quantities: Mapping[str, np.ndarray], asymmetry: np.ndarray, tolerance: float
) -> str:
    """Empty if the means over this window have settled. The asymmetry is a fraction of w0."""
    worst = max(uncertainty(series) for series in quantities.values())
    if worst > tolerance:
        return f"the means are uncertain by {100 * worst:.2g} %"
    early, late = (rms(part) for part in np.array_split(asymmetry, 2))
    # A disturbance may be growing unseen beneath means that stand perfectly still.
    if late > (1 + _LEVEL) * early and late > QUIET**2:
        return "the wake's disturbance is still growing"
    if late < (1 - _LEVEL) * early and late > QUIET:
        return "the wake's disturbance is still dying away"
    return ""


def dominant_frequency(signals: np.ndarray, step_s: float) -> float:
    """Find the peak of the summed spectra of signals [step, …]."""
    columns = signals.reshape(len(signals), -1)
    tapered = (columns - columns.mean(axis=0)) * np.hanning(len(columns))[:, None]
    padded = 32 * len(columns)
    power = sum(np.abs(np.fft.rfft(column, padded)) ** 2 for column in tapered.T)
    return float(np.fft.rfftfreq(padded, step_s)[np.argmax(power)])


def growth_rate(asymmetry: np.ndarray, step_s: float, period_steps: int) -> float | None:
    """Fit the exponential rate of the disturbance while it is small; negative if it dies away.

    None if there are too few periods between the kick's passing and saturation to tell.
    """
    periods = len(asymmetry) // period_steps
    by_period = asymmetry[: periods * period_steps].reshape(periods, period_steps)
    size = np.sqrt((by_period**2).mean(axis=1))[1:]
    if len(size) < 3:
        return None
    lowest = int(size.argmin())
    if size[-1] > 2 * size[lowest]:
        size = size[lowest:]
        size = size[: np.argmax(size > 0.5 * size.max())]
    elif size[-1] < 0.5 * size.max():
        size = size[size.argmax() :]
        # What is left in the end is the linear solvers' noise.
        size = size[: max(3, np.argmax(size <= 5 * size.min()))]
    else:
        return None
    if len(size) < 3:
        return None
    return float(np.polyfit(np.arange(len(size)), np.log(size), 1)[0] / (period_steps * step_s))
