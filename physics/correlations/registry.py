"""Ask which correlations apply to a carrier."""

from ..errors import InputError
from ..materials import Fluid
from ..morphology import Morphology
from .channel_entries import CHANNEL_CORRELATIONS
from .foam_entries import FOAM_CORRELATIONS
from .model import HEATINGS, Correlation

CORRELATIONS: tuple[Correlation, ...] = (*CHANNEL_CORRELATIONS, *FOAM_CORRELATIONS)


def applicable(
    morphology: Morphology, fluid: Fluid, heating: str, velocity_m_s: float
) -> list[Correlation]:
    """List the correlations valid at this speed, experiment fits first. "none" gives Δp alone."""
    if heating not in (*HEATINGS, "none"):
        raise InputError(f"Unknown heating {heating!r}. Use {', '.join(HEATINGS)} or none.")
    return [
        correlation
        for correlation in CORRELATIONS
        if (correlation.quantity == "dp_Pa" or heating in correlation.heatings)
        and correlation.covers(morphology, fluid, velocity_m_s)
    ]
