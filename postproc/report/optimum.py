"""The report's account of an optimisation: the winner, the limits that bind, and the leeway."""

from dataclasses import replace

import pandas as pd

from ..results.folder import ResultFolder
from ..results.rounding import rounded_up
from .cells import PageTable, cell, tabulate
from .wording import listed

# A bed that is this close to its greatest length is held by it.
_NEARLY = 0.95
_STOPS = {
    "range": "the end of the range",
    "pressure drop": "then Δp is measurably higher",
    "length": "then the bed is too long",
    "no result": "the next try has no result",
    "untried": "at least; not tried further",
}


def optimum_findings(results: ResultFolder) -> list[tuple[str, str]]:
    """Say of each optimised structure what has won, and which limits bind."""
    tries = results.table("optimisation")
    return [
        (str(name), _account(keys, tries[tries["structure"] == name], results.study["reactor"]))
        for name, keys in results.table("optimum").groupby("structure", sort=False)
    ]


def _account(keys: pd.DataFrame, tries: pd.DataFrame, duty: dict[str, float]) -> str:
    winner, solved = tries[tries["best"].astype(bool)].iloc[0], tries["dp_Pa"].notna()
    if not solved.any():
        return f"None of its {len(tries)} tries has a result: {winner['note']}."
    values = listed([f"{row.key} {row.value:g}" for row in keys.itertuples()], letters=500)
    counted = f"{len(tries)} tries in {tries['round'].max()} rounds"
    if not solved.all():
        counted += f" ({(~solved).sum()} impossible or failed)"
    longest = f"{1e3 * duty['max_length_m']:g} mm"
    if not winner["feasible"]:
        return (
            f"None of {counted} fits in {longest}. The shortest bed, of "
            f"{1e3 * winner['length_m']:.3g} mm, has {values}. Widen the ranges, or raise "
            "max_length_m."
        )
    limit_m = keys["length_limit_m"].iloc[0]
    binding = [f"the greatest length of {longest}"] * bool(winner["length_m"] > _NEARLY * limit_m)
    for end in ("least", "greatest"):
        binding += [f"the {end} {key}" for key in keys["key"][keys["value"] == keys[end]]]
    text = f"The best of {counted} has {values}. "
    text += f"It is held by {listed(binding, letters=500)}." if binding else "No limit holds it."
    if (room := 100 * (duty["max_length_m"] / limit_m - 1)) > 0.01:
        text += f" The tries left {rounded_up(room)} % of the length free, for their mesh error."
    return text


def leeway_table(results: ResultFolder) -> PageTable:
    """Show how far each key may move on its own, and what happens beyond."""
    records = []
    for row in results.table("optimum").dropna(subset="leeway_low").to_dict("records"):
        shown = {"structure": row["structure"], "key": row["key"], "best_value": row["value"]}
        for end, title in (("low", "may_fall_to"), ("high", "may_rise_to")):
            beyond = _STOPS[row[f"stop_{end}"]]
            shown[title] = replace(cell(title, row[f"leeway_{end}"]), error=beyond)
        records.append(shown | {"range": f"{row['least']:g} to {row['greatest']:g}"})
    return tabulate(records)
