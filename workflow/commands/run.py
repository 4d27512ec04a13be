"""carriercfd run"""

import os
import re
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from ...physics.errors import RunStopped
from ...solver.openfoam.installation import LOAD
from ..scheduling.slurm import ACCOUNT, PARTITION
from ..scheduling.stopping import RESUME, heeded_signals
from ..terminal import warn

_ONLY_LOOKS = re.compile(
    r"-[pkfFr]*n[pqkfFr]*$|-[lSD]$"
    r"|--(dry|dag|d3dag|rulegraph|filegraph|list|summary|detailed-summary|lint|help|version)"
)


def run(
    path: Annotated[Path, typer.Argument(metavar="STUDY")],
    snakemake_options: Annotated[
        list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE OPTIONS]", show_default=False)
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The result folder.")] = Path("results"),
    cores: Annotated[int | None, typer.Option(min=1, help="By default, all of them.")] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to Slurm.")] = False,
    report: Annotated[bool, typer.Option(help="Without it: tables only, and silent.")] = True,
    partition: Annotated[str | None, typer.Option(envvar=PARTITION, help="For Slurm.")] = None,
    account: Annotated[str | None, typer.Option(envvar=ACCOUNT, help="For Slurm.")] = None,
    load_openfoam: Annotated[
        str | None,
        typer.Option(envvar=LOAD, metavar="LINES", help="Bash lines that load OpenFOAM."),
    ] = None,
) -> None:
    """Mesh, solve and report. Run it again to go on after a stop, or after a change."""
    settings = {PARTITION: partition, ACCOUNT: account, LOAD: load_openfoam}
    os.environ.update({name: value for name, value in settings.items() if value})
    received = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        # A second signal must not cut the ending short.
        if len(received) == 1:
            raise KeyboardInterrupt

    for number in heeded_signals():
        signal.signal(number, interrupt)
    try:
        status = _run(path, out, cores, slurm, report, snakemake_options or [])
    except KeyboardInterrupt:
        print(f"Interrupted. {RESUME}", file=sys.stderr)
        status = 128 + (received[0] if received else signal.SIGINT)
    except RunStopped as error:
        print(error, file=sys.stderr)
        status = 1
    raise typer.Exit(status)


def _run(
    path: Path, out: Path, cores: int | None, slurm: bool, report: bool, options: list[str]
) -> int:
    from ..scheduling.driver import Invocation, look, run_study
    from ..study.load import load_study
    from ..study.preflight import preflight

    invocation = Invocation(cores, slurm, options, report)
    study = load_study(path, rerun_of=out)
    if any(map(_ONLY_LOOKS.match, options)):
        warn(preflight(study, solving=False))
        return look(invocation, path.resolve(), out.resolve())
    return run_study(invocation, study, out)
