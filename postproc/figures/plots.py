"""Draw a result folder's plots, and list them in figures/plots.json."""

import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from ...physics.conductivity import KIRSANOV_SLIP
from ...physics.errors import InputError
from ...physics.files import atomic, write_json
from ..choice.ranking import featured, ranking_table, unswept
from ..comparison.scores import MEASUREMENTS
from ..results.folder import ResultFolder, load_results
from . import reactor, scan
from .choice import ranking_figure, sweep_figure
from .conductivity import SOURCES, conductivity_figure
from .curves import overview_figure, structure_figure
from .optimisation import path_figure
from .parity import parity_figure
from .profiles import local_figure, overlaid_figure
from .reacting import elements_figure, own_reaction_figure, reaction_figure
from .sheet import Style, series_styles
from .verification import history_figure, mesh_figure

FORMAT = 1
_BARS = "Filled markers have bars of their mesh error (GCI), which may be smaller than the marker."
# Text stays text, for any alphabet and for editing; the salt makes a redrawn file the same.
_SVG: dict[Any, str] = {"svg.fonttype": "none", "svg.hashsalt": "carriercfd"}
_DRAWN = {
    "local_nu": "Nu",
    "perimeter_nu": "Nu",
    "convergence": "value",
    "local_sh": "Sh",
    "elements": "dp_Pa",
}


@dataclass(frozen=True)
class _Plot:
    name: str
    # Where the report shows it.
    section: str
    # Returns None if the tables hold nothing to draw.
    draw: Callable[[], Figure | None]
    caption: str
    structure: str | None = None
    suffix: str = "svg"
    # Of the correlations that it draws; known once it is drawn.
    sources: Collection[str] = ()

    @property
    def stem(self) -> str:
        return f"{self.name}-{self.structure}" if self.structure else self.name

    @property
    def file(self) -> str:
        return f"figures/{self.stem}.{self.suffix}"


def draw_plots(folder: Path | str) -> list[Path]:
    """Draw every plot that the tables allow, in place of those of the earlier call."""
    results = load_results(folder)
    # These go first, so that a failure below cannot leave old plots beside new tables.
    for earlier in results.listing("plots"):
        (results.folder / earlier["file"]).unlink(missing_ok=True)
    entries = []
    try:
        for plot in _plots(results):
            if (figure := plot.draw()) is not None:
                _save(figure, results.folder / plot.file)
                fields = ("file", "section", "structure", "caption")
                entry = {name: getattr(plot, name) for name in fields}
                entries.append(entry | {"sources": sorted(plot.sources)})
    finally:
        write_json(results.folder / "figures" / "plots.json", {"format": FORMAT, "plots": entries})
    return [results.folder / entry["file"] for entry in entries]


def named_figure(results: ResultFolder, name: str) -> Figure:
    """Draw the plot whose file in figures/ has this name, without its suffix."""
    plots = list(_plots(results))
    for plot in plots:
        if plot.stem == name and (figure := plot.draw()) is not None:
            return figure
    listed = {entry["file"] for entry in results.listing("plots")}
    known = [plot.stem for plot in plots if plot.file in listed or (not listed and plot.draw())]
    raise InputError(
        f"These results have no figure {name!r}; they have {', '.join(known) or 'none'}."
    )


def _plots(results: ResultFolder) -> Iterator[_Plot]:
    ranking = ranking_table(results)
    # A structure has the same colour and marker in every figure.
    styles = series_styles(featured(results, ranking))
    return chain(
        _choice_plots(results, ranking, styles),
        _flow_plots(results, styles),
        _reaction_plots(results, styles),
        _conductivity_plots(results, styles),
        _scan_plots(results),
        _reactor_plots(results, styles),
        _optimisation_plots(results),
    )


def _save(figure: Figure, path: Path) -> None:
    with atomic(path) as scratch, rc_context(_SVG), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        if engine := figure.get_layout_engine():
            # Left to `savefig`, the layout would cost a second drawing.
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(scratch, dpi=200, metadata={"Date": None})


