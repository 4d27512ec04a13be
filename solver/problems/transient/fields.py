"""The mean over several runs, from the mean fields that each has written."""

from pathlib import Path

from ...iteration.steady import clear_case
from ...openfoam.case import copy_templates, link_mesh, remove_written, set_aside, time_folders
from ...openfoam.convert import poly_mesh
from ...openfoam.fields import write_blend

# The time folder that holds the means.
MEAN_TIME = 1


def write_mean_flow(case: Path, mesh_folder: Path, window: list[Path]) -> None:
    """Write the time-mean flow as a case of its own."""
    folder = _empty_case(case, mesh_folder)
    for name in ("U", "p", "phi"):
        write_mean([time / f"{name}Mean" for time in window], folder / name)


def write_mean_temperature(case: Path, mesh_folder: Path, window: list[Path], heating: str) -> None:
    """Write the time-mean temperature of one heating as a case of its own."""
    write_mean([time / f"T{heating}Mean" for time in window], _empty_case(case, mesh_folder) / "T")


def _empty_case(case: Path, mesh_folder: Path) -> Path:
    """A case that only shows fields, cleared of a steady solution or of earlier means."""
    clear_case(case)
    remove_written(case / str(MEAN_TIME))
    for folder in time_folders(case):
        set_aside(folder)
    copy_templates(case, "mesh")
    link_mesh(poly_mesh(mesh_folder, "fluid"), case / "constant")
    return case / str(MEAN_TIME)


def write_mean(sources: list[Path], target: Path) -> None:
    """Write the mean of several field files."""
    write_blend(sources, [1 / len(sources)] * len(sources), target)
