"""A porous layer of catalyst on the walls, with a first-order reaction."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

Rate = TypeVar("Rate", float, np.ndarray)


@dataclass(frozen=True)
class Washcoat:
    """An even coat. Its thickness is its volume over the wetted area.

    The methods take the rate constant k per volume of coat, as a number or an array.
    """

    thickness_m: float
    # The reactant's effective diffusivity in the coat, D_e.
    diffusivity_m2_s: float

    def thiele_modulus(self, rate_1_s: Rate) -> Rate:
        """φ = t √(k/D_e)."""
        return self.thickness_m * np.sqrt(rate_1_s) / np.sqrt(self.diffusivity_m2_s)

    def effectiveness(self, rate_1_s: Rate) -> Rate:
        """tanh φ/φ: the coat's rate, as a share of its rate with no resistance to diffusion."""
        # The floor avoids 0/0; below it, tanh φ/φ is 1 to the last digit.
        modulus = np.maximum(self.thiele_modulus(rate_1_s), 1e-100)
        return np.tanh(modulus) / modulus

    def wall_rate_m_s(self, rate_1_s: Rate) -> Rate:
        """√(k D_e) tanh φ: the rate constant of a bare wall that reacts as fast as the coat."""
        return np.sqrt(rate_1_s * self.diffusivity_m2_s) * np.tanh(self.thiele_modulus(rate_1_s))
