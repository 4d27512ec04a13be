"""A carrier as the reactor sees it: published, or fitted to a study's own results."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..correlations.model import Flow, Limit
from ..groups import sherwood
from ..materials import Fluid
from ..morphology import Morphology

Formula = Callable[[Flow], float]


@dataclass(frozen=True)
class Transport:
    Re: float
    dp_per_length_Pa_m: float
    alpha_W_m2K: float
    kc_m_s: float
    # One sentence for each range that is left
    outside: list[str]


@dataclass(frozen=True)
class Carrier:
    """A bed is a stack of elements like `morphology`, each followed by its gap."""

    source: str
    morphology: Morphology
    dp_Pa: Formula
    alpha_W_m2K: Formula
    # None if the source states no range
    flow_limits: tuple[Limit, ...] | None
    heat_limits: tuple[Limit, ...] | None
    # α in a gas whose Pr is the reactant's Sc, and its range. Without it, Chilton-Colburn is used.
    mass_transfer: Formula | None = None
    mass_limits: tuple[Limit, ...] = ()
    # What every user of its numbers should know
    caveats: tuple[str, ...] = ()
    # Its values are those of an element behind others, not of one with a fresh entrance.
    has_wakes: bool = False

    @property
    def pitch_m(self) -> float:
        return self.morphology.length_m + self.morphology.gap_m

    @property
    def Sv_m2_m3(self) -> float:
        return self.morphology.Sv_m2_m3 * self.morphology.length_m / self.pitch_m

    def transport(self, velocity_m_s: float, gas: Fluid, diffusivity_m2_s: float) -> Transport:
        flow = Flow(self.morphology, gas, velocity_m_s)
        alpha = self.alpha_W_m2K(flow)
        # In a gas whose Pr is the real one's Sc, α/(ρ cp) is kc.
        capacity = gas.density_kg_m3 * gas.heat_capacity_J_kgK
        twin = replace(flow, fluid=replace(gas, conductivity_W_mK=capacity * diffusivity_m2_s))
        if self.mass_transfer:
            kc = self.mass_transfer(twin) / capacity
        else:
            kc = sherwood(alpha / gas.conductivity_W_mK, gas.prandtl, twin.prandtl)
            kc *= diffusivity_m2_s
        outside = [
            f"{what} is extrapolated: {limit.name} is {limit.measure(state):.4g}, "
            f"outside the range {limit.low:.4g} to {limit.high:.4g}"
            for what, limits, state in (
                ("Δp", self.flow_limits, flow),
                ("transfer", self.heat_limits, flow),
                ("kc", self.mass_limits, twin),
            )
            for limit in limits or ()
            if not limit.holds(state)
        ]
        return Transport(flow.re, self.dp_Pa(flow) / self.pitch_m, alpha, kc, outside)


def reynolds_limit(low: float, high: float) -> Limit:
    """Return the limit that holds a correlation to this range of Re."""
    return Limit("Re", lambda flow: flow.re, low, high)
