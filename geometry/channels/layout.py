"""Where the grid lines of a channel's lengthwise section lie.

The section is the plane through the axis (y = 0) and the middle of a side (y = apothem). It is
cut into blocks that are the same at every level; a level only sets the cells in a block. Every
level therefore samples one smooth mapping, which is what Richardson extrapolation needs.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from .cell import Cell
from .stack import Stack

REFINEMENT = 1.5
_BLOCK_CELLS = 4  # at level 1
_FLUID_BLOCKS = 3  # from the axis to the wall
# In a stack the wakes grow into the core. It gets one more block, and a weaker stretch that keeps
# the cells at the wall as they are.
_STACK_FLUID_BLOCKS, _STACK_STRETCH = 4, 0.9
# An offset stack's core lies between two walls. A triangle's is crossed by two such cores.
_OFFSET_FLUID_BLOCKS = {"square": 4, "hexagon": 4, "triangle": 2}
_OFFSET_STRETCH = {"square": 1.6, "hexagon": 1.6, "triangle": 1.3}

# Axial cell sizes at level 1, as fractions of the apothem, and their growth with distance.
_LEADING_SIZE = 0.016
_TRAILING_SIZE = 0.03
_GROWTH_ON_WALL = 0.4
_GROWTH_IN_BUFFERS = 0.36
_FEWEST_WALL_CELLS = 14
# In a long duct the gas nears the wall's state within a distance that may be any share of the
# length. At this growth, a cell holds at most half a transfer unit up to the fifth.
_GROWTH_IN_LONG_DUCTS = 0.1
# Distances from the wall, in apothems, over which the grading fades.
_FADE_UPSTREAM = 0.7
_FADE_DOWNSTREAM = 1.5

# A slice of a developed duct has equal layers, and no thin boundary layer.
_SLICE_BLOCKS, _SLICE_FLUID_BLOCKS, _SLICE_STRETCH = 2, 4, 1.0


def block_cells(level: int) -> int:
    """Return the number of cells along a block's edge at a mesh level."""
    # Level 0 halves level 1: three cells would be too near four to tell the error from.
    if level == 0:
        return _BLOCK_CELLS // 2
    return math.floor(_BLOCK_CELLS * REFINEMENT ** (level - 1) + 0.5)


@dataclass(frozen=True)
class Layout:
    """Node positions of one level."""

    block: int
    # Axial positions along the inlet buffer, the elements with their gaps, and the outlet buffer.
    z_m: np.ndarray
    # The same, from the start of the nearest element.
    along_m: np.ndarray
    # Indices into z_m of each element's two ends.
    ends: list[tuple[int, int]]
    # Fractions of the way from the axis (in an offset stack, from the other element's wall) to the
    # wall, and from there to the wall's mid-plane.
    across_fluid: np.ndarray
    across_wall: np.ndarray
    # From the first row to the last, if they are joined to each other.
    period_m: float = 0.0

    @property
    def on_wall(self) -> np.ndarray:
        """For each layer of cells, whether it lies beside an element."""
        layers = np.arange(len(self.z_m) - 1)
        return np.isin(layers, np.concatenate([range(*ends) for ends in self.ends]))


def lay_out(
    cell: Cell,
    stack: Stack,
    inlet_m: float,
    outlet_m: float,
    level: int,
    end_size: float = 1,
    long_duct: bool = False,
) -> Layout:
    """Place the grid lines of one level; `end_size` scales the cells at each element's ends.

    The elements of a `long_duct` are graded as one wall, and more slowly.
    """
    block = block_cells(level)
    leading, trailing = (
        end_size * size * cell.apothem_m for size in (_LEADING_SIZE, _TRAILING_SIZE)
    )
    front, back = stack.band_span_m(cell)
    nodes_on_wall = partial(_wall_nodes, cell, front, back, leading, trailing, block)
    wall = nodes_on_wall()
    # Each element has the half gaps beside it as its buffers.
    half_gaps = [(stack.gap_m + (cell.length_m - (back - front))) / 2] * (stack.count - 1)
    surroundings = zip([inlet_m, *half_gaps], [*half_gaps, outlet_m], strict=True)
    z: list[float] = []
    along: list[float] = []
    ends = []
    for start, (before, behind) in zip(stack.starts_m(cell), surroundings, strict=True):
        if long_duct:
            rest = stack.starts_m(cell)[-1] - start
            wall = nodes_on_wall(_GROWTH_IN_LONG_DUCTS, start, rest)
        upstream = front - _buffer_nodes(before, leading, block)[::-1]
        downstream = back + _buffer_nodes(behind, trailing, block)
        nodes = np.concatenate([upstream[:-1], wall, downstream[1:]])
        # The node in the middle of a gap is shared.
        z, along = [*z[:-1], *(start + nodes)], [*along[:-1], *nodes]
        last = len(z) - len(downstream)
        ends.append((last - len(wall) + 1, last))
    across = (
        _across_offset(cell, block) if stack.offset else _across_fluid(cell, block, stack.count > 1)
    )
    return Layout(block, np.array(z), np.array(along), ends, across, _across_wall(cell, block))


