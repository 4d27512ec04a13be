"""pyproject.toml, the locks and the image definitions agree with the source."""

import ast
import re
import sys
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from project_files import FOLDERS, PYPROJECT, TOP_FILES, package_files
from running import CHECKOUT

RUNTIME = PYPROJECT["project"]["dependencies"]
WANTED = {
    "runtime": RUNTIME,
    "dev": RUNTIME + PYPROJECT["project"]["optional-dependencies"]["dev"],
    "installer": PYPROJECT["dependency-groups"]["installer"],
}
# tifffile, trimesh and Snakemake load these themselves.
PLUGINS = {"imagecodecs", "lxml", "networkx", "snakemake-executor-plugin-slurm"}
SOURCES = [path for path in package_files() if path.suffix == ".py"]


def locked(name):
    lines = (CHECKOUT / "requirements" / f"{name}.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    # So no index, address or path either.
    assert [pin for pin in pins if not re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", pin)] == []
    return [tuple(pin.split(" ; ")[0].split("==")) for pin in pins]


def imported_libraries():
    names = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse((CHECKOUT / path).read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(node.module)
    modules = {name.split(".")[0] for name in names} - sys.stdlib_module_names - {"carriercfd"}
    owners = packages_distributions()
    return {canonicalize_name(owners.get(module, [module])[0]) for module in modules}


def test_the_dependencies_are_what_the_source_imports():
    declared = {canonicalize_name(Requirement(line).name) for line in RUNTIME}
    assert declared == imported_libraries() | PLUGINS


@pytest.mark.parametrize("name", WANTED)
def test_the_lock_meets_pyproject(name):
    versions = dict(locked(name))
    for need in map(Requirement, WANTED[name]):
        version = versions.get(canonicalize_name(need.name))
        assert version and version in need.specifier, f"{need}: run scripts/lock"


def test_users_get_the_versions_that_are_tested():
    assert set(locked("runtime")) <= set(locked("dev"))


def test_both_images_are_built_from_the_same_files_base_and_steps():
    docker, apptainer = (
        (CHECKOUT / "containers" / name).read_text() for name in ("Containerfile", "carriercfd.def")
    )
    context = set(re.findall(r"^!(\S+)", (CHECKOUT / ".dockerignore").read_text(), re.M))
    assert set(re.findall(r"^ +(\S+) /src/$", apptainer, re.M)) == context >= {*FOLDERS, *TOP_FILES}
    for pattern in (r"BASE=\S+", r"bash /src/.+"):
        assert re.findall(pattern, docker) == re.findall(pattern, apptainer) != []
