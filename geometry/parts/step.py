"""A STEP file's solids as one triangle surface in mm.

gmsh reads it in a process of its own, since its CAD kernel can crash on a damaged file.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from ...physics.errors import InputError
from ..surfaces.stl import outward_surface


def step_surface(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        # gmsh goes by the ending, and only knows it in one letter case.
        Path(folder, "part.step").symlink_to(path.resolve())
        command = [sys.executable, str(Path(__file__).with_name("step_to_stl.py"))]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip().splitlines() or ["gmsh crashed"]
            cause = said[-1].removeprefix("Exception: ")
            raise InputError(f"{path} cannot be read as STEP: {cause}. Export it again, or as STL.")
        try:
            return outward_surface(Path(folder, "part.stl"))
        except InputError:
            raise InputError(f"The faces of {path} do not close. Mend it, or export STL.") from None
