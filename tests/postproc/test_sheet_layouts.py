"""No row or column of a sheet vanishes: it is read, or the report says that it was not."""

import contextlib
import random
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest
import xlwt

from carriercfd.physics.errors import InputError
from carriercfd.postproc.measurements.reader import read_sheet

NAMES = ["SKw3", "SHex6", "Al-20"]
FOUR = [("SHex6", 0.5, 0.7), ("SHex6", 1, 1.8), ("SKw3", 0.5, 0.6), ("SKw3", 1, 1.6)]
W, DP = "w0 [m/s]", "Δp [Pa]"


@pytest.fixture
def read(tmp_path):
    def _read(text, name="rig.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"), "utf-8")
        return read_sheet(tmp_path / name, NAMES)

    return _read


def points(table):
    return sorted(zip(table.structure, table.velocity_m_s, table.dp_Pa, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        f"Sample,{W},{DP}|SKw3,0.5,0.6|SKw3,1,1.6||dp_kPa,Sample,{W}|7e-4,SHex6,0.5|18e-4,SHex6,1",
        f"Run,Sample,{W},{DP}|#1,SKw3,0.5,0.6|#2,SKw3,1,1.6|3,SHex6,0.5,0.7|# 4,SHex6,1,1.8",
        f"Sample,{W},{DP}|SKw 3,0.5,0.6|,1,1.6||shex-6,0.5,0.7|-//-,1,1.8",
        f"Sample,{W},{DP}|SKw3|,0.5,0.6|,1,1.6|SHex6,,|,0.5,0.7|,1,1.8",
        f"{W},{DP}|SKw3|0.5,0.6|1,1.6|Carrier SHex6|0.5,0.7|1,1.8",
        f"Sample:,SKw3|{W},{DP}|0.5,0.6|1,1.6||# SHex6, May|{W},{DP}|0.5,0.7|1,1.8",
        f"Tests of SKw3|{W},{DP}|0.5,0.6|{W},{DP}|1,1.6|SHex6|w0,dp|m/s,Pa|0.5,0.7|1,1.8",
        f"Flow,laminar|Date,2024|,Speed,Result|Sample,{W},?p [Pa]|"
        "SKw3,0.5,0.6|,1,1.6|SHex6,0.5,0.7|,1,1.8",
        f"{W},SKw3 {DP},SHex6 {DP}|0.5,0.6,0.7|1,1.6,1.8",
        "velocity_m_s,dp_Pa_SKw3,dp (SHex6) [Pa]|0.5,0.6,0.7|1,1.6,|1,-,1.8",
        f",SKw3,,SHex6,|{W},{DP},Nu,{DP},Nu|0.5,0.6,9,0.7,8|1,1.6,12,1.8,11",
        f"{W},SKw3,,SHex6,|,Nu,{DP},Nu,{DP}|0.5,9,0.6,8,0.7|1,12,1.6,11,1.8",
        f"{W},{DP},,Nu,|,SKw3,SHex6,SKw3,SHex6|0.5,0.6,0.7,9,8|1,1.6,1.8,12,11",
        f"{W},{DP},{DP}|,SKw3,SHex6|0.5,0.6,0.7|1,1.6,1.8",
        f",{DP},|{W},SKw3,SHex6|0.5,0.6,0.7|1,1.6,1.8",
        f"Pressure drop [Pa]|{W},SKw3,SHex6|0.5,0.6,0.7|1,1.6,1.8",
        f"Pressure drop|{W},SKw3 [Pa],SHex6 [Pa]|0.5,0.6,0.7|1,1.6,1.8",
        f"SKw3,,,SHex6,|{W},{DP},,{W},{DP}|0.5,0.6,,1,1.8|1,1.6,,0.5,0.7",
        f",SKw3,,SHex6|{W},{DP},{W},{DP}|0.5,0.6,1,1.8|1,1.6,0.5,0.7",
        f"SKw3,,SHex6,|{DP},{W},{DP},{W}|0.6,0.5,1.8,1|1.6,1,0.7,0.5",
        f"Sample,{W},{DP},,Sample,{W},{DP}|SKw3,0.5,0.6,,SHex6,1,1.8|,1,1.6,,,0.5,0.7",
        f"SKw3 {W},SKw3 {DP},SHex6 {W},SHex6 {DP}|0.5,0.6,1,1.8|1,1.6,0.5,0.7",
    ],
)
def test_layouts_give_the_same_points_and_no_warning(read, text):
    table, report = read(text)
    assert points(table) == [(name, w, pytest.approx(dp)) for name, w, dp in FOUR]
    assert report.warnings == []
    assert report.lines()[0].startswith("rig.csv: 4 points read")


