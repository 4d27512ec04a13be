"""light_off.csv: the inlet temperatures at which a bed converts a half and nine tenths."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from ...physics.marks import read_marks, write_marks
from ..results.table_files import frame


def flow_column(table: pd.DataFrame) -> str:
    """Name the column of reactor.csv that stays the same along a light-off curve."""
    return "ghsv_1_h" if table["ghsv_1_h"].notna().any() else "velocity_m_s"


def light_off_table(table: pd.DataFrame) -> pd.DataFrame:
    """Find T50 and T90 of each carrier and flow, from reactor.csv for a bed of given length."""
    rows, flow = [], flow_column(table)
    for (carrier, value), unsorted in table.groupby(["carrier", flow], sort=False):
        curve = unsorted.dropna(subset="conversion").sort_values("temperature_K")
        row: dict[str, Any] = {"carrier": carrier, flow: value}
        notes, marks = [], []
        for percent in (50, 90):
            wanted = percent / 100
            reached = np.flatnonzero(curve["conversion"] >= wanted)
            if curve.empty:
                notes.append("there is no result")
            elif not len(reached) or reached[0] == 0:
                side = "below" if len(reached) else "above"
                notes.append(f"T{percent} lies {side} the listed temperatures")
            else:
                row[f"T{percent}_K"], row[f"T{percent}_error_K"] = _crossing(curve, wanted)
                marks += read_marks(*curve["outside_model"].iloc[reached[0] - 1 : reached[0] + 1])
        rows.append(
            row | {"note": "; ".join(dict.fromkeys(notes)), "outside_model": write_marks(marks)}
        )
    return frame("light_off", rows)


def _crossing(curve: pd.DataFrame, conversion: float) -> tuple[float, float]:
    """The temperature and its bar: that of the mesh, and that of reading between two points."""
    x = -1 / curve["temperature_K"].to_numpy()

    def crossing(column: str, smooth: bool = True) -> float:
        # On these axes a bed under kinetic control gives a straight line.
        y = np.log(-np.log1p(-curve[column].to_numpy(float).clip(1e-300, 1 - 1e-15)))
        y -= math.log(-math.log1p(-conversion))
        if not np.isfinite(y).all():
            return math.nan
        i = max(int(np.argmax(y >= 0)) if y.max() >= 0 else len(y) - 1, 1)
        if smooth and y[i - 1] < 0 <= y[i]:
            return float(-1 / PchipInterpolator(x, y).solve(0, extrapolate=False)[0])
        return float(-1 / (x[i] - y[i] * (x[i] - x[i - 1]) / (y[i] - y[i - 1])))

    found = crossing("conversion")
    mesh = np.abs([crossing("conversion_low") - found, crossing("conversion_high") - found]).max()
    return found, float(mesh + abs(crossing("conversion", smooth=False) - found))
