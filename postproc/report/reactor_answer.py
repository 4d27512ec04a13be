"""The report's answer to a reactor's question: which carrier, how sure, and what limits it."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from ...physics.marks import Mark, read_marks
from ..reactor.carriers import SOLVED
from ..reactor.light_off import flow_column
from ..results.folder import ResultFolder
from ..results.rounding import figures, rounded_up
from .wording import listed

_LIMITS = {
    "kinetics_percent": "kinetics",
    "washcoat_percent": "the washcoat",
    "film_percent": "the gas film",
}
_MOST_FLOWS, _MOST_CARRIERS = 3, 6
_MEANINGS = {
    Mark.HIGH_RE: "the flow may not be steady and laminar",
    Mark.TWO_FLOWS: "the cell may have a second steady flow",
    Mark.TEMPERATURE_CHANGE: "the gas changes its temperature by over a tenth",
    Mark.HOT_SPOT: "the catalyst runs much hotter than the gas",
    Mark.TWO_STATES: "an ignited catalyst would do better than the cold start that is shown",
    Mark.PRESSURE_CHANGE: "Δp is over a tenth of the pressure",
    Mark.SHORT_BED: "the bed is too short for its mean coefficients",
    Mark.LONE_ELEMENT: "each copy of the part is given a fresh entrance",
}


def reactor_findings(results: ResultFolder) -> list[tuple[str, str]]:
    """Write the answer, as headings with their sentences. It is empty if there is no reactor."""
    table, duty = results.table("reactor"), results.study.get("reactor")
    if table.empty or not duty:
        return []
    flow, temperatures = flow_column(table), sorted(table["temperature_K"].unique())
    light_off, found = results.table("light_off"), [("The duty", _duty(duty, temperatures))]
    # Of several temperatures, the middle one shows what limits a carrier.
    usual_K = temperatures[len(temperatures) // 2]
    at_usual = table[table["temperature_K"] == usual_K]
    at_K = f" and {usual_K:g} K" * (len(temperatures) > 1)
    values = sorted(table[flow].unique())
    for value in (
        values if len(values) <= _MOST_FLOWS else [values[0], values[len(values) // 2], values[-1]]
    ):
        where = f"At {value:g} m/s" if flow == "velocity_m_s" else f"At {value:,.0f} per hour"
        rows = at_usual[at_usual[flow] == value]
        if len(light_off):
            found.append((where, _on_light_off(light_off[light_off[flow] == value], rows)))
        else:
            found.append(
                (where + at_K, _on_conversion(rows) if "length_mm" in duty else _on_dp(rows))
            )
    middle = at_usual[at_usual[flow] == values[len(values) // 2]]
    found.append(
        (
            f"Shares of the resistance at {middle['velocity_m_s'].iloc[0]:.3g} m/s{at_K}",
            _limits(middle),
        )
    )
    found.append(("Limits of the model", _on_model(table, results.table("reactor_gas"))))
    return [(heading, text.replace(" %", "\N{NO-BREAK SPACE}%")) for heading, text in found if text]


def _duty(duty: dict[str, Any], temperatures: list[float]) -> str:
    reactant = duty.get("reactant", "the reactant")
    if "inlet_ppm" in duty:
        reactant = f"{duty['inlet_ppm']:g} ppm of {reactant}"
    if isinstance(gas := duty["gas"], dict):
        gas = listed([f"{100 * share:.3g} % {name}" for name, share in gas.items()], letters=200)
    span = " to ".join(dict.fromkeys(f"{t:g}" for t in (temperatures[0], temperatures[-1])))
    text = f"{reactant} in {gas} at {span} K and {duty['pressure_Pa'] / 1e5:.3g} bar"
    if coat := duty.get("washcoat"):
        text += f", on a washcoat of {coat['thickness_um']:g} µm"
    if "length_mm" in duty:
        return f"Pass {text}, through a bed {duty['length_mm']:g} mm long."
    return (
        f"Convert {100 * duty['target_conversion']:g} % of {text}, for the least pressure drop"
        + f" and in at most {1e3 * duty['max_length_m']:g} mm" * (duty["max_length_m"] < 100)
        + "."
    )


def _on_dp(rows: pd.DataFrame) -> str:
    def shown(row: pd.Series) -> str:
        length = _with_bar(1e3 * row["length_m"], "mm", row["length_error_percent"])
        return f"{_with_bar(row['dp_Pa'], 'Pa', row['dp_error_percent'])} over {length}"

    rows = rows.assign(value=rows["dp_Pa"], bar=rows["dp_Pa"] * rows["dp_error_percent"] / 100)
    too_long = rows["value"].isna() & rows["conversion"].notna()
    text = _contest(rows[~too_long], shown, "least pressure drop")
    if too_long.any():
        text += f" The greatest length is too short for {listed(rows['carrier'][too_long])}."
    solved = rows[rows["source"].str.startswith(SOLVED) & rows["value"].notna()]
    if len(solved) > 1:
        first, *others = (row for _, row in solved.sort_values("length_m").iterrows())
        longest = first["length_m"] * (1 + first["length_error_percent"] / 100)
        if all(longest < r["length_m"] * (1 - r["length_error_percent"] / 100) for r in others):
            text += f" The shortest solved bed is that of {first['carrier']}."
    return text.strip()


def _on_conversion(rows: pd.DataFrame) -> str:
    def shown(row: pd.Series) -> str:
        ends = (100 * row[f"conversion{end}"] for end in ("", "_low", "_high"))
        value, low, high = (figures(x, 3 if x < 99 else 5) for x in ends)
        bar = f", from {low} to {high}," * math.isfinite(row["conversion_low"])
        return f"{value} %{bar} for {_with_bar(row['dp_Pa'], 'Pa', row['dp_error_percent'])}"

    bar = (rows["conversion_high"] - rows["conversion"]).clip(
        rows["conversion"] - rows["conversion_low"]
    )
    return _contest(rows.assign(value=-rows["conversion"], bar=bar), shown, "highest conversion")


def _on_light_off(light_off: pd.DataFrame, rows: pd.DataFrame) -> str:
    def shown(row: pd.Series) -> str:
        parts = [
            f"{name} is {row[f'{name}_K']:.0f}"
            + (f" ± {math.ceil(bar)} K" if math.isfinite(bar := row[f"{name}_error_K"]) else " K")
            for name in ("T50", "T90")
            if math.isfinite(row[f"{name}_K"])
        ]
        return " and ".join(parts)

    known = light_off.merge(rows[["carrier", "source", "status"]], on="carrier")
    known = known.assign(value=known["T50_K"], bar=known["T50_error_K"])
    return _contest(known, shown, "earliest light-off")


def _contest(rows: pd.DataFrame, shown: Callable[[pd.Series], str], best: str) -> str:
    """Name the least `value` as the winner only if its `bar` is clear of every other's."""
    is_solved, has_value = rows["source"].str.startswith(SOLVED), rows["value"].notna()
    solved, published = (
        rows[part & has_value].sort_values("value") for part in (is_solved, ~is_solved)
    )
    missing, sentences = rows[~has_value], []
    if len(solved):
        first, rest = solved.iloc[0], solved[1:]
        clear = rest["value"] - rest["bar"] > first["value"] + first["bar"]
        values = [f"{row['carrier']} ({shown(row)})" for _, row in solved.iterrows()]
        leaders = [
            values[0],
            *(value for value, its in zip(values[1:], clear, strict=True) if not its),
        ]
        others = [value for value in values if value not in leaders]
        if len(missing):
            sentences.append("No winner can be named, because a carrier has no value.")
        if rest.empty:
            sentences.append(f"The solved carrier is {values[0]}.")
        elif len(leaders) > 1:
            sentences.append(f"The error bars cannot tell apart {listed(leaders, letters=150)}.")
        else:
            among = " of the solved carriers" if len(published) or len(missing) else ""
            sentences.append(f"The {best}{among}, beyond the error bars, is that of {values[0]}.")
        if others:
            sentences.append(f"Next come{'s' * (len(others) == 1)} {listed(others, letters=120)}.")
    if len(published):
        values = [f"{row['carrier']} ({shown(row)})" for _, row in published.iterrows()]
        sentences.append(
            f"Published correlations, which have no error bar, give {listed(values, letters=120)}."
        )
    sentences += [
        f"There is no value for {row.carrier} ({row.note})." for row in missing[:3].itertuples()
    ]
    return " ".join(sentences)


