"""One period of an endless bed, cut out of the grid of a short stack."""

from dataclasses import dataclass, replace

import numpy as np

from .layout import Layout


@dataclass(frozen=True)
class Period:
    """The second period of a stack's grid, moved upstream so that it starts at z = 0.

    Both ends of the mesh are copies of one row, so they match exactly.
    """

    # The rows of its first leading edge, and of the next period's.
    first: int
    last: int
    # The mesh starts this many rows before the first.
    lead: int
    length_m: float

    @property
    def rows(self) -> np.ndarray:
        """For each row of the period, the row of the stack that it copies."""
        return self.first + self._steps % (self.last - self.first)

    def nodes(self, grid: np.ndarray) -> np.ndarray:
        """Cut the period out of a grid [row, node, coordinate] whose last coordinate is z."""
        nodes = grid[self.rows]
        shift = (self._steps // (self.last - self.first) - 1) * self.length_m
        nodes[..., -1] += shift[:, None]
        return np.asarray(nodes)

    def layout(self, stack: Layout) -> Layout:
        """Cut the period out of a stack's layout; an element that the ends cut is there twice."""
        layers, spans = self.last - self.first, np.array(stack.ends)
        own = spans[(spans[:, 0] >= self.first) & (spans[:, 0] < self.last)] - self.first
        ends = (np.concatenate([own - layers, own]) + self.lead).clip(0, layers)
        return replace(
            stack,
            z_m=self.nodes(stack.z_m[:, None, None]).ravel(),
            along_m=stack.along_m[self.rows],
            ends=[(front, back) for front, back in ends.tolist() if back > front],
            period_m=self.length_m,
        )

    @property
    def _steps(self) -> np.ndarray:
        return np.arange(self.last - self.first + 1) - self.lead
