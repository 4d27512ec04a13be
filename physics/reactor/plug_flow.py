"""A steady, adiabatic bed, with a film between the gas and the catalyst.

The reactant falls along the bed as exp(−λx). The film and the wall take it up in series, and it is
carried by the flow and by diffusion along the flow:

    D_ax λ² + w0 λ = Sv kc θ          θ = k(Ts)/(k(Ts) + kc)          α (Ts − T) = (−ΔH) kc θ C

With constant properties T = T0 + ΔT_ad X, so one equation is left: dN/dx = λ, for the transfer
units N = −ln(1 − X). With no D_ax this is the usual plug-flow reactor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from .conditions import ReactorConditions

Array = NDArray[np.float64]
_PROFILE_POINTS = 81
_SCAN = np.linspace(0, 1, 400)
_COLDEST_K = 1.0


@dataclass(frozen=True)
class Zone:
    """A length of bed with one set of coefficients, at one speed."""

    velocity_m_s: float
    Sv_m2_m3: float
    dp_per_length_Pa_m: float
    # α/kc
    alpha_per_kc_J_m3K: float
    # At each of the wall's `rates_m_s`: kc, and the solved λ over that of the equation above.
    kc_m_s: tuple[float, ...]
    factors: tuple[float, ...] = (1.0,)
    rates_m_s: tuple[float, ...] = (1.0,)
    # Per cross-section of the bed.
    axial_diffusivity_m2_s: float = 0.0
    length_m: float = math.inf

    def kc(self, rate_m_s: Array | float) -> Array:
        return self._at(rate_m_s, self.kc_m_s)

    def film_share(self, rate_m_s: Array | float) -> Array:
        """Return θ, the film's share of the resistance."""
        return rate_m_s / (rate_m_s + self.kc(rate_m_s))

    def decay_1_m(self, rate_m_s: float) -> float:
        """Return λ for a wall with this rate constant."""
        uptake = float(self.Sv_m2_m3 * self.kc(rate_m_s) * self.film_share(rate_m_s))
        root = math.sqrt(self.velocity_m_s**2 + 4 * self.axial_diffusivity_m2_s * uptake)
        return 2 * uptake / (self.velocity_m_s + root) * float(self._at(rate_m_s, self.factors))

    def scaled(self, by: float) -> "Zone":
        """Return the zone whose λ is so many times this one's."""
        return replace(self, factors=tuple(by * factor for factor in self.factors))

    def _at(self, rate_m_s: Array | float, values: tuple[float, ...]) -> Array:
        return np.interp(np.log(np.maximum(rate_m_s, 1e-300)), np.log(self.rates_m_s), values)


@dataclass(frozen=True)
class Profile:
    """From the inlet to the target conversion or, if that is not `reached`, the greatest length."""

    x_m: Array
    transfer_units: Array
    gas_temperature_K: Array
    surface_temperature_K: Array
    film_share: Array
    reached: bool
    several_states: bool

    @property
    def conversion(self) -> Array:
        return -np.expm1(-self.transfer_units)

    @property
    def length_m(self) -> float:
        return float(self.x_m[-1])

    def mean(self, values: Array) -> float:
        """Average values along the bed."""
        return float(np.trapezoid(values, self.x_m) / self.length_m)


def lengths_within(zones: Sequence[Zone], length_m: float) -> Array:
    """Return how much of each zone a bed of this length holds."""
    return np.diff(np.cumsum([0, *(zone.length_m for zone in zones)]).clip(max=length_m))


def solve_plug_flow(
    conditions: ReactorConditions,
    zones: Sequence[Zone],
    heat_capacity_J_m3K: float,
    *,
    ignited: bool = False,
    points: int = _PROFILE_POINTS,
) -> Profile:
    """Integrate along the zones, with the coldest surface state or, if `ignited`, the hottest."""
    target = -math.log1p(-conditions.target_conversion) if conditions.has_target else math.inf
    adiabatic_rise = conditions.inlet_heat_J_m3 / heat_capacity_J_m3K

    def state(units: float, zone: Zone) -> tuple[float, float, float, int]:
        """The gas's and the surface's temperature, the wall's rate, and the count of solutions."""
        left = math.exp(-max(units, 0))
        gas = max(conditions.temperature_K + adiabatic_rise * (1 - left), _COLDEST_K)
        film_rise = conditions.inlet_heat_J_m3 * left / zone.alpha_per_kc_J_m3K
        surfaces = _surface_temperatures(conditions, zone, gas, film_rise)
        surface = surfaces[-1 if ignited else 0]
        return gas, surface, float(conditions.wall_rate_m_s(surface)), len(surfaces)

    def slope(_: float, units: Array, zone: Zone) -> list[float]:
        return [zone.decay_1_m(state(units[0], zone)[2])]

    def arrival(_: float, units: Array, zone: Zone) -> float:
        return float(max(units[0] - target, -1))

    arrival.terminal = True  # type: ignore[attr-defined]
    solutions, x, units = [], 0.0, 0.0
    for zone in zones:
        span = x, min(x + zone.length_m, conditions.max_length_m)
        found = solve_ivp(
            slope,
            span,
            [units],
            args=[zone],
            events=arrival,
            dense_output=True,
            rtol=1e-8,
            atol=1e-11,
        )
        if not found.success:
            raise ArithmeticError(
                f"the reactor's equation could not be integrated: {found.message}"
            )
        solutions.append((zone, found))
        x, units = found.t[-1], found.y[0, -1]
        if found.status == 1 or x >= conditions.max_length_m:
            break

    # Steps that suit a logarithmic axis, and the solver's own, which crowd at light-off.
    even, rows = x * np.geomspace(1e-3, 1, points), []
    for zone, found in solutions:
        steps = np.union1d(even[(even > found.t[0]) & (even < found.t[-1])], found.t)
        for step, value in zip(steps, found.sol(steps)[0], strict=True):
            gas, surface, rate, count = state(value, zone)
            rows.append((step, value, gas, surface, zone.film_share(rate), count))
    x_m, transfer, gas_K, surface_K, share, counts = np.array(rows).T
    return Profile(x_m, transfer, gas_K, surface_K, share, found.status == 1, counts.max() > 1)


def _surface_temperatures(
    conditions: ReactorConditions, zone: Zone, gas_K: float, film_rise_K: float
) -> list[float]:
    """Every root of Ts = T + ΔT_film θ(Ts), coldest first: there are one or three."""
    if abs(film_rise_K) < 1e-9:
        return [gas_K]

    def imbalance(share: Array | float) -> Array:
        surface = np.maximum(gas_K + film_rise_K * share, _COLDEST_K)
        return zone.film_share(conditions.wall_rate_m_s(surface)) - share

    # The imbalance is positive at θ = 0 and negative at θ = 1, unless rounding makes it zero.
    positive = imbalance(_SCAN) > 0
    positive[0] = True
    shares = [
        brentq(imbalance, _SCAN[i], _SCAN[i + 1], xtol=1e-13)
        for i in np.flatnonzero(positive[:-1] != positive[1:])
    ]
    return [max(gas_K + film_rise_K * share, _COLDEST_K) for share in shares]
