"""DICOM: a series of files, or one file with many frames."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.errors import InputError
from ...reading import damaged, reading
from .spacing import Spacing
from .volume import MIN_SIDE, Volume, grey_slice, stack_shape

# Steps, and places within an even series, may be off by this share of a step.
_UNEVEN = 0.3
# Transfer syntaxes 1.2.840.10008.1.2.4.N for which pydicom needs plug-ins, and their imagecodecs
_CODECS = {
    "jpeg": (51, 57, 70),
    "jpegls": (80, 81),
    "jpeg2k": (90, 91, 201, 202, 203),
    "jpegxl": (110, 111, 112),
}
# The sine of the angle by which slices may be sheared, as by a tilted gantry.
_SHEAR = 0.02


@dataclass(frozen=True)
class _Frame:
    file: Path
    index: int
    header: Any

    def get(self, group: str, keyword: str, default: Any = None) -> Any:
        """Files of many frames keep in groups what others keep at the top."""
        holders = [
            *self.header.get("PerFrameFunctionalGroupsSequence", [])[self.index : self.index + 1],
            *self.header.get("SharedFunctionalGroupsSequence", []),
        ]
        items = [*(item for holder in holders for item in holder.get(group, [])), self.header]
        return next((v for item in items if (v := item.get(keyword)) not in (None, "")), default)


def is_dicom(path: Path) -> bool:
    """Whether a file is DICOM, by its signature or its suffix."""
    if not path.is_file():
        return False
    with reading(path), path.open("rb") as file:
        return file.read(132)[128:] == b"DICM" or path.suffix.lower() in (".dcm", ".dicom", ".ima")


def open_dicom(path: Path, files: list[Path]) -> Volume:
    """Open the one DICOM series among the files, with its slices in order of position."""
    frames = _series(path, files)
    first = frames[0]
    shape = stack_shape(path, (len(frames), first.header.Rows, first.header.Columns))
    pixel, between, thickness = (
        first.get("PixelMeasuresSequence", keyword)
        for keyword in ("PixelSpacing", "SpacingBetweenSlices", "SliceThickness")
    )
    stated = [abs(float(edge)) for edge in (between, thickness, *(pixel or ())) if edge]
    frames, step = _in_order(path, frames, stated)
    edges = [abs(float(edge)) for edge in (step or between or thickness or 0, *(pixel or ()))]

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        for file, group in groupby((frames[z] for z in wanted), lambda frame: frame.file):
            with reading(file):
                dataset = _read(file, stop_before_pixels=False)
                for frame in group:
                    slope, offset = (
                        np.float32(frame.get("PixelValueTransformationSequence", keyword, default))
                        for keyword, default in (("RescaleSlope", 1), ("RescaleIntercept", 0))
                    )
                    stored = grey_slice(file, _decoded(file, dataset, frame.index))
                    yield stored.astype(np.float32) * slope + offset

    sources = list(dict.fromkeys(frame.file for frame in frames))
    spacing = Spacing.stated(first.file.name, edges, ["mm"] * 3)
    display = {first.header.get(k) for k in ("PhotometricInterpretation", "PresentationLUTShape")}
    negative = bool(display & {"MONOCHROME1", "INVERSE"})
    return Volume(shape, sources, slices, spacing, is_negative=negative)


def _read(file: Path, stop_before_pixels: bool) -> Any:
    import pydicom

    dataset = pydicom.dcmread(file, stop_before_pixels=stop_before_pixels, force=True)
    if "TransferSyntaxUID" not in dataset.file_meta:
        dataset.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
    return dataset


def _decoded(file: Path, dataset: Any, index: int) -> np.ndarray:
    import imagecodecs
    from pydicom import encaps, pixels

    syntax = dataset.file_meta.TransferSyntaxUID
    codecs = {f"1.2.840.10008.1.2.4.{n}": name for name, ends in _CODECS.items() for n in ends}
    if syntax not in codecs:
        try:
            return pixels.pixel_array(dataset, index=index)
        except NotImplementedError:
            raise InputError(
                f"{file} is compressed as {syntax.name}, which is not read. Export it uncompressed."
            ) from None
    decode = getattr(imagecodecs, f"{codecs[syntax]}_decode")
    count = int(dataset.get("NumberOfFrames") or 1)
    plane = decode(encaps.get_frame(dataset.PixelData, index, number_of_frames=count))
    spare = 32 - dataset.BitsStored
    return plane.astype(np.int32) << spare >> spare if dataset.PixelRepresentation else plane


def _series(path: Path, files: list[Path]) -> list[_Frame]:
    """The one series that is long enough to be a scan; others are overviews or reports."""
    found: dict[tuple[str, int, int], list[_Frame]] = defaultdict(list)
    for file in files:
        with reading(file):
            header = _read(file, stop_before_pixels=True)
            if (
                "Image" in getattr(header.get("SOPClassUID"), "name", "")
                and "Columns" not in header
            ):
                raise damaged(file, "it ends before its image")
            if "Columns" in header and "LOCALIZER" not in header.get("ImageType", ""):
                count = int(header.get("NumberOfFrames") or 1)
                key = header.get("SeriesInstanceUID"), header.Rows, header.Columns
                found[key] += [_Frame(file, index, header) for index in range(count)]
    long = [frames for frames in found.values() if len(frames) >= MIN_SIDE]
    if len(long) > 1:
        raise InputError(
            f"{path} holds two series, with {long[0][0].file.name} and {long[1][0].file.name}. "
            "Choose one with a pattern in the key slices, or move the other away."
        )
    if not found and path.suffix:
        raise damaged(path, "it holds no DICOM image")
    if not long:
        raise InputError(
            f"{path} holds no DICOM series of {MIN_SIDE} or more slices. "
            "Give the folder that holds the slices."
        )
    return long[0]


def _in_order(
    path: Path, frames: list[_Frame], stated_mm: list[float]
) -> tuple[list[_Frame], float | None]:
    """The frames by position, and their step in mm; failing positions, by number."""
    places = [frame.get("PlanePositionSequence", "ImagePositionPatient") for frame in frames]
    numbers = np.array([_number(frame) + frame.index for frame in frames], float)
    if not (all(places) and np.ptp(points := np.array(places, float), axis=0).any()):
        return _evenly_spaced(path, frames, numbers), None
    axes = frames[0].get("PlaneOrientationSequence", "ImageOrientationPatient", np.eye(2, 3))
    normal = np.cross(*np.array(axes, float).reshape(2, 3))
    along = points @ normal
    run = np.linalg.norm(points[along.argmax()] - points[along.argmin()])
    if np.ptp(along) <= run * np.sqrt(1 - _SHEAR**2):
        raise InputError(
            f"{path}: the slices are sheared, as by a tilted gantry. Export them corrected."
        )
    ordered = np.sort(along)
    step = float(np.diff(ordered).mean())
    if _scatter(ordered) > _UNEVEN * step and (meant := _rounded_step(points, normal, stated_mm)):
        if np.diff(ordered).all():
            return [frames[n] for n in along.argsort()], meant
        # Slices that were rounded to one position are told apart by their numbers.
        rising = np.sign(numbers[along.argmax()] - numbers[along.argmin()])
        if (np.diff(along[np.argsort(rising * numbers)]) >= 0).all():
            return _evenly_spaced(path, frames, rising * numbers), meant
    return _evenly_spaced(path, frames, along), step


def _scatter(ordered: np.ndarray) -> float:
    """The range of the positions' distances from the even series that fits them best."""
    index = np.arange(len(ordered))
    return float(np.ptp(ordered - np.polyfit(index, ordered, 1)[0] * index))


