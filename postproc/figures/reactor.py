"""The reactor comparison: profiles along the bed, and transfer against pressure drop."""

import pandas as pd
from matplotlib.figure import Figure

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
    computed = set(table.loc[table["source"].str.startswith("this study"), "carrier"])
    styles = series_styles(dict.fromkeys([*own, *carriers]))
    return {name: styles[name] | ({} if name in computed else PUBLISHED) for name in carriers}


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
        "at the target conversion": ("dp_Pa", "length_mm", "Δp (Pa)", "length (mm)"),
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
