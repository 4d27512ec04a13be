"""Store a study's figures as a baseline, and say what has moved since."""

import json
import math
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...physics.errors import InputError
from ...physics.files import atomic
from ..results.folder import ResultFolder
from ..results.tables import TABLES, TEXT_COLUMNS

MARK = "carriercfd_baseline"
FORMAT = 2
# For each format that is read, the column whose definition has been corrected since, if any.
_CORRECTED_SINCE = {1: "Nu_rig", 2: None}
DEFAULT_TOLERANCES = {"value_percent": 0.5, "order": 0.3}

# For each table, the columns that name a row and those that are compared.
_WATCHED = {name: (t.keys.split(), t.watched) for name, t in TABLES.items() if t.watched}

_Row = dict[Any, Any]


@dataclass(frozen=True)
class BaselineCheck:
    """`moved` holds the failures; `remarks` what differs without being one."""

    rows: int
    tolerances: dict[str, float]
    moved: list[str]
    remarks: list[str]


def write_baseline(results: ResultFolder, path: Path) -> int:
    """Store the results, keeping an earlier baseline's tolerances. Returns the number of rows."""
    tolerances = DEFAULT_TOLERANCES
    if path.exists() and not (path.is_file() and path.stat().st_size == 0):
        try:
            tolerances = _read_baseline(path)["tolerances"]
        except InputError as error:
            raise InputError(
                f"{error} It was left as it is: choose another name, or delete it first."
            ) from error
    tables = {name: rows for name in _WATCHED if (rows := _rows(results, name))}
    cases = tables.get("cases", [])
    if not tables or (cases and all(case["status"] == "failed" for case in cases)):
        raise InputError(f"{results.folder} holds no results to store. Finish the study first.")
    head = {MARK: FORMAT, "tolerances": tolerances, "versions": results.versions}
    # One row a line, so that a change reads well in a diff.
    parts = [f' "{key}": {_json(value)}' for key, value in head.items()] + [
        f' "{name}": [\n  ' + ",\n  ".join(map(_json, rows)) + "\n ]"
        for name, rows in tables.items()
    ]
    try:
        with atomic(path.resolve()) as partial:
            partial.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
    return sum(map(len, tables.values()))


