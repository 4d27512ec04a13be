import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from PIL import Image
from synthetic_results import make_results, write_table

from carriercfd.physics.files import write_json
from carriercfd.physics.reactor.conditions import ReactorConditions
from carriercfd.postproc.figures.plots import draw_plots
from carriercfd.postproc.reactor import compare_carriers
from carriercfd.postproc.report import images
from carriercfd.postproc.report.cells import title
from carriercfd.postproc.report.page import write_report
from carriercfd.postproc.results.rounding import figures, rounded_up

MARKUP = "<i>żebro \"A\" & 'B' {{ 1 }}"

# Uses the page as a reader would, then writes what it saw into the title.
PROBE = """<script>
addEventListener("load", async () => {
  const rows = () => all("[data-table=results] tbody tr").filter((row) => row.offsetHeight);
  const texts = () => rows().map((row) => [...row.cells].map((cell) => cell.textContent.trim()));
  const change = () => filters.dispatchEvent(new Event("change"));
  const seen = { errors, everything: rows().length, injected: all("td i, option i").length };
  seen.overflow = document.documentElement.scrollWidth > innerWidth;
  for (const fold of all("details")) fold.open = true;
  const cut = all(".scroll").filter((box) => box.scrollWidth > box.clientWidth + 1);
  seen.cut = cut.map((box) => [box.firstChild.dataset.table, box.scrollWidth]);
  for (const image of document.images) image.loading = "eager";
  while ([...document.images].some((image) => !image.complete)) await new Promise(setTimeout);
  seen.widths = [...document.images].map((image) => image.naturalWidth);
  filters.elements.marked.checked = true; change();
  seen.marked = texts();
  filters.elements.marked.checked = false;
  filters.elements.structure.selectedIndex = 1; change();
  const speed = all("[data-table=results] th button")[1];
  speed.click(); speed.click();
  seen.chosen = texts();
  document.title = JSON.stringify(seen);
});
</script>"""
WATCH = "<script>const errors = []; onerror = (message) => errors.push(message);</script>"


