"""A matplotlib figure of several panels, with the colours and marks that all charts share."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import getp
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from ..results.labels import OUTSIDE, STATUSES
from .ticks import tick_label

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
_WIDTH = 7.2
# Inches beside and below a panel for its labels, and for a legend's row, symbol and letter.
_BESIDE, _BELOW, _LEGEND_ROW, _HANDLE, _LETTER = 0.8, 0.73, 0.165, 0.45, 0.066
_LEGEND: Style = {"fontsize": 8, "frameon": False, "columnspacing": 1, "borderpad": 0}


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
    """Builds a figure panel by panel: call `panel` for each, then `finish`. Sizes are in inches."""

    def __init__(self, columns: int = 2, height: float | None = 2.0, width: float = _WIDTH) -> None:
        """With no `height`, the panels are square."""
        self._figure = Figure(layout="constrained")
        self._columns, self._height, self._width = columns, height, width
        self._keys: dict[Axes, dict[str, Style]] = {}
        self._marks: dict[Axes, dict[str, Style]] = {}

    def panel(self, x: str, y: str, title: str = "", log: Literal["", "x", "y", "xy"] = "") -> Axes:
        """Add a panel with these axis labels and title; `log` names its logarithmic axes."""
        axes = self._figure.add_subplot()
        axes.set_xlabel(x, fontsize=9, parse_math=False)
        axes.set_ylabel(y, fontsize=9, parse_math=False)
        axes.set_title(title, fontsize=9, parse_math=False, x=0, y=1, ha="left")
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8, length=3, pad=2)
        if "x" in log:
            axes.set_xscale("log", nonpositive="mask")
        if "y" in log:
            axes.set_yscale("log", nonpositive="mask")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        self._keys[axes], self._marks[axes] = {}, {}
        return axes

    def key(self, axes: Axes, label: str, **style: Any) -> None:
        """Name a series in a panel's legend, after drawing it."""
        if label not in self._keys[axes]:
            self._keys[axes][label] = style
            # The line gets the label too, for a user who restyles it and calls `legend`.
            looks = {name: style[name] for name in ("color", "marker") if name in style}
            for line in axes.lines:
                same = all(np.array_equal(getp(line, name), it) for name, it in looks.items())
                if same and str(line.get_label()).startswith("_child"):
                    line.set_label(label)
                    break

    def mark(self, axes: Axes, label: str, **style: Any) -> None:
        """Explain a symbol in a panel's legend, after the series."""
        self._marks[axes].setdefault(label, style)

    def count_along(self, axes: Axes) -> None:
        """Give a panel whose x is a count ticks at whole numbers only."""
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))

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
        """Draw a line, with marks along it unless its case is a plain result."""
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
        """Draw results: filled markers with error bars, or open ones if the error is unknown."""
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
        """Arrange the panels and add the legends. Returns None if there is no panel."""
        panels, figure = list(self._keys), self._figure
        if not panels:
            return None
        columns = min(self._columns, len(panels))
        grid = figure.add_gridspec(-(-len(panels) // columns), columns)
        for number, axes in enumerate(panels):
            axes.set_subplotspec(grid[number])
            if len(panels) > 1:
                axes.title.set_text(f"({chr(ord('a') + number)}) {axes.get_title()}")
            for axis in (axes.xaxis, axes.yaxis):
                _plain_ticks(axis, axes.get_xlim() if axis is axes.xaxis else axes.get_ylim())
        cell = self._width / max(columns, min(self._columns, 2))
        # A lone panel keeps the figure's width, so that its text is as large as in the others.
        share = columns * cell / self._width
        figure.set_layout_engine("constrained", h_pad=0.06, rect=((1 - share) / 2, 0, share, 1))
        height = self._height or cell - _BESIDE
        legend_rows = self._add_legends(columns, cell)
        total = grid.nrows * (height + _BELOW) + legend_rows * _LEGEND_ROW
        figure.set_size_inches(self._width, total)
        return figure

    def _add_legends(self, columns: int, cell: float) -> int:
        """One for the figure if all panels show the same series, else one under each panel.

        Returns the lines of text that they add to the figure's height.
        """
        entries = {axes: keys | self._marks[axes] for axes, keys in self._keys.items()}
        most = max(self._keys.values(), key=len)
        if all(keys.keys() <= most.keys() and keys for keys in self._keys.values()) and all(
            str(style) == str(most[label])
            for keys in self._keys.values()
            for label, style in keys.items()
        ):
            shared = dict(most)
            for marks in self._marks.values():
                shared |= marks
            return 1 + _legend(self._figure.legend, shared, self._width, loc="outside lower center")
        # Anchored a fixed distance under the axes, whatever their height.
        below = ScaledTranslation(0, -0.4, self._figure.dpi_scale_trans)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        lines = [
            _legend(
                axes.legend, own, cell - _BESIDE / 2, bbox_transform=axes.transAxes + below, **place
            )
            for axes, own in entries.items()
        ]
        return sum(max(lines[first : first + columns]) for first in range(0, len(lines), columns))


def _plain_ticks(axis: Axis, limits: tuple[float, float]) -> None:
    """Label ticks as plain numbers, and give a logarithmic axis enough of them."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
    axis.set_minor_locator(NullLocator())
    if axis.get_scale() == "log" and (ratio := max(limits) / min(limits)) > 3.5:
        multiples = (1, 2, 3, 5) if ratio < 15 else (1, 2, 5) if ratio < 80 else (1, 3)
        axis.set_major_locator(LogLocator(subs=multiples if ratio < 1e3 else (1,), numticks=6))


def _legend(
    add: Callable[..., Legend], entries: dict[str, Style], room: float, **place: Any
) -> int:
    """Add a legend with as many columns as fit in `room`. Returns its height in lines of text."""
    if not entries:
        return 0
    labels = [textwrap.wrap(label, int((room - _HANDLE) / _LETTER)) or [""] for label in entries]
    for count in range(len(labels), 0, -1):
        columns = [
            [line for n in part for line in labels[n]]
            for part in np.array_split(range(len(labels)), count)
        ]
        if sum(_HANDLE + _LETTER * max(map(len, lines)) for lines in columns) <= room:
            break
    plain: Style = {"ms": 4, "lw": 1.2, "solid_capstyle": "butt"}
    handles = [Line2D([], [], **plain | style) for style in entries.values()]
    legend = add(handles, ["?"] * len(handles), ncols=count, **_LEGEND, **place)
    # Set afterwards, since a name may start with "_" or hold "$".
    for text, lines in zip(legend.get_texts(), labels, strict=True):
        text.set(text="\n".join(lines), parse_math=False)
    return max(map(len, columns))


def bars(
    axes: Axes, x: np.ndarray, y: np.ndarray, error: np.ndarray, colour: Any, across: bool = False
) -> None:
    """Draw error bars of y, or `across` of x, as one broken line: quicker than `errorbar`."""
    value, other = (x, y) if across else (y, x)
    # A bar that passes zero cannot be drawn on a logarithmic axis, and is cut.
    ends = np.column_stack([np.maximum(value - error, value / 10), value + error, value * np.nan])
    line = (ends.ravel(), other.repeat(3)) if across else (other.repeat(3), ends.ravel())
    axes.plot(*line, color=colour, lw=0.8, marker="|" if across else "_", ms=5, mew=0.8, zorder=2.9)
