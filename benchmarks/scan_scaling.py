"""CPU time and peak memory from a TIFF file to a prepared scan, as the scan grows.

python benchmarks/scan_scaling.py [SIDE ...]      default: 250 500
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import tifffile
from scipy.spatial import KDTree

CELL = 60
PERIOD = 250


def foam(side: int, seed: int = 0) -> np.ndarray:
    """A periodic random foam with struts on its Voronoi edges, the same at every size."""
    from carriercfd.geometry.images.thickness import squared_distance

    rng = np.random.default_rng(seed)
    count = round(PERIOD / CELL)
    lattice = np.indices((count,) * 3).reshape(3, -1).T
    seeds = KDTree((lattice + rng.uniform(0, 1, lattice.shape)) * PERIOD / count, boxsize=PERIOD)
    # Edges are found on every second voxel, which is eight times quicker.
    points = np.indices((PERIOD // 2,) * 3).reshape(3, -1).T * 2
    nearest = seeds.query(points, k=3)[0]
    edges = np.zeros((PERIOD,) * 3, bool)
    edges[tuple(points[nearest[:, 2] - nearest[:, 0] < 1.5].T)] = True
    solid = squared_distance(~np.pad(edges, 5, "wrap"))[5:-5, 5:-5, 5:-5] < 3.5**2
    return np.pad(solid, (0, max(side - PERIOD, 0)), "wrap")[:side, :side, :side]


def write_scan(path: Path, solid: np.ndarray) -> None:
    from scipy import ndimage

    rng = np.random.default_rng(0)
    grey = ndimage.gaussian_filter(solid * np.uint16(4000) + np.uint16(2000), 0.8)
    for plane in grey:
        plane += rng.normal(1500, 200, plane.shape).astype(np.uint16)
    tifffile.imwrite(path, grey)


def prepare(path: Path) -> None:
    from carriercfd.geometry.scans.scan import Scan

    start = time.process_time()
    found = Scan(path, voxel_m=20e-6).prepare(path.with_suffix(""))
    seconds = time.process_time() - start
    # ru_maxrss would count the parent's memory at the fork.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peak = next((int(line.split()[1]) * 1024 for line in lines if "VmHWM" in line), None)
    print(seconds, peak or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, found.porosity)


def main(sides: list[int]) -> None:
    solid = foam(max(sides))
    print("side   CPU s  µs/voxel  peak GB  porosity")
    with tempfile.TemporaryDirectory() as folder:
        # The first run compiles, and is not shown.
        for run, side in enumerate([60, *sides]):
            path = Path(folder) / f"foam{run}.tif"
            write_scan(path, solid[:side, :side, :side])
            child = [sys.executable, __file__, "--prepare", str(path)]
            seconds, peak, porosity = map(float, subprocess.check_output(child).split())
            if run:
                each = seconds / side**3 * 1e6
                print(f"{side:4} {seconds:7.1f} {each:9.2f} {peak / 1e9:8.2f} {porosity:9.3f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--prepare"]:
        prepare(Path(sys.argv[2]))
    else:
        main([int(side) for side in sys.argv[1:]] or [250, 500])
