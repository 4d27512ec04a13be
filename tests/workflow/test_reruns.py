"""A second run redoes what has changed, and nothing else."""

import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from running import CHECKOUT, carriercfd, run_study, table, write_study
from watching import assert_same_results, finish, plain_snakemake, solved_since, solver_logs

from carriercfd import run
from carriercfd.solver.openfoam.installation import environment
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.store.redoing import redone_work
from carriercfd.workflow.store.result_folder import outdated_records
from carriercfd.workflow.study.load import study_from

CHANNEL = {"type": "channel", "shape": "square", "side_mm": 2, "length_mm": 3, "wall": "naca"}
CHANNEL |= {"wall_thickness_mm": 0.5}
STUDY = {"structures": {"a": CHANNEL}, "velocities_m_s": [0.2], "heating": ["flux"]}
FLOW, FLUX = "a/level1/0.2m_s/flow", "a/level1/0.2m_s/flux"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("solved"), **STUDY)


@pytest.fixture
def out(solved, tmp_path):
    """The solved folder, moved to a path that OpenFOAM dislikes."""
    return shutil.copytree(solved, tmp_path / "résultats d'été", symlinks=True)


def rerun(out, *options, study=STUDY, **changes):
    """The cases that a run solves."""
    before, path = solver_logs(out), write_study(out.parent, **study | changes)
    carriercfd("run", path, "--out", out, "--cores", 1, "--", *options)
    return solved_since(before, out)


def solve_only(out, **changes):
    """As `rerun`, without the time that figures and report take."""
    return rerun(out, "--until", "extract", **changes)


def notice(out, study=STUDY, **changes):
    """What a run would say first."""
    plan = plan_study(study_from({"pictures": "none"} | study | changes, out.parent), out)
    return " ".join(redone_work(plan, outdated_records(plan)))


def snapshot(out):
    files = (path for path in out.rglob("*") if path.is_file() and ".snakemake" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in files}


def test_an_unchanged_study_is_left_alone_wherever_it_lies(out):
    report, before = (out / "report.html").stat().st_mtime_ns, solver_logs(out)
    done = carriercfd("run", write_study(out.parent, **STUDY), "--out", out)
    assert "converged" in done.stdout
    assert not solved_since(before, out)
    assert (out / "report.html").stat().st_mtime_ns == report


def test_python_gets_the_tables_also_off_the_main_thread(out, capsys):
    study = STUDY | {"velocities_m_s": np.array([0.2]), "heating": ("flux",), "pictures": "none"}
    before = solver_logs(out)
    with ThreadPoolExecutor() as pool:
        results = pool.submit(run, study, out=out, cores=1).result()
    assert not solved_since(before, out)
    assert results.study["name"] == out.name
    assert "converged" in capsys.readouterr().out
    expected = list(table(out, "cases")["Nu"])
    shutil.rmtree(out / "tables")
    assert list(results.cases["Nu"]) == expected
    assert results.mass_transfer.empty
    assert results.report.exists()


def test_work_that_is_redone_is_named_with_its_reason(out):
    assert notice(out) == notice(out, velocities_m_s=[0.2, 0.3], solid="aluminium") == ""
    assert notice(out, heat_flux_W_m2=900) == (
        "Redoing 2 heat cases, 2 evaluations of a: heat_flux_W_m2 changed."
    )
    longer = notice(out, structures={"a": CHANNEL | {"length_mm": 4}})
    assert "2 meshes, 2 flow cases, 2 heat cases" in longer
    assert longer.endswith(": length_mm changed.")
    shutil.rmtree(out / "cases" / FLOW)
    assert notice(out) == ""
    assert notice(out, heating=["flux", "temperature"]) == (
        "Redoing 1 flow case of a: files that are needed were pruned, deleted or overwritten."
    )


def test_a_dry_run_changes_nothing(out):
    before = snapshot(out)
    study = write_study(out.parent, **STUDY | {"heating": ["flux", "temperature"]})
    plan = carriercfd("run", study, "--out", out, "--", "-n").stdout
    assert "rule heat:" in plan
    assert "rule flow:" not in plan
    # Level 1 follows level 0 within the rule that ends the run.
    plan = carriercfd("run", study, "--out", out, "--", "-n", "--until", "heat").stdout
    assert plan.count("rule heat:") == 2 and "rule extract:" not in plan
    assert snapshot(out) == before


def test_deleted_results_are_made_again_without_solving(solved, out):
    (out / "tables/local_nu.csv").unlink()
    shutil.rmtree(out / "cases" / FLUX)
    assert not rerun(out)
    assert table(out, "local_nu").equals(table(solved, "local_nu"))
    assert json.loads((out / "manifest.json").read_text())["versions"]["OpenFOAM"].startswith("v")


@pytest.mark.slow
def test_a_speed_or_a_heating_is_added_alone_and_leaves_no_row_behind(solved, tmp_path):
    # Such a copy turns the links to the mesh into folders.
    out = shutil.copytree(solved, tmp_path / "copié ici")
    added = rerun(out, velocities_m_s=[0.2, 0.3], heating=["flux", "conjugate"])
    assert added == {
        "a/level1/0.2m_s/conjugate",
        *(f"a/level1/0.3m_s/{name}" for name in ("flow", "flux", "conjugate")),
    }
    assert len(table(out, "cases")) == 4
    assert not rerun(out)
    assert_same_results(out, solved)
    for path in (out / "tables").iterdir():
        assert "conjugate" not in path.read_text("utf-8"), path


