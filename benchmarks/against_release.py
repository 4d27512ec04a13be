"""CPU time and values, at HEAD and in release 0.2.0. Run it on an idle machine, in a git checkout.

python benchmarks/against_release.py FOLDER [CHECK ...] [--scan FILE]
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from measuring import SKW3, SPEEDS, run_study, table

from carriercfd.workflow.study.text import read_study_text

RELEASE = "d1dd1b6"
CHECKOUT = Path(__file__).parents[1]
THREE_LEVELS = {"heating": ["temperature"], "mesh": {"levels": [1, 2, 3]}, "pictures": "none"}
KELVIN = {"type": "lattice", "cell": "kelvin", "cell_mm": 4, "porosity": 0.91, "periodic": True}
METHANE = read_study_text(CHECKOUT / "config" / "methane.yaml")
# The same question as the release needed it put: with speeds, a fluid and a rate of its own.
METHANE_THEN = {
    "fluid": {"name": "air", "temperature_K": 723},
    "velocities_m_s": [1, 3],
    "heating": ["temperature"],
    "solid": "fecral",
    "conductivity": True,
    "reaction": {"diffusivity_m2_s": 1.04e-4, "rate_m_s": [0.1]},
    "structures": METHANE["structures"]
    | {
        "monolith": {"type": "channel", "shape": "square", "cpsi": 400, "length_mm": 75}
        | {"wall": "sharp", "wall_thickness_mm": 0.165},
        "stack": {"preset": "SKw3", "stack": {"count": 4, "gap_mm": 3}},
    },
    "reactor": {"carriers": [*METHANE["structures"]], "velocities_m_s": [1, 2, 3]}
    | {"temperature_K": 723, "target_conversion": 0.95, "diffusivity_m2_s": 1.04e-4}
    | {"kinetics": {"k0_m_s": 3015, "activation_kJ_mol": 62}},
}
LOOP = """
import json, sys, carriercfd
for length in range(3, 3 + int(sys.argv[2])):
    structures = {"a": {"preset": "SKw3", "length_mm": 3 + length / 100}}
    study = {"structures": structures, "velocities_m_s": [2], "heating": ["temperature"]}
    carriercfd.run(study, f"{sys.argv[1]}/{length}", cores=1, **json.loads(sys.argv[3]))
"""


def export(commit: str, folder: Path) -> Path:
    """Compiled, as an installed package is."""
    package = folder / "carriercfd"
    package.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
    subprocess.run(["tar", "-x", "-C", package], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", package], check=True)
    return folder


def compare(name: str, sources: list[Path], study: dict, then: dict | None = None) -> None:
    old, new = (source / name for source in sources)
    costs = [
        run_study(then or study, old, source=sources[0]),
        run_study(study, new, source=sources[1]),
    ]
    report(name, *(cost.cpu_s for cost in costs), *([] if then else [old, new]))


def report(name: str, then_s: float, now_s: float, *outs: Path) -> None:
    print(f"{name}: {now_s:.1f} s against {then_s:.1f} s, ratio {now_s / then_s:.2f}", flush=True)
    if outs:
        keys, kept = ["velocity_m_s", "quantity"], "quantity in ('dp_Pa', 'Nu')"
        before, after = (table(out, "mesh_study").query(kept).set_index(keys) for out in outs)
        moved = 100 * (after["value"] / before["value"] - 1).abs().max()
        wider = (after["gci_percent"] - before["gci_percent"]).max()
        print(
            f"  values within {moved:.2g} %; bars wider by at most {wider:.2g} points", flush=True
        )


def loop_s(source: Path, points: int, options: dict) -> float:
    """Of one point in a loop, without the first, which loads the libraries."""
    costs = []
    for count in (1, 1 + points):
        command = [sys.executable, "-P", "-c", LOOP, source / f"loop{count}", str(count)]
        child = subprocess.Popen(
            [*command, json.dumps(options)],
            env=os.environ | {"PYTHONPATH": str(source)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(child.pid, 0)
        assert not status
        costs.append(usage.ru_utime + usage.ru_stime)
    return (costs[1] - costs[0]) / points


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("checks", nargs="*", default=["loop", "sweep", "kelvin", "methane"])
    parser.add_argument("--scan", type=Path, help="the aluminium foam, with voxels of 82 µm")
    options = parser.parse_args()
    folder = options.folder.resolve() / "releases"
    shutil.rmtree(folder, ignore_errors=True)
    sources = [export(commit, folder / commit) for commit in (RELEASE, "HEAD")]
    # The first run after an installation compiles some loops.
    warm_up = {"structures": {"a": KELVIN | {"porosity": 0.8, "mesh_cell_um": 300}}}
    compare("warm-up", sources, warm_up | {"velocities_m_s": [0.1]})
    if "loop" in options.checks:
        costs = loop_s(sources[0], 3, {}), loop_s(sources[1], 3, {"report": False})
        report("a point in a loop", *costs, *(source / "loop1" / "3" for source in sources))
    if "sweep" in options.checks:
        compare("sweep", sources, SKW3 | {"velocities_m_s": SPEEDS})
    if "kelvin" in options.checks:
        compare(
            "kelvin", sources, THREE_LEVELS | {"structures": {"a": KELVIN}, "velocities_m_s": [1]}
        )
    if "methane" in options.checks:
        compare("methane", sources, METHANE, METHANE_THEN)
    if options.scan:
        scan = {"type": "scan", "path": str(options.scan.resolve()), "voxel_um": 82}
        compare(
            "scan", sources, THREE_LEVELS | {"structures": {"a": scan}, "velocities_m_s": [0.5]}
        )


if __name__ == "__main__":
    main()
