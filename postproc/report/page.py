"""report.html: one page that opens offline."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...physics.files import atomic
from ...physics.marks import read_marks, write_marks
from ...physics.walls import HEATINGS
from .. import grid_convergence
from ..choice.ranking import featured, ranked, ranking_table
from ..results.folder import ResultFolder, load_results
from ..results.labels import STATUSES, heating_words
from ..results.tables import TABLES
from . import tables
from .answer import findings
from .images import report_images
from .optimum import leeway_table, optimum_findings
from .reactor_answer import reactor_findings
from .references import references
from .typeset import typeset


def write_report(folder: Path | str) -> Path:
    """Write report.html into a result folder, from its tables and its listed figures."""
    results = load_results(folder)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = typeset
    page = environment.get_template("page.html.j2").render(_content(results))
    path = results.folder / "report.html"
    with atomic(path) as partial:
        partial.write_text(page, "utf-8")
    return path


def _content(results: ResultFolder) -> dict[str, Any]:
    cases, morphology = results.table("cases"), results.table("morphology")
    names = [*cases["structure"], *morphology["structure"]]
    statuses = Counter(
        status for t in TABLES.values() if t.lists_solves for status in results.table(t.name).status
    )
    solved = results.finest[results.finest["status"] != "failed"].to_dict("records")
    studied = {key[:3] for key in results.estimates}
    unstudied = [
        case
        for case in solved
        if (case["structure"], case["velocity_m_s"], case["heating"]) not in studied
    ]
    mesh = tables.mesh_table(results)
    comparison, literature = tables.comparison_tables(results)
    shapes = [results.morphology(name) for name in dict.fromkeys(names)]
    ranking = ranking_table(results)
    marks = [*results.finest["outside_model"], *results.reactions["outside_model"]]
    return {
        "name": results.study.get("name") or results.folder.resolve().name,
        "findings": findings(results, ranking),
        "ranking": tables.ranking_table(ranking),
        "ranked_under": next(map(heating_words, ranked(ranking)["heating"]), ""),
        "lone_channels": any(s and s.family == "channel" and not s.is_stack for s in shapes),
        "two_grid": any(row["verdict"] == "two_grid" for row in results.estimates.values()),
        "outside": sum(map(bool, marks)),
        "marks": write_marks(read_marks(*marks)),
        "study": results.study,
        "study_text": json.dumps(results.study, indent=1, ensure_ascii=False),
        "versions": results.versions,
        "structures": list(dict.fromkeys(names)),
        "transient": [
            name
            for name, keys in results.study.get("structures", {}).items()
            if keys.get("transient") is not None
        ],
        "families": {shape.family for shape in shapes if shape},
        "heatings": {
            name: wall.label for name, wall in HEATINGS.items() if name in set(cases["heating"])
        },
        "case_count": len(cases) + len(results.table("mass_transfer")),
        "solve_count": statuses.total(),
        "doubtful": {STATUSES.get(s, s): n for s, n in statuses.items() if s != "converged"},
        "solved": len(solved),
        "unstudied": len(unstudied),
        "unbounded": sum(any(c.flag and not c.caveat for c in row.cells) for row in mesh.rows),
        "rules": grid_convergence,
        "images": report_images(results, featured(results, ranking)),
        "results": tables.results_table(results),
        "cases": tables.cases_table(results),
        "mesh": mesh,
        "permeability": tables.permeability_table(results),
        "reactor": tables.reactor_table(results),
        "reactor_findings": reactor_findings(results),
        "reactor_details": tables.reactor_details(results),
        "optima": optimum_findings(results),
        "leeway": leeway_table(results),
        "gas_source": next(iter(results.table("reactor_gas")["source"]), ""),
        "warnings": tables.warnings_table(results),
        **{
            name: tables.finest_table(results, name)
            for name in ("vortices", "separation", "elements")
        },
        "mass_transfer": tables.mass_transfer_table(results),
        "conductivity": tables.conductivity_table(results),
        "measurement_notes": list(results.table("measurement_notes")["note"]),
        "references": references(_sources(results)),
        "morphology": tables.morphology_table(results),
        "comparison": comparison,
        "literature": literature,
        "fits": tables.fits_table(results),
    }


def _sources(results: ResultFolder) -> list[str]:
    """Of all that is drawn or tabulated, and of the methods."""
    sources = [source for plot in results.listing("plots") for source in plot.get("sources", [])]
    sources += [*results.table("comparison")["source"], *results.table("reactor")["source"]]
    if results.estimates:
        sources += ["Celik et al. (2008)", "Roache (1998)", "Eça and Hoekstra (2014)"]
    if results.finest["heating"].isin(HEATINGS).any():
        sources.append("Sindera (2024)")
    return sources
