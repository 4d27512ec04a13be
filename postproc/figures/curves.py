"""Pressure drop and heat transfer against speed and Reynolds number."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...physics.correlations import CORRELATIONS
from ...physics.groups import fanning, reynolds
from ...physics.morphology import Morphology
from ..comparison.scores import MEASUREMENTS, reference_curves
from ..results.folder import ResultFolder
from ..results.labels import HEATINGS, QUANTITIES, standing
from .choice import OTHERS
from .sheet import COLOURS, HEATING_MARKERS, PUBLISHED, Sheet, Style, bars

_Case = dict[Any, Any]
_AXES = QUANTITIES | {"velocity_m_s": "superficial velocity, w₀ (m/s)", "Re": "Re"}
# The quantity whose relative mesh error each one shares.
_ERROR_OF = {"dp_Pa": "dp_Pa", "fRe": "dp_Pa", "Nu": "Nu", "alpha_W_m2K": "Nu"}
_RESULT: Style = {"color": COLOURS[0], "marker": "o"}
_MEASURED: Style = {"color": "black", "marker": "D", "ms": 3.5, "ls": "none"}
_FIT: Style = PUBLISHED | {"color": "black", "lw": 1.5}
# Blue is the results' colour.
_LITERATURE_COLOURS = [
    *colormaps["tab10"](range(1, 10)),
    *colormaps["tab20b"]([0, 4, 8, 12, 16, 3, 6, 11, 15]),
]
_CURVE_POINTS = 20
# Correlations may widen a panel to this factor beyond its results and measurements.
_FARTHEST = 2
_Panel = tuple[Axes, str, str]


def _panel(sheet: Sheet, x: str, y: str, title: str) -> _Panel:
    return sheet.panel(_AXES[x], _AXES[y], title, "xy"), x, y


def _flows(cases: list[_Case]) -> list[_Case]:
    """One case for each speed, since every heating repeats the flow: its best."""
    ranked = sorted(cases, key=lambda case: (case["level"], case["status"] == "converged"))
    return list({case["velocity_m_s"]: case for case in ranked}.values())


def _shown(panel: _Panel, cases: list[_Case]) -> list[_Case]:
    _, x, y = panel
    return sorted((case for case in cases if case[x] > 0 and case[y] > 0), key=lambda c: c[x])


def _draw(
    sheet: Sheet, panel: _Panel, results: ResultFolder, cases: list[_Case], label: str, style: Style
) -> None:
    (axes, x_name, y_name), cases = panel, _shown(panel, cases)
    x, y = ([case[name] for case in cases] for name in (x_name, y_name))
    gci = np.array([_error(results, case, _ERROR_OF[y_name]) for case in cases], dtype=float)
    sheet.points(axes, x, y, gci, [standing(case) for case in cases], **style)
    sheet.key(axes, label, **style)


def _error(results: ResultFolder, case: _Case, quantity: str) -> float | None:
    is_inner = quantity == "dp_Pa" and case.get("without_ends")
    return results.gci_percent(case, "dp_per_length_Pa_m" if is_inner else quantity)


def _without_ends(case: _Case, shape: Morphology | None) -> _Case:
    """Correlations give a foam's gradient in a long bed, so that is what they are drawn beside."""
    if not (shape and shape.family == "foam" and case["dp_per_length_Pa_m"] > 0):
        return case
    drop = case["dp_per_length_Pa_m"] * shape.length_m
    return case | {"dp_Pa": drop, "fRe": case["fRe"] * drop / case["dp_Pa"], "without_ends": True}


def _draw_others(sheet: Sheet, panel: _Panel, series: list[list[_Case]]) -> None:
    axes, x, y = panel
    points = []
    for cases in series:
        plain = [case for case in _shown(panel, cases) if standing(case) == "converged"]
        points += [*((case[x], case[y]) for case in plain), (np.nan, np.nan)]
    axes.plot(*np.transpose(points), **OTHERS)
    sheet.key(axes, f"{len(series)} others, unless marked", **OTHERS)


def overview_figure(results: ResultFolder, styles: dict[str, Style]) -> Figure | None:
    """Plot every structure on the same axes; those without a style in grey."""
    if len(results.solved) < 2:
        return None
    sheet = Sheet()
    panels = {"none": _flow_panels(sheet)}
    for heating in _heatings([case for own in results.solved.values() for case in own]):
        panels[heating] = [
            _panel(sheet, "velocity_m_s", "alpha_W_m2K", HEATINGS[heating]),
            _panel(sheet, "Re", "Nu", HEATINGS[heating]),
        ]
    for heating, pair in panels.items():
        series = {
            name: _flows(own) if heating == "none" else _heated(own, heating)
            for name, own in results.solved.items()
        }
        for panel in pair:
            for name in filter(styles.__contains__, series):
                _draw(sheet, panel, results, series[name], name, styles[name])
            if others := [cases for name, cases in series.items() if name not in styles]:
                _draw_others(sheet, panel, others)
    return sheet.finish()


def _flow_panels(sheet: Sheet) -> list[_Panel]:
    return [
        _panel(sheet, "velocity_m_s", "dp_Pa", "pressure drop"),
        _panel(sheet, "Re", "fRe", "friction"),
    ]


def _heated(cases: list[_Case], heating: str) -> list[_Case]:
    return [case for case in cases if case["heating"] == heating and case["Nu"] > 0]


def _heatings(cases: list[_Case]) -> list[str]:
    return [heating for heating in HEATINGS if _heated(cases, heating)]


