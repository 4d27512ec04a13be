"""Tables as the page's template takes them: text that is ready to show, not yet escaped."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from ...physics.walls import HEATINGS
from ..results.labels import QUANTITIES, STATUSES, heating_words
from ..results.rounding import figures, rounded_up
from .typeset import typeset

Values = dict[Any, Any]

_TITLES = QUANTITIES | {
    "velocity_m_s": "w₀ (m/s)",
    "porosity": "Porosity, ε",
    "dh_mm": "dₕ (mm)",
    "alpha_W_m2K": "α (W/(m²\N{NO-BREAK SPACE}K))",
    "Sh_over_Sc13": "Sh/∛Sc",
    "gci_percent": "GCI (%)",
    "permeability_m2": "Permeability, K (m²)",
    "forchheimer_1_m": "Forchheimer, β (1/m)",
    "sigma_percent": "σ (%)",
    "kc_m_s": "kc (m/s)",
    "pec": "PEC",
    "film_percent": "Gas film's share (%)",
    "decay_1_m": "Decay rate (1/m)",
    "ghsv_1_h": "GHSV (1/h)",
    "density_kg_m3": "ρ (kg/m³)",
    "viscosity_Pa_s": "μ (Pa s)",
    "conductivity_W_mK": "λ (W/(m\N{NO-BREAK SPACE}K))",
    "heat_capacity_J_kgK": "cp (J/(kg\N{NO-BREAK SPACE}K))",
    "diffusivity_m2_s": "D (m²/s)",
    "heat_of_reaction_kJ_mol": "ΔH (kJ/mol)",
    "alpha_Sv_W_m3K": "α·Sv (W/(m³\N{NO-BREAK SPACE}K))",
    "length_mm": "Length, L (mm)",
    "rate_m_s": "k (m/s)",
    "outside_model": "Outside the model",
    "axial_W_mK": "Axial (W/(m\N{NO-BREAK SPACE}K))",
    "radial_W_mK": "Radial (W/(m\N{NO-BREAK SPACE}K))",
    "ci95_low": "95 % from",
    "ci95_high": "95 % to",
    "Re_min": "Re from",
    "Re_max": "Re to",
    "flow_cpu_s": "Flow CPU (s)",
    "heat_cpu_s": "Heat CPU (s)",
    "z_start_mm": "From z (mm)",
    "z_end_mm": "To z (mm)",
}
# Compound units stand before the plain ones that they end in.
_UNITS = {
    "m_s": "m/s",
    "m2_m2": "m²/m²",
    "m2_m3": "m²/m³",
    "mm3": "mm³",
    "mm2": "mm²",
    "um": "µm",
    "percent": "%",
} | {unit: unit for unit in ("mm", "m", "Pa", "K", "s")}
_COUNTS = {"cells", "level", "points", "element", "elements"}


@dataclass(frozen=True)
class TableCell:
    text: str
    number: float | None = None
    # Shown after a value: its error bar, or why it has none.
    error: str = ""
    # Shown as a label that stands out.
    flag: str = ""
    # The flag is a milder one: the value is sound, but the model is not.
    caveat: bool = False
    link: str = ""


@dataclass(frozen=True)
class Row:
    cells: list[TableCell]
    structure: str = ""
    heating: str = ""
    marked: bool = False


@dataclass(frozen=True)
class PageTable:
    titles: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def numeric(self) -> list[bool]:
        columns = zip(*(row.cells for row in self.rows), strict=True)
        return [any(cell.number is not None for cell in column) for column in columns]


def is_blank(value: Any) -> bool:
    """Tell whether a table's cell is empty."""
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def title(column: str) -> str:
    """Return the heading of a column, with its unit."""
    if column in _TITLES:
        return _TITLES[column]
    unit = next((unit for unit in _UNITS if column.endswith(f"_{unit}")), None)
    text = f"{column.removesuffix(f'_{unit}')} ({_UNITS[unit]})" if unit else column
    text = text.replace("_", " ")
    return text[0].upper() + text[1:] if len(text.split()[0]) > 1 else text


def cell(column: str, value: Any) -> TableCell:
    """Format one value of a column for the page."""
    if is_blank(value):
        return TableCell("")
    if column == "status" and value != "converged":
        return TableCell("", flag=STATUSES.get(value, value))
    if column in ("log", "folder"):
        return TableCell(column, link="./" + quote(value))
    if isinstance(value, bool):
        return TableCell("yes" if value else "no")
    if column == "outside_model":
        return TableCell("", flag=value, caveat=True)
    if column == "equation":
        return TableCell(typeset(value))
    if column == "heating":
        return TableCell(heating_words(value))
    if isinstance(value, str):
        return TableCell(QUANTITIES.get(value, value) if column == "quantity" else value)
    if column in _COUNTS or isinstance(value, int):
        return TableCell(f"{value:,.0f}".replace(",", "\N{NARROW NO-BREAK SPACE}"), value)
    if column in ("velocity_m_s", "rate_m_s"):
        return TableCell(f"{value:g}", value)
    if column == "gci_percent":
        return TableCell(rounded_up(value), value)
    if column.endswith("_error"):
        return TableCell(f"{value:.1e}", value)
    digits = 3 if column == "order" or column.endswith(("_percent", "_cpu_s")) else 4
    return TableCell(figures(value, digits), value)


def tabulate(records: Sequence[Values], columns: Iterable[str] | None = None) -> PageTable:
    """Lay out the columns that hold something. A record's value may be a ready `TableCell`."""
    wanted = (records[0] if records else []) if columns is None else columns
    shown = [c for c in wanted if not all(is_blank(record.get(c)) for record in records)]
    rows = []
    for record in records:
        cells = [v if isinstance(v := record.get(c), TableCell) else cell(c, v) for c in shown]
        heating = record.get("heating", "")
        rows.append(
            Row(
                cells,
                record.get("structure", ""),
                heating if heating in HEATINGS else "",
                any(each.flag for each in cells),
            )
        )
    return PageTable([title(column) for column in shown], rows)
