"""One real case, drawn by the command and then again under other circumstances."""

import shutil

import numpy as np
import pytest
from PIL import Image
from running import run_study, table

from carriercfd.physics.files import read_json, write_json
from carriercfd.postproc.figures.flow_field import FlowField
from carriercfd.postproc.figures.flow_planes import cut_planes
from carriercfd.solver.openfoam.fields import write_cells
from carriercfd.workflow.jobs.job import RunOptions
from carriercfd.workflow.stages import plan_study
from carriercfd.workflow.stages.pictures import Pictures
from carriercfd.workflow.study.load import load_study

WARNING_RED = (176, 0, 32)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return run_study(
        tmp_path_factory.mktemp("pictures"),
        structures={"tri": {"preset": "STri3"}},
        velocities_m_s=[0.3],
        heating=["conjugate"],
        reaction={"diffusivity_m2_s": 2e-5, "rate_m_s": [0.05]},
        mesh={"levels": [1]},
        pictures="all",
    )


def picture_work(results, folder, **changes):
    """The job, in a copy of the results."""
    shutil.copytree(results, folder / "results", symlinks=True)
    keys = read_json(results.parent / "study.yaml")
    write_json(folder / "study.yaml", keys | changes)
    plan = plan_study(load_study(folder / "study.yaml"), folder / "results")
    return plan.job(Pictures, "tri")


def set_status(work, status):
    path = work.plan.root / work.cases()[0].record
    write_json(path, read_json(path) | {"status": status})


def share_of(colour, path):
    pixels = np.asarray(Image.open(path).convert("RGB"), dtype=int)
    return (np.abs(pixels - colour).max(axis=2) < 12).mean()


def test_the_run_lists_its_pictures_and_tabulates_the_corner_vortices(solved):
    entries = read_json(solved / "figures" / "pictures.json")["pictures"]
    assert [(e["file"], e["heating"], e["status"]) for e in entries] == [
        ("figures/tri/flow-0.3m_s.png", "conjugate", "converged"),
        ("figures/tri/flow-3d.png", "none", "converged"),
        ("figures/tri/flow-concentration.png", "reaction-0.05", "converged"),
        ("figures/tri/flow-wall-reaction-0.05.png", "reaction-0.05", "converged"),
    ]
    for entry in entries:
        assert (solved / entry["file"]).stat().st_size < 220_000
        assert share_of((255, 255, 255), solved / entry["file"]) < 0.95
    zones, lines = table(solved, "vortices"), table(solved, "separation")
    # Sindera (2024), 5.3: streamlined walls have outlet vortices, in the corners, and no others.
    assert zones[["zone", "pieces"]].to_numpy().tolist() == [["outlet", 3]]
    assert table(solved, "cases")["reversed_volume_mm3"].tolist() == zones["volume_mm3"].tolist()
    assert "corner" in lines["line"].tolist()


def test_the_wall_is_drawn_fed_at_its_front_and_starved_behind(solved):
    picture = Image.open(solved / "figures" / "tri" / "flow-wall-reaction-0.05.png").convert("RGB")
    # Without the heading and the colour bar. The flow runs to the right.
    pixels = np.asarray(picture, dtype=int)[80:-200]
    rows, columns = np.nonzero(np.ptp(pixels, axis=2) > 30)
    light = pixels[rows, columns].sum(axis=1)
    front, back = np.percentile(columns, [25, 75])
    assert light[columns < front].mean() > 1.5 * light[columns > back].mean()


def test_cuts_mirror_a_known_field_to_the_whole_channel(solved, tmp_path):
    work = picture_work(solved, tmp_path)
    flow = work.cases()[0].of_flow.solve
    folder = flow.solution()
    field = FlowField(folder, flow.mesh.read().info)
    x, y, _ = field.gas.cell_centers().points.T
    write_cells(folder / "U", np.column_stack([x, y, 2 + x**2 + y**2]))
    field.load(folder / "U", {})
    cuts = cut_planes(field)
    # A triangle of side 4 mm: its width at the centroid, and its altitude.
    assert cuts[0].extent_mm[2:] == pytest.approx([-4 / 3, 4 / 3], abs=1e-3)
    assert cuts[2].extent_mm[2:] == pytest.approx([-2 / 3**0.5, 4 / 3**0.5], abs=1e-3)
    for cut in cuts:
        start, end, low, high = cut.extent_mm
        rows, columns = cut.scalars["speed"].shape
        s = low + (np.arange(rows) + 0.5) * (high - low) / rows
        inner = np.abs(s) < 0.8
        exact = 2 + s**2 + cut.plane.offset_mm**2 + 1j * s
        assert cut.in_plane[inner, -1] == pytest.approx(exact[inner], abs=0.15)
        z = start + (np.arange(columns) + 0.5) * (end - start) / columns
        assert np.isfinite(cut.scalars["speed"][:, (z < 0) | (z > 3)]).all()
        assert np.isnan(cut.scalars["speed"][0, (z > 0.1) & (z < 2.8)]).all()


def test_flow_alone_has_one_column_and_an_unsteady_case_is_marked(solved, tmp_path):
    work = picture_work(solved, tmp_path, heating=[], reaction=None)
    set_status(work, "unsteady")
    record = work.run(RunOptions())
    assert not record.incomplete
    assert [entry["status"] for entry in record.pictures] == ["unsteady"] * 2
    planes, view = (entry["file"] for entry in record.pictures)
    assert Image.open(work.plan.root / planes).width < 0.6 * Image.open(solved / planes).width
    assert share_of(WARNING_RED, solved / view) == 0
    assert all(share_of(WARNING_RED, work.plan.root / file) > 0 for file in (planes, view))


def test_a_failed_case_is_skipped_and_loses_its_old_pictures(solved, tmp_path):
    work = picture_work(solved, tmp_path)
    set_status(work, "failed")
    record = work.run(RunOptions())
    assert (record.pictures, record.incomplete) == ([], True)
    assert not list((work.plan.root / "figures" / "tri").glob("flow-*"))
