"""Steady conduction through a network, by conjugate gradients with algebraic multigrid."""

from dataclasses import dataclass

import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse.linalg import cg

from ...geometry.network import Network

_TOLERANCE = 1e-10
_MOST_STEPS = 1000


@dataclass(frozen=True)
class Conduction:
    # The effective conductivity over the gas's.
    ratio: float
    # What all nodes gain or lose, whatever its sign, over the heat that crosses the sample.
    # No two sections differ by more.
    imbalance: float


def conduct(network: Network) -> Conduction:
    """Solve a network for its effective conductivity."""
    spread, conductances = network.differences, network.conductances_1_m2
    matrix = sparse.csr_array(spread.T @ (spread * conductances[:, None]))
    source = -(spread.T @ (conductances * network.imposed_K))
    # Sheared finite elements have negative conductances, which should not count as strong.
    strength = ("classical", {"theta": 0.25, "norm": "min"})
    multigrid = pyamg.ruge_stuben_solver(matrix, strength, max_coarse=500, coarse_solver="splu")
    departures, _ = cg(
        matrix, source, rtol=_TOLERANCE, maxiter=_MOST_STEPS, M=multigrid.aspreconditioner()
    )
    differences = network.imposed_K + spread @ departures
    heat = conductances * differences
    ratio = float(heat @ differences)
    return Conduction(ratio, float(np.abs(spread.T @ heat).sum()) * network.drop_K / ratio)
