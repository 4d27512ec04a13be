"""Find lost slices and voxels, and fill them from their neighbours."""

import numpy as np
from scipy import ndimage

from ....physics.errors import InputError
from .otsu import labels_of

_MOST_NAN = 0.01
_LONGEST_GAP = 5
_MOST_LOST = 0.15
# A slice is spoilt if its darkest and brightest greys both move by this share of the contrast.
_SHIFT = 0.3
_PIXELS_ACROSS = 128


def mended(grey: np.ndarray, first: int, invert: bool) -> tuple[np.ndarray, list[str]]:
    """Fill lost slices and NaN in place, and cut off lost ends. `first` numbers slice 0."""
    lost, warnings = lost_slices(grey, invert), []
    if lost.any():
        start, stop = (~lost).argmax(), len(lost) - (~lost)[::-1].argmax()
        gaps = [(a, b) for a, b in _runs(lost) if start < a < stop]
        named = f"slices {_named(_runs(lost), first)} (from 0) are blank, saturated or out of step"
        if any(b - a > _LONGEST_GAP for a, b in gaps) or lost[start:stop].mean() > _MOST_LOST:
            a, b = max(_runs(~lost), key=np.ptp)
            raise InputError(
                f"{named}, too many to fill in. Use a whole part, as with crop: "
                f"{{z: [{first + a}, {first + b}]}}."
            )
        for a, b in gaps:
            _bridge(grey, a, b)
        grey = grey[start:stop]
        done = ["filled in from their neighbours"] * bool(gaps)
        done += ["left out at the ends"] * (len(grey) < len(lost))
        warnings.append(f"The {named}, and were {', or '.join(done)}. Set crop to avoid them.")
    elif blank := _blank_labels(grey):
        warnings.append(
            f"The slices {_named(blank, first)} (from 0) hold one value, unlike their neighbours, "
            "and were measured as they are. If they were lost, leave them out with crop."
        )
    if count := _fill_nan(grey):
        warnings.append(
            f"{count:,} voxels are not numbers (NaN or infinite), and were filled in from their "
            "neighbours."
        )
    return grey, warnings


def lost_slices(grey: np.ndarray, invert: bool) -> np.ndarray:
    """Mark slices that have no numbers, no noise among noisy ones, or another grey scale."""
    rows, columns = (-(-n // _PIXELS_ACROSS) for n in grey.shape[1:])
    planes = (-1 if invert else 1) * grey[:, ::rows, ::columns].astype(np.float32)
    known = np.isfinite(planes)
    lost = known.mean(axis=(1, 2)) <= 0.5 * np.median(known.mean(axis=(1, 2)))
    if lost.all() or labels_of(planes[~lost]) is not None:
        return lost & ~lost.all()
    planes[~known] = np.median(planes[known]) if not known.all() else 0
    low, high = np.quantile(planes, [0.05, 0.99], axis=(1, 2))
    constant = np.ptp(planes, axis=(1, 2)) == 0
    if constant.all():
        return lost
    pore, top = np.median(low[~constant]), np.quantile(high[~constant], 0.75)
    shift = _SHIFT * (top - pore)
    moved = (np.minimum(low - pore, high - top) > shift) | (
        np.maximum(low - pore, high - top) < -shift
    )
    darkest = planes == planes.min(axis=(1, 2), keepdims=True)
    if np.median(darkest[~constant].mean(axis=(1, 2))) < 0.05:
        # The pores are noisy, so rows of one dark value were never measured.
        lost |= darkest.all(axis=2).mean(axis=1) > 0.1
    return lost | (moved & (moved[~constant].mean() < 0.25))


def _blank_labels(grey: np.ndarray) -> list[tuple[int, int]]:
    """Without noise, a lost slice looks like a gap or a plate; but those repeat or taper."""
    blank = np.array([plane.min() == plane.max() for plane in grey])
    if not 0 < blank.mean() <= _MOST_LOST:
        return []
    filled = np.array([np.mean(plane != grey[blank.argmax(), 0, 0]) for plane in grey])
    sudden = 0.5 * np.median(filled[~blank])
    runs = [(a, b) for a, b in _runs(blank) if a > 0 and b < len(grey)]
    starts = [a for a, _ in runs]
    if len(runs) > 1 and np.ptp(np.diff(starts)) <= 1 and starts[0] <= np.diff(starts)[0] + 1:
        return []
    return [(a, b) for a, b in runs if min(filled[a - 1], filled[b]) > sudden]


def _bridge(grey: np.ndarray, start: int, stop: int) -> None:
    for z in range(start, stop):
        share = (z - start + 1) / (stop - start + 1)
        grey[z] = (1 - share) * grey[start - 1] + share * grey[stop]


def _fill_nan(grey: np.ndarray) -> int:
    if grey.dtype.kind != "f" or np.isfinite([grey.min(), grey.max()]).all():
        return 0
    unknown = ~np.isfinite(grey)
    if (count := np.count_nonzero(unknown)) > _MOST_NAN * grey.size:
        raise InputError(
            f"{count / grey.size:.1%} of the voxels are not numbers (NaN or infinite), too many to "
            "fill in. Leave them out with crop."
        )
    for z in np.flatnonzero(unknown.any(axis=(1, 2))):
        nearest = ndimage.distance_transform_edt(
            unknown[z], return_distances=False, return_indices=True
        )
        grey[z] = grey[z][tuple(nearest)]
    return int(count)


def _runs(marked: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _named(runs: list[tuple[int, int]], first: int) -> str:
    names = [f"{first + a}" + f" to {first + b - 1}" * (b > a + 1) for a, b in runs]
    return ", ".join(names[:8]) + " and more" * (len(names) > 8)
