"""Carrying a solution from one mesh level to the next."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..openfoam.fields import read_cells, write_cells

_NEIGHBOURS = 6


@dataclass(frozen=True)
class Start:
    """A solution on the level below."""

    mesh_folder: Path
    time_folder: Path

    def carry(self, fields: tuple[str, ...], region: str, fine_mesh: Path, target: Path) -> None:
        """Fill the named field files in `target`, by inverse-distance weights."""
        from scipy.spatial import KDTree

        coarse, fine = (np.load(m / f"{region}-mapping.npy") for m in (self.mesh_folder, fine_mesh))
        count = min(_NEIGHBOURS, len(coarse))
        distance, nearest = KDTree(coarse).query(fine, k=range(1, count + 1))
        weights = 1 / (distance / distance[:, -1:].clip(1e-30) + 1e-3) ** 3
        weights /= weights.sum(axis=1, keepdims=True)
        for name in fields:
            values = read_cells(self.time_folder / name)
            values = np.broadcast_to(values, (len(coarse), *values.shape[1:]))
            write_cells(target / name, np.einsum("ij,ij...->i...", weights, values[nearest]))
