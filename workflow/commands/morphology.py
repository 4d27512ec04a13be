"""carriercfd morphology"""

import json
import math
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..terminal import print_table, warn

_STUDY_SUFFIXES = (".yaml", ".yml", ".json")


def morphology(
    path: Annotated[Path, typer.Argument(help="A study, or a scan (a file or folder of slices).")],
    voxel_um: Annotated[float | None, typer.Option(help="The voxel size of a scan.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a list of rows.")] = False,
) -> None:
    """Porosity, surface and sizes, without solving."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a study file or a scan.")
    found = (
        _of_study(path, voxel_um)
        if path.suffix.lower() in _STUDY_SUFFIXES
        else _of_scan(path, voxel_um)
    )
    warn(f"{name}: {message}" for name, one in found.items() for message in one.warnings)
    rows = {name: one.row() for name, one in found.items()}
    if as_json:
        listed = [
            {"structure": name} | {k: v if math.isfinite(v) else None for k, v in row.items()}
            for name, row in rows.items()
        ]
        print(json.dumps(listed, indent=1))
    elif len(rows) == 1:
        ((name, row),) = rows.items()
        print_table(("structure", name), ((key, f"{value:.5g}") for key, value in row.items()))
    else:
        main = ("porosity", "Sv_m2_m3", "dh_mm", "length_mm", "strut_mm", "pore_mm")
        columns = [key for key in main if any(key in row for row in rows.values())]
        lines = (
            [name, *(f"{row[key]:.5g}" if key in row else "" for key in columns)]
            for name, row in rows.items()
        )
        print_table(("structure", *columns), lines)


def _of_study(path: Path, voxel_um: float | None) -> dict[str, Morphology]:
    from ..study.load import load_study

    if voxel_um is not None:
        raise InputError(f"--voxel-um is for a scan; in {path}, give each scan its voxel_um.")
    study = load_study(path)
    structures = study.structures | study.carriers
    with tempfile.TemporaryDirectory() as scratch:
        return {name: structure.prepare(Path(scratch)) for name, structure in structures.items()}


def _of_scan(path: Path, voxel_um: float | None) -> dict[str, Morphology]:
    from ..study.scan import ScanKeys

    if voxel_um is not None and not 0 < voxel_um < math.inf:
        raise InputError(f"--voxel-um should be greater than 0, not {voxel_um:g}.")
    scan = ScanKeys(type="scan", path=path, voxel_um=voxel_um).build()
    return {scan.path.stem: scan.morphology()}
