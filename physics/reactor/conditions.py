"""What a reactor comparison is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..gas_properties import GAS_CONSTANT_J_molK
from .washcoat import Rate, Washcoat


@dataclass(frozen=True)
class ReactorConditions:
    """A first-order surface reaction, k = k0 exp(−E/(R T)), in a dilute gas. SI units."""

    carriers: tuple[str, ...]
    velocities_m_s: tuple[float, ...]
    temperature_K: float
    # 1 asks instead for the conversion of a bed that is `max_length_m` long.
    target_conversion: float
    diffusivity_m2_s: float
    # Per wetted area. With a washcoat, as if all of the coat saw the gas at its surface.
    k0_m_s: float
    activation_J_mol: float
    # ΔH: negative if heat is released, zero for an isothermal reactor
    heat_of_reaction_J_mol: float = 0.0
    inlet_mole_fraction: float = 0.0
    pressure_Pa: float = 101325.0
    gas: str | Mapping[str, float] = "air"
    max_length_m: float = 100.0
    washcoat: Washcoat | None = None

    @property
    def has_target(self) -> bool:
        return self.target_conversion < 1

    def intrinsic_rate_m_s(self, temperature_K: Rate) -> Rate:
        """Return the rate constant per wetted area, with no resistance in the washcoat."""
        return self.k0_m_s * np.exp(-self.activation_J_mol / GAS_CONSTANT_J_molK / temperature_K)

    def wall_rate_m_s(self, temperature_K: Rate) -> Rate:
        """Return the rate constant that the gas at the wall meets."""
        rate, coat = self.intrinsic_rate_m_s(temperature_K), self.washcoat
        return coat.wall_rate_m_s(rate / coat.thickness_m) if coat else rate

    @property
    def inlet_rate_m_s(self) -> float:
        return float(self.wall_rate_m_s(self.temperature_K))

    @property
    def inlet_heat_J_m3(self) -> float:
        """(−ΔH) C0: what a cubic metre of the inlet gas would release."""
        moles = self.pressure_Pa / (GAS_CONSTANT_J_molK * self.temperature_K)
        return -self.heat_of_reaction_J_mol * self.inlet_mole_fraction * moles
