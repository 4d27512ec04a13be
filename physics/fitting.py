"""Fit one carrier's own Δp and Nu to the published forms, so that they carry to other gases.

Every group is built on d_h and w0/ε, and every fit minimises relative errors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import stdtrit

from .correlations.published import DEVELOPED_FRE, DEVELOPED_NU
from .errors import InputError
from .groups import fanning, reynolds
from .materials import Fluid
from .morphology import Morphology

Array = NDArray[np.float64]
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Coefficient:
    """A fitted value and its 95 % interval, which is NaN if two points fix the fit exactly."""

    name: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fit:
    """A two-parameter fit. It evaluates at any Re; `covers` tells if that was in its range."""

    morphology: Morphology
    equation: str
    coefficients: tuple[Coefficient, Coefficient]
    re_range: tuple[float, float]
    points: int
    mean_error_percent: float

    def covers(self, re: float) -> bool:
        low, high = self.re_range
        return low * (1 - 1e-9) <= re <= high * (1 + 1e-9)


@dataclass(frozen=True)
class FrictionFit(Fit):
    """A carrier's fitted friction factor against Re."""

    def fre(self, re: float) -> float:
        """The Fanning factor times Re."""
        first, second = (coefficient.value for coefficient in self.coefficients)
        carrier = self.morphology
        if carrier.shape is not None:
            return DEVELOPED_FRE[str(carrier.shape)] + first * _l_plus(carrier, re) ** second
        viscous, inertial = _forchheimer_scales(carrier)
        return viscous / first + inertial * second * re


@dataclass(frozen=True)
class HeatFit(Fit):
    """A carrier's fitted Nusselt number against Re."""

    def nusselt(self, re: float, prandtl: float) -> float:
        """Nu on d_h. The dependence on Pr is the form's own; it is not fitted."""
        factor, exponent = (coefficient.value for coefficient in self.coefficients)
        fixed, base = _nusselt_form(self.morphology, re, prandtl)
        return fixed * factor * base**exponent


@dataclass(frozen=True)
class Curve:
    """Interpolates points in Re by power laws, for what follows none of the published forms."""

    re: Array
    values: Array
    prandtl: float = 1.0

    def __post_init__(self) -> None:
        _checked(list(self.re), list(self.values), "value")

    def __call__(self, re: float, prandtl: float = 1.0) -> float:
        after = int(np.clip(np.searchsorted(self.re, re), 1, len(self.re) - 1))
        pair = slice(after - 1, after + 1)
        slope = float(np.diff(np.log(self.values[pair]))[0] / np.diff(np.log(self.re[pair]))[0])
        # Pr^(1/3) in a boundary layer; a developed flow depends on Pr no more than on Re.
        by_prandtl = (prandtl / self.prandtl) ** float(np.clip(slope, 0, 1 / 3))
        return float(self.values[after] * (re / self.re[after]) ** slope * by_prandtl)


def fit_friction(
    velocities_m_s: Sequence[float], dp_Pa: Sequence[float], morphology: Morphology, fluid: Fluid
) -> FrictionFit:
    """Fit Δp at two or more speeds: Sindera's eq. 9 (channel), or Darcy-Forchheimer (foam)."""
    speeds, drops = _checked(velocities_m_s, dp_Pa, "dp_Pa")
    re = np.array([reynolds(speed, morphology, fluid) for speed in speeds])
    f = [fanning(dp, speed, morphology, fluid) for dp, speed in zip(drops, speeds, strict=True)]
    solve = _channel_friction if morphology.shape is not None else _foam_friction
    equation, coefficients, errors = solve(re, re * f, morphology)
    return FrictionFit(morphology, equation, coefficients, *_quality(re, errors))


def fit_heat(
    velocities_m_s: Sequence[float], nusselt: Sequence[float], morphology: Morphology, fluid: Fluid
) -> HeatFit:
    """Fit Nu at two or more speeds: Sindera's eq. 11 (channel), or a power law (foam)."""
    speeds, values = _checked(velocities_m_s, nusselt, "Nu")
    re = np.array([reynolds(speed, morphology, fluid) for speed in speeds])
    fixed, base = np.array([_nusselt_form(morphology, x, fluid.prandtl) for x in re]).T
    design = np.column_stack([np.ones_like(re), np.log(base)])
    target = np.log(values / fixed)
    best = np.linalg.lstsq(design, target)[0]
    residuals = design @ best - target
    equation = "Nu = a Re^b Pr^(1/3)"
    if morphology.shape is not None:
        developed = DEVELOPED_NU[str(morphology.shape)]
        equation = f"Nu = {developed} (1 + 0.095/L*)^0.45 · a (Pr L*)^b"
    coefficients = _factor_and_exponent(best, _half_widths(design, residuals))
    return HeatFit(morphology, equation, coefficients, *_quality(re, np.expm1(residuals)))


