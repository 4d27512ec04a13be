"""CPU time and memory to read and measure parts, at a usual size and at ten times the triangles.

python benchmarks/part_scaling.py DIR [KIND ...]
"""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import gmsh
import numpy as np
from manifold3d import Manifold
from skimage.measure import marching_cubes

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from part_files import monolith, rod, save, square_duct

# The part's own cost: imports and compiled code are loaded by a small part first.
MEASURE = """
import os, re, sys
from carriercfd.workflow.study.part import PartKeys
def cost(path):
    part = PartKeys(type="part", path=path).build()
    part.estimate_cells(1)
    memory_mb = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
    return part, sum(os.times()[:4]), memory_mb
(_, cpu_s, memory_mb), (part, *after) = map(cost, sys.argv[1:])
triangles = sum(body.num_tri() for body in part.domain.bodies)
print(f"{triangles:,} triangles: {after[0] - cpu_s:.1f} s, {after[1] - memory_mb:.0f} MB more than",
      f"{memory_mb:.0f}; porosity {part.nominal_morphology().porosity:.4f}")
"""


def channels(path: Path, times: int) -> None:
    """One shell of 400 square channels."""
    save(path, sum(monolith(round(20 * times**0.5), 1.27, 0.17, 75), Manifold()))


def gauze(path: Path, times: int) -> None:
    """Two layers of 20 slanted wires, whose triangles are as long as the gauze is wide."""
    count = 20 * times
    wires = [
        rod((x + (way < 0) * count, 0, z), (x + (way > 0) * count, count, z), 0.1, 48)
        for x in range(count)
        for way, z in ((1, 0), (-1, 0.25))
    ]
    save(path, *wires)


def struts(path: Path, times: int) -> None:
    """27 body-centred cells of overlapping struts."""
    corners = np.array([(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)])
    cell = [rod(corner, 4 - corner, 0.4, 24) for corner in corners]
    places = itertools.product(range(0, 12, 4), range(0, 12, 4), range(0, 12 * times, 4))
    save(path, *(strut.translate(place) for place in places for strut in cell))


def gyroid(path: Path, times: int) -> None:
    """Eight cells from marching cubes."""
    axes = [np.linspace(0, 2 * np.pi * n, 28 * n + 1) for n in (2, 2, 2 * times)]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    level = np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) - 0.55
    points, faces = marching_cubes(np.pad(level, 1, constant_values=-1), 0)[:2]
    save(path, points[faces] / 7)


def bores(path: Path, times: int) -> None:
    """A STEP block with 36 round bores; the porosity is 0.4418."""
    count = round(6 * times**0.5)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    occ, centres = gmsh.model.occ, itertools.product(1 + 2 * np.arange(count), repeat=2)
    holes = [(3, occ.addCylinder(x, y, 0, 0, 0, 50, 0.75)) for x, y in centres]
    occ.cut([(3, occ.addBox(0, 0, 0, 2 * count, 2 * count, 50))], holes)
    occ.synchronize()
    gmsh.write(str(path))
    gmsh.finalize()


def beads(path: Path, times: int) -> None:
    """A STEP bed of 36 spheres that overlap; the porosity is that of its bounding box."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    for centre in itertools.product(range(3), range(3), range(4 * times)):
        gmsh.model.occ.addSphere(*centre, 0.55)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))
    gmsh.finalize()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    small = save(folder / "small.stl", square_duct(4, 0.4, 3))
    kinds = {kind.__name__: kind for kind in (channels, gauze, struts, gyroid, bores, beads)}
    for name, times in itertools.product(sys.argv[2:] or kinds, (1, 10)):
        path = folder / f"{name}{times}.{'step' if name in ('bores', 'beads') else 'stl'}"
        kinds[name](path, times)
        print(name, end=", ", flush=True)
        # A cache that cannot be written, so that each STEP file is converted.
        environment = os.environ | {"XDG_CACHE_HOME": os.devnull}
        subprocess.run([sys.executable, "-c", MEASURE, small, path], env=environment, check=True)
