"""Computed values against reference values."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..results.labels import HEATINGS, QUANTITIES
from .choice import OTHERS
from .sheet import GUIDE, Sheet, Style

_BAND = 0.2


def parity_figure(
    points: pd.DataFrame, reference_word: str, styles: dict[str, Style]
) -> Figure | None:
    """`points` are rows of comparison_points.csv; the word names them on the horizontal axis."""
    # Every heating repeats the pressure drop.
    pressure = points[points["quantity"] == "dp_Pa"].drop_duplicates(
        ["structure", "reference", "velocity_m_s", "reference_value"]
    )
    heat = points[points["quantity"] == "Nu"]
    groups = [("pressure drop", "dp_Pa", pressure)] + [
        (words, "Nu", heat[heat["heating"] == heating]) for heating, words in HEATINGS.items()
    ]
    sheet = Sheet(height=None)
    for title, quantity, rows in groups:
        if rows.empty:
            continue
        label = QUANTITIES[quantity]
        axes = sheet.panel(f"{label}, {reference_word}", f"{label}, computed", title, "xy")
        values = rows[["value", "reference_value"]].to_numpy()
        ends = np.array([values.min() / 1.3, values.max() * 1.3])
        axes.fill_between(ends, ends * (1 - _BAND), ends * (1 + _BAND), color="0.9", lw=0)
        axes.plot(ends, ends, **GUIDE)
        names = rows["structure"].where(rows["structure"].isin(styles), "the others")
        for structure, own in rows.groupby(names, sort=False):
            x, y = own["reference_value"].to_numpy(), own["value"].to_numpy()
            style: Style = {"ls": "none", "ms": 4} | styles.get(str(structure), OTHERS)
            axes.plot(x, y, **style)
            if (error := own["reference_uncertainty"]).notna().any():
                axes.hlines(y, x - error, x + error, color=style["color"], lw=0.8)
            sheet.key(axes, str(structure), **style)
        axes.set(xlim=ends, ylim=ends, box_aspect=1)
        sheet.mark(axes, f"within {100 * _BAND:g} %", color="0.9", lw=7)
    return sheet.finish()
