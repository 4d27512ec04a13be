"""How the solve of a case ended."""

from typing import Literal, get_args

Status = Literal["converged", "unsteady", "not_converged", "failed"]
STATUSES: tuple[Status, ...] = get_args(Status)
_WORST_LAST = ("converged", "not_converged", "unsteady", "failed")


def worst(*statuses: Status) -> Status:
    """Return the status of a result that rests on cases with these."""
    return max(statuses, key=_WORST_LAST.index)
