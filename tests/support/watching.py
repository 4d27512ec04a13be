"""Starting a run, watching it, and telling what it did."""

import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
from running import CHECKOUT, table

from carriercfd.solver.openfoam.installation import find_openfoam

SNAKEMAKE = str(Path(sys.executable).with_name("snakemake"))
SOLVERS = ("simpleFoam", "scalarTransportFoam", "chtMultiRegionSimpleFoam")
# Far too coarse for a result, and solved in a second.
TINY_FOAM = {
    "type": "lattice",
    "cell": "kelvin",
    "cell_mm": 4,
    "porosity": 0.8,
    "cells_along": 1,
    "mesh_cell_um": 500,
    "mesher": "voxel",
}
# Levels 1 to 3 miss this tolerance, so level 4 is added; level 5 is too large.
REFINED_STUDY = {
    "structures": {"foam": TINY_FOAM},
    "velocities_m_s": [0.1],
    "mesh": {"tolerance_percent": 0.001, "max_cells": 8000},
}


def plain_snakemake(study, out, *options):
    """The command line, to be run in the checkout."""
    return [SNAKEMAKE, "--configfile", str(study), "--config", f"out={out}", *options]


def finish(command, status=0, **options):
    done = subprocess.run(
        command, cwd=CHECKOUT, capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


@contextmanager
def started(command, **options):
    """A run in a process group of its own, as a shell would start it."""
    run = subprocess.Popen(
        [str(word) for word in command],
        cwd=CHECKOUT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        **options,
    )
    try:
        yield run
    finally:
        for process in session(run):
            with suppress(psutil.Error):
                process.kill()
        run.communicate()


def session(run):
    """The living processes that a run has started, orphans included."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getsid(process.pid) == run.pid and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def wait_for(condition, run=None, seconds=240, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert run is None or run.poll() is None, run.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(pause)
    return found


def wrapped_solver(folder, name, lines):
    """Lines that load an OpenFOAM whose solver `name` does something else first."""
    script = folder / "bin" / name
    script.parent.mkdir(exist_ok=True)
    script.write_text(f'#!/bin/sh\n{lines}\nexec {shutil.which(name)} "$@"\n')
    script.chmod(0o755)
    return (
        f"export WM_PROJECT_DIR={shlex.quote(str(find_openfoam().project_folder))}\n"
        f"PATH={shlex.quote(str(script.parent))}:$PATH"
    )


def solver_logs(out):
    """When each case's solver last wrote, by the case's place under cases/. Level 0 is left out."""
    logs = (log for solver in SOLVERS for log in out.glob(f"cases/*/level[1-9]/**/log.{solver}"))
    return {str(log.parent.relative_to(out / "cases")): log.stat().st_mtime_ns for log in logs}


def solved_since(before, out):
    return {case for case, written in solver_logs(out).items() if before.get(case) != written}


def assert_same_results(out, reference):
    def results(folder):
        return table(folder, "cases").drop(columns=["flow_cpu_s", "heat_cpu_s"])

    pd.testing.assert_frame_equal(results(out), results(reference), check_exact=True)
