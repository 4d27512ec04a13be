"""Convert one structure's measurements to the speed, Δp and Nu in which its results are given."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...physics.groups import reynolds
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from .reader import UNCERTAINTIES

_NUMBERS = [
    *("velocity_m_s", "Re", *UNCERTAINTIES, *UNCERTAINTIES.values()),
    *("dh_mm", "porosity", "Sv_m2_m3", "length_mm", "conductivity_W_mK", "density_kg_m3"),
]
# Sindera's air conducts 8 to 13 % less than real air in a heated rig, which is no other gas.
_OTHER_GAS = 1.2
_SAME_SIZE = 0.02


@dataclass(frozen=True)
class Converted:
    """The converted table: velocity_m_s, dp_Pa, Nu, their uncertainties, and `per_length`.

    That marks a Δp scaled from another length. `notes` say what had to be assumed.
    """

    table: pd.DataFrame
    notes: list[str]
    warnings: list[str]


def in_own_terms(measured: pd.DataFrame, carrier: Morphology, fluid: Fluid) -> Converted:
    """Convert measured Re, Δp and α or Nu to the simulated carrier's length, d_h and Sv."""
    given = measured.reindex(columns=_NUMBERS).astype(float)
    own_dh, own_length = 1e3 * carrier.dh_m, 1e3 * carrier.bed_length_m
    dh = given["dh_mm"].fillna(own_dh)
    conductivity = given["conductivity_W_mK"].fillna(fluid.conductivity_W_mK)
    notes, warnings = [], []

    basis = (given["porosity"].fillna(carrier.porosity) / carrier.porosity) * (own_dh / dh)
    table = pd.DataFrame(
        {
            "velocity_m_s": given["velocity_m_s"].fillna(
                given["Re"] * basis / reynolds(1, carrier, fluid)
            )
        }
    )
    if (from_re := given[given["velocity_m_s"].isna()]).size:
        assumed = [f"the study's ν = {fluid.kinematic_viscosity_m2_s:.4g} m²/s"]
        assumed += [f"its own d_h = {own_dh:.3g} mm"] * bool(from_re["dh_mm"].isna().any())
        assumed += [f"its own ε = {carrier.porosity:.3g}"] * bool(from_re["porosity"].isna().any())
        notes.append(f"Re is read as w0 d_h/(ε ν), assuming {' and '.join(assumed)}.")

    other_length = (given["length_mm"] / own_length - 1).abs() > _SAME_SIZE
    stretch = (own_length / given["length_mm"]).where(other_length, 1)
    table["per_length"] = other_length | given["dp_Pa"].isna()
    # A rig measures α·Sv, so α moves with the surface that it refers to.
    surface = (given["Sv_m2_m3"] / carrier.Sv_m2_m3).fillna(1)
    nu_per_alpha = surface * carrier.dh_m / fluid.conductivity_W_mK
    sources = {
        "dp_Pa": {"dp_Pa": stretch, "dp_per_length_Pa_m": carrier.bed_length_m},
        "Nu": {"alpha_W_m2K": nu_per_alpha, "Nu": nu_per_alpha * conductivity / (dh / 1e3)},
    }
    for quantity, factors in sources.items():
        first, second = (given[key] * factor for key, factor in factors.items())
        shares = [given[UNCERTAINTIES[key]] / given[key] for key in factors]
        table[quantity] = first.fillna(second)
        table[UNCERTAINTIES[quantity]] = table[quantity] * shares[0].fillna(shares[1])

    if (other_length & given["dp_Pa"].notna()).any():
        message = f"Δp is scaled from the measured length to its own {own_length:.3g} mm"
        if carrier.family == "channel":
            warnings.append(f"{message}, although a channel's loss is not in proportion to that.")
        else:
            notes.append(f"{message}.")
    if carrier.family == "foam" and (given["dp_Pa"].notna() & given["length_mm"].isna()).any():
        notes.append(
            f"the measured Δp is assumed to be over its own {own_length:.3g} mm; "
            "if the sample had another length, give length_mm."
        )
    if (from_nu := given[given["alpha_W_m2K"].isna() & given["Nu"].notna()]).size:
        unknown = {
            "dh_mm": f"its own d_h = {own_dh:.3g} mm",
            "conductivity_W_mK": f"the study's λ = {fluid.conductivity_W_mK:.4g} W/(m K)",
        }
        if missing := [key for key in unknown if from_nu[key].isna().any()]:
            assumed = [unknown[key] for key in missing]
            notes.append(
                f"the measured Nu is assumed to be built on {' and '.join(assumed)}; "
                f"to compare α, give alpha_W_m2K, or {' and '.join(missing)}."
            )
    if ((surface - 1).abs() > _SAME_SIZE).any():
        notes.append(f"α·Sv is compared, with its own Sv = {carrier.Sv_m2_m3:.4g} m²/m³.")
    for key in ("density_kg_m3", "conductivity_W_mK"):
        apart = np.log(given[key].where(given[key] > 0) / getattr(fluid, key)).abs()
        if apart.max() > np.log(_OTHER_GAS):
            warnings.append(
                f"it was measured at {key} = {given[key].iloc[apart.argmax()]:.4g}, but the "
                f"study's fluid has {getattr(fluid, key):.4g}, so equal speeds do not compare; "
                "give `fluid` the rig's temperature_K and pressure_Pa."
            )
            break
    return Converted(table.sort_values("velocity_m_s", kind="stable"), notes, warnings)
