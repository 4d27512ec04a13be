"""One row of reactor.csv: the length, pressure drop and conversion of a bed, with their bars."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...physics.marks import Mark, ModelViolation
from ...physics.materials import Fluid
from ...physics.reactor.conditions import ReactorConditions
from ...physics.reactor.plug_flow import Profile, Zone, lengths_within, solve_plug_flow

# Properties are held constant; beyond this relative change of T or p, that is a poor guess.
_SMALL_CHANGE = 0.1


@dataclass(frozen=True)
class Bed:
    """A carrier at one speed: its zones from the inlet on, the last of them endless."""

    zones: list[Zone]
    # Of each zone's λ and Δp, as fractions. There are none for a published correlation.
    decay_errors: list[float] = field(default_factory=list)
    dp_errors: list[float] = field(default_factory=list)

    def dp_Pa(self, length_m: float, errors: float = 0) -> float:
        """Return the pressure drop of this length, with so many of its error bars added."""
        gradients = np.array([zone.dp_per_length_Pa_m for zone in self.zones])
        gradients *= 1 + errors * np.array(self.dp_errors if errors else 0)
        return float(lengths_within(self.zones, length_m) @ gradients)


@dataclass(frozen=True)
class Sized:
    row: dict[str, Any]
    profile: Profile
    violations: list[ModelViolation]
    # Why the row has no length, if it has none.
    shortfall: str


def size_bed(conditions: ReactorConditions, gas: Fluid, bed: Bed) -> Sized:
    """Find the length that reaches the target conversion, or the conversion of the given length."""
    capacity = gas.density_kg_m3 * gas.heat_capacity_J_kgK
    profile, zone = solve_plug_flow(conditions, bed.zones, capacity), bed.zones[-1]
    missed = conditions.has_target and not profile.reached
    length = math.nan if missed else profile.length_m
    drop, units = bed.dp_Pa(length), float(profile.transfer_units[-1])
    kc = float(zone.kc(conditions.inlet_rate_m_s))
    row = {
        "Sv_m2_m3": zone.Sv_m2_m3,
        "kc_m_s": kc,
        "length_m": length,
        "dp_Pa": drop,
        "pec": units * gas.density_kg_m3 * zone.velocity_m_s**2 / drop,
        "catalyst_area_m2_m2": zone.Sv_m2_m3 * length,
        "alpha_W_m2K": kc * zone.alpha_per_kc_J_m3K,
        "dp_per_length_Pa_m": zone.dp_per_length_Pa_m,
        "conversion": profile.conversion[-1],
        "transfer_units": units,
        "outlet_temperature_K": profile.gas_temperature_K[-1],
        "max_surface_temperature_K": profile.surface_temperature_K.max(),
    } | _resistances(conditions, profile)
    if bed.decay_errors and not missed and math.isfinite(sum(bed.decay_errors + bed.dp_errors)):
        row |= _error_bars(conditions, bed, capacity, profile)
    shortfall = (
        f"the target conversion is unreachable: {conditions.max_length_m:g} m gives only "
        f"{100 * profile.conversion[-1]:.3g} %. Raise temperature_K or max_length_m, or lower "
        "the speed or target_conversion"
    )
    violations = _violations(conditions, bed, capacity, profile, drop)
    return Sized(row, profile, violations, shortfall * missed)


def _resistances(conditions: ReactorConditions, profile: Profile) -> dict[str, float]:
    """The shares of the bed's length that the three resistances in series account for."""
    coat, film = conditions.washcoat, profile.film_share
    rate = conditions.intrinsic_rate_m_s(profile.surface_temperature_K)
    used = coat.effectiveness(rate / coat.thickness_m) if coat else np.ones_like(film)
    return {
        "effectiveness": profile.mean(used) if coat else math.nan,
        "kinetics_percent": 100 * profile.mean((1 - film) * used),
        "washcoat_percent": 100 * profile.mean((1 - film) * (1 - used)) if coat else math.nan,
        "film_percent": 100 * profile.mean(film),
    }


def _error_bars(
    conditions: ReactorConditions, bed: Bed, capacity: float, profile: Profile
) -> dict[str, float]:
    """Size the bed again with every λ at the low end of its bar, and at the high end."""

    def shifted(sign: int, asked: ReactorConditions) -> Profile:
        pairs = zip(bed.zones, bed.decay_errors, strict=True)
        zones = [zone.scaled(max(1 + sign * error, 1e-3)) for zone, error in pairs]
        return solve_plug_flow(asked, zones, capacity, points=0)

    length = longest = profile.length_m
    as_built = replace(conditions, target_conversion=1, max_length_m=length)
    if conditions.has_target:
        longest = shifted(-1, replace(conditions, max_length_m=1e4 * length)).length_m
    return {
        "length_error_percent": 100 * (longest / length - 1),
        "dp_error_percent": 100 * (bed.dp_Pa(longest, errors=1) / bed.dp_Pa(length) - 1),
        "conversion_low": shifted(-1, as_built).conversion[-1],
        "conversion_high": shifted(1, as_built).conversion[-1],
    }


def _violations(
    conditions: ReactorConditions, bed: Bed, capacity: float, profile: Profile, dp_Pa: float
) -> list[ModelViolation]:
    found, notable_K = [], _SMALL_CHANGE * conditions.temperature_K
    if abs(change := profile.gas_temperature_K[-1] - conditions.temperature_K) > notable_K:
        found.append(Mark.TEMPERATURE_CHANGE.violated(change=change))
    surface = profile.surface_temperature_K
    if (excess := (surface - profile.gas_temperature_K).max()) > notable_K:
        found.append(Mark.HOT_SPOT.violated(surface=surface.max(), excess=excess))
    if profile.several_states:
        hot = solve_plug_flow(conditions, bed.zones, capacity, ignited=True, points=0)
        gain = f"converts {100 * hot.conversion[-1]:.3g} %"
        found.append(
            Mark.TWO_STATES.violated(ignited=f"needs {hot.length_m:.3g} m" if hot.reached else gain)
        )
    if dp_Pa > _SMALL_CHANGE * conditions.pressure_Pa:
        found.append(Mark.PRESSURE_CHANGE.violated(percent=100 * dp_Pa / conditions.pressure_Pa))
    return found
