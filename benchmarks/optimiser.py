"""The search against a known optimum of one key, and against a sweep of three.

python benchmarks/optimiser.py FOLDER [one] [three]
"""

import math
import sys
from pathlib import Path

import numpy as np
from measuring import openfoam_cpu_s, run_study, table
from scipy.optimize import brentq

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from duct_modes import decay_rate

DIFFUSIVITY, RATE, SPEED, WALL = 1e-4, 0.05, 0.3, 0.3e-3
DUTY = {"temperature_K": 723, "velocities_m_s": [SPEED], "diffusivity_m2_s": DIFFUSIVITY}
DUTY |= {"kinetics": {"k0_m_s": RATE, "activation_kJ_mol": 0}, "target_conversion": 0.9999}
DUTY |= {"max_length_m": 0.1}
SQUARE = {"type": "channel", "shape": "square", "wall_thickness_mm": 1e3 * WALL, "periodic": True}
RANGES = {"side_mm": [3, 6], "length_mm": [4, 12], "wall_thickness_mm": [0.3, 0.9]}
# Of the sweep, along each key. The side decides most.
STEPS = 10, 4, 4


def solve(structure: dict, out: Path) -> float:
    study = {"reactor": DUTY, "structures": {"a": structure}}
    cpu_s = run_study(study, out, options=("--no-report",)).cpu_s
    print(f"{out.name}: {cpu_s:.0f} s of CPU, {cpu_s / openfoam_cpu_s(out):.2f} times OpenFOAM's")
    if len(tries := table(out, "optimisation")):
        print(f"{len(tries)} tries;", tries.query("best").iloc[0].dropna().to_dict(), flush=True)
    return cpu_s


def one(folder: Path) -> None:
    """The widest duct that fits has the least Δp, and the slowest mode gives its side."""

    def excess_m(side: float) -> float:
        bore = side - WALL
        decay = decay_rate(4, bore, SPEED * (side / bore) ** 2, DIFFUSIVITY, RATE)
        return -math.log1p(-DUTY["target_conversion"]) / decay - DUTY["max_length_m"]

    solve(SQUARE | {"wall": "sharp", "optimise": {"side_mm": [1, 10]}}, folder / "one")
    print(f"The known optimum has a side of {1e3 * brentq(excess_m, 1e-3, 1e-2):.4f} mm")


def three(folder: Path) -> None:
    """Aerofoil elements that touch, in line."""
    pairs = zip(RANGES.items(), STEPS, strict=True)
    grid = {key: np.geomspace(*ends, count).round(3).tolist() for (key, ends), count in pairs}
    search_s = solve(SQUARE | {"optimise": RANGES}, folder / "three")
    sweep_s = solve(SQUARE | {"sweep": grid}, folder / "sweep")
    best = table(folder / "sweep", "reactor").sort_values("dp_Pa").iloc[0]
    print(f"The sweep's best: {best[['carrier', 'length_m', 'dp_Pa']].to_dict()}")
    print(f"The search costs {search_s / sweep_s:.2f} of the sweep")


if __name__ == "__main__":
    for check in (one, three):
        if check.__name__ in (sys.argv[2:] or [check.__name__]):
            check(Path(sys.argv[1]).resolve())
