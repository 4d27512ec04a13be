"""Lists in running text."""

from collections.abc import Iterable

import numpy as np


def listed(names: Iterable[str], word: str = "and", letters: int = 50) -> str:
    """Join as many names as fit in so many letters, and count the rest."""
    names = list(names)
    fitting = max(1, sum(np.cumsum([len(name) + 2 for name in names]) <= letters))
    if len(names) > fitting + 1:
        names[fitting:] = [f"{len(names) - fitting} more"]
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
