"""scripts/quickstart in a fresh Debian 13, whose OpenFOAM cannot run function objects."""

import os
import shutil

import pandas as pd
import pytest
from debian import TRUSTED, bootstrap, output_of
from project_files import FOLDERS, TOP_FILES
from running import CHECKOUT, run_study, table, write_study
from watching import TINY_FOAM

pytestmark = pytest.mark.container

HOME = "home/user"
COMMAND = ".venv/bin/carriercfd"
# The mounts and processes end with their namespace.
ENTER = """mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
mount --rbind /sys "$0/sys" && exec chroot --userspec=1000:1000 "$0" "$@" """
CHANNEL = {"type": "channel", "shape": "square", "side_mm": 2, "length_mm": 3, "wall": "naca"}
STUDY = {
    "structures": {
        "channel": CHANNEL | {"wall_thickness_mm": 0.5},
        "voxels": TINY_FOAM,
        "fitted": TINY_FOAM | {"mesher": "fitted"},
        "endless": TINY_FOAM | {"mesher": "fitted", "periodic": True},
    },
    "velocities_m_s": [0.5],
    "heating": ["flux", "temperature", "conjugate"],
    "reaction": {"diffusivity_m2_s": 2e-5, "rate_m_s": [0.1]},
}


def as_user(root, *command, status=0):
    settings = (f"HOME=/{HOME}", "USER=user", "PATH=/usr/bin:/bin", "LANG=C.UTF-8")
    return output_of(
        *("unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-c", ENTER, root),
        *("env", "-i", f"--chdir=/{HOME}/carriercfd", *settings),
        *("PIP_CERT=/etc/trusted.crt", "SSL_CERT_FILE=/etc/trusted.crt", *command),
        status=status,
    )


def copy_checkout(root):
    checkout = root / HOME / "carriercfd"
    for name in (*FOLDERS, "requirements", "scripts"):
        shutil.copytree(CHECKOUT / name, checkout / name, dirs_exist_ok=True)
    for name in (*TOP_FILES, "pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, checkout)
    output_of("chown", "-R", "1000:1000", root / HOME)


def make_machine(root):
    bootstrap("trixie", root, "--include=sudo,passwd")
    output_of("chroot", root, "useradd", "--uid=1000", "--create-home", "user")
    (root / "etc/sudoers.d/user").write_text("user ALL=(ALL) NOPASSWD: ALL\n")
    shutil.copyfile(TRUSTED, root / "etc/trusted.crt")
    shutil.copyfile("/etc/hosts", root / "etc/hosts")
    copy_checkout(root)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """After the quickstart, by a user who has sudo and neither Python nor OpenFOAM."""
    root = tmp_path_factory.mktemp("debian13") / "root"
    try:
        make_machine(root)
        assert not (root / "usr/bin/simpleFoam").exists()
        as_user(root, "scripts/quickstart")
        yield root
    finally:
        output_of("rm", "-rf", "--one-file-system", root)


def run_there(root, name, *options, status=0, **keys):
    write_study(root / HOME, f"{name}.yaml", **keys)
    command = (COMMAND, "run", f"../{name}.yaml", "--out", f"../{name}", *options)
    return as_user(root, *command, status=status)


def test_the_quickstart_ends_with_a_report(root):
    out = root / HOME / "carriercfd/results"
    assert set(table(out, "cases")["status"]) == {"converged"}
    assert "data:image" in (out / "report.html").read_text("utf-8")


def test_the_numbers_are_those_of_this_machine(root, tmp_path):
    run_there(root, "steady", **STUDY)
    there, here = root / HOME / "steady", run_study(tmp_path, **STUDY)
    assert set(table(there, "cases")["status"]) == {"converged"}
    compared = {"cases": ["dp_Pa", "Nu", "alpha_W_m2K"], "mass_transfer": ["conversion", "Sh"]}
    for name, columns in compared.items():
        ours, theirs = (table(out, name).set_index("structure")[columns] for out in (there, here))
        assert ours.notna().all(axis=None)
        print(name, "differs by", (ours / theirs - 1).abs().max(axis=None))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-3, atol=0)


def test_time_averages_are_refused_at_once(root):
    keys = {"structures": {"a": {"preset": "SKw3", "transient": True}}, "velocities_m_s": [6]}
    assert "v2206 or newer" in run_there(root, "transient", status=2, **keys)
    assert not (root / HOME / "transient").exists()
    assert "Steady studies only" in as_user(root, COMMAND, "doctor")


def test_open_mpi_5_takes_more_ranks_than_cores_and_pins_none(root):
    code = """import os, subprocess, pathlib, sys
from carriercfd.solver.openfoam.installation import environment
subprocess.run(sys.argv[1:], env=environment(pathlib.Path()), check=True)"""
    cores = len(os.sched_getaffinity(0))
    for ranks in (1, cores + 1):
        said = as_user(root, ".venv/bin/python", "-Pc", code, "mpirun", "-n", ranks, "nproc")
        assert said.split() == [str(cores)] * ranks

    keys = {"structures": {"foam": TINY_FOAM}, "velocities_m_s": [0.1]}
    run_there(root, "ranks", "--cores=2", **keys, parallel={"cells_per_rank": 100})
    out = root / HOME / "ranks"
    assert list(table(out, "cases")["status"]) == ["converged"]
    assert "nProcs : 2" in (out / table(out, "cases")["log"][0]).read_text()