def _limits(rows: pd.DataFrame) -> str:
    rows = rows.dropna(subset="film_percent").sort_values("dp_Pa")
    solved = rows[rows["source"].str.startswith(SOLVED)]
    sentences = []
    for _, row in (solved if len(solved) else rows)[:_MOST_CARRIERS].iterrows():
        shares = row[list(_LIMITS)].dropna().sort_values(ascending=False)
        parts = (f"{_LIMITS[str(name)]} {share:.0f} %" for name, share in shares.items())
        sentences.append(f"For {row['carrier']}: {', '.join(parts)}.")
    return " ".join(sentences)


def _on_model(table: pd.DataFrame, gas: pd.DataFrame) -> str:
    marked: dict[Mark, list[str]] = {}
    for row in table.itertuples():
        for mark in read_marks(str(row.outside_model)):
            marked.setdefault(mark, []).append(str(row.carrier))
    sentences = [
        f"For {listed(dict.fromkeys(names))}, {_MEANINGS[mark]}." for mark, names in marked.items()
    ]
    if len(gas) and gas["adiabatic_rise_K"].any():
        change = (table["outlet_temperature_K"] - table["temperature_K"]).abs().max()
        sentences.append(
            f"The gas changes by up to {change:.0f} K, and the catalyst reaches "
            f"{table['max_surface_temperature_K'].max():.0f} K. The rate follows that, but the "
            "gas's properties stay those of the inlet."
        )
    else:
        sentences.append("The bed is taken as isothermal.")
    return " ".join([*sentences, "The bars hold the error of the mesh, not that of the kinetics."])


def _with_bar(value: float, unit: str, error_percent: float) -> str:
    bar = f" ± {rounded_up(error_percent)} %" if error_percent > 0 else ""
    return f"{figures(value, 3)} {unit}{bar}".replace(" ", "\N{NO-BREAK SPACE}")
