"""Effective conductivity level by level: does each error bar cover the finest level's value?

python benchmarks/conductivity.py [FINEST_LEVEL [STUDY]]
"""

import sys
import tempfile
from pathlib import Path

from carriercfd.physics.files import write_json
from carriercfd.workflow.stages.conductivity import solve_networks
from carriercfd.workflow.study.load import load_study, study_from

CONTRAST = 10_000
LATTICE = {"type": "lattice", "cell_mm": 4}
STRUCTURES = {
    "Kw3": {"preset": "Kw3"},
    "SKw3": {"preset": "SKw3"},
    "SHex6-stack": {"preset": "SHex6", "stack": {"count": 2, "gap_mm": 1}},
    "spheres": LATTICE | {"cell": "spheres", "porosity": 0.8},
    "sintered": LATTICE | {"cell": "spheres", "porosity": 0.45},
    "cubic": LATTICE | {"cell": "cubic", "porosity": 0.95},
    "kelvin": LATTICE | {"cell": "kelvin", "porosity": 0.91},
    "diamond": LATTICE | {"cell": "diamond", "porosity": 0.85},
    "gyroid": LATTICE | {"cell": "gyroid", "porosity": 0.7},
    "sheet": LATTICE | {"cell": "schwarz-d", "form": "sheet", "porosity": 0.8},
}


def main(finest="4", path=None):
    given = {"structures": STRUCTURES, "velocities_m_s": 1}
    study = load_study(path) if path else study_from(given, Path())
    print("structure, way: value over the gas's, ± bar (distance from the finest)")
    for name, structure in study.structures.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder, rows, record = Path(temporary), [], None
            # Only what is read from a file needs preparing.
            if structure.sources():
                write_json(folder / "morphology.json", vars(structure.prepare(folder)))
            for level in range(int(finest) + 1):
                networks = structure.networks(folder, level, CONTRAST)
                record = solve_networks(networks, 1, record)
                rows.append(vars(record))
        for way in ("axial", "radial"):
            value, bar = f"{way}_W_mK", f"{way}_gci_percent"
            cells = [
                f"{row[value]:.5g} ± {row[bar]:.2g} % ({row[value] / rows[-1][value] - 1:+.2%})"
                for row in rows[1:]
            ]
            print(f"{name}, {way}:", " | ".join(cells))
        print("   CPU s:", *(f"{row['cpu_s']:.1f}" for row in rows[1:]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
