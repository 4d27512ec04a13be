"""A simplified balance of the cells of one period, which tells the solver's field where to move.

It has two-point diffusion and hybrid convection, and its ends are joined. The field is written as
exp(−λz) times a periodic profile, or as a slope plus one; λ is zero in the second case. It gives
first guesses and corrections. A correction is zero once the solver's own field is periodic, so
the simplifications do not enter any result.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

# A correction need not be exact: the next one takes up what is left.
_LINEAR_TOLERANCE = 0.02
_KRYLOV_VECTORS, _RESTARTS = 20, 10
_GUESS_TOLERANCE, _MOST_GUESSES = 0.02, 30


@dataclass(frozen=True)
class Links:
    """Faces between two cells, in W/K. The flow runs from `first` to `second`."""

    first: np.ndarray
    second: np.ndarray
    conductance: np.ndarray
    flow: np.ndarray
    # The second cell's share in the value that the flow carries.
    share: np.ndarray
    # From the first cell's centre to the second's, which may lie in the next period.
    dz_m: np.ndarray


def hybrid_share(linear: np.ndarray, conductance: np.ndarray, flow: np.ndarray) -> np.ndarray:
    """Return `Links.share`: linear interpolation, as far as that keeps the field bounded."""
    most = conductance / np.abs(flow).clip(1e-300)
    return np.where(flow > 0, np.minimum(linear, most), np.maximum(linear, 1 - most))


class PeriodicBalance:
    """The heat that each cell loses, as a matrix that acts on the periodic profile."""

    def __init__(
        self, links: Links, sinks: np.ndarray, masses: np.ndarray, labyrinths: np.ndarray
    ) -> None:
        """`sinks` go to the wall. `masses` weigh the cells, at the scale of the slowest loss."""
        self.masses, self.labyrinths = masses, labyrinths
        rows, cells = np.append(links.first, links.second), len(masses)
        forward = links.flow * links.share - links.conductance
        entries = np.append(forward, forward - links.flow)
        diagonal = sinks - np.bincount(rows, entries, cells)
        rows = np.append(rows, np.arange(cells))
        order = np.argsort(rows, kind="stable")
        columns = np.concatenate([links.second, links.first, np.arange(cells)])[order]
        self._pattern = tuple(
            each.astype(np.int32) for each in (columns, np.append(0, np.bincount(rows).cumsum()))
        )
        self._entries = np.append(entries, diagonal)[order]
        self._dz_m = np.concatenate([links.dz_m, -links.dz_m, np.zeros(cells)])[order]

    def total(self, values: np.ndarray) -> np.ndarray:
        """Sum over each labyrinth."""
        return np.bincount(self.labyrinths, values)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Average over each labyrinth."""
        return np.asarray(self.total(self.masses * values) / self.total(self.masses))

    def matrices(self, decay_1_m: np.ndarray) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return the matrix at each labyrinth's λ, and how fast it falls as λ grows."""
        rates = decay_1_m[self.labyrinths][self._pattern[0]] if len(decay_1_m) > 1 else decay_1_m
        entries = self._entries * np.exp(-rates * self._dz_m)
        return self._matrix(entries), self._matrix(entries * self._dz_m)

    def solve(
        self, gain_W: np.ndarray, profile: np.ndarray, decay_1_m: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the changes of the profile and of λ that carry off `gain_W`: one Newton step."""
        matrix, slope = self.matrices(decay_1_m)
        falls, level = slope @ profile, self.mean(profile)
        # The profile's level is free, so the mean of the unknowns can stand for the change of λ.
        scale = decay_1_m / level + self.total(self.masses) / self.total(falls)

        def lost(change: np.ndarray) -> np.ndarray:
            return np.asarray(
                matrix @ change + falls * (scale * self.mean(change))[self.labyrinths]
            )

        cycle = self._multigrid
        # Krylov methods would stop once the cells with the greatest conductances are right.
        found, _ = gmres(
            cycle @ LinearOperator(matrix.shape, lost, dtype=float),
            cycle @ gain_W,
            rtol=_LINEAR_TOLERANCE,
            restart=_KRYLOV_VECTORS,
            maxiter=_RESTARTS,
        )
        mean = self.mean(found)
        return found - profile * (mean / level)[self.labyrinths], -scale * mean

    def slowest_mode(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the profile and λ of the one decaying field that has no change of sign."""
        profile = np.abs(self._multigrid @ self.masses)
        for _ in range(2):
            profile = np.abs(self._multigrid @ (self.masses * profile))
        profile /= self.mean(profile)[self.labyrinths]
        decay = self._balancing_decay(profile)
        for _ in range(_MOST_GUESSES):
            change, faster = self.solve(-(self.matrices(decay)[0] @ profile), profile, decay)
            moved = max(np.abs(faster / decay).max(), self.size(change, profile))
            profile, decay = advance(profile, change), advance(decay, faster)
            profile /= self.mean(profile)[self.labyrinths]
            if moved < _GUESS_TOLERANCE:
                break
        return profile, decay

    def size(self, change: np.ndarray, profile: np.ndarray) -> float:
        """Return the root mean square of a change, over the profile's standard deviation."""
        spread = profile - self.mean(profile)[self.labyrinths]
        return float(np.sqrt((self.masses @ change**2) / (self.masses @ spread**2)))

    def _balancing_decay(self, profile: np.ndarray) -> np.ndarray:
        """The λ at which this profile is balanced on the whole, with exp(−λΔz) to second order."""
        still, carried, diffused = (
            self.total(profile * (self._matrix(self._entries * self._dz_m**power) @ profile))
            for power in range(3)
        )
        return np.asarray(2 * still / (carried + np.sqrt(carried**2 - 2 * still * diffused)))

    def _matrix(self, entries: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((entries, *self._pattern), (len(self.masses),) * 2)

    @cached_property
    def _multigrid(self) -> LinearOperator:
        import pyamg

        matrix = sparse.csr_array(self._matrix(self._entries) + sparse.diags_array(self.masses))
        # Unlike classical interpolation, joining cells in pairs keeps convection stable.
        levels = pyamg.aggregation.pairwise_solver(matrix, max_coarse=500, coarse_solver="splu")
        return levels.aspreconditioner()


def advance(values: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Add a change to positive values, but no more than doubles them or leaves a quarter."""
    return np.asarray(values + change.clip(-0.75 * values, values))
