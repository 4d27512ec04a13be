"""Streamlines over speed, temperature or concentration, on three planes."""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from ..fields.vortices import LEAST_BACKFLOW
from .canvas import DPI, Box, Canvas, Scale, scale
from .flow_field import Cut, FlowField
from .flow_lines import streamlines
from .ticks import tick_label, ticks_between

# Inches. Two panels make the width of a journal's two columns.
_PANEL, _LEAST_HEIGHT, _LEFT, _GAP, _TOP, _ABOVE, _BELOW = 3.25, 0.6, 0.5, 0.1, 0.34, 0.22, 0.95
_USUAL_HEIGHT = 1.8
# A few hot spots in the corners would leave the rest of the picture in one colour.
_TEMPERATURE_PERCENTILE = 99
# Pixels: an arrowhead that points along the real axis, and the shortest line that gets one.
_ARROW, _ARROW_FROM_POINTS = np.array([4, -3 + 2.6j, -3 - 2.6j]), 20
_INK, _ZONE = "#1A1A1A", "#C0009C"


@dataclass(frozen=True)
class Column:
    """One column of panels: the field that it shows, its colour scale and its label."""

    # A name in `Cut.scalars`.
    field: str
    kind: str
    label: str


def cut_planes(field: FlowField) -> list[Cut]:
    """Sample the fields on the three planes that are shown."""
    start, end = field.view_mm()
    # A short sample gets narrower panels, or they would be very tall.
    width = np.clip(_USUAL_HEIGHT * (end - start) / field.width_mm, _PANEL / 2, _PANEL)
    return [field.cut(p, round(width * DPI), round(_LEAST_HEIGHT * DPI)) for p in field.planes()]


class Planes:
    """Draws the three cuts of one flow, with streamlines, backflow zones and walls."""

    def __init__(self, cuts: list[Cut], velocity_m_s: float) -> None:
        self._cuts, self._width = cuts, cuts[0].in_plane.shape[1] / DPI
        self._overlays = [_Overlay(cut, velocity_m_s) for cut in cuts]

    @property
    def is_stretched(self) -> bool:
        panels = ((*cut.extent_mm, *cut.in_plane.shape) for cut in self._cuts)
        return any(
            abs((d - c) / (b - a) * wide / high - 1) > 0.03 for a, b, c, d, high, wide in panels
        )

    def picture(self, columns: list[Column], title: str, status: str) -> Canvas:
        """Draw a row of panels for each plane."""
        heights = np.array([len(cut.in_plane) / DPI for cut in self._cuts])
        height = _TOP + (heights + _ABOVE).sum() + _BELOW
        bottoms = height - _TOP - np.cumsum(heights + _ABOVE)
        canvas = Canvas(_LEFT + len(columns) * (self._width + _GAP), height, title, status)
        for number, column in enumerate(columns):
            images = [cut.scalars[column.field] for cut in self._cuts]
            values = np.concatenate([image[np.isfinite(image)] for image in images])
            bands, left = _scale_of(column.kind, values), _LEFT + number * (self._width + _GAP)
            for row, cut in enumerate(self._cuts):
                box = (left, bottoms[row], self._width, heights[row])
                canvas.image(left, bottoms[row], bands.colours.take(bands.bands(images[row]), 0))
                self._overlays[row].draw(canvas, box)
                _frame(canvas, box, cut, "abc"[row], number == 0, row == len(images) - 1)
            beyond = column.kind == "temperature" and values.max() > bands.edges[-1]
            canvas.colour_bar(left + 0.2, self._width - 0.5, bands, column.label, beyond)
        return canvas


def _scale_of(kind: str, values: np.ndarray) -> Scale:
    if kind == "temperature":
        # The lowest values are undershoots of the inlet temperature.
        low, high = np.percentile(values[::5], [1, _TEMPERATURE_PERCENTILE])
        return scale(kind, low + 1e-2 * (high - low), high)
    if kind == "concentration":
        return scale(kind, max(float(values.min()), 0), min(float(values.max()), 1))
    return scale(kind, 0, float(values.max()))


class _Overlay:
    """The lines of one plane, in inches from its corner."""

    def __init__(self, cut: Cut, velocity_m_s: float) -> None:
        start, end, low, high = cut.extent_mm
        rows, columns = cut.in_plane.shape
        pixel = np.array([(end - start) / columns, (high - low) / rows])

        def in_inches(points: np.ndarray) -> np.ndarray:
            return np.asarray((np.column_stack([points.real, points.imag]) + 0.5) / DPI)

        least = LEAST_BACKFLOW * velocity_m_s
        in_pixels = cut.in_plane.real + 1j * cut.in_plane.imag * float(pixel[0] / pixel[1])
        lines = streamlines(in_pixels, least)
        self._lines = [in_inches(line) for line in lines]
        self._arrows = [in_inches(_arrow(x)) for x in lines if len(x) >= _ARROW_FROM_POINTS]
        borders = contour_generator(z=cut.in_plane.real, line_type="Separate").lines(-least)
        self._zones = [(np.asarray(border) + 0.5) / DPI for border in borders]
        self._wall = list((cut.wall - [start, low]) / pixel / DPI)

    def draw(self, canvas: Canvas, box: Box) -> None:
        for lines, colour, width, dashes in (
            (self._lines, _INK, 0.35, None),
            (self._arrows, _INK, 0, None),
            (self._zones, _ZONE, 0.8, (0.8, 1.0)),
            (self._wall, "black", 0.5, None),
        ):
            canvas.lines([line + box[:2] for line in lines], colour, width, dashes, box)


def _arrow(line: np.ndarray) -> np.ndarray:
    middle = len(line) // 2
    heading = line[middle + 1] - line[middle]
    return np.asarray(line[middle] + _ARROW * heading / abs(heading))


def _frame(canvas: Canvas, box: Box, cut: Cut, letter: str, first: bool, last: bool) -> None:
    left, bottom, width, height = box
    right, top = left + width, bottom + height
    start, end, low, high = cut.extent_mm
    # The cut lies a hair inside the channel, whose edges deserve their ticks.
    hair = 1e-3 * (high - low)
    ticks = ticks_between(low - hair, high + hair, most=4)
    places = [(value, bottom + share * height) for value, share in ticks]
    border = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    canvas.lines([border, *([(left, y), (left - 0.03, y)] for _, y in places)])
    canvas.ticks_below(left, bottom, width, (start, end), int(2.5 * width), labelled=last)
    if first:
        canvas.text(left, top + 0.05, f"({letter}) {cut.plane.name}")
        for value, y in places:
            canvas.text(left - 0.06, y - 0.04, tick_label(value), anchor=1)
        canvas.text(left - 0.36, bottom + height / 2, f"{cut.plane.label} (mm)", 9, 0.5, 90)
    if last:
        canvas.text(left + width / 2, bottom - 0.29, "z (mm)", 9, anchor=0.5)
