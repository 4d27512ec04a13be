"""Reduce a table of raw rig readings to a table of measurements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import pandas as pd

from ...physics.morphology import Morphology
from . import known_columns as known
from .known_columns import AREA, FLOW, PRESSURE_DROP, TUBE, VELOCITY, Column, Scope, Units
from .parse_rows import Record, read_table
from .read_report import ReadReport
from .reduction import Reading, reduce_reading

_CELSIUS_K = 273.15
_GROUPS = (range(1, 4), range(4, 8), range(8, 12), range(12, 15))
_TEMPERATURE_UNITS = dict.fromkeys(("", "C", "degC", "deg C", "oC", "С", "K", "К"), 1.0)
_ATMOSPHERE_PA = 101325.0
_ABSOLUTE = {u + a: size for u, size in known.PRESSURE_UNITS.items() for a in ("", " a", " abs")}
_GAUGE = {f"{u} {g}": size for u, size in known.PRESSURE_UNITS.items() for g in ("g", "gauge")}


def _column(key: str, names: str, symbols: str, units: Units, once: Scope = None) -> Column:
    return Column(key, names, symbols, units, role=key, holds_for=once)


_pressure = partial(Column, role="pressure_Pa", holds_for="rig")
_COLUMNS = (
    VELOCITY,
    FLOW,
    *(_column(f"t{n}", f"t{n}", f"tc{n}", _TEMPERATURE_UNITS) for n in range(1, 15)),
    *(_column(f"x{n}_mm", f"x{n}", "", known.LENGTH_UNITS, "carrier") for n in (1, 2)),
    _column("current_A", "current, prąd, ток", "I, heating current", {"A": 1, "mA": 1e-3, "А": 1}),
    _column("voltage_V", "voltage, napięcie, напряжение", "U", {"V": 1, "mV": 1e-3, "В": 1}),
    PRESSURE_DROP,
    _pressure(
        "pressure_Pa",
        "pressure, ciśnienie, давление",
        "p, p abs, absolute pressure, inlet pressure, operating pressure, system pressure, Druck",
        _ABSOLUTE,
        usual=(1e3, 1e8),
        mistaken="it must be the absolute pressure",
    ),
    # The gas is at the ambient pressure, unless it is this much above it.
    _pressure("gauge_Pa", "gauge pressure, overpressure", "p gauge, pg", known.PRESSURE_UNITS),
    _pressure("gauge_Pa", "pressure", "p", _GAUGE),
    _pressure(
        "ambient_Pa",
        "ambient pressure, atmospheric pressure, barometric pressure",
        "p amb, p atm, p baro, barometer",
        known.PRESSURE_UNITS,
        yields_to=("pressure_Pa",),
    ),
    replace(AREA, serves=()),
    replace(TUBE, serves=()),
)
_EXPECTED = "structure, velocity_m_s or flow_m3_h, and t1_C to t14_C"
# Inlet air above this, under a heading with no unit, is more likely in kelvin.
_HOTTEST_UNMARKED_C = 200


@dataclass(frozen=True)
class Rig:
    """The rig's settings. A row's own cell overrides them; they override an earlier row's."""

    structure: str | None = None
    area_mm2: float | None = None
    x1_mm: float | None = None
    x2_mm: float | None = None
    pressure_Pa: float | None = None
    thermocouple_K: float | None = None


def reduce_rig_table(
    path: Path, morphologies: Mapping[str, Morphology], rig: Rig
) -> tuple[pd.DataFrame, ReadReport]:
    """Reduce a file of rig readings to a measurements table, and report what was read."""
    rows = []
    records, report = read_table(path, _COLUMNS, morphologies, _EXPECTED, rig.structure)
    for record in records:
        doubts: list[str] = []
        settings = _settings(record, rig)
        name = record.structure
        if name is None:
            raise record.error("no structure; add a column 'structure', or give --structure")
        if rig.structure not in (None, name):
            raise record.error(f"the structure is {name!r}, but --structure is {rig.structure!r}")
        row: dict[str, float | str] = {"structure": name, VELOCITY.key: _velocity(record, settings)}
        if PRESSURE_DROP.key in record.values:
            row[PRESSURE_DROP.key] = record.positive(PRESSURE_DROP.key)
        if PRESSURE_DROP.key in record.uncertainties:
            row["dp_uncertainty_Pa"] = record.uncertainties[PRESSURE_DROP.key]
        if not math.isnan(length_m := morphologies[name].bed_length_m):
            row["length_mm"] = 1e3 * length_m
        # A cold run measures the pressure drop alone.
        has_wall = any(f"t{n}" in record.values for n in (*_GROUPS[1], *_GROUPS[2]))
        if PRESSURE_DROP.key not in row or (has_wall and record.values.get("current_A") != 0):
            row |= _heat_transfer(record, morphologies[name], settings, doubts)
        rows.append(row | {"rig_row": record.place.row, "note": "; ".join(doubts)})
        report.points[name] += 1
        for doubt in doubts:
            report.warn(record.place, doubt)
    table = pd.DataFrame(rows)
    last = ["rig_row", "note"]
    return table[[*table.columns.drop(last), *last]], report


