"""Results beside correlations and measurements, as Δp and α at equal superficial speed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...physics.correlations import Correlation, applicable, surface_estimates
from ...physics.correlations.model import NUSSELT_COLUMNS
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...physics.walls import FLOW_ONLY
from ..measurements.conversion import in_own_terms
from ..measurements.reader import UNCERTAINTIES
from ..results.finest import finest_cases, positive_values

MEASUREMENTS = "measurements"
_KEYS = ["structure", "heating", "quantity", "reference"]
_LABELS = ["kind", "source"]
_VALUES = ["velocity_m_s", "value", "reference_value", "reference_uncertainty"]
_SCORES = ["points", "mean_error_percent", "sigma_percent", "bias_percent"]
# No model is this far from an experiment.
_ABSURD_RATIO = 5
# A speed worked out from a rounded Re or flow rate may just miss the last one simulated.
_SAME_SPEED = 5e-3
_Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """`points` has a row for each compared point; `summary` is comparison.csv.

    `notes` say what was assumed of the measurements.
    """

    points: pd.DataFrame
    summary: pd.DataFrame
    warnings: list[str]
    notes: list[str] = field(default_factory=list)


def compare(
    cases: pd.DataFrame,
    morphologies: Mapping[str, Morphology],
    fluid: Fluid,
    measurements: pd.DataFrame | None = None,
) -> Comparison:
    """Score the finest converged cases against all that applies. Δp repeats for each heating."""
    rows: list[_Row] = []
    warnings: list[str] = []
    finest = finest_cases(cases)
    notes: list[str] = []
    measured = _measured(measurements, finest, morphologies, fluid, notes, warnings)
    for (structure, heating), series in finest.groupby(["structure", "heating"]):
        label = structure if heating == FLOW_ONLY.name else f"{structure}, {heating}"
        if not series["usable"].all():
            warnings.append(
                f"{label}: left out of the comparison at "
                f"{_speeds(series.loc[~series['usable'], 'velocity_m_s'])}, "
                "where the finest level did not converge."
            )
        quantities = ["dp_Pa"] if heating == FLOW_ONLY.name else ["dp_Pa", *NUSSELT_COLUMNS]
        results = {quantity: positive_values(series, quantity) for quantity in quantities}
        inside = results | {"dp_Pa": drops_without_ends(series, morphologies[structure])}
        found = list(_against_correlations(inside, morphologies[structure], fluid, heating))
        if structure in measured:
            found[:0] = _against_measurements(results, inside, measured[structure], label, warnings)
        rows += [{"structure": structure, "heating": heating, **row} for row in found]
    points = _points(rows)
    return Comparison(points, _summarise(points), list(dict.fromkeys(warnings)), notes)


def drops_without_ends(cases: pd.DataFrame, morphology: Morphology) -> pd.Series:
    """Δp by speed. A foam's is its inner gradient times its length, as in a long bed."""
    gradients = positive_values(cases, "dp_per_length_Pa_m")
    if morphology.family == "foam" and gradients.notna().any():
        return gradients * morphology.length_m
    return positive_values(cases, "dp_Pa")


def compare_surfaces(morphologies: Mapping[str, Morphology]) -> pd.DataFrame:
    """Score each foam's Sv against the surface models, as further rows for comparison.csv."""
    rows = [
        {
            "structure": structure,
            "heating": FLOW_ONLY.name,
            "quantity": "Sv_m2_m3",
            "reference": name,
            "kind": "literature",
            "source": "Kirsanov et al. (2012), eq. 9"
            if name == "Kirsanov"
            else "Piątek (2019), 3.5",
            "value": morphology.Sv_m2_m3,
            "reference_value": estimate,
        }
        for structure, morphology in morphologies.items()
        for name, estimate in surface_estimates(morphology).items()
    ]
    return _summarise(_points(rows))


def reference_curves(
    morphology: Morphology, fluid: Fluid, heating: str, speeds: Iterable[float]
) -> pd.DataFrame:
    """Δp, and Nu on the structure's own d_h, for each reference and speed; NaN out of range."""
    rows: dict[tuple[str, float], _Row] = {}
    for speed in sorted(set(map(float, speeds))):
        for entry in applicable(morphology, fluid, heating, speed):
            start = {"reference": entry.name, "kind": entry.kind, "velocity_m_s": speed}
            column = "dp_Pa" if entry.quantity == "dp_Pa" else "Nu"
            row = rows.setdefault((entry.name, speed), start)
            row[column] = _in_own_terms(entry, morphology, fluid, speed)
    table = pd.DataFrame(
        rows.values(), columns=["reference", "kind", "velocity_m_s", "dp_Pa", "Nu"]
    )
    table = table.astype({"velocity_m_s": float, "dp_Pa": float, "Nu": float})
    return table.sort_values(["kind", "reference", "velocity_m_s"], ignore_index=True)


def _in_own_terms(entry: Correlation, morphology: Morphology, fluid: Fluid, speed: float) -> float:
    value = entry.evaluate(morphology, fluid, speed)
    return value if entry.quantity == "dp_Pa" else value * morphology.dh_m / fluid.conductivity_W_mK


def _against_correlations(
    results: Mapping[str, pd.Series], morphology: Morphology, fluid: Fluid, heating: str
) -> Iterator[_Row]:
    for speed, values in pd.DataFrame(results).to_dict("index").items():
        for entry in applicable(morphology, fluid, heating, speed):
            reference = _in_own_terms(entry, morphology, fluid, speed)
            for quantity in ["dp_Pa"] if entry.quantity == "dp_Pa" else entry.nusselt_columns:
                if not np.isnan(values[quantity]):
                    yield {
                        "quantity": quantity,
                        "reference": entry.name,
                        "kind": entry.kind,
                        "source": entry.source,
                        "velocity_m_s": speed,
                        "value": values[quantity],
                        "reference_value": reference,
                    }


