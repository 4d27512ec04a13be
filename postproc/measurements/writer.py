"""Write a measurements table so that a spreadsheet program keeps its text as text."""

from pathlib import Path

import pandas as pd

from ...physics.files import atomic

SUFFIXES = (".csv", ".xlsx")


def csv_text(table: pd.DataFrame) -> str:
    """Format a table as CSV, with an apostrophe before text that would run as a formula."""
    safe = table.map(lambda cell: f"'{cell}" if _is_formula(cell) else cell)
    return str(safe.to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table as xlsx or CSV, by the path's suffix."""
    with atomic(path) as partial:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(table, partial)
        else:
            text = csv_text(table)
            # Without the mark, Excel takes UTF-8 for the local code page.
            partial.write_text(text, "ascii" if text.isascii() else "utf-8-sig")


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    import openpyxl

    workbook = openpyxl.Workbook()
    tab = workbook.worksheets[0]
    for number, row in enumerate([table.columns, *table.itertuples(index=False)], 1):
        for place, value in enumerate(row, 1):
            cell = tab.cell(number, place, None if pd.isna(value) else value)
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = _is_formula(value)
    workbook.save(path)
