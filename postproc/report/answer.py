"""The report's first sentences: which carrier leads, and how sure that is."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ...physics.walls import NEAREST_TO_RIG_FIRST, wall_condition
from ..choice.ranking import (
    ERROR_OF,
    GRADIENT,
    LONE,
    TRANSFER,
    at_gradient,
    at_usual_flow,
    exceeds,
    ranked,
    unswept,
    usual_gradient,
)
from ..comparison.scores import MEASUREMENTS
from ..results.folder import ResultFolder
from ..results.labels import HEATINGS, STATUSES
from ..results.rounding import figures, rounded_up
from .wording import listed

_UNITS = {TRANSFER: (1e-3, "kW/(m³\N{NO-BREAK SPACE}K)"), GRADIENT: (1, "Pa/m")}


def findings(results: ResultFolder, table: pd.DataFrame) -> dict[str, str]:
    """Write the answer, as sentences by their headings. `table` is the ranking."""
    found = dict(_on_carriers(table, unswept(results) if results.sweeps else []))
    if results.solved:
        found["Against experiment"] = _on_experiment(results.table("comparison"))
    return {
        heading: text.replace(" %", "\N{NO-BREAK SPACE}%")
        for heading, text in found.items()
        if text
    }


def _on_carriers(table: pd.DataFrame, beside_sweep: list[str]) -> Iterator[tuple[str, str]]:
    converged = table[(table["status"] == "converged") & (table[GRADIENT] > 0)]
    heated = ranked(table)
    if gradient := usual_gradient(table):
        rows = at_gradient(table, gradient)
        text = _opening(f"{gradient:g} Pa/m", table, rows, TRANSFER)
        text += _against(rows, beside_sweep[0]) if len(beside_sweep) == 1 else ""
        yield "Heat transfer for equal pressure drop", text + _outside(rows)
    for heading, column, part in (
        ("Heat transfer per volume", TRANSFER, heated),
        ("Pressure drop per length", GRADIENT, converged),
    ):
        if len(part):
            words, rows = at_usual_flow(part)
            text = _opening(words, table, rows, column) + _elsewhere(part, rows, column)
            yield heading, text + _outside(rows) + (_unfair(rows) if column == TRANSFER else "")
    words, rows = at_usual_flow(heated)
    if len(rows) > 1 and rows["velocity_m_s"].nunique() == 1:
        absent = _absent(table, rows)
        without = f" and leaving out {listed(absent)}" if absent else ""
        yield "The front", f"At {words}{without}, {_unlike(table, rows)}{_on_front(rows)}"


def _opening(where: str, table: pd.DataFrame, rows: pd.DataFrame, column: str) -> str:
    """No winner is declared over a structure that has no value."""
    text = f"{_unlike(table, rows)}{_leader(rows, column, bool(absent := _absent(table, rows)))}"
    if not absent:
        return f"At {where}, {text}"
    by_reason: dict[str, list[str]] = {}
    for name in absent:
        own = table[table["structure"] == name]
        by_reason.setdefault(_why_absent(own, rows, column), []).append(name)
    reasons = [
        f"{listed(names)} {_has(names)} no value ({reason})" for reason, names in by_reason.items()
    ]
    return f"At {where}, no winner is named, since {'; '.join(reasons)}. Of the rest, {text}"


def _absent(table: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    return list(table["structure"][~table["structure"].isin(rows["structure"])].unique())


def _why_absent(own: pd.DataFrame, rows: pd.DataFrame, column: str) -> str:
    """`own` are the rows of a structure that `rows` lack; those of one Δp/L have no speed."""
    reason = "its speeds do not span this"
    if "velocity_m_s" in rows:
        same_re = np.isclose(own["Re"].to_numpy(float)[:, None], rows["Re"], rtol=1e-3).any(axis=1)
        own = own[own["velocity_m_s"].isin(rows["velocity_m_s"]) | same_re]
        reason = "not solved there"
    for row in own[(own["status"] != "converged") | ~(own[column] > 0)].to_dict("records"):
        notes = [note for note in row["note"].split("; ") if note]
        if row["status"] != "converged":
            return ": ".join([STATUSES[row["status"]], *notes[:1]])
        return next((note for note in notes if "no mean" in note), "it is undefined")
    return reason


def _unlike(table: pd.DataFrame, rows: pd.DataFrame) -> str:
    """Say so, if lone elements and beds are compared."""
    forms = table[table["structure"].isin(rows["structure"]) & (table["form"].fillna("") != "")]
    lone, beds = (
        list(forms["structure"][(forms["form"] == LONE) == wanted].unique())
        for wanted in (True, False)
    )
    if not (lone and beds):
        return ""
    return (
        f"with the lone element{'s' * (len(lone) > 1)} {listed(lone)} set against the "
        f"bed{'s' * (len(beds) > 1)} {listed(beds)}, "
    )


def _unfair(rows: pd.DataFrame) -> str:
    if len(rows) < 2 or not wall_condition(rows["heating"].iloc[0]).imposes_flux:
        return ""
    return " This heating favours short elements; add `temperature` to rank on one basis."


def _leader(rows: pd.DataFrame, column: str, incomplete: bool) -> str:
    """Names a winner only if its error bar is clear of every other."""
    rows, rivals = _best_first(rows, column)
    name, value = rows["structure"].iloc[0], _with_bar(rows.iloc[0], column)
    best, worse = ("the most", "less") if column == TRANSFER else ("the least", "more")
    lead = f"comes first, with {value}" if incomplete else f"has {best}, {value}"
    if len(rows) == 1:
        return f"{name} has {value}."
    if not rivals:
        gap = abs(rows[column].iloc[1] / rows[column].iloc[0] - 1)
        return (
            f"{name} {lead}. The next, {rows['structure'].iloc[1]}, has "
            f"{figures(100 * gap, 2)} % {worse}: beyond the error bars."
        )
    tied = rows[rows["structure"].isin([name, *rivals])]
    how = "without error bars" if tied[ERROR_OF[column]].isna().any() else "within their error bars"
    text = f"{listed(tied['structure'])} cannot be told apart {how}; the first has {value}."
    if rest := list(rows["structure"].drop(tied.index)):
        text += f" {_counted(rest)} {_has(rest)} clearly {worse}."
    return text


def _against(rows: pd.DataFrame, reference: str) -> str:
    """How many of a sweep beat the one structure beside it."""
    own = (rows["structure"] == reference).to_numpy()
    if not own.any():
        return ""
    winners = rows[exceeds(rows, TRANSFER)[:, own.argmax()]]
    if winners.empty:
        return f" None clearly beats {reference}."
    gain = winners[TRANSFER].max() / rows[TRANSFER][own].iloc[0] - 1
    return f" {reference} is clearly beaten by {len(winners)}, by up to {figures(100 * gain, 2)} %."


def _best_first(rows: pd.DataFrame, column: str) -> tuple[pd.DataFrame, list[str]]:
    """Also those that the first is not clear of."""
    rows = rows.sort_values(column, ascending=column == GRADIENT, kind="stable")
    above = exceeds(rows, column)
    clear = above[:, 0] if column == GRADIENT else above[0]
    return rows, list(rows["structure"][~clear].iloc[1:])


def _elsewhere(table: pd.DataFrame, usual: pd.DataFrame, column: str) -> str:
    """Where another structure is clearly better than the first at the usual speed."""
    first = _best_first(usual, column)[0]["structure"].iloc[0]
    for speed, unsorted in table.groupby("velocity_m_s"):
        rows, rivals = _best_first(unsorted, column)
        if first in set(rows["structure"].iloc[1:]) - set(rivals):
            return f" But at {speed:g} m/s, {rows['structure'].iloc[0]} is clearly better."
    return ""


def _outside(rows: pd.DataFrame) -> str:
    outside = list(rows["structure"][rows["outside_model"] != ""])
    return f" This lies outside the model for {listed(outside)}." if outside else ""


def _on_front(rows: pd.DataFrame) -> str:
    front = list(rows[rows["on_front"]].sort_values(GRADIENT)["structure"])
    if len(front) == len(rows):
        return "no carrier has both more transfer and less pressure drop than another."
    beaten = rows[rows["clearly_beaten_by"] != ""]
    text = f"no carrier has both more transfer and less pressure drop than {listed(front, 'or')}."
    if len(beaten) == 1:
        text += " {clearly_beaten_by} clearly beats {structure}.".format(**beaten.iloc[0])
    elif len(beaten):
        text += f" {_counted(beaten['structure'])} are clearly beaten."
    if close := list(rows[~rows["on_front"]]["structure"].drop(beaten.index)):
        text += f" Within the error bars, {_counted(close)} may be on the front too."
    return text


def _on_experiment(scores: pd.DataFrame) -> str:
    for kind, words in (
        (MEASUREMENTS, "your measurements"),
        ("experiment fit", "the published fits to experiments"),
    ):
        rows = scores[scores["kind"] == kind]
        heating = next(
            (w.name for w in NEAREST_TO_RIG_FIRST if w.name in set(rows["heating"])), None
        )
        parts = [
            f"{name} is {_off(own['bias_percent'])}"
            for quantity, name in (("dp_Pa", "Δp"), ("Nu", f"α ({HEATINGS.get(str(heating))})"))
            if len(own := rows[(rows["heating"] == heating) & (rows["quantity"] == quantity)])
        ]
        if parts:
            return (
                f"For {listed(rows['structure'].unique())}, {' and '.join(parts)} against "
                f"{words}. No error bar includes this."
            )
    return "There is none on these carriers, so the error of the model itself is unknown."


def _off(bias_percent: pd.Series) -> str:
    low, high = round(bias_percent.min()), round(bias_percent.max())
    if low < 0 < high:
        return f"from {-low} % low to {high} % high"
    span = " to ".join(map(str, sorted({abs(low), abs(high)})))
    return f"{span} % {'low' if low < 0 else 'high'}"


def _with_bar(row: pd.Series, column: str) -> str:
    (scale, unit), error = _UNITS[column], row[ERROR_OF[column]]
    bar = "" if math.isnan(error) else f" ± {rounded_up(error)} %"
    return f"{figures(row[column] * scale, 3)} {unit}{bar}".replace(" ", "\N{NO-BREAK SPACE}")


def _counted(names: Iterable[str]) -> str:
    """Of those that do not lead, only a few are named."""
    names = list(names)
    return listed(names) if len(names) <= 2 else f"{len(names)} others"


def _has(names: list[str]) -> str:
    return "has" if len(names) == 1 else "have"
