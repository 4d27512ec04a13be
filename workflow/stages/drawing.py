"""Drawing a structure's cases: three planes for each speed, the reactant, and views in 3-D."""

import threading
from collections.abc import Iterator
from pathlib import Path

from ...physics.statuses import worst
from ...postproc.figures.canvas import SPEED, Canvas
from ...postproc.figures.flow_field import FlowField
from ...postproc.figures.flow_planes import Column, Planes, cut_planes
from ...postproc.figures.flow_view import flow_view, wall_view
from ..jobs.job import Row, speed_label
from .extract import Extract

# VTK's readers share state, as do Matplotlib's fonts, and jobs may run in threads.
_LOCK = threading.Lock()
_LINES = "Dotted lines bound reversed flow; the carrier is grey."


def draw_pictures(cases: list[Extract], reactions: list[Extract]) -> list[Row]:
    """Save the pictures, and return their entries for figures/pictures.json."""
    steady = [case for case in cases if case.of_flow.status() == "converged"] or cases
    entries, later, field, level = [], [], None, None
    with _LOCK:
        for case in cases:
            flow, mesh = case.of_flow.solve.solution(), case.solve.mesh
            if field is None or case.level != level:
                shape, level = mesh.geometry.read().morphology, case.level
                field = FlowField(flow, mesh.read().info, shape.family == "foam", shape.offset)
            own = [reaction for reaction in reactions if reaction.speed == case.speed]
            files = {reaction.wall.name: _scalar_file(reaction) for reaction in own}
            field.load(
                flow / "U", files | ({} if case is case.of_flow else {"T": _scalar_file(case)})
            )
            planes = Planes(cut_planes(field), case.speed)
            entries.append(_flow_planes(case, planes))
            if case is steady[len(steady) // 2]:
                later.append(_view(case.of_flow, field))
            later += _reactant(own, planes, field) if own else []
    return entries + later


def _scalar_file(case: Extract) -> Path:
    return case.solve.solution() / ("fluid/T" if case.wall.has_solid else "T")


def _title(case: Extract) -> str:
    return f"{case.structure}, {case.speed:g} m/s, mesh level {case.level}"


def _flow_planes(case: Extract, planes: Planes) -> Row:
    columns = [Column("speed", "speed", SPEED)]
    if not case.wall.is_flow_only:
        columns.insert(0, Column("T", "temperature", "Temperature (K)"))
    title = f"{_title(case)}, {case.wall.label}"
    fields = " and ".join(column.kind for column in columns)
    caption = f"{title}: streamlines of the velocity in each plane, over {fields}. {_LINES}"
    caption += " Panels are stretched to fit." * planes.is_stretched
    picture = planes.picture(columns, title, case.status())
    return _saved(picture, speed_label(case.speed), case, caption)


def _view(flow: Extract, field: FlowField) -> Row:
    carrier = flow.solve.mesh.geometry.folder / "carrier.stl"
    picture = flow_view(field, carrier, flow.speed, _title(flow), flow.status())
    caption = f"{_title(flow)}: the carrier, with streamlines from upstream and in reversed flow."
    return _saved(picture, "3d", flow, caption)


def _reactant(cases: list[Extract], planes: Planes, field: FlowField) -> Iterator[Row]:
    rates = {case.wall.name: f"k = {case.wall.rate_m_s:g} m/s" for case in cases}
    status = worst(*(case.status() for case in cases))
    first = next(case for case in cases if case.status() == status)
    columns = [Column(name, "concentration", f"C/C₀, {rate}") for name, rate in rates.items()]
    caption = f"{_title(first)}: the reactant's concentration over that at the inlet. {_LINES}"
    picture = planes.picture(columns, _title(first), status)
    yield _saved(picture, "concentration", first, caption) | {"section": "reaction"}
    for case in cases:
        title = f"{_title(case)}, {rates[case.wall.name]}"
        picture = wall_view(field, case.wall.name, "C/C₀ at the wall", title, case.status())
        caption = (
            f"{title}: the concentration at the wall, and so the local rate of reaction. Dark "
            f"parts are starved.{' The near half is cut away.' * (not field.is_foam)}"
        )
        yield _saved(picture, f"wall-{case.wall}", case, caption) | {"section": "reaction"}


def _saved(picture: Canvas, name: str, case: Extract, caption: str) -> Row:
    file = f"figures/{case.structure}/flow-{name}.png"
    picture.save(case.plan.root / file)
    return {
        "file": file,
        "structure": case.structure,
        "velocity_m_s": case.speed,
        "heating": case.wall.name,
        "level": case.level,
        "status": case.status(),
        "caption": caption,
    }
