"""The numbers that each stage gives for one small study, stored under the keys of their jobs.

Run this file to store them anew, after a stage's revision or a template has changed.
"""

import json
import math
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from running import CHECKOUT, run_study

from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes

STORED = CHECKOUT / "tests" / "baselines" / "stages.json"
CELL = {"type": "lattice", "cell": "kelvin", "cell_mm": 4, "porosity": 0.8, "periodic": True}
STUDY = {
    "structures": {"duct": {"preset": "SKw3"}, "cell": CELL | {"mesh_cell_um": 300}},
    "velocities_m_s": [0.2],
    "heating": ["flux"],
    "reaction": {"diffusivity_m2_s": 2e-5, "rate_m_s": [0.1]},
    "conductivity": True,
    "pictures": "some",
}
# Results may differ by their iteration error from one processor to another; these by much more.
_TOLERANCE = 2e-3
# A picture's mean grey depends on the fonts too.
_PICTURE_TOLERANCE = 0.01
# Rounding decides some of a lattice's cells, and with them which of its few eddies are counted.
_OF_SINGLE_CELLS = re.compile("separat|reversed|vort|stagnant")
_UNSTEADY = re.compile("cpu_s|error|history|convergence|iteration|mismatch|leak|conducted|gci")


def _numbers(value, name=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from () if _UNSTEADY.search(key) else _numbers(item, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list):
        found = [number for item in value for _, number in _numbers(item)]
        yield from [(name, float(np.abs(found).sum()))] if found else ()
    elif isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        yield name, value


def stage_results(out):
    """For each record of level 1, or of no level, its numbers by name."""
    found = {}
    for path in sorted((out / ".carriercfd").glob("*/*/**/*.json")):
        stage, *place = path.parent.relative_to(out / ".carriercfd").parts
        record = json.loads(path.read_text())
        if stage == "convert":
            mesh = read_finite_volumes(out.joinpath("meshes", *place, "constant/polyMesh"))
            record["mesh"] = {"faces": len(mesh.owner), "volume": float(mesh.volumes.sum())}
        for entry in record.get("pictures", []):
            record[entry["file"]] = float(np.mean(Image.open(out / entry["file"]).convert("L")))
        if "level0" not in place:
            numbers = {name: float(f"{number:.6g}") for name, number in _numbers(record)}
            found["/".join((stage, *place, path.stem))] = numbers
    return found


def moved(stored, found):
    """What has changed under an unchanged key, so that users would keep the old results."""
    return [
        f"{job}: {name} {old} -> {found[job].get(name)}; raise the revision of {job.split('/')[0]}"
        for job in stored.keys() & found.keys()
        for name, old in stored[job].items()
        if not ("/cell/" in job and _OF_SINGLE_CELLS.search(name))
        and not math.isclose(
            found[job].get(name, math.nan),
            old,
            rel_tol=_PICTURE_TOLERANCE if name.endswith(".png") else _TOLERANCE,
            abs_tol=1e-15,
        )
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = stage_results(run_study(Path(folder), **STUDY))
    if STORED.exists() and (changes := moved(json.loads(STORED.read_text()), results)):
        sys.exit("\n".join(changes))
    lines = (f"{json.dumps(job)}: {json.dumps(numbers)}" for job, numbers in results.items())
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
