"""A folder of numbered slices, among previews, projections and logs."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from itertools import pairwise
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from ....physics.errors import InputError
from ...reading import reading
from . import dicom
from .foreign import foreign_format
from .spacing import Spacing
from .tiff import is_white_zero, layout, page_palette, page_pixels, tiff_spacing
from .volume import MIN_SIDE, Volume, describe, grey_slice, palette_use, stack_shape

_LOSSLESS = {".tif": ".tif", ".tiff": ".tif", ".bmp": ".bmp", ".png": ".png"}
_KINDS = _LOSSLESS | {".jpg": ".jpg", ".jpeg": ".jpg"}
# JPEG's rounding tints grey pixels by up to this much.
_JPEG_TINT = 4
# Numbered files that are this few beside the slices are previews.
_PREVIEW_SHARE = 0.25

Series = list[tuple[int, Path]]


def open_folder(folder: Path, pattern: str | None) -> Volume:
    """Open the series of slices in a folder, among the files that match the pattern."""
    files = [
        file
        for file in sorted(folder.iterdir())
        if not file.name.startswith(".") and fnmatch(file.name.lower(), (pattern or "*").lower())
    ]
    # Scanners add DICOM and JPEG copies to their own slices.
    if series := _slice_series(folder, [f for f in files if f.suffix.lower() in _LOSSLESS]):
        return _open_series(folder, series)
    if medical := [file for file in files if dicom.is_dicom(file)]:
        return dicom.open_dicom(folder, medical)
    if series := _slice_series(folder, [f for f in files if f.suffix.lower() in _KINDS]):
        return _open_series(folder, series)
    matching = f" that match '{pattern}'" if pattern else ""
    others = (f" {f.name} is {name}." for f in files if f.is_file() and (name := foreign_format(f)))
    raise InputError(
        f"{folder} holds no series of {MIN_SIDE} or more numbered TIFF, BMP, PNG, JPEG or DICOM "
        f"slices{matching}. Give the folder that holds the slices, or the scan's own file."
        + ("" if any(map(is_picture, files)) else next(others, ""))
    )


def is_picture(path: Path) -> bool:
    """Whether the file is a TIFF, BMP, PNG or JPEG, by its suffix."""
    return path.suffix.lower() in _KINDS


def _open_series(folder: Path, series: Series) -> Volume:
    step = int(np.diff([number for number, _ in series]).min())
    for (number, file), (following, next_file) in pairwise(series):
        if following == number:
            raise InputError(
                f"{folder}: {file.name} and {next_file.name} are both slice {number}. Remove one."
            )
        if step and following > number + step:
            raise InputError(
                f"{folder}: the numbering has a gap: slice {number + step} is missing between "
                f"{file.name} and {next_file.name}. Restore the missing slices."
            )
    files = [file for _, file in series]
    size, first = _header(files[0])
    for file in files[1:]:
        if (other := _header(file)[1]) != first:
            raise InputError(
                f"{file} is {other}, but {files[0].name} is {first}. "
                "All slices must have one size and type."
            )

    notes = [_notes(files[z]) for z in (0, len(files) // 2, -1)]
    spacings, palettes, white_zeros = zip(*notes, strict=True)
    shown, negative = palette_use(palettes)

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        return (_pixels(files[z], shown) for z in wanted)

    shape = stack_shape(folder, (len(files), *size))
    spacing = next(filter(None, spacings), None)
    return Volume(shape, files, slices, spacing, (), step, negative or any(white_zeros))


def _slice_series(folder: Path, files: list[Path]) -> Series:
    # SkyScan keeps its projections beside the slices, which it names ..._rec0001.
    reconstructed = [file for file in files if re.search(r"(?i)_rec_?\d+$", file.stem)]
    if len(reconstructed) >= MIN_SIDE:
        files = reconstructed
    series = _longest_series(files)
    if len(series) < MIN_SIDE:
        return []
    rival = _longest_series(sorted(set(files) - {file for _, file in series}))
    if len(rival) >= max(MIN_SIDE, _PREVIEW_SHARE * len(series)):
        raise InputError(
            f"{folder} holds two series, from {series[0][1].name} and from {rival[0][1].name}. "
            "Choose one with a pattern in the key slices, or move the other away."
        )
    return series


def _longest_series(files: list[Path]) -> Series:
    """The most files whose names differ in one number alone."""
    found: dict[tuple[str, str, str], Series] = defaultdict(list)
    for file in files:
        stem, kind = file.stem.lower(), _KINDS[file.suffix.lower()]
        for number in re.finditer(r"[0-9]+", stem):
            found[stem[: number.start()], stem[number.end() :], kind].append((int(number[0]), file))
    longest: Series = max(found.values(), key=len, default=[])
    return sorted(longest)


def _header(file: Path) -> tuple[tuple[int, int], str]:
    with reading(file):
        if _KINDS[file.suffix.lower()] == ".tif":
            with tifffile.TiffFile(file) as tiff:
                page = tiff.pages.first
                if sum(not other.aspage().is_reduced for other in tiff.pages) > 1:
                    raise InputError(f"{file} is a stack, not a slice. Give that file as the scan.")
                return (page.imagelength, page.imagewidth), layout(page)
        with Image.open(file) as image:
            size = (image.height, image.width)
            return size, f"{describe(size)} pixels of {16 if image.mode[0] == 'I' else 8} bits"


def _notes(file: Path) -> tuple[Spacing | None, np.ndarray | None, bool]:
    """A slice's calibration and palette, and whether it is tagged WhiteIsZero."""
    with reading(file):
        if _KINDS[file.suffix.lower()] == ".tif":
            with tifffile.TiffFile(file) as tiff:
                page = tiff.pages.first
                return tiff_spacing(file, tiff), page_palette(page), is_white_zero(page)
        with Image.open(file) as image:
            palette = np.reshape(image.getpalette() or [], (-1, 3)) if image.mode == "P" else None
            return Spacing.printed(file.name, float(image.info.get("dpi", [0])[0])), palette, False


def _pixels(file: Path, shown: bool) -> np.ndarray:
    with reading(file):
        if _KINDS[file.suffix.lower()] == ".tif":
            with tifffile.TiffFile(file) as tiff:
                return page_pixels(file, tiff.pages.first, shown)
        with Image.open(file) as image:
            to_grey = image.mode == "1" or (shown and image.mode == "P")
            pixels = np.asarray(image.convert("L") if to_grey else image)
            return grey_slice(file, pixels, _JPEG_TINT if image.format == "JPEG" else 0)
