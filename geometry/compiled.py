"""Compilation of the few voxel loops that no library offers at a usable speed."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function with numba, and cache it where that is possible."""
    try:
        return njit(nogil=True, cache=True)(function)
    except RuntimeError:
        # A read-only installation with no home folder has nowhere to keep the cache.
        return njit(nogil=True)(function)
