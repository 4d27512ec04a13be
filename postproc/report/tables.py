"""The report's tables, from those of a result folder."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ...physics.marks import read_marks, write_marks
from ..choice.ranking import ERROR_OF
from ..comparison.scores import MEASUREMENTS
from ..results.folder import ResultFolder
from ..results.labels import heating_words
from ..results.rounding import figures, rounded_up
from ..results.tables import CASE_KEYS, SERIES_KEYS
from .cells import PageTable, TableCell, Values, cell, is_blank, tabulate

_WITH_BARS = (
    "dp_Pa",
    "dp_per_length_Pa_m",
    "Nu",
    "Nu_lumped",
    "Nu_rig",
    "Sh",
    "conversion",
    "transfer_units",
)
_STANDING = ["status", "outside_model"]
_RESULTS = [
    *("dp_Pa", "dp_per_length_Pa_m", "fRe", "Nu", "Nu_lumped", "Nu_rig", "Nu_strut"),
    *("alpha_W_m2K", "Sh_over_Sc13"),
]


def _records(results: ResultFolder, name: str) -> list[Values]:
    """A row that rests on a case outside the model carries that case's marks."""
    table = results.table(name)
    records = table.to_dict("records")
    if "outside_model" in table or name in ("morphology", "warnings"):
        return records
    return [row | {"outside_model": results.outside_model(row)} for row in records]


def morphology_table(results: ResultFolder) -> PageTable:
    """Show each structure's porosity, surface and sizes."""
    return tabulate(_records(results, "morphology"))


def ranking_table(table: pd.DataFrame) -> PageTable:
    """Show the ranking with its error bars, the best PEC first at each speed."""
    records = table.sort_values(["velocity_m_s", "pec"], ascending=[True, False]).to_dict("records")
    for row in records:
        _join_bars(row, ERROR_OF)
    shown = [*ERROR_OF, "pec", "on_front", "clearly_beaten_by"] if table["pec"].any() else ERROR_OF
    keys = ["structure", "form", "length_mm", "porosity", "velocity_m_s"]
    # The study's other heatings do not hide the ranking.
    records = [row | {"heating": ""} for row in records]
    return tabulate(records, [*keys, *_STANDING, *shown])


def conductivity_table(results: ResultFolder) -> PageTable:
    """Show the effective conductivities with their error bars."""
    errors = {f"{way}_W_mK": f"{way}_gci_percent" for way in ("axial", "radial")}
    records = results.conductivities.to_dict("records")
    for row in records:
        _join_bars(row, errors)
    return tabulate(records, ["structure", "status", "porosity", *errors, "level", "note"])


def _join_bars(row: Values, error_columns: dict[str, str]) -> None:
    for column, error_column in error_columns.items():
        if not is_blank(row[column]):
            error = row[error_column]
            bar = "no error bar" if is_blank(error) else f"± {rounded_up(error)} %"
            row[column] = replace(cell(column, row[column]), error=bar)


def results_table(results: ResultFolder) -> PageTable:
    """Show Δp and Nu of the finest meshes with their error bars."""
    columns = [*SERIES_KEYS, *_STANDING, "length_mm", "porosity", "Re", *_RESULTS, "level"]
    return tabulate(_with_bars(results, results.finest, _RESULTS), columns)


def mass_transfer_table(results: ResultFolder) -> PageTable:
    """Show the reaction cases of the finest meshes with their error bars."""
    values = ["Da", "conversion", "transfer_units", "Sh", "kc_m_s", "species_error"]
    keys = ["structure", "velocity_m_s", "rate_m_s", *_STANDING, "length_mm", "porosity"]
    return tabulate(_with_bars(results, results.reactions, values), [*keys, *values, "level"])


