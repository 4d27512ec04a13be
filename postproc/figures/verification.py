"""How one structure's results settle as the mesh is refined and as the solver iterates."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..results.labels import HEATINGS, QUANTITIES, heating_words, standing
from .profiles import spread_out
from .sheet import HEATING_MARKERS, MARKERS, Sheet, ordered_colours

_MOST_SPEEDS = 8


def _speed_colours(rows: pd.DataFrame) -> dict[float, Any]:
    """Colours for a spread of the speeds, and for every speed that has a doubtful case."""
    doubtful = rows.loc[rows["status"] != "converged", "velocity_m_s"]
    return ordered_colours([*spread_out(list(rows["velocity_m_s"]), _MOST_SPEEDS), *doubtful])


def mesh_figure(
    cases: pd.DataFrame, estimates: dict[tuple[str, float, str, str], dict[Any, Any]]
) -> Figure | None:
    """Plot each quantity's distance from its finest value against the relative cell size."""
    cases = cases[(cases["status"] != "failed") & (cases["cells"] > 0)]
    sheet = Sheet()
    colours = _speed_colours(cases)
    sequences: dict[tuple[float, str], list[dict[Any, Any]]] = {}
    for case in cases.sort_values("level").to_dict("records"):
        if case["velocity_m_s"] in colours:
            sequences.setdefault((case["velocity_m_s"], case["heating"]), []).append(case)
    for quantity in ("dp_Pa", "Nu", "Nu_lumped", "Nu_rig"):
        axes, drawn = None, set()
        for (speed, heating), levels in sequences.items():
            known = [case for case in levels if np.isfinite(case[quantity]) and case[quantity]]
            # One flow field serves every heating.
            line = (speed, "none" if quantity == "dp_Pa" else heating)
            if len(known) < 2 or line in drawn:
                continue
            drawn.add(line)
            if axes is None:
                title = QUANTITIES[quantity].removesuffix(" (Pa)")
                axes = sheet.panel("cell size / finest cell size", "change from finest (%)", title)
            finest = known[-1]
            x = [_cell_size(case) / _cell_size(finest) for case in known]
            y = [100 * (case[quantity] / finest[quantity] - 1) for case in known]
            style = {"marker": HEATING_MARKERS[line[1]], "color": colours[speed], "ms": 3.5}
            axes.plot(x, y, lw=1, **style)
            sheet.key(axes, f"{speed:g} m/s", color=colours[speed])
            sheet.cross_out(axes, x, y, [standing(case) for case in known])
            if quantity != "dp_Pa":
                sheet.mark(axes, HEATINGS[heating], **style | {"color": "0.3"})
            estimate = estimates.get((finest["structure"], speed, heating, quantity), {})
            if np.isfinite(limit := estimate.get("extrapolated", np.nan)):
                hollow = {"ls": "none", "mfc": "white", "ms": 4.5}
                axes.plot(0, 100 * (limit / finest[quantity] - 1), **style | hollow)
                sheet.mark(axes, "extrapolated", color="0.3", marker="o", **hollow)
    return sheet.finish()


def _cell_size(case: dict[Any, Any]) -> float:
    stated = case.get("mesh_cell_um", np.nan)
    return float(stated if stated > 0 else case["cells"] ** (-1 / 3))


def _kind(heating: str) -> str:
    return "flow" if heating == "none" else "heat" if heating in HEATINGS else "reaction"


def history_figure(history: pd.DataFrame) -> Figure | None:
    """Plot the convergence of each monitored quantity. `history` has a `status` column."""
    history = history.dropna(subset=["iteration", "value"]).sort_values("iteration")
    sheet = Sheet()
    colours = _speed_colours(history)
    history = history[history["velocity_m_s"].isin(colours)]
    markers = dict(zip(history["heating"].unique(), cycle(MARKERS), strict=False)) | HEATING_MARKERS
    panels = history.groupby([history["heating"].map(_kind), "quantity"])
    for (kind, name), rows in panels:
        is_residual = "residual" in str(name).lower()
        title = QUANTITIES.get(str(name), str(name).replace("_", " ")).removesuffix(" (Pa)")
        y_label = "residual" if is_residual else "|value / last value − 1|"
        lines = []
        for (speed, heating), line in rows.groupby(["velocity_m_s", "heating"]):
            x, y = line["iteration"].to_numpy(), line["value"].to_numpy()
            if not is_residual:
                x, y = x[:-1], abs(y[:-1] / (y[-1] or np.nan) - 1)
            if (shown := y > 0).any():
                lines.append((x[shown], y[shown], standing(line.iloc[0].to_dict()), speed, heating))
        if not lines:
            continue
        axes = sheet.panel("iteration", y_label, f"{kind}: {title}", "y")
        for x, y, status, speed, heating in lines:
            style = (
                {"marker": markers[heating], "ms": 3, "markevery": 0.2} if kind != "flow" else {}
            )
            sheet.curve(axes, x, y, status, color=colours[speed], lw=1, **style)
            sheet.key(axes, f"{speed:g} m/s", color=colours[speed])
            if style:
                sheet.mark(axes, heating_words(heating), color="0.3", **style)
    return sheet.finish()
