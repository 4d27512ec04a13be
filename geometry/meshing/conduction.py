"""A block of foam as a network of conductances, on a regular grid that its surface cuts.

The gas is taken to fill the block. What the solid conducts beyond that runs through a second
set of links, each as wide as the solid's part of a cell's face, so a thin or slanting strut
keeps its section. A node in the gas whose cell holds solid has a twin for that solid.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...physics.errors import InputError
from ...physics.morphology import Morphology
from ..network import Network, incidence
from ..space import SignedDistance, in_chunks
from .grid import RATIO

# Level 1 has so many cells across a strut, a pore, the block and a gap, if it can afford them.
_STRUT_CELLS, _PORE_CELLS, _SPAN_CELLS, _GAP_CELLS = 8, 8, 32, 2.5
_LEVEL_1_CELLS = 400_000
_MOST_CELLS = 10_000_000
_LEVEL_0_RATIO = 1.5
# Times a cell over a strut: the scatter of lattices, with a margin (docs/methods/conductivity.md).
_SCATTER = 0.1
# The share of the solid that the grid may lose or gain without a word.
_NOTABLE_LOSS = 0.05
# Keeps a speck of solid that no grid line meets from floating; in conductances of a gas link.
_LOOSEST_TIE = 1e-3
# A surface is kept this fraction of a link away from a node.
_NEAREST = 1e-3


class _Links(NamedTuple):
    starts: np.ndarray
    ends: np.ndarray
    conductances: np.ndarray
    # -1 for the tie between a node and its twin.
    axis: int


@dataclass(frozen=True)
class Block:
    """A box, in the order x, y, z. Heat crosses an axis that does not repeat between plates.

    The other sides are then insulated, which is exact for a block between mirror planes.
    """

    distance: SignedDistance
    corner_m: tuple[float, ...]
    size_m: tuple[float, ...]
    morphology: Morphology
    repeats: tuple[bool, bool, bool] = (False, False, False)
    # Whether it conducts alike along every axis.
    cubic: bool = False
    # The narrowest gas between separate pieces of solid. A cell that held both would join them.
    gap_m: float = math.inf

    def networks(self, level: int, contrast: float) -> Iterator[Network]:
        """Yield the network along the flow and across it; `contrast` is λ_solid/λ_gas."""
        shape = self._shape(level)
        steps_m = np.divide(self.size_m, shape)
        # Where the gas conducts better, the two change roles.
        distances = self._distances(shape) * (1 if contrast >= 1 else -1)
        # The last node of a repeating axis is its first.
        lines = (np.arange(n + 1) % (n + (not r)) for n, r in zip(shape, self.repeats, strict=True))
        nodes = np.asarray(np.ravel_multi_index(np.ix_(*lines), shape + 1), np.int32)
        parts, filled = _links(distances, nodes, 1 / steps_m**2, max(contrast, 1 / contrast))
        note = self._note(filled if contrast >= 1 else 1 - filled)

        starts, ends, conductances = (np.concatenate([p[n] for p in parts]) for n in range(3))
        conductances *= min(contrast, 1) / shape.prod()
        axes = np.concatenate([np.full(len(part.starts), part.axis, np.int8) for part in parts])
        links = incidence(starts, ends, 2 * nodes.size)
        used = np.flatnonzero(np.bincount(links.indices))
        for axis in (2,) if self.cubic else (2, 1, 0):
            layer = np.unravel_index(used % nodes.size, nodes.shape)[axis]
            free = used[1:] if self.repeats[axis] else used[(layer > 0) & (layer < shape[axis])]
            network = Network(
                "axial" if axis == 2 else "radial",
                conductances,
                imposed_K=steps_m[axis] * (axes == axis),
                differences=links[:, free],
                drop_K=self.size_m[axis],
                cells=int(shape.prod()),
                note=note,
                scatter=_SCATTER * float(steps_m.max()) / self._strut_m,
            )
            yield network
            if self.cubic:
                yield replace(network, direction="radial")

    @property
    def _strut_m(self) -> float:
        """The diameter of round struts with the solid's volume and surface."""
        return 4 * (1 - self.morphology.porosity) / self.morphology.Sv_m2_m3

    def _shape(self, level: int) -> np.ndarray:
        size_m = np.array(self.size_m)
        wanted_m = min(
            self._strut_m / _STRUT_CELLS,
            self.morphology.dh_m / _PORE_CELLS,
            np.median(size_m) / _SPAN_CELLS,
            self.gap_m / _GAP_CELLS,
        )
        cell_m = max(wanted_m, (size_m.prod() / _LEVEL_1_CELLS) ** (1 / 3))
        cell_m *= RATIO ** (1 - level) if level else _LEVEL_0_RATIO
        shape = np.rint(size_m / cell_m).astype(int).clip(2)
        if shape.prod() > _MOST_CELLS:
            raise InputError(
                f"the conductivity would take {shape.prod():,} cells at level {level}, and the "
                f"limit is {_MOST_CELLS:,}; use a lower level"
            )
        if self.gap_m < 1.1 * cell_m:
            raise InputError(
                f"the solid's pieces lie {1e6 * self.gap_m:.3g} µm apart, and the conductivity's "
                f"cells of {1e6 * cell_m:.3g} µm would join them; use a higher level"
            )
        return np.asarray(shape)

    def _distances(self, shape: np.ndarray) -> np.ndarray:
        """At the nodes and half-way between them; far from the wall only the sign is right."""
        half_m = np.divide(self.size_m, 2 * shape)

        def at(places: np.ndarray) -> np.ndarray:
            return in_chunks(lambda chunk: self.distance(self.corner_m + half_m * chunk), places)

        distances = at(2 * np.argwhere(np.ones(shape + 1))).reshape(shape + 1).astype(np.float32)
        distances = distances[np.ix_(*(np.arange(2 * count + 1) // 2 for count in shape))]
        near = np.abs(distances) < 4 * half_m.max()
        distances[near] = at(np.argwhere(near))
        return distances

    def _note(self, solid_shares: np.ndarray) -> str:
        # Faces that are parallel to a flat wall miscount it, so go by the best direction.
        kept = min(solid_shares / (1 - self.morphology.porosity), key=lambda part: abs(part - 1))
        if abs(kept - 1) < _NOTABLE_LOSS:
            return ""
        return f"the grid is too coarse for the solid, and holds {kept:.0%} of its volume"


def _links(
    distances: np.ndarray, nodes: np.ndarray, plain: np.ndarray, contrast: float
) -> tuple[list[_Links], np.ndarray]:
    """The links, and the solid's share of the faces across each axis.

    `plain` is the conductance of a link through gas, for each axis. A twin's number is its
    node's plus the count of nodes.
    """
    distance = distances[::2, ::2, ::2].ravel()
    in_solid = distance > 0
    solid_node = np.arange(nodes.size, dtype=np.int32) + np.where(in_solid, 0, nodes.size)
    ties, twinned = np.zeros(nodes.size), np.zeros(nodes.size, bool)
    parts, filled = [], []
    for axis in range(3):
        layers = np.moveaxis(nodes, axis, 0)
        starts, ends = layers[:-1].ravel(), layers[1:].ravel()
        quarters = _positive_share(np.moveaxis(distances, axis, 0)[1::2])
        whole, solid = (plain[axis] * _faces(part) for part in (np.ones_like(quarters), quarters))
        filled.append(solid.sum() / whole.sum())
        wet = solid > 0
        twinned[starts[wet]] = twinned[ends[wet]] = True

        # A link that crosses the wall is to conduct as gas and solid do in series. Where it
        # meets solid in the gas node's own cell, the tie to the twin makes up for that.
        cut = np.flatnonzero(in_solid[starts] != in_solid[ends])
        in_gas = np.where(in_solid[starts[cut]], ends[cut], starts[cut])
        gas = np.abs(distance[in_gas] / (distance[starts[cut]] - distance[ends[cut]])).clip(
            _NEAREST, 1
        )
        near = (gas < 0.5) & wet[cut]
        np.add.at(ties, in_gas[near], (whole[cut] * (1 / gas - 1) * (1 - 1 / contrast))[near])
        whole[cut[~near]] /= (gas + (1 - gas) / contrast)[~near]

        beyond_gas = (contrast - 1) * solid[wet]
        parts.append(_Links(starts, ends, whole, axis))
        parts.append(_Links(solid_node[starts[wet]], solid_node[ends[wet]], beyond_gas, axis))
    tied = np.flatnonzero(twinned & ~in_solid)
    parts.append(_Links(tied, solid_node[tied], ties[tied] + _LOOSEST_TIE * plain.min(), -1))
    return parts, np.array(filled)


def _faces(quarters: np.ndarray) -> np.ndarray:
    """The mean of the four quarters round each link, where those outside the block count as 0."""
    padded = np.pad(quarters, [(0, 0), (1, 1), (1, 1)])
    rows = padded[:, ::2] + padded[:, 1::2]
    return np.asarray(rows[..., ::2] + rows[..., 1::2], float).ravel() / 4


def _positive_share(planes: np.ndarray) -> np.ndarray:
    """Of each square of each plane, taking the values for linear over its two triangles."""
    corners = [planes[:, :-1, :-1], planes[:, 1:, :-1], planes[:, 1:, 1:], planes[:, :-1, 1:]]
    inside = sum((corner > 0).astype(np.int8) for corner in corners)
    share, cut = np.asarray(inside / np.float32(4)), inside % 4 > 0
    values = np.array([corner[cut] for corner in corners], float)
    low, middle, high = np.sort(values[[[0, 0], [1, 3], [2, 2]]], axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        tip = high**2 / ((high - low) * (high - middle))
        all_but_tip = 1 - low**2 / ((high - low) * (middle - low))
    share[cut] = np.select([low > 0, middle > 0, high > 0], [1, all_but_tip, tip]).mean(axis=0)
    return np.asarray(share)
