"""Square monoliths of any length and Pe: is a value blank, and is the far Nu(z) the developed one?

python benchmarks/long_monoliths.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np

import carriercfd
from carriercfd.physics.materials import FLUIDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from duct_modes import decay_rate

DIFFUSIVITY, PITCH, BORE = FLUIDS["air"].thermal_diffusivity_m2_s, 1.27e-3, 1.1049e-3
LENGTHS_MM, PECLET = (5, 40, 300), (2, 30, 500)


def main(folder: str) -> None:
    speeds = [round(number * DIFFUSIVITY * BORE / PITCH**2, 5) for number in PECLET]
    structures = {str(mm): {"preset": "400/6.5", "length_mm": mm} for mm in LENGTHS_MM}
    study = {"structures": structures, "velocities_m_s": speeds, "heating": ["temperature"]}
    found = carriercfd.run(study, folder, cores=1, report=False)
    dh_m = 1e-3 * found.morphology.set_index("structure")["dh_mm"]
    for row in found.cases.itertuples():
        inside, length_mm = row.velocity_m_s * (PITCH / BORE) ** 2, float(row.structure)
        decay, peclet = decay_rate(4, BORE, inside, DIFFUSIVITY, 1e9), inside * BORE / DIFFUSIVITY
        developed = decay * inside * BORE / 4 * dh_m[row.structure] / DIFFUSIVITY
        local = found.local_nu.query(
            "structure == @row.structure & velocity_m_s == @row.velocity_m_s"
        )
        # Behind the entrance, and before the last bore, where the exit is felt.
        far = local[local["z_mm"].between(1e3 * BORE * (2 + 0.12 * peclet), length_mm - 1e3 * BORE)]
        off = f"{np.abs(far['Nu'] / developed - 1).max():.2%}" if len(far) else "not developed"
        blanks = local["Nu"].isna().sum() + np.isnan([row.Nu, row.Nu_lumped, row.dp_Pa]).sum()
        print(f"{length_mm:g} mm, Pe {peclet:.0f}: {row.status}, {blanks} blank, far Nu(z) {off}")


if __name__ == "__main__":
    main(sys.argv[1])
