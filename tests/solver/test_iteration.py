"""Retries and verdicts, with the real simpleFoam."""

import shutil
from dataclasses import replace

import pytest
from plate_row import plate_row
from watching import wrapped_solver

from carriercfd.geometry.channels.cell import Cell
from carriercfd.geometry.channels.channel import Channel
from carriercfd.physics.materials import FLUIDS
from carriercfd.solver.iteration.mapping import Start
from carriercfd.solver.iteration.steady import iterate_to_convergence
from carriercfd.solver.openfoam.convert import convert
from carriercfd.solver.openfoam.installation import LOAD
from carriercfd.solver.openfoam.programs import FoamError
from carriercfd.solver.problems.flow import flow_problem


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mesh")
    info = Channel(Cell("square", 4e-3, 3e-3, "naca", 0.95e-3)).mesh(folder, 1, folder)
    convert(folder, "fluid", info)
    return flow_problem(folder, info, 2.0, FLUIDS["air"], None)


def reckless(problem):
    return {**problem.fallback_settings[0], "pressureRelaxation": 30}


def test_a_diverging_case_is_retried_with_safer_settings(problem, tmp_path):
    retried = replace(problem, fallback_settings=(reckless(problem), problem.fallback_settings[0]))
    outcome = iterate_to_convergence(tmp_path, retried, "key")
    assert (outcome.status, outcome.note) == ("converged", "solved with safer settings")


def test_divergence_under_srun_is_not_taken_for_lack_of_memory(problem, tmp_path, monkeypatch):
    """srun kills the other ranks, and ends with the status of a killed process."""
    lines = f'case "$1" in -help) ;; *) {shutil.which("simpleFoam")} "$@" || exit 137; exit ;; esac'
    monkeypatch.setenv(LOAD, wrapped_solver(tmp_path, "simpleFoam", lines))
    retried = replace(problem, fallback_settings=(reckless(problem), problem.fallback_settings[0]))
    (case := tmp_path / "case").mkdir()
    assert iterate_to_convergence(case, retried, "key").note == "solved with safer settings"
    assert "sigFpe::sigHandler" in (case / "log.simpleFoam").read_text()


def test_a_case_that_always_diverges_names_its_log(problem, tmp_path):
    with pytest.raises(FoamError, match="safest settings") as failure:
        iterate_to_convergence(
            tmp_path, replace(problem, fallback_settings=(reckless(problem),)), "key"
        )
    assert "Time = 1" in failure.value.log.read_text()


def test_a_case_that_runs_out_of_iterations_is_marked(problem, tmp_path):
    outcome = iterate_to_convergence(tmp_path, replace(problem, iteration_limit=90), "key")
    assert (outcome.status, outcome.iteration) == ("not_converged", 90)


def test_opposite_drifts_in_a_wake_are_not_taken_for_convergence(tmp_path):
    """At Re 1, past a thin, short wall: Δp turns round near the end of the first run."""
    channel, start = Channel(Cell("triangle", 6e-3, 2e-3, "naca", 0.2e-3)), None
    for level in (0, 1):
        mesh, case = tmp_path / f"mesh{level}", tmp_path / f"case{level}"
        mesh.mkdir()
        info = channel.mesh(mesh, level, mesh)
        convert(mesh, "fluid", info)
        problem = flow_problem(mesh, info, 0.00411168, FLUIDS["air"], start)
        outcome = iterate_to_convergence(
            case, problem if level else replace(problem, tolerance=2e-3), "key"
        )
        start = Start(mesh, case / str(outcome.iteration))
    limit = iterate_to_convergence(tmp_path / "long", replace(problem, tolerance=4e-5), "key")
    assert outcome.history["dp_Pa"][-1] == pytest.approx(limit.history["dp_Pa"][-1], rel=5e-4)


def test_a_wake_that_sheds_is_called_unsteady(tmp_path):
    """Thick walls at Re 2000 on their thickness; a cylinder sheds from Re 47 (Williamson 1996)."""
    info = plate_row(tmp_path, Cell("square", 4e-3, 3e-3, "naca", 2e-3))
    (case := tmp_path / "case").mkdir()
    report = iterate_to_convergence(case, flow_problem(tmp_path, info, 15, FLUIDS["air"], None), "")
    assert report.status == "unsteady" and "keeps oscillating" in report.note


def test_a_broken_dictionary_is_quoted(problem, tmp_path):
    with pytest.raises(FoamError, match="kinematicViscosity"):
        iterate_to_convergence(
            tmp_path, replace(problem, parameters={"velocity": 2, "cells": "longCells"}), "key"
        )
