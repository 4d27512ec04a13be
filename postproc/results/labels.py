"""The words that figures and the report use for the tables' codes."""

from collections.abc import Mapping
from typing import Any

from ...physics import statuses, walls

STATUSES = {str(status): status.replace("_", " ") for status in statuses.STATUSES}
OUTSIDE = "outside the model"
# The label of each value that the column `heating` of cases.csv may hold.
HEATINGS = {wall.name: wall.label for wall in (*walls.HEATINGS.values(), walls.FLOW_ONLY)}
QUANTITIES = {
    "dp_Pa": "Δp (Pa)",
    "dp_per_length_Pa_m": "Δp/L (Pa/m)",
    "dp_static_Pa": "static Δp (Pa)",
    "Sv_m2_m3": "Sv (m²/m³)",
    "wall_minus_gas_K": "wall-to-gas temperature difference",
    "fRe": "f·Re",
    "Nu": "Nu",
    "Nu_lumped": "Nu, lumped",
    "Nu_rig": "Nu, rig",
    "Nu_strut": "Nu, strut",
    "alpha_W_m2K": "α (W/(m² K))",
    "Sh_lumped": "Sh, lumped",
}


def heating_words(heating: str) -> str:
    """Return the label for a cell of the column `heating`."""
    return heating and walls.wall_condition(heating).label


def standing(row: Mapping[Any, Any]) -> str:
    """Return a row's status, or `OUTSIDE` if it converged but the model does not hold for it."""
    return OUTSIDE if row["status"] == "converged" and row["outside_model"] else str(row["status"])


def standings(rows: Any) -> list[str]:
    """Return the `standing` of each row of a table."""
    pairs = zip(rows["status"], rows["outside_model"], strict=True)
    return [standing({"status": status, "outside_model": marks}) for status, marks in pairs]