def _rounded_step(points: np.ndarray, normal: np.ndarray, stated_mm: list[float]) -> float | None:
    """The stated step that gives these positions, if they were written with too few decimals."""

    def is_whole(values: Any) -> bool:
        return bool(np.allclose(values, np.round(values), rtol=0, atol=1e-6))

    moving = points[:, np.abs(normal).argmax()]
    digit = next((10.0**-n for n in range(7) if is_whole(moving * 10**n)), 1e-7)
    ordered, rounding = np.sort(points @ normal), digit * np.abs(normal).sum()
    for step in stated_mm:
        # A step of whole digits is not rounded; a gap in such a series is a missing slice.
        if is_whole(step * np.abs(normal) / digit):
            continue
        length = step * (len(ordered) - 1)
        # The stated step is rounded too, and the best line is not quite the true one.
        if abs(np.ptp(ordered) - length) <= rounding + 0.005 * length:
            return step if _scatter(ordered) <= 1.3 * rounding else None
    return None


def _evenly_spaced(path: Path, frames: list[_Frame], along: np.ndarray) -> list[_Frame]:
    """Sort the frames, and refuse a series with a gap, an overlap or a step that changes."""
    order = np.argsort(along, kind="stable")
    frames, steps = [frames[n] for n in order], np.diff(along[order])
    usual = float(np.median(steps))
    odd = np.flatnonzero((steps == 0) | (abs(steps - usual) > _UNEVEN * usual))
    if odd.size:
        n = odd[0]
        fault = "slices are missing between" if steps[n] > usual else "two slices overlap in"
    elif _scatter(along[order]) > _UNEVEN * usual:
        n = abs(np.cumsum(steps - steps.mean()))[:-1].argmax() + 1
        before, after = 1e3 * steps[:n].mean(), 1e3 * steps[n:].mean()
        fault = f"the slices' step changes from {before:.3g} to {after:.3g} µm at"
    else:
        return frames
    raise InputError(
        f"{path}: {fault} {frames[n].file.name} and {frames[n + 1].file.name}. "
        "Give one whole, evenly spaced series."
    )


def _number(frame: _Frame) -> int:
    in_name = re.findall(r"[0-9]+", frame.file.stem)
    return int(frame.get("", "InstanceNumber", in_name[-1] if in_name else 0))
