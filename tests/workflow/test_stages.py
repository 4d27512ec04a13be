"""No stage's results move unnoticed, and none fails unnoticed."""

import json
import os
import shutil

import pytest
from running import carriercfd, run_study, table, write_study
from stage_results import STORED, STUDY, moved, stage_results
from watching import wrapped_solver

from carriercfd.postproc.results.folder import load_results
from carriercfd.solver.openfoam.installation import LOAD
from carriercfd.workflow.jobs.plan import with_prerequisites
from carriercfd.workflow.stages import STAGES, plan_study
from carriercfd.workflow.stages.conductivity import Conductivity
from carriercfd.workflow.stages.flow import Flow
from carriercfd.workflow.stages.heat import Heat
from carriercfd.workflow.study.load import study_from


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("stages"), **STUDY)


@pytest.fixture
def out(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "results", symlinks=True)


def test_results_move_only_with_their_stages_revision(solved):
    stored, found = json.loads(STORED.read_text()), stage_results(solved)
    assert not moved(stored, found)
    assert found.keys() == stored.keys(), "keys have changed: run tests/support/stage_results.py"
    watched = {job.split("/")[0] for job in found}
    assert watched == {name for name, stage in STAGES.items() if stage.cost}

    job = next(job for job in found if job.startswith("flow/duct"))
    found[job]["last.inlet.p"] *= 1.005
    assert "raise the revision of flow" in moved(stored, found)[0]


@pytest.mark.parametrize("name", [name for name, stage in STAGES.items() if stage.cost])
def test_a_revision_changes_its_stages_keys(name, tmp_path, monkeypatch):
    def keys():
        jobs = with_prerequisites([plan_study(study_from(STUDY, tmp_path), tmp_path).last_job])
        return {job.key for job in jobs if job.stage == name}

    before = keys()
    monkeypatch.setattr(STAGES[name], "revision", STAGES[name].revision + 1)
    assert before and not before & keys()


def test_a_transient_flow_is_redone_with_the_heat_that_it_carries(tmp_path, monkeypatch):
    keys = {"structures": {"a": {"preset": "SKw3", "transient": True}}, "velocities_m_s": [6]}
    study = study_from(keys, tmp_path)
    before = plan_study(study, tmp_path).job(Flow, "a", 1, 6.0).key
    monkeypatch.setattr(Heat, "revision", Heat.revision + 1)
    assert plan_study(study, tmp_path).job(Flow, "a", 1, 6.0).key != before


def test_a_failed_reaction_fails_the_run(out):
    load = wrapped_solver(out.parent, "scalarTransportFoam", "echo broken; exit 3")
    keys = STUDY | {"reaction": {"diffusivity_m2_s": 2e-5, "rate_m_s": [0.2]}, "pictures": "none"}
    study = write_study(out.parent, **keys)
    done = carriercfd("run", study, "--out", out, status=1, env=os.environ | {LOAD: load})
    assert "duct at 0.2 m/s, reaction-0.2, level 1: failed" in done.stderr
    assert [line.split()[-1] for line in done.stdout.splitlines() if "reaction-0.2" in line] == [
        "failed"
    ] * 2


def test_a_missing_conductivity_bar_is_made_up_and_mixed_releases_are_named(solved, out):
    def edit(job, **changes):
        path = out / job.record
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))

    plan = plan_study(study_from(STUDY, out), out)
    # As a run leaves it once the failed level 0 has been discarded.
    (out / plan.job(Conductivity, "duct", 0).record).unlink()
    edit(plan.job(Conductivity, "duct", 1), axial_gci_percent=None, radial_gci_percent=None)
    edit(
        plan.find("extract", {"structure": "duct", "level": 0, "speed": 0.2, "wall": "flux"}),
        openfoam="v2506",
    )
    run_study(out.parent, **STUDY)

    bars = [table(folder, "conductivity")["axial_gci_percent"].tolist() for folder in (out, solved)]
    assert bars[0] == pytest.approx(bars[1])
    notes = table(out, "mesh_study").set_index(["structure", "heating", "quantity"])["note"]
    assert "and v2506" in notes["duct", "flux", "Nu"]
    assert "v2506" not in str(notes["cell", "flux", "Nu"])
    assert table(out, "warnings")["message"].str.contains("and v2506").any()


@pytest.mark.slow
def test_the_marks_of_a_flow_reach_every_row_and_picture_that_rests_on_it(tmp_path):
    cell = {"type": "lattice", "cell": "diamond", "cell_mm": 4, "porosity": 0.8, "periodic": True}
    reactor = {"carriers": ["cell"], "velocities_m_s": [3], "temperature_K": 723}
    reactor |= {"target_conversion": 0.9, "diffusivity_m2_s": 1e-4}
    out = run_study(
        tmp_path,
        structures={"cell": cell | {"mesh_cell_um": 300}},
        velocities_m_s=[0.1, 0.1 + 0.2 + 0.3],
        heating=["temperature"],
        reactor=reactor | {"kinetics": {"k0_m_s": 1, "activation_kJ_mol": 0}},
        pictures="all",
    )
    results = load_results(out)
    assert "two flows" in results.table("permeability")["outside_model"][0]
    assert "two flows" in results.table("reactor")["outside_model"][0]
    slow, fast, *_ = map(results.outside_model, results.listing("pictures"))
    assert "two flows" in fast and "two flows" not in slow


@pytest.mark.parametrize(
    "structure",
    [
        {"preset": "SKw3", "stack": {"count": 100, "gap_mm": 3}},
        {"type": "lattice", "cell": "gyroid", "cell_mm": 4, "porosity": 0.7, "cells_along": 50},
    ],
)
def test_a_level_that_is_too_large_is_refused_before_any_work(structure, tmp_path):
    keys = {"structures": {"a": structure}, "velocities_m_s": [1], "mesh": {"levels": [1, 7]}}
    for command in ("check", "run"):
        said = carriercfd(command, write_study(tmp_path, **keys), status=2, cwd=tmp_path).stderr
        assert "level 7 would have" in said
    assert not (tmp_path / "results").exists()
