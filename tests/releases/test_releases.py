"""A study, result folder and baseline of each release open whole.

Release 0.1.0 is commit e65bc53, and 0.2.0 is d1dd1b6. Never renew these files: they stand for what
users have on their disks.
"""

import subprocess
from pathlib import Path

import pandas as pd
import pytest
from running import carriercfd

from carriercfd import load
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.store.redoing import redone_work
from carriercfd.workflow.store.result_folder import outdated_records
from carriercfd.workflow.study.load import load_study

HERE = Path(__file__).parent
STUDY, BASELINE = HERE / "0.1.0/study.yaml", HERE / "0.1.0/baseline.json"
RELEASES = pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])


@pytest.fixture
def release():
    return "0.1.0"


@pytest.fixture
def out(release, tmp_path):
    subprocess.run(["tar", "-xf", HERE / release / "results.tar.xz", "-C", tmp_path], check=True)
    return tmp_path / "results"


@RELEASES
def test_every_table_opens_with_every_value(out):
    results = load(out)
    assert len(results.cases) >= 2
    for path in (out / "tables").iterdir():
        stored = pd.read_csv(path).dropna(axis="columns")
        opened = getattr(results, path.stem)[stored.columns]
        pd.testing.assert_frame_equal(opened, stored, check_dtype=False, check_index_type=False)


@RELEASES
def test_it_is_pruned_and_still_meets_its_baseline(out, release):
    carriercfd("prune", out)
    bulky = ("U", "p", "phi", "T", "gradT", "points", "*.msh", "*.npy")
    assert not [path for name in bulky for path in out.rglob(name)]
    baseline = HERE / release / "baseline.json"
    assert "No regression" in carriercfd("regress", out, baseline).stdout


@pytest.mark.parametrize("release", ["0.2.0"])
def test_a_rerun_solves_nothing_and_keeps_every_value(out, release):
    def solved():
        stages = ("mesh", "flow", "heat", "conductivity")
        logs = (log for stage in stages for log in (out / "logs" / stage).rglob("*.log"))
        return {log: log.stat().st_mtime_ns for log in logs}

    stored = {path.stem: pd.read_csv(path) for path in (out / "tables").iterdir()}
    before = solved()
    carriercfd("run", HERE / release / "study.yaml", "--out", out, "--cores", 1)
    assert solved() == before
    for name, table in stored.items():
        assert set(table) <= set(pd.read_csv(out / "tables" / f"{name}.csv")), name
    assert "No regression" in carriercfd("regress", out, HERE / release / "baseline.json").stdout


def test_the_study_keeps_its_schema_and_is_told_why_it_is_solved_again(out):
    plan = plan_study(load_study(STUDY, rerun_of=out), out)
    assert plan.study.resolved["schema"] == 1
    (line,) = redone_work(plan, outdated_records(plan))
    assert "2 meshes, 2 flow cases, 2 heat cases" in line
    assert line.endswith(
        "of duct, foam: this carriercfd meshes or solves otherwise than the one that stored them."
    )


@pytest.mark.slow
def test_a_rerun_gives_the_same_rows_columns_and_values(out):
    before = load(out)
    headers = {path.name: set(pd.read_csv(path)) for path in (out / "tables").iterdir()}
    said = carriercfd("run", STUDY, "--out", out, "--cores", 1).stderr
    assert said.index("Redoing") < said.index("meshes ")

    after = load(out)
    assert after.study["schema"] == 1
    assert list(after.cases["cells"]) == list(before.cases["cells"])
    for name, header in headers.items():
        assert header <= set(pd.read_csv(out / "tables" / name)), name
    assert "No regression" in carriercfd("regress", out, BASELINE).stdout
    assert "Redoing" not in carriercfd("run", STUDY, "--out", out).stderr
