"""Rasterise triangles with numpy, so that no OpenGL is needed."""

from collections.abc import Iterator

import numpy as np

# About this many pixels are made at a time, which bounds the memory.
_BATCH = 500_000


def fragments(
    corners: np.ndarray, shape: tuple[int, int]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rasterise triangles. Yields flat pixel indices, with interpolated values [kind, pixel].

    `corners` is [triangle, corner, (column, row, values…)]; pixel (0, 0) has its centre at (0, 0).
    Triangles that share an edge neither overlap nor leave a gap.
    """
    corners = np.take_along_axis(corners, corners[:, :, 1].argsort(axis=1)[:, :, None], axis=1)
    sizes = np.ptp(corners[:, :, 0], axis=1).clip(1, shape[1]) * np.ptp(corners[:, :, 1], axis=1)
    starts = np.flatnonzero(np.diff(np.cumsum(sizes) // (2 * _BATCH))) + 1
    for batch in np.split(corners, starts):
        low, middle, high = batch.transpose(1, 0, 2)
        triangle, row = _whole_numbers(low[:, 1], high[:, 1], shape[0])
        low, middle, high = low[triangle], middle[triangle], high[triangle]
        below = (row < middle[:, 1])[:, None]
        one = _at_row(low, high, row)
        other = _at_row(np.where(below, low, middle), np.where(below, middle, high), row)
        left, right = np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0])
        span, column = _whole_numbers(left, right, shape[1])
        share = ((column - one[span, 0]) / (other[:, 0] - one[:, 0])[span]).astype(np.float32)
        start, rise = (part[:, 2:].T.astype(np.float32) for part in (one, other - one))
        yield row[span] * shape[1] + column, start.take(span, 1) + share * rise.take(span, 1)


def repeated(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Repeat each index as often as its count, and number its repeats 0, 1, 2, …"""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - np.repeat(np.cumsum(counts) - counts, counts)


def _whole_numbers(low: np.ndarray, high: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """Those from each `low` up to, but without, its `high`; and which range each is of."""
    first, end = (np.ceil(bound).clip(0, limit).astype(np.intp) for bound in (low, high))
    index, step = repeated(end - first)
    return index, first[index] + step


def _at_row(start: np.ndarray, end: np.ndarray, row: np.ndarray) -> np.ndarray:
    share = (row - start[:, 1]) / (end[:, 1] - start[:, 1])
    return np.asarray(start + share[:, None] * (end - start))
