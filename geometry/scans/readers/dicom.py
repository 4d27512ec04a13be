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

# Positions are written with few digits, so steps may differ by this share.
_UNEVEN = 0.3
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
    frames, step = _in_order(path, frames)
    pixel, between, thickness = (
        first.get("PixelMeasuresSequence", keyword)
        for keyword in ("PixelSpacing", "SpacingBetweenSlices", "SliceThickness")
    )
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
                    stored = grey_slice(file, _decoded(dataset, frame.index))
                    yield stored.astype(np.float32) * slope + offset

    sources = list(dict.fromkeys(frame.file for frame in frames))
    return Volume(shape, sources, slices, Spacing.stated(first.file.name, edges, ["mm"] * 3))


def _read(file: Path, stop_before_pixels: bool) -> Any:
    import pydicom

    dataset = pydicom.dcmread(file, stop_before_pixels=stop_before_pixels, force=True)
    if "TransferSyntaxUID" not in dataset.file_meta:
        dataset.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
    return dataset


def _decoded(dataset: Any, index: int) -> np.ndarray:
    import imagecodecs
    from pydicom import encaps, pixels, uid

    # pydicom needs plug-ins for these.
    decode = {
        uid.JPEGLossless: imagecodecs.jpeg_decode,
        uid.JPEGLosslessSV1: imagecodecs.jpeg_decode,
        uid.JPEGLSLossless: imagecodecs.jpegls_decode,
        uid.JPEGLSNearLossless: imagecodecs.jpegls_decode,
    }.get(dataset.file_meta.TransferSyntaxUID)
    if not decode:
        return pixels.pixel_array(dataset, index=index)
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


def _in_order(path: Path, frames: list[_Frame]) -> tuple[list[_Frame], float | None]:
    """The frames by position, and their step in mm; failing positions, by number."""
    places = [frame.get("PlanePositionSequence", "ImagePositionPatient") for frame in frames]
    if placed := all(places) and np.ptp(np.array(places, float), axis=0).any():
        axes = frames[0].get("PlaneOrientationSequence", "ImageOrientationPatient", np.eye(2, 3))
        points = np.array(places, float)
        along = points @ np.cross(*np.array(axes, float).reshape(2, 3))
        run = np.linalg.norm(points[along.argmax()] - points[along.argmin()])
        if np.ptp(along) <= run * np.sqrt(1 - _SHEAR**2):
            raise InputError(
                f"{path}: the slices are sheared, as by a tilted gantry. Export them corrected."
            )
    else:
        along = np.array([_number(frame) + frame.index for frame in frames], float)
    order = np.argsort(along, kind="stable")
    frames, steps = [frames[n] for n in order], np.diff(along[order])
    usual = np.median(steps)
    for n in np.flatnonzero((steps == 0) | (abs(steps - usual) > _UNEVEN * usual))[:1]:
        fault = "slices are missing between" if steps[n] > usual else "two slices overlap in"
        raise InputError(
            f"{path}: {fault} {frames[n].file.name} and {frames[n + 1].file.name}. "
            "Give one whole, evenly spaced series."
        )
    return frames, float(steps.mean()) if placed else None


def _number(frame: _Frame) -> int:
    in_name = re.findall(r"[0-9]+", frame.file.stem)
    return int(frame.get("", "InstanceNumber", in_name[-1] if in_name else 0))
