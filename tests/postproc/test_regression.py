import json
import unicodedata

import pandas as pd
import pytest
import typer
from synthetic_results import make_results
from typer.testing import CliRunner

from carriercfd.physics.errors import InputError
from carriercfd.postproc.results.folder import load_results
from carriercfd.workflow.commands.regress import regress

NAMES = ("001", "NA", "żebro")


def run(*arguments):
    app = typer.Typer()
    app.command()(regress)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def stored(tmp_path):
    folder, baseline = make_results(tmp_path / "out", NAMES), tmp_path / "baseline.json"
    assert run(folder, baseline, "--update").exit_code == 0
    return folder, baseline


def edit_first_row(folder, table, column, change):
    path = folder / "tables" / f"{table}.csv"
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    rows.loc[0, column] = str(change(rows.loc[0, column]))
    rows.to_csv(path, index=False)


def test_the_corrected_column_fails_a_new_baseline_and_is_a_note_on_an_old_one(stored):
    folder, baseline = stored
    edit_first_row(folder, "cases", "Nu_rig", lambda value: 1.02 * float(value))
    assert run(folder, baseline).exit_code == 1
    baseline.write_text(json.dumps(json.loads(baseline.read_bytes()) | {"carriercfd_baseline": 1}))
    result = run(folder, baseline)
    assert result.exit_code == 0
    assert "Nu_rig has been corrected" in result.output


def test_names_stay_text_and_absent_tables_are_empty(stored):
    results = load_results(stored[0])
    assert tuple(results.finest["structure"].unique()) == NAMES
    assert results.table("reactor")["pec"].empty


@pytest.mark.parametrize(
    ("manifest", "message"),
    [(None, "not a result folder"), ('{"format": 2}', "format 2"), ("[", "cannot be read")],
)
def test_other_folders_are_refused(tmp_path, manifest, message):
    if manifest:
        (tmp_path / "manifest.json").write_text(manifest)
    with pytest.raises(InputError, match=message):
        load_results(tmp_path)


def test_small_change_passes(stored):
    edit_first_row(stored[0], "cases", "Nu", lambda nu: float(nu) * 1.004)
    result = run(*stored)
    assert (result.exit_code, result.output[:13]) == (0, "No regression")


@pytest.mark.parametrize(
    ("table", "column", "change", "printed"),
    [
        ("cases", "dp_Pa", lambda dp: float(dp) * 1.01, "001, 0.5 m/s, flux, level 1: dp_Pa"),
        ("cases", "Nu", lambda nu: "", "-> blank"),
        ("cases", "status", lambda status: "unsteady", "status converged -> unsteady"),
        ("cases", "level", lambda level: 7, "level 1: missing"),
        ("mesh_study", "order", lambda order: float(order) - 0.5, "(-0.50)"),
        ("mesh_study", "verdict", lambda verdict: "flat", "verdict monotone -> flat"),
        ("morphology", "porosity", lambda porosity: 0.72, "porosity 0.708 -> 0.72"),
    ],
)
def test_what_moved_is_printed(stored, table, column, change, printed):
    edit_first_row(stored[0], table, column, change)
    result = run(*stored)
    assert result.exit_code == 1
    assert printed in result.output
    assert "1 difference from" in result.output


def test_missing_table_fails(stored):
    (stored[0] / "tables" / "cases.csv").unlink()
    result = run(*stored)
    assert (result.exit_code, result.output.count(": missing")) == (1, 18)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_edited_tolerance_is_used_and_kept(stored, encoding):
    folder, baseline = stored
    text = baseline.read_text("utf-8").replace('"value_percent": 0.5', '"value_percent": 5')
    baseline.write_text(unicodedata.normalize("NFD", text), encoding)
    edit_first_row(folder, "cases", "Nu", lambda nu: float(nu) * 1.04)
    assert run(folder, baseline).exit_code == 0
    run(folder, baseline, "--update")
    assert json.loads(baseline.read_bytes())["tolerances"]["value_percent"] == 5


@pytest.mark.parametrize("text", ["structures: {}", '{"format": 1}', '{"carriercfd_baseline": 3}'])
def test_update_leaves_other_files_alone(stored, text):
    stored[1].write_text(text)
    with pytest.raises(InputError, match="left as it is"):
        run(*stored, "--update")
    assert stored[1].read_text() == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"value_percent"', '"value_procent"', "unknown key 'value_procent'"),
        ('"order": 0.3', '"order": NaN', "tolerance order must be a number"),
        ('"porosity": 0.708', '"porosity": "0,708"', "row 1: porosity must be a number"),
    ],
)
def test_typing_mistakes_are_named(stored, old, new, message):
    stored[1].write_text(stored[1].read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        run(*stored)


def test_a_study_that_failed_cannot_replace_a_baseline(stored, tmp_path):
    before = stored[1].read_bytes()
    failed = make_results(tmp_path / "failed", status=lambda *case: "failed")
    with pytest.raises(InputError, match="no results"):
        run(failed, stored[1], "--update")
    assert stored[1].read_bytes() == before
