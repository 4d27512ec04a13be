"""Pressure drop and heat transfer of catalyst carriers; see docs/reference/python.md."""

from .physics.errors import InputError, RunStopped
from .workflow.api import Results, load, run

__all__ = ["InputError", "Results", "RunStopped", "load", "run"]
