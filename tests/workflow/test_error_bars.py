"""A real three-level study: its error bars, its baseline, and refinement to a tolerance."""

import pytest
import yaml
from running import CHECKOUT, carriercfd, run_study, table
from watching import TINY_FOAM

BASELINES = CHECKOUT / "tests" / "baselines"
SQUARE = yaml.safe_load((BASELINES / "square.yaml").read_text())


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("square"), **SQUARE)


def test_nothing_has_moved_since_the_baseline(square):
    carriercfd("regress", square, BASELINES / "square.json")
    missing = carriercfd("regress", square, BASELINES / "hexagon.json", status=1)
    assert "SHex6" in missing.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hexagon", "triangle", "foam"])
def test_the_other_baselines_hold(name, tmp_path):
    out = run_study(tmp_path, **yaml.safe_load((BASELINES / f"{name}.yaml").read_text()))
    carriercfd("regress", out, BASELINES / f"{name}.json")


def test_level_3_is_within_one_percent_and_level_1_within_two(square):
    bars = table(square, "mesh_study").set_index(["heating", "quantity"])["gci_percent"]
    assert bars["flux", "dp_Pa"] <= 1
    assert bars["temperature", "Nu"] <= 1
    assert bars["flux", "Nu"] <= 2
    cases = table(square, "cases").query("heating == 'temperature'").set_index("level")
    for quantity in ("dp_Pa", "Nu"):
        assert cases[quantity][1] == pytest.approx(cases[quantity][3], rel=0.02)


@pytest.mark.slow
def test_a_tolerance_refines_just_the_cases_that_miss_it(tmp_path):
    foam = TINY_FOAM | {"cell": "cubic"}
    study = {"structures": {"foam": foam}, "velocities_m_s": [0.05, 0.3], "heating": []}
    out = run_study(tmp_path, **study, mesh={"levels": [1, 2, 3]})
    rows = table(out, "mesh_study").query("quantity == 'dp_Pa'")
    bars = rows.set_index("velocity_m_s")["gci_percent"]
    assert bars.max() > 1.01 * bars.min()
    run_study(tmp_path, **study, mesh={"tolerance_percent": 1.01 * bars.min(), "max_cells": 8000})
    finest = table(out, "cases").groupby("velocity_m_s")["level"].max()
    assert (finest[bars.idxmin()], finest[bars.idxmax()]) == (3, 4)

    run_study(tmp_path, **study, mesh={"tolerance_percent": 1e-3, "max_cells": 8000})
    assert table(out, "warnings")["message"].str.contains("not met: level 5 would have").sum() == 2
