"""A reacting wall, and the elements of a stack."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.folder import ResultFolder
from ..results.labels import heating_words, standings
from .profiles import Z, profile, spread_out, usual_speed
from .sheet import Sheet, Style, ordered_colours

_MOST_LINES = 8
_RATE = "rate constant, k (m/s)"


def reaction_figure(results: ResultFolder, styles: dict[str, Style]) -> Figure | None:
    """Plot the mass transfer of every named structure near one speed, against the rate constant.

    Conversion is left out, since it grows with a sample's length.
    """
    rows = results.reactions[results.reactions["structure"].isin(styles)]
    if rows["structure"].nunique() < 2:
        return None
    surfaces = {name: shape.bed_Sv_m2_m3 for name, shape in results.morphologies.items()}
    rows = rows.assign(kc_Sv_1_s=rows["kc_m_s"] * rows["structure"].map(surfaces))
    sheet, usual, series = Sheet(), usual_speed(rows), []
    for name, own in rows.groupby("structure", sort=False):
        speed = min(own["velocity_m_s"], key=lambda w: abs(np.log(w / usual)))
        label = str(name) if speed == usual else f"{name}, {speed:.3g} m/s"
        series.append((label, own[own["velocity_m_s"] == speed], styles[str(name)]))
    for column, words in (("kc_Sv_1_s", "kc·Sv (1/s)"), ("kc_m_s", "kc (m/s)")):
        if rows[column].notna().any():
            axes = sheet.panel(_RATE, words, f"{usual:.3g} m/s", "xy")
            _draw(sheet, axes, results, series, "rate_m_s", column)
    return sheet.finish()


def own_reaction_figure(
    results: ResultFolder, rows: pd.DataFrame, local: pd.DataFrame
) -> Figure | None:
    """Plot one structure's reaction cases, and their Sh(z), on the finest level."""
    sheet = Sheet()
    series = list(_by_speed(rows))
    for column, words in (("conversion", "conversion, X"), ("Sh", "mean Sh")):
        if rows[column].notna().any():
            axes = sheet.panel("Da", words, "", "xy")
            _draw(sheet, axes, results, series, "Da", column)
    if len(local):
        speed = usual_speed(local)
        local = local[local["velocity_m_s"] == speed]
        axes = sheet.panel(Z, "Sh(z)", f"{speed:g} m/s", "y")
        rates = spread_out(list(local["rate_m_s"]), _MOST_LINES)
        for rate, colour in ordered_colours(rates, "inferno").items():
            line = local[local["rate_m_s"] == rate]
            profile(sheet, axes, line, "z_mm", "Sh", f"k = {rate:g} m/s", color=colour)
    return sheet.finish()


def elements_figure(rows: pd.DataFrame) -> Figure | None:
    """Plot one stack element by element, with its fastest reaction."""
    sheet = Sheet()
    flows = rows.drop_duplicates(["velocity_m_s", "element"])
    heats = [("Nu", own) for _, own in rows.dropna(subset="Nu").groupby("heating", sort=False)]
    reactions = rows.dropna(subset="Sh")
    fastest = reactions[reactions["rate_m_s"] == reactions["rate_m_s"].max()]
    for column, part in [("dp_Pa", flows), *heats, ("Sh", fastest)]:
        if part.empty:
            continue
        is_flow = column == "dp_Pa"
        title = "pressure drop" if is_flow else heating_words(part["heating"].iloc[0])
        axes = sheet.panel("element", f"{'Δp' if is_flow else column} / the first's", title)
        for words, own, style in _by_speed(part):
            x, y = own["element"].to_numpy(), own[column].to_numpy()
            if x[0] == 1:
                sheet.points(axes, x, y / y[0], np.full(len(x), np.nan), standings(own), **style)
                sheet.key(axes, words, **style)
        sheet.count_along(axes)
    return sheet.finish()


def _by_speed(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, Style]]:
    speeds = spread_out(list(rows["velocity_m_s"]), _MOST_LINES)
    for speed, colour in ordered_colours(speeds).items():
        yield (
            f"{speed:g} m/s",
            rows[rows["velocity_m_s"] == speed],
            {"color": colour, "marker": "o"},
        )


def _draw(
    sheet: Sheet, axes: Axes, results: ResultFolder, series: list[Any], x: str, y: str
) -> None:
    for label, unsorted, style in series:
        rows = unsorted.dropna(subset=y).sort_values(x)
        quantity = "Sh" if y.startswith("kc_") else y
        errors = [results.gci_percent(row, quantity) for row in rows.to_dict("records")]
        sheet.points(axes, rows[x], rows[y], np.array(errors, float), standings(rows), **style)
        sheet.key(axes, label, **style)
