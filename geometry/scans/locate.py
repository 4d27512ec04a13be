"""Locate the sample in a scan, and estimate its porosity and Sv, from a few slices."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from ...physics.errors import InputError
from .grey.otsu import otsu_threshold
from .options import AXES, Reading, Segmenting
from .read import OpenScan
from .readers.volume import MIN_SIDE
from .sample.convex import inset, largest_box
from .sample.evenness import oddities
from .sample.outline import find_outline
from .sample.survey import Survey

_ROUGH_SLICES = 48
_ROUGH_PIXELS = 30_000_000


def _some_slices(scan: OpenScan) -> np.ndarray:
    depth, *sides = map(len, scan.box)
    count = min(_ROUGH_SLICES, max(_ROUGH_PIXELS // math.prod(sides), 1))
    return scan.load(np.unique((np.arange(count) + 0.5) * depth // count).astype(int).tolist())


def within_sample(scan: OpenScan, path: Path, options: Reading, invert: bool) -> OpenScan:
    """Narrow the box to the largest one inside the sample."""
    if options.round_sample is False:
        return scan
    survey = Survey.of(scan, invert)
    outline = find_outline(survey, certain=bool(options.round_sample))
    cells = _cells_inside(outline.faces, survey.grey.shape)
    if cells is None or (options.round_sample and not len(outline.faces)):
        raise InputError(f"{path}: no box inside the sample was found. Give one with the key crop.")
    notes = []
    if (odd := oddities(outline.solid[cells], survey.strides)) and outline.is_porous():
        notes = [f"{one}, and was measured. If it is not sample, set crop." for one in odd]
    box = tuple(
        span[part.start * stride : part.stop and (part.stop - 1) * stride + 1]
        for span, part, stride in zip(scan.box, cells, survey.strides, strict=True)
    )
    if box == scan.box:
        return replace(scan, warnings=[*scan.warnings, *notes])
    cut = [name for name, new, old in zip(AXES, box, scan.box, strict=True) if new != old]
    fault = f"does not fill the image along the {' and '.join(cut)} {'axes' if cut[1:] else 'axis'}"
    fault = "is in a tube or holder" if outline.in_tube else fault
    crop = ", ".join(f"{n}: [{s.start}, {s.stop}]" for n, s in zip(AXES, box, strict=True))
    if options.round_sample is None and any(options.crop[1:]):
        note = (
            f"Within the crop, the sample {fault}; what is round it was measured too. "
            f"A box inside the sample is crop: {{{crop}}}."
        )
        return replace(scan, warnings=[*scan.warnings, note])
    note = (
        f"The sample {fault}, so the box inside it was used: {{{crop}}}. Set crop to choose "
        "another, or round_sample: false to use the whole image."
    )
    return replace(scan, box=box, warnings=[*scan.warnings, note, *notes])


def _cells_inside(faces: np.ndarray, shape: tuple[int, ...]) -> tuple[slice, ...] | None:
    """The survey's cells in the largest box; an end that is not cut is left open."""
    # One cell is given up, to clear the blur of the cut.
    corners = largest_box(inset(faces, 1), shape) if len(faces) else np.outer([0, 1], shape)
    if corners is None or np.diff(corners, axis=0).min() < MIN_SIDE:
        return None
    low, high = np.ceil(corners[0] - 0.1).astype(int), (corners[1] + 1.1).astype(int)
    return tuple(slice(a, b if b < n else None) for a, b, n in zip(low, high, shape, strict=True))


def rough_porosity(scan: OpenScan, options: Segmenting) -> float:
    """Estimate the porosity from a few slices, with no clean-up."""
    return float(np.mean(_rough_pores(scan, options, blur=0)))


def rough_surface(scan: OpenScan, options: Segmenting) -> float:
    """Estimate Sv times `scan.voxel_m` from the walls that lines cross; exact if isotropic."""
    pores = _rough_pores(scan, options, blur=1)
    return float(
        sum(np.diff(pores, axis=n).mean() / scan.edges_m[n] for n in (1, 2)) * scan.voxel_m
    )


def _rough_pores(scan: OpenScan, options: Segmenting, blur: float) -> np.ndarray:
    planes = ndimage.gaussian_filter(
        np.nan_to_num(_some_slices(scan)), (0, blur, blur), output="f4"
    )
    threshold = options.threshold
    if isinstance(threshold, str):
        # Clipped, so that a dense particle does not make a class of its own.
        threshold = otsu_threshold(planes.clip(*np.percentile(planes[:, ::4, ::4], [0.5, 99.5])))
    return (planes > threshold) == options.invert
