"""Heat transfer from the readings of an electrically heated rig (Sindera 2024, Dodatek 1)."""

import math
from dataclasses import dataclass
from statistics import fmean

from ...physics.groups import reynolds
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...physics.reactor.gas import gas_at


@dataclass(frozen=True)
class Reading:
    """The readings of one steady state. x1 and x2 are measured from the inlet face."""

    velocity_m_s: float
    gas_in_K: list[float]
    wall_in_K: list[float]
    wall_out_K: list[float]
    gas_out_K: list[float]
    x1_m: float
    x2_m: float
    pressure_Pa: float


@dataclass(frozen=True)
class Reduced:
    """The heat transfer that follows from one reading."""

    gas_temperature_K: float
    air: Fluid
    Re: float
    # Heat taken up by the gas, per frontal area
    heat_W_m2: float
    log_mean_K: float
    alpha_W_m2K: float
    Nu: float
    # Relative uncertainty of Nu when each thermocouple is independently uncertain by 1 K
    sensitivity_1_K: float


def reduce_reading(reading: Reading, morphology: Morphology) -> Reduced:
    """Compute α = Q_eff/(A Sv L Δt_ln) and Nu, with air at the mean gas temperature.

    Raises ValueError for temperatures that no heated carrier can show.
    """
    groups = (reading.gas_in_K, reading.wall_in_K, reading.wall_out_K, reading.gas_out_K)
    means = [fmean(group) for group in groups]
    positions = (reading.x1_m / morphology.bed_length_m, reading.x2_m / morphology.bed_length_m)
    rise, log_mean = _differences(means, positions)
    gas_temperature = (means[0] + means[3]) / 2
    air = gas_at("air", gas_temperature, reading.pressure_Pa)
    heat = reading.velocity_m_s * air.density_kg_m3 * air.heat_capacity_J_kgK * rise
    alpha = heat / (morphology.bed_Sv_m2_m3 * morphology.bed_length_m * log_mean)

    variance, step = 0.0, 1e-6
    for index, group in enumerate(groups):
        nudged = [mean + step * (i == index) for i, mean in enumerate(means)]
        new_rise, new_log_mean = _differences(nudged, positions)
        variance += (math.log(new_rise / rise * log_mean / new_log_mean) / step) ** 2 / len(group)
    return Reduced(
        gas_temperature_K=gas_temperature,
        air=air,
        Re=reynolds(reading.velocity_m_s, morphology, air),
        heat_W_m2=heat,
        log_mean_K=log_mean,
        alpha_W_m2K=alpha,
        Nu=alpha * morphology.dh_m / air.conductivity_W_mK,
        sensitivity_1_K=math.sqrt(variance),
    )


def _differences(means: list[float], positions: tuple[float, float]) -> tuple[float, float]:
    """The gas's temperature rise, and the log mean of the wall's excess over the gas."""
    gas_in, wall_in, wall_out, gas_out = means
    rise = gas_out - gas_in
    if rise <= 0:
        raise ValueError("the gas does not warm up; t1 to t3 are the inlet, t12 to t14 the outlet")
    first = wall_in - (gas_in + positions[0] * rise)
    second = wall_out - (gas_in + positions[1] * rise)
    if min(first, second) <= 0:
        side = "inlet (t4 to t7)" if first <= 0 else "outlet (t8 to t11)"
        raise ValueError(
            f"the carrier's {side} is no warmer than the gas beside it; "
            "check those thermocouples, x1 and x2"
        )
    excess = (first - second) / second
    return rise, second * (excess / math.log1p(excess) if excess else 1)