def _choice_plots(
    results: ResultFolder, ranking: pd.DataFrame, styles: dict[str, Style]
) -> Iterator[_Plot]:
    caption = (
        "Heat transfer per volume against pressure drop per length, with bars of the mesh error. "
        "A carrier is on the front if no other at that speed is better in both."
    )
    yield _Plot("ranking", "answer", partial(ranking_figure, ranking, styles), caption)
    others = unswept(results)
    beside = {name: styles[name] for name in others} if len(others) <= 3 else {}
    for family, members in results.sweeps.items():
        caption = f"The sweep {family}; each line holds its other keys fixed. {_BARS}"
        yield _Plot(
            f"sweep-{family}", "sweeps", partial(sweep_figure, ranking, members, beside), caption
        )


def _flow_plots(results: ResultFolder, styles: dict[str, Style]) -> Iterator[_Plot]:
    cases = results.table("cases")
    if cases.empty:
        return
    local, perimeter, history = (
        _drawable(results, name) for name in ("local_nu", "perimeter_nu", "convergence")
    )
    caption = f"The carriers on their finest meshes. {_BARS}"
    yield _Plot("overview", "results", partial(overview_figure, results, styles), caption)
    caption = "The local Nusselt number along each carrier."
    yield _Plot("profiles", "local", partial(overlaid_figure, local, styles), caption)
    yield from _parity_plots(results.table("comparison_points"), styles)

    structures = cases["structure"].unique()
    for name in structures:
        own = [table[table["structure"] == name] for table in (cases, local, perimeter, history)]
        failed = int((own[0]["status"] == "failed").sum())
        absent = f" {failed} of its {len(own[0])} cases failed, and are absent." if failed else ""
        cited: set[str] = set()
        yield _Plot(
            "curves",
            "results" if len(structures) == 1 else "comparison",
            partial(structure_figure, results, name, cited),
            f"{name} on its finest meshes, beside any correlations that apply. These are compared "
            f"as Δp and α at equal speed, and drawn on its own ε and dₕ. {_BARS}{absent}",
            name,
            sources=cited,
        )
        round_it = "" if own[2].empty else ", and round the perimeter"
        caption = f"{name}: the local Nusselt number along the carrier{round_it}."
        yield _Plot("local", "local", partial(local_figure, own[1], own[2]), caption, name)
        caption = f"{name}: results against the size of the cells."
        yield _Plot(
            "mesh", "mesh", partial(mesh_figure, own[0], results.estimates), caption + absent, name
        )
        caption = f"{name}: convergence of the iterations on the finest meshes."
        yield _Plot("convergence", "mesh", partial(history_figure, own[3]), caption, name)


def _reaction_plots(results: ResultFolder, styles: dict[str, Style]) -> Iterator[_Plot]:
    solved = results.reactions[results.reactions["status"] != "failed"]
    if len(solved):
        caption = f"Mass transfer to each carrier's wall, per volume of bed and per area. {_BARS}"
        yield _Plot("reaction", "reaction", partial(reaction_figure, results, styles), caption)
        local = _drawable(results, "local_sh")
        for name, rows in solved.groupby("structure", sort=False):
            draw = partial(own_reaction_figure, results, rows, local[local["structure"] == name])
            caption = f"{name}: from kinetic control at low Da to diffusion control at high Da."
            yield _Plot("reaction", "reaction", draw, caption, str(name))
    for name, rows in _drawable(results, "elements").groupby("structure", sort=False):
        caption = f"{name}: each element of the stack against the first."
        yield _Plot("elements", "elements", partial(elements_figure, rows), caption, str(name))


def _conductivity_plots(results: ResultFolder, styles: dict[str, Style]) -> Iterator[_Plot]:
    draw = partial(conductivity_figure, results, styles)
    caption = f"The two models are for foams of thin struts only. {KIRSANOV_SLIP}"
    yield _Plot("conductivity", "conductivity", draw, caption, sources=SOURCES)


