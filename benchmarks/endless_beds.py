"""Checks of endless beds of channels.

python benchmarks/endless_beds.py OUT [CHECK ...]     default: ducts inner part bars
"""

import sys
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
from measuring import run_study, table

BASE = {"velocities_m_s": [0.5], "heating": ["temperature"], "pictures": "none"}
# f·Re, and Nu for an isothermal wall and for uniform flux, by finite elements.
EXACT = {
    "triangle": (13.333, 2.495, 1.890),
    "square": (14.227, 2.978, 3.087),
    "hexagon": (15.055, 3.341, 3.859),
}
SHARP_SQUARE = {"preset": "Kw3", "wall_thickness_mm": 0.4}
STACKS = {
    "SKw3-line-gap": {"preset": "SKw3", "stack": {"gap_mm": 3}},
    "SKw3-offset": {"preset": "SKw3", "stack": {"offset": True}},
    "Hex3-offset": {"preset": "Hex3", "stack": {"offset": True}},
}
COUNT, INNER = 8, 6


def ducts(out: Path) -> pd.DataFrame:
    """Per cent off the exact values, and the solvers' CPU time over that of a lone SKw3."""
    structures = {shape: {"preset": "400/6.5", "shape": shape} for shape in EXACT}
    conditions = {"velocities_m_s": [2], "heating": ["temperature", "flux"]}
    run_study(BASE | conditions | {"structures": structures | {"lone": {"preset": "SKw3"}}}, out)
    cases = table(out, "cases").set_index(["heating", "structure"])
    isothermal, flux = cases.loc["temperature"], cases.loc["flux"]
    found = pd.DataFrame({"fRe": flux["fRe"], "Nu_T": isothermal["Nu"], "Nu_flux": flux["Nu"]})
    rows = 100 * (found / pd.DataFrame(EXACT, found.columns).T - 1)
    cost = isothermal["flow_cpu_s"] + isothermal["heat_cpu_s"]
    return rows.assign(cost=cost / cost["lone"]).drop("lone")


def inner(out: Path) -> pd.DataFrame:
    """Per cent by which the inner elements of a long stack differ from an endless one."""
    counted = {
        f"{name}-long": keys | {"stack": keys["stack"] | {"count": COUNT}}
        for name, keys in STACKS.items()
    }
    run_study(BASE | {"structures": STACKS | counted}, out)
    cases = table(out, "cases").set_index("structure")[["dp_Pa", "Nu"]]
    elements = table(out, "elements").set_index(["structure", "element"])[["dp_Pa", "Nu"]]
    rows = {}
    for name, keys in STACKS.items():
        endless = cases.loc[name] / [2 if "offset" in keys["stack"] else 1, 1]
        for number in range(INNER - 2, INNER + 2):
            rows[name, number] = 100 * (elements.loc[f"{name}-long", number] / endless - 1)
    return pd.DataFrame(rows).T


def write_offset_squares(path: Path) -> None:
    """One period of SHARP_SQUARE, offset, from mid-element to mid-element, as overlapping boxes."""
    walls = [(-2, -1.8, -1.5, 0), (1.8, 2, -1.5, 0), (-0.2, 0.2, 0, 3)]
    walls += [(-2, -1.8, 3, 4.5), (1.8, 2, 3, 4.5)]
    quads = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    box = np.array(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    corners = [
        np.stack(np.meshgrid(*across, (front, back), indexing="ij"), axis=-1).reshape(-1, 3)
        for low, high, front, back in walls
        for across in (((low, high), (-2, 2)), ((-2, 2), (low, high)))
    ]
    triangles = np.concatenate([box + 8 * number for number in range(len(corners))])
    path.parent.mkdir(parents=True, exist_ok=True)
    meshio.write(path, meshio.Mesh(np.concatenate(corners), [("triangle", triangles)]))


def part(out: Path) -> pd.DataFrame:
    """The same offset solid as a channel and as a part, level by level."""
    write_offset_squares(stl := out.with_suffix(".stl"))
    structures = {
        "channel": SHARP_SQUARE | {"stack": {"offset": True}},
        "part": {"type": "part", "path": str(stl), "periodic": True},
    }
    run_study(BASE | {"structures": structures, "mesh": {"levels": [1, 2, 3]}}, out)
    shapes = table(out, "morphology")[["structure", "porosity", "Sv_m2_m3"]]
    columns = ["structure", "level", "cells", "dp_per_length_Pa_m", "Nu", "status"]
    return table(out, "cases")[columns].merge(shapes)


def bars(out: Path) -> pd.DataFrame:
    """The default bar in per cent, beside the change to level 2 and to the extrapolated value."""
    structures = STACKS | {
        "duct": {"preset": "400/6.5"},
        "SKw3-line": {"preset": "SKw3", "periodic": True},
        "Tri3-offset": {"preset": "Tri3", "stack": {"offset": True}},
    }
    study = BASE | {"structures": structures, "velocities_m_s": [0.5, 2]}
    keys = ["structure", "velocity_m_s", "quantity"]
    run_study(study, out)
    default = table(out, "mesh_study").query("quantity in ('dp_Pa', 'Nu')").set_index(keys)
    run_study(study | {"mesh": {"levels": [1, 2]}}, out)
    finer = table(out, "mesh_study").set_index(keys).loc[default.index]
    changes = 100 * (finer[["value", "extrapolated"]].div(default["value"], axis=0) - 1)
    return changes.assign(bar=default["gci_percent"]).rename(columns={"value": "level 2"})


if __name__ == "__main__":
    for check in (ducts, inner, part, bars):
        if check.__name__ in (sys.argv[2:] or [check.__name__]):
            found = check(Path(sys.argv[1]).resolve() / check.__name__)
            print(check.__doc__, found.to_string(float_format="%.4g"), sep="\n", flush=True)