def _measured(
    measurements: pd.DataFrame | None,
    cases: pd.DataFrame,
    morphologies: Mapping[str, Morphology],
    fluid: Fluid,
    notes: list[str],
    warnings: list[str],
) -> dict[str, pd.DataFrame]:
    """Each structure's points in its own terms. Says which nothing can be set against."""
    tables = {}
    for structure, rows in (
        [] if measurements is None or measurements.empty else measurements.groupby("structure")
    ):
        heatings = set(cases.loc[cases["structure"] == structure, "heating"])
        if not heatings:
            warnings.append(f"{structure}: its measurements are left out, as it has no cases.")
            continue
        converted = in_own_terms(rows, morphologies[structure], fluid)
        notes += [f"{structure}: {note}" for note in converted.notes]
        warnings += [f"{structure}: {warning}" for warning in converted.warnings]
        tables[structure] = own = converted.table
        if heatings == {FLOW_ONLY.name} and own["Nu"].notna().any():
            warnings.append(f"{structure}: its measured Nu is left out, as no heating was solved.")
        for column in ("dp_Pa", "Nu"):
            if (unusable := own[column] <= 0).any():
                warnings.append(
                    f"{structure}: {column} measured at {_speeds(own['velocity_m_s'][unusable])} "
                    "is left out, as a relative error needs a positive value."
                )
    return tables


def _against_measurements(
    results: Mapping[str, pd.Series],
    inside: Mapping[str, pd.Series],
    measured: pd.DataFrame,
    label: str,
    warnings: list[str],
) -> Iterator[_Row]:
    for quantity, simulated in results.items():
        column = "dp_Pa" if quantity == "dp_Pa" else "Nu"
        left_out: dict[str, list[float]] = {}
        absurd = []
        for point in measured[measured[column] > 0].to_dict("records"):
            speed = point["velocity_m_s"]
            value = _interpolate(inside[quantity] if point["per_length"] else simulated, speed)
            if value is None:
                reason = f"the simulated speeds span only {_span(simulated.index)}"
                left_out.setdefault(reason, []).append(speed)
            elif np.isnan(value):
                reason = "a case at or next to that speed has no converged value"
                left_out.setdefault(reason, []).append(speed)
            else:
                if not 1 / _ABSURD_RATIO < value / point[column] < _ABSURD_RATIO:
                    absurd.append(speed)
                yield {
                    "quantity": quantity,
                    "reference": MEASUREMENTS,
                    "kind": MEASUREMENTS,
                    "source": "the study's measurements",
                    "velocity_m_s": speed,
                    "value": value,
                    "reference_value": point[column],
                    "reference_uncertainty": point[UNCERTAINTIES[column]],
                }
        # A secondary mean that a case lacks is no reason to call the measured Nu left out.
        if quantity == column:
            if absurd:
                warnings.append(
                    f"{label}: {column} measured at {_speeds(absurd)} differs from the result by "
                    f"a factor of over {_ABSURD_RATIO}; check its unit and the length it refers to."
                )
            warnings.extend(
                f"{label}: {column} measured at {_speeds(speeds)} is left out, as {reason}."
                for reason, speeds in left_out.items()
            )


def _interpolate(simulated: pd.Series, speed: float) -> float | None:
    """Log-log between the two neighbours: NaN if either is, None outside the simulated speeds."""
    speeds, values = simulated.index.to_numpy(), simulated.to_numpy()
    if (same := np.isclose(speeds, speed, rtol=1e-6, atol=0)).any():
        return float(values[same][0])
    if not speeds[0] < speed < speeds[-1]:
        near = np.isclose(speeds, speed, rtol=_SAME_SPEED, atol=0)
        return float(values[near][0]) if near.any() else None
    above = int(np.searchsorted(speeds, speed))
    share = np.log(speed / speeds[above - 1]) / np.log(speeds[above] / speeds[above - 1])
    return float(values[above - 1] * (values[above] / values[above - 1]) ** share)


def _points(rows: list[_Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*_KEYS, *_VALUES, *_LABELS])
    return table.astype(dict.fromkeys(_VALUES, float))


def _summarise(points: pd.DataFrame) -> pd.DataFrame:
    bias = 100 * (points["value"] / points["reference_value"] - 1)
    groups = points.assign(bias=bias, error=bias.abs()).groupby([*_KEYS, *_LABELS], sort=False)
    scores = groups.agg(
        points=("error", "size"),
        mean_error_percent=("error", "mean"),
        sigma_percent=("error", "std"),
        bias_percent=("bias", "mean"),
    ).reset_index()
    order = {MEASUREMENTS: 0, "experiment fit": 1, "literature": 2}
    scores = scores.assign(rank=scores["kind"].map(order))
    scores = scores.sort_values([*_KEYS[:3], "rank", "reference"], ignore_index=True)
    return scores[[*_KEYS, *_SCORES, *_LABELS]]


def _speeds(speeds: Iterable[float]) -> str:
    return ", ".join(f"{speed:g}" for speed in sorted(set(speeds))) + " m/s"


def _span(speeds: pd.Index) -> str:
    return f"{speeds[0]:g} to {speeds[-1]:g} m/s" if len(speeds) > 1 else _speeds(speeds)
