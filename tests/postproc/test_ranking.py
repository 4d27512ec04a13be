"""ranking.csv, and the sentences that the report makes of it."""

import numpy as np
import pandas as pd
import pytest
from synthetic_results import AIR, CHANNEL, make_results, write_table

from carriercfd.physics.correlations import CORRELATIONS
from carriercfd.physics.files import read_json, write_json
from carriercfd.postproc.choice.ranking import at_gradient, featured, ranking_table
from carriercfd.postproc.figures.choice import sweep_figure
from carriercfd.postproc.figures.parity import parity_figure
from carriercfd.postproc.report.answer import findings
from carriercfd.postproc.report.references import references
from carriercfd.postproc.report.typeset import typeset
from carriercfd.postproc.results.folder import load_results


def carriers(folder, factors, error=2.0, speeds=(0.5, 1, 2), **columns):
    """Δp = a w² and α = 100 b √w for each name's (a, b), each with the same error bar."""
    make_results(folder, list(factors), speeds, levels=[1], details=False)
    cases = pd.read_csv(folder / "tables" / "cases.csv")
    a, b = np.transpose(cases["structure"].map(factors).tolist())
    w = cases["velocity_m_s"]
    cases = cases.assign(dp_Pa=a * w**2, alpha_W_m2K=100 * b * w**0.5, **columns)
    write_table(folder, "cases", cases)
    bars = cases.melt(["structure", "velocity_m_s", "heating"], ["dp_Pa", "Nu"], "quantity")
    write_table(folder, "mesh_study", bars.assign(gci_percent=error, verdict="monotone"))
    return load_results(folder)


def said(results):
    found = findings(results, ranking_table(results))
    return {heading: " ".join(text.split()) for heading, text in found.items()}


def test_the_front_and_who_is_clearly_behind_it(tmp_path):
    factors = {"open": (1, 1), "dense": (3, 2), "close": (1.02, 0.98), "poor": (4, 1.5)}
    results = carriers(tmp_path, factors)
    table = ranking_table(results).query("velocity_m_s == 1").set_index("structure")
    assert table["on_front"].to_dict() == dict(
        zip(factors, [True, True, False, False], strict=True)
    )
    assert table["clearly_beaten_by"].tolist() == ["", "", "", "dense"]
    transfer, gradient = 100 * CHANNEL.Sv_m2_m3, 1 / 0.003
    units = transfer * 0.003 / (AIR.density_kg_m3 * AIR.heat_capacity_J_kgK)
    assert table.loc["open", ["alpha_Sv_W_m3K", "dp_per_length_Pa_m", "pec"]].tolist() == (
        pytest.approx([transfer, gradient, units / (1 / AIR.density_kg_m3)])
    )
    text = said(results)
    assert "dense has the most, 185 kW/(m³ K) ± 2.0 %" in text["Heat transfer per volume"]
    assert "open and close cannot be told apart" in text["Pressure drop per length"]
    assert "dense clearly beats poor. Within the error bars, close may be" in text["The front"]


@pytest.mark.parametrize(
    ("error", "words"),
    [(2, "b has the most"), (6, "within their error bars"), (np.nan, "without error bars")],
)
def test_a_winner_is_named_only_where_the_bars_allow(tmp_path, error, words):
    text = said(carriers(tmp_path, {"a": (1, 1), "b": (1, 1.1)}, error))
    assert words in text["Heat transfer per volume"]
    assert words in text["Heat transfer for equal pressure drop"]


def test_a_case_that_did_not_converge_beats_none(tmp_path):
    factors = {"a": (2, 1), "b": (1, 2)}
    results = carriers(tmp_path, factors, speeds=[1], status=["converged", "unsteady"])
    assert ranking_table(results)["on_front"].tolist() == [True, False]
    text = said(results)["Heat transfer per volume"]
    assert text.startswith("At 1 m/s, no winner is named, since b has no value (unsteady).")


def test_no_winner_is_declared_over_a_carrier_without_a_value(tmp_path):
    factors = {"a": (1, 1), "b": (1, 2), "c": (1, np.nan)}
    results = carriers(tmp_path, factors, note="the gas is too slow, so Nu has no mean")
    text = said(results)
    for heading in ("Heat transfer per volume", "Heat transfer for equal pressure drop"):
        assert "c has no value (the gas is too slow, so Nu has no mean)" in text[heading]
        assert "the most" not in text[heading]
    assert "leaving out c" in text["The front"]
    assert "no winner" not in text["Pressure drop per length"]


