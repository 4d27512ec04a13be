"""A structure and the still gas in it, as a network of conductances."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Network:
    """Under a mean gradient of 1 K/m, the temperature is that slope plus unknown departures.

    The departures make Σ conductance · (difference across the link)² least, and that sum is
    the effective conductivity over the gas's.
    """

    direction: Literal["axial", "radial"]
    # For each link: its conductance over the gas's conductivity and the sample's volume, and
    # the difference that the slope alone puts across it.
    conductances_1_m2: np.ndarray
    imposed_K: np.ndarray
    # From the unknowns to the further difference across each link.
    differences: sparse.csr_array
    # What the slope drops over the whole sample.
    drop_K: float
    cells: int
    note: str = ""
    # A relative error that depends on where the grid happens to cut the wall, and so may be
    # alike on two levels.
    scatter: float = 0


def incidence(starts: np.ndarray, ends: np.ndarray, nodes: int) -> sparse.csr_array:
    """Return the matrix that takes values at the nodes to their rise along each link."""
    rows = np.arange(0, 2 * len(starts) + 1, 2, dtype=np.int32)
    columns = np.column_stack([starts, ends]).ravel().astype(np.int32)
    return sparse.csr_array(
        (np.tile([-1.0, 1.0], len(starts)), columns, rows), (len(starts), nodes)
    )
