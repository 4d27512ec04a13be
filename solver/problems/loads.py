"""The conditions of a case on a frozen flow: its wall, its speed and its materials."""

from dataclasses import dataclass

from ...geometry.structure import MeshInfo
from ...physics.digests import digest
from ...physics.materials import Fluid, Solid
from ...physics.walls import WallCondition, reaction


@dataclass(frozen=True)
class HeatLoad:
    wall: WallCondition
    velocity_m_s: float
    fluid: Fluid
    inlet_temperature_K: float
    # None where the heating does not use it, so that changing it leaves that case alone.
    heat_flux_W_m2: float | None = None
    solid: Solid | None = None

    @property
    def key(self) -> str:
        """A digest of all that decides the solution, which the wall's label does not."""
        given = {name: value for name, value in vars(self).items() if name != "wall"}
        return digest(given | {"heating": self.wall.kind, "rate_m_s": self.wall.rate_m_s})

    @property
    def volumetric_heat_capacity(self) -> float:
        return self.fluid.density_kg_m3 * self.fluid.heat_capacity_J_kgK

    def capacity_rate_W_K(self, info: MeshInfo) -> float:
        """ṁ·cp through the meshed domain."""
        return self.volumetric_heat_capacity * self.velocity_m_s * info.frontal_area_m2

    def heat_W(self, info: MeshInfo) -> float:
        """The heat put in; zero for a wall that gives whatever the gas takes."""
        return (self.heat_flux_W_m2 or 0.0) * info.wetted_area_m2

    def rise_K(self, info: MeshInfo) -> float:
        return self.heat_W(info) / self.capacity_rate_W_K(info)


def reaction_load(velocity_m_s: float, diffusivity_m2_s: float, rate_m_s: float) -> HeatLoad:
    """Return the heat case that is the exact analogue of a first-order wall reaction.

    A dilute species obeys the equation of heat in a fluid of unit heat capacity, whose
    conductivity is the diffusivity. T is then the concentration over that at the inlet.
    """
    # A frozen flow has no use for the viscosity.
    analogue = Fluid(1.0, 1.0, diffusivity_m2_s, 1.0)
    return HeatLoad(reaction(rate_m_s), velocity_m_s, analogue, 1.0)
