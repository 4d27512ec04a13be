"""Read the user's measured pressure drops and heat transfer."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from . import known_columns as known
from .known_columns import AREA, FLOW, PRESSURE_DROP, TUBE, VELOCITY, Column
from .parse_rows import Record, read_table
from .read_report import ReadReport

_REYNOLDS = Column(
    "Re",
    "Re, Reynolds, Reynolds number, liczba Reynoldsa, число Рейнольдса",
    "Re dh",
    role="speed",
    yields_to=(VELOCITY.key, FLOW.key),
    usual=(1e-6, 1e6),
)
_GRADIENT = Column(
    "dp_per_length_Pa_m",
    "dp per length, pressure gradient",
    ",".join(
        f"{name} {over}"
        for name in f"{PRESSURE_DROP.names},{PRESSURE_DROP.symbols}".split(",")
        for over in ("", "L", "H", "ΔL", "Δx", "dx", "dz", "per length", "per unit length")
    ),
    {
        f"{pressure}{per}": size * 1e3 / mm
        for pressure, size in known.PRESSURE_UNITS.items()
        for length, mm in known.LENGTH_UNITS.items()
        for per in (f"/{length}", f" {length}-1")
    },
    role=PRESSURE_DROP.role,
    yields_to=(PRESSURE_DROP.key,),
    usual=(1e-3, 1e9),
)
_NUSSELT = Column(
    "Nu",
    "Nu, Nusselt, Nusselt number, liczba Nusselta, число Нуссельта",
    "nu, Nu m, Nu dh, Nusselt no, Nusseltzahl",
    role="heat",
    usual=(1e-3, 5e3),
    mistaken="'nu' may be the kinematic viscosity",
)
_ALPHA = Column(
    "alpha_W_m2K",
    "alpha, α, heat transfer coefficient, współczynnik wnikania ciepła, коэффициент теплоотдачи",
    "alpha, α, alfa, h, HTC, heat transfer coeff, film coefficient, Wärmeübergangskoeffizient",
    {"W/m2K": 1, "W m-2 K-1": 1, "W/m2°C": 1, "Вт/м2К": 1, "kW/m2K": 1e3, "W/cm2K": 1e4},
    role="heat",
    usual=(0.1, 1e6),
)
_HEAT = (_NUSSELT.key, _ALPHA.key)
# What the measured values were built on
_basis = partial(Column, holds_for="carrier")
_BASIS = (
    _basis(
        "dh_mm",
        "dh, hydraulic diameter, średnica hydrauliczna, гидравлический диаметр",
        units=known.LENGTH_UNITS,
        serves=(_NUSSELT.key, _REYNOLDS.key),
        usual=(1e-3, 200),
    ),
    _basis(
        "conductivity_W_mK",
        "conductivity, thermal conductivity",
        "λ, lambda, k, λf, kf",
        {"W/mK": 1, "W m-1 K-1": 1, "Вт/мК": 1, "mW/mK": 1e-3},
        serves=_HEAT,
        usual=(0.003, 1),
        mistaken="it must be the fluid's",
    ),
    _basis(
        "Sv_m2_m3",
        "Sv, specific surface, specific surface area",
        units={"m2/m3": 1, "1/m": 1, "m-1": 1, "1/mm": 1e3, "mm-1": 1e3},
        serves=_HEAT,
        usual=(10, 1e7),
    ),
    _basis(
        "porosity",
        "porosity, porowatość, пористость",
        "ε, eps, epsilon",
        {"": 1, "%": 0.01},
        serves=(_REYNOLDS.key,),
        usual=(0.01, 1),
    ),
    _basis(
        "length_mm",
        "length, sample length, bed length, długość, длина",
        "L",
        known.LENGTH_UNITS,
        serves=(PRESSURE_DROP.key,),
    ),
    _basis("density_kg_m3", "density", "ρ, rho", {"kg/m3": 1, "kg m-3": 1}),
)
_SPEEDS = (VELOCITY, replace(FLOW, yields_to=(VELOCITY.key,)), _REYNOLDS)
_COLUMNS = (*_SPEEDS, PRESSURE_DROP, _GRADIENT, _NUSSELT, _ALPHA, *_BASIS, AREA, TUBE)
# Each measured quantity, and the column of its uncertainty
UNCERTAINTIES = {
    "dp_Pa": "dp_uncertainty_Pa",
    "Nu": "Nu_uncertainty",
    "dp_per_length_Pa_m": "dp_per_length_uncertainty_Pa_m",
    "alpha_W_m2K": "alpha_uncertainty_W_m2K",
}
_ALWAYS = ["structure", "velocity_m_s", "dp_Pa", "Nu", "dp_uncertainty_Pa", "Nu_uncertainty", "row"]
_EXPECTED = "structure, velocity_m_s, and dp_Pa or Nu or both"
# The exponents of speed that a rig can show, over speeds at least this far apart
_EXPONENTS = {
    "dp_Pa": (0.3, 3),
    "dp_per_length_Pa_m": (0.3, 3),
    "Nu": (-0.3, 1.5),
    "alpha_W_m2K": (-0.3, 1.5),
}
_SPEED_SPREAD = 2


def read_measurements(path: Path | str, structures: Collection[str]) -> pd.DataFrame:
    """Read a table of measurements on the named structures; `read_sheet` also tells what it omits.

    The columns are structure (spelt as in `structures`), velocity_m_s, dp_Pa, Nu,
    dp_uncertainty_Pa, Nu_uncertainty (NaN where absent) and row, the row in the file. Re, α,
    Δp per length and what they were built on follow, if the file has them.
    """
    return read_sheet(path, structures)[0]


def read_sheet(path: Path | str, structures: Collection[str]) -> tuple[pd.DataFrame, ReadReport]:
    """Read the table of `read_measurements`, with a report on every row and column."""
    records, report = read_table(Path(path), _COLUMNS, structures, _EXPECTED)
    rows, kept = [], []
    for record in records:
        if record.structure is None:
            report.leave_out(
                record.place,
                "no column 'structure', and no title, heading or tab names one of "
                + ", ".join(structures),
            )
        elif values := _values(record, report):
            rows.append({"structure": record.structure, "row": record.place.row} | values)
            kept.append(record)
            report.points[record.structure] += 1
    if not rows:
        ignored = ", ".join(map(repr, report.ignored)) or "nothing"
        raise report.refusal(f"no point to use; it needs {_EXPECTED}. Ignored: {ignored}")
    _check_trends(kept, report)
    table = pd.DataFrame(rows)
    return table.reindex(columns=list(dict.fromkeys([*_ALWAYS, *table]))), report


def _values(record: Record, report: ReadReport) -> dict[str, float]:
    values = record.standing | record.values
    if not values.keys() & UNCERTAINTIES.keys():
        report.leave_out(record.place, "neither a pressure drop nor heat transfer is given")
        return {}
    if not any(column.key in values for column in _SPEEDS):
        if any(column.key in record.units for column in _SPEEDS):
            report.left_out.add(record.place)  # with the warning that no rig gives it
            return {}
        ignored = f" Ignored: {', '.join(map(repr, report.ignored))}" * bool(report.ignored)
        raise record.error(f"no velocity_m_s (the superficial velocity), flow rate or Re.{ignored}")
    for key, value in values.items():
        record.positive(key, value)
    if FLOW.key in values:
        if (area := known.frontal_area_mm2(values)) is None:
            raise record.error(
                f"a flow rate needs the frontal area; add a column {AREA.key} or {TUBE.key}"
            )
        values[VELOCITY.key] = values[FLOW.key] / 3600 / (area * 1e-6)
        if values[VELOCITY.key] > VELOCITY.usual[1]:
            raise record.error(
                f"this flow and area give {values[VELOCITY.key]:.3g} m/s; check their units"
            )
    for key, spread in record.uncertainties.items():
        if key in UNCERTAINTIES:
            values[UNCERTAINTIES[key]] = spread
    return {key: v for key, v in values.items() if key not in (FLOW.key, AREA.key, TUBE.key)}


def _check_trends(records: list[Record], report: ReadReport) -> None:
    """Swapped or misnamed columns show in how the values follow the speed."""
    for name in report.points:
        for key, (low, high) in _EXPONENTS.items():
            for speed in _SPEEDS:
                own = [
                    r for r in records if r.structure == name and {key, speed.key} <= {*r.values}
                ]
                x, y = (np.log([r.values[k] for r in own]) for k in (speed.key, key))
                if len(own) < 3 or np.ptp(x) < np.log(_SPEED_SPREAD):
                    continue
                exponent = np.polyfit(x, y, 1)[0] if np.ptp(y) else 0
                if not low <= exponent <= high or (not np.ptp(y) and len(own) > 3):
                    for record in own:
                        report.warn(
                            record.place,
                            f"{key} of {name} goes as speed to the power {exponent:.1f}, which no "
                            "rig gives; check the headings, the units and each value",
                        )