def test_a_property_redoes_what_depends_on_it(out):
    assert not solve_only(out, solid="aluminium")
    assert solve_only(out, heat_flux_W_m2=900) == {FLUX}


@pytest.mark.slow
def test_a_dimension_changed_and_changed_back_restores_the_cases(solved, out):
    longer = {"a": CHANNEL | {"length_mm": 4}}
    assert rerun(out, "--until", "flow", structures=longer) == {FLOW}
    assert not (out / "tables/cases.csv").exists()
    # The heat case was not touched, but the flow and the mesh under it were overwritten.
    assert rerun(out) == {FLOW}
    assert_same_results(out, solved)
    points = "meshes/a/level1/fluid/constant/polyMesh/points"
    assert (out / points).read_bytes() == (solved / points).read_bytes()


def test_a_case_runs_on_by_hand_and_the_users_files_survive(solved, out):
    case = out / "cases" / FLOW
    ours = set(case.iterdir())
    subprocess.run(["simpleFoam"], cwd=case, env=environment(case), check=True, capture_output=True)
    by_hand = {(folder / "U").read_bytes() for folder in set(case.iterdir()) - ours}
    assert by_hand
    folders = [path for path in out.rglob("*") if path.is_dir() and not path.is_symlink()]
    for number, folder in enumerate(folders):
        (folder / f"note{number}.txt").write_text("mine")

    assert rerun(out, "--forceall") == {FLOW, FLUX}
    assert_same_results(out, solved)
    carriercfd("prune", out)
    assert len({path.name for path in out.rglob("note*.txt")}) == len(folders)
    assert {path.read_bytes() for path in case.glob("*/U")} == by_hand


def test_forcing_a_rule_redoes_it_and_what_follows(out):
    tables = (out / "tables/cases.csv").stat().st_mtime_ns
    assert rerun(out, "-R", "heat") == {FLUX}
    assert (out / "tables/cases.csv").stat().st_mtime_ns > tables


def test_a_pruned_folder_keeps_its_results_and_solves_only_what_is_new(solved, out):
    carriercfd("prune", out)
    assert not [path for name in ("U", "T", "points", "*.msh") for path in out.rglob(name)]
    assert_same_results(out, solved)
    added = solve_only(out, velocities_m_s=[0.2, 0.3])
    assert added == {"a/level1/0.3m_s/flow", "a/level1/0.3m_s/flux"}
    assert "2 flow cases of a: files that" in notice(out, heating=["flux", "temperature"])
    assert solve_only(out, heating=["flux", "temperature"]) == {FLOW, "a/level1/0.2m_s/temperature"}
    assert "--unfinished" in carriercfd("prune", out, status=2).stderr


def test_a_broken_template_fails_its_own_cases_alone(out, tmp_path):
    package = tmp_path / "edited" / "carriercfd"
    shutil.copytree(CHECKOUT / "templates", package / "templates")
    for name in ("__init__.py", "config", "geometry", "physics", "postproc", "solver", "workflow"):
        (package / name).symlink_to(CHECKOUT / name)
    schemes = package / "templates/heat/system/fvSchemes"
    schemes.write_text(schemes.read_text().replace("steadyState", "misspelt"))
    study = write_study(tmp_path, **STUDY | {"heating": ["flux", "conjugate"]})
    before = solver_logs(out)

    edited = os.environ | {"PYTHONPATH": str(package.parent), "HOME": "/proc/read-only"}
    edited["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    said = finish(plain_snakemake(study, out, "--cores=1"), status=1, env=edited).stderr
    assert solved_since(before, out) == {FLUX, "a/level1/0.2m_s/conjugate"}
    assert list(table(out, "cases")["status"]) == ["failed", "converged"]
    assert "misspelt" in said
    assert f"{FLUX}/log.scalarTransportFoam" in said
    assert (out / "report.html").exists()
    assert solve_only(out, heating=["flux", "conjugate"]) == {FLUX}


@pytest.mark.slow
def test_a_scan_is_known_by_its_content(tmp_path):
    def save_rods(path, radius):
        _, y, x = np.ogrid[:12, :12, :12]
        rod = np.broadcast_to(np.hypot(y - 5.5, x - 5.5) < radius, (12, 12, 12))
        tifffile.imwrite(path, 255 * rod.transpose(1, 0, 2).astype(np.uint8))

    scan = {"type": "scan", "path": "rod.tif", "voxel_um": 200}
    keys = {"structures": {"s": scan}, "velocities_m_s": [0.01], "heating": []}
    (tmp_path / "here").mkdir()
    save_rods(tmp_path / "here/rod.tif", 3)
    assert solve_only(tmp_path / "here/results", study=keys) == {"s/level1/0.01m_s/flow"}
    moved = (tmp_path / "here").rename(tmp_path / "là-bas")
    save_rods(moved / "rod.tif", 3)
    assert not solve_only(moved / "results", study=keys)
    stamp = (moved / "rod.tif").stat().st_mtime_ns
    save_rods(moved / "rod.tif", 4)
    os.utime(moved / "rod.tif", ns=(stamp, stamp))
    assert "the content of its file changed" in notice(moved / "results", study=keys)
    assert solve_only(moved / "results", study=keys) == {"s/level1/0.01m_s/flow"}
