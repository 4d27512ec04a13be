"""Running the product, with the CPU time of its whole process tree."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

SPEEDS = [0.3, 0.5, 1, 2, 3, 4.5, 6]
SKW3 = {"structures": {"SKw3": {"preset": "SKw3"}}, "heating": ["temperature"]}


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    wall_s: float
    # Of the largest process.
    memory_mb: float


def run_study(
    study: dict,
    out: Path,
    cores: int = 1,
    options: tuple[str, ...] = (),
    source: Path | None = None,
) -> Cost:
    """`source` is a folder that holds another version of the package."""
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    out.parent.mkdir(parents=True, exist_ok=True)
    path = out.with_suffix(".yaml")
    path.write_text(json.dumps(study))
    command = [Path(sys.executable).with_name("carriercfd"), "run", path, "--out", out]
    started = time.monotonic()
    with out.with_suffix(".log").open("w") as log:
        child = subprocess.Popen(
            [*command, f"--cores={cores}", *options], stdout=log, stderr=log, env=environment
        )
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"The run failed; see {out.with_suffix('.log')}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - started, usage.ru_maxrss / 1024)


def openfoam_cpu_s(out: Path) -> float:
    """All of OpenFOAM's programs: conversion, checks and solves."""
    records = (
        path
        for stage in ("convert", "flow", "heat")
        for path in out.glob(f".carriercfd/{stage}/**/*.json")
    )
    return sum(json.loads(path.read_text())["cpu_s"] or 0 for path in records)


def table(out: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(out / "tables" / f"{name}.csv")