_Solution = tuple[str, tuple[Coefficient, Coefficient], Array]


def _channel_friction(re: Array, fre: Array, channel: Morphology) -> _Solution:
    developed = DEVELOPED_FRE[str(channel.shape)]
    log_length = np.log([_l_plus(channel, x) for x in re])
    above = fre > developed
    if len(np.unique(re[above])) < 2:
        raise InputError(
            f"f·Re must exceed its fully developed value, {developed}, at two speeds to be "
            "fitted. Add higher speeds or refine the mesh."
        )
    slope, intercept = np.polyfit(log_length[above], np.log(fre[above] - developed), 1)

    def residuals(x: Array) -> Array:
        return np.log((developed + np.exp(x[0] + x[1] * log_length)) / fre)

    result = least_squares(residuals, [intercept, slope], jac="3-point", xtol=1e-12, gtol=1e-12)
    if not result.success:
        raise InputError("dp_Pa does not follow f·Re = (f·Re)_fd + a L+^b. Check the values.")
    coefficients = _factor_and_exponent(result.x, _half_widths(result.jac, result.fun))
    return f"f·Re = {developed} + a L+^b", coefficients, np.expm1(result.fun)


def _foam_friction(re: Array, fre: Array, foam: Morphology) -> _Solution:
    design = np.column_stack([1 / fre, re / fre])
    best = np.linalg.lstsq(design, np.ones_like(re))[0]
    if best[0] <= 0:
        raise InputError("dp_Pa gives no positive permeability. Add a lower speed.")
    residuals = design @ best - 1
    half = _half_widths(design, residuals)
    viscous, inertial = _forchheimer_scales(foam)
    # An interval of 1/K that reaches zero puts no upper bound on K.
    highest = np.inf if best[0] <= half[0] else viscous / (best[0] - half[0])
    permeability = Coefficient(
        "permeability_m2", *map(float, (viscous / best[0], viscous / (best[0] + half[0]), highest))
    )
    beta = _coefficient("forchheimer_1_m", best[1], half[1], lambda x: x / inertial)
    return "Δp/L = μ w0/K + β ρ w0²", (permeability, beta), residuals


def _forchheimer_scales(foam: Morphology) -> tuple[float, float]:
    """The two factors in f·Re = viscous/K + inertial · β · Re."""
    return foam.porosity * foam.dh_m**2 / 2, foam.porosity**2 * foam.dh_m / 2


def _nusselt_form(carrier: Morphology, re: float, prandtl: float) -> tuple[float, float]:
    """The two terms in Nu = fixed · a · base^b."""
    if carrier.shape is None:
        return prandtl ** (1 / 3), re
    l_plus = _l_plus(carrier, re)
    return DEVELOPED_NU[str(carrier.shape)] * (1 + 0.095 * prandtl / l_plus) ** 0.45, l_plus


def _l_plus(channel: Morphology, re: float) -> float:
    return channel.length_m / (channel.dh_m * re)


def _checked(speeds: Sequence[float], values: Sequence[float], name: str) -> Array:
    if len(speeds) != len(values):
        raise InputError(f"There are {len(speeds)} speeds but {len(values)} values of {name}.")
    table = np.array([speeds, values], dtype=float)
    if not (np.isfinite(table) & (table > 0)).all():
        raise InputError(f"Every speed and {name} in a fit must be a positive number.")
    if len(np.unique(table[0])) < 2:
        raise InputError(f"A fit of {name} needs two different speeds or more. Add speeds.")
    return table


def _half_widths(jacobian: Array, residuals: Array) -> Array:
    """Student's t times the standard error of each of the two parameters."""
    freedom = len(residuals) - 2
    if freedom < 1:
        return np.full(2, np.nan)
    variances = (np.linalg.pinv(jacobian) ** 2).sum(axis=1) * (residuals @ residuals) / freedom
    return stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variances)


def _factor_and_exponent(best: Array, half: Array) -> tuple[Coefficient, Coefficient]:
    with np.errstate(over="ignore"):
        return _coefficient("a", best[0], half[0], np.exp), _coefficient("b", best[1], half[1])


def _coefficient(
    name: str, value: float, half: float, convert: Callable[[float], float] = float
) -> Coefficient:
    return Coefficient(name, *(float(convert(x)) for x in (value, value - half, value + half)))


def _quality(re: Array, errors: Array) -> tuple[tuple[float, float], int, float]:
    return (float(re.min()), float(re.max())), len(re), float(100 * np.abs(errors).mean())
