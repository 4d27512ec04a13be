"""The reactor: length or conversion against pressure drop, light-off curves, and profiles."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..reactor.carriers import SOLVED
from ..reactor.light_off import flow_column
from .profiles import spread_out
from .sheet import PUBLISHED, Sheet, Style, series_styles

_MOST_SPEEDS = 3
_X = "distance from the inlet, x (mm)"
_LINE: Style = {"lw": 1.2, "ms": 4}
_OUTSIDE: Style = {"mfc": "white", "ms": 5, "ls": "none"}
_WITH_HEAT = {
    "conversion": "conversion, X",
    "gas_temperature_K": "gas (K)",
    "surface_temperature_K": "catalyst surface (K)",
}


def _styles(table: pd.DataFrame, own: dict[str, Style]) -> dict[str, Style]:
    """`own` has the styles of the study's structures; other carriers rest on published fits."""
    carriers = list(table["carrier"].unique())
    computed = set(table.loc[table["source"].str.startswith(SOLVED), "carrier"])
    styles = series_styles(dict.fromkeys([*own, *carriers]))
    return {name: styles[name] | ({} if name in computed else PUBLISHED) for name in carriers}


def choice_figure(table: pd.DataFrame, own: dict[str, Style], by_length: bool) -> Figure | None:
    """Plot each bed's length, or else its conversion, against Δp at each speed."""
    known, styles = table.dropna(subset="dp_Pa"), _styles(table, own)
    if known.empty:
        return None
    sheet = Sheet(columns=1, height=3.0, width=4.8)
    label = "length of the bed (mm)" if by_length else "conversion, X"
    speeds = ", ".join(f"{speed:.3g}" for speed in sorted(known["velocity_m_s"].unique())[:6])
    title = f"from left to right, {speeds} m/s" if "," in speeds else f"at {speeds} m/s"
    axes = sheet.panel("Δp (Pa)", label, title, "xy" if by_length else "x")
    for carrier, rows in known.groupby("carrier", sort=False):
        x, y = rows["dp_Pa"], 1e3 * rows["length_m"] if by_length else rows["conversion"]
        bars = [y - rows["conversion_low"], rows["conversion_high"] - y]
        axes.plot(x, y, **_LINE | styles[carrier])
        axes.errorbar(
            x,
            y,
            y * rows["length_error_percent"] / 100 if by_length else np.abs(bars),
            x * rows["dp_error_percent"].clip(upper=99) / 100,
            fmt="none",
            ecolor=styles[carrier]["color"],
            lw=0.8,
        )
        sheet.key(axes, str(carrier), **styles[carrier])
    return sheet.finish()


def light_off_figure(table: pd.DataFrame, own: dict[str, Style]) -> Figure | None:
    """Plot conversion against the inlet temperature, with the mesh error as a band."""
    flow, styles = flow_column(table), _styles(table, own)
    sheet = Sheet(columns=1, height=2.6, width=4.8)
    for value in spread_out(list(table[flow]), 2):
        title = f"{value:g} m/s" if flow == "velocity_m_s" else f"GHSV {value:,.0f} per hour"
        axes = sheet.panel("inlet temperature (K)", "conversion, X", title)
        for carrier, rows in table[table[flow] == value].groupby("carrier", sort=False):
            x, style = rows["temperature_K"], styles[carrier]
            band = rows["conversion_low"], rows["conversion_high"]
            axes.plot(x, rows["conversion"], **_LINE | {"ms": 3} | style)
            axes.fill_between(x, *band, color=style["color"], alpha=0.2, lw=0)
            sheet.key(axes, str(carrier), **style)
        axes.set_ylim(0, 1.02)
    return sheet.finish()


def profile_figure(
    table: pd.DataFrame, profiles: pd.DataFrame, own: dict[str, Style]
) -> Figure | None:
    """Conversion, and temperatures if they vary, at up to three of the speeds."""
    styles = _styles(table, own)
    isothermal = profiles["surface_temperature_K"].nunique() == 1
    shown = {"conversion": "conversion, X"} if isothermal else _WITH_HEAT
    sheet = Sheet(columns=max(len(shown), 2))
    for speed in spread_out(list(profiles["velocity_m_s"]), _MOST_SPEEDS + isothermal):
        at_speed = profiles[(profiles["velocity_m_s"] == speed) & (profiles["x_m"] > 0)]
        lengths_mm = at_speed.groupby("carrier")["x_m"].max() * 1e3
        for column, label in shown.items():
            # Lengths differ a hundredfold between carriers, hence the logarithmic axis.
            axes = sheet.panel(_X if isothermal else "x (mm)", label, f"{speed:g} m/s", "x")
            for carrier, rows in at_speed.groupby("carrier", sort=False):
                line = _LINE | {"markevery": [-1]} | styles[carrier]
                axes.plot(rows["x_m"] * 1e3, rows[column], **line)
                sheet.key(axes, str(carrier), **line)
            axes.set_xlim(lengths_mm.min() / 30, lengths_mm.max() * 1.4)
            if column == "conversion":
                axes.set_ylim(0, 1)
    return sheet.finish()


def transfer_figure(table: pd.DataFrame, own: dict[str, Style]) -> Figure | None:
    """Plot what each carrier gives for its pressure drop; each line runs through the speeds."""
    known = table[table["kc_m_s"].notna()]
    known = known.assign(
        transfer=known["kc_m_s"] * known["Sv_m2_m3"], length_mm=known["length_m"] * 1e3
    )
    plots = {
        "mass transfer": ("dp_per_length_Pa_m", "transfer", "Δp/L (Pa/m)", "kc·Sv (1/s)"),
        "heat transfer": ("dp_per_length_Pa_m", "alpha_W_m2K", "Δp/L (Pa/m)", "α (W/(m² K))"),
        "the whole bed": ("dp_Pa", "length_mm", "Δp (Pa)", "length (mm)"),
        "efficiency": ("velocity_m_s", "pec", "superficial velocity (m/s)", "PEC"),
    }
    styles = _styles(table, own)
    sheet = Sheet(columns=2)
    for title, (x, y, x_label, y_label) in plots.items():
        if known[y].isna().all():
            continue
        axes = sheet.panel(x_label, y_label, title, "xy")
        for carrier, unsorted in known.groupby("carrier", sort=False):
            rows, style = unsorted.sort_values("velocity_m_s"), styles[carrier]
            sheet.key(axes, str(carrier), **style)
            axes.plot(rows[x], rows[y], **_LINE | style)
            if not (outside := rows[rows["extrapolated"].astype(bool)]).empty:
                axes.plot(outside[x], outside[y], **style | _OUTSIDE)
                sheet.mark(
                    axes, "outside the correlation's range", color="0.3", marker="o", **_OUTSIDE
                )
    return sheet.finish()
