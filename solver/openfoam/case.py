"""Writing a case folder from the templates, and clearing it again."""

import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from PyFoam.Basics.FoamFileGenerator import FoamFileGenerator

from ... import templates
from ...physics.files import atomic

TEMPLATES = Path(templates.__file__).parent

# The templates stay plain OpenFOAM files: they take their numbers from the case's "parameters".
Parameters = Mapping[str, float | int | str]

MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")
_WRITTEN_BY_OPENFOAM = {
    *MESH_FILES,
    *("cellZones", "faceZones", "pointZones"),
    # The cell sets that gmshToFoam makes.
    *("fluid", "solid"),
    *("U", "p", "phi", "T", "gradT", "p_rgh", "rho", "time"),
    *("functionObjectProperties", "drivingProperties"),
    *("cumulativeContErr", "cumulativeContErr_0"),
}


def template_files(*names: str) -> dict[Path, Path]:
    """List the files of the named template folders by their place in a case; later ones prevail."""
    return {
        path.relative_to(TEMPLATES / name): path
        for name in names
        for path in sorted((TEMPLATES / name).rglob("*"))
        if path.is_file()
    }


def copy_templates(case: Path, *names: str) -> None:
    """Copy the named template folders into a case."""
    for relative, source in template_files(*names).items():
        (case / relative).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, case / relative)
    # ParaView opens a case through an empty file with this ending.
    (case / "case.foam").touch()


def write_parameters(case: Path, parameters: Parameters) -> None:
    """Write the file from which a case's dictionaries take their numbers."""
    with atomic(case / "parameters") as partial:
        partial.write_text(str(FoamFileGenerator(dict(parameters))), "utf-8")


def link_mesh(poly_mesh: Path, constant: Path) -> None:
    """Link a mesh into a case, by a relative path so that the results can be moved."""
    constant.mkdir(parents=True, exist_ok=True)
    link = constant / "polyMesh"
    unlink_mesh(link)
    set_aside(link)
    link.symlink_to(os.path.relpath(poly_mesh.resolve(), constant.resolve()))


def unlink_mesh(link: Path) -> None:
    """Remove a case's link to its mesh."""
    if link.is_symlink():
        link.unlink()
    else:
        # A copy of the results may have turned the link into a folder.
        remove_written(link)


def remove_written(folder: Path, also: frozenset[str] = frozenset()) -> None:
    """Remove the files that OpenFOAM writes, and folders left empty. Other files stay."""
    if folder.is_symlink() or not folder.is_dir():
        return
    for entry in folder.iterdir():
        if entry.is_dir() and not entry.is_symlink():
            remove_written(entry, also)
        elif entry.name.removeprefix(".partial-") in _WRITTEN_BY_OPENFOAM | also:
            entry.unlink()
    if not any(folder.iterdir()):
        folder.rmdir()


def time_folders(case: Path) -> list[Path]:
    """List the time folders of a case."""
    return [path for path in case.glob("[0-9]*") if re.fullmatch(r"[\d.e+-]+", path.name)]


def set_aside(folder: Path) -> None:
    """Move what the user put in our way to kept-NAME, beside it."""
    if folder.exists():
        kept = folder.with_name(f"kept-{folder.name}")
        while kept.exists():
            kept = kept.with_name(f"{kept.name}+")
        folder.rename(kept)
