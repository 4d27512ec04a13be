"""Offset strip fins as periodic parts, beside the fits of Manglik and Bergles (1995).

python benchmarks/strip_fins.py FOLDER
"""

import sys
from pathlib import Path

import carriercfd
from carriercfd.physics.materials import FLUIDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from part_files import save, strip_fins

AIR, REYNOLDS = FLUIDS["air"], (200, 400, 800)
# The clear width and height, the fin's thickness and the strip's length, in mm.
CORES = [(1.5, 3, 0.15, 3), (1.5, 1.5, 0.15, 4), (1.2, 4.8, 0.2, 4), (2, 3, 0.12, 4)]


def fits(number: float, s: float, h: float, t: float, length: float) -> tuple[float, float]:
    """Fanning's f and Colburn's j."""

    def power(factor: float, *exponents: float) -> float:
        for group, exponent in zip((number, s / h, t / length, t / s), exponents, strict=True):
            factor *= group**exponent
        return factor

    f = power(9.6243, -0.7422, -0.1856, 0.3053, -0.2659)
    j = power(0.6522, -0.5403, -0.1541, 0.1499, -0.0678)
    return (
        f * (1 + power(7.669e-8, 4.429, 0.920, 3.767, 0.236)) ** 0.1,
        j * (1 + power(5.269e-5, 1.340, 0.504, 0.456, -1.055)) ** 0.1,
    )


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for index, (s, h, t, length) in enumerate(CORES):
        path = save(folder / f"core{index}.stl", *strip_fins(s, h, t, length))
        area = 2 * (s * length + h * length + t * h) + t * s
        diameter_m, frontal = 4e-3 * s * h * length / area, (s + t) * (h + t)
        clear = [number * AIR.kinematic_viscosity_m2_s / diameter_m for number in REYNOLDS]
        core = {"type": "part", "path": path, "periodic": True, "mesh_cell_um": 65 * s}
        study = {"structures": {"core": core}, "heating": ["temperature"], "mesh": {"levels": [2]}}
        study["velocities_m_s"] = [round(speed * s * h / frontal, 5) for speed in clear]
        found = carriercfd.run(study, folder / f"core{index}", cores=1, report=False)
        for row, number, speed in zip(found.ranking.itertuples(), REYNOLDS, clear, strict=True):
            flux = AIR.density_kg_m3 * speed
            f = row.dp_per_length_Pa_m * diameter_m / (2 * flux * speed)
            alpha = row.alpha_Sv_W_m3K * 1e-3 * frontal * length / area
            j = alpha / (flux * AIR.heat_capacity_J_kgK) * AIR.prandtl ** (2 / 3)
            f_fit, j_fit = fits(number, s, h, t, length)
            print(
                f"{CORES[index]} Re {number}:",
                f"f {f / f_fit - 1:+.0%} ± {row.dp_error_percent:.0f} %,",
                f"j {j / j_fit - 1:+.0%} ± {row.alpha_error_percent:.0f} %, {row.status}",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
