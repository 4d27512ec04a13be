"""Finding OpenFOAM, and the environment that its programs need."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...physics.errors import InputError

PROGRAMS = (
    "gmshToFoam",
    "checkMesh",
    "simpleFoam",
    "pimpleFoam",
    "createPatch",
    "scalarTransportFoam",
    "chtMultiRegionSimpleFoam",
    "decomposePar",
    "reconstructPar",
)
# Bash lines that load OpenFOAM, such as `module load openfoam`. Only its programs see their effect.
LOAD = "CARRIERCFD_LOAD_OPENFOAM"
# Open MPI's defaults refuse root, as in a container, put two solves on the same cores, and count
# a core with two threads as one.
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    # The same two, for Open MPI 5.
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# Outside a cluster job the ranks share one machine, and looking for networks only takes time.
_ONE_MACHINE = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}
OLDEST_RELEASE = 1912
HOW_TO_GET = (
    "On Debian or Ubuntu run `apt-get install openfoam`; elsewhere load an openfoam.com release, "
    f"v{OLDEST_RELEASE} or newer (source its etc/bashrc)."
)
NO_FUNCTION_OBJECTS = (
    "this build of OpenFOAM cannot run function objects, which time averages need. Load an "
    "openfoam.com release, v2206 or newer, or use the container."
)
_NOT_INHERITED = ("FOAM_IORANKS", "FOAM_SETNAN", "FOAM_ABORT")


@dataclass(frozen=True)
class OpenFoam:
    version: str
    project_folder: Path


@cache
def find_openfoam() -> OpenFoam:
    """Find the loaded OpenFOAM, or else Debian's. Raises InputError if it cannot be used."""
    loaded = _loaded()
    path = loaded.get("PATH")
    solver = shutil.which("simpleFoam", path=path) or shutil.which("foamRun", path=path)
    if solver is None:
        raise InputError(f"OpenFOAM was not found: simpleFoam is not on the PATH. {HOW_TO_GET}")
    packaged = Path(solver).resolve().parents[1] / "share" / "openfoam"
    folder = Path(loaded.get("WM_PROJECT_DIR") or packaged)
    version = _release(solver, folder)
    if missing := [program for program in PROGRAMS if not shutil.which(program, path=path)]:
        raise InputError(f"OpenFOAM {version} lacks {', '.join(missing)}. {HOW_TO_GET}")
    if not (folder / "etc" / "controlDict").exists():
        raise InputError(
            f"OpenFOAM's etc/controlDict is not in {folder}. Set WM_PROJECT_DIR to the folder "
            "that holds it, or source OpenFOAM's etc/bashrc."
        )
    return OpenFoam(version, folder)


def has_program(name: str) -> bool:
    """Tell whether a program such as mpirun is on OpenFOAM's PATH."""
    return shutil.which(name, path=_loaded().get("PATH")) is not None


def _loaded() -> dict[str, str]:
    lines = os.environ.get(LOAD)
    return dict(_environment_after(lines) if lines else os.environ)


@cache
def _environment_after(lines: str) -> dict[str, str]:
    # OpenFOAM's bashrc may end with a non-zero status, so only the result is judged.
    script = f"{{\n{lines}\n}} >&2\ncommand -v simpleFoam foamRun >&2 && command -p env -0"
    answer = subprocess.run(
        ["bash", "-c", script], stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if not answer.stdout:
        said = answer.stderr.decode(errors="replace").strip().splitlines()[-1:] or ["nothing"]
        raise InputError(f"`{lines}` did not put simpleFoam on the PATH (it said: {said[0]}).")
    entries = (entry.partition("=") for entry in os.fsdecode(answer.stdout).split("\0") if entry)
    return {name: value for name, _, value in entries}


def _release(solver: str, folder: Path) -> str:
    answer = subprocess.run(
        [solver, "-help"],
        env=_settings(folder),
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    text = answer.stdout + answer.stderr
    found = re.search(r"Using: OpenFOAM-(\S*)(?: \((\d{4})\))?", text)
    # From release 11 on, their simpleFoam is only a script that points to foamRun.
    if "openfoam.org" in text.lower() or "foamRun" in text:
        raise InputError(
            f"{solver} belongs to an openfoam.org release, whose dictionaries differ from the "
            "openfoam.com ones that carriercfd writes. The container brings an OpenFOAM of its "
            "own and leaves yours alone; see docs/how-to/container.md. Or unload this one. "
            + HOW_TO_GET
        )
    release = re.fullmatch(r"v?(\d{4})\+?", found[2] or found[1]) if found else None
    if release is None:
        said = text.strip().splitlines()[-1:] or ["nothing"]
        raise InputError(
            f"{solver} does not name an openfoam.com release (it said: {said[0]}). Check "
            f"WM_PROJECT_DIR, now {folder}. {HOW_TO_GET}"
        )
    if int(release[1]) < OLDEST_RELEASE:
        raise InputError(f"OpenFOAM v{release[1]} is too old. {HOW_TO_GET}")
    if re.search(r"scalar=(?!64)\d+", text):
        raise InputError(
            f"{solver} is not built in double precision; single precision cannot converge far "
            "enough. Load a build with WM_PRECISION_OPTION=DP."
        )
    return f"v{release[1]}"


def _settings(project: Path) -> dict[str, str]:
    """The loaded environment, without the choices that the user has made for other cases."""
    switches = project / "etc" / "controlDict"
    return {name: value for name, value in _loaded().items() if name not in _NOT_INHERITED} | {
        "WM_PROJECT_DIR": str(project),
        # With these, OpenFOAM does not read the ones in ~/.OpenFOAM.
        "FOAM_CONTROLDICT": os.fsdecode(switches.read_bytes()) if switches.exists() else "",
        "FOAM_FILEHANDLER": "uncollated",
    }


def environment(case: Path) -> dict[str, str]:
    """Return the environment for an OpenFOAM program that runs in the folder `case`."""
    # OpenFOAM mangles spaces and quotes in paths. It trusts PWD, so give it a plain alias.
    plain = re.fullmatch(r"[\w./+-]+", str(case), re.ASCII)
    defaults = _OPEN_MPI | ({} if "SLURM_JOB_ID" in os.environ else _ONE_MACHINE)
    return {
        **defaults,
        **_settings(find_openfoam().project_folder),
        "PWD": str(case) if plain else "/proc/self/cwd",
        "FOAM_SIGFPE": "true",
        # Solvers free and take their work arrays at every iteration. Keeping that memory
        # spares a fifth of their time, which the kernel would spend on page faults.
        "MALLOC_TRIM_THRESHOLD_": str(2**30),
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
    }
