"""A case's mesh as the solver sees it: cells joined by faces.

Nothing here depends on how a cell is numbered or turned, so a symmetry sector and the whole
channel give the same numbers.
"""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from .fields import CELLS, Field

_LIST = re.compile(rb"\n(\d+)\s*\(")
# Faces measured at a time, which bounds the memory.
_BATCH = 20_000
# Of the file "owner": about 60,000 cells, which take 15 MB.
_GREATEST_KEPT_BYTES = 750_000


@dataclass(frozen=True)
class FiniteVolumes:
    """Inner faces come first; they alone have a neighbour. Face vectors point out of the owner."""

    owner: np.ndarray
    neighbour: np.ndarray
    face_centres: np.ndarray
    face_vectors: np.ndarray
    patches: dict[str, slice]
    centres: np.ndarray
    volumes: np.ndarray
    # Each cyclic patch, and the one that it matches face for face.
    joined: dict[str, str]

    @property
    def inner(self) -> slice:
        return slice(len(self.neighbour))

    def areas(self, patch: str) -> np.ndarray:
        return np.asarray(np.linalg.norm(self.face_vectors[self.patches[patch]], axis=1))

    def normals(self, patch: str) -> np.ndarray:
        return np.asarray(self.face_vectors[self.patches[patch]] / self.areas(patch)[:, None])

    def depths(self, patch: str) -> np.ndarray:
        """From each face to its cell's centre, along the normal."""
        faces = self.patches[patch]
        return _dot(self.face_centres[faces] - self.centres[self.owner[faces]], self.normals(patch))

    def behind_patch(self, field: Field, patch: str) -> np.ndarray:
        """The value in each face's cell."""
        cells = field[CELLS]
        return np.asarray(cells.take(self.owner[self.patches[patch]], axis=0, mode="clip"))

    def on_patch(self, field: Field, patch: str) -> np.ndarray:
        """One value for each face. A patch that writes none has its cells'."""
        if (patch, "valueFraction") in field:
            # The conjugate solver writes a mixed condition's value as it was before the last solve.
            free = self.behind_patch(field, patch) + field[patch, "refGradient"] * self.depths(
                patch
            )
            return free + field[patch, "valueFraction"] * (field[patch, "refValue"] - free)
        if (patch, "value") not in field:
            return self.behind_patch(field, patch)
        values, faces = field[patch, "value"], self.patches[patch]
        return np.broadcast_to(values, (faces.stop - faces.start, *values.shape[1:]))

    def area_mean(self, field: Field, patch: str) -> float:
        return float(np.average(self.on_patch(field, patch), weights=self.areas(patch)))

    def outward_gradient(self, field: Field, patch: str) -> np.ndarray:
        """The very gradient with which the solver passes heat through the patch."""
        step = self.on_patch(field, patch) - self.behind_patch(field, patch)
        return np.asarray(step / self.depths(patch))

    def net_outflow(self, flux: np.ndarray) -> np.ndarray:
        """Of each cell, from a flux along each face's vector."""
        return _cell_sums(self.owner, self.neighbour, flux, -flux)

    def on_faces(self, values: np.ndarray, wall: float | None = None) -> np.ndarray:
        """Linear between cells. A boundary face takes its cell's value, or `wall` on the wall."""
        faces = values[self.owner]
        faces[self.inner] += self._neighbour_weights * (values[self.neighbour] - faces[self.inner])
        if wall is not None:
            faces[self.patches["wall"]] = wall
        return np.asarray(faces)

    def gradient(self, on_faces: np.ndarray) -> np.ndarray:
        """By Gauss's theorem."""
        sums = [self.net_outflow(on_faces * component) for component in self.face_vectors.T]
        return np.asarray(np.column_stack(sums) / self.volumes[:, None])

    def volumes_below_zero(self, values: np.ndarray, on_faces: np.ndarray) -> np.ndarray:
        """The part of each cell, taking the field as linear from its centre to its faces."""
        # Each cell looks for the face that lies furthest towards the other sign.
        sign = np.where(values < 0, -1.0, 1.0)
        least = np.zeros(len(values))
        for cells in (self.owner, self.neighbour):
            seen = sign[cells] * on_faces[: len(cells)]
            np.minimum.at(least, cells[seen < 0], seen[seen < 0])
        other = np.divide(least, least - np.abs(values), out=least.copy(), where=least < 0) / 2
        return np.asarray(self.volumes * np.where(values < 0, 1 - other, other))

    def pieces(self) -> np.ndarray:
        """For each cell, the number of the connected piece that it lies in."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        seams = [[self.owner[self.patches[name]] for name in pair] for pair in self.joined.items()]
        pairs = np.hstack([[self.owner[self.inner], self.neighbour], *seams])
        links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(self.volumes),) * 2)
        return np.asarray(connected_components(links, directed=False)[1])

    @cached_property
    def _neighbour_weights(self) -> np.ndarray:
        centres, vectors = self.face_centres[self.inner], self.face_vectors[self.inner]
        near, far = (
            np.abs(_dot(centres - self.centres[cells], vectors))
            for cells in (self.owner[self.inner], self.neighbour)
        )
        return np.asarray(near / (near + far))


def read_finite_volumes(poly_mesh: Path) -> FiniteVolumes:
    """Read and measure a polyMesh. A small one is kept for the many cases that share it."""
    owner = (poly_mesh / "owner").stat()
    if owner.st_size > _GREATEST_KEPT_BYTES:
        return _measure(poly_mesh)
    return _kept(poly_mesh.resolve(), owner.st_mtime_ns)


@lru_cache(maxsize=8)
def _kept(poly_mesh: Path, _written: int) -> FiniteVolumes:
    return _measure(poly_mesh)


def _measure(poly_mesh: Path) -> FiniteVolumes:
    points = _binary_lists(poly_mesh / "points", width=3)[0].reshape(-1, 3)
    offsets, nodes = _binary_lists(poly_mesh / "faces")
    owner, neighbour = (
        _binary_lists(poly_mesh / n)[0].astype(np.intp) for n in ("owner", "neighbour")
    )
    face_centres, face_vectors = np.empty((2, len(owner), 3))
    sizes = np.diff(offsets)
    for size in np.flatnonzero(np.bincount(sizes)):
        alike = np.flatnonzero(sizes == size)
        for faces in np.split(alike, range(_BATCH, len(alike), _BATCH)):
            corners = points.T[:, nodes[offsets[faces] + np.arange(size)[:, None]]]
            face_centres[faces], face_vectors[faces] = _measure_faces(corners)
    centres, volumes = _measure_cells(owner, neighbour, face_centres, face_vectors)
    boundary = (poly_mesh / "boundary").read_text()
    joined = dict(re.findall(r"(\w+)\s*{[^}]*neighbourPatch\s+(\w+)", boundary))
    return FiniteVolumes(
        owner, neighbour, face_centres, face_vectors, _patches(boundary), centres, volumes, joined
    )


def _binary_lists(path: Path, width: int = 1) -> list[np.ndarray]:
    """The binary lists of a mesh file: coordinates if `width` is 3, else labels."""
    content = path.read_bytes()
    labels = "<i8" if b"label=64" in content[:2000] else "<i4"
    position, lists = content.index(b"}"), []
    while found := _LIST.search(content, position):
        kind = "<f8" if width == 3 else labels
        lists.append(np.frombuffer(content, kind, int(found[1]) * width, found.end()))
        position = found.end() + lists[-1].nbytes
    return lists


def _patches(boundary: str) -> dict[str, slice]:
    patches = {}
    for name, entry in re.findall(r"(\w+)\s*{([^}]*)}", boundary):
        if sizes := dict(re.findall(r"(nFaces|startFace)\s+(\d+)", entry)):
            first = int(sizes["startFace"])
            patches[name] = slice(first, first + int(sizes["nFaces"]))
    return patches


def _measure_faces(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centroids and area vectors of polygons [coordinate, corner, face], as fans of triangles."""
    middle = corners.mean(axis=1)
    spokes = corners - middle[:, None]
    following = np.roll(spokes, -1, axis=1)
    triangles = np.cross(spokes, following, axis=0) / 2
    areas = np.sqrt((triangles**2).sum(axis=0))
    shift = (areas * (spokes + following)).sum(axis=1) / (3 * areas.sum(axis=0))
    return (middle + shift).T, triangles.sum(axis=1).T


