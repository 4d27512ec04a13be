"""The real solver on a two-dimensional row of walls, which sheds at a small cost."""

from dataclasses import replace

import numpy as np
import pytest
from plate_row import plate_row, transient_run

from carriercfd.geometry.channels.cell import Cell
from carriercfd.physics.files import read_json
from carriercfd.postproc.fields.transient import flow_columns
from carriercfd.solver.openfoam.fields import read_patch
from carriercfd.solver.openfoam.programs import Stopped
from carriercfd.solver.problems.transient import time_stepping as transient
from carriercfd.solver.problems.transient.fields import write_mean
from carriercfd.solver.problems.transient.time_stepping import follow_sector, follow_whole

CELL = Cell("square", 4e-3, 3e-3, "naca", 0.95e-3)


@pytest.fixture(scope="module")
def shedding(tmp_path_factory):
    folder = tmp_path_factory.mktemp("row")
    info = plate_row(folder / "mesh", CELL)
    run = transient_run(folder / "mesh", info, CELL, 6.0, steps_per_period=16)
    sector = follow_sector(folder, run, "key")
    return folder, run, sector, follow_whole(folder, run, sector, "key", 0.03, 24)


def test_joined_sides_let_the_wall_shed(shedding):
    _, run, sector, whole = shedding
    row = flow_columns(run, whole, sector)
    assert whole.unsettled == ""
    assert row["growth_rate_1_s"] > 0
    assert row["wake_fluctuation_percent"] > 10
    # Bluff bodies shed at Strouhal numbers near 0.2 (Roshko 1954).
    assert 0.15 < row["frequency_Hz"] * CELL.thickness_m * CELL.porosity / 6 < 0.25


def test_momentum_and_heat_are_conserved_in_the_mean(shedding):
    _, run, sector, whole = shedding
    assert flow_columns(run, whole, sector)["momentum_error"] < 0.005
    flux = run.loads[0]
    rise_K = whole.averaged(whole.monitors["outlet.Tflux"]) - flux.inlet_temperature_K
    exact_K = flux.heat_W(run.info) / flux.capacity_rate_W_K(run.info)
    # At every step, so also where the solver was stopped and started again.
    assert rise_K == pytest.approx(exact_K, rel=0.01)
    assert rise_K.mean() == pytest.approx(exact_K, rel=0.002)


def test_the_mean_fields_cover_the_same_steps_as_the_monitors(shedding, tmp_path):
    _, _, _, whole = shedding
    write_mean([time / "phiMean" for time in whole.window], tmp_path / "phi")
    write_mean([time / "pMean" for time in whole.window], tmp_path / "p")
    outflow, inlet = (whole.averaged(whole.monitors[n]).mean() for n in ("outlet.phi", "inlet.p"))
    assert read_patch(tmp_path / "phi", "outlet").sum() == pytest.approx(outflow, rel=1e-9)
    assert read_patch(tmp_path / "p", "inlet").mean() == pytest.approx(inlet, rel=1e-4)


def test_an_interrupted_run_goes_on_from_its_last_write(shedding, tmp_path, monkeypatch):
    _, run, sector, whole = shedding
    run_program, calls = transient.run_program, []

    def stopped_once(command, case):
        calls.append(run_program(command, case))
        if len(calls) == 2:
            raise Stopped("before the stretch is recorded")
        return calls[-1]

    monkeypatch.setattr(transient, "run_program", stopped_once)
    with pytest.raises(Stopped):
        follow_whole(tmp_path, run, sector, "key", 0.03, 4)
    resumed = follow_whole(tmp_path, run, sector, "key", 0.03, 4)
    assert len(calls) == 3
    assert resumed.unsettled == "the run is too short to judge"
    assert np.array_equal(resumed.monitors["inlet.p"], whole.monitors["inlet.p"][:64])

    # Other inputs must not inherit it.
    follow_whole(tmp_path, replace(run, disturbance=0.01), sector, "other", 0.03, 2)
    assert len(calls) == 4
    assert sorted(time.name for time in (tmp_path / "whole").glob("[0k]*")) == [
        "0",
        run.time_name(1),
    ]


def test_a_slow_wake_is_steady_and_equals_the_steady_solver(shedding, tmp_path):
    folder, run, _, _ = shedding
    slow = transient_run(folder / "mesh", run.info, CELL, 0.5, steps_per_period=8)
    sector = follow_sector(tmp_path, slow, "key")
    whole = follow_whole(tmp_path, slow, sector, "key", 0.005, 24)
    row = flow_columns(slow, whole, sector)
    assert whole.unsettled == ""
    assert row["growth_rate_1_s"] < 0
    assert "frequency_Hz" not in row
    assert row["dp_Pa"] == pytest.approx(row["dp_symmetric_Pa"], rel=1e-3)
    steady = read_json(tmp_path / "steady/flow/progress.json")["outcome"]["history"]["dp_Pa"][-1]
    assert row["dp_Pa"] == pytest.approx(steady, rel=0.01)
