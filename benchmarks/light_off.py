"""What a light-off curve of twenty temperatures costs, against one temperature.

python benchmarks/light_off.py FOLDER
"""

import sys
from pathlib import Path

from measuring import run_study, table

DUTY = {"reactant": "methane", "velocities_m_s": [1], "length_mm": 50}
DUTY |= {"kinetics": {"k0_1_s": 1e8, "activation_kJ_mol": 62}}
DUTY |= {"washcoat": {"thickness_um": 30, "diffusivity_m2_s": 3e-6}}
STRUCTURES = {
    "monolith": {"preset": "400/6.5"},
    "stack": {"preset": "SKw3", "stack": {"gap_mm": 3}},
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    one, curve = (
        run_study(
            {"reactor": DUTY | {"temperature_K": kelvin}, "structures": STRUCTURES}, folder / name
        )
        for name, kelvin in (("one", 640), ("curve", list(range(450, 850, 20))))
    )
    print(f"{curve.cpu_s:.0f} s against {one.cpu_s:.0f} s, ratio {curve.cpu_s / one.cpu_s:.1f}")
    print(table(folder / "curve", "light_off").to_string())