def _measure_cells(
    owner: np.ndarray, neighbour: np.ndarray, face_centres: np.ndarray, face_vectors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Centroids and volumes, from a pyramid on each face."""

    def face_mean(own: np.ndarray, other: np.ndarray) -> np.ndarray:
        sums = [_cell_sums(owner, neighbour, own * x, other * x) for x in face_centres.T]
        return np.asarray(np.column_stack(sums) / _cell_sums(owner, neighbour, own, other)[:, None])

    ones, other = np.ones(len(owner)), np.zeros(len(owner))
    apex, inner = face_mean(ones, ones), slice(len(neighbour))
    own = _dot(face_centres - apex[owner], face_vectors) / 3
    other[inner] = _dot(apex[neighbour] - face_centres[inner], face_vectors[inner]) / 3
    return (apex + 3 * face_mean(own, other)) / 4, _cell_sums(owner, neighbour, own, other)


def _cell_sums(
    owner: np.ndarray, neighbour: np.ndarray, to_owner: np.ndarray, to_neighbour: np.ndarray
) -> np.ndarray:
    count = max(owner.max(), neighbour.max()) + 1
    shared = np.bincount(neighbour, to_neighbour[: len(neighbour)], count)
    return np.asarray(np.bincount(owner, to_owner, count) + shared)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("ij,ij->i", first, second))
