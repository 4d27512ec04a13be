"""ranking.csv: heat transfer per volume against pressure drop per length, and who leads."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...physics.marks import read_marks, write_marks
from ...physics.morphology import Morphology
from ...physics.walls import FLOW_ONLY, NEAREST_TO_CATALYST_FIRST
from ..results.folder import ResultFolder
from ..results.table_files import frame

TRANSFER, GRADIENT = "alpha_Sv_W_m3K", "dp_per_length_Pa_m"
ERROR_OF = {TRANSFER: "alpha_error_percent", GRADIENT: "dp_error_percent"}
# The slope of ln α·Sv against ln Δp/L rises from 0 in creeping flow to about 0.4, over about
# eight units. This is the least curvature that interpolation allows for.
_CURVATURE = 0.05
# No figure tells more structures apart than this.
_MOST_NAMED = 12
# In the column `form`: a single piece that is no longer than so many hydraulic diameters.
LONE = "lone element"
_BED_OF_PORES, _BED_OF_CHANNELS = 2, 10


def ranking_table(results: ResultFolder) -> pd.DataFrame:
    """Rank the finest level of each structure at each speed, all under one heating.

    That is the isothermal wall, if it was solved: a uniform flux favours short elements.
    """
    finest, unlisted = results.finest, results.table("isothermal")
    solved = [w.name for w in NEAREST_TO_CATALYST_FIRST if (finest["heating"] == w.name).any()]
    cases = finest[finest["heating"] == next(iter(solved), FLOW_ONLY.name)].to_dict("records")
    isothermal = {(r["structure"], r["velocity_m_s"]): r for r in unlisted.to_dict("records")}
    found = [_row(results, c, isothermal.get((c["structure"], c["velocity_m_s"]))) for c in cases]
    table = frame("ranking", found)
    table = table.astype(dict.fromkeys([*ERROR_OF, *ERROR_OF.values(), "pec"], float))
    table = table.assign(on_front=False, clearly_beaten_by="")
    for _, rows in ranked(table).groupby("velocity_m_s"):
        gain, cost = rows[TRANSFER].to_numpy(), rows[GRADIENT].to_numpy()
        # In these, [i, j] says that j beats i.
        better = (gain > gain[:, None]) & (cost < cost[:, None])
        clearly = exceeds(rows, TRANSFER).T & exceeds(rows, GRADIENT)
        winners = rows["structure"].to_numpy()[(clearly * rows["pec"].to_numpy()).argmax(axis=1)]
        table.loc[rows.index, "on_front"] = ~better.any(axis=1)
        table.loc[rows.index, "clearly_beaten_by"] = np.where(clearly.any(axis=1), winners, "")
    return table


def _row(
    results: ResultFolder, listed: dict[Any, Any], isothermal: dict[Any, Any] | None
) -> dict[str, Any]:
    case = isothermal or listed
    kept = ("structure", "velocity_m_s", "heating", "status", "Re", "outside_model", "note")
    row = {key: case[key] for key in kept}
    shape = results.morphology(case["structure"])
    if shape is None or case["status"] == "failed":
        return row
    # α counts a bed's ends, so Δp does too.
    gradient = case["dp_Pa"] / shape.bed_length_m
    transfer = case["alpha_W_m2K"] * shape.bed_Sv_m2_m3
    error = isothermal["Nu_gci_percent"] if isothermal else results.gci_percent(listed, "Nu")
    given = results.study.get("structures", {}).get(case["structure"], {})
    return row | {
        GRADIENT: gradient,
        TRANSFER: transfer,
        "pec": transfer * case["velocity_m_s"] / (results.fluid.heat_capacity_J_kgK * gradient),
        ERROR_OF[GRADIENT]: results.gci_percent(listed, "dp_Pa"),
        ERROR_OF[TRANSFER]: error,
        "length_mm": 1e3 * shape.bed_length_m,
        "porosity": shape.bed_porosity,
        "Sv_m2_m3": shape.bed_Sv_m2_m3,
        "form": "endless bed" if shape.periodic or given.get("periodic") else _finite_form(shape),
    }


def _finite_form(shape: Morphology) -> str:
    """A piece is a bed if most of it lies behind its entrance, which in a foam is short."""
    diameters = _BED_OF_PORES if shape.strut_m or shape.pore_m else _BED_OF_CHANNELS
    return "bed" if shape.is_stack or shape.length_m > diameters * shape.dh_m else LONE


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that take part: converged, with both values."""
    return table[(table["status"] == "converged") & (table[TRANSFER] > 0) & (table[GRADIENT] > 0)]


