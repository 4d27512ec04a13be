"""carriercfd prune"""

from pathlib import Path
from typing import Annotated

import typer

from ...physics.errors import InputError


def prune(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    unfinished: Annotated[
        bool, typer.Option("--unfinished", help="Also if the run has not reached its end.")
    ] = False,
) -> None:
    """Drop the fields and meshes of a result folder. Tables, figures, report and logs stay."""
    from ..jobs.job import STATE
    from ..scheduling.start import lock_folder
    from ..stages import STAGES
    from ..store import result_folder

    root = folder.resolve()
    if not (root / STATE).is_dir():
        raise InputError(f"{folder} is not a result folder: it has no {STATE}.")
    with lock_folder(root):
        if not (unfinished or result_folder.is_finished(root)):
            raise InputError(
                f"The run in {folder} has not reached its end, and some solves would have to be "
                "repeated. Finish it first, or give --unfinished."
            )
        before = _megabytes(root)
        for stage in reversed(STAGES.values()):
            top = root / STATE / stage.stage
            for records in top.glob("*/" * len(stage.wildcards())) if stage.bulky else ():
                # The records go first: none may outlive its files.
                for record in records.glob("[0-9a-f]*.json"):
                    record.unlink()
                stage.prune(root, records.relative_to(top))
        print(f"{folder} went from {before:,.1f} MB to {_megabytes(root):,.1f} MB.")


def _megabytes(root: Path) -> float:
    return sum(path.lstat().st_size for path in root.rglob("*")) / 1e6
