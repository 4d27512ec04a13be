"""The cross-section of an offset stack, with grid lines along the walls of both kinds of element.

The mirror planes that odd and even elements share enclose a triangle. Its points are named by
(u, v): their distances, in apothems, from the mid-planes of the even and of the odd elements'
wall. In a square or a hexagon these planes are two of its sides, and it is one quadrant. In a
triangle they are two of its altitudes, and cut it into four quadrants.

A quadrant has three blocks each way: the band that one wall takes up, the core, and the band at
the far end. Unless it is a kite, only the blocks on one side of its diagonal are used.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .cell import Shape

# The signs of u and v.
_QUADRANTS = ((1, 1), (1, -1), (-1, 1), (-1, -1))
_KITE = (-1, -1)


def outline(shape: Shape) -> np.ndarray:
    """Return the corners, in apothems, of the sector's mirror images about an odd element's axis.

    The sector lies between x = 0 and the first corner.
    """
    if shape == "square":
        return np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    angles = math.pi / 6 + math.pi / 3 * np.arange(6)
    radius = 2 if shape == "triangle" else 2 / math.sqrt(3)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


@dataclass(frozen=True)
class CrossSection:
    """Nodes and cells, numbered (i, j) along u and v. `band` and `core` count cells."""

    shape: Shape
    band: int
    core: int

    @property
    def nodes(self) -> np.ndarray:
        """The (i, j) of each node."""
        return self._grid[0]

    @property
    def polygons(self) -> list[np.ndarray]:
        """The nodes of the quadrilaterals, and those of the triangles."""
        return self._grid[1]

    @cached_property
    def indices(self) -> np.ndarray:
        """The (i, j) of each polygon's middle."""
        corners = [self.nodes[polygons] for polygons in self.polygons]
        return np.concatenate([each.min(axis=1) + 0.5 for each in corners])

    @property
    def in_wall(self) -> np.ndarray:
        """Whether each polygon lies in the odd elements' band, and in the even elements'."""
        return np.abs(self.indices.T[::-1]) < self.band

    def points(self, steps: np.ndarray, bands: np.ndarray, walls: np.ndarray) -> np.ndarray:
        """Return (x, y) in apothems, as [row, node, coordinate].

        `steps` are the nodes' places along u in each row, from 0 to 3 blocks. `bands` are the
        widths [odd or even, row] of the bands. A band is then widened to its `walls` by shrinking
        the passages about their axes, which leaves room for a wall of any thickness.
        """
        along_u, along_v = (
            (1 - np.abs(places[..., None] - np.arange(4))).clip(0)
            for places in (steps, 3 - steps[:, ::-1])
        )
        shrink_odd, shrink_even = ((1 - walls) / (1 - bands))[..., None]
        uv = np.empty((len(steps), len(self.nodes), 2))
        for signs in self._quadrants:
            blocks = self._block_corners(signs, *bands)
            odd_axis = np.array([0, 1] if signs[1] > 0 else [-1, -1])
            even_axis = np.array([1, 0] if signs[0] > 0 else [-1, -1])
            blocks[:, 1:] = odd_axis + shrink_odd * (blocks[:, 1:] - odd_axis)
            blocks[1:] = even_axis + shrink_even * (blocks[1:] - even_axis)
            # Blocks that are parallelograms have their diagonal nodes on the mirror plane.
            for i, j in () if signs == _KITE else ((1, 3), (2, 2), (3, 1)):
                blocks[i, j] = blocks[i - 1, j] + blocks[i, j - 1] - blocks[i - 1, j - 1]
            own = (self.nodes * signs >= 0).all(axis=1)
            i, j = np.abs(self.nodes[own]).T
            uv[:, own] = np.einsum("rni,rnj,ijrc->rnc", along_u[:, i], along_v[:, j], blocks)
        corners = outline(self.shape)
        # From the odd element's axis, (0, 1), to the sector's other two corners.
        sides = np.array([[1, -1], [-1, -2] if self.shape == "triangle" else [0, -1]])
        to_xy = np.linalg.solve(sides, np.array([corners[0], [0, corners[:, 1].max()]]))
        return np.asarray((uv - [0, 1]) @ to_xy)

    @property
    def _quadrants(self) -> tuple[tuple[int, int], ...]:
        return _QUADRANTS if self.shape == "triangle" else _QUADRANTS[:1]

    @cached_property
    def _grid(self) -> tuple[np.ndarray, list[np.ndarray]]:
        count = 2 * self.band + self.core
        first = np.indices((count, count)).reshape(2, -1).T
        around = first[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]
        past_diagonal = first.sum(axis=1) - (count - 1)
        quadrilaterals, triangles = [], []
        for signs in self._quadrants:
            quadrilaterals.append(signs * around[(past_diagonal < 0) | (signs == _KITE)])
            triangles.append(signs * around[(past_diagonal == 0) & (signs != _KITE)][:, [0, 1, 3]])
        four, three = (np.concatenate(each).reshape(-1, 2) for each in (quadrilaterals, triangles))
        nodes, numbers = np.unique(np.concatenate([four, three]), axis=0, return_inverse=True)
        return nodes, [numbers[: len(four)].reshape(-1, 4), numbers[len(four) :].reshape(-1, 3)]

    def _block_corners(self, signs: tuple[int, int], a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """(u, v) as [i, j, row, coordinate]; `a` and `b` are the odd and the even band's width."""
        if signs == (-1, 1):
            return self._block_corners((1, -1), b, a).transpose(1, 0, 2, 3)[..., ::-1]
        # Where a triangle's wall runs into a corner, its band ends square to it.
        tip = 1.5 if self.shape == "triangle" else 1
        zero, one = np.zeros_like(a), np.ones_like(a)
        u = [zero, b, 1 - tip * a, one] if signs[0] > 0 else [zero, -b, (a - 1) / 2, -one / 2]
        v = [zero, a, 1 - tip * b, one] if signs[1] > 0 else [zero, -a, (b - 1) / 2, -one / 2]
        blocks = np.stack(np.broadcast_arrays(np.array(u)[:, None], np.array(v)[None]), axis=-1)
        if signs == (1, 1):
            blocks[2, 1, :, 0], blocks[1, 2, :, 1] = 1 - a, 1 - b
        elif signs == (1, -1):
            blocks[2, 1, :, 0] = 1 - 2 * a
        else:
            # The far bands of the kite run along its sides, to the corner (−1, −1).
            for i, j in ((1, 2), (1, 3), (2, 1), (3, 1), (2, 2), (2, 3), (3, 2), (3, 3)):
                inside_u, inside_v = a / 2 * (i == 2), b / 2 * (j == 2)
                if i == 1:
                    blocks[i, j, :, 1] = -(1 + b) / 2 + inside_v
                elif j == 1:
                    blocks[i, j, :, 0] = -(1 + a) / 2 + inside_u
                else:
                    offsets = np.column_stack([2 * inside_u + inside_v, 2 * inside_v + inside_u])
                    blocks[i, j] = 2 / 3 * offsets - 1
        return blocks
