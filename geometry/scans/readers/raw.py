"""Raw voxels. The layout that the user types is checked: the right one is by far the smoothest."""

import math
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Literal

import numpy as np

from ....physics.errors import InputError
from ..options import RawLayout
from .arrays import block
from .volume import Volume, describe, stack_shape

_RUNS, _RUN = 400, 25
# Roughness is 1 less the correlation of neighbours. Above this, they are hardly related.
_UNRELATED = 0.5


@dataclass(frozen=True)
class _Stream:
    """The file as one row of numbers, in which each axis is a lag."""

    path: Path
    dtype: np.dtype
    offset: int
    count: int

    def numbers(self, at: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            stored = np.memmap(self.path, self.dtype, "r", self.offset, self.count)[at]
            return np.nan_to_num(stored.astype(float)).clip(-1e30, 1e30)

    def pairs(self, lag: int) -> np.ndarray:
        starts = np.random.default_rng(0).integers(self.count, size=(_RUNS, 1))
        at = (starts + np.arange(_RUN)).ravel() % (self.count - lag)
        return self.numbers(np.stack([at, at + lag]))

    def roughness(self, lag: int) -> float:
        pairs = self.pairs(lag)
        pairs = pairs.clip(*np.percentile(pairs, [0.5, 99.5]))
        return float(np.mean(np.diff(pairs, axis=0) ** 2) / (2 * pairs.var() or 1))

    def worst_roughness(self, shape: tuple[int, ...]) -> float:
        return max(self.roughness(shape[2]), self.roughness(shape[1] * shape[2]))

    def misfit(self, at: np.ndarray, lag: int) -> float:
        """The roughness of some voxels against those one lag away."""
        steps = self.numbers(at) - self.numbers(at + lag)
        return float(np.mean(steps**2) / (2 * self.pairs(1).var() or 1))


def open_raw(path: Path, layout: RawLayout) -> Volume:
    """Open a file of raw voxels, and refuse or question a layout that seems wrong."""
    shape = stack_shape(path, layout.shape)
    typed = _Stream(path, np.dtype(layout.dtype), layout.header_bytes or 0, math.prod(shape))
    stored, size = path.stat().st_size, typed.count * typed.dtype.itemsize
    spare = stored - typed.offset - size
    wrong_size = (
        f"{path} has {stored:,} bytes, but {describe(shape)} voxels of {typed.dtype.name} need "
        f"{stored - spare:,}. The file is truncated, or shape, dtype or header_bytes is wrong."
    )
    if not 0 <= spare < size:
        raise InputError(wrong_size)
    warnings = _spare_bytes(typed, shape, spare, layout.header_bytes is not None) if spare else []
    best, keys, sure = _better_type(typed)
    if other := _better_shape(best, shape):
        keys.append(f"shape: {list(other)} (slices, rows, columns)")
        sure |= best.worst_roughness(shape) > _UNRELATED
    if keys:
        warnings.append(f"The voxels make a far smoother image with {' and '.join(keys)}.")
        if sure:
            raise InputError(f"{path}: {warnings[-1]} Correct that in the study.")
    elif (worst := typed.worst_roughness(shape)) > _UNRELATED:
        if spare:
            raise InputError(wrong_size)
        # Thin plates are rough too, but change along a row only where it ends.
        if typed.roughness(1) < min(worst / 2, typed.roughness(2) - 2 * worst / shape[2]):
            warnings.append("Neighbouring rows or slices are hardly alike. Check the key shape.")
    return replace(block(path, shape, typed.dtype, typed.offset), warnings=tuple(warnings))


def _spare_bytes(typed: _Stream, shape: tuple[int, ...], spare: int, settled: bool) -> list[str]:
    """They are a header if the voxels that they would be do not match the next slice."""
    plane = shape[1] * shape[2]
    disputed = np.arange(min(math.ceil(spare / typed.dtype.itemsize), plane, _RUNS * _RUN))
    shifted = replace(typed, offset=typed.offset + spare)
    start, end = typed.misfit(disputed, plane), shifted.misfit(-1 - disputed, -plane)
    if start > max(_UNRELATED, 4 * end) and not settled:
        raise InputError(
            f"{typed.path} has {spare:,} bytes more than its voxels, and they seem to come first. "
            f"Set header_bytes: {spare}, or 0 if they do come last."
        )
    if end > max(_UNRELATED, 4 * start) or (settled and spare < plane and start < _UNRELATED):
        return []
    return [
        f"The last {spare:,} bytes of the file were passed over. If they are voxels, correct "
        f"shape; if as many come before the voxels instead, set header_bytes: {shifted.offset}."
    ]


def _better_type(typed: _Stream) -> tuple[_Stream, list[str], bool]:
    """The likeliest reading of each number, the keys that give it, and whether it is certain."""
    best, keys = typed, []
    swapped = replace(typed, dtype=typed.dtype.newbyteorder())
    if (rough := typed.roughness(1)) > 0.3 and swapped.roughness(1) < 0.7 * rough:
        best, keys = swapped, [f"byte_order: {'big' if swapped.dtype.str[0] == '>' else 'little'}"]
    order, kind, size = list(best.dtype.str)
    if kind == "f" or (kind, size) == ("u", "1"):
        return best, keys, bool(keys)
    if size == "4":
        other = replace(best, dtype=np.dtype(f"{order}f4"))
        magnitudes = np.abs(other.pairs(1))
        if magnitudes.any() and np.mean(abs(np.log10(magnitudes[magnitudes > 0])) < 9) > 0.99:
            return other, [*keys, "dtype: float32"], True
    other = replace(best, dtype=np.dtype(f"{order}{'u' if kind == 'i' else 'i'}{size}"))
    if evidence := _wrapping(best, other):
        return other, [*keys, f"dtype: {other.dtype.name}"], bool(keys) or evidence == "certain"
    return best, keys, bool(keys)


def _wrapping(typed: _Stream, other: _Stream) -> Literal["certain", "likely"] | None:
    """With the wrong sign, gentle edges leap from one end of the range to the other."""
    values, others, limits = typed.pairs(1), other.pairs(1), np.iinfo(typed.dtype)
    if np.array_equal(np.unique(values), [-1, 0]):
        return "likely"
    span, steps = 2.0**limits.bits, np.abs(values[1] - values[0])
    leaps = steps > span / 2
    clipped = sum(np.mean(values == limit) > 0.005 for limit in (limits.min, limits.max))
    if clipped == 2 or leaps.mean() <= 1e-3 + 10 * np.mean(abs(others[1] - others[0]) > span / 2):
        return None
    spread = np.ptp(np.percentile(others, [1, 99]))
    if not clipped and np.median(span - steps[leaps]) < 0.45 * spread:
        return "certain"
    return "likely" if spread < span / 10 and limits.bits > 8 else None


def _better_shape(stream: _Stream, shape: tuple[int, ...]) -> tuple[int, ...] | None:
    """Judged by the roughness beyond that along a row, which is the same for every shape."""
    floor = stream.roughness(1)
    excess = {order: stream.worst_roughness(order) - floor for order in set(permutations(shape))}
    best, second_step = min(sorted(excess), key=excess.__getitem__), stream.roughness(2) - floor
    # Plates and channels are smooth under several shapes, but do not change along a row.
    telling = excess[shape] + floor > _UNRELATED or 0.7 < excess[shape] / (second_step or 1e9) < 10
    far_smoother = excess[shape] > 0.005 and excess[best] < 0.35 * excess[shape]
    return best if telling and far_smoother and floor < 0.8 else None
