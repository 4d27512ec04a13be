"""Thickness maps against PoreSpy's, in CPU time on one thread and in accuracy.

python benchmarks/scan_thickness.py      needs `pip install porespy`
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ["NUMBA_NUM_THREADS"] = "1"

import numpy as np
import porespy
from scan_scaling import foam

from carriercfd.geometry.images.thickness import STEPS_PER_VOXEL, squared_distance, thickness_map

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from scan_images import rod, sphere

SIDE = 128
Method = Callable[[np.ndarray], np.ndarray]


def ours(phase: np.ndarray) -> np.ndarray:
    return thickness_map(squared_distance(phase)) / STEPS_PER_VOXEL


def theirs(phase: np.ndarray, method: str) -> np.ndarray:
    return 2 * porespy.filters.local_thickness(phase, method=method)


def worst_error(method: Method) -> float:
    """Of the mean diameter of spheres and rods, 10 to 24 voxels across, off the grid."""
    rng, errors = np.random.default_rng(0), []
    for body in (sphere, rod) * 10:
        diameter = rng.uniform(10, 24)
        solid = body((32, 32, 32), 16 + rng.random(3), diameter)
        errors.append(method(solid)[solid].mean() - diameter)
    return max(errors, key=abs)


def seconds(method: Method, phase: np.ndarray) -> float:
    start = time.process_time()
    method(phase)
    return time.process_time() - start


def main() -> None:
    porespy.settings.ncores = 1
    porespy.settings.tqdm["disable"] = True
    solid = np.ascontiguousarray(foam(SIDE))
    methods: dict[str, Method] = {"carriercfd": ours}
    for name in ("bf", "dt"):
        methods[f"PoreSpy {porespy.__version__} {name}"] = partial(theirs, method=name)
    print(f"{SIDE}³ foam\nmethod             error (voxels)  struts s  pores s")
    for name, method in methods.items():
        # This also compiles the method, before it is timed.
        error = worst_error(method)
        struts, pores = (seconds(method, p) for p in (solid, ~solid))
        print(f"{name:18} {error:+14.2f} {struts:9.2f} {pores:8.2f}")


if __name__ == "__main__":
    main()
