import math
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from carriercfd.postproc.accuracy.mesh_study import mesh_study_table
from carriercfd.postproc.accuracy.scattered_convergence import least_squares
from carriercfd.postproc.grid_convergence import celik, estimate
from carriercfd.postproc.results.tables import TABLES

SIZES = [1, 1.5, 2.25]
CELLS = [27000 / h**3 for h in SIZES]

# Celik et al. (2008), Table 1: cells, values, order, extrapolated value, GCI in per cent.
WORKED = [
    ([18000, 8000, 4500], [6.063, 5.972, 5.863], 1.53, 6.1685, 2.2),
    ([18000, 4500, 980], [10.7880, 10.7250, 10.6050], 0.75, 10.8801, 1.1),
    ([18000, 4500, 980], [6.0042, 5.9624, 6.0909], 1.51, 6.0269, 0.5),
]


@pytest.mark.parametrize(("cells", "values", "order", "extrapolated", "gci"), WORKED)
def test_worked_examples(cells, values, order, extrapolated, gci):
    for result in (celik(cells, values, 2), celik(cells[::-1], values[::-1], 2)):
        assert result.order == pytest.approx(order, abs=0.005)
        assert result.extrapolated == pytest.approx(extrapolated, abs=2e-4)
        assert result.gci_percent == pytest.approx(gci, abs=0.05)


def test_estimate_is_celiks_only_where_the_sequence_is_monotone():
    first, second, third = (estimate(row[0], row[1], dimensions=2) for row in WORKED)
    for result in (first, second):
        assert result.verdict == "monotone"
        assert result.gci_percent == pytest.approx(result.celik.gci_percent)
        assert result.extrapolated == pytest.approx(result.celik.extrapolated)
    assert (third.verdict, third.extrapolated) == ("oscillating", None)
    assert third.gci_percent > 100 * (6.0909 - 5.9624) / 6.0042


@pytest.mark.parametrize(
    ("values", "verdict", "least_percent"),
    [
        ([10, 10.5, 10.6], "diverging", None),
        ([10, 10.1, 10.2], "diverging", None),
        ([10, 10.1, 10.1], "diverging", None),
        ([10, 10.5, 10.4], "diverging", None),
        ([10, 10, 10.5], "oscillating", 5),
        ([10, 9.9, 10], "oscillating", 1),
        ([10, 10 + 1e-9, 10.5], "monotone", 5),
        ([10, 10.1, 10.201], "monotone", 100),
        ([10, 10, 10], "flat", 0.01),
        ([10, 10.002, 10.001], "flat", 0.02),
        ([10, math.nan, 11], "unconverged", None),
    ],
)
def test_awkward_sequences(values, verdict, least_percent):
    result = estimate(CELLS, values)
    assert result.verdict == verdict
    if least_percent is None:
        assert (result.gci_percent, result.extrapolated) == (None, None)
    else:
        assert result.gci_percent >= least_percent


def test_meshes_of_nearly_one_size_prove_nothing():
    assert estimate([1000, 1000, 300], [1, 1, 1]).verdict == "too_close"


def test_only_a_large_iteration_error_widens_the_bound():
    values = [10 + 0.05 * h**2 for h in SIZES]
    clean, slight, heavy = (estimate(CELLS, values, [e] * 3) for e in (0, 1e-4, 1e-2))
    assert (slight.verdict, heavy.verdict, heavy.order) == ("monotone", "noisy", None)
    assert clean.celik.gci_percent == pytest.approx(slight.gci_percent)
    assert slight.gci_percent < heavy.gci_percent
    assert estimate(CELLS, [10, 10, 10], [0.02] * 3).gci_percent > 2


def test_bound_covers_the_true_error_of_power_laws_and_mixed_orders():
    rng = random.Random(1)
    bounded, misses = 0, 0
    for trial in range(1500):
        r21, r32 = rng.uniform(1.3, 2), rng.uniform(1.3, 2)
        sizes = [1, r21, r21 * r32]
        a, b, p = rng.uniform(-0.03, 0.03), rng.uniform(-0.01, 0.01), rng.uniform(0.3, 3)
        exact = [1 + (a * h + b * h * h if trial % 2 else b * h**p) for h in sizes]
        noise = rng.choice([0, 1e-5, 1e-3])
        # The solver states iteration errors that are some five times the true ones.
        values = [v * (1 + rng.uniform(-noise, noise) / 5) for v in exact]
        result = estimate([1e5 / h**3 for h in sizes], values, [noise] * 3)
        if result.gci_percent is not None:
            bounded += 1
            true_percent = 100 * abs(values[0] - 1) / values[0]
            if result.gci_percent < true_percent:
                misses += 1
                # Celik's factor of 1.25 falls a little short for some mixed orders.
                assert result.verdict in ("monotone", "flat"), (sizes, values)
                assert true_percent < max(1.2 * result.gci_percent, 0.2), (sizes, values)
    assert bounded > 1200
    assert misses < 0.1 * bounded


@pytest.mark.parametrize("values", [[10, 10.0018, 10.005], [10, 10.001, 9.996], [10, 10, 10.005]])
def test_flat_sequence_has_less_error_than_one_that_converges_over_five_times_its_spread(values):
    converging = [10 + 0.025 * (h**2 - 1) / (SIZES[2] ** 2 - 1) for h in SIZES]
    flat = estimate(CELLS, values)
    assert flat.verdict == "flat"
    assert 0.02 < flat.gci_percent <= estimate(CELLS, converging).gci_percent


