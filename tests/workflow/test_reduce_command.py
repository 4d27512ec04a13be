import io
import math
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from carriercfd.physics.errors import InputError
from carriercfd.postproc.measurements.reader import read_measurements
from carriercfd.workflow.commands.reduce import reduce

EXAMPLE = Path(__file__).parents[2] / "config" / "rig-readings.csv"
# Air at 300 K and 1 atm (Lemmon et al. 2000; Lemmon and Jacobsen 2004)
RHO, CP, CONDUCTIVITY, VISCOSITY = 1.1770, 1006.4, 0.026384, 1.8537e-5
POSITIONS = ["--x1-mm", "0.3", "--x2-mm", "2.7"]
OWN = ["--porosity", "0.8", "--Sv-m2-m3", "1000", "--length-mm", "3"]


def run(*arguments):
    app = typer.Typer()
    app.command()(reduce)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def printed(*arguments):
    return pd.read_csv(io.StringIO(run(*arguments).stdout))


@pytest.fixture
def readings(tmp_path):
    def write(faces=(295, 336, 334, 305), unit="_K", **cells):
        values = np.repeat(faces, [3, 4, 4, 3])
        row = {"structure": "SKw3", "velocity_m_s": 2}
        row |= {f"t{n}{unit}": value for n, value in enumerate(values, 1)} | cells
        pd.DataFrame([row]).dropna(axis=1).to_csv(tmp_path / "raw.csv", index=False)
        return tmp_path / "raw.csv"

    return write


def test_appendix_formulas_with_the_printed_geometry(readings):
    path = readings(velocity_m_s=None, flow_m3_h=9.72, current_A=100, voltage_V=0.35)
    row = printed(path, *POSITIONS, "--area-mm2", 1350).iloc[0]
    # The gas is at 296 and 304 K beside the wall thermocouples, so Δt is 40 and 30 K.
    heat = 2 * RHO * CP * 1350e-6 * 10
    alpha = heat / (1350e-6 * 926.64 * 0.003 * 10 / math.log(40 / 30))
    dh = 4 * 0.677 / 926.64
    expected = [2, alpha * dh / CONDUCTIVITY, 2 * RHO * dh / (0.677 * VISCOSITY), 35 - heat]
    assert list(row[["velocity_m_s", "Nu", "Re", "heat_loss_W"]]) == pytest.approx(expected, 1e-3)


def test_uniform_flux_and_coefficient_are_recovered(readings):
    alpha, rise = 150, 10
    excess = 2 * RHO * CP * rise / (1000 * 0.003 * alpha)
    faces = np.array([295, 296 + excess, 304 + excess, 305]) - 273.15
    path = readings(faces, "_C", structure=None)
    table = printed(path, *POSITIONS, "--structure", "mine", *OWN)
    assert table.alpha_W_m2K[0] == pytest.approx(alpha, 1e-4)


def test_uncertainty_matches_the_scatter_of_noisy_readings(readings, tmp_path):
    stated = printed(readings(), *POSITIONS, "--thermocouple-K", 0.2).Nu_uncertainty[0]
    noisy = pd.concat([pd.read_csv(readings())] * 1000, ignore_index=True)
    keys = [f"t{n}_K" for n in range(1, 15)]
    noisy[keys] = noisy[keys] + np.random.default_rng(1).normal(0, 0.2, (1000, 14))
    noisy.to_csv(tmp_path / "noisy.csv", index=False)
    assert printed(tmp_path / "noisy.csv", *POSITIONS).Nu.std() == pytest.approx(stated, 0.07)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_example_becomes_measurements(tmp_path, suffix):
    out = tmp_path / f"rig{suffix}"
    result = run(EXAMPLE, "--area-mm2", 1350, "--thermocouple-K", 0.2, "--out", out)
    assert "warning" not in result.stderr
    table = read_measurements(out, ["SKw3", "SKw6"])
    assert list(table.velocity_m_s) == pytest.approx([1, 2, 4, 2])
    assert list(table.dp_Pa) == [1.5, 4.5, 14, 5.1]
    assert (table.Nu_uncertainty < 0.05 * table.Nu).all()


@pytest.mark.parametrize(
    "cells",
    [
        {"p [bar]": 5},
        {"P abs (MPa)": 0.5},
        {"p [barg]": 3.98675},
        {"p atm [hPa]": 990, "gauge pressure [kPa]": 401},
    ],
)
def test_pressure_sets_the_density(readings, cells):
    alpha = printed(readings(), *POSITIONS).alpha_W_m2K[0]
    dense = printed(readings(**cells), *POSITIONS).iloc[0]
    # Air is an ideal gas within 0.2 % at 5 bar, and its cp is 0.7 % higher.
    assert dense.density_kg_m3 == pytest.approx(RHO * 5 / 1.01325, 2e-3)
    assert dense.alpha_W_m2K == pytest.approx(alpha * 5 / 1.01325, 1e-2)


