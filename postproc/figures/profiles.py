"""Local Nusselt numbers: along the carrier, and round a channel's perimeter."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.labels import HEATINGS, standing
from .sheet import Sheet, Style, ordered_colours

_MOST_SPEEDS = 8
Z = "distance from the inlet face, z (mm)"


def spread_out(values: Sequence[float], most: int) -> list[float]:
    """Pick at most `most` of the distinct values, evenly and with both ends."""
    ordered = sorted(set(values))
    picks = np.linspace(0, len(ordered) - 1, min(most, len(ordered))).round().astype(int)
    return [ordered[i] for i in picks]


def usual_speed(rows: pd.DataFrame) -> float:
    """Pick the middle one of the speeds that most structures share."""
    counts = rows.groupby("velocity_m_s")["structure"].nunique()
    shared = counts.index[counts == counts.max()]
    return float(shared[len(shared) // 2])


def local_figure(local: pd.DataFrame, perimeter: pd.DataFrame) -> Figure | None:
    """Plot one structure's local Nu, from two tables of `ResultFolder.at_finest`."""
    heatings = [h for h in HEATINGS if (local["heating"] == h).any()]
    sheet = Sheet(columns=max(len(heatings), 2))
    colours = ordered_colours(spread_out(list(local["velocity_m_s"]), _MOST_SPEEDS))
    for heating in heatings:
        axes = sheet.panel("z (mm)" if len(heatings) > 2 else Z, "Nu(z)", HEATINGS[heating], "y")
        for speed, rows in local[local["heating"] == heating].groupby("velocity_m_s"):
            if speed in colours:
                profile(sheet, axes, rows, "z_mm", "Nu", f"{speed:g} m/s", color=colours[speed])
    for heating in HEATINGS:
        if (rows := perimeter[perimeter["heating"] == heating]).empty:
            continue
        speed = usual_speed(rows)
        title = f"{HEATINGS[heating]}, {speed:g} m/s"
        axes = sheet.panel("midside to corner, s (mm)", "Nu(s)", title)
        rows = rows[rows["velocity_m_s"] == speed]
        for z, colour in ordered_colours(spread_out(list(rows["z_mm"]), 5), "inferno").items():
            at_z = rows[rows["z_mm"] == z]
            profile(sheet, axes, at_z, "s_mm", "Nu", f"z = {z:.3g} mm", color=colour)
    return sheet.finish()


def overlaid_figure(local: pd.DataFrame, styles: dict[str, Style]) -> Figure | None:
    """Nu(z) of the styled structures, each at its speed nearest to the usual one."""
    local = local[local["structure"].isin(styles)]
    if local["structure"].nunique() < 2:
        return None
    heatings = [h for h in HEATINGS if (local["heating"] == h).any()]
    usual = usual_speed(local)
    sheet = Sheet(columns=3)
    panels = {
        h: sheet.panel(
            "z (mm)" if len(heatings) > 2 else Z, "Nu(z)", f"{HEATINGS[h]}, {usual:.3g} m/s", "y"
        )
        for h in heatings
    }
    for structure, rows in local.groupby("structure", sort=False):
        speed = min(rows["velocity_m_s"].unique(), key=lambda w: abs(np.log(w / usual)))
        style = styles[structure] | {"ms": 3, "markevery": 0.25}
        label = str(structure) if speed == usual else f"{structure}, {speed:.3g} m/s"
        for heating, line in rows[rows["velocity_m_s"] == speed].groupby("heating"):
            profile(sheet, panels[str(heating)], line, "z_mm", "Nu", label, **style)
    return sheet.finish()


def profile(
    sheet: Sheet, axes: Axes, rows: pd.DataFrame, x: str, y: str, label: str, **style: object
) -> None:
    """Return the line of one case, broken between the elements of a stack."""
    order = rows[x].to_numpy().argsort()
    xs, ys = (rows[column].to_numpy()[order] for column in (x, y))
    gaps = np.flatnonzero(np.diff(rows["element"].to_numpy()[order])) + 1
    xs, ys = np.insert(xs, gaps, np.nan), np.insert(ys, gaps, np.nan)
    sheet.curve(axes, xs, ys, standing(rows.iloc[0].to_dict()), **style)
    sheet.key(axes, label, **style)
