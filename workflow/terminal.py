"""Tables and warnings for the terminal."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table


def console(stderr: bool = False) -> Console:
    """Users' text is never read as markup, and a table in a log file is not folded."""
    plain = Console(stderr=stderr)
    width = None if plain.is_terminal else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table without borders."""
    table = Table(box=None, pad_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(table)


def warn(messages: Iterable[str]) -> None:
    """Print each message as a warning."""
    for message in messages:
        console(stderr=True).print(f"Warning: {message}", style="yellow", soft_wrap=True)
