"""Prism layers between the wall and the fluid's cells."""

from itertools import pairwise

import numpy as np

from ...space import SignedDistance
from .polyhedra import SLOTS, WALL, Polyhedra, Spreader, reversed_faces, unit
from .settling import settle

# Distances from the wall of each layer's far side.
HEIGHTS = np.array([0.3, 0.75])
# The share of those that is left in the narrowest gap.
THINNEST = 0.3
SWEEPS = 12


def add_layers(
    mesh: Polyhedra, spreader: Spreader, distance: SignedDistance
) -> tuple[Polyhedra, np.ndarray]:
    """Add prism layers; also return the share of each wall face's corners that lack them."""
    on_wall = mesh.on_wall
    normals = mesh.wall_normals()
    around = mesh.mean_at_points(normals[mesh.wall].mean(axis=1)[:, None])
    normals = unit(normals + mesh.free * around)
    # Layers are thinner where another wall is near.
    probe, room = 2 * HEIGHTS[-1], np.zeros((len(on_wall), 1))
    room[on_wall, 0] = -distance(mesh.points[on_wall] - probe * normals[on_wall]) / probe
    room = mesh.mean_at_points(room[mesh.wall].clip(THINNEST, 1).mean(axis=1)[:, None])
    push = spreader.spread(-HEIGHTS[-1] * room * normals, SWEEPS)

    layers = _Layers(mesh, on_wall)
    layered, held = settle(layers.build, push, np.ones_like(on_wall), layers.pinched)
    return layered, held[mesh.wall].mean(axis=1)


class _Layers:
    """A stack of cells on each wall face, and a stack of faces on each of the wall's edges."""

    def __init__(self, mesh: Polyhedra, on_wall: np.ndarray) -> None:
        self._mesh, self._on_wall = mesh, on_wall
        starts, ends = mesh.wall.ravel(), np.roll(mesh.wall, -1, axis=1).ravel()
        # An edge of more than two faces, even across a seam, has no one way to be pushed.
        _, edge, uses = np.unique(
            _keys(mesh.original[starts], mesh.original[ends]),
            return_inverse=True,
            return_counts=True,
        )
        pinched = np.zeros(len(on_wall), bool)
        pinched[mesh.original[np.append(starts, ends)[np.tile(uses[edge] > 2, 2)]]] = True
        self.pinched = pinched[mesh.original]

        keys = _keys(starts, ends)
        order = np.argsort(keys, kind="stable")
        _, first, uses = np.unique(keys[order], return_index=True, return_counts=True)
        self._starts, self._ends = starts[order[first]], ends[order[first]]
        self._face = order[first] // 4
        # The wall face beyond each edge, or else the patch that the edge lies in.
        self._beyond = order[first + uses - 1] // 4
        on_box = (mesh.neighbour < 0) & (mesh.neighbour != WALL)
        rims = mesh.faces[on_box]
        rim_keys = _keys(rims, np.roll(rims, -1, axis=1)).ravel()
        by_key = np.argsort(rim_keys)
        found = by_key[np.searchsorted(rim_keys, keys[order[first[uses == 1]]], sorter=by_key)]
        self._beyond[uses == 1] = mesh.neighbour[on_box][found // SLOTS]

    def build(self, push: np.ndarray, held: np.ndarray) -> tuple[Polyhedra, np.ndarray, np.ndarray]:
        """For `settle`. The layers thin out to nothing at the points that are held."""
        mesh, count, raised = self._mesh, len(self._mesh.points), self._on_wall & ~held
        bases = np.flatnonzero(raised)
        points = [mesh.points + push * ~self._on_wall[:, None]]
        # For each height, from the wall up: the point that stands for each old one.
        numbers = [np.arange(count, dtype=np.int32)]
        for layer, height in enumerate(HEIGHTS):
            points.append(mesh.points[bases] + height / HEIGHTS[-1] * push[bases])
            numbers.append(numbers[0].copy())
            numbers[-1][bases] = count + layer * len(bases) + np.arange(len(bases))
        source = np.concatenate([numbers[0], np.tile(bases, len(HEIGHTS))])
        original = np.concatenate([mesh.original, *(n[mesh.original[bases]] for n in numbers[1:])])

        covered = raised[mesh.wall].any(axis=1)
        wall = np.flatnonzero(mesh.is_wall)[covered]
        stack = (len(mesh.solid) + np.cumsum(covered) - 1).astype(np.int32)
        pushed = ~mesh.solid[mesh.owner] & ~mesh.is_wall
        faces = [np.where(pushed[:, None], numbers[-1][mesh.faces], mesh.faces)]
        owner, neighbour = [mesh.owner.copy()], [mesh.neighbour]
        owner[0][wall] = stack[covered]

        open_edges = raised[self._starts] | raised[self._ends]
        starts, ends = self._starts[open_edges], self._ends[open_edges]
        beyond = self._beyond[open_edges].astype(np.int32)
        for layer, (low, high) in enumerate(pairwise(numbers)):
            cells = stack + layer * len(wall)
            last = layer == len(HEIGHTS) - 1
            faces.append(reversed_faces(high[mesh.faces[wall]]))
            owner.append(cells[covered])
            neighbour.append(mesh.owner[wall] if last else cells[covered] + len(wall))
            sides = np.column_stack([low[ends], low[starts], high[starts], high[ends]])
            faces.append(sides.repeat(SLOTS // 4, axis=1))
            owner.append(cells[self._face[open_edges]])
            neighbour.append(np.where(beyond < 0, beyond, cells[beyond.clip(0)]))
        layered = Polyhedra(
            points=np.concatenate(points),
            original=original,
            free=mesh.free[source],
            faces=np.concatenate(faces),
            owner=np.concatenate(owner),
            neighbour=np.concatenate(neighbour),
            solid=np.pad(mesh.solid, (0, len(wall) * len(HEIGHTS))),
        )
        return layered, source, numbers[-1]


def _keys(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """One number for each edge, whichever way it runs."""
    return np.minimum(starts, ends).astype(np.int64) << 32 | np.maximum(starts, ends)
