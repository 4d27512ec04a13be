"""carriercfd doctor"""

import shutil
import subprocess
import sys
from importlib.metadata import version

import typer

from ...physics.errors import InputError
from ...solver.openfoam.installation import NO_FUNCTION_OBJECTS, find_openfoam
from ..terminal import print_table

_GMSH_LIBRARIES = "libgl1 libglu1-mesa libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
_OPTIONAL = {
    "mpirun": "without it, large cases run on one core; apt-get install openmpi-bin",
    "sbatch": "only for --slurm, on a cluster",
}


def doctor() -> None:
    """Say what is installed, what is missing, and how to get it."""
    needed = {"OpenFOAM": _openfoam(), "gmsh": _gmsh()}
    rows = [(name, "ok" if ok else "MISSING", text) for name, (ok, text) in needed.items()]
    rows += [(name, "ok", version(name)) for name in ("carriercfd", "snakemake")]
    for program, advice in _OPTIONAL.items():
        found = shutil.which(program)
        rows.append((program, "ok" if found else "absent", found or advice))
    print_table(("tool", "state", ""), rows)
    if not all(ok for ok, _ in needed.values()):
        raise typer.Exit(1)


def _openfoam() -> tuple[bool, str]:
    from ...solver.openfoam.trial import runs_function_objects

    try:
        found = find_openfoam()
        limit = "" if runs_function_objects() else f" Steady studies only: {NO_FUNCTION_OBJECTS}"
    except InputError as error:
        return False, str(error)
    return True, f"{found.version}, {found.project_folder}; it solves a trial case.{limit}"


def _gmsh() -> tuple[bool, str]:
    trial = [sys.executable, "-c", "import gmsh; gmsh.initialize()"]
    if subprocess.run(trial, capture_output=True, check=False).returncode:
        return False, f"its library does not load; apt-get install {_GMSH_LIBRARIES}"
    return True, version("gmsh")
