"""The study's `fluid`: a name from the table, a pure fluid and its state, or the properties."""

from dataclasses import asdict, fields
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ...physics.errors import InputError
from ...physics.materials import FLUIDS, FLUIDS_TEMPERATURE_K, Fluid, fluid_properties
from .base import Positive, Section

PROPERTIES = [each.name for each in fields(Fluid)]
# The bound catches degrees Celsius.
Kelvin = Annotated[Positive, Field(ge=50, le=5000)]
_ATMOSPHERE_PA = 101325.0


class FluidKeys(Section):
    name: str | None = None
    # The state in which the properties hold.
    temperature_K: Kelvin | None = None
    # The bound catches bar and kPa.
    pressure_Pa: Annotated[Positive, Field(ge=1e3)] | None = None
    density_kg_m3: Positive | None = None
    heat_capacity_J_kgK: Positive | None = None
    conductivity_W_mK: Positive | None = None
    viscosity_Pa_s: Positive | None = None
    # Filled in with the properties, in place of the name.
    source: str | None = None

    @model_validator(mode="after")
    def _a_name_or_every_property(self) -> Self:
        missing = [key for key in PROPERTIES if getattr(self, key) is None]
        if missing and not self.name:
            raise ValueError(f"give a name, such as air, or else {', '.join(missing)}")
        return self

    @property
    def fluid(self) -> Fluid:
        return Fluid(**self.model_dump(include=set(PROPERTIES)))

    @property
    def holds_at_K(self) -> float | None:
        """None for the user's own properties, if no temperature came with them."""
        from_table = FLUIDS_TEMPERATURE_K if self.fluid in FLUIDS.values() else None
        return self.temperature_K or from_table

    def looked_up(self, inlet_K: float) -> Self:
        """With properties in place of the name, so that no job has to load CoolProp."""
        if not self.name:
            return self
        temperature, pressure = self.temperature_K or inlet_K, self.pressure_Pa or _ATMOSPHERE_PA
        missing = [key for key in PROPERTIES if getattr(self, key) is None]
        try:
            found, phase, library = fluid_properties(self.name, temperature, pressure, missing)
        except InputError as error:
            raise InputError(f"fluid: {error}") from error
        state = {"name": None, "temperature_K": temperature, "pressure_Pa": pressure}
        source = f"{library}, {self.name}, {phase}"
        return self.model_copy(update=found | state | {"source": source})


def fluid_from_table(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if fluid := FLUIDS.get(value.strip().lower()):
        return asdict(fluid)
    raise ValueError(
        f"'{value}' is unknown; give one of {', '.join(FLUIDS)}, the properties, or a fluid of "
        "CoolProp with its state, as in {name: argon, temperature_K: 723}"
    )
