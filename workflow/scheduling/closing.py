"""The end of a run: a short table of results, what went wrong, and the exit status."""

import csv
import errno
import re
import shutil
import sys
from pathlib import Path

from ...physics.errors import InputError
from ...physics.walls import reaction
from ...postproc.results.rounding import rounded_up
from ...postproc.results.tables import TABLES
from ..jobs.job import AnyJob
from ..jobs.plan import Plan
from ..stages.tables import Tables
from ..terminal import print_table, warn
from .stopping import RESUME

SNAKEMAKE_LOG = Path("logs", "snakemake.log")
_MOST_ROWS = 30
_MOST_MESSAGES = 10
_FULL_DISK = "The disk is full, or a quota or file-size limit is reached. Make room."
_TELLING = re.compile(r"sbatch: error|SLURM status is|submission failed|\w+Error: \S")
Row = dict[str, str]


def stop_cause(error: Exception, job: AnyJob) -> str:
    """Describe in one line an error that is no fault of a case, and so stops the run."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _FULL_DISK
    where = " ".join((job.stage, *job.place))
    return " ".join(f"{where}: {error or type(error).__name__} ({job.log})".split())[:500]


def stop_message(out: Path, status: int, causes: list[str], logged: bool) -> str:
    """Say why a run stopped before its end. `logged` if Snakemake's output went to its log."""
    log = out / SNAKEMAKE_LOG
    if not causes and shutil.disk_usage(out).free < 1e6:
        causes = [_FULL_DISK]
    elif not causes and status < 0:
        causes = [f"Snakemake was killed by signal {-status}, perhaps for lack of memory."]
    elif not causes and logged:
        lines = log.read_text("utf-8", errors="replace").splitlines()
        telling = (line.strip()[:500] for line in lines if _TELLING.search(line))
        causes = list(dict.fromkeys(telling))[:3]
    see = f"; see {log}" if logged else ""
    return "\n".join([*causes[:_MOST_MESSAGES], f"The run stopped before its end{see}. {RESUME}"])


def print_outcome(plan: Plan, out: Path, warned: list[str]) -> int:
    """Print the results and what went wrong. Returns 1 if any solve failed, else 0.

    Raises InputError for a mistake that only a job could find.
    """
    if not plan.last_job.is_finished:
        return 0  # Snakemake was asked for a part of the study.
    solves = {name: _read(plan, name) for name, table in TABLES.items() if table.lists_solves}
    if plan.has_report:
        _print_results(plan, solves, warned)
        print(f"Report: {out / 'report.html'}", flush=True)
    if mistakes := plan.job(Tables).read().mistakes:
        raise InputError("\n".join(mistakes))
    for name, rows in solves.items():
        troubles = [
            f"{_described(row, name)}: {row['status']}: {row['note']}. Log: {out / row['log']}"
            for row in sorted(rows, key=lambda row: row["status"] != "failed")
            if row["status"] != "converged"
        ]
        for line in _shortened(troubles, name):
            print(line, file=sys.stderr)
    return int(any(row["status"] == "failed" for rows in solves.values() for row in rows))


def _print_results(plan: Plan, solves: dict[str, list[Row]], warned: list[str]) -> None:
    mesh_study = _read(plan, "mesh_study")
    _print_cases(solves["cases"], mesh_study, {"dp_Pa": "dp Pa", "Nu": "Nu"})
    _print_cases(solves["mass_transfer"], mesh_study, {"conversion": "conversion", "Sh": "Sh"})
    if solves["cases"] and not mesh_study:
        print("The mesh error is unknown; `mesh: {levels: [1, 2, 3]}` estimates it.")
    optimum = [[r["structure"], r["key"], _number(r["value"])] for r in _read(plan, "optimum")]
    if optimum:
        print_table(("optimised", "key", "best value"), optimum)
    _print_reactor(_read(plan, "reactor"))
    messages = [": ".join(filter(None, row.values())) for row in _read(plan, "warnings")]
    warn(_shortened([message for message in messages if message not in warned], "warnings"))


def _wall(row: Row) -> str:
    return row.get("heating") or reaction(float(row["rate_m_s"])).name


def _described(row: Row, table: str) -> str:
    what = f" at {row['velocity_m_s']} m/s, {_wall(row)}" if "velocity_m_s" in row else f", {table}"
    return f"{row.get('structure') or row['carrier']}{what}, level {row['level']}"


def _read(plan: Plan, name: str) -> list[Row]:
    path = TABLES[name].path(plan.root)
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def _shortened(lines: list[str], table: str) -> list[str]:
    more = len(lines) - _MOST_MESSAGES
    return lines[:_MOST_MESSAGES] + [f"{more} more are in tables/{table}.csv"] * (more > 0)


def _number(text: str) -> str:
    return f"{float(text):.4g}" if text else ""


def _print_cases(cases: list[Row], mesh_study: list[Row], titles: dict[str, str]) -> None:
    keys = ("structure", "velocity_m_s", "heating")
    finest = {(row["structure"], row["velocity_m_s"], _wall(row)): row for row in cases}
    errors = {(*(row[key] for key in keys), row["quantity"]): row for row in mesh_study}

    def with_error(case: tuple[str, str, str], quantity: str) -> str:
        row, value = errors.get((*case, quantity)), _number(finest[case][quantity])
        if row is None or not value:
            return value
        error = row["gci_percent"]
        return f"{value} ± {rounded_up(float(error))} %" if error else f"{value} (no bound)"

    lines = [
        [
            *case,
            row["level"],
            _number(row["Re"]),
            *(with_error(case, quantity) for quantity in titles),
            row["status"] + (f", outside: {marks}" if (marks := row.get("outside_model")) else ""),
        ]
        for case, row in list(finest.items())[:_MOST_ROWS]
    ]
    if lines:
        print_table(("structure", "m/s", "wall", "level", "Re", *titles.values(), "status"), lines)
        if len(finest) > _MOST_ROWS:
            print(f"{len(finest) - _MOST_ROWS} more are in the tables.")


def _print_reactor(rows: list[Row]) -> None:
    def with_error(row: Row, column: str, error: str) -> str:
        bar = f" ± {rounded_up(float(row[error]))} %" if float(row[error] or 0) else ""
        return _number(row[column]) + bar

    lines = [
        [
            row["carrier"],
            *(_number(row[name]) for name in ("temperature_K", "velocity_m_s")),
            with_error(row, "length_m", "length_error_percent"),
            with_error(row, "dp_Pa", "dp_error_percent"),
            *(_number(row[name]) for name in ("conversion", "pec")),
            row["outside_model"],
        ]
        for row in rows[:_MOST_ROWS]
    ]
    if lines:
        titles = (
            "carrier",
            "K",
            "m/s",
            "length m",
            "dp Pa",
            "conversion",
            "PEC",
            "outside the model",
        )
        print_table(titles, lines)
    if len(rows) > _MOST_ROWS:
        print(f"{len(rows) - _MOST_ROWS} more are in tables/reactor.csv.")
