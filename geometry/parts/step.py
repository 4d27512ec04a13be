"""The triangles of a STEP file, converted once and kept in the user's cache.

gmsh reads it in a process of its own, since its CAD kernel can crash or stall on a damaged file.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ...physics.errors import InputError
from ..reading import decode
from .cache import cache_folder

TIME_LIMIT_S = 300
_KEPT_FILES = 20
_SCRIPT = Path(__file__).with_name("step_script.py")


def step_triangles(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners in mm, and each triangle's solid, which is 0 for a loose face."""
    content = path.read_bytes()
    key = hashlib.sha256(content + _SCRIPT.read_bytes() + version("gmsh").encode()).hexdigest()
    stored = cache_folder() / f"step-{key[:24]}.npz"
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile):
        return _load(stored)
    with tempfile.TemporaryDirectory() as folder:
        # gmsh goes by the ending, knows it in one letter case, and stops at a byte-order mark.
        Path(folder, "part.step").write_bytes(decode(content).encode())
        _convert(path, folder)
        with suppress(OSError):
            _keep(Path(folder, "part.npz"), stored)
        return _load(Path(folder, "part.npz"))


def _load(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with np.load(path) as stored:
        return stored["corners"], stored["solids"]


def _convert(path: Path, folder: str) -> None:
    command = [sys.executable, "-P", str(_SCRIPT)]
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, check=False, timeout=TIME_LIMIT_S
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{path} was not converted to triangles within {TIME_LIMIT_S:g} s. Export fewer "
            "channels or cells, or export it as STL or 3MF."
        ) from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["gmsh crashed"]
        cause = said[-1].removeprefix("Exception: ")
        raise InputError(f"{path} cannot be read as STEP: {cause}. Export it again, or as STL.")


def _keep(converted: Path, stored: Path) -> None:
    # Several jobs may convert the same file at once.
    partial = stored.with_suffix(f".{os.getpid()}.partial.npz")
    shutil.copyfile(converted, partial)
    partial.replace(stored)
    by_age = sorted(stored.parent.glob("step-*.npz"), key=lambda old: old.stat().st_mtime)
    for old in by_age[:-_KEPT_FILES]:
        old.unlink()