def test_a_file_may_be_named_after_its_carrier(read):
    assert points(read(f"{W},{DP}|1,2", "May SHex6.csv")[0]) == [("SHex6", 1, 2)]
    with pytest.raises(InputError, match="no column 'structure'"):
        read(f"{W},{DP}|1,2", "SHex6-printed.csv")


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Pressure loss [Pa]", 2, "dp_Pa", 2),
        ("Measured pressure drop ∆P in mbar", 2, "dp_Pa", 200),
        ("dp [mPa]", 2, "dp_Pa", 2e-3),
        ("dp [MPa]", 2, "dp_Pa", 2e6),
        ("spadek cisnienia [mm H₂O]", 2, "dp_Pa", 19.6133),
        ("mean Nu", 2, "Nu", 2),
        ("Nusselt number (Nu) [-]", 2, "Nu", 2),
        ("Δp/L [Pa/m]", 2, "dp_per_length_Pa_m", 2),
        ("dp [mbar cm⁻¹]", 2, "dp_per_length_Pa_m", 2e4),
        ("ΔP/H, kPa/m", 2, "dp_per_length_Pa_m", 2e3),
        ("α [W/(m²·K)]", 72, "alpha_W_m2K", 72),
        ("h (W m-2 K-1)", 72, "alpha_W_m2K", 72),
    ],
)
def test_other_words_and_quantities(read, heading, cell, key, value):
    table, report = read(f'Specimen,u (m s⁻¹),"{heading}",Re,T [°C]|SKw3,0.5,{cell},148,21')
    assert (table.velocity_m_s[0], table[key][0]) == pytest.approx((0.5, value))
    assert f"{heading!r} as {key}" in report.lines()[1]
    assert report.lines()[2] == "Ignored: 'Re' (velocity_m_s is given), 'T [°C]'."
    assert report.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Q [l/min],area [cm2],dp_Pa|SKw3,60,10,1|SHex6,120,,2",
        "Tube diameter: 35.6825 mm|Sample,flow rate [m3/h],dp_Pa|SKw3,3.6,1|SHex6,7.2,2",
    ],
)
def test_flow_rates(read, text):
    assert list(read(text)[0].velocity_m_s) == pytest.approx([1, 2], 1e-5)


