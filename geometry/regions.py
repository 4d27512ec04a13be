"""One region of a mesh, and its hand-over to the solver: as gmsh elements, or face by face."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np

from ..physics.files import atomic

# Element type, as meshio names it, to node numbers in gmsh's order.
Elements = dict[str, np.ndarray]


@dataclass(frozen=True)
class Region:
    """The fluid has the patches inlet, outlet, wall and sides; the solid has wall and sides.

    The two `wall` patches match face for face.
    """

    points: np.ndarray
    cells: Elements
    patches: dict[str, Elements]
    # A row for each cell, in the order of `cells`: coordinates in which near cells of two
    # levels hold alike values. They carry a solution from one level to the next.
    mapping_coordinates: np.ndarray
    # The cells in the order in which the solver is to number them; by default, as they are.
    order: np.ndarray | None = None

    @property
    def cell_count(self) -> int:
        return sum(len(nodes) for nodes in self.cells.values())

    def renumbered(self, rows: np.ndarray) -> np.ndarray:
        """Reorder a row for each of `cells` into the solver's order."""
        return rows if self.order is None else rows[self.order]

    def cell_runs(self) -> Iterator[tuple[str, np.ndarray]]:
        """Yield the cells in the solver's order, as runs of one type."""
        kinds, sizes = list(self.cells), [len(nodes) for nodes in self.cells.values()]
        kind = self.renumbered(np.repeat(range(len(kinds)), sizes))
        row = self.renumbered(np.concatenate([np.arange(size) for size in sizes]))
        for run in np.split(np.arange(len(kind)), np.flatnonzero(np.diff(kind)) + 1):
            if len(run):
                name = kinds[kind[run[0]]]
                yield name, self.cells[name][row[run]]


@dataclass(frozen=True)
class Faces:
    """A region of any polyhedra, in OpenFOAM's order: inner faces, then patch by patch."""

    points: np.ndarray
    # How many of `nodes` belong to each face.
    sizes: np.ndarray
    nodes: np.ndarray
    owner: np.ndarray
    neighbour: np.ndarray
    # Name, count of faces, and the patch that it is joined to if it repeats.
    patches: list[tuple[str, int, str]]


def write_faces(region: Faces, centres: np.ndarray, name: str, folder: Path) -> None:
    """Write NAME.npz and NAME-mapping.npy."""
    (folder / f"{name}.msh").unlink(missing_ok=True)
    with atomic(folder / f"{name}.npz") as partial:
        np.savez(partial, **vars(region))
    _write_mapping(centres, name, folder)


def read_faces(name: str, folder: Path) -> Faces | None:
    """Read what `write_faces` wrote; None if the region was written as gmsh elements."""
    if not (folder / f"{name}.npz").exists():
        return None
    with np.load(folder / f"{name}.npz") as stored:
        patches = [(patch, int(count), joined) for patch, count, joined in stored["patches"]]
        return Faces(**{**stored, "patches": patches})


def write_region(region: Region, name: str, folder: Path) -> None:
    """Write NAME.msh, in the ASCII MSH 2.2 that gmshToFoam wants, and NAME-mapping.npy."""
    groups = [(patch, 2, list(faces.items())) for patch, faces in region.patches.items()]
    groups.append((name, 3, list(region.cell_runs())))
    blocks, tags, names = [], [], {}
    for tag, (group, dimension, elements) in enumerate(groups, start=1):
        for kind, nodes in elements:
            if len(nodes):
                blocks.append((kind, nodes))
                tags.append(np.full(len(nodes), tag))
                names[group] = np.array([tag, dimension])
    mesh = meshio.Mesh(
        region.points,
        blocks,
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data=names,
    )
    (folder / f"{name}.npz").unlink(missing_ok=True)
    with atomic(folder / f"{name}.msh") as partial:
        meshio.write(partial, mesh, file_format="gmsh22", binary=False)
    _write_mapping(region.renumbered(region.mapping_coordinates), name, folder)


def _write_mapping(coordinates: np.ndarray, name: str, folder: Path) -> None:
    with atomic(folder / f"{name}-mapping.npy") as partial:
        np.save(partial, coordinates.astype(np.float32))
