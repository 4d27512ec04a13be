"""`carriercfd regress`."""

from pathlib import Path
from typing import Annotated

import typer


def regress(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's result folder.")],
    baseline: Annotated[Path, typer.Argument(metavar="BASELINE", help="The baseline (JSON).")],
    update: Annotated[
        bool, typer.Option("--update", help="Store these results as the baseline.")
    ] = False,
) -> None:
    """Compare results with a stored baseline; exit 1 if any has moved or is missing."""
    from ...postproc.accuracy.regression import compare_with_baseline, write_baseline
    from ...postproc.results.folder import load_results
    from ...postproc.results.tables import TABLES

    results = load_results(folder)
    if update:
        typer.echo(f"Stored {write_baseline(results, baseline)} rows in {baseline}.")
        solves = (results.table(table.name) for table in TABLES.values() if table.lists_solves)
        if unconverged := sum((rows["status"] != "converged").sum() for rows in solves):
            typer.echo(f"Note: {unconverged} cases are not converged, and are now expected so.")
        return
    found = compare_with_baseline(results, baseline)
    for line in [*found.moved, *(f"Note: {remark}" for remark in found.remarks)]:
        typer.echo(line)
    limits = "values within {value_percent:g} %, orders within {order:g}, the same statuses"
    checked = f"{found.rows} rows of {baseline} ({limits.format(**found.tolerances)})"
    if found.moved:
        plural = "s" if len(found.moved) > 1 else ""
        typer.echo(f"Regression: {len(found.moved)} difference{plural} from the {checked}.")
        raise typer.Exit(1)
    typer.echo(f"No regression: the results match the {checked}.")