def _settings(record: Record, rig: Rig) -> Rig:
    """The rig as it was for this row."""

    def written(values: Mapping[str, float]) -> dict[str, float | None]:
        pressure = values.get("pressure_Pa")
        if pressure is None and values.keys() & {"ambient_Pa", "gauge_Pa"}:
            pressure = record.standing.get("ambient_Pa", _ATMOSPHERE_PA)
        if pressure is not None:
            pressure += record.standing.get("gauge_Pa", 0)
        positions = {key: values.get(key) for key in ("x1_mm", "x2_mm")}
        return positions | {"area_mm2": known.frontal_area_mm2(values), "pressure_Pa": pressure}

    own, earlier = written(record.values), written(record.standing)
    found: dict[str, Any] = {
        key: next((v for v in (own[key], getattr(rig, key), earlier[key]) if v is not None), None)
        for key in own
    }
    for key in ("area_mm2", "pressure_Pa"):
        if found[key] is not None:
            record.positive(key, found[key])
    return replace(rig, **found)


def _velocity(record: Record, rig: Rig) -> float:
    if VELOCITY.key in record.values:
        return record.positive(VELOCITY.key)
    if FLOW.key not in record.values:
        raise record.error("neither velocity_m_s nor flow_m3_h; give one of them")
    if rig.area_mm2 is None:
        raise record.error("a flow needs the carrier's frontal area; give --area-mm2")
    return record.positive(FLOW.key) / 3600 / (rig.area_mm2 * 1e-6)


def _temperatures(record: Record, group: range, doubts: list[str]) -> list[float]:
    keys = [f"t{n}" for n in group if f"t{n}" in record.values]
    span = f"t{group[0]} to t{group[-1]}"
    if not keys:
        raise record.error(f"none of {span} is given; at least one is needed")
    if len(keys) < len(group):
        doubts.append(f"of {span}, only {', '.join(keys)} given")
    kelvins = []
    for key in keys:
        value, unit = record.values[key], record.units[key]
        if group is _GROUPS[0] and not unit and value > _HOTTEST_UNMARKED_C:
            raise record.error(f"{key} is {value:g}: °C or K? Add the unit: {key}_C or {key}_K")
        kelvins.append(value if unit in ("K", "К") else value + _CELSIUS_K)
        # Loggers write 9999 or -999 for an open circuit.
        if not 150 < kelvins[-1] < 1650:
            raise record.error(
                f"{key} is {value:g}; check its unit, or empty the cell if it failed"
            )
    return kelvins


def _positions(record: Record, length_mm: float, rig: Rig, doubts: list[str]) -> list[float]:
    x1, x2 = rig.x1_mm, rig.x2_mm
    if x1 is None or x2 is None:
        raise record.error(
            "the wall thermocouples' distances from the inlet face are missing; "
            "give --x1-mm and --x2-mm, or columns x1_mm and x2_mm"
        )
    if not 0 <= x1 < x2 <= length_mm * (1 + 1e-9):
        raise record.error(
            f"x1 is {x1:g} mm and x2 {x2:g} mm; both are measured from the inlet face, "
            f"so 0 ≤ x1 < x2 ≤ {length_mm:g} mm"
        )
    if x2 < length_mm / 2:
        doubts.append("x2 lies in the front half; it is measured from the inlet face")
    return [x1 / 1e3, x2 / 1e3]


def _heat_transfer(
    record: Record, morphology: Morphology, rig: Rig, doubts: list[str]
) -> dict[str, float]:
    if math.isnan(morphology.bed_length_m):
        raise record.error("the foam's length along the flow is missing; give --length-mm")
    groups = [_temperatures(record, group, doubts) for group in _GROUPS]
    gas_in, wall_in, wall_out, gas_out = groups
    x1, x2 = _positions(record, morphology.bed_length_m * 1e3, rig, doubts)
    pressure = rig.pressure_Pa or _ATMOSPHERE_PA
    if pressure < 5e4:
        doubts.append(f"the pressure is only {pressure:g} Pa; it must be absolute, not gauge")
    velocity = _velocity(record, rig)
    reading = Reading(velocity, gas_in, wall_in, wall_out, gas_out, x1, x2, pressure)
    try:
        reduced = reduce_reading(reading, morphology)
    except ValueError as error:
        raise record.error(str(error)) from None
    for numbers, group in zip(_GROUPS, groups, strict=True):
        signal = reduced.log_mean_K if len(numbers) == 4 else fmean(gas_out) - fmean(gas_in)
        if (spread := max(group) - min(group)) > signal / 2:
            doubts.append(f"t{numbers[0]} to t{numbers[-1]} differ by {spread:.1f} K")

    results = {"Nu": reduced.Nu}
    if rig.thermocouple_K is not None:
        results["Nu_uncertainty"] = reduced.Nu * reduced.sensitivity_1_K * rig.thermocouple_K
    results |= {
        "Re": reduced.Re,
        "alpha_W_m2K": reduced.alpha_W_m2K,
        "gas_temperature_K": reduced.gas_temperature_K,
        "density_kg_m3": reduced.air.density_kg_m3,
        "conductivity_W_mK": reduced.air.conductivity_W_mK,
        "log_mean_K": reduced.log_mean_K,
        "porosity": morphology.porosity,
        "Sv_m2_m3": morphology.Sv_m2_m3,
        "dh_mm": morphology.dh_m * 1e3,
    }
    if rig.area_mm2 is not None:
        results["heat_W"] = heat = reduced.heat_W_m2 * rig.area_mm2 * 1e-6
        power = abs(math.prod(record.values.get(key, 0) for key in ("current_A", "voltage_V")))
        if power:
            results["heat_loss_W"] = power - heat
            if heat > power:
                doubts.append(f"the gas gains {heat:.3g} W, but only {power:.3g} W is supplied")
    return results
