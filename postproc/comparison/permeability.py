"""Permeability K and Forchheimer coefficient β of foams: Δp/L = μ w0/K + β ρ w0²."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from ...physics.groups import reynolds
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ..results.folder import ResultFolder
from ..results.table_files import frame

# Flow creeps while Ergun's equation puts inertia below this share of the viscous drag. That is
# an upper bound: weak inertia grows with the cube of the speed, not with its square.
CREEPING = 0.05
ADVISED_RE = 0.5
# Speeds closer together than this factor cannot tell the two terms apart.
SPEED_SPREAD = 1.2


@dataclass(frozen=True)
class _Fit:
    permeability_m2: float = np.nan
    forchheimer_1_m: float = np.nan
    # The largest relative distance of a point from the fitted curve; it needs three points.
    fit_error_percent: float = np.nan
    note: str = ""


def permeabilities_of(results: ResultFolder) -> pd.DataFrame:
    """Make permeability.csv, with the marks that its rows inherit."""
    table = permeability_table(results.measured_cases, results.morphologies, results.fluid)
    return table.assign(outside_model=[*map(results.outside_model, table.to_dict("records"))])


def permeability_table(
    cases: pd.DataFrame, morphologies: Mapping[str, Morphology], fluid: Fluid
) -> pd.DataFrame:
    """Fit K and β of each foam and level. What its converged speeds cannot tell is left empty."""
    foams = [name for name, shape in morphologies.items() if shape.family == "foam"]
    rows = []
    for (name, level), group in cases[cases["structure"].isin(foams)].groupby(
        ["structure", "level"], sort=False
    ):
        points = group.reindex(columns=["velocity_m_s", "dp_per_length_Pa_m"]).astype(float)
        points = points[group["status"] == "converged"]
        if len(points) and points["dp_per_length_Pa_m"].isna().all():
            continue  # A short part has no inside to take a gradient in.
        points = points[points["dp_per_length_Pa_m"] > 0]
        # Every heating repeats the same flow.
        points = points.drop_duplicates("velocity_m_s").sort_values("velocity_m_s")
        speeds, gradients = points.to_numpy().T
        fit = _fit(speeds, gradients, morphologies[name], fluid)
        rows.append({"structure": name, "level": level, **asdict(fit), "points": len(points)})
    return frame("permeability", rows)


def _fit(speeds: np.ndarray, gradients: np.ndarray, foam: Morphology, fluid: Fluid) -> _Fit:
    """Fit the straight line resistance = 1/K + β · inertia, by least relative squares."""
    if not len(speeds):
        return _Fit(note="No speed converged.")
    resistance = gradients / (fluid.viscosity_Pa_s * speeds)
    inertia = speeds / fluid.kinematic_viscosity_m2_s
    ergun_share = 1.75 / np.sqrt(150 * foam.porosity**3) * inertia / np.sqrt(resistance)
    creeping = ergun_share <= CREEPING
    slower = f"Add a speed below {ADVISED_RE / reynolds(1.0, foam, fluid):.1g} m/s"

    if creeping.all() or speeds[-1] < SPEED_SPREAD * speeds[0]:
        if creeping[0]:
            return _Fit(1 / resistance[0], note="Creeping flow gives the permeability alone.")
        return _Fit(note=f"One speed with inertia cannot tell the two apart. {slower}.")

    if creeping[0]:
        # A creeping point measures K itself, so the line goes through it.
        run, rise = (inertia - inertia[0]) / resistance, 1 - resistance[0] / resistance
        slope = run @ rise / (run @ run)
        intercept, note = resistance[0] - slope * inertia[0], ""
    else:
        slope, intercept = np.polyfit(inertia, resistance, 1, w=1 / resistance)
        note = f"The permeability is extrapolated from flow with inertia. {slower} to measure it."
    if slope <= 0 or intercept <= 0:
        measured = 1 / resistance[0] if creeping[0] else np.nan
        return _Fit(measured, note="These speeds do not follow Forchheimer's equation.")
    error = np.abs((intercept + slope * inertia) / resistance - 1).max()
    return _Fit(1 / intercept, slope, 100 * error if len(speeds) > 2 else np.nan, note)
