"""Which carrier to choose: transfer against pressure drop, and both against swept keys."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..choice.ranking import (
    ERROR_OF,
    GRADIENT,
    TRANSFER,
    at_gradient,
    at_usual_flow,
    ranked,
    usual_gradient,
)
from ..results.labels import standings
from .profiles import spread_out
from .sheet import GUIDE, Sheet, Style, bars, ordered_colours

_AXES = {TRANSFER: "α·Sv (kW/(m³ K))", GRADIENT: "Δp/L (Pa/m)"}
_SCALES = {TRANSFER: 1e-3, GRADIENT: 1}
_MOST_WHOLE_LINES = 4
_RING: Style = {"marker": "o", "ms": 10, "mfc": "none", "mew": 0.8}
OTHERS: Style = {"color": "0.75", "marker": "o", "ms": 2.5, "lw": 0.6, "zorder": 1}


def ranking_figure(table: pd.DataFrame, styles: dict[str, Style]) -> Figure | None:
    """Plot transfer against Δp/L through each structure's speeds; of many, at one speed."""
    whole = table = table[(table[TRANSFER] > 0) & (table[GRADIENT] > 0)]
    if table.empty:
        return None
    title = "up and left is better"
    if crowded := table["structure"].nunique() > _MOST_WHOLE_LINES:
        words, usual = at_usual_flow(table)
        # A structure that lacks that speed is shown at all of its own.
        table = table[table.index.isin(usual.index) | ~table["structure"].isin(usual["structure"])]
        title = f"at {words}, with thin lines towards the other speeds; {title}"
    sheet = Sheet(columns=1, height=3.0, width=6.0)
    axes = sheet.panel(
        f"pressure drop per length, {_AXES[GRADIENT]}", f"transfer, {_AXES[TRANSFER]}", title, "xy"
    )
    named = table["structure"].isin(styles)
    for name, rows in table[named].groupby("structure", sort=False):
        _draw_both_bars(sheet, axes, rows, styles[str(name)])
        sheet.key(axes, str(name), **styles[str(name)])
    if not named.all():
        _draw_both_bars(sheet, axes, table[~named], OTHERS | {"ls": "none"})
        sheet.key(axes, f"{table['structure'][~named].nunique()} others", **OTHERS | {"ls": "none"})
    for speed, rows in ranked(table).groupby("velocity_m_s"):
        if len(rows) > 1:
            front = rows[rows["on_front"]].sort_values(GRADIENT)
            x, y = front[GRADIENT].to_numpy(), front[TRANSFER].to_numpy() * _SCALES[TRANSFER]
            axes.plot(x, y, **GUIDE, **_RING)
            beside: Any = {"xytext": (-7, 7), "textcoords": "offset points", "ha": "right"}
            axes.annotate(f"{speed:g} m/s", (x[-1], y[-1]), fontsize=8, color="0.3", **beside)
            sheet.mark(axes, "on the front at its speed", **GUIDE, **_RING)
    axes.margins(0.1)
    if crowded:
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        for name, rows in whole[whole["structure"].isin(styles)].groupby("structure"):
            line = (rows[GRADIENT], rows[TRANSFER] * _SCALES[TRANSFER])
            axes.plot(*line, color=styles[str(name)]["color"], lw=0.5, zorder=1.5)
    return sheet.finish()


def _draw_both_bars(sheet: Sheet, axes: Axes, rows: pd.DataFrame, style: Style) -> None:
    x, y = rows[GRADIENT].to_numpy(), rows[TRANSFER].to_numpy() * _SCALES[TRANSFER]
    across = x * rows[ERROR_OF[GRADIENT]].to_numpy() / 100
    # Drawn first, so that the bars of the many lie under the named ones.
    bars(axes, x, y, across, style["color"], across=True)
    sheet.points(axes, x, y, rows[ERROR_OF[TRANSFER]], standings(rows), **style)


def sweep_figure(
    table: pd.DataFrame, members: dict[str, dict[str, float]], beside: dict[str, Style]
) -> Figure | None:
    """Plot the results against each swept key. The structures `beside` it are level bands."""
    values = pd.DataFrame.from_dict(members, orient="index")
    table = table[table["structure"].isin([*members, *beside]) & (table[GRADIENT] > 0)]
    words, usual = at_usual_flow(table)
    views = [(f"at {words}", usual, column) for column in (GRADIENT, TRANSFER)]
    if gradient := usual_gradient(table):
        views.append((f"at {gradient:g} Pa/m", at_gradient(table, gradient), TRANSFER))
    views = [view for view in views if view[1][view[2]].notna().any()]
    keys = [key for key in values if values[key].nunique() > 1]
    sheet = Sheet(columns=max(len(views), 2))
    for key in keys:
        others = [other for other in keys if other != key]
        colours = ordered_colours(values[others[0]] if others else [0], "inferno")
        for title, rows, column in views:
            axes = sheet.panel(key, _AXES[column], title)
            known = rows.dropna(subset=column).set_index("structure")
            own = known.join(values.add_prefix("swept "), how="inner").sort_values(f"swept {key}")
            lines = own.groupby([f"swept {other}" for other in others]) if others else [((0,), own)]
            for (first, *_), line in lines:
                y, error = line[column] * _SCALES[column], line[ERROR_OF[column]]
                style = {"color": colours[first], "marker": "o"}
                sheet.points(axes, line[f"swept {key}"], y, error, standings(line), **style)
            for value in spread_out(list(colours), 8) if others else []:
                sheet.key(axes, f"{others[0]} {value:g}", color=colours[value], marker="o")
            for name in known.index.intersection(list(beside)):
                level, error = known.loc[name, [column, ERROR_OF[column]]]
                _band(axes, level * _SCALES[column], error / 100, beside[name]["color"])
                sheet.key(axes, name, color=beside[name]["color"])
    return sheet.finish()


def _band(axes: Axes, level: float, error: float, colour: str) -> None:
    axes.axhline(level, color=colour, lw=1.2)
    if error > 0:
        axes.axhspan(level * (1 - error), level * (1 + error), color=colour, alpha=0.15, lw=0)