def exceeds(rows: pd.DataFrame, column: str) -> np.ndarray:
    """Compare error bars: [i, j] is true if i's lies wholly above j's, and both have one."""
    value, error = rows[column].to_numpy(), rows[ERROR_OF[column]].to_numpy() / 100
    return np.asarray((value * (1 - error))[:, None] > value * (1 + error))


def at_usual_flow(table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Pick the middle speed, or else Re, that most structures share. Returns its label and rows."""
    choices = []
    for words, values in (
        ("{:g} m/s", table["velocity_m_s"]),
        ("Re {:g}", table["Re"].map(lambda number: float(f"{number:.4g}"))),
    ):
        counts = table.groupby(values)["structure"].nunique()
        if len(shared := counts.index[counts == counts.max()]):
            usual = shared[len(shared) // 2]
            rows = table[values == usual].drop_duplicates("structure")
            choices.append((words.format(usual), rows))
    return max(choices, key=lambda choice: len(choice[1]), default=("", table))


def usual_gradient(table: pd.DataFrame) -> float | None:
    """Pick a Δp/L that the speeds of most structures span; None unless two do."""
    spans = ranked(table).groupby("structure")[GRADIENT].agg(["min", "max"]).to_numpy()
    ends = np.unique(spans)
    middles = np.sqrt(ends[1:] * ends[:-1])
    counts = ((spans[:, :1] < middles) & (middles < spans[:, 1:])).sum(axis=0)
    if counts.max(initial=0) < 2:
        return None
    low, high = ends[counts.argmax() : counts.argmax() + 2]
    middle = math.sqrt(low * high)
    rounded = (float(f"{middle:.{digits}g}") for digits in (2, 3, 4))
    return next((value for value in rounded if low <= value <= high), middle)


def at_gradient(table: pd.DataFrame, gradient_Pa_m: float) -> pd.DataFrame:
    """Interpolate each structure's α·Sv to one Δp/L, in logarithms, between two of its speeds.

    The error adds that of α, that of Δp times the slope, and that of the interpolation.
    """
    found, at = [], math.log(gradient_Pa_m)
    for name, unsorted in ranked(table).groupby("structure", sort=False):
        rows = unsorted.sort_values(GRADIENT)
        x, y = np.log(rows[GRADIENT].to_numpy()), np.log(rows[TRANSFER].to_numpy())
        if len(x) < 2 or not x[0] <= at <= x[-1]:
            continue
        i = max(int(np.searchsorted(x, at)), 1) - 1
        slopes = np.diff(y) / np.diff(x)
        bends = np.abs(2 * np.diff(slopes) / (x[2:] - x[:-2]))[max(i - 1, 0) : i + 1]
        between = bends.max(initial=_CURVATURE) / 2 * (at - x[i]) * (x[i + 1] - at)
        alpha, dp = (rows[ERROR_OF[key]].to_numpy()[i : i + 2].max() for key in ERROR_OF)
        marks = read_marks(*rows["outside_model"].iloc[i : i + 2])
        found.append(
            {
                "structure": name,
                TRANSFER: math.exp(y[i] + slopes[i] * (at - x[i])),
                ERROR_OF[TRANSFER]: alpha + abs(slopes[i]) * dp + 100 * between,
                "status": "converged",
                "outside_model": write_marks(marks),
            }
        )
    columns = ["structure", TRANSFER, ERROR_OF[TRANSFER], "status", "outside_model"]
    return pd.DataFrame(found, columns=columns)


def featured(results: ResultFolder, table: pd.DataFrame) -> list[str]:
    """Pick the structures that figures name: all of a few; of many, those that lead."""
    names = list(results.table("cases")["structure"].unique())
    if len(names) <= _MOST_NAMED:
        return names
    rows = at_usual_flow(ranked(table))[1].sort_values(GRADIENT)
    # Beside a sweep, the few others are what it is to be compared with.
    chosen = unswept(results) if len(unswept(results)) <= 3 else []
    if gradient := usual_gradient(table):
        chosen += list(at_gradient(table, gradient).nlargest(2, TRANSFER)["structure"])
    front = list(rows[rows["on_front"]]["structure"]) or names
    chosen += [front[i] for i in np.linspace(0, len(front) - 1, 7).round().astype(int)]
    return [name for name in names if name in chosen]


def unswept(results: ResultFolder) -> list[str]:
    """List the structures that belong to no sweep."""
    members = {name for sweep in results.sweeps.values() for name in sweep}
    return [name for name in results.table("cases")["structure"].unique() if name not in members]
