"""The path of an optimisation: every try's pressure drop, length and keys, round by round."""

import pandas as pd
from matplotlib.figure import Figure

from .sheet import COLOURS, GUIDE, Sheet, Style, bars

_FITS: Style = {"color": COLOURS[0], "marker": "o", "ms": 4, "ls": "none"}
_TOO_LONG: Style = _FITS | {"color": "0.55", "mfc": "white"}
_WINNER: Style = {"color": COLOURS[1], "marker": "*", "ms": 11, "ls": "none"}


def path_figure(tries: pd.DataFrame, optimum: pd.DataFrame, max_length_m: float) -> Figure | None:
    """Plot one structure's rows of optimisation.csv; `optimum` holds its keys and their ranges."""
    tries = tries.dropna(subset="dp_Pa").assign(bed_mm=1e3 * tries["length_m"])
    if tries.empty:
        return None
    sheet = Sheet(columns=3, height=1.5)
    longest = [1e3 * max_length_m] * bool(max_length_m < 3 * tries["length_m"].max())
    panels = {"dp_Pa": ("Δp (Pa)", []), "bed_mm": ("length of the bed (mm)", longest)}
    panels |= {
        row["key"]: (row["key"], [row["least"], row["greatest"]]) for _, row in optimum.iterrows()
    }
    fits, winner = tries["feasible"].astype(bool), tries[tries["best"].astype(bool)]
    kinds = (
        ("fits", tries[fits], _FITS),
        ("too long", tries[~fits], _TOO_LONG),
        ("winner", winner, _WINNER),
    )
    for column, (label, limits) in panels.items():
        axes = sheet.panel("round", label, log="y" if column in ("dp_Pa", "bed_mm") else "")
        sheet.count_along(axes)
        for name, rows, style in kinds:
            axes.plot(rows["round"], rows[column], **style)
            sheet.key(axes, name, **style)
        for limit in limits:
            axes.axhline(limit, **GUIDE)
            sheet.mark(axes, "limit", **GUIDE)
        if column == "dp_Pa":
            x, y, error = winner[["round", "dp_Pa", "dp_error_percent"]].to_numpy().T
            bars(axes, x, y, y * error / 100, _WINNER["color"])
    return sheet.finish()
