"""The examples and links of the README and the manual."""

import doctest
import re
import shlex
import shutil

import numpy as np
import pytest
import tifffile
import yaml
from part_files import monolith, save
from running import CHECKOUT, carriercfd, run_study, write_study
from voxel_shapes import sphere_array
from watching import TINY_FOAM

from carriercfd.workflow.study.load import load_study
from carriercfd.workflow.study.preflight import preflight

PAGES = {
    str(path.relative_to(CHECKOUT)): path.read_text("utf-8")
    for pattern in ("README.md", "config/README.md", "docs/**/*.md")
    for path in sorted(CHECKOUT.glob(pattern))
}
# Their runs take many minutes or need a cluster, so they are planned and not solved.
# The tutorial solves the README's.
PLANNED_ONLY = {"README.md", "docs/how-to/cluster.md", "docs/methods/transient.md"}
# tests/workflow/test_error_bars.py runs its two commands, on a study that it shares.
RUN_ELSEWHERE = {"docs/development.md"}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(s, comments=True)[1:] for s in lines if s.startswith("carriercfd ")]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A user's folder, with the files that the examples name and a solved study."""
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(CHECKOUT / "config", folder / "config")
    tifffile.imwrite(folder / "foam.tif", 255 * sphere_array(24, 0.2, periods=2).astype(np.uint8))
    with (folder / "foam.raw").open("wb") as raw:
        raw.truncate(400 * 512 * 512 * 2)
    save(folder / "block.stl", *monolith(3, 2, 0.4, 6))
    run_study(folder, structures={"foam": TINY_FOAM}, velocities_m_s=[0.1])
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples_print_what_they_show(page):
    result = doctest.testfile(str(CHECKOUT / page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    "text",
    [pytest.param(text, id=page) for page in PAGES for text in blocks(page, "yaml")],
)
def test_study_examples_are_valid(text, desk, tmp_path):
    for name in ("foam.tif", "foam.raw", "block.stl"):
        (tmp_path / name).symlink_to(desk / name)
    (tmp_path / "rig.csv").write_text("structure,velocity_m_s,dp_Pa\nSKw3,1,1.2\n")
    shown = yaml.safe_load(text)
    keys = {"velocities_m_s": [1], "structures": {"SKw3": {"preset": "SKw3"}}} | shown
    study = load_study(write_study(tmp_path, **keys))
    preflight(study, solving=False)
    assert list(study.structures) == list(keys["structures"])


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page == "docs/tutorial.md"))
        for page in PAGES
        if commands(page) and page not in RUN_ELSEWHERE
    ],
)
def test_commands_succeed_in_their_order(page, desk, tmp_path):
    folder = shutil.copytree(
        desk, tmp_path / "desk", symlinks=True, ignore=shutil.ignore_patterns("*.raw")
    )
    for words in commands(page):
        if words[0] == "init":
            (folder / "study.yaml").unlink()
        if words[0] == "run" and page in PLANNED_ONLY:
            words = [word for word in words if word != "--slurm"]
            words += ["-n"] if "--" in words else ["--", "-n"]
        carriercfd(*words, cwd=folder)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_scripts_exist(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (CHECKOUT / page).parent / name if name else CHECKOUT / page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    for name in re.findall(r'<img src="([^"]+)"', PAGES[page]):
        assert ((CHECKOUT / page).parent / name).exists()
    named = re.findall(r"\b(?:benchmarks|scripts|tests|containers)/[\w/.-]*\w", PAGES[page])
    assert [name for name in named if not (CHECKOUT / name).exists()] == []