def _with_bars(results: ResultFolder, cases: pd.DataFrame, columns: Iterable[str]) -> list[Values]:
    records = cases.to_dict("records")
    for case in records:
        if shape := results.morphology(case["structure"]):
            case |= {"length_mm": 1e3 * shape.bed_length_m, "porosity": shape.bed_porosity}
        for column in columns:
            if case["status"] == "failed":
                case[column] = None
            elif column in _WITH_BARS and not is_blank(case[column]):
                error = _error(results, case, column)
                case[column] = replace(cell(column, case[column]), error=error)
    return records


def _error(results: ResultFolder, case: Values, quantity: str) -> str:
    estimate = results.estimates.get((*(case[key] for key in SERIES_KEYS), quantity))
    if estimate is None:
        return "no mesh study"
    if (gci := results.gci_percent(case, quantity)) is None:
        return "no bound"
    if quantity == "conversion" and not is_blank(estimate["conversion_low"]):
        return f"{estimate['conversion_low']:.4g} to {estimate['conversion_high']:.4g}"
    text = f"± {rounded_up(gci)} %"
    return (
        text
        if estimate["verdict"] in ("monotone", "flat", "scattered")
        else f"{text} {_verdict(estimate)}"
    )


def _verdict(estimate: Values) -> str:
    return estimate["verdict"].replace("_", " ")


def cases_table(results: ResultFolder) -> PageTable:
    """Show every case on every level."""
    columns = (
        "status outside_model cells dp_Pa Nu Nu_lumped Nu_rig outlet_temperature_K "
        "max_wall_temperature_K energy_error mass_error dp_iteration_error "
        "Nu_iteration_error flow_cpu_s heat_cpu_s log folder"
    )
    return tabulate(_records(results, "cases"), [*CASE_KEYS, *columns.split()])


def _flow_once(records: list[Values]) -> list[Values]:
    """Each structure's flow rows first, and once: every heating repeats them."""
    by_structure: dict[str, tuple[dict[str, Values], list[Values]]] = {}
    for row in records:
        flow, heat = by_structure.setdefault(row["structure"], ({}, []))
        if row["quantity"].startswith(("Nu", "Sh", "conversion", "transfer_units")):
            heat.append(row)
        else:
            unheated = row | {"heating": ""}
            flow[repr(unheated | {"outside_model": ""})] = unheated
    return [row for flow, heat in by_structure.values() for row in (*flow.values(), *heat)]


def mesh_table(results: ResultFolder) -> PageTable:
    """Show the mesh study, and flag the values that have no bound."""
    records = _flow_once(_records(results, "mesh_study"))
    for row in records:
        verdict = _verdict(row)
        row["verdict"] = TableCell("", flag=verdict) if is_blank(row["gci_percent"]) else verdict
    columns = ["quantity", "value", "extrapolated", "order", "gci_percent", "verdict", "note"]
    columns.insert(0, "outside_model")
    return tabulate(records, [*SERIES_KEYS, *columns])


def comparison_tables(results: ResultFolder) -> tuple[PageTable, PageTable]:
    """Scores against experiments on these very carriers, and against the wider literature."""
    records = _records(results, "comparison")
    # A correlation is scored only within its range, which may leave the marked cases out.
    scored: dict[tuple[str, ...], list[str]] = {}
    for point in _records(results, "comparison_points"):
        scored.setdefault(_score_keys(point), []).append(point["outside_model"])
    for row in records:
        if row["reference"] != MEASUREMENTS:
            row["outside_model"] = write_marks(read_marks(*scored.get(_score_keys(row), [])))
    records = _flow_once(records)
    columns = [column for column in results.table("comparison") if column != "kind"]
    columns.append("outside_model")
    return (
        tabulate([row for row in records if row.get("kind") != "literature"], columns),
        tabulate([row for row in records if row.get("kind") == "literature"], columns),
    )


def _score_keys(row: Values) -> tuple[str, ...]:
    return row["structure"], row["heating"], row["quantity"], row["reference"]


