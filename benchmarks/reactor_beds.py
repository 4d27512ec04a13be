"""Does a bed that is solved whole give the transfer units and Δp that the reactor says?

python benchmarks/reactor_beds.py FOLDER [BED ...]
"""

import sys
from pathlib import Path

import carriercfd

KELVIN = {"type": "lattice", "cell": "kelvin", "cell_mm": 3, "porosity": 0.85}
SHARP = {"type": "channel", "shape": "square", "side_mm": 4, "length_mm": 3, "wall": "sharp"}
SHARP |= {"wall_thickness_mm": 0.4}
DIFFUSIVITY, RATE = 1e-4, 1.0
# The carrier, the speed, the bed's length in mm, and the keys that make the whole bed.
BEDS = {
    "monolith": ({"preset": "400/6.5"}, 3, 20, {"length_mm": 20}),
    "in-line": (
        {"preset": "SKw3", "stack": {"gap_mm": 3}},
        1.5,
        69,
        {"stack": {"gap_mm": 3, "count": 12}},
    ),
    "offset": (
        SHARP | {"stack": {"offset": True}},
        1.5,
        24,
        {"stack": {"offset": True, "count": 8}},
    ),
    "Kelvin-Pe6": (KELVIN, 0.16, 9, {"cells_along": 3}),
    "Kelvin-Pe100": (KELVIN, 2.7, 21, {"cells_along": 7}),
}


def main(folder: str, *names: str) -> None:
    lines = []
    for name in names or BEDS:
        carrier, speed, length_mm, whole = BEDS[name]
        duty = {"temperature_K": 723, "velocities_m_s": [speed], "length_mm": length_mm}
        duty |= {
            "diffusivity_m2_s": DIFFUSIVITY,
            "kinetics": {"k0_m_s": RATE, "activation_kJ_mol": 0},
        }
        study = {"structures": {"bed": carrier}, "reactor": duty, "pictures": "none"}
        sized = carriercfd.run(study, Path(folder, name, "reactor"), cores=1, report=False)
        study = {"structures": {"bed": carrier | whole}, "velocities_m_s": [speed], "heating": []}
        study |= {"fluid": sized.study["fluid"], "pictures": "none"}
        study |= {"reaction": {"diffusivity_m2_s": DIFFUSIVITY, "rate_m_s": [RATE]}}
        solved = carriercfd.run(study, Path(folder, name, "whole"), cores=1, report=False)
        row, case = sized.reactor.iloc[0], solved.mass_transfer.iloc[0]
        units, dp = case["transfer_units"], solved.cases["dp_Pa"][0]
        lines.append(
            f"{name}: Pe {case['Re'] * case['Sc']:.0f}; transfer units {row['transfer_units']:.3f} "
            f"against {units:.3f} whole ({row['transfer_units'] / units - 1:+.1%}); "
            f"Δp {row['dp_Pa']:.4g} against {dp:.4g} Pa ({row['dp_Pa'] / dp - 1:+.1%})"
        )
    print(*lines, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