def lay_out_slice(cell: Cell, length_m: float, level: int) -> Layout:
    """Place the grid lines of one level in a slice of an endless, unbroken duct."""
    block = block_cells(level)
    z = np.linspace(0, length_m, _SLICE_BLOCKS * block + 1)
    across = _stretched(_SLICE_FLUID_BLOCKS * block, _SLICE_STRETCH), np.linspace(0, 1, block + 1)
    return Layout(block, z, z, [(0, len(z) - 1)], *across, period_m=length_m)


def evenness(cell: Cell, layout: Layout) -> np.ndarray:
    """Return how far each row's grading across the channel has faded: 0 on the wall, 1 far off."""
    # Thin, long cells on a mirror plane would cost OpenFOAM hundreds of iterations.
    z = layout.z_m
    fronts, backs = z[np.transpose(layout.ends)][..., None]
    distance = np.maximum((fronts - z) / _FADE_UPSTREAM, (z - backs) / _FADE_DOWNSTREAM)
    return np.asarray(np.prod(-np.expm1(-distance.clip(0) / cell.apothem_m), axis=0))


def _equidistribute(distance: np.ndarray, size: np.ndarray, block: int) -> np.ndarray:
    """Whole blocks of nodes along `distance`, spaced about `size` apart at level 1."""
    count = np.concatenate([[0], np.cumsum(np.diff(distance) * 2 / (size[1:] + size[:-1]))])
    blocks = max(1, round(count[-1] / _BLOCK_CELLS))
    return np.interp(np.linspace(0, count[-1], blocks * block + 1), count, distance)


def _buffer_nodes(length_m: float, first_size_m: float, block: int) -> np.ndarray:
    if not length_m:
        return np.zeros(1)
    distance = length_m * np.linspace(0, 1, 2001) ** 2
    return _equidistribute(distance, first_size_m + _GROWTH_IN_BUFFERS * distance, block)


def _wall_nodes(
    cell: Cell,
    front_m: float,
    back_m: float,
    leading_m: float,
    trailing_m: float,
    block: int,
    growth: float = _GROWTH_ON_WALL,
    wall_before_m: float = 0,
    wall_behind_m: float = 0,
) -> np.ndarray:
    # Spacing goes by arc length, so that a blunt nose gets its share.
    root = (1 - np.cos(np.linspace(0, math.pi, 8001))) / 2
    z = front_m + (back_m - front_m) * root**2
    arc = np.concatenate([[0], np.cumsum(np.hypot(np.diff(z), np.diff(cell.half_thickness_m(z))))])
    density = (
        1 / (leading_m + growth * (wall_before_m + arc))
        + 1 / (trailing_m + 2 * _GROWTH_ON_WALL * (arc[-1] - arc + wall_behind_m))
        + _FEWEST_WALL_CELLS / (wall_before_m + arc[-1] + wall_behind_m)
    )
    roots = np.interp(_equidistribute(arc, 1 / density, block), arc, root)
    return front_m + (back_m - front_m) * roots**2


def _stretch(cell: Cell) -> float:
    """Short channels have thin boundary layers; long ones need their core resolved too."""
    return float(np.clip(2.2 - 0.25 * math.log(cell.length_m / cell.apothem_m), 1.2, 2.2))


def _across_offset(cell: Cell, block: int) -> np.ndarray:
    stretch, cells = _OFFSET_STRETCH[cell.shape], _OFFSET_FLUID_BLOCKS[cell.shape] * block
    return (1 + np.tanh(stretch * np.linspace(-1, 1, cells + 1)) / math.tanh(stretch)) / 2


def _across_fluid(cell: Cell, block: int, stacked: bool = False) -> np.ndarray:
    blocks = _STACK_FLUID_BLOCKS if stacked else _FLUID_BLOCKS
    return _stretched(blocks * block, _stretch(cell) * (_STACK_STRETCH if stacked else 1))


def _stretched(cells: int, stretch: float) -> np.ndarray:
    return np.tanh(stretch * np.linspace(0, 1, cells + 1)) / math.tanh(stretch)


def _across_wall(cell: Cell, block: int) -> np.ndarray:
    if cell.wall == "naca":
        return np.linspace(0, 1, block + 1)
    # These lines run on through the gas before and behind a sharp wall, so they start as
    # finely spaced as the gas beside the wall.
    half = cell.thickness_m / 2
    neighbour = (cell.apothem_m - half) * np.diff(_across_fluid(cell, _BLOCK_CELLS))[-1]
    distance = half * np.linspace(0, 1, 2001)
    return _equidistribute(distance, neighbour + _GROWTH_ON_WALL * distance, block) / half
