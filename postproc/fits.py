"""fits.csv: the study's own results in the published forms, with confidence intervals."""

from collections.abc import Mapping

import pandas as pd

from ..physics.correlations.model import NUSSELT_COLUMNS
from ..physics.errors import InputError
from ..physics.fitting import fit_friction, fit_heat
from ..physics.materials import Fluid
from ..physics.morphology import Morphology
from .comparison.scores import drops_without_ends
from .results.finest import finest_cases, positive_values
from .results.folder import ResultFolder
from .results.tables import TABLES

# Two speeds fix two coefficients and leave nothing to judge them by.
_FEWEST_SPEEDS = 3


def fits_of(results: ResultFolder) -> pd.DataFrame:
    """Make fits.csv for a result folder."""
    return fit_table(results.measured_cases, results.morphologies, results.fluid)


def fit_table(
    cases: pd.DataFrame, morphologies: Mapping[str, Morphology], fluid: Fluid
) -> pd.DataFrame:
    """Fit the finest converged cases: a row for each coefficient. Δp repeats for each heating.

    A stack, fewer than three speeds, or results that the form cannot take, give no row.
    """
    rows = []
    for (structure, heating), series in finest_cases(cases).groupby(["structure", "heating"]):
        results = {"dp_Pa": drops_without_ends(series, morphologies[structure])}
        results |= {quantity: positive_values(series, quantity) for quantity in NUSSELT_COLUMNS}
        for quantity, column in results.items():
            values = column.dropna()
            if len(values) < _FEWEST_SPEEDS or morphologies[structure].is_stack:
                continue
            solve = fit_friction if quantity == "dp_Pa" else fit_heat
            try:
                fit = solve(list(values.index), list(values), morphologies[structure], fluid)
            except InputError:
                continue
            keys = (structure, heating, quantity, fit.equation)
            quality = (fit.points, *fit.re_range, fit.mean_error_percent)
            rows += [(*keys, c.name, c.value, c.low, c.high, *quality) for c in fit.coefficients]
    return pd.DataFrame(rows, columns=TABLES["fits"].columns)
