"""Trying the OpenFOAM at hand on two cells. A build that names a good release may still not solve.

As a program, for a cluster's node: python -m carriercfd.solver.openfoam.trial [transient]
"""

import signal
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from ...physics.errors import InputError
from .case import copy_templates
from .fields import read_patch
from .installation import HOW_TO_GET, NO_FUNCTION_OBJECTS, environment, find_openfoam

# As in templates/trial. Single precision holds it to eight digits only.
_INFLOW_M3_S = 0.1
# Libraries load slowly from a busy shared disk.
_PATIENCE_S = 120


def require_solver(transient: bool = False) -> None:
    """Raise InputError if this OpenFOAM cannot solve the study."""
    if not runs_function_objects() and transient:
        raise InputError(f"transient: {NO_FUNCTION_OBJECTS} Or remove `transient` from the study.")


@cache
def runs_function_objects() -> bool:
    """Tell whether function objects work. Raises InputError if nothing solves."""
    found = find_openfoam()
    if _fault("-case", ".") is None:
        return True
    if fault := _fault("-noFunctionObjects"):
        raise InputError(
            f"OpenFOAM {found.version} in {found.project_folder} fails on a case of two cells: "
            f"{fault}. {HOW_TO_GET}"
        )
    return False


def _fault(*options: str) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder).resolve()
        copy_templates(case, "trial")
        try:
            done = subprocess.run(
                ["simpleFoam", *options],
                cwd=case,
                env=environment(case),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_PATIENCE_S,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return f"simpleFoam did not end within {_PATIENCE_S} s"
        if done.returncode < 0:
            return f"simpleFoam was ended by a signal ({signal.strsignal(-done.returncode)})"
        if done.returncode:
            said = " ".join((done.stderr or done.stdout[-300:]).split())[:300]
            return f"simpleFoam ended with status {done.returncode} (it said: {said or 'nothing'})"
        try:
            (outflow,) = read_patch(case / "1" / "phi", "outlet")
        except (OSError, ValueError):
            return "simpleFoam wrote no fields that can be read"
    if abs(outflow / _INFLOW_M3_S - 1) < 1e-12:
        return None
    return f"{_INFLOW_M3_S} flowed in and {outflow} out; is it built in single precision?"


if __name__ == "__main__":
    try:
        require_solver("transient" in sys.argv[1:])
    except InputError as error:
        print(error)
        sys.exit(2)
