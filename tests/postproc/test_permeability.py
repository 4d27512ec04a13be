import numpy as np
import pandas as pd
import pytest

from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.morphology import Morphology
from carriercfd.postproc.comparison.permeability import permeability_table

AIR = FLUIDS["air"]
K, BETA = 1e-7, 300.0
SHAPES = {
    "foam": Morphology("foam", 0.91, 926, 0.01),
    "duct": Morphology("channel", 0.7, 900, 0.003),
}


def cases(speeds, structure="foam", level=1, **changes):
    speeds = np.array(speeds, float)
    gradients = AIR.viscosity_Pa_s * speeds / K + BETA * AIR.density_kg_m3 * speeds**2
    columns = {"velocity_m_s": speeds, "dp_per_length_Pa_m": gradients, "status": "converged"}
    return pd.DataFrame({"structure": structure, "level": level, **columns, **changes})


def only_row(*tables):
    table = permeability_table(pd.concat(tables, ignore_index=True), SHAPES, AIR)
    assert len(table) == 1
    return table.iloc[0]


@pytest.mark.parametrize("speeds", [[0.5, 2], [4, 0.5, 1], [0.001, 1], [0.001, 0.01, 1, 3]])
def test_recovers_both_coefficients(speeds):
    row = only_row(cases(speeds))
    assert (row.permeability_m2 / K, row.forchheimer_1_m) == pytest.approx((1, BETA))
    assert ("extrapolated" in row.note) == (min(speeds) > 0.1)


@pytest.mark.parametrize("speeds", [[1e-4], [1e-4, 1e-3]])
def test_creeping_flow_gives_permeability_alone(speeds):
    row = only_row(cases(speeds))
    assert row.permeability_m2 / K == pytest.approx(1, rel=1e-3)
    assert np.isnan(row.forchheimer_1_m)


@pytest.mark.parametrize("speeds", [[1], [1, 1], [1, 1.05]])
def test_one_fast_speed_gives_neither_but_names_a_speed_that_would(speeds):
    row = only_row(cases(speeds))
    assert np.isnan(row.permeability_m2) and np.isnan(row.forchheimer_1_m)
    advised = float(row.note.split("below ")[1].split()[0])
    assert only_row(cases([advised])).permeability_m2 / K == pytest.approx(1, rel=0.05)


def test_a_creeping_speed_fixes_the_permeability_when_the_curve_bends():
    bent = cases([0.5, 1, 4])
    bent["dp_per_length_Pa_m"] *= [1.3, 1.2, 0.9]
    row = only_row(cases([1e-4]), bent)
    assert row.permeability_m2 / K == pytest.approx(1, rel=1e-3)
    assert row.fit_error_percent > 10


def test_leaves_out_channels_and_unconverged_cases():
    wrong = cases([3], status="unsteady", dp_per_length_Pa_m=1.0)
    row = only_row(cases([0.5, 1]), cases([1]), wrong, cases([1, 2], structure="duct"))
    assert (row.points, row.forchheimer_1_m) == pytest.approx((2, BETA))


def test_a_level_with_no_result_keeps_its_row():
    failed = cases([1], level=2, status="failed").drop(columns="dp_per_length_Pa_m")
    row = only_row(failed)
    assert (row.level, row.points) == (2, 0) and np.isnan(row.permeability_m2)


def test_never_reports_a_negative_permeability():
    row = only_row(cases([1, 2], dp_per_length_Pa_m=[100.0, 800.0]))
    assert np.isnan(row.permeability_m2) and "do not follow" in row.note


def test_a_study_without_foams_gives_an_empty_table():
    table = permeability_table(cases([1], structure="duct"), SHAPES, AIR)
    assert table.empty
    assert list(table)[:4] == ["structure", "level", "permeability_m2", "forchheimer_1_m"]