def fits_table(results: ResultFolder) -> PageTable:
    """Show the fitted coefficients."""
    return tabulate(_flow_once(_records(results, "fits")))


def finest_table(results: ResultFolder, name: str) -> PageTable:
    """Show the finest level of a table that has rows for each case."""
    table = results.at_finest(name)
    columns = dict.fromkeys([*CASE_KEYS, *_STANDING, *table.columns.drop("rate_m_s", "ignore")])
    return tabulate(table.to_dict("records"), columns)


def permeability_table(results: ResultFolder) -> PageTable:
    """Show the permeabilities, and flag those that rest on a doubtful case."""
    cases = results.table("cases")
    doubtful = cases[cases["status"] != "converged"]
    levels = set(zip(doubtful["structure"], doubtful["level"], strict=True))
    flag = TableCell("", flag="not every case converged")
    return tabulate(
        [
            row | {"cases": flag if (row["structure"], row["level"]) in levels else ""}
            for row in _records(results, "permeability")
        ]
    )


def reactor_table(results: ResultFolder) -> PageTable:
    """Show the reactor's rows with their bars, and flag those without a length or out of range."""
    records = results.table("reactor").to_dict("records")
    for row in records:
        row["length_mm"] = 1e3 * row["length_m"]
        bars = {"dp_Pa": "dp_error_percent"}
        _join_bars(
            row,
            bars
            | ({} if row["length_error_percent"] == 0 else {"length_mm": "length_error_percent"}),
        )
        if is_blank(row["length_m"]):
            row["status"] = TableCell("", flag="no length")
        elif row["extrapolated"]:
            row["status"] = TableCell("", flag="outside the range")
        elif row["status"] == "converged":
            row["status"] = ""
        if row["length_error_percent"] == 0:
            span = " to ".join(figures(row[f"conversion_{end}"]) for end in ("low", "high"))
            row["conversion"] = replace(cell("conversion", row["conversion"]), error=span)
    columns = (
        "carrier temperature_K velocity_m_s status outside_model length_mm dp_Pa conversion pec "
        "film_percent effectiveness"
    )
    return tabulate(records, columns.split())


def reactor_details(results: ResultFolder) -> dict[str, PageTable]:
    """Show the light-off temperatures, and the gas, cases and sources behind the reactor."""
    cases = results.table("reactor_cases").to_dict("records")
    for row in cases:
        _join_bars(
            row, {"decay_1_m": "decay_error_percent", "dp_per_length_Pa_m": "dp_error_percent"}
        )
    shown = "carrier piece temperature_K velocity_m_s status length_mm Re Da Sh decay_1_m"
    sources = results.table("reactor").drop_duplicates("carrier").to_dict("records")
    return {
        "light_off": tabulate(results.table("light_off").to_dict("records")),
        "gas": tabulate(results.table("reactor_gas").drop(columns="source").to_dict("records")),
        "cases": tabulate(cases, [*shown.split(), "dp_per_length_Pa_m", "level", "log"]),
        "sources": tabulate(sources, ["carrier", "Sv_m2_m3", "source", "note"]),
    }


def warnings_table(results: ResultFolder) -> PageTable:
    """Cases that did not converge, then warnings about structures, then other cases' caveats."""
    doubtful, caveats = [], []
    for case in (*_records(results, "cases"), *results.reactions.to_dict("records")):
        where = (
            f"{case['velocity_m_s']:g} m/s, {heating_words(case['heating'])}, level {case['level']}"
        )
        row = {key: case[key] for key in ("structure", "heating", "log")}
        row |= {"case": where, "message": case["note"]}
        if case["status"] != "converged":
            doubtful.append(row | {"status": case["status"]})
        elif case["note"]:
            caveats.append(row)
    doubtful.sort(key=lambda row: row["status"] != "failed")
    records = doubtful + _records(results, "warnings") + caveats
    return tabulate(records, ["structure", "case", "status", "message", "log"])