def compare_with_baseline(results: ResultFolder, path: Path) -> BaselineCheck:
    """Find the values and statuses that have moved since the baseline was stored."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Store a baseline first, with --update.")
    baseline = _read_baseline(path)
    tolerances = baseline["tolerances"]
    corrected = _CORRECTED_SINCE[baseline[MARK]]
    moved, remarks, outdated = [], [], 0
    for name, (keys, columns) in _WATCHED.items():
        # A baseline of an earlier release lacks the later keys.
        later = TABLES[name].later_keys.split()
        keys = keys + [key for key in later if all(key in row for row in baseline.get(name, []))]
        current: dict[str, list[_Row]] = {}
        for row in _rows(results, name):
            current.setdefault(_label(name, row, keys), []).append(row)
        stored = [(_label(name, row, keys), row) for row in baseline.get(name, [])]
        for label, old in stored:
            if label not in current:
                moved.append(f"{label}: missing")
            for new in current.get(label, []):
                found = {
                    column: change
                    for column in columns.split()
                    if (change := _change(column, old.get(column), new.get(column), tolerances))
                }
                changes = [
                    f"{label}: {column} {change}"
                    for column, change in found.items()
                    if corrected != old.get("quantity", column)
                ]
                outdated += len(found) - len(changes)
                # The status comes first, and a failed case has lost every value.
                moved += changes[:1] if new.get("status") == "failed" else changes
        if extra := len(current.keys() - dict(stored).keys()):
            remarks.append(f"{name}: {extra} rows are not in the baseline and were not checked")
    if outdated:
        remarks.append(
            f"{corrected} has been corrected since this baseline was stored, and differs in "
            f"{outdated} places. Renew the baseline with --update to watch it again"
        )
    remarks += [
        f"{tool} was {version} and is now {results.versions.get(tool, 'not recorded')}"
        for tool, version in baseline.get("versions", {}).items()
        if results.versions.get(tool) != version
    ]
    rows = sum(len(baseline.get(name, [])) for name in _WATCHED)
    return BaselineCheck(rows, tolerances, moved, remarks)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _rows(results: ResultFolder, name: str) -> list[_Row]:
    keys, columns = _WATCHED[name]
    return [
        {key: row[key] for key in keys}
        | {key: row[key] for key in TABLES[name].later_keys.split() if math.isfinite(row[key])}
        | {
            column: row[column] if column in TEXT_COLUMNS else _rounded(float(row[column]))
            for column in columns.split()
            if column in TEXT_COLUMNS or math.isfinite(row[column])
        }
        for row in results.table(name).to_dict("records")
    ]


def _rounded(value: float) -> float:
    return int(value) if value.is_integer() else float(f"{value:.6g}")


def _label(table: str, row: _Row, keys: list[str]) -> str:
    forms = {"velocity_m_s": "{:.10g} m/s", "level": "level {:g}"}
    forms |= {"rate_m_s": "rate {:.10g} m/s", "element": "element {:g}", "temperature_K": "{:g} K"}
    parts = (forms.get(key, "{}").format(row.get(key, math.nan)) for key in keys)
    return unicodedata.normalize("NFC", f"{table}: {', '.join(parts)}")


def _change(column: str, old: Any, new: Any, tolerances: dict[str, float]) -> str | None:
    if old == new:
        return None
    change = f"{'blank' if old is None else old} -> {'blank' if new is None else new}"
    if column in TEXT_COLUMNS or old is None or new is None:
        return change
    if column == "order":
        return f"{change} ({new - old:+.2f})" if abs(new - old) > tolerances["order"] else None
    percent = 100 * (new - old) / abs(old) if old else math.inf
    return f"{change} ({percent:+.3g} %)" if abs(percent) > tolerances["value_percent"] else None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _read_baseline(path: Path) -> dict[str, Any]:
    try:
        # Given bytes, json finds the encoding and skips a byte-order mark.
        baseline = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(
            f"{path} is not a carriercfd baseline, which is JSON in UTF-8 ({error})."
        ) from error
    if not isinstance(baseline, dict) or MARK not in baseline:
        raise InputError(f'{path} is not a carriercfd baseline: it has no key "{MARK}".')
    if baseline[MARK] not in list(_CORRECTED_SINCE):
        raise InputError(
            f"{path} has baseline format {baseline[MARK]!r}; this carriercfd reads 1 to {FORMAT}."
        )
    _refuse_unknown(baseline, [MARK, "tolerances", "versions", *_WATCHED], str(path))
    tolerances = baseline.get("tolerances", {})
    _refuse_unknown(tolerances, list(DEFAULT_TOLERANCES), f"{path}, tolerances")
    for key in DEFAULT_TOLERANCES:
        if not _is_number(tolerances.get(key)) or tolerances[key] < 0:
            raise InputError(f"{path}: the tolerance {key} must be a number, zero or more.")
    if not isinstance(baseline.get("versions", {}), dict):
        raise InputError(f"{path}: versions must map each tool to its version.")
    for name in _WATCHED:
        _check_rows(baseline.get(name, []), name, f"{path}, {name}")
    if not any(baseline.get(name) for name in _WATCHED):
        raise InputError(f"{path} holds no rows, so it would check nothing.")
    return baseline


def _refuse_unknown(content: Any, known: list[str], where: str) -> None:
    if not isinstance(content, dict):
        raise InputError(f"{where}: expected an object with the keys {', '.join(known)}.")
    if unknown := [key for key in content if key not in known]:
        raise InputError(f"{where}: unknown key {unknown[0]!r}; the keys are {', '.join(known)}.")


def _check_rows(rows: Any, name: str, where: str) -> None:
    keys, columns = _WATCHED[name]
    if not isinstance(rows, list):
        raise InputError(f"{where}: expected a list of rows.")
    for number, row in enumerate(rows, 1):
        _refuse_unknown(
            row, f"{columns} {TABLES[name].later_keys}".split() + keys, f"{where}, row {number}"
        )
        for column in [*keys, *row]:
            value = row.get(column)
            if not (isinstance(value, str) if column in TEXT_COLUMNS else _is_number(value)):
                wanted = "text in quotes" if column in TEXT_COLUMNS else "a number"
                raise InputError(f"{where}, row {number}: {column} must be {wanted}.")
