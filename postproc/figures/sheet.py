"""A figure of several panels, each with its legend under it, laid out by arithmetic.

Matplotlib's layout engines, ticks and legends would take most of the drawing time, so plain lines
and texts stand in for them.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle, groupby
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ..results.labels import OUTSIDE, STATUSES
from .ticks import tick_label, ticks_between

Style = dict[str, Any]

# Okabe and Ito's palette, less its yellow, which is lost on white.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "osD^vPh<>"
# A line's style has one meaning everywhere. Solid lines are this study's results.
PUBLISHED: Style = {"ls": (0, (4, 2)), "lw": 1.0}
GUIDE: Style = {"ls": (0, (1, 1.5)), "lw": 1.0, "color": "0.3"}
HEATING_MARKERS = {"flux": "o", "temperature": "s", "conjugate": "^", "none": "o"}
CROSS: Style = {"color": "#B00020", "marker": "x", "ms": 8, "mew": 1.3, "ls": "none"}
_BOX: Style = {"color": "#B35C00", "marker": "s", "ms": 8, "mew": 0.9, "mfc": "none", "ls": "none"}

# Inches. The width is that of a journal's two columns.
_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW, _TICK = 7.2, 0.65, 0.15, 0.27, 0.46, 0.04
_LEGEND_ROW, _HANDLE, _LETTER = 0.165, 0.3, 0.066


def series_styles(names: Iterable[Any]) -> dict[Any, Style]:
    """Give each name a colour and a marker; no pair repeats within 63."""
    pairs = zip(names, cycle(COLOURS), cycle(MARKERS), strict=False)
    return {name: {"color": colour, "marker": marker} for name, colour, marker in pairs}


def ordered_colours(values: Iterable[float], palette: str = "viridis") -> dict[float, Any]:
    """Give each value a colour, in order along a colour map."""
    ordered = sorted(set(values))
    shades = colormaps[palette](np.linspace(0, 0.8, len(ordered)))
    return dict(zip(ordered, map(tuple, shades), strict=True))


class Sheet:
    """Take panels with `panel`, then call `finish` for the figure. Sizes are in inches."""

    def __init__(self, columns: int = 2, height: float | None = 2.0, width: float = _WIDTH) -> None:
        """With no `height`, the panels are square."""
        self._figure = Figure()
        self._columns, self._height, self._width = columns, height, width
        self._labels: dict[Axes, tuple[str, str, str]] = {}
        self._keys: dict[Axes, dict[str, Style]] = {}
        self._marks: dict[Axes, dict[str, Style]] = {}
        self._counting: set[Axes] = set()

    def panel(self, x: str, y: str, title: str = "", log: Literal["", "x", "y", "xy"] = "") -> Axes:
        axes = self._figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        if "x" in log:
            axes.set_xscale("log", nonpositive="mask")
        if "y" in log:
            axes.set_yscale("log", nonpositive="mask")
        self._labels[axes], self._keys[axes], self._marks[axes] = (x, y, title), {}, {}
        return axes

    def key(self, axes: Axes, label: str, **style: Any) -> None:
        """Name a series in a panel's legend."""
        self._keys[axes].setdefault(label, style)

    def mark(self, axes: Axes, label: str, **style: Any) -> None:
        """Explain a symbol in a panel's legend, after the series."""
        self._marks[axes].setdefault(label, style)

    def count_along(self, axes: Axes) -> None:
        """The panel's x is a count, and has ticks at whole numbers only."""
        self._counting.add(axes)

    def cross_out(self, axes: Axes, x: ArrayLike, y: ArrayLike, standing: Sequence[str]) -> None:
        """Mark the points that did not converge, and those outside the model."""
        standings = np.asarray(standing, dtype=object)
        outside = standings == OUTSIDE
        doubtful = f"{STATUSES['unsteady']} or {STATUSES['not_converged']}"
        for chosen, label, style in (
            ((standings != "converged") & ~outside, doubtful, CROSS),
            (outside, OUTSIDE, _BOX),
        ):
            if chosen.any():
                axes.plot(np.asarray(x)[chosen], np.asarray(y)[chosen], zorder=5, **style)
                self.mark(axes, label, **style)

    def curve(self, axes: Axes, x: ArrayLike, y: ArrayLike, standing: str, **style: Any) -> None:
        """A line, with marks along it unless its case is a plain result."""
        xs, ys = np.asarray(x), np.asarray(y)
        axes.plot(xs, ys, **({"lw": 1.2} | style))
        some = np.unique(np.linspace(0, len(xs) - 1, 7).astype(int))
        self.cross_out(axes, xs[some], ys[some], [standing] * len(some))

    def points(
        self,
        axes: Axes,
        x: ArrayLike,
        y: ArrayLike,
        error_percent: ArrayLike,
        standing: Sequence[str],
        **style: Any,
    ) -> None:
        """A filled marker has an error bar; an open one has no estimate of its mesh error."""
        xs, ys, errors = (np.asarray(each, dtype=float) for each in (x, y, error_percent))
        style, bounded = {"lw": 1.3, "ms": 4, "zorder": 3} | style, np.isfinite(errors)
        axes.plot(xs, ys, **style, mfc=style["color"] if bounded.all() else "white")
        if not bounded.all():
            axes.plot(xs[bounded], ys[bounded], **style | {"ls": "none"})
            self.mark(axes, "mesh error unknown", color="0.3", marker="o", mfc="white", ls="none")
        if bounded.any():
            bars(axes, xs[bounded], ys[bounded], (ys * errors / 100)[bounded], style["color"])
        self.cross_out(axes, xs, ys, standing)

    def finish(self) -> Figure | None:
        """The figure, or None if it has no panel."""
        panels = list(self._labels)
        if not panels:
            return None
        columns = min(self._columns, len(panels))
        cell = self._width / max(columns, min(self._columns, 2))
        width = cell - _LEFT - _RIGHT
        height, margin = self._height or width, (self._width - columns * cell) / 2
        # Until the figure's height is known, y is measured down from its top.
        places: dict[Axes, tuple[float, float]] = {}
        top = 0.0
        for first in range(0, len(panels), columns):
            row = panels[first : first + columns]
            bottom = top - _ABOVE - height
            places |= {axes: (margin + n * cell + _LEFT, bottom) for n, axes in enumerate(row)}
            top, left, deepest = bottom - _BELOW, margin, 0.0
            # Neighbours that show the same series share their legend.
            for _, group in groupby(row, lambda axes: list(self._keys[axes])):
                sharing = list(group)
                entries = dict(self._keys[sharing[0]])
                for axes in sharing:
                    entries |= self._marks[axes]
                deepest = max(deepest, self._legend(entries, left, top, len(sharing) * cell))
                left += len(sharing) * cell
            top -= deepest + 0.05
        total = -top
        self._figure.set_size_inches(self._width, total)
        for number, (axes, (left, bottom)) in enumerate(places.items()):
            box = (left / self._width, 1 + bottom / total, width / self._width, height / total)
            axes.set_position(box)
            letter = f"({chr(ord('a') + number)}) " if len(panels) > 1 else ""
            self._frame(axes, (left, bottom, width, height), letter)
        from_top = Affine2D().translate(0, total) + self._figure.dpi_scale_trans
        for artist in (*self._figure.texts, *self._figure.artists):
            artist.set_transform(from_top)
        return self._figure

    def _text(self, x: float, y: float, text: str, size: int = 8, **placing: Any) -> None:
        self._figure.text(x, y, text, fontsize=size, parse_math=False, **placing)

    def _frame(self, axes: Axes, box: tuple[float, float, float, float], letter: str) -> None:
        left, bottom, width, height = box
        x_label, y_label, title = self._labels[axes]
        gap = (math.nan, math.nan)
        strokes = [(left, bottom + height), (left, bottom), (left + width, bottom)]
        for value, share in ticks_between(*axes.get_xlim(), axes.get_xscale() == "log"):
            if axes in self._counting and round(value, 6) % 1:
                continue
            x = left + share * width
            strokes += [gap, (x, bottom), (x, bottom - _TICK)]
            self._text(x, bottom - 0.17, tick_label(value), ha="center")
        for value, share in ticks_between(*axes.get_ylim(), axes.get_yscale() == "log"):
            y = bottom + share * height
            strokes += [gap, (left, y), (left - _TICK, y)]
            self._text(left - 0.07, y - 0.04, tick_label(value), ha="right")
        self._figure.add_artist(Line2D(*np.transpose(strokes), color="black", lw=0.8))
        self._text(left + width / 2, bottom - 0.35, x_label, 9, ha="center")
        upright = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
        self._text(left - 0.5, bottom + height / 2, y_label, 9, **upright)
        self._text(left, bottom + height + 0.08, letter + title, 9)

    def _legend(self, entries: dict[str, Style], left: float, top: float, room: float) -> float:
        """Returns its height."""
        if not entries:
            return 0
        letters = int((room - _HANDLE - 0.1) / _LETTER)
        labels = [textwrap.wrap(label, letters) for label in entries]
        for count in range(len(labels), 0, -1):
            columns = np.array_split(np.arange(len(labels)), count)
            longest = [max(len(line) for n in part for line in labels[n]) for part in columns]
            widths = _HANDLE + 0.1 + _LETTER * np.array(longest)
            if widths.sum() <= room:
                break
        x = left + min((room - widths.sum()) / 2 + (_LEFT - _RIGHT) / 2, room - widths.sum())
        styles, rows = list(entries.values()), 0
        for part, column_width in zip(columns, widths, strict=True):
            row = 0
            for n in part:
                y = top - (row + 0.5) * _LEGEND_ROW
                style = (
                    {"ms": 4, "lw": 1.2, "solid_capstyle": "butt"} | styles[n] | {"markevery": [1]}
                )
                self._figure.add_artist(Line2D(x + np.array([0, 0.12, 0.24]), [y] * 3, **style))
                for line in labels[n]:
                    row += 1
                    self._text(x + _HANDLE, top - row * _LEGEND_ROW + 0.045, line, gid="legend")
            x, rows = x + column_width, max(rows, row)
        return rows * _LEGEND_ROW


def bars(
    axes: Axes, x: np.ndarray, y: np.ndarray, error: np.ndarray, colour: Any, across: bool = False
) -> None:
    """Error bars of y, or `across` of x, as one broken line: far faster than `errorbar`."""
    value, other = (x, y) if across else (y, x)
    # A bar that passes zero cannot be drawn on a logarithmic axis, and is cut.
    ends = np.column_stack([np.maximum(value - error, value / 10), value + error, value * np.nan])
    line = (ends.ravel(), other.repeat(3)) if across else (other.repeat(3), ends.ravel())
    axes.plot(*line, color=colour, lw=0.8, marker="|" if across else "_", ms=5, mew=0.8, zorder=2.9)