def in_chromium(page, scratch):
    """Opens a copy of the page that has no file beside it."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    assert browser, "install Chromium: apt-get install chromium"
    scratch.mkdir()
    copy = scratch / "report.html"
    text = page.read_text("utf-8").replace("<style>", WATCH + "<style>")
    copy.write_text(text.replace("</body>", PROBE + "</body>"), "utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1200,800",
        "--virtual-time-budget=20000",
        "--dump-dom",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [browser, *flags, f"--user-data-dir={scratch / 'profile'}", copy.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))


def add_pictures(folder, structures, count, status="converged"):
    listed = []
    for structure in structures:
        for n in range(count):
            file = f"figures/{structure}/flow-{n}.png"
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            Image.new("RGB", (40, 20), "teal").save(folder / file)
            listed.append(
                {"file": file, "structure": structure, "heating": "flux", "status": status}
                | {"caption": f"{structure} flow {n}"}
            )
    write_json(folder / "figures" / "pictures.json", {"format": 1, "pictures": listed})
    return (folder / file).stat().st_size


def text_of(folder):
    page = write_report(folder).read_text("utf-8")
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.partition("<body>")[2])).split())


def test_five_hundred_cases_in_a_browser(tmp_path):
    def status(structure, velocity, level):
        return "unsteady" if (structure, velocity) == ("NA", 10) else "converged"

    folder = make_results(tmp_path / "out", [MARKUP])
    plots = draw_plots(folder)
    speeds = (0.3, 0.5, 1, 2, 3, 4, 6, 8, 10)
    make_results(
        folder,
        [MARKUP, "NA", *(f"{n:03}" for n in range(18))],
        speeds,
        status=status,
        details=False,
    )
    add_pictures(folder, [MARKUP], 1)
    page = write_report(folder)
    assert not re.search(r'(src|href)="(?!data:|#|\./)|src="\.|url\(', page.read_text("utf-8"))

    seen = in_chromium(page, tmp_path / "elsewhere")
    assert (seen["errors"], seen["injected"], seen["overflow"]) == ([], 0, False)
    assert seen["everything"] == 180
    assert len(seen["widths"]) == len(plots) + 1
    assert all(seen["widths"])
    assert [row[:4] for row in seen["marked"]] == [["NA", "10", "uniform flux", "unsteady"]]
    assert "no bound" in seen["marked"][0][7]
    assert [row[:2] for row in seen["chosen"]] == [[MARKUP, f"{w:g}"] for w in speeds[::-1]]


def test_no_table_is_cut_off_at_1200_pixels(tmp_path):
    def status(structure, velocity, level):
        return "not_converged" if velocity == 2 else "converged"

    names = ["square_channel_as_printed_with_a_long_name", "b"]
    folder = make_results(tmp_path / "out", names, heatings=["flux", "temperature"], status=status)
    cases = pd.read_csv(folder / "tables/cases.csv")
    numbers = (
        "dp_static_Pa dp_per_length_Pa_m Nu_strut Sh_over_Sc13 mass_error flow_cpu_s heat_cpu_s"
    )
    cases = cases.assign(**dict.fromkeys(numbers.split(), 0.001234), log="a.log", folder="cases")
    note = "reversed flow reaches the outlet, which cuts the wake short; solved with safer settings"
    write_table(folder, "cases", cases.assign(note=note, outside_model="Re, properties"))
    assert in_chromium(write_report(folder), tmp_path / "elsewhere")["cut"] == []


def test_sections_come_in_order_with_error_bars_and_versions(tmp_path):
    text = text_of(make_results(tmp_path))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall('<section id="(.*?)"', page) == [
        *("answer", "results", "mesh", "comparison", "warnings", "methods")
    ]
    assert "3.308 ± 0.45 %" in text
    assert "OpenFOAM v1912" in text
    assert "No mesh study" not in text


def test_one_level_says_that_there_is_no_mesh_study(tmp_path):
    text = text_of(make_results(tmp_path, heatings=["none"], levels=[3]))
    assert "No mesh study: the mesh error is unknown" in text
    assert "3.308 no mesh study" in text
    assert "Nu" not in text.rpartition("Methods")[2].partition("The study, with")[0]


def test_every_case_failed(tmp_path):
    text = text_of(make_results(tmp_path, status=lambda *case: "failed"))
    assert "Every case failed" in text
    assert text.count("simpleFoam stopped") == 6
    assert not re.search(r"\bnan\b", text)


def test_no_coarser_level_stands_in_for_one_that_failed(tmp_path):
    folder = make_results(tmp_path, status=lambda s, w, n: "failed" if n == 3 else "converged")
    assert "Level SKw3 0.5 uniform flux failed 3.000 0.7080 3" in text_of(folder)


def test_flow_features_and_pictures_carry_their_status(tmp_path):
    make_results(tmp_path, status=lambda s, w, n: "unsteady" if w == 2 else "converged")
    zone = {"structure": "SKw3", "velocity_m_s": 2, "zone": "outlet"}
    write_table(tmp_path, "vortices", [zone | {"level": n, "volume_mm3": n / 8} for n in (2, 3)])
    add_pictures(tmp_path, ["SKw3"], 1, "unsteady")
    text = text_of(tmp_path)
    assert "unsteady outlet 0.3750" in text
    assert "0.2500" not in text
    assert "unsteady SKw3 flow 0" in text


def test_pictures_over_the_budget_are_linked_and_structures_take_turns(tmp_path, monkeypatch):
    make_results(tmp_path, ["a", "b"], details=False)
    monkeypatch.setattr(images, "PICTURE_BUDGET_BYTES", 2 * add_pictures(tmp_path, "ab", 3))
    page = write_report(tmp_path).read_text("utf-8")
    assert re.findall('<img alt="(.*?)"', page) == ["a flow 0", "b flow 0"]
    assert 'href="./figures/b/flow-2.png"' in page


def test_reactions_stacks_and_conductivity_have_their_sections_and_marks(tmp_path):
    make_results(tmp_path, velocities=[1], levels=[1], details=False)
    case = {"structure": "SKw3", "velocity_m_s": 1, "level": 1, "status": "converged"}
    fast = case | {"rate_m_s": 10, "Da": 300, "conversion": 0.25, "Sh": 8, "kc_m_s": 0.05}
    slow = fast | {"rate_m_s": 0.1, "Da": 3, "status": "not_converged", "note": "still moving"}
    write_table(tmp_path, "mass_transfer", [slow, fast | {"outside_model": "low Pe"}])
    write_table(tmp_path, "local_sh", [case | {"rate_m_s": 10, "z_mm": z, "Sh": 9} for z in (1, 2)])
    element = case | {"heating": "reaction-10", "rate_m_s": 10, "dp_Pa": 1}
    write_table(tmp_path, "elements", [element | {"element": n, "Sh": 8 / n} for n in (1, 2)])
    found = case | {"axial_W_mK": 1.5, "radial_W_mK": 2.5, "radial_gci_percent": 3}
    write_table(tmp_path, "conductivity", [found, found | {"level": 2, "axial_W_mK": 1.25}])
    drawn = {path.stem for path in draw_plots(tmp_path)}
    assert drawn >= {"reaction-SKw3", "elements-SKw3", "conductivity"}
    text = text_of(tmp_path)
    assert "1 of 5 cases did not converge" in text
    assert "SKw3 1 10 converged low Pe 3.000 0.7080 300.0 0.2500" in text
    assert "reaction, k = 10 m/s 1 converged low Pe 1.000 2 4.000" in text
    assert "1.250 no error bar 2.500 ± 3.0 % 2" in text
    assert "over a third too low" in text
    cited = text.partition("References")[2]
    assert all(name in cited for name in ("Lemlich (1978)", "Hawthorn (1974)", "Asako"))


def test_reactor_only_study(tmp_path):
    conditions = ReactorConditions(("monolith-100cpsi", "NC-0610"), (1,), 723, 0.9, 1e-4, 5e4, 6e4)
    compared = compare_carriers(conditions, None, {})
    write_json(tmp_path / "manifest.json", {"format": 1, "study": {}, "versions": {}})
    write_table(tmp_path, "reactor", compared.table.assign(extrapolated=[False, True]))
    write_table(tmp_path, "reactor_profiles", compared.profiles)
    assert len(draw_plots(tmp_path)) == 3
    text = text_of(tmp_path)
    assert "NC-0610 723.0 1 outside the range" in text
    assert "figures/reactor-profiles.svg" in text
    assert "Mesh study" not in text


@pytest.mark.parametrize(
    ("value", "shown"), [(9.99996, "10.00"), (12345.6, "12346"), (2.5e-8, "2.500e-08"), (0, "0")]
)
def test_significant_figures(value, shown):
    assert figures(value) == shown


def test_errors_are_never_rounded_down():
    assert [rounded_up(e) for e in (0.441, 0.3, 0.0101, 123)] == ["0.45", "0.30", "0.011", "130"]


def test_headings_keep_compound_units_whole():
    assert title("peak_backflow_m_s") == "Peak backflow (m/s)"
    assert title("catalyst_area_m2_m2") == "Catalyst area (m²/m²)"
    assert title("z_separation_mm") == "z separation (mm)"
