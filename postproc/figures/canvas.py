"""The canvas of the flow pictures, with its colour scales, text and PNG writer.

Matplotlib's renderer is used directly, since its figures and axes would take most of the time.
Places are in inches from the lower left corner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path as Strokes
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from ...physics.files import atomic
from ..results.labels import STATUSES
from .ticks import round_step, tick_label, ticks_between

DPI = 200
SPEED = "Speed (m/s)"
# Left, bottom, width and height.
Box = tuple[float, float, float, float]
_SOLID = (166, 166, 166, 255)
# Maps whose lightness runs one way, and the part of each that is used: dark streamlines need
# a light ground, and coloured ones must stand out from white.
_MAPS = {
    "speed": ("YlGnBu", 0, 0.72),
    "temperature": ("YlOrRd", 0, 0.8),
    "concentration": ("Purples", 0.8, 0),
    "lines": ("viridis", 0, 0.92),
    "wall": ("inferno", 0.08, 0.95),
}
_BANDS, _EXACT_COLOURS, _BAR_HEIGHT = 20, 64, 0.1


@dataclass(frozen=True)
class Scale:
    """A colour scale of bands between round values."""

    edges: np.ndarray
    # RGBA bytes of each band, then of the solid.
    colours: np.ndarray

    def bands(self, values: np.ndarray) -> np.ndarray:
        """Return the index of each value's band. NaN gets the solid's colour."""
        steps = (values - self.edges[0]) / (self.edges[1] - self.edges[0])
        last = len(self.edges) - 2
        return np.where(np.isnan(steps), last + 1, steps.clip(0, last)).astype(np.uint8)


def scale(kind: str, low: float, high: float) -> Scale:
    """Make the colour scale for a kind of field, from `low` to `high`."""
    # A field may be uniform.
    step = round_step(max(high - low, 1e-5 * abs(high)) or 1, _BANDS)
    first = math.floor(low / step)
    edges = step * np.arange(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)
    name, start, end = _MAPS[kind]
    colours = colormaps[name](np.linspace(start, end, len(edges) - 1), bytes=True)
    return Scale(edges, np.vstack([colours, _SOLID]).astype(np.uint8))


class Canvas:
    """A picture with a title, and with a warning if its case did not converge."""

    def __init__(self, width: float, height: float, title: str, status: str) -> None:
        self._agg = RendererAgg(round(width * DPI), round(height * DPI), DPI)
        self._pixels = np.asarray(self._agg.buffer_rgba())
        self._pixels[:] = 255
        self._texts: list[tuple[str, tuple[int, int], Image.Image]] = []
        self.text(0.08, height - 0.17, title, min(9, 115 * width / len(title)))
        if status != "converged":
            mark = f"{STATUSES[status].upper()}: this is not a settled result"
            self.text(0.08, height - 0.33, mark, 9, colour="#B00020", bold=True)

    def image(self, left: float, bottom: float, rgba: np.ndarray) -> None:
        """Paste an image whose first row is the lowest."""
        row, column = len(self._pixels) - round(bottom * DPI), round(left * DPI)
        self._pixels[row - len(rgba) : row, column : column + rgba.shape[1]] = rgba[::-1]

    def lines(
        self,
        lines: Sequence[ArrayLike] | np.ndarray,
        colour: Any = "black",
        width: float = 0.8,
        dashes: tuple[float, float] | None = None,
        within: Box | None = None,
    ) -> None:
        """Draw lines. With no `width`, they are outlines, and are filled."""
        parts = [np.asarray(line, dtype=float) for line in lines]
        if not parts:
            return
        codes = np.full(sum(map(len, parts)), Strokes.LINETO)
        codes[np.cumsum([0, *map(len, parts[:-1])])] = Strokes.MOVETO
        pen = self._agg.new_gc()
        pen.set_foreground(colour)
        pen.set_linewidth(width)
        pen.set_capstyle("butt" if dashes else "round")
        pen.set_dashes(0, dashes)
        if within:
            pen.set_clip_rectangle(Bbox.from_bounds(*(DPI * side for side in within)))
        strokes, fill = Strokes(np.concatenate(parts), codes), None if width else to_rgba(colour)
        self._agg.draw_path(pen, strokes, Affine2D().scale(DPI), fill)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 8,
        anchor: float = 0,
        degrees: float = 0,
        colour: str = "black",
        bold: bool = False,
    ) -> None:
        """Draw text. The point lies on the baseline, at the fraction `anchor` of its width."""
        ink, left, top = _lettering(text, size, anchor, degrees, bold)
        place = (round(DPI * x) + left, len(self._pixels) - round(DPI * y) + top)
        self._texts.append((colour, place, ink))

    def colour_bar(self, left: float, width: float, bands: Scale, label: str, beyond: bool) -> None:
        """Draw a colour bar, which ends in an arrow if some values lie `beyond` the scale."""
        bottom, top, right = 0.42, 0.42 + _BAR_HEIGHT, left + width
        low, high = bands.edges[[0, -1]]
        row = bands.colours[bands.bands(np.linspace(low, high, round(width * DPI)))]
        self.image(left, bottom, np.broadcast_to(row, (round(_BAR_HEIGHT * DPI), *row.shape)))
        end = [(right, bottom), (right + 0.14 * beyond, (top + bottom) / 2), (right, top)]
        self.lines([end], row[-1] / 255, width=0)
        self.lines([[(left, bottom), *end, (left, top), (left, bottom)]])
        self.ticks_below(left, bottom, width, (low, high), max(int(2.2 * width), 3))
        self.text(left + width / 2, bottom - 0.31, label, 9, anchor=0.5)

    def ticks_below(
        self,
        left: float,
        y: float,
        width: float,
        limits: tuple[float, float],
        most: int,
        labelled: bool = True,
    ) -> None:
        ticks = [
            (value, left + share * width) for value, share in ticks_between(*limits, most=most)
        ]
        self.lines([[(x, y), (x, y - 0.03)] for _, x in ticks])
        for value, x in ticks if labelled else []:
            self.text(x, y - 0.15, tick_label(value), anchor=0.5)

    def save(self, path: Path) -> None:
        """Save a PNG with a palette, a third of the size of one in full colour."""
        image = Image.fromarray(self._pixels).convert("RGB")
        for colour, place, ink in self._texts:
            image.paste(colour, place, ink)
        with atomic(path) as partial:
            _with_palette(image).save(partial, dpi=(DPI, DPI), compress_level=4)


@cache
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    file = Path(get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")
    return ImageFont.truetype(file, size * DPI / 72)


@lru_cache(500)
def _lettering(
    text: str, size: float, anchor: float, degrees: float, bold: bool
) -> tuple[Image.Image, int, int]:
    """The ink of a text, and where its upper left corner lies from the anchor, in pixels."""
    font = _font(size, bold)
    width = font.getlength(text)
    reach = math.ceil(width + font.size)
    height = reach if degrees else math.ceil(1.2 * font.size)
    ink = Image.new("L", (2 * reach, 2 * height))
    ImageDraw.Draw(ink).text((round(reach - anchor * width), height), text, 255, font, "ls")
    ink = ink.rotate(degrees, Image.Resampling.BICUBIC)
    box = ink.getbbox() or (0, 0, 1, 1)
    return ink.crop(box), box[0] - reach, box[1] - height


def _with_palette(image: Image.Image) -> Image.Image:
    """The commonest colours stay as they are, so that no two bands of a colour bar merge."""
    sample = image.resize((image.width // 3, image.height // 3), Image.Resampling.NEAREST)
    counted = sample.getcolors(sample.width * sample.height) or []
    common = np.array([colour for _, colour in sorted(counted)[-_EXACT_COLOURS:]], np.uint8)
    blends = sample.quantize(256 - _EXACT_COLOURS, Image.Quantize.FASTOCTREE)
    blends.putpalette(common[::-1].tobytes() + bytes(blends.getpalette() or []))
    indexed = image.quantize(palette=blends, dither=Image.Dither.NONE)
    # Pillow matches colours to six bits, and may take a near white for the paper.
    palette = np.array(indexed.getpalette(), np.uint8).reshape(-1, 3)
    palette[np.asarray(indexed.crop((0, 0, 1, 1)))] = 255
    indexed.putpalette(palette.tobytes())
    return indexed
