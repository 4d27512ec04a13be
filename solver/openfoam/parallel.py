"""One run of a solver, on one rank or several.

The ranks work in a hidden sub-case. The case itself only ever holds whole, reconstructed fields,
so a solve can be resumed on any number of ranks.
"""

import os
import shlex
import shutil
import time
from pathlib import Path

from PyFoam.Basics.FoamFileGenerator import FoamFileGenerator

from ...physics.errors import InputError
from .case import time_folders
from .installation import has_program
from .programs import Run, run_program

# The command that starts the ranks; `-n RANKS` is added to it.
LAUNCHER = "CARRIERCFD_MPI"
_SUB_CASE = ".decomposed"
_HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object decomposeParDict; }\n"
# A domain with its buffers is about this many times as long as it is wide.
_SLENDERNESS = 3


def run_solver(solver: str, case: Path, ranks: int, first: int) -> Run:
    """Run from the time folder `first`; the folders written end up in the case itself."""
    if ranks == 1:
        return run_program([solver], case)
    work = case / _SUB_CASE
    regions = ["-allRegions"] if (case / "constant" / "regionProperties").exists() else []

    def run(program: str, *options: str, launcher: tuple[str, ...] = ()) -> Run:
        return run_program([program, *options], work, case / f"log.{program}", launcher)

    fields_only = ["-fields"] if work.exists() else []
    if not fields_only:
        _make_sub_case(work, ranks)
    for written in (folder for rank in work.glob("processor*") for folder in time_folders(rank)):
        shutil.rmtree(written)
    start = work / str(first)
    start.symlink_to(Path("..", str(first)))
    cpu_s = run("decomposePar", *regions, *fields_only, "-time", str(first), "-copyUniform").cpu_s
    start.unlink()

    launcher = (*_launcher(), "-n", str(ranks))
    started = time.monotonic()
    solved = run(solver, "-parallel", launcher=launcher)
    # srun's ranks are not its children, so their time is not counted; ranks never idle.
    remote = Path(launcher[0]).name == "srun"
    cpu_s += ranks * (time.monotonic() - started) if remote else solved.cpu_s

    cpu_s += run("reconstructPar", *regions, "-time", f"{first + 1}:").cpu_s
    for folder in time_folders(work):
        shutil.copytree(folder, case / folder.name, copy_function=os.replace, dirs_exist_ok=True)
        shutil.rmtree(folder)
    return Run(solved.lines, cpu_s)


def can_start_ranks() -> bool:
    """Tell whether there is an MPI launcher. One that the user has named must exist."""
    found = has_program(_launcher()[0])
    if not found and os.environ.get(LAUNCHER):
        raise InputError(f"{LAUNCHER} names {_launcher()[0]}, which is not on the PATH.")
    return found


def _launcher() -> list[str]:
    try:
        return shlex.split(os.environ.get(LAUNCHER, "")) or ["mpirun"]
    except ValueError as error:
        raise InputError(f"{LAUNCHER} is not a command: {error}.") from error


def discard_decomposition(case: Path) -> None:
    """Delete the hidden sub-case in which the ranks work."""
    shutil.rmtree(case / _SUB_CASE, ignore_errors=True)


def _make_sub_case(work: Path, ranks: int) -> None:
    work.mkdir()
    for name in ("constant", "parameters"):
        (work / name).symlink_to(Path("..", name))
    system = shutil.copytree(work.parent / "system", work / "system")
    # Unlike scotch, this method splits a mesh in the same way on every run.
    entries = {
        "numberOfSubdomains": ranks,
        "method": "hierarchical",
        "coeffs": {"n": "({} {} {})".format(*_blocks(ranks)), "order": "zyx"},
    }
    for folder in (system, *filter(Path.is_dir, system.iterdir())):
        (folder / "decomposeParDict").write_text(_HEADER + str(FoamFileGenerator(entries)))


def _blocks(ranks: int) -> tuple[int, int, int]:
    """Blocks along x, y and z, with the least area between them."""
    divisors = [n for n in range(1, ranks + 1) if ranks % n == 0]
    splits = [(x, y, ranks // (x * y)) for x in divisors for y in divisors if ranks % (x * y) == 0]
    return min(splits, key=lambda split: _SLENDERNESS * (split[0] + split[1]) + split[2])
