"""Segment, clean and measure a scan, and collect the warnings of each step."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from ...physics.errors import InputError
from ...physics.files import atomic
from ...physics.morphology import Morphology
from ..images.measure import Measurement, measure
from ..images.surface import wetted_area
from . import cleanup
from .grey.defects import mended
from .grey.resample import to_cubes
from .grey.threshold import segment
from .options import AXES, Axis, Segmenting
from .read import OpenScan

# The peak of the whole procedure, from benchmarks/scan_scaling.py, rounded up.
BYTES_PER_VOXEL = 25
_RESOLVED_VOXELS = 10
_PORES_ACROSS = 5
_SAMPLING_ERROR = 0.05


@dataclass(frozen=True)
class Analysis:
    """A segmented scan, with its measurement and the sections that the report shows."""

    solid: np.ndarray
    measurement: Measurement
    # Three central sections of the images "grey", "thresholded" and "solid".
    sections: dict[str, np.ndarray]

    def save(self, folder: Path) -> None:
        self.measurement.save(folder)
        voxel_m = self.measurement.morphology.voxel_m
        content: dict[str, Any] = {"format": 1, "voxel_m": voxel_m, **self.sections}
        with atomic(folder / "slices.npz") as partial:
            np.savez_compressed(partial, allow_pickle=False, **content)


def analyse(scan: OpenScan, path: Path, flow_axis: int, options: Segmenting) -> Analysis:
    """Load, segment, clean and measure a scan. The result has the flow along axis 0."""
    needed, installed = BYTES_PER_VOXEL * math.prod(scan.shape), psutil.virtual_memory().total
    if needed > installed:
        raise InputError(
            f"{path} needs about {needed / 1e9:.1f} GB of memory, and this machine has "
            f"{installed / 1e9:.1f} GB. Choose a part with the key crop."
        )
    grey, warnings = scan.load(), list(scan.warnings)
    if scan.volume.is_negative and not options.invert:
        warnings.append(
            "The image is marked as inverted: viewers show its higher values darker. The higher "
            "values were taken as solid. If the solid looks bright in a viewer, set invert: true."
        )
    try:
        grey, defects = mended(grey, scan.box[0].start, options.invert)
        warnings += defects
        grey = np.ascontiguousarray(np.moveaxis(to_cubes(grey, scan.edges_m), flow_axis, 0))
        sections = _sections("grey", grey)
        segmented = segment(grey, options)
        warnings += segmented.warnings
        del grey
        solid = _clean(segmented.solid, scan.voxel_m, options)
        measurement = measure(solid, scan.voxel_m)
    except InputError as error:
        # What was doubtful on the way may be the cause.
        raise InputError(" ".join([f"{path}: {error}", *warnings])) from error
    found = measurement.morphology
    changed = not np.array_equal(solid, segmented.solid)
    details = {
        "threshold": segmented.threshold,
        "otsu_threshold": segmented.otsu_threshold,
        "denoised": float(segmented.denoised),
        "porosity_before_cleanup": 1 - np.count_nonzero(segmented.solid) / solid.size,
        "Sv_before_cleanup_m2_m3": (
            wetted_area(segmented.solid) / solid.size / scan.voxel_m if changed else found.Sv_m2_m3
        ),
    }
    found = replace(found, details={k: float(v) for k, v in (details | found.details).items()})
    names = [AXES[flow_axis], *(axis for axis in AXES if axis != AXES[flow_axis])]
    warnings += [*_doubts(found, max(scan.edges_m)), *_margins(solid, found, names)]
    sections |= _sections("thresholded", segmented.solid) | _sections("solid", solid)
    return Analysis(
        solid, replace(measurement, morphology=replace(found, warnings=warnings)), sections
    )


def _clean(solid: np.ndarray, voxel_m: float, options: Segmenting) -> np.ndarray:
    solid = cleanup.remove_specks(solid, options.speck_voxels)
    if not solid.any():
        raise InputError("no solid is left once specks are removed. Lower speck_voxels.")
    if options.closing_m:
        solid = cleanup.close(solid, options.closing_m / voxel_m)
    solid = cleanup.fill_closed_pores(solid)
    return cleanup.fill_hollow_struts(solid) if options.fill_hollow_struts else solid


def _sections(name: str, image: np.ndarray) -> dict[str, np.ndarray]:
    return {f"{name}_{axis}": image.take(n // 2, axis) for axis, n in enumerate(image.shape)}


def _doubts(found: Morphology, coarsest_m: float) -> list[str]:
    assert found.strut_m and found.pore_m
    doubts, details = [], found.details
    porosity, sv = details["porosity_before_cleanup"], details["Sv_before_cleanup_m2_m3"]
    if abs(found.porosity - porosity) > 0.005 or abs(found.Sv_m2_m3 / sv - 1) > 0.02:
        doubts.append(
            f"Clean-up took porosity from {porosity:.3f} to {found.porosity:.3f} and Sv from "
            f"{sv:,.0f} to {found.Sv_m2_m3:,.0f} m²/m³. Check in the slices that it changed only "
            "specks, closed pores and hollow struts."
        )
    if found.porosity < 0.35:
        doubts.append(
            f"A porosity of {found.porosity:.2f} is low for a carrier. If solid and pore are "
            "swapped in the slices, change the key invert."
        )
    for name, size_m in (("Struts", found.strut_m), ("Pores", found.pore_m)):
        if (voxels := round(size_m / coarsest_m, 1)) < _RESOLVED_VOXELS:
            doubts.append(
                f"{name} are {voxels:g} voxels across; the stated accuracy of porosity and Sv "
                f"holds from {_RESOLVED_VOXELS}."
            )
    error = details["Sv_sampling_error_m2_m3"] / found.Sv_m2_m3
    if details["pores_across"] < _PORES_ACROSS or error > _SAMPLING_ERROR:
        doubts.append(
            f"The sample is {details['pores_across']:.1f} pores across, and Sv has a sampling "
            f"error of {error:.1%}. Unless it repeats exactly, it may not be representative."
        )
    return doubts


def _margins(solid: np.ndarray, found: Morphology, names: list[Axis]) -> list[str]:
    """Air round the sample passes for porosity."""
    assert found.voxel_m
    doubts = []
    for axis, name in enumerate(names):
        occupied = np.flatnonzero(solid.any(axis=tuple({0, 1, 2} - {axis})))
        margin = max(occupied[0], solid.shape[axis] - 1 - occupied[-1])
        if margin * found.voxel_m > found.dh_m / 4:
            doubts.append(
                f"{margin} layers of voxels at an end of the {name} axis hold no solid, and count "
                "as pore. If they lie outside the sample, leave them out with crop."
            )
    return doubts
