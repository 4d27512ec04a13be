"""scripts/install-system, on a PATH whose apt-get, sudo and ldconfig are stand-ins."""

import shutil
import subprocess
import sys

import pytest
from running import CHECKOUT

LIBRARIES = "GL GLU Xcursor Xft Xinerama Xrender gomp"


class Machine:
    def __init__(self, folder):
        self.folder = folder
        for name in ("dirname", "env"):
            (folder / name).symlink_to(shutil.which(name))
        (folder / "python3").symlink_to(sys.executable)
        self.add("id", "echo 0")
        self.add("apt-get", 'echo "apt-get $*" >> "$PATH/calls"')
        self.add("sudo", 'echo sudo >> "$PATH/calls"; exec "$@"')
        self.add("ldconfig", f"for l in {LIBRARIES}; do echo lib$l.so.1 lib$l.so.2 .; done")
        (folder / "calls").touch()

    def add(self, name, script=""):
        (self.folder / name).unlink(missing_ok=True)
        (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / name).chmod(0o755)

    def install(self, purpose="run", status=0):
        """What was said, and what was called."""
        command = [shutil.which("bash"), CHECKOUT / "scripts" / "install-system", purpose]
        done = subprocess.run(
            command, env={"PATH": str(self.folder)}, capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done.stderr, (self.folder / "calls").read_text().splitlines()


@pytest.fixture
def machine(tmp_path):
    """All is there but OpenFOAM."""
    return Machine(tmp_path)


def test_a_loaded_openfoam_is_used_and_nothing_is_installed(machine):
    machine.add("simpleFoam")
    assert machine.install() == ("", [])


@pytest.mark.parametrize("name", ["foamRun", "simpleFoam"])
def test_an_openfoam_org_release_is_not_taken_for_a_usable_one(machine, name):
    machine.add("simpleFoam")
    machine.add(name, "echo simpleFoam has been replaced: use foamRun -solver incompressibleFluid")
    said, calls = machine.install(status=1)
    assert "openfoam.org" in said and "container" in said and not calls


@pytest.mark.parametrize("user", [0, 1000])
def test_what_is_missing_is_named_and_sudo_is_for_others_than_root(machine, user):
    machine.add("id", f"echo {user}")
    said, calls = machine.install("test")
    assert said.endswith(": openfoam openmpi-bin chromium\n")
    assert calls[-1].endswith("--no-install-recommends openfoam openmpi-bin chromium")
    assert ("sudo" in calls) == (user != 0)


@pytest.mark.parametrize("absent", ["sudo", "apt-get"])
def test_a_user_who_cannot_install_is_told_what_to_ask_for(machine, absent):
    machine.add("id", "echo 1000")
    (machine.folder / absent).unlink()
    said, calls = machine.install(status=1)
    assert absent in said and ": openfoam\n" in said and not calls


def test_an_old_python_is_refused_before_any_change_unless_a_newer_one_is_there(machine):
    machine.add("python3", '[ "$1" = --version ] && echo Python 3.10.12')
    said, calls = machine.install(status=1)
    assert "needs Python 3.11 to 3.13, and python3 is Python 3.10.12" in said and not calls
    (machine.folder / "python3.12").symlink_to(sys.executable)
    assert machine.install()[1][-1].endswith(" openfoam")