def test_import_is_light():
    code = "import sys, carriercfd.postproc.grid_convergence; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def levels(*statuses):
    return pd.DataFrame(
        {
            "structure": "001",
            "velocity_m_s": 2.0,
            "heating": "flux",
            "level": level,
            "cells": 1000 * 8**level,
            "status": status,
            "dp_Pa": math.nan if status == "failed" else 3 + 4.0**-level,
            "Nu": math.nan if status == "failed" else 15 - 2.0**-level,
            "Nu_rig": math.nan,
        }
        for level, status in enumerate(statuses, 1)
    )


def test_table_uses_the_three_finest_levels():
    table = mesh_study_table(levels("not_converged", *["converged"] * 3)).set_index("quantity")
    assert table["order"].to_dict() == pytest.approx({"dp_Pa": 2, "Nu": 1})
    assert table["extrapolated"].to_dict() == pytest.approx({"dp_Pa": 3, "Nu": 15})
    assert set(table["level"]) == {4}


@pytest.mark.parametrize("status", ["failed", "unsteady", "not_converged"])
def test_table_gives_no_bound_with_an_unconverged_level(status):
    table = mesh_study_table(levels("converged", status, "converged"))
    assert set(table["verdict"]) == {"unconverged"}
    assert table["gci_percent"].isna().all()
    assert set(table["note"]) == {f"level 2: {status}"}


def test_table_is_empty_without_two_levels():
    for cases in (levels("converged"), levels(*["failed"] * 3), pd.DataFrame()):
        table = mesh_study_table(cases)
        assert table.empty
        assert list(table.columns) == TABLES["mesh_study"].columns


def pair(**columns):
    keys = {"structure": "a", "velocity_m_s": 1, "heating": "flux", "status": "converged"}
    both = {"level": [0, 1], "cells": [1000, 8000], "dp_Pa": [10.4, 10.1]}
    return pd.DataFrame(keys | both | columns)


def test_two_levels_get_roaches_index():
    row = mesh_study_table(pair()).iloc[0]
    # The error of 10 + 0.1 h² is 0.1 on the finer mesh.
    assert (row.verdict, row.level, row.gci_percent) == ("two_grid", 1, pytest.approx(30 / 10.1))
    assert mesh_study_table(pair(dp_Pa=[10, 10])).gci_percent[0] == 2
    # A value that has not moved by chance takes the bar of one that has.
    assert list(mesh_study_table(pair(Nu=[5, 5])).gci_percent) == pytest.approx([30 / 10.1] * 2)
    bars = mesh_study_table(pair(dp_static_Pa=[21, 20], Nu=[5, 5])).gci_percent
    assert list(bars) == pytest.approx([5, 30 / 10.1])


def test_one_pressure_drop_has_one_two_grid_bar():
    cases = pd.concat([pair(Nu=[5.25, 5]), pair(Nu=[4, 4], heating="temperature")])
    bars = mesh_study_table(cases).set_index(["quantity", "heating"]).gci_percent
    assert list(bars["dp_Pa"]) == pytest.approx([5, 5])
    assert list(bars["Nu"]) == pytest.approx([5, 30 / 10.1])


@pytest.mark.parametrize(
    "columns",
    [
        {"staircase": True},
        {"status": ["unsteady", "converged"]},
        {"status": ["converged", "failed"]},
    ],
)
def test_level_0_gives_no_bar_where_it_proves_nothing(columns):
    assert mesh_study_table(pair(**columns)).empty


@pytest.mark.parametrize("count", [2, 3, 4])
def test_least_squares_cover_the_error_of_scattered_power_laws(count):
    random, sizes, covered = np.random.default_rng(count), 1.35 ** np.arange(count), []
    for _ in range(300):
        trend = random.uniform(-0.03, 0.03) * sizes ** random.uniform(1, 2.5)
        values = 1 + trend + random.normal(0, random.uniform(0, 0.007), count) * sizes
        bar = least_squares(sizes, values, 0.005).gci_percent
        covered.append(bar is None or 100 * abs(1 / values[0] - 1) <= bar)
    assert np.mean(covered) > 0.9


def test_least_squares_find_a_clean_limit_and_refuse_growing_steps():
    sizes = 1.3 ** np.arange(4)
    clean = least_squares(sizes, 5 + 0.1 * sizes**1.5, 0)
    assert (clean.order, clean.extrapolated) == pytest.approx((1.5, 5))
    assert least_squares(sizes, 5 + 1 / sizes, 0).gci_percent is None


@pytest.mark.parametrize(
    ("first", "endless", "bars"),
    [(0, False, [1.5, 3]), (0, True, [1.5, 1.5]), (1, True, [1.5 / 1.3] * 2)],
)
def test_body_fitted_values_that_agree_keep_a_least_bar(first, endless, bars):
    meshes = {"level": first + np.arange(4), "cells": [1, 2, 4, 8], "mesh_cell_um": [8, 6, 4, 3]}
    table = mesh_study_table(pair(**meshes, dp_Pa=10, Nu=20, periodic_along=endless))
    assert list(table.gci_percent) == pytest.approx(bars)