def test_every_sentence_that_sets_a_lone_element_against_a_bed_says_so(tmp_path):
    carriers(tmp_path, {"a": (1, 1), "b": (1.5, 2)})
    assert "lone" not in " ".join(said(load_results(tmp_path)).values())
    path = tmp_path / "structures" / "b" / "morphology.json"
    write_json(path, read_json(path) | {"elements": 2, "gap_m": 0.006})
    results = load_results(tmp_path)
    text = said(results)
    del text["Against experiment"]
    assert len(text) == 4
    assert all("the lone element a set against the bed b" in each for each in text.values())
    porosity = ranking_table(results).groupby("structure")["porosity"].first()
    assert 1 - porosity["b"] == pytest.approx((1 - porosity["a"]) / 2)


def test_the_bar_at_equal_pressure_drop_covers_the_interpolation(tmp_path):
    def pair(w):
        return 0.7 * w + 0.48 * w**2, 3 + 0.6 * (296 * w) ** 0.5

    dp, alpha = pair(np.array([0.3, 6]))
    results = carriers(tmp_path, {"a": (1, 1)}, 0, [0.3, 6])
    table = ranking_table(results).assign(dp_per_length_Pa_m=dp, alpha_Sv_W_m3K=alpha)
    gradient, exact = pair(1.3)
    value, bar = at_gradient(table, gradient).loc[0, ["alpha_Sv_W_m3K", "alpha_error_percent"]]
    assert 1 < 100 * abs(value / exact - 1) < bar
    assert at_gradient(table, 2 * dp[1]).empty


def test_of_a_large_sweep_the_leaders_are_named_and_all_are_plotted(tmp_path):
    members = {f"s{n}": {"length_mm": n} for n in range(1, 30)}
    factors = {name: (1 + n / 30, 1 + 0.5 * (n == 16)) for n, name in enumerate(members)}
    carriers(tmp_path, factors | {"old": (2, 1)})
    manifest = read_json(tmp_path / "manifest.json")
    manifest["study"]["sweeps"] = {"s": {"members": members, "left_out": {}}}
    write_json(tmp_path / "manifest.json", manifest)
    results = load_results(tmp_path)
    table = ranking_table(results)
    assert {"s17", "s1", "old"} <= set(featured(results, table))
    assert len(featured(results, table)) <= 12
    # At equal Δp, α goes as b a^(-1/4): 1.5 (2/1.533)^(1/4) = 1.60.
    assert "by up to 60 %" in said(results)["Heat transfer for equal pressure drop"]
    line = sweep_figure(table, members, {"old": {"color": "black"}}).axes[1].lines[0]
    assert line.get_xdata()[line.get_ydata().argmax()] == 17


def test_marks_reach_the_rows_that_rest_on_the_case(tmp_path):
    results = carriers(tmp_path, {"a": (1, 1)}, speeds=[1, 9], outside_model=["low Pe", "Re"])
    assert results.outside_model({"structure": "a", "heating": "flux"}) == "low Pe, Re"
    assert results.outside_model({"structure": "a", "velocity_m_s": 1}) == ""
    assert results.outside_model({"structure": "a", "velocity_m_s": 9}) == "Re"
    assert "outside the model for a" in said(results)["Heat transfer per volume"]


def test_parity_panels_are_square(tmp_path):
    points = load_results(make_results(tmp_path, levels=[1])).table("comparison_points")
    figure = parity_figure(points, "fit", {})
    figure.draw_without_rendering()
    box = figure.axes[0].get_window_extent()
    assert box.width == pytest.approx(box.height)


def test_every_correlation_has_its_reference():
    assert [entry.source for entry in CORRELATIONS if not references([entry.source])] == []


def test_an_equation_is_typeset_and_stays_text():
    assert "<msup><msup><mi>L</mi><mo>+</mo></msup><mi>b</mi></msup>" in typeset("a L+^b")
    assert "<mfrac><mrow><mn>1</mn></mrow><mrow><mi>x</mi></mrow></mfrac>" in typeset("{1}//{x}")
    assert "<script" not in typeset("<script>")