def _drawable(results: ResultFolder, name: str) -> pd.DataFrame:
    rows = results.at_finest(name).dropna(subset=_DRAWN[name])
    rows = rows[rows["status"] != "failed"]
    if "z_mm" in rows:
        rows = rows.assign(element=0.0)
        for structure in rows["structure"].unique():
            if (shape := results.morphology(structure)) and shape.gap_m:
                own = rows["structure"] == structure
                z_m = rows.loc[own, "z_mm"] / 1e3 + shape.gap_m / 2
                rows.loc[own, "element"] = z_m // (shape.length_m + shape.gap_m)
    return rows


def _parity_plots(points: pd.DataFrame, styles: dict[str, Style]) -> Iterator[_Plot]:
    if not (measured := points[points["reference"] == MEASUREMENTS]).empty:
        caption = "Converged results, interpolated to the measured speeds, against measurements."
        yield _Plot(
            "parity", "comparison", partial(parity_figure, measured, "measured", styles), caption
        )
    elif not (fitted := points[points["kind"] == "experiment fit"]).empty:
        caption = (
            "Converged results against the published fits to experiments. The horizontal axis "
            "holds values of a correlation, not measured points."
        )
        yield _Plot(
            "parity", "comparison", partial(parity_figure, fitted, "published fit", styles), caption
        )


def _scan_plots(results: ResultFolder) -> Iterator[_Plot]:
    for name in results.table("morphology")["structure"]:
        prepared = results.folder / "structures" / name
        caption = f"{name}: central sections of the image, with the solid as it was segmented."
        yield _Plot("slices", "scan", partial(scan.slices_figure, prepared), caption, name, "png")
        caption = f"{name}: size distributions; the dotted line is the mean."
        yield _Plot("sizes", "scan", partial(scan.sizes_figure, prepared), caption, name)
        caption = f"{name}: porosity and Sv of ever larger boxes. A large sample settles early."
        yield _Plot("sample", "scan", partial(scan.sample_size_figure, prepared), caption, name)


def _reactor_plots(results: ResultFolder, styles: dict[str, Style]) -> Iterator[_Plot]:
    table, profiles = results.table("reactor"), results.table("reactor_profiles")
    if table.empty:
        return
    by_length = "length_mm" not in results.study.get("reactor", {})
    temperatures = sorted(table["temperature_K"].dropna().unique())
    if len(temperatures) > 1 and not by_length:
        caption = "Light-off curves from a cold start. The bands are the mesh error."
        draw = partial(reactor.light_off_figure, table, styles)
        yield _Plot("light-off", "reactor-answer", draw, caption)
    at_K = ""
    if len(temperatures) > 1:
        usual_K = temperatures[len(temperatures) // 2]
        table, profiles = (rows[rows["temperature_K"] == usual_K] for rows in (table, profiles))
        at_K = f" The inlet is at {usual_K:g} K."
    section = "reactor" if len(temperatures) > 1 and not by_length else "reactor-answer"
    caption = "Each carrier's bed at each speed, with bars of the mesh error."
    draw = partial(reactor.choice_figure, table, styles, by_length)
    yield _Plot("reactor-choice", section, draw, caption + at_K)
    caption = "Transfer against pressure drop; each line runs through the speeds."
    draw = partial(reactor.transfer_figure, table, styles)
    yield _Plot("reactor-transfer", "reactor", draw, caption + at_K)
    if not profiles.empty:
        draw = partial(reactor.profile_figure, table, profiles, styles)
        yield _Plot("reactor-profiles", "reactor", draw, f"Along the bed.{at_K}")


def _optimisation_plots(results: ResultFolder) -> Iterator[_Plot]:
    tries = results.table("optimisation")
    for name, keys in results.table("optimum").groupby("structure", sort=False):
        own, longest_m = tries[tries["structure"] == name], results.study["reactor"]["max_length_m"]
        caption = f"{name}: the tries of each round, on mesh level 1."
        draw = partial(path_figure, own, keys, longest_m)
        yield _Plot(f"optimisation-{name}", "optimisation", draw, caption)
