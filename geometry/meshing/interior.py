"""Where in a sample to take the pressure gradient."""

import math

import numpy as np

# The share of the length between the two planes, in a sample that does not repeat.
SPAN = 0.7
# Two images count as the same if they differ by this share of what chance would give.
SAME = 0.25
COMPARED_VOXELS = 4_000_000
ONE_PERIOD = (
    "The sample is one period long, or empty at both ends, so the pressure gradient and the "
    "permeability are taken over its whole length and include the entrance and the exit. "
    "Use three periods or more along the flow, and crop away empty space."
)


def interior_range(solid: np.ndarray) -> tuple[tuple[float, float], list[str]]:
    """Choose two planes for the pressure gradient, as fractions of the length; and warnings.

    Pressure falls in steps, one at each row of struts, so in a sample that repeats along the
    flow the planes must lie a whole number of periods apart.
    """
    columns = some_columns(solid)
    if shift := _whole_periods(columns):
        return centred(shift / len(solid)), []
    if ends_join(columns):
        return (0.0, 1.0), [ONE_PERIOD]
    start, end = centred(SPAN)
    share = columns.mean(axis=1)
    inner = share[round(start * len(share)) : math.ceil(end * len(share))].mean()
    warnings = []
    if abs(inner - share.mean()) > 0.2 * min(share.mean(), 1 - share.mean()):
        warnings.append(
            f"The middle of the sample, where the pressure gradient and the permeability are "
            f"taken, has a porosity of {1 - inner:.3f} and the whole has {1 - share.mean():.3f}. "
            "Crop away any empty space at the ends, or use a longer sample."
        )
    return (start, end), warnings


def some_columns(solid: np.ndarray) -> np.ndarray:
    """Pick evenly spaced lines of voxels along the first axis, as [slice, line]."""
    stride = max(1, math.ceil(math.sqrt(solid.size / COMPARED_VOXELS)))
    return solid[:, ::stride, ::stride].reshape(len(solid), -1).astype(np.float32)


def centred(span: float) -> tuple[float, float]:
    """Return the range that covers the middle `span` of 0 to 1."""
    return (1 - span) / 2, (1 + span) / 2


def _whole_periods(columns: np.ndarray) -> int | None:
    """A shift along the flow, near SPAN of the length, that maps the image on to itself."""
    layers = len(columns)
    spectrum = np.fft.rfft(columns, 2 * layers, axis=0)
    both = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1, dtype=float))[:layers]
    overlap = layers - np.arange(layers)
    share = columns.mean(axis=1, dtype=float)
    front, back = np.cumsum(share)[::-1] / overlap, np.cumsum(share[::-1])[::-1] / overlap
    chance = front + back - 2 * front * back
    differing = front + back - 2 * both / overlap
    # Slabs with next to no solid, or no pores, match at any shift and prove nothing.
    telling = chance > 0.2 * chance[0]
    mismatch = np.round(np.divide(differing, chance, out=np.ones(layers), where=telling), 4)
    matches = [
        shift
        for shift in range(max(1, layers // 3), min(layers - 1, int(0.85 * layers) + 1))
        if mismatch[shift] < SAME and mismatch[shift] <= mismatch[shift - 1 : shift + 2].min()
    ]
    return min(matches, key=lambda shift: abs(shift - SPAN * layers), default=None)


def ends_join(columns: np.ndarray) -> bool:
    """Tell whether the first slice could follow the last."""
    if len(columns) < 3:
        return True
    steps = np.abs(np.diff(columns, axis=0)).mean(axis=1)
    jump = np.abs(columns[0] - columns[-1]).mean()
    chance = 2 * columns.mean() * (1 - columns.mean())
    return bool(jump <= min(steps.max(), 2 * SAME * chance))