def structure_figure(
    results: ResultFolder, structure: str, cited: set[str] | None = None
) -> Figure | None:
    """Plot one structure beside the user's measurements and the correlations that apply.

    The sources of those are added to `cited`.
    """
    if not (own := results.solved.get(structure)):
        return None
    sheet = Sheet()
    references = _References(results, structure, set() if cited is None else cited)
    flows = [_without_ends(case, results.morphology(structure)) for case in _flows(own)]
    label = "computed" + ", without the ends" * ("without_ends" in flows[0])
    for panel in _flow_panels(sheet):
        _draw(sheet, panel, results, flows, label, _RESULT)
        references.draw(sheet, panel, "none")
    if heatings := _heatings(own):
        several = len(heatings) > 1
        title = "each heating" if several else HEATINGS[heatings[0]]
        together = _panel(sheet, "velocity_m_s", "Nu", title)
        for heating in heatings:
            style = _RESULT | {"marker": HEATING_MARKERS[heating]}
            cases, panel = _heated(own, heating), _panel(sheet, "Re", "Nu", HEATINGS[heating])
            _draw(
                sheet, together, results, cases, HEATINGS[heating] if several else "computed", style
            )
            _draw(sheet, panel, results, cases, "computed", style)
            references.draw(sheet, panel, heating)
        references.draw(sheet, together, None if several else heatings[0])
    return sheet.finish()


class _References:
    """Correlations and measurements, on the structure's own porosity and diameter."""

    def __init__(self, results: ResultFolder, structure: str, cited: set[str]) -> None:
        self._results, self._cited = results, cited
        self._shape = results.morphology(structure)
        speeds = [case["velocity_m_s"] for case in results.solved[structure]]
        self._speeds = np.geomspace(min(speeds) / 1.1, max(speeds) * 1.1, _CURVE_POINTS)
        self._curves: dict[str, pd.DataFrame] = {}
        self._suited = [c for c in CORRELATIONS if self._shape and c.suits(self._shape)]
        # Carriers of one shape give a correlation the same colour.
        self._names = sorted({c.name for c in self._suited if c.kind == "literature"})
        points = results.table("comparison_points")
        self._measured = points[
            (points["structure"] == structure) & (points["reference"] == MEASUREMENTS)
        ].drop_duplicates(["quantity", "velocity_m_s", "reference_value"])

    def draw(self, sheet: Sheet, panel: _Panel, heating: str | None) -> None:
        """With no heating, the measurements alone."""
        if self._shape:
            self._draw_measurements(sheet, panel)
            # The correlations are those of a lone element.
            if heating and not self._shape.is_stack:
                self._draw_correlations(sheet, panel, heating)

    def _converted(self, panel: _Panel, speeds: Any, values: Any) -> tuple[Any, Any]:
        assert self._shape
        shape, fluid = self._shape, self._results.fluid
        re = reynolds(speeds, shape, fluid)
        y = fanning(values, speeds, shape, fluid) * re if panel[2] == "fRe" else values
        return re if panel[1] == "Re" else speeds, y

    def _draw_measurements(self, sheet: Sheet, panel: _Panel) -> None:
        rows = self._measured[self._measured["quantity"] == _ERROR_OF[panel[2]]]
        if rows.empty:
            return
        speeds = rows["velocity_m_s"].to_numpy()
        x, y = self._converted(panel, speeds, rows["reference_value"].to_numpy())
        _, error = self._converted(panel, speeds, rows["reference_uncertainty"].to_numpy())
        panel[0].plot(x, y, zorder=2.5, **_MEASURED)
        bars(panel[0], x, y, error, "black")
        sheet.key(panel[0], "measured", **_MEASURED)

    def _draw_correlations(self, sheet: Sheet, panel: _Panel, heating: str) -> None:
        assert self._shape
        if heating not in self._curves:
            fluid = self._results.fluid
            self._curves[heating] = reference_curves(self._shape, fluid, heating, self._speeds)
        column, curves = _ERROR_OF[panel[2]], self._curves[heating]
        speeds, values, names = (
            curves[k].to_numpy() for k in ("velocity_m_s", column, "reference")
        )
        axes = panel[0]
        least, most = axes.dataLim.intervaly
        window = (least / _FARTHEST, most * _FARTHEST)
        for name in dict.fromkeys(names[np.isfinite(values)]):
            own = (names == name) & np.isfinite(values)
            style = self._style(name)
            x, y = self._converted(panel, speeds[own], values[own])
            axes.plot(x, y, **style)
            side = "above" if y.min() > window[1] else "below" if y.max() < window[0] else ""
            if not side:
                least, most = (
                    min(least, max(y.min(), window[0])),
                    max(most, min(y.max(), window[1])),
                )
            sheet.key(axes, f"{name}, {side} the plot" if side else name, **style)
            self._cited.update(
                entry.source
                for entry in self._suited
                if entry.name == name and (entry.quantity == "dp_Pa") == (column == "dp_Pa")
            )
        if 0 < least < most:
            margin = (most / least) ** 0.05
            axes.set_ylim(least / margin, most * margin)

    def _style(self, name: str) -> Style:
        if name in self._names:
            number = self._names.index(name) % len(_LITERATURE_COLOURS)
            return PUBLISHED | {"color": _LITERATURE_COLOURS[number]}
        fits = sorted({entry.name for entry in self._suited} - set(self._names))
        return _FIT | {"color": "0.5"} if fits.index(name) else _FIT
