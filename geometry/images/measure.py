"""Morphology of a voxel image `solid[z, y, x]`, with the flow along axis 0."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ...physics.errors import InputError
from ...physics.files import write_json
from ...physics.morphology import Morphology
from .cells import find_cells
from .sample_size import Blocks
from .thickness import STEPS_PER_VOXEL, squared_distance, thickness_map
from .tortuosity import tortuosity

_MOST_BINS = 40


@dataclass(frozen=True)
class Distribution:
    """A histogram of diameters. The mean and deviation come from the values, not the bins."""

    edges_m: list[float]
    fractions: list[float]
    mean_m: float
    deviation_m: float

    @classmethod
    def of(cls, voxels: np.ndarray, weights: np.ndarray, voxel_m: float) -> "Distribution":
        mean = np.average(voxels, weights=weights)
        deviation = np.sqrt(np.average((voxels - mean) ** 2, weights=weights))
        # Bins narrower than a voxel would show the grid, not the sample.
        width = np.ceil(voxels.max() / _MOST_BINS)
        edges = width * np.arange(voxels.max() // width + 2)
        fractions = np.histogram(voxels, edges, weights=weights / weights.sum())[0]
        return cls(
            (edges * voxel_m).tolist(),
            fractions.tolist(),
            float(mean * voxel_m),
            float(deviation * voxel_m),
        )


@dataclass(frozen=True)
class Measurement:
    """A voxel image's morphology, size distributions and dependence on the sample's size."""

    morphology: Morphology
    # "strut" and "pore"; "cell" and "window" where the image holds any.
    distributions: dict[str, Distribution]
    sample_size: dict[str, list[float]]

    def save(self, folder: Path) -> None:
        write_json(
            folder / "distributions.json",
            {
                "format": 1,
                "distributions": {name: asdict(d) for name, d in self.distributions.items()},
                "sample_size": self.sample_size,
            },
        )


def measure(solid: np.ndarray, voxel_m: float) -> Measurement:
    """Measure porosity, Sv and sizes, with no clean-up. The image's faces are not walls."""
    solid = np.ascontiguousarray(solid, dtype=bool)
    if solid.ndim != 3 or min(solid.shape) < 2:
        raise InputError(f"a voxel image needs 2 voxels along each of 3 axes, not {solid.shape}")
    if solid.all() or not solid.any():
        raise InputError(f"the voxel image is all {'solid' if solid.any() else 'pore'}")
    blocks = Blocks.of(solid)
    sizes = _sizes(solid, voxel_m)
    means = {name: size.mean_m for name, size in sizes.items()}
    porosity_error, sv_error = blocks.sampling_errors()
    morphology = Morphology(
        family="foam",
        porosity=float(blocks.pores.sum() / solid.size),
        Sv_m2_m3=float(blocks.area.sum() / solid.size / voxel_m),
        length_m=len(solid) * voxel_m,
        voxel_m=voxel_m,
        strut_m=means["strut"],
        pore_m=means["pore"],
        cell_m=means.get("cell"),
        window_m=means.get("window"),
        tortuosity=tortuosity(solid),
        details={
            **{f"{name}_deviation_mm": size.deviation_m * 1e3 for name, size in sizes.items()},
            "pores_across": min(solid.shape) * voxel_m / means["pore"],
            "porosity_sampling_error": porosity_error,
            "Sv_sampling_error_m2_m3": sv_error / voxel_m,
        },
    )
    return Measurement(morphology, sizes, blocks.curve(voxel_m))


def _sizes(solid: np.ndarray, voxel_m: float) -> dict[str, Distribution]:
    sizes = {"strut": _inscribed(squared_distance(solid), voxel_m)}
    distance2 = squared_distance(~solid)
    sizes["pore"] = _inscribed(distance2, voxel_m)
    cells = find_cells(distance2)
    if cells.diameters.size:
        sizes["cell"] = Distribution.of(cells.diameters, cells.diameters**3, voxel_m)
    if cells.window_diameters.size:
        sizes["window"] = Distribution.of(cells.window_diameters, cells.window_faces, voxel_m)
    return sizes


def _inscribed(distance2: np.ndarray, voxel_m: float) -> Distribution:
    thickness = thickness_map(distance2)
    bins = int(thickness.max()) + 1
    counts = np.zeros(bins)
    for plane in thickness:
        counts += np.bincount(plane.ravel(), minlength=bins)
    steps = np.flatnonzero(counts[1:]) + 1
    return Distribution.of(steps / STEPS_PER_VOXEL, counts[steps], voxel_m)