@pytest.mark.parametrize(
    "text",
    [
        f"Sample,{W},±,{DP},±,Nu,+/-|SKw3,1,0.1,20,1,8,0.4",
        f"Sample,{W},{DP},Nu|SKw3,1 ± 0.1,20 ± 1,8+/-5%",
        f"Sample,{W},dp_kPa,Nu|SKw3,1,(20 ± 1) Pa,8.0±0.4",
        f"Sample,{W},dp_kPa,± [Pa],Nu,σ [%]|SKw3,1,0.02,1,8,5",
        f"Sample,{W},Δp,±,Nu,std dev|,,mbar,mbar,-,-|SKw3,1,0.2,0.01,8,0.4",
        f"{W},SKw3 {DP},±,SKw3 Nu,±,SHex6 {DP},±|1,20,1,8,0.4,30,7",
    ],
)
def test_uncertainties(read, text):
    table, report = read(text)
    found = table[["dp_Pa", "dp_uncertainty_Pa", "Nu", "Nu_uncertainty"]][:1]
    np.testing.assert_allclose(found, [[20, 1, 8, 0.4]])
    assert report.warnings == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"Sample,{W},{DP}|SKw3,0,0|,1,2", "row 2: no flow"),
        (f"Sample,{W},{DP}|SKw3,1,2|SKw9,1,3|,2,4", "rows 3 to 4: unknown structure 'SKw9'"),
        (f"Sample,{W},{DP}|SKw3,1,2|#SKw3,2,3", "row 3: marked with #"),
        (f"Sample,{W},{DP}|SKw3,1,2|SKw3,2,", "row 3: neither"),
        (f"Sample,{W},{DP}|SKw3,1,2|SKw3,,3", "row 3: no speed is given, so left out"),
        (f"Sample,{W},{DP}|SKw3,n/a,3|SKw3,1,2", "row 2: no speed is given, so left out"),
        (f"Sample,{W},{DP}|SKw3,1,2|SKw3,9999,3", "row 3: velocity_m_s is outside"),
        (f"Run,Sample,{W},{DP}|1,SKw3,1,2|Mean,,1,2", "row 3: a summary"),
        (f"SKw3,0.5,0.6|Sample,{W},{DP}|SKw3,1,2", "row 1: no known headings"),
        (f"Sample,{W},{DP}|SKw3,1,2||Sample,time,mass|SKw3,5,6", "row 5: no known headings"),
        (f"SKw3|{W},{DP}|1,2|SKw9|{W},{DP}|1,3", "row 6: unknown structure 'SKw9'"),
        (f"SKw9|{W},{DP}|1,3|SKw3|{W},{DP}|1,2", "row 3: no column 'structure'"),
        (f"{W},{DP}|SKw3|1,2|SKw3-printed|1,3", "row 5: unknown structure 'SKw3-printed'"),
        (f"{W},SKw3 {DP},SKw9 {DP}|1,2,3", "'SKw9 Δp [Pa]' is not understood"),
        (f",SKw3,SKw9|{W},{DP},{DP}|1,2,3", "row 3: unknown structure 'SKw9'"),
        (f"{DP}|{W},SKw3,SKw9|1,2,3", "row 3: unknown structure 'SKw9'"),
        (f"Sample,{W},{DP},nu|SKw3,1,2,1.57e-5", "kinematic viscosity"),
        (f"Sample,{W},{DP},local Nu|SKw3,1,2,9", "'local Nu' is not understood"),
        (f"Sample,{W},{DP},alpha|SKw3,1,2,72", "'alpha' has no unit"),
        (f"Sample,{W},{DP},u [m/s]|SKw3,1,2,1.4", "'u [m/s]' is ignored"),
    ],
)
def test_what_is_left_out_is_warned_of(read, text, warning):
    table, report = read(text)
    assert points(table) == [("SKw3", 1, 2)] and table.Nu.isna().all()
    (message,) = report.warnings
    assert warning in message


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"Sample,{W},{DP}|SKw3,1,9|SKw3,2,4|SKw3,4,1", "to the power -1.6"),
        (f"Sample,{W},{DP}|SKw3,1,1|SKw3,2,3|,1,2|SHex6,2,4", "row 4: the structure is empty"),
    ],
)
def test_doubtful_points_are_kept_with_a_warning(read, text, warning):
    table, report = read(text)
    assert len(table) == text.count("|")
    assert warning in report.warnings[0]


def test_viscosity_beside_nusselt(read):
    table, report = read(f"Sample,{W},nu,Nu,ν [m2/s]|SKw3,1,1.5e-5,9,1.5e-5")
    assert list(table.Nu) == [9] and list(report.ignored) == ["nu", "ν [m2/s]"]


@pytest.mark.parametrize("heading", ["dp", "dp [lb/ft2]", "dp_Pa x 1000", "pressure drop [%]"])
def test_no_message_advises_a_rename(read, heading):
    with pytest.raises(InputError, match="heading") as refusal:
        read(f"Sample,{W},{heading},Nu|SKw3,1,2,3")
    assert "call" not in str(refusal.value) and "Pa, hPa" in str(refusal.value)


def test_every_point_survives_any_order_of_blocks_and_columns(read):
    generator = random.Random(2)
    for _ in range(30):
        lines, expected = [], []
        for name in generator.choices(NAMES, k=3):
            has_column = generator.random() < 0.5
            order = generator.sample([W, DP, "Run", *["Sample"] * has_column], 3 + has_column)
            lines += [""] * generator.randrange(2) + [f"Series {name}"] * (not has_column)
            lines.append(",".join(order))
            for run, speed in enumerate(generator.sample(range(1, 20), 3)):
                cells = {W: speed, DP: speed**2, "Run": f"#{run}", "Sample": name * (not run)}
                lines.append(",".join(str(cells[key]) for key in order))
                expected.append((name, speed, speed**2))
        table, report = read("|".join(lines))
        assert (points(table), report.warnings) == (sorted(expected), [])


# Tabs, as rows; a row's last cell may say what is done to it.
BOOK = {
    "SKw3": [[W, DP], [0.5, 0.6], [0.7, 9.0, "hide"], [1, 1.6], [2, 9.0, "strike"]],
    "May": [["Sample", "Pressure loss [kPa]", "u [cm/s]"], ["SHex6", 7e-4, 50], ["", 18e-4, 100]],
    "Calibration": [["volts", "reading"], [1, 2]],
    "Old": [["Sample", W, DP], ["SKw3", 1, 9.0]],
}


