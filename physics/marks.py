"""The ways in which a case can lie outside the model, as the column `outside_model` marks them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

_TOO_WARM = (
    ", so constant properties do not hold; Δp and Nu are those of gentle heating, as with a lower "
    "heat_flux_W_m2"
)


class Mark(Enum):
    """Each has its text, its reason, and whether every result on the same flow inherits it."""

    HIGH_RE = (
        "Re",
        "Re is over {limit} ({number:g}), outside the steady laminar range: the real flow may be "
        "unsteady or turbulent",
        True,
    )
    PROPERTIES = (
        "properties",
        "inlet_temperature_K is {inlet:g}, but the fluid's properties are those near {held:g} K, "
        "so Re and every result belong to that temperature. For the fluid at the inlet's, write "
        "`fluid: {{name: …, temperature_K: {inlet:g}}}`",
        True,
    )
    TWO_FLOWS = (
        "two flows",
        "above Re {limit} a cell that repeats on all sides may have a second steady flow, a "
        "quarter apart in Δp, which no error bar shows",
        True,
    )
    LOW_PE = (
        "low Pe",
        "{group} is {peclet:.3g}, under {limit}: the bulk value leaves out conduction or diffusion "
        "along the flow, so {number} reads low against duct theory",
        False,
    )
    WARMING = "warming", "the fluid warms by {rise:.0f} K" + _TOO_WARM, False
    HOT_WALL = "hot wall", "the wall reaches {wall:.0f} K" + _TOO_WARM, False

    # Of a reactor's rows.
    TEMPERATURE_CHANGE = (
        "temperature change",
        "the gas temperature changes by {change:+.0f} K, but density, speed and transport "
        "coefficients are held at their inlet values",
        False,
    )
    HOT_SPOT = (
        "hot spot",
        "the catalyst reaches {surface:.0f} K, up to {excess:.0f} K above the gas beside it; "
        "conduction in the solid and radiation, which would spread that heat, are left out",
        False,
    )
    TWO_STATES = (
        "two states",
        "the surface balance has several solutions; this is the coldest, as after a cold start. "
        "An ignited catalyst {ignited}",
        False,
    )
    PRESSURE_CHANGE = (
        "pressure change",
        "Δp is {percent:.0f} % of the pressure, but the density is held constant",
        False,
    )
    SHORT_BED = (
        "short bed",
        "shorter than {what} ({length_mm:.3g} mm), whose mean coefficients are used",
        False,
    )
    LONE_ELEMENT = (
        "lone element",
        "the part is too short to show a developed flow, so each copy of it is given a fresh "
        "entrance, which overstates transfer; if it repeats, add `periodic: true`",
        False,
    )

    def __init__(self, text: str, reason: str, of_flow: bool) -> None:
        self.text, self.reason, self.of_flow = text, reason, of_flow

    def violated(self, warning: str = "", **values: object) -> "ModelViolation":
        """Return this mark with its reason filled in for one case."""
        return ModelViolation(self, self.reason.format(**values), warning)


@dataclass(frozen=True)
class ModelViolation:
    """One way in which one case lies outside the model."""

    mark: Mark
    note: str
    # For the run's warnings, if none could be given before the run.
    warning: str = ""


def read_marks(*cells: str) -> list[Mark]:
    """Return the marks that cells of the column `outside_model` hold, each once."""
    known = {mark.text: mark for mark in Mark}
    texts = (text for cell in cells for text in cell.split(", "))
    return list(dict.fromkeys(known[text] for text in texts if text in known))


def write_marks(marks: Iterable[Mark]) -> str:
    """Return the text for the column `outside_model`."""
    return ", ".join(mark.text for mark in dict.fromkeys(marks))
