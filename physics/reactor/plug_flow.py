"""A steady, adiabatic plug-flow reactor with a film between the gas and the catalyst.

    w0 dC/dx = −Sv kc (C − Cs)          kc (C − Cs) = k(Ts) Cs
    w0 ρ cp dT/dx = Sv α (Ts − T)       α (Ts − T) = (−ΔH) k(Ts) Cs

With constant properties, T = T0 + ΔT_ad X. One equation is left, for u = −ln(1 − X):
w0 du/dx = Sv kc θ(Ts), where θ = k/(k + kc) is the film's share of the resistance.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from .conditions import GAS_CONSTANT_J_molK, ReactorConditions

Array = NDArray[np.float64]
_PROFILE_POINTS = 81
_SCAN = np.linspace(0, 1, 400)
_COLDEST_K = 1.0


@dataclass(frozen=True)
class Bed:
    """A carrier in the gas, at one speed."""

    velocity_m_s: float
    Sv_m2_m3: float
    kc_m_s: float
    alpha_W_m2K: float
    heat_capacity_J_m3K: float


@dataclass(frozen=True)
class Profile:
    """From the inlet to the target conversion or, if that is not `reached`, the greatest length."""

    x_m: Array
    conversion: Array
    gas_temperature_K: Array
    surface_temperature_K: Array
    reached: bool
    several_states: bool


def solve_plug_flow(conditions: ReactorConditions, bed: Bed, *, ignited: bool = False) -> Profile:
    """Integrate along the bed, with the coldest surface state or, if `ignited`, the hottest."""
    target = -math.log1p(-conditions.target_conversion)
    # One transfer unit of the film is the unit of length, so that the slope is θ, from 0 to 1.
    unit_m = bed.velocity_m_s / (bed.Sv_m2_m3 * bed.kc_m_s)
    adiabatic_rise = conditions.inlet_heat_J_m3 / bed.heat_capacity_J_m3K
    pick = -1 if ignited else 0

    def temperatures(u: float) -> tuple[float, list[float]]:
        left = math.exp(-max(u, 0))
        gas = max(conditions.temperature_K + adiabatic_rise * (1 - left), _COLDEST_K)
        film_rise = conditions.inlet_heat_J_m3 * left * bed.kc_m_s / bed.alpha_W_m2K
        return gas, _surface_temperatures(conditions, bed.kc_m_s, gas, film_rise)

    def slope(_: float, u: Array) -> list[float]:
        return [float(_film_share(conditions, bed.kc_m_s, temperatures(u[0])[1][pick]))]

    def arrival(_: float, u: Array) -> float:
        return float(u[0] - target)

    arrival.terminal = True  # type: ignore[attr-defined]
    span = (0, conditions.max_length_m / unit_m)
    solution = solve_ivp(
        slope, span, [0.0], events=arrival, dense_output=True, rtol=1e-8, atol=1e-10 * target
    )
    if not solution.success:
        raise ArithmeticError(f"the reactor's equation could not be integrated: {solution.message}")

    # Steps that suit a logarithmic axis, and the solver's own, which crowd at light-off.
    steps = np.union1d(solution.t[-1] * np.geomspace(1e-3, 1, _PROFILE_POINTS), solution.t)
    u = solution.sol(steps)[0]
    states = [temperatures(value) for value in u]
    return Profile(
        x_m=steps * unit_m,
        conversion=-np.expm1(-u),
        gas_temperature_K=np.array([gas for gas, _ in states]),
        surface_temperature_K=np.array([surface[pick] for _, surface in states]),
        reached=solution.status == 1,
        several_states=any(len(surface) > 1 for _, surface in states),
    )


def _film_share(conditions: ReactorConditions, kc_m_s: float, surface_K: Array | float) -> Array:
    k = conditions.k0_m_s * np.exp(-conditions.activation_J_mol / GAS_CONSTANT_J_molK / surface_K)
    return k / (k + kc_m_s)


def _surface_temperatures(
    conditions: ReactorConditions, kc_m_s: float, gas_K: float, film_rise_K: float
) -> list[float]:
    """Every root of Ts = T + ΔT_film θ(Ts), coldest first: there are one or three."""
    if film_rise_K == 0:
        return [gas_K]

    def imbalance(share: Array | float) -> Array:
        surface = np.maximum(gas_K + film_rise_K * share, _COLDEST_K)
        return _film_share(conditions, kc_m_s, surface) - share

    # The imbalance is positive at θ = 0 and negative at θ = 1, unless rounding makes it zero.
    positive = imbalance(_SCAN) > 0
    positive[0] = True
    shares = [
        brentq(imbalance, _SCAN[i], _SCAN[i + 1], xtol=1e-13)
        for i in np.flatnonzero(positive[:-1] != positive[1:])
    ]
    return [max(gas_K + film_rise_K * share, _COLDEST_K) for share in shares]
