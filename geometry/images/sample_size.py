"""How porosity and Sv settle as the part of the sample that is measured grows."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .surface import wall_faces

_BLOCKS = 12


@dataclass(frozen=True)
class Blocks:
    """Voxels, pore voxels and wetted area (voxels squared) in a coarse grid of blocks."""

    voxels: np.ndarray
    pores: np.ndarray
    area: np.ndarray

    @classmethod
    def of(cls, solid: np.ndarray) -> "Blocks":
        count = min(_BLOCKS, *solid.shape) // 2 * 2
        block = [np.arange(n) * count // n for n in solid.shape]
        voxels = np.einsum("i,j,k->ijk", *map(np.bincount, block))
        in_plane = (block[1][:, None] * count + block[2]).ravel()
        pores, area = np.zeros((count, count * count)), np.zeros(count**3)
        for layer, plane in zip(block[0], solid, strict=True):
            pores[layer] += np.bincount(in_plane[~plane.ravel()], minlength=count * count)
        for faces in wall_faces(solid):
            z, y, x = (along[at] for along, at in zip(block, faces.pore_voxel, strict=True))
            area += np.bincount((z * count + y) * count + x, faces.area, count**3)
        return cls(voxels, pores.reshape(voxels.shape), area.reshape(voxels.shape))

    def boxes(self, side: int, stride: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Porosity, and Sv per voxel, of the boxes that are `side` blocks wide."""
        voxels, pores, area = (
            sliding_window_view(grid, (side,) * 3)[::stride, ::stride, ::stride].sum((3, 4, 5))
            for grid in (self.voxels, self.pores, self.area)
        )
        return (pores / voxels).ravel(), (area / voxels).ravel()

    def sampling_errors(self) -> tuple[float, float]:
        """Standard errors of the whole sample's porosity and Sv, from its eight octants."""
        half = len(self.voxels) // 2
        porosity, sv = (float(np.std(v, ddof=1) / np.sqrt(8)) for v in self.boxes(half, half))
        return porosity, sv

    def curve(self, voxel_m: float) -> dict[str, list[float]]:
        """Porosity and Sv against box size: the median, and the 5th and 95th percentile."""
        count = len(self.voxels)
        whole_m = float(np.cbrt(self.voxels.sum())) * voxel_m
        curve = {"side_m": [whole_m * side / count for side in range(1, count + 1)]}
        for side in range(1, count + 1):
            porosity, sv = self.boxes(side)
            for name, values in (("porosity", porosity), ("Sv_m2_m3", sv / voxel_m)):
                for level, percent in (("low", 5), ("median", 50), ("high", 95)):
                    value = float(np.percentile(values, percent))
                    curve.setdefault(f"{level}_{name}", []).append(value)
        return curve
