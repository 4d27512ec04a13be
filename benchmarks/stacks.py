"""What offset and gap gain in an endless stack, and what they cost, beside a lone element.

python benchmarks/stacks.py OUT [LEVEL]
"""

import sys
from pathlib import Path

import pandas as pd
from measuring import run_study, table

LENGTHS_MM = {"SKw3": 3, "SHex6": 6}
GAPS_IN_LENGTHS = [0, 1, 3]


def main(out: str, level: str = "1") -> None:
    structures = {}
    for preset, length in LENGTHS_MM.items():
        structures[f"{preset}-lone"] = {"preset": preset}
        for kind in ("line", "offset"):
            for gap in GAPS_IN_LENGTHS:
                stack = {"gap_mm": gap * length, "offset": kind == "offset"}
                structures[f"{preset}-{kind}-{gap}"] = {"preset": preset, "stack": stack}
    study = {
        "structures": structures,
        "velocities_m_s": [0.5, 2],
        "heating": ["temperature"],
        "mesh": {"levels": [int(level)]},
        "pictures": "none",
    }
    run_study(study, Path(out))
    keys = ["structure", "velocity_m_s"]
    cases = table(Path(out), "cases").set_index(keys)
    bars = table(Path(out), "mesh_study").pivot_table("gci_percent", keys, "quantity")
    # An offset stack's period holds two elements.
    elements = [2 if "offset" in name else 1 for name, _ in cases.index]
    rows = {
        "Δp of an element, Pa": cases["dp_Pa"] / elements,
        "Δp ± %": bars["dp_Pa"],
        "Nu": cases["Nu"],
        "Nu ± %": bars["Nu"],
        "Nu/Δp": cases["Nu"] * elements / cases["dp_Pa"],
        "cells": cases["cells"],
        "CPU s": cases["flow_cpu_s"] + cases["heat_cpu_s"],
        "status": cases["status"],
    }
    print(pd.DataFrame(rows).to_string(float_format="%.3g"))


if __name__ == "__main__":
    main(*sys.argv[1:])
