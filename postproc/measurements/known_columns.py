"""The names and units under which a quantity may appear."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

# A unit's spelling -> its size in the column's own unit.
Units = dict[str, float]
Scope = Literal["carrier", "rig", None]

PRESSURE_UNITS: Units = {
    **{"Pa": 1, "hPa": 100, "kPa": 1e3, "mbar": 100, "bar": 1e5, "mmH2O": 9.80665},
    **{"MPa": 1e6, "mPa": 1e-3, "N/m2": 1, "psi": 6894.757, "atm": 101325, "mm H2O": 9.80665},
    **{"cmH2O": 98.0665, "inH2O": 249.0889, "mmHg": 133.3224, "Torr": 133.3224},
    **{"Па": 1, "гПа": 100, "кПа": 1e3, "бар": 1e5, "мбар": 100, "мм вод. ст.": 9.80665},
}
LENGTH_UNITS: Units = {"mm": 1, "cm": 10, "m": 1e3, "мм": 1, "см": 10, "м": 1e3}


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that is read. `key` is its heading in the docs; a unit "" may be left out."""

    key: str
    # Both are separated by commas. A symbol may mean something else, and gives way to a name.
    names: str
    symbols: str = ""
    units: Units = field(default_factory=lambda: {"": 1.0})
    # Columns of one role stand in for each other. Without one, a column is never missed.
    role: str = ""
    # It is ignored beside any of `yields_to`, and unless beside one of `serves`.
    yields_to: tuple[str, ...] = ()
    serves: tuple[str, ...] = ()
    # A value written once, or above the header, holds for the later rows of this or every carrier.
    holds_for: Scope = None
    # What a rig can give, in the column's own unit
    usual: tuple[float, float] = (-math.inf, math.inf)
    # What it is often mistaken for
    mistaken: str = ""

    def is_needed_beside(self, keys: set[str]) -> bool:
        return not self.serves or not keys.isdisjoint(self.serves)


STRUCTURE = Column(
    "structure",
    "structure, structure name, carrier, sample, struktura, nośnik, próbka, структура, носитель, "
    "образец",
    "name, sample name, sample id, carrier name, specimen, foam, monolith, packing, support, "
    "geometry, material, type, nazwa, piana, wypełnienie, название, пена, насадка, Probe, Träger",
)
VELOCITY = Column(
    "velocity_m_s",
    "velocity, superficial velocity, speed, w0, prędkość, скорость",
    "u, v, w, u0, v0, us, vs, ws, vel, superficial speed, face velocity, Darcy velocity, "
    "approach velocity, inlet velocity, flow velocity, flow speed, superficial, prędkość pozorna, "
    "prędkość przepływu, скорость потока, скорость фильтрации, Geschwindigkeit, "
    "Leerrohrgeschwindigkeit",
    {"m/s": 1, "m s-1": 1, "m/sec": 1, "м/с": 1, "cm/s": 1e-2, "cm s-1": 1e-2, "mm/s": 1e-3}
    | {"mm s-1": 1e-3, "m/min": 1 / 60, "m/h": 1 / 3600, "ft/s": 0.3048},
    role="speed",
    usual=(1e-6, 150),
)
FLOW = Column(
    "flow_m3_h",
    "flow, flow rate, przepływ, расход",
    "Q, V, Qv, V dot, volume flow, volume flow rate, volumetric flow, volumetric flow rate, "
    "airflow, natężenie przepływu, strumień objętości, объёмный расход, Volumenstrom",
    {"m3/h": 1, "m3 h-1": 1, "м3/ч": 1, "m3/min": 60, "m3/s": 3600, "m3 s-1": 3600, "l/s": 3.6}
    | {"l/min": 0.06, "l min-1": 0.06, "lpm": 0.06, "л/мин": 0.06, "dm3/min": 0.06, "dm3/s": 3.6}
    | {"l/h": 1e-3, "dm3/h": 1e-3, "ml/min": 6e-5, "cm3/min": 6e-5, "cm3/s": 3.6e-3},
    role="speed",
)
PRESSURE_DROP = Column(
    "dp_Pa",
    "dp, Δp, delta p, pressure drop, spadek ciśnienia, перепад давления",
    "pressure loss, pressure losses, pressure difference, differential pressure, p drop, p loss, "
    "p diff, total pressure drop, opory przepływu, opór przepływu, strata ciśnienia, "
    "różnica ciśnień, потери давления, потеря давления, падение давления, Druckverlust, "
    "Druckabfall",
    PRESSURE_UNITS,
    role="pressure drop",
    usual=(1e-5, 1e7),
)
# Either gives the frontal area, for a flow.
AREA = Column(
    "area_mm2",
    "frontal area",
    "area, A, cross section, cross-sectional area, pole przekroju, площадь сечения",
    {"mm2": 1, "cm2": 100, "m2": 1e6, "мм2": 1, "см2": 100, "м2": 1e6},
    serves=(FLOW.key,),
    holds_for="rig",
)
TUBE = Column(
    "tube_diameter_mm",
    "tube diameter, pipe diameter, reactor diameter, sample diameter",
    units=LENGTH_UNITS,
    serves=(FLOW.key,),
    holds_for="rig",
)


def frontal_area_mm2(values: Mapping[str, float]) -> float | None:
    """Return the frontal area, as given or from the tube's diameter."""
    if TUBE.key in values and AREA.key not in values:
        return math.pi / 4 * values[TUBE.key] ** 2
    return values.get(AREA.key)
