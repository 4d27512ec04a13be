"""The one case that stands for each structure, speed and heating."""

import pandas as pd


def finest_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """Rows of the finest level run at each speed, by rising speed, with a column `usable`.

    A case that did not converge stays in, unusable, so that no coarser one takes its place.
    """
    if cases.empty:
        keys = ["structure", "velocity_m_s", "heating", "level", "status"]
        cases = cases.reindex(columns=list(dict.fromkeys([*keys, *cases.columns])))
    cases = cases.sort_values("level", kind="stable").reset_index(drop=True)
    finest = cases.groupby(["structure", "velocity_m_s"])["level"].transform("max")
    cases = cases.assign(usable=(cases["status"] == "converged") & (cases["level"] == finest))
    cases = cases.drop_duplicates(["structure", "velocity_m_s", "heating"], keep="last")
    return cases.sort_values("velocity_m_s", kind="stable")


def positive_values(cases: pd.DataFrame, column: str) -> pd.Series:
    """Return a column of `finest_cases` by speed, with NaN where a value cannot be used."""
    values = cases.reindex(columns=[column])[column].astype(float)
    values = values.where(cases["usable"] & (values > 0) & (values < float("inf")))
    return values.set_axis(cases["velocity_m_s"].astype(float))
