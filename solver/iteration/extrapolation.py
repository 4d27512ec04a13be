"""Speeding up a slowly converging iteration by reduced rank extrapolation.

Solid and gas are solved in turn, and a wake's momentum is relaxed cell by cell, so a few error
modes decay very slowly. A weighted sum of some snapshots cancels them. It only moves the start
of the next run of iterations: results are always taken from plain iterations.
"""

from pathlib import Path

import numpy as np

from ..openfoam.fields import read_cells, write_blend

# A jump must promise at least this much, and stay within this many of the last steps.
_LEAST_GAIN = 1.5
_LONGEST_JUMP = 1000.0


def weights(snapshots: np.ndarray) -> np.ndarray | None:
    """Return the weights of snapshots[1:] (one a row), or None if a jump would not pay."""
    steps = np.diff(snapshots, axis=0)
    last = steps[-1]
    changes = (steps[:-1] - last).T
    shares = np.linalg.lstsq(changes, -last, rcond=1e-7)[0]
    result = np.append(shares, 1 - shares.sum())
    step, left = np.linalg.norm(last), np.linalg.norm(last + changes @ shares)
    jump = np.linalg.norm(result @ snapshots[1:] - snapshots[-1])
    return result if _LEAST_GAIN * left < step and jump < _LONGEST_JUMP * step else None


def extrapolate(times: list[Path], judged: tuple[str, ...], state: tuple[str, ...]) -> None:
    """Rewrite the `state` fields in the last of `times`, by weights from the `judged` ones."""
    fields = [[read_cells(time / name) for time in times] for name in judged]
    if any(len({values.shape for values in series}) > 1 for series in fields):
        return
    found = weights(np.hstack([np.reshape(series, (len(times), -1)) for series in fields]))
    if found is not None:
        for name in state:
            write_blend([time / name for time in times[1:]], found.tolist(), times[-1] / name)
