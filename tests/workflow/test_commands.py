import json
import os

import pytest
from running import carriercfd, write_study

SKW3 = {"velocities_m_s": [0.3, 6], "structures": {"SKw3": {"preset": "SKw3"}}}


def test_init_writes_a_valid_study_and_never_overwrites(tmp_path):
    carriercfd("init", cwd=tmp_path)
    assert "is valid" in carriercfd("check", "study.yaml", cwd=tmp_path).stdout
    (tmp_path / "study.yaml").write_text("mine")
    assert "--out" in carriercfd("init", "reactor", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_check_gives_reynolds_numbers_and_warns_outside_the_laminar_range(tmp_path):
    calm = carriercfd("check", write_study(tmp_path, **SKW3))
    assert "88.88 to 1778" in calm.stdout  # Sindera (2024): 89 and 1777
    assert not calm.stderr
    fast = carriercfd("check", write_study(tmp_path, **SKW3 | {"velocities_m_s": [10]}))
    assert "laminar range" in fast.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["study.yaml"]


def test_morphology_prints_rows(tmp_path):
    (row,) = json.loads(carriercfd("morphology", write_study(tmp_path, **SKW3), "--json").stdout)
    assert (row["structure"], row["length_mm"]) == ("SKw3", 3)
    assert row["dh_mm"] == pytest.approx(4e3 * 0.708 / 924.81, rel=3e-3)


def test_bad_input_stops_a_run_before_it_writes(tmp_path):
    study = write_study(tmp_path, **SKW3, heatting=["flux"])
    refusal = carriercfd("run", study, "--out", tmp_path / "out", status=2)
    assert "did you mean heating" in refusal.stderr
    assert not (tmp_path / "out").exists()


def test_doctor_finds_everything_here():
    assert "MISSING" not in carriercfd("doctor").stdout


@pytest.mark.parametrize(
    ("banner", "message"),
    [
        (None, "apt-get install openfoam"),
        ("Using: OpenFOAM-11 (see https://openfoam.org)", "openfoam.org release"),
        ("simpleFoam has been replaced: use foamRun -solver", "The container brings"),
        ("Using: OpenFOAM-v1806 (see www.OpenFOAM.com)", "too old"),
    ],
)
def test_a_missing_or_wrong_openfoam_is_named(tmp_path, banner, message):
    if banner:
        (tmp_path / "simpleFoam").write_text(f"#!/bin/sh\necho '{banner}'\n")
        (tmp_path / "simpleFoam").chmod(0o755)
    without = {"env": os.environ | {"PATH": str(tmp_path)}, "cwd": tmp_path}
    assert message in carriercfd("run", write_study(tmp_path, **SKW3), status=2, **without).stderr
    assert "MISSING" in carriercfd("doctor", status=1, **without).stdout
    assert not (tmp_path / "results").exists()
