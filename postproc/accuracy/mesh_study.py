"""The table mesh_study.csv: an error estimate for each quantity of each case."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ...physics.walls import wall_condition
from ..grid_convergence import ADVISED_RATIO, Estimate, estimate, two_grid
from ..results.table_files import frame
from ..results.tables import SERIES_KEYS
from .scattered_convergence import MOST_MESHES, least_squares

ITERATION_ERROR_OF = {
    "dp_Pa": "dp_iteration_error",
    "dp_per_length_Pa_m": "dp_iteration_error",
    "Nu": "Nu_iteration_error",
    "Nu_lumped": "Nu_iteration_error",
    "Nu_rig": "Nu_iteration_error",
    "Sh": "Sh_iteration_error",
    "transfer_units": "Sh_iteration_error",
}
# Those that rest on the saturated part of a long bed too.
_CARRIED = ("Nu", "Sh", "transfer_units")
# Of a body-fitted mesh's values at level 3, as a share.
LEAST_SCATTER = 0.005

_Row = dict[Any, Any]


def mesh_study_table(cases: pd.DataFrame) -> pd.DataFrame:
    """Estimate the mesh error of each quantity of each case that was run on two or more levels.

    Level 0 helps to judge the others, if it converged and its wall is no staircase.
    """
    sequences: dict[tuple[Any, ...], list[_Row]] = defaultdict(list)
    for case in cases.to_dict("records"):
        if case["level"] > 0 or (case["status"] == "converged" and not _is_staircase(case)):
            sequences[tuple(case[key] for key in SERIES_KEYS)].append(case)
    rows = [
        dict(zip(SERIES_KEYS, key, strict=True)) | row
        for key, levels in sequences.items()
        if len(levels) >= (3 if _is_staircase(levels[0]) else 2)
        for quantity in ITERATION_ERROR_OF
        # A reaction repeats the flow of the heatings.
        if not (_is_of_flow(quantity) and wall_condition(key[-1]).rate_m_s)
        if (row := _study(sorted(levels, key=lambda case: -case["level"]), quantity))
    ]
    rows += [_of_conversion(row) for row in rows if row["quantity"] == "transfer_units"]
    table = frame("mesh_study", rows)
    # The heatings share one flow, so its pressure drop takes the widest of their two-grid bars.
    drops = table[(table["verdict"] == "two_grid") & table["quantity"].map(_is_of_flow)]
    same_value = drops.groupby(["structure", "velocity_m_s", "level", "quantity"])
    table.loc[drops.index, "gci_percent"] = same_value["gci_percent"].transform("max")
    return table


def mixed_releases(releases: Iterable[Any]) -> str:
    """Return a note if these cases were solved by several releases of OpenFOAM, or else ""."""
    found = sorted({name for text in releases if isinstance(text, str) for name in text.split()})
    if len(found) < 2:
        return ""
    return (
        f"solved in part by each of OpenFOAM {' and '.join(found)}, so a difference between them "
        "may pass for mesh error; run with `-- --forceall` to use one"
    )


def _of_conversion(row: _Row) -> _Row:
    """Turn the row of the transfer units into that of 1 − exp(−N), whose bar is lopsided."""
    units, share = row["value"], row["gci_percent"] / 100
    value, low, high = (-math.expm1(-units * by) for by in (1, 1 - min(share, 1), 1 + share))
    cut = "the bar stops at 1, and reaches down to conversion_low" * (value - low > 1 - value)
    return row | {
        "quantity": "conversion",
        "value": value,
        "conversion_low": low,
        "conversion_high": high,
        "gci_percent": 100 * min(value - low, 1 - value) / value if value else math.nan,
        "note": "; ".join(filter(None, (row["note"], cut))),
        **{
            name: -math.expm1(-max(row[name], 0)) for name in ("extrapolated", "celik_extrapolated")
        },
        "celik_gci_percent": math.nan,
    }


def _is_of_flow(quantity: str) -> bool:
    return quantity.startswith("dp")


def _number(case: _Row, column: str) -> float:
    value = case.get(column, math.nan)
    return math.nan if pd.isna(value) or value == "" else float(value)


def _is_staircase(case: _Row) -> bool:
    """Two staircases say nothing of their error: they may agree and both be far off."""
    return _number(case, "staircase") == 1


def _least_scatter(finest: _Row, quantity: str) -> float:
    """Large cells in the pores can hide an error of 3 % in transfer over several levels."""
    hidden = not (_is_of_flow(quantity) or _number(finest, "periodic_along") == 1)
    return float(LEAST_SCATTER * (1 + hidden) / ADVISED_RATIO ** max(finest["level"] - 3, 0))


def _estimate(used: list[_Row], quantity: str) -> Estimate:
    cells, sizes, values, errors = (
        [_number(case, column) for case in used]
        for column in ("cells", "mesh_cell_um", quantity, ITERATION_ERROR_OF[quantity])
    )
    finest_error = errors[0] if math.isfinite(errors[0]) else 0.0
    if math.isfinite(sizes[0]):
        return least_squares(sizes, values, _least_scatter(used[0], quantity), finest_error)
    if len(used) > 2:
        return estimate(cells, values, errors)
    return two_grid(cells, values[0], _largest_change(used[0], used[1], quantity), finest_error)


def _largest_change(fine: _Row, coarse: _Row, quantity: str) -> float:
    """Of any quantity of the case: in one of them alone, errors of opposite sign often cancel."""
    # The static drop shows a wake that the mesh has not resolved, which hardly touches transfer.
    names = [*ITERATION_ERROR_OF, *["dp_static_Pa"] * _is_of_flow(quantity)]
    pairs = ((_number(fine, name), _number(coarse, name)) for name in names)
    return max((abs(b / a - 1) for a, b in pairs if a and math.isfinite(a + b)), default=math.inf)


def _study(finest_first: list[_Row], quantity: str) -> _Row | None:
    # Only body-fitted foam meshes give their cell size.
    fitted = any(_number(case, "mesh_cell_um") > 0 for case in finest_first)
    wanted = min(MOST_MESHES if fitted else 3, len(finest_first))
    used = [
        case
        for case in finest_first
        if case["status"] != "failed"
        and math.isfinite(_number(case, quantity))
        and _number(case, "cells") > 0
    ][:wanted]
    if not used or used[0]["level"] == 0:
        return None
    if len(used) >= min(wanted, 3) and all(case["status"] == "converged" for case in used):
        result = _estimate(used, quantity)
    else:
        result = Estimate(_number(used[0], quantity), "unconverged")

    if quantity in _CARRIED and result.gci_percent is not None:
        carried = max(0.0, _number(used[0], "carried_error"))
        result = replace(result, gci_percent=result.gci_percent + 100 * carried)

    lowest = used[-1]["level"] if len(used) == wanted else -math.inf
    notes = [result.note] + [
        f"level {case['level']}: {case['status'] if case['status'] != 'converged' else 'no value'}"
        for case in finest_first
        if case["level"] >= lowest and (case["status"] != "converged" or case not in used)
    ]
    notes.append(mixed_releases(case.get("openfoam") for case in used))
    return {
        "quantity": quantity,
        "value": result.value,
        "extrapolated": _blank(result.extrapolated),
        "order": _blank(result.order),
        "gci_percent": _blank(result.gci_percent),
        "verdict": result.verdict,
        "level": used[0]["level"],
        "cells": int(used[0]["cells"]),
        "note": "; ".join(filter(None, notes)),
    } | {
        f"celik_{figure}": getattr(result.celik, figure, math.nan)
        for figure in ("order", "extrapolated", "gci_percent")
    }


def _blank(value: float | None) -> float:
    return math.nan if value is None else value
