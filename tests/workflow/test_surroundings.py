"""What is around a run changes nothing, or is refused before any work."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from running import carriercfd, write_study
from watching import TINY_FOAM, finish, plain_snakemake, wrapped_solver

from carriercfd import InputError, run
from carriercfd.solver.openfoam.installation import LOAD

STUDY = {"structures": {"foam": TINY_FOAM}, "velocities_m_s": [0.1]}
TRANSIENT = {"structures": {"a": {"preset": "SKw3", "transient": True}}, "velocities_m_s": [6]}
SOLVER = shutil.which("simpleFoam")
# What Debian 13's build does.
NO_FUNCTION_OBJECTS = """case "$*" in -help | *-noFunctionObjects*) ;; *)
echo 'error in IOstream "sha1"' >&2; exit 1 ;; esac"""


def refusal(folder, settings, study=STUDY):
    done = carriercfd(
        "run", write_study(folder, **study), cwd=folder, status=2, env=os.environ | settings
    )
    assert not (folder / "results").exists()
    return done.stderr


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('[ "$1" = -help ] || kill -ILL $$', "Illegal instruction"),
        (f"{SOLVER} -help | sed s/scalar=64/scalar=32/; exit", "double precision"),
        (
            f'{SOLVER} "$@"; sed -i "s/m 0.1;/m 0.10000000149012;/" 1/phi; exit 0',
            "single precision",
        ),
    ],
)
def test_an_openfoam_that_cannot_solve_is_refused(tmp_path, lines, message):
    assert message in refusal(tmp_path, {LOAD: wrapped_solver(tmp_path, "simpleFoam", lines)})


def test_time_averages_are_refused_on_a_build_without_function_objects(tmp_path):
    settings = {LOAD: wrapped_solver(tmp_path, "simpleFoam", NO_FUNCTION_OBJECTS)}
    assert "v2206 or newer" in refusal(tmp_path, settings, TRANSIENT)
    assert "Steady studies only" in carriercfd("doctor", env=os.environ | settings).stdout


def test_a_launcher_that_does_not_exist_is_refused(tmp_path):
    assert "mpiexec.none, which is not" in refusal(tmp_path, {"CARRIERCFD_MPI": "mpiexec.none -q"})


def test_a_disk_without_symbolic_links_is_refused(tmp_path, monkeypatch):
    def as_on_exfat(*_):
        raise OSError(errno.EPERM, os.strerror(errno.EPERM))

    monkeypatch.setattr(Path, "symlink_to", as_on_exfat)
    with pytest.raises(InputError, match="cannot hold symbolic links"):
        run(STUDY, out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [".carriercfd"]


def test_plain_snakemake_says_when_it_lacks_the_workflows_profile(tmp_path):
    command = plain_snakemake(write_study(tmp_path, **STUDY), tmp_path / "results", "--cores=1")
    said = finish([*command, "--workflow-profile=none"], status=2).stderr
    assert "workflow/profiles/default" in said
    assert "Traceback" not in said
