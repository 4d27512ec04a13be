"""The key `transient` of a channel."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...geometry.channels.layout import block_cells
from .base import Number, Positive, Section

# CPU time for each cell and time step.
_CELL_STEP_S = 12e-6


class TransientKeys(Section):
    # At level 1; each finer level takes 1.5 times as many.
    steps_per_period: Annotated[int, Field(ge=8, le=10_000, strict=True)] = 32
    max_periods: Annotated[int, Field(ge=2, le=10_000, strict=True)] = 60
    tolerance_percent: Positive = 0.5
    disturbance_percent: Annotated[Number, Field(ge=0.01, le=20)] = 2

    def steps_at(self, level: int) -> int:
        return round(self.steps_per_period * block_cells(level) / block_cells(1))

    def longest_s(self, cells: int, level: int) -> float:
        """The CPU time of a run that never settles."""
        return _CELL_STEP_S * cells * self.steps_at(level) * self.max_periods


def _switch(value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else value
    if word is True or word in ("true", "yes", "on"):
        return {}
    if word is False or word in (None, "false", "no", "off"):
        return None
    if not isinstance(value, dict | TransientKeys):
        raise ValueError("give true, false, or keys such as {max_periods: 100}")
    return value


TransientSwitch = Annotated[TransientKeys | None, BeforeValidator(_switch)]
