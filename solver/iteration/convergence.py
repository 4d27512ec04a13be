"""Judging from their histories whether the reported quantities have settled."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

# Well inside 0.1 %, so that it is small beside the differences between mesh levels too.
TOLERANCE = 4e-4
# The fewest iterations for which a drift is assumed to go on.
_HORIZON = 200
# A drift that dies away steadily adds up to one decay time of it. More allow for a slower one.
_DECAY_TIMES = 2


def horizon(iterations: int) -> int:
    """Return the number of further iterations for which a drift is assumed to go on."""
    return max(_HORIZON, iterations)


def measured_horizon(changes: list[float], step: int, iterations: int) -> float:
    """Shorten the horizon if the last `changes` of the fields, `step` iterations apart, shrink."""
    slowest = max(later / earlier if earlier else np.inf for earlier, later in pairwise(changes))
    decay_time = step / (1 - slowest) if slowest < 1 else np.inf
    return min(horizon(iterations), _DECAY_TIMES * decay_time)


def remaining_error(series: np.ndarray, window: int, step: int, ahead: float = 0) -> float:
    """Estimate, cautiously, how far the last value is from the limit, as a fraction of it.

    The values are `step` iterations apart. A slow drift looks flat over any short window, so its
    present rate is carried on, undamped: for `ahead` iterations, or as many again as have been run.
    """
    tail = series[-window:]
    half = len(tail) // 2
    rate = abs(tail[-half:].mean() - tail[-2 * half : -half].mean()) / (half * step)
    change = max(float(np.ptp(tail)), rate * (ahead or horizon(len(series) * step)))
    return change / abs(tail[-1]) if tail[-1] else np.inf


def worst_error(
    quantities: Mapping[str, np.ndarray], window: int, step: int, ahead: float = 0
) -> float:
    """Return the largest `remaining_error` of several quantities."""
    return max(remaining_error(series, window, step, ahead) for series in quantities.values())


def oscillates(series: np.ndarray, per_run: int) -> bool:
    """Tell whether the second half swings about its trend, undamped and beyond the tolerance.

    The jump that may begin each `per_run` of values is taken out: a row of them looks like a swing.
    """
    changes = np.diff(series, prepend=series[0])
    changes[::per_run] = changes[1::per_run]
    half = np.cumsum(changes)[len(series) // 2 :]
    steps = np.arange(len(half))
    swing = half - np.polyval(np.polyfit(steps, half, 1), steps)
    early, late = (float(np.ptp(part)) for part in np.array_split(swing, 2))
    clear = swing[np.abs(swing) > 0.1 * np.abs(swing).max()]
    crossings = np.count_nonzero(np.diff(np.sign(clear)))
    return bool(crossings >= 5 and late > 0.6 * early and late > TOLERANCE * abs(series[-1]))
