"""A result folder filled from formulas, for tests of what reads one."""

from dataclasses import asdict
from itertools import product

import numpy as np
import pandas as pd

from carriercfd.physics.files import write_json
from carriercfd.physics.groups import fanning, reynolds
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.morphology import Morphology
from carriercfd.postproc.accuracy.mesh_study import mesh_study_table
from carriercfd.postproc.comparison import compare

AIR = FLUIDS["air"]
CHANNEL = Morphology("channel", 0.708, 924.81, 0.003, "SKw3", "square", "naca")


def write_table(folder, name, rows):
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(folder / "tables" / f"{name}.csv", index=False)


def case_row(structure, velocity, heating, level, scale, status):
    keys = {"structure": structure, "velocity_m_s": velocity, "heating": heating, "level": level}
    row = keys | {"cells": round(800 * 1.5 ** (3 * level)), "status": status}
    if status == "failed":
        return row | {"note": "simpleFoam stopped", "log": f"logs/{structure}/flow.log"}
    h = 1.5**-level
    re = reynolds(velocity, CHANNEL, AIR)
    dp = scale * (0.7 * velocity + 0.48 * velocity**2) * (1 - 0.04 * h**2)
    f = fanning(dp, velocity, CHANNEL, AIR)
    row |= {"Re": re, "dp_Pa": dp, "f": f, "fRe": f * re, "dp_iteration_error": 1e-5}
    if heating != "none":
        nu = scale * (3 + 0.6 * re**0.5) * (1 + 0.05 * h**1.5) * (1 if heating == "flux" else 0.83)
        row |= {"Nu": nu, "Nu_lumped": 0.7 * nu, "Nu_rig": 0.9 * nu, "energy_error": 1e-4}
        row |= {"alpha_W_m2K": nu * AIR.conductivity_W_mK / CHANNEL.dh_m}
    return row


def make_results(
    folder,
    structures=("SKw3",),
    velocities=(0.5, 2.0),
    heatings=("flux",),
    levels=(1, 2, 3),
    status=lambda structure, velocity, level: "converged",
    measurements=None,
    details=True,
):
    study = {
        "velocities_m_s": list(velocities),
        "heating": [heating for heating in heatings if heating != "none"],
        "heat_flux_W_m2": 1500,
        "inlet_temperature_K": 300,
        "fluid": asdict(AIR),
        "solid": {"conductivity_W_mK": 16.3},
        "mesh": {"levels": list(levels)},
        "structures": {name: {"preset": "SKw3"} for name in structures},
    }
    versions = {"carriercfd": "0.1.0", "OpenFOAM": "v1912"}
    write_json(folder / "manifest.json", {"format": 1, "study": study, "versions": versions})
    for name in structures:
        write_json(folder / "structures" / name / "morphology.json", asdict(CHANNEL))
    shape = {"porosity": 0.708, "Sv_m2_m3": 924.81, "dh_mm": 3.062, "length_mm": 3}
    write_table(folder, "morphology", [{"structure": name} | shape for name in structures])
    cases = [
        case_row(name, w, heating, level, 1 + 0.1 * i, status(name, w, level))
        for (i, name), w, heating, level in product(
            enumerate(structures), velocities, heatings, levels
        )
    ]
    write_table(folder, "cases", cases)
    write_table(folder, "mesh_study", mesh_study_table(pd.DataFrame(cases)))
    if details:
        write_details(folder, cases, heatings, levels, measurements)
    return folder


def write_details(folder, cases, heatings, levels, measurements):
    shapes = {case["structure"]: CHANNEL for case in cases}
    comparison = compare(pd.DataFrame(cases), shapes, AIR, measurements)
    write_table(folder, "comparison", comparison.summary)
    write_table(folder, "comparison_points", comparison.points)

    local, perimeter, history = [], [], []
    for case in (case for case in cases if case["status"] != "failed"):
        named = ("structure", "velocity_m_s", "heating", "level", "status")
        keys = {key: case[key] for key in named}
        monitors = [("none", "dp_Pa")] if case["heating"] == heatings[0] else []
        if "Nu" in case:
            monitors.append((case["heating"], "Nu"))
            z = np.linspace(0.05, 2.95, 30)
            local += [keys | {"z_mm": x, "Nu": 0.8 * case["Nu"] / x**0.4} for x in z]
            perimeter += [
                keys | {"z_mm": x, "s_mm": s, "Nu": case["Nu"] / x**0.4 * (1 - (s / 1.9) ** 4)}
                for x, s in product((0.3, 1.5, 2.7), np.linspace(0.05, 1.8, 10))
                if case["level"] == levels[-1]
            ]
        history += [
            keys
            | {"heating": heating, "iteration": n, "quantity": quantity}
            | {"value": case[quantity] * (1 + 0.9**n)}
            for (heating, quantity), n in product(monitors, range(1, 100, 5))
        ]
    write_table(folder, "local_nu", local)
    write_table(folder, "perimeter_nu", perimeter)
    write_table(folder, "convergence", history)
