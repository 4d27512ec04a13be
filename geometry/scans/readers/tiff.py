"""Multi-page TIFF."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from ....physics.errors import InputError
from ...reading import damaged, reading
from .arrays import block
from .spacing import Spacing
from .volume import Volume, describe, grey_slice, palette_use, stack_shape


def open_tiff(path: Path) -> Volume:
    """Open a multi-page TIFF."""
    _check_directories(path)
    with tifffile.TiffFile(path) as tiff:
        pages: list[Any] = [page for page in tiff.pages if not page.aspage().is_reduced]
        for page in pages:
            if layout(page) != layout(pages[0]):
                raise InputError(
                    f"{path}: page {page.index + 1} is {layout(page)}, but the first is "
                    f"{layout(pages[0])}. All slices must have one size and type."
                )
            ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
            if max(ends) > tiff.filehandle.size:
                raise damaged(path, f"it ends within page {page.index + 1}")
        first, spacing = pages[0], tiff_spacing(path, tiff)
        count = _stated_slices(path, tiff) or len(pages)
        size = (first.imagelength, first.imagewidth)
        shown, negative = palette_use([page_palette(pages[n]) for n in (0, len(pages) // 2, -1)])
        negative |= is_white_zero(first)
        if len(pages) == 1 and first.is_final and first.samplesperpixel == 1:
            # ImageJ writes one directory for a stack over 4 GB.
            dtype = first.dtype.newbyteorder(tiff.byteorder)
            volume = block(path, (count, *size), dtype, first.dataoffsets[0])
            return replace(volume, spacing=spacing, is_negative=negative)
        if count > len(pages):
            raise damaged(path, f"{len(pages)} slices of {count}")
        indices = [page.index for page in pages]

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        with reading(path), tifffile.TiffFile(path) as tiff:
            for z in wanted:
                yield page_pixels(path, tiff.pages[indices[z]], shown)

    shape = stack_shape(path, (len(indices), *size))
    return Volume(shape, [path], slices, spacing, is_negative=negative)


def layout(page: Any) -> str:
    """Describe a page's size and number type."""
    return f"{describe((page.imagelength, page.imagewidth))} pixels of {page.dtype}"


def is_white_zero(page: Any) -> bool:
    """Whether a page is tagged WhiteIsZero, as ImageJ tags an image with an inverting LUT."""
    return bool(page.keyframe.photometric == tifffile.PHOTOMETRIC.MINISWHITE)


def page_palette(page: Any) -> np.ndarray | None:
    """Return a page's 8-bit palette, if it has one."""
    colours = page.keyframe.colormap
    if colours is None or colours.shape[1] > 256:
        return None
    return (colours.T >> 8 if colours.max() > 255 else colours.T).astype(np.uint8)


def page_pixels(path: Path, page: Any, shown: bool) -> np.ndarray:
    """Read a page's grey values; with `shown`, those of its palette."""
    pixels = page.asarray(maxworkers=1)
    if shown and (palette := page_palette(page)) is not None:
        return palette[:, 0].take(pixels)
    return grey_slice(path, np.moveaxis(pixels, 0, -1) if page.axes[0] == "S" else pixels)


def _check_directories(path: Path) -> None:
    """Follow the chain of pages. tifffile stops at a broken link and returns the rest."""
    with path.open("rb") as file:
        start = file.read(16)
        if start[:2] not in (b"II", b"MM"):
            raise damaged(path, "it does not start as a TIFF does")
        order = "<" if start[:2] == b"II" else ">"
        big = struct.unpack_from(order + "H", start, 2)[0] == 43
        count, entry, link = (
            (order + "Q", 20, order + "Q") if big else (order + "H", 12, order + "I")
        )
        offset, seen = struct.unpack_from(link, start, 8 if big else 4)[0], set()
        while offset and offset not in seen:
            seen.add(offset)
            try:
                file.seek(offset)
                file.seek(struct.unpack(count, file.read(struct.calcsize(count)))[0] * entry, 1)
                offset = struct.unpack(link, file.read(struct.calcsize(link)))[0]
            except struct.error:
                raise damaged(path, f"page {len(seen)} is missing") from None
        if not seen:
            raise damaged(path, "it has no page")


def _stated_slices(path: Path, tiff: Any) -> int | None:
    if imagej := tiff.imagej_metadata:
        axes = [imagej.get(name, 1) for name in ("frames", "slices", "channels")]
    elif pixels := _ome_pixels(tiff):
        axes = [pixels.get(f"Size{name}", 1) for name in "TZC"]
        axes[2] //= tiff.pages.first.samplesperpixel
    elif tiff.is_shaped:
        stated = tifffile.tifffile.shaped_description_metadata(tiff.pages.first.shaped_description)
        axes = list(stated["shape"][: -len(tiff.pages.first.shape)])
    else:
        return None
    if sum(n > 1 for n in axes) > 1:
        raise InputError(f"{path} holds several channels or times. Export one stack of slices.")
    return math.prod(axes) if math.prod(axes) > 1 else None


def _ome_pixels(tiff: Any) -> dict[str, Any]:
    if not tiff.is_ome:
        return {}
    image = tifffile.xml2dict(tiff.ome_metadata)["OME"]["Image"]
    return (image[0] if isinstance(image, list) else image)["Pixels"]


def tiff_spacing(path: Path, tiff: Any) -> Spacing | None:
    """Read the voxel size from a TIFF's OME, ImageJ or resolution tags."""
    if pixels := _ome_pixels(tiff):
        edges = [float(pixels.get(f"PhysicalSize{axis}", 0)) for axis in "ZYX"]
        units = [pixels.get(f"PhysicalSize{axis}Unit", "µm") for axis in "ZYX"]
        return Spacing.stated(path.name, edges, units)
    imagej, page = tiff.imagej_metadata or {}, tiff.pages.first
    unit = str(imagej.get("unit", "inch"))
    if unit in ("inch", "pixel") or (unit == "cm" and "spacing" not in imagej):
        per_inch = {tifffile.RESUNIT.INCH: 1, tifffile.RESUNIT.CENTIMETER: 2.54}
        dpi = page.resolution[0] * (2.54 if unit == "cm" else per_inch.get(page.resolutionunit, 0))
        return Spacing.printed(path.name, dpi)
    x, y = (1 / per_unit if per_unit else 0 for per_unit in page.resolution)
    # ImageJ leaves out a spacing of 1, which is credible only if the pixels are 1 wide too.
    z = float(imagej.get("spacing", x == 1))
    units = [imagej.get("zunit", unit), imagej.get("yunit", unit), unit]
    return Spacing.stated(path.name, [z, y, x], units)
