import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from synthetic_results import AIR, CHANNEL, make_results, write_table

import carriercfd
from carriercfd.geometry.images.measure import measure
from carriercfd.geometry.scans.procedure import Analysis
from carriercfd.physics.groups import fanning, reynolds
from carriercfd.postproc.comparison.scores import reference_curves
from carriercfd.postproc.figures.curves import overview_figure, structure_figure
from carriercfd.postproc.figures.plots import draw_plots
from carriercfd.postproc.figures.sheet import series_styles
from carriercfd.postproc.figures.verification import mesh_figure
from carriercfd.postproc.results.folder import load_results

AWKWARD = "_żebro $x^$ <b>& 泡"


def lines(axes, marker):
    return [line for line in axes.lines if line.get_marker() == marker]


def words(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_error_bars_are_the_gci_and_unsteady_points_are_crossed(tmp_path):
    def status(structure, velocity, level):
        return "unsteady" if velocity == 2 else "converged"

    results = load_results(make_results(tmp_path, status=status))
    pressure = structure_figure(results, "SKw3").axes[0]
    row = results.estimates["SKw3", 0.5, "flux", "dp_Pa"]
    (bar,), (cross,) = lines(pressure, "_"), lines(pressure, "x")
    assert set(bar.get_xdata()) == {0.5}
    expected = row["value"] * (1 + np.array([-1, 1]) * row["gci_percent"] / 100)
    assert bar.get_ydata()[:2] == pytest.approx(expected)
    assert list(cross.get_xdata()) == [2]


def test_measured_pressure_drop_is_converted_for_the_friction_panel(tmp_path):
    measured = pd.DataFrame({"structure": ["SKw3"], "velocity_m_s": [1.0], "dp_Pa": [1.5]})
    results = load_results(make_results(tmp_path, measurements=measured))
    (point,) = lines(structure_figure(results, "SKw3").axes[1], "D")
    re = reynolds(1, CHANNEL, AIR)
    assert point.get_xydata()[0] == pytest.approx([re, re * fanning(1.5, 1, CHANNEL, AIR)])


def test_mesh_plot_shows_cell_sizes_and_the_exact_limit(tmp_path):
    results = load_results(make_results(tmp_path, velocities=[1]))
    levels, limit = mesh_figure(results.table("cases"), results.estimates).axes[0].lines
    assert levels.get_xdata() == pytest.approx([2.25, 1.5, 1], rel=1e-3)
    # The synthetic Δp falls short by 4 h² per cent, with h = 1.5⁻³.
    assert limit.get_xydata()[0] == pytest.approx([0, 4 / 1.5**6], rel=0.01)


def test_legend_of_twenty_long_names_fits_under_the_panels(tmp_path):
    names = [f"square-channel-as-printed-{i}" for i in range(20)]
    folder = make_results(tmp_path, names, velocities=[1], heatings=["none"], levels=[1])
    figure = overview_figure(load_results(folder), series_styles(names))
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()][:20] == names
    boxes = [each.get_tightbbox() for each in (*figure.axes, *legend.get_texts())]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_figure_has_ordinary_axes_and_can_be_restyled(tmp_path):
    results = carriercfd.load(make_results(tmp_path, ["a", "b"]))
    figure = results.figure("ranking")
    (axes,) = figure.axes
    assert axes.axison and "Δp/L" in axes.get_xlabel() and not figure.texts
    assert axes.get_legend_handles_labels()[1] == ["a", "b"]
    axes.set_ylabel("transfer", fontsize=30)
    figure.set_size_inches(3.5, 3)
    figure.draw_without_rendering()
    assert axes.yaxis.label.get_window_extent().x0 >= 0
    assert results.figure("ranking") is not figure
    with pytest.raises(carriercfd.InputError, match=r"no figure 'curves'.*curves-a, "):
        results.figure("curves")


def test_reactions_are_compared_per_volume_and_not_by_conversion(tmp_path):
    row = {"velocity_m_s": 2, "level": 3, "rate_m_s": 1, "status": "converged", "kc_m_s": 0.1}
    rows = [row | {"structure": name, "conversion": 0.3} for name in "ab"]
    write_table(make_results(tmp_path, ["a", "b"]), "mass_transfer", rows)
    per_volume, per_area = carriercfd.load(tmp_path).figure("reaction").axes
    assert (per_volume.get_ylabel(), per_area.get_ylabel()) == ("kc·Sv (1/s)", "kc (m/s)")
    assert per_volume.lines[0].get_ydata() == pytest.approx([0.1 * CHANNEL.Sv_m2_m3])


def test_a_far_off_correlation_is_named_and_does_not_squash_the_plot(tmp_path, monkeypatch):
    def curves(*arguments):
        table = reference_curves(*arguments)
        table.loc[table["reference"] == "Hawthorn", "dp_Pa"] *= 1000
        return table

    monkeypatch.setattr("carriercfd.postproc.figures.curves.reference_curves", curves)
    results = load_results(make_results(tmp_path))
    axes = structure_figure(results, "SKw3").axes[0]
    drops = results.finest["dp_Pa"]
    low, high = axes.get_ylim()
    assert drops.min() / 3 < low < drops.min() and drops.max() < high < 3 * drops.max()
    assert "Hawthorn, above the plot" in axes.get_legend_handles_labels()[1]


@pytest.mark.filterwarnings("error")
def test_every_plot_keeps_names_as_text_and_marks_unconverged_cases(tmp_path):
    def status(structure, velocity, level):
        return "not_converged" if structure == AWKWARD and velocity == 2 else "converged"

    paths = draw_plots(make_results(tmp_path, ("001", AWKWARD), status=status))
    own = {f"{kind}-{AWKWARD}" for kind in ("curves", "local", "mesh", "convergence")}
    marked = {path.stem for path in paths if "not converged" in words(path)}
    assert marked == own | {"overview", "profiles", "ranking"}
    assert AWKWARD in words(tmp_path / "figures" / "overview.svg")
    assert "published fit" in words(tmp_path / "figures" / "parity.svg")


def test_a_scan_gets_its_figures_even_if_no_case_was_solved(tmp_path):
    make_results(tmp_path, ["scan"], levels=[1], status=lambda *_: "failed")
    x, y, z = np.indices((24, 24, 24)) % 12 < 4
    solid = x & y | y & z | z & x
    stages = ("grey", "thresholded", "solid")
    sections = {f"{name}_{n}": solid.take(1, n) for name in stages for n in range(3)}
    sections |= {f"grey_{n}": solid.take(1, n) * 200 for n in range(3)}
    Analysis(solid, measure(solid, 1e-4), sections).save(tmp_path / "structures" / "scan")
    assert {"slices-scan.png", "sizes-scan.svg"} <= {path.name for path in draw_plots(tmp_path)}


def test_only_plots_of_the_earlier_index_are_deleted(tmp_path):
    small = {"heatings": ["none"], "levels": [1], "velocities": [1]}
    before = draw_plots(make_results(tmp_path, ["old"], **small))
    assert "curves-old.svg" in [path.name for path in before]
    mine = tmp_path / "figures" / "curves-mine.svg"
    mine.write_text("<svg/>")
    index = tmp_path / "figures" / "plots.json"
    listed = json.loads(index.read_text())
    listed["plots"].append({"file": "tables/cases.csv"})
    index.write_text(json.dumps(listed))

    assert draw_plots(make_results(tmp_path, ["new"], status=lambda *_: "failed", **small)) == []
    assert set((tmp_path / "figures").iterdir()) == {mine, index}
    assert (tmp_path / "tables" / "cases.csv").exists()
