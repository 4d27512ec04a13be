"""Columns of cases.csv that describe a flow followed in time."""

import numpy as np

from ...solver.problems.transient.statistics import QUIET, dominant_frequency, growth_rate, rms
from ...solver.problems.transient.time_stepping import History, Transient

# With fewer steps in a period than this, the time step damps the wake.
_FEWEST_STEPS = 20


def flow_columns(run: Transient, whole: History, sector: History) -> dict[str, float]:
    """Average the flow over time. Δp is not that of the mean fields, which lack Reynolds stress."""
    dp, static = (whole.averaged(whole.quantities["flow"][n]) for n in ("dp_Pa", "dp_static_Pa"))
    drag = whole.averaged(whole.monitors["wall.drag"])
    drag_Pa = run.loads[0].fluid.density_kg_m3 * drag.mean() / run.info.frontal_area_m2
    cross_flow = whole.averaged(whole.cross_flow)
    fluctuation = np.sqrt(2) * rms(cross_flow - cross_flow.mean(axis=0))
    row = {
        "dp_Pa": dp.mean(),
        "dp_static_Pa": static.mean(),
        "dp_uncertainty_percent": 100 * whole.uncertainty("flow"),
        "dp_symmetric_Pa": sector.averaged(sector.quantities["flow"]["dp_Pa"]).mean(),
        "dp_symmetric_uncertainty_percent": 100 * sector.uncertainty("flow"),
        # The drag is Δp at every instant, with less of the pressure solver's noise.
        "dp_fluctuation_percent": 100 * drag.std() / drag.mean(),
        "momentum_error": abs(drag_Pa / dp.mean() - 1),
        "wake_fluctuation_percent": 100 * fluctuation,
        "wake_asymmetry_percent": 100 * rms(whole.averaged(whole.asymmetry)),
        "frequency_Hz": dominant_frequency(cross_flow, run.step_s) if fluctuation > QUIET else None,
        "growth_rate_1_s": growth_rate(whole.asymmetry, run.step_s, run.steps_per_period),
        "time_step_s": run.step_s,
        "averaged_s": len(dp) * run.step_s,
    }
    return {name: float(value) for name, value in row.items() if value is not None}


def flow_note(row: dict[str, float], whole: History) -> str:
    """Say over what time a flow was averaged, and what its wake does."""
    notes = [f"time averages over {1e3 * row['averaged_s']:.3g} ms"]
    if whole.unsettled:
        notes.append(f"{whole.unsettled} (raise max_periods to go on)")
    elif "frequency_Hz" in row:
        notes.append(f"the wake is unsteady, most strongly at {row['frequency_Hz']:.0f} Hz")
        if row["frequency_Hz"] * row["time_step_s"] * _FEWEST_STEPS > 1:
            notes.append(f"a period has under {_FEWEST_STEPS} steps, so raise steps_per_period")
    elif row["wake_asymmetry_percent"] > 100 * QUIET:
        notes.append("the wake is steady, but not symmetric")
    else:
        notes.append("the disturbance died away, so the flow is steady on this mesh")
    return "; ".join(notes)
