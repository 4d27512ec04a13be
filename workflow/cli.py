"""The command line. Exit status: 0 done, 1 a case failed or a result moved, 2 bad input."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ..physics.errors import InputError
from .commands.check import check
from .commands.doctor import doctor
from .commands.export import export
from .commands.init import init
from .commands.morphology import morphology
from .commands.prune import prune
from .commands.reduce import reduce
from .commands.regress import regress
from .commands.run import run

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (run, check, init, doctor, morphology, regress, reduce, export, prune):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"carriercfd {version('carriercfd')}")
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Pressure drop and heat transfer of catalyst carriers, from one study file."""


def main() -> None:
    """Run the command line, and turn errors into messages and exit statuses."""
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"{error.filename or 'carriercfd'}: {error.strerror or error}", file=sys.stderr)
        sys.exit(1)
