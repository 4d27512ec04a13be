"""Writing and reading the CSV files of the tables."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...physics.errors import InputError
from ...physics.files import atomic
from .tables import NUMBER_FORMAT, TABLES, TEXT_COLUMNS

_COUNTS = ("pieces", "points", "cells", "round")


def frame(name: str, rows: list[dict[str, Any]] | pd.DataFrame) -> pd.DataFrame:
    """Return the rows with the table's declared columns first, and any others after them."""
    table = pd.DataFrame(rows)
    return table.reindex(columns=list(dict.fromkeys([*TABLES[name].columns, *table.columns])))


def write_table(folder: Path, name: str, rows: list[dict[str, Any]] | pd.DataFrame) -> None:
    """Write tables/NAME.csv, whole or not at all."""
    with atomic(TABLES[name].path(folder)) as partial:
        if isinstance(rows, list) and not rows:
            # Most tables of a small study are empty, and pandas would take longer over them.
            partial.write_text(",".join(TABLES[name].columns) + "\n", "utf-8")
        else:
            table = frame(name, rows)
            table.to_csv(partial, index=False, float_format=NUMBER_FORMAT, encoding="utf-8")


def add_warnings(folder: Path, warnings: list[tuple[str, str]]) -> None:
    """Add (structure, message) pairs to warnings.csv, which then holds each once."""
    rows = [*read_table(folder, "warnings").itertuples(index=False, name=None), *warnings]
    columns = TABLES["warnings"].columns
    write_table(folder, "warnings", pd.DataFrame([*dict.fromkeys(rows)], columns=columns))


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """Return a table with every declared column; it is empty if the folder lacks it."""
    declared = TABLES[name]
    path, keys = declared.path(folder), declared.keys.split()
    mend = "If it was edited or saved again, delete it and run the study again."
    try:
        # Only an empty cell is blank: "NA" may be a structure's name.
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
            encoding="utf-8-sig",
        )
    except (FileNotFoundError, pd.errors.EmptyDataError):
        table = pd.DataFrame(columns=keys)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is not a UTF-8 CSV table ({error}). {mend}") from error
    if missing := [column for column in keys if column not in table]:
        raise InputError(f"{path} has no column {', '.join(missing)}. {mend}")
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, *declared.columns])))
    for column in table.columns:
        kept = (float, bool, int) if column in _COUNTS else (float, bool)
        if column in TEXT_COLUMNS:
            table[column] = table[column].astype(object).fillna("").astype(str)
        elif column in declared.columns and table[column].dtype not in kept:
            try:
                table[column] = table[column].astype(float)
            except ValueError as error:
                raise InputError(f"{path}, column {column}: {error}. {mend}") from error
    if "level" in keys:
        if table["level"].isna().any():
            raise InputError(f"{path} has a row with no level. {mend}")
        table["level"] = table["level"].astype(int)
    return table
