"""A carrier's bed from the rows of reactor_cases.csv: a solved entrance, then a developed zone."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from ...physics.materials import Fluid
from ...physics.reactor.entrance import development_length_m
from ...physics.reactor.plug_flow import Zone
from .sizing import Bed

ENTRANCE, DEVELOPED = "entrance", "developed"
# In a duct, what the entrance adds to the transfer units and to Δp grows about as this power of
# the length, until the profiles have developed (Lévêque's 1/3, and the boundary layer's 1/2).
_EXCESS_GROWTH = 0.5
_INTERPOLATED = ["Sh", "factor", "dp_per_length_Pa_m", "Re"]
_ERRORS = ["decay_error_percent", "dp_error_percent"]


def solved_bed(
    cases: pd.DataFrame, temperature_K: float, speed: float, gas: Fluid, diffusivity_m2_s: float
) -> tuple[Bed, float]:
    """Build the bed of one carrier and flow at a temperature. Returns it with its Re.

    At a temperature that was not solved, the coefficients are interpolated between those that were.
    """
    pieces = [_at(cases[cases["piece"] == piece], temperature_K) for piece in (ENTRANCE, DEVELOPED)]
    entrance, developed = (_zone(rows, speed, gas, diffusivity_m2_s) for rows in pieces)
    (decay, dp), (far_decay, far_dp) = (rows[_ERRORS].max(skipna=False) / 100 for rows in pieces)
    first, far = (rows.iloc[0] for rows in pieces)
    solved_m = first["length_mm"] / 1e3
    schmidt = gas.kinematic_viscosity_m2_s / diffusivity_m2_s
    developing_m = development_length_m(far["dh_mm"] / 1e3, far["Re"], schmidt)

    # What the entrance adds, as a share of its own λ and Δp.
    gains = np.array(
        [1 - developed.decay_1_m(k) / entrance.decay_1_m(k) for k in entrance.rates_m_s]
    )
    loss = 1 - developed.dp_per_length_Pa_m / entrance.dp_per_length_Pa_m
    if developing_m < solved_m:
        # A long sample: all that it adds to the developed values arises near its ends.
        crowding = solved_m / developing_m
        by = (1 + (crowding - 1) * gains).clip(0.5)
        dp_by = max(1 + (crowding - 1) * loss, 0.5)
        entrance = replace(
            entrance,
            length_m=developing_m,
            factors=tuple(by * entrance.factors),
            dp_per_length_Pa_m=dp_by * entrance.dp_per_length_Pa_m,
        )
    else:
        # The entrance goes on beyond the piece that was solved, and that part joins the bar.
        unsolved = (developing_m / solved_m) ** _EXCESS_GROWTH - 1
        decay, dp = decay + unsolved * np.abs(gains).max(), dp + unsolved * abs(loss)
        entrance = replace(entrance, length_m=solved_m)
    return Bed([entrance, developed], [decay, far_decay], [dp, far_dp]), far["Re"]


def _at(rows: pd.DataFrame, temperature_K: float) -> pd.DataFrame:
    """One piece's rows by rising rate, with the factor that makes the film model give their λ."""
    diffusivities = rows["rate_m_s"] * rows["dh_mm"] / 1e3 / rows["Da"]
    modelled = [
        _film_model(row, row["velocity_m_s"], diffusivity).decay_1_m(row["rate_m_s"])
        for (_, row), diffusivity in zip(rows.iterrows(), diffusivities, strict=True)
    ]
    rows = rows.assign(factor=rows["decay_1_m"] / modelled)
    if (same := np.isclose(rows["temperature_K"], temperature_K, rtol=1e-9)).any():
        return rows[same].sort_values("rate_m_s")
    rows = rows.sort_values("temperature_K")
    x, at = np.log(rows["temperature_K"].to_numpy()), math.log(temperature_K)
    values = np.log(rows[_INTERPOLATED].to_numpy())
    smooth = PchipInterpolator(x, values)(at)
    # How far a straight line lies from the curve stands for the error of interpolating.
    sh, factor, dp, _ = 100 * np.abs(smooth - [np.interp(at, x, column) for column in values.T])
    near = rows.iloc[np.searchsorted(x, at) - 1 :][:2]
    errors = near[_ERRORS].max(skipna=False).to_numpy() + np.array([sh + factor, dp])
    found = dict(zip([*_INTERPOLATED, *_ERRORS], [*np.exp(smooth), *errors], strict=True))
    return near[:1].assign(**found)


def _film_model(row: pd.Series, speed: float, diffusivity_m2_s: float) -> Zone:
    kc = row["Sh"] * diffusivity_m2_s / (row["dh_mm"] / 1e3)
    along = row["porosity"] * diffusivity_m2_s
    gradient = row["dp_per_length_Pa_m"]
    return Zone(speed, row["Sv_m2_m3"], gradient, math.nan, (kc,), axial_diffusivity_m2_s=along)


def _zone(rows: pd.DataFrame, speed: float, gas: Fluid, diffusivity_m2_s: float) -> Zone:
    zone, sherwood = _film_model(rows.iloc[0], speed, diffusivity_m2_s), rows["Sh"].to_numpy()
    # Nu/Sh = (Pr/Sc)^n, with n rising from 0 in a developed duct to 1/3 in a thin boundary layer.
    power = max(1 - 3 / sherwood[0], 0) / 3
    nusselt_per_sherwood = (diffusivity_m2_s / gas.thermal_diffusivity_m2_s) ** power
    return replace(
        zone,
        alpha_per_kc_J_m3K=nusselt_per_sherwood * gas.conductivity_W_mK / diffusivity_m2_s,
        kc_m_s=tuple(zone.kc_m_s[0] * sherwood / sherwood[0]),
        factors=tuple(rows["factor"]),
        rates_m_s=tuple(rows["rate_m_s"]),
    )
