"""Fluid and solid as separate meshes, in the order that OpenFOAM asks for."""

from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...regions import Faces, write_faces
from .polyhedra import SLIP, SLOTS, WALL, Polyhedra, box_patch, reversed_faces

_ENDS = (("west", "east"), ("south", "north"), ("inlet", "outlet"))


def write_regions(
    mesh: Polyhedra,
    solid: np.ndarray,
    centres: np.ndarray,
    repeats: tuple[bool, ...],
    cell_m: float,
    folder: Path,
) -> None:
    """Write the fluid and the cells marked `solid`, scaled to metres, with their patches."""
    for name, inside in (("fluid", ~mesh.solid), ("solid", solid)):
        own = inside[mesh.owner]
        faces, owner, neighbour = mesh.faces[own], mesh.owner[own], mesh.neighbour[own]
        inner = neighbour >= 0
        cells = _banded(owner[inner], neighbour[inner], inside)
        numbers = np.zeros(len(inside), np.int32)
        numbers[cells] = np.arange(len(cells))
        owner, neighbour = numbers[owner], np.where(inner, numbers[neighbour.clip(0)], neighbour)
        turn = inner & (neighbour < owner)
        faces[turn] = reversed_faces(faces[turn])
        owner[turn], neighbour[turn] = neighbour[turn], owner[turn]
        internal = np.flatnonzero(inner)[np.lexsort((neighbour[inner], owner[inner]))]

        patches, partners = {"wall": np.flatnonzero(neighbour == WALL)}, {}
        for axis, pair in enumerate(_ENDS):
            for high, end in enumerate(pair):
                found = np.flatnonzero(neighbour == box_patch(axis, bool(high)))
                if repeats[axis]:
                    faces[found], order = _matched(faces[found], mesh.original)
                    patches[end], partners[end] = found[order], pair[1 - high]
                elif len(found):
                    patch = end if axis == 2 else "sides"
                    patches[patch] = np.append(patches.get(patch, found[:0]), found)
        if len(found := np.flatnonzero(neighbour == SLIP)):
            patches["sides"] = np.append(patches.get("sides", found[:0]), found)
        order = np.concatenate([internal, *patches.values()])
        faces = faces[order]
        distinct = faces != np.roll(faces, -1, axis=1)
        used, nodes = np.unique(faces[distinct], return_inverse=True)
        region = Faces(
            points=cell_m * mesh.points[used],
            sizes=distinct.sum(axis=1, dtype=np.uint8),
            nodes=nodes.astype(np.int32),
            owner=owner[order],
            neighbour=neighbour[internal],
            patches=[(patch, len(on), partners.get(patch, "")) for patch, on in patches.items()],
        )
        write_faces(region, cell_m * centres[cells], name, folder)


def _banded(owner: np.ndarray, neighbour: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """The cells in an order that keeps neighbours close, which speeds up every solve."""
    links = sparse.csr_array((np.ones(len(owner), bool), (owner, neighbour)), (len(inside),) * 2)
    order = reverse_cuthill_mckee(links + links.T, symmetric_mode=True)[::-1]
    return order[inside[order]]


def _matched(faces: np.ndarray, original: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Faces of a seam, turned and ordered so that its other side starts from the same points."""
    names = original[faces]
    slots = (names.argmin(axis=1)[:, None] + np.arange(SLOTS)) % SLOTS
    return np.take_along_axis(faces, slots, axis=1), np.lexsort(_signature(names))


def _signature(names: np.ndarray) -> np.ndarray:
    """Each face's points in rising order, without repeats."""
    repeated = names == np.roll(names, -1, axis=1)
    return np.sort(np.where(repeated, -1, names), axis=1).T
