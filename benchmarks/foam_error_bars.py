"""Whether the error bars of seeded foams cover a much finer solution.

python benchmarks/foam_error_bars.py DIR [--first 20] [--count 20] [--cores 1]
"""

import argparse
import contextlib
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile
from measuring import run_study, table
from scipy import ndimage

from carriercfd.geometry.lattices.lattice import POROSITY_RANGE, SHEET_POROSITY_RANGE
from carriercfd.workflow.study.load import study_from

KINDS = (
    *("kelvin", "scan", "cubic", "gyroid", "spheres"),
    *("voronoi", "schwarz-p", "diamond", "sheet", "schwarz-d"),
)
# Each sample is meshed more coarsely than by default, until its level 3 has at most so many cells.
MOST_CELLS = 25_000
# The wall cells of level 3 over those of the reference.
FINER = 1.9
QUANTITIES = ["dp_Pa", "dp_per_length_Pa_m", "Nu"]


def structure(seed: int, folder: Path) -> dict:
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    speed = {"velocities_m_s": [round(10 ** random.uniform(-1, 0), 2)]}
    if kind == "scan":
        field = ndimage.gaussian_filter(random.normal(size=(32, 28, 28)), 4, mode="wrap")
        solid = field > np.quantile(field, random.uniform(0.7, 0.88))
        tifffile.imwrite(folder / f"{seed}.tif", 255 * solid.astype(np.uint8))
        return speed | {"type": "scan", "path": str(folder / f"{seed}.tif"), "voxel_um": 80}
    cell = "schwarz-p" if kind == "sheet" else kind
    low, high = (SHEET_POROSITY_RANGE if kind == "sheet" else POROSITY_RANGE)[cell]
    porosity = round(random.uniform(max(low, 0.55), min(high, 0.9)), 2)
    keys = speed | {"type": "lattice", "cell": cell, "cell_mm": 3, "porosity": porosity}
    if kind == "voronoi":
        return keys | {"seed": seed, "cells_along": 1, "cells_across": 1}
    return keys | {"periodic": True, "form": "sheet" if kind == "sheet" else "network"}


def affordable(keys: dict, folder: Path) -> dict:
    def cells(chosen: dict) -> int:
        return study_from({"structures": {"a": chosen}}, folder).structures["a"].estimate_cells(3)

    choices = (keys | {"mesh_cell_um": round(90 * 1.05**step)} for step in itertools.count(1))
    return next(chosen for chosen in choices if cells(chosen) <= MOST_CELLS)


def solve(structures: dict, levels: list[int], out: Path, cores: int) -> None:
    study = {"structures": structures, "heating": ["temperature"], "pictures": "none"}
    # A case that fails is a result too.
    with contextlib.suppress(SystemExit):
        run_study(study | {"mesh": {"levels": levels}}, out, cores)
    print(out.name, levels, table(out, "cases")["status"].value_counts().to_dict(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=20)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--cores", type=int, default=1)
    options = parser.parse_args()
    folder = options.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    seeds = range(options.first, options.first + options.count)
    structures = {
        f"{KINDS[seed % len(KINDS)]}-{seed}": affordable(structure(seed, folder), folder)
        for seed in seeds
    }
    solve(structures, [1], folder / "levels", options.cores)
    first = table(folder / "levels", "mesh_study")
    solve(structures, [1, 2, 3], folder / "levels", options.cores)
    cell_um = table(folder / "levels", "cases").groupby("structure")["mesh_cell_um"].min()
    finer = {
        name: keys | {"mesh_cell_um": cell_um[name] / FINER} for name, keys in structures.items()
    }
    solve(finer, [1], folder / "reference", options.cores)

    cases = table(folder / "reference", "cases").query("status == 'converged'")
    reference = cases.melt("structure", QUANTITIES, "quantity", "reference").dropna()
    for name, bars in (
        ("level 1", first),
        ("levels 1 to 3", table(folder / "levels", "mesh_study")),
    ):
        rows = bars.merge(reference)
        rows["error_percent"] = 100 * (rows["value"] / rows["reference"] - 1)
        rows["covered"] = rows["error_percent"].abs() <= rows["gci_percent"]
        columns = ["structure", "quantity", "verdict", "gci_percent", "error_percent", "covered"]
        print(name, rows[columns].round(2).to_string(), sep="\n")
        summary = rows.assign(error=rows["error_percent"].abs()).groupby("quantity")
        print(
            pd.DataFrame(
                {
                    "cases": summary.size(),
                    "bounded": summary["gci_percent"].count(),
                    "covered": summary["covered"].sum(),
                    "median bar": summary["gci_percent"].median(),
                    "median error": summary["error"].median(),
                }
            ).round(2)
        )


if __name__ == "__main__":
    main()
