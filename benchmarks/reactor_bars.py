"""Do the reactor's default error bars cover its three-level results, over seeded duties?

python benchmarks/reactor_bars.py FOLDER [FIRST_SEED LAST_SEED]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import carriercfd

# By seed. All others are ducts, whose three levels cost a tenth as much.
KINDS = {1: "stack", 3: "lattice", 5: "offset", 7: "lattice", 9: "stack", 13: "lattice"}
HEAT = {"heat_of_reaction_kJ_mol": "combustion"}


def carrier(kind: str, random: np.random.Generator) -> dict[str, Any]:
    if kind == "lattice":
        cell = {"cell": str(random.choice(["kelvin", "cubic"])), "cell_mm": random.uniform(2, 4)}
        return {"type": "lattice", "porosity": random.uniform(0.7, 0.85)} | cell
    shape = "square" if kind == "offset" else str(random.choice(["square", "hexagon", "triangle"]))
    side = random.uniform(1, 2) if kind == "duct" else random.uniform(2, 4)
    keys = {"type": "channel", "shape": shape, "side_mm": side, "wall": "sharp", "periodic": True}
    keys["wall_thickness_mm"] = side * random.uniform(0.08, 0.16)
    if kind == "duct":
        return keys
    stack = {"gap_mm": random.uniform(0.5, 3), "offset": kind == "offset"}
    wall = str(random.choice(["sharp", "naca"]))
    return keys | {"length_mm": random.uniform(3, 8), "wall": wall, "stack": stack}


def duty(random: np.random.Generator) -> dict[str, Any]:
    temperature = round(random.uniform(500, 900))
    keys = {
        "reactant": str(random.choice(["methane", "CO", "propane", "toluene"])),
        "temperature_K": temperature,
        "velocities_m_s": [round(10 ** random.uniform(-0.7, 0.5), 2)],
    }
    # The rate at the inlet, from kinetic to diffusion control.
    k0 = 10 ** random.uniform(-2, 1.5) * np.exp(60_000 / 8.314 / temperature)
    kinetics = {"activation_kJ_mol": 60, "k0_m_s": k0}
    if random.random() < 0.5:
        keys["washcoat"] = {"thickness_um": 25, "diffusivity_m2_s": 3e-6}
        kinetics = {"activation_kJ_mol": 60, "k0_1_s": k0 / 25e-6}
    if random.random() < 0.5:
        keys["inlet_ppm"], kinetics = 400, kinetics | HEAT
    if random.random() < 0.3:
        return keys | {"kinetics": kinetics, "length_mm": round(random.uniform(15, 60))}
    return keys | {
        "kinetics": kinetics,
        "target_conversion": float(random.choice([0.8, 0.95, 0.99])),
    }


def main(folder: str, first: str = "0", last: str = "19") -> None:
    rows = []
    for seed in range(int(first), int(last) + 1):
        random, kind = np.random.default_rng(seed), KINDS.get(seed, "duct")
        study = {"structures": {kind: carrier(kind, random)}, "reactor": duty(random)}
        study["pictures"] = "none"
        coarse, fine = (
            carriercfd.run(
                study | {"mesh": {"levels": levels}}, Path(folder, str(seed)), 1, report=False
            ).reactor.iloc[0]
            for levels in ([1], [1, 2, 3])
        )
        found = {"dp_Pa": (coarse["dp_Pa"], fine["dp_Pa"], coarse["dp_error_percent"])}
        if "target_conversion" in study["reactor"]:
            found["length_m"] = coarse["length_m"], fine["length_m"], coarse["length_error_percent"]
        else:
            bar = 100 * (1 + np.log1p(-coarse["conversion_low"]) / coarse["transfer_units"])
            found["transfer_units"] = coarse["transfer_units"], fine["transfer_units"], bar
        for quantity, (value, finer, bar) in found.items():
            off = 100 * abs(finer / value - 1)
            rows.append((seed, kind, quantity, value, bar, off, off <= bar, coarse["note"][:60]))
            print("ROW", *rows[-1], flush=True)
    columns = ["seed", "kind", "quantity", "value", "bar %", "off %", "covered", "note"]
    table = pd.DataFrame(rows, columns=columns)
    print(table.to_string(), f"{table['covered'].sum()} of {len(table)} bars cover", sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