def test_what_is_written_once_holds_for_the_rows_below(readings, tmp_path):
    header, row = readings(structure=None, velocity_m_s=None).read_text().splitlines()
    path = tmp_path / "once.csv"
    path.write_text(
        f"x1 = 0.3 mm\nx2 [mm],2.7\nArea: 13.5 cm2\nQ [m3/h],{header},p [bar],operator\n"
        f"0,{row},,AB\n9.72,{row},2,AB\nfan changed\n9.72,{row},,AB\n"
    )
    result = run(path, "--structure", "SKw3")
    expected = printed(readings(), *POSITIONS, "--pressure-Pa", 2e5).Nu[0]
    assert list(pd.read_csv(io.StringIO(result.stdout)).Nu) == pytest.approx([expected] * 2)
    assert "2 points read" in result.stderr and "Ignored: 'operator'" in result.stderr
    assert "row 5: no flow" in result.stderr


def test_a_stack_and_a_foam_of_a_study_are_reduced_over_their_whole_length(readings, tmp_path):
    (tmp_path / "study.yaml").write_text(
        "velocities_m_s: [1]\nstructures:\n  lone: {preset: SKw3}\n"
        "  stack: {preset: SKw3, stack: {count: 2, gap_mm: 24}}\n"
        "  foam: {preset: Al-20, periodic: true}\n"
    )

    def reduced(name, x1, x2):
        options = ["--study", tmp_path / "study.yaml", "--length-mm", 30]
        return printed(readings(structure=name, x1_mm=x1, x2_mm=x2), *options).iloc[0]

    lone, stack, foam = reduced("lone", 0.3, 2.7), reduced("stack", 3, 27), reduced("foam", 3, 27)
    assert (lone.length_mm, stack.length_mm, foam.length_mm) == (3, 30, 30)
    assert stack.alpha_W_m2K == pytest.approx(lone.alpha_W_m2K / 2, 1e-4)
    assert foam.alpha_W_m2K * 926 * 10 == pytest.approx(lone.alpha_W_m2K * lone.Sv_m2_m3, 1e-3)


def test_a_reading_without_a_speed_is_left_out_and_named(readings, tmp_path):
    row = pd.read_csv(readings())
    pd.concat([row, row.assign(velocity_m_s=None)]).to_csv(tmp_path / "two.csv", index=False)
    result = run(tmp_path / "two.csv", *POSITIONS)
    assert len(pd.read_csv(io.StringIO(result.stdout))) == 1
    assert "row 3: no speed is given, so left out" in result.stderr


def test_names_stay_text(readings, tmp_path):
    name = "=żółta+1"
    for out in (tmp_path / "rig.csv", tmp_path / "rig.xlsx"):
        run(readings(structure=name), *POSITIONS, *OWN, "--structure", name, "--out", out)
        assert read_measurements(out, [name]).structure[0] == name
    assert f"\n'{name}," in (tmp_path / "rig.csv").read_text("utf-8-sig")
    assert openpyxl.load_workbook(tmp_path / "rig.xlsx").active["A2"].data_type == "s"


def test_nothing_is_overwritten_unasked(readings, tmp_path):
    raw, out = readings(), tmp_path / "rig.csv"
    out.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run(raw, *POSITIONS, "--out", out)
    with pytest.raises(InputError, match="readings itself"):
        run(raw, *POSITIONS, "--out", raw, "--force")
    with pytest.raises(InputError, match="x1"):
        run(raw, "--out", out, "--force")
    assert out.read_text() == "mine"
    run(raw, *POSITIONS, "--out", out, "--force")
    assert out.read_text().startswith("structure,")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"x1_mm": 0.3, "x2_mm": 0.3}, "both are measured from the inlet face"),
        ({"faces": (305, 336, 334, 295)}, "does not warm up"),
        ({"faces": (295, 336, 303, 305)}, "no warmer than the gas"),
        ({"unit": ""}, "°C or K"),
        ({"t5_K": 9999}, "t5 is 9999"),
        ({"velocity_m_s": None, "flow_m3_h": 5}, "--area-mm2"),
        ({"structure": "Al-20"}, "--length-mm"),
        ({"structure": "other"}, "unknown structure"),
    ],
)
def test_impossible_readings_name_their_row(readings, cells, message):
    with pytest.raises(InputError, match=f"raw.csv, row 2.*{message}"):
        run(readings(**cells), *POSITIONS)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"t5_K": None}, "only t4, t6, t7"),
        ({"t5_K": 300}, "t4 to t7 differ by 36"),
        ({"current_A": 10, "voltage_V": 1}, "only 10 W is supplied"),
        ({"x2_mm": 0.5}, "front half"),
    ],
)
def test_doubtful_readings_are_reduced_with_a_warning(readings, cells, message):
    result = run(readings(**cells), *POSITIONS, "--area-mm2", 1350)
    assert message in result.stderr
    assert message in result.stdout
