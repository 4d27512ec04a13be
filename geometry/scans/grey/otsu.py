"""Otsu's threshold, and the detection of images that are already segmented."""

import numpy as np
from skimage.filters import threshold_otsu

_SAMPLE = 4_000_000
_BINS = 2048
# An image with no more values than this is one of labels.
_LABELS = 5


def labels_of(grey: np.ndarray) -> np.ndarray | None:
    """Return the few values of an already segmented image, or None for a grey image."""
    values = sample(grey)
    if len(np.unique(values[:: max(len(values) // 5000, 1)])) > _LABELS:
        return None
    labels = np.unique(values)
    return labels if len(labels) <= _LABELS else None


def otsu(values: np.ndarray) -> tuple[float, float, float]:
    """The means of Otsu's two classes, and the share of the variance that lies between them.

    His threshold is midway between the means; taking it there also settles the tie in an image
    of labels, where every value between the two is as good.
    """
    values = sample(values)
    # A few hot pixels would otherwise make a class of their own.
    low, high = np.percentile(values, [0.01, 99.99])
    if low == high:
        low, high = values.min(), values.max()
    if low == high:
        return float(low), float(high), 0.0
    values = np.clip(values.astype(float), low, high)
    counts, edges = np.histogram(values, _BINS, (float(low), float(high)))
    bright = values >= edges[threshold_otsu(hist=(counts, np.arange(_BINS))) + 1]
    means, share = (values[~bright].mean(), values[bright].mean()), bright.mean()
    between = share * (1 - share) * (means[1] - means[0]) ** 2
    return float(means[0]), float(means[1]), float(between / values.var())


def otsu_threshold(values: np.ndarray) -> float:
    """Return Otsu's threshold, midway between the means of the two classes."""
    return sum(otsu(values)[:2]) / 2


def sample(grey: np.ndarray) -> np.ndarray:
    """Return the image's values, or a fixed random sample of them if there are many."""
    if grey.size <= _SAMPLE:
        return grey.ravel()
    picks = np.random.default_rng(0).integers(grey.size, size=_SAMPLE - 2)
    return np.r_[grey.ravel()[np.sort(picks)], grey.min(), grey.max()]