def write_xlsx(path):
    book = openpyxl.Workbook()
    for name, rows in BOOK.items():
        tab = book.create_sheet(name)
        tab.sheet_state = "hidden" if name == "Old" else "visible"
        for number, row in enumerate(rows, 1):
            tab.append([cell for cell in row if cell not in ("hide", "strike")])
            tab.row_dimensions[number].hidden = "hide" in row
            for cell in tab[number]:
                cell.font = openpyxl.styles.Font(strike="strike" in row)
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    for name, rows in BOOK.items():
        tab = book.add_sheet(name)
        tab.visibility = int(name == "Old")
        for number, row in enumerate(rows):
            tab.row(number).hidden = "hide" in row
            style = xlwt.easyxf("font: struck_out on" * ("strike" in row))
            for place, cell in enumerate(c for c in row if c not in ("hide", "strike")):
                tab.write(number, place, cell, style)
    book.save(path)


def write_ods(path):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    xml = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<style:style style:name="strike">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="Old">'
        '<style:table-properties table:display="false"/></style:style>'
        "</office:automatic-styles><office:body><office:spreadsheet>"
    )
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    for name, rows in BOOK.items():
        xml += f'<table:table table:name="{name}" table:style-name="{name}">'
        for row in rows:
            xml += "<table:table-row" + ' table:visibility="collapse"' * ("hide" in row) + ">"
            for cell in (c for c in row if c not in ("hide", "strike")):
                xml += "<table:table-cell" + ' table:style-name="strike"' * ("strike" in row)
                if not isinstance(cell, str):
                    xml += f' office:value-type="float" office:value="{cell}"'
                xml += f"><text:p>{escape(str(cell))}</text:p></table:table-cell>"
            xml += f"{padding}</table:table-row>"
        xml += f'<table:table-row table:number-rows-repeated="1000000">{padding}</table:table-row>'
        xml += "</table:table>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml", xml + "</office:spreadsheet></office:body></office:document-content>"
        )


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_workbook_with_a_tab_for_each_carrier(tmp_path, write):
    write(tmp_path / "rig")
    table, report = read_sheet(tmp_path / "rig", NAMES)
    assert points(table) == [(name, w, pytest.approx(dp)) for name, w, dp in FOUR]
    assert [warning.split(", ", 1)[1] for warning in report.warnings] == [
        "tab 'SKw3', row 3: hidden, so left out",
        "tab 'SKw3', row 5: struck out, so left out",
        "tab 'Calibration', row 2: the tab is without known headings, so left out",
        "tab 'Old', row 2: the tab is hidden, so left out",
    ]


def test_a_copied_tab_counts_once_and_a_hidden_column_not_at_all(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Sample", W, DP, "Nu"], ["SKw3", 1, 2, 9]):
        book.active.append(row)
    book.active.column_dimensions["D"].hidden = True
    book.copy_worksheet(book.active)
    book.save(tmp_path / "rig.xlsx")
    table, report = read_sheet(tmp_path / "rig.xlsx", NAMES)
    assert points(table) == [("SKw3", 1, 2)] and table.Nu.isna().all()
    assert "'Nu' is hidden" in report.warnings[0] and "a copy of" in report.warnings[1]


def test_any_jumble_of_cells_is_read_or_refused_with_a_message(read):
    cells = [
        *("Sample", W, DP, "Nu", "±", "Re", "dp", "Pa", "%", "Q [l/min]", "area [cm2]", "L [mm]"),
        *("SKw3", "SHex6", f"SKw3 {DP}", "#1", "# note", "mean", "L = 3 mm", "porosity", "-"),
        *("", "", "0", "1", "2.5", "-3", "4 ± 1", "5 %", "1e300"),
    ]
    generator, points_read = random.Random(3), 0
    for _ in range(300):
        rows = [["Sample", W, DP, ""], ["SKw3", "1", "2", ""], ["", "2", "5", ""]] * 2
        rows = [
            [generator.choice(cells) if generator.random() < 0.15 else c for c in r] for r in rows
        ]
        with contextlib.suppress(InputError):
            table, report = read("|".join(map(",".join, rows)))
            assert report.points.total() == len(table) and set(table.structure) <= set(NAMES)
            points_read += len(table)
    assert points_read > 100
