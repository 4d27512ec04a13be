"""The tables of docs/methods/validation.md: results beside the fits to the published experiments.

python benchmarks/validation.py channels|foams FOLDER
"""

import sys
from pathlib import Path

import pandas as pd
from ruamel.yaml import YAML

import carriercfd
from carriercfd.physics.correlations.published import STREAMLINED

WALLS = {"CAD": False, "porosity": "porosity", "height": "height"}
CHANNELS = {
    "velocities_m_s": [0.7, 2, 4],
    "heating": ["conjugate", "flux"],
    "structures": {
        f"{name}_{wall}": {"preset": name, "as_printed": key}
        for name in STREAMLINED
        for wall, key in WALLS.items()
    },
}
FOAMS = Path(__file__).parents[1] / "config" / "foam-validation.yaml"


def show(title: str, rows: pd.DataFrame, index: list[str], columns: list[str]) -> None:
    table = rows.pivot_table("bias", index, columns, sort=False)
    print(f"\n{title}: mean bias, %\n{table.to_string(float_format='{:+.0f}'.format)}")


def main(kind: str, folder: Path) -> None:
    study = CHANNELS if kind == "channels" else YAML(typ="safe").load(FOAMS)
    results = carriercfd.run(study | {"pictures": "none"}, out=folder, cores=1)
    points = results.comparison_points
    points = points.assign(bias=100 * (points.value / points.reference_value - 1))
    print(results.cases.status.value_counts().to_string())
    if kind == "foams":
        general = points.reference.isin(["Inayat", "Piątek, all foams"])
        points = points[(points.kind == "experiment fit") | general]
        rows = points[points.quantity.isin(["dp_Pa", "Nu"])]
        show("Foams", rows, ["quantity", "heating", "reference", "structure"], ["velocity_m_s"])
        return
    points = points[points.kind == "experiment fit"]
    points[["carrier", "wall"]] = points.structure.str.split("_", expand=True)
    points["shape"] = [STREAMLINED[name].shape for name in points.carrier]
    for quantity in ("dp_Pa", "Nu_rig"):
        rows = points[(points.quantity == quantity) & (points.heating == "conjugate")]
        show(quantity, rows, ["wall"], ["carrier"])
        show(quantity, rows, ["wall", "shape"], ["velocity_m_s"])
    heat = points[(points.quantity != "dp_Pa") & (points.wall == "porosity")]
    show("Each mean, wall from the porosity", heat, ["heating", "quantity"], ["shape"])


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
