"""carriercfd check"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...physics.groups import reynolds
from ...physics.walls import ISOTHERMAL
from ..terminal import print_table, warn

if TYPE_CHECKING:
    from ...geometry.structure import Structure
    from ..study.load import Study


def check(path: Annotated[Path, typer.Argument(metavar="STUDY")]) -> None:
    """Validate a study, and list its cases and their size. Solves nothing."""
    from ...geometry.parts.part import Part
    from ..study.load import load_study
    from ..study.preflight import preflight

    study = load_study(path)
    warn(preflight(study, solving=False))
    mesh, heating = study.keys.mesh, study.keys.heating
    if (fluid := study.keys.fluid).source:
        print(
            f"Fluid ({fluid.source}) at {fluid.temperature_K:g} K and {fluid.pressure_Pa:g} Pa: "
            f"density {study.fluid.density_kg_m3:.4g} kg/m3, Pr {study.fluid.prandtl:.3g}."
        )
    if described := study.structures | study.carriers:
        header = ("structure", "wall", "length mm", "porosity", "Sv m2/m3", "d_h mm")
        print_table(header, (_shape(name, structure) for name, structure in described.items()))
    for name, structure in described.items():
        if isinstance(structure, Part):
            from ...postproc.figures.part import save_part_picture

            print(f"See {name}, its box and the flow in {save_part_picture(name, structure)}")
    if study.structures:
        titles = ("structure", "level", "cells", "memory MB", "speeds m/s", "Re", "cases")
        print_table(titles, _rows(study))
    flows = len(mesh.first_levels) * sum(map(len, study.velocities.values()))
    print(
        f"{path} is valid: {flows * max(1, len(heating))} cases on {flows} flow fields; "
        f"heating: {', '.join(heating) or 'none'}."
    )
    if reaction := study.keys.reaction:
        print(f"The reaction adds {flows * len(reaction.rate_m_s)} cases.")
    if ISOTHERMAL.name in study.walls and ISOTHERMAL not in study.listed_walls:
        print(f"The ranking adds {flows} cases with an isothermal wall.")
    if mesh.tolerance_percent:
        print(f"Levels are added where needed, up to {mesh.max_cells:,} cells.")
    if study.keys.measurements:
        from ...postproc.measurements.reader import read_sheet

        print(*read_sheet(study.keys.measurements, study.structures)[1].lines(), sep="\n")
    if study.keys.reactor:
        solved = sum(len(piece.speeds) for piece, _ in study.pieces.values())
        print(
            f"The reactor compares {', '.join(study.keys.reactor.carriers or ())}"
            + f", from {solved} flow fields on each level" * bool(solved)
            + "."
        )
    for name, space in study.searches.items():
        print(f"{name} is optimised over {', '.join(space.ranges)}; shown above is its first try.")


def _shape(name: str, structure: "Structure") -> list[str]:
    """Of the whole bed, gaps included; d_h is that of one element."""
    if (shape := structure.nominal_morphology()) is None:
        return [name, "once measured", "", "", "", ""]
    wall = f"{shape.strut_m * 1e3:.3g} mm struts" if shape.strut_m else ""
    if shape.wall:
        wall = f"{shape.wall}, {shape.details['wall_thickness_mm']:.4g} mm"
    length = "endless" if shape.periodic else f"{1e3 * shape.bed_length_m:.4g}"
    sizes = shape.bed_porosity, shape.bed_Sv_m2_m3, 1e3 * shape.dh_m
    return [name, wall, length, *(f"{size:.4g}" for size in sizes)]


def _rows(study: "Study") -> Iterator[list[str]]:
    from ..stages.flow import Flow

    for name, structure in study.structures.items():
        speeds, numbers = study.velocities[name], "once measured"
        if morphology := structure.nominal_morphology():
            ends = (reynolds(speed, morphology, study.fluid) for speed in (speeds[0], speeds[-1]))
            numbers = " to ".join(dict.fromkeys(f"{value:.4g}" for value in ends))
        listed = ", ".join(f"{speed:g}" for speed in speeds)
        listed = listed if len(speeds) <= 8 else f"{len(speeds)}, {speeds[0]:g} to {speeds[-1]:g}"
        cases = len(speeds) * max(1, len(study.keys.heating))
        for level in study.keys.mesh.first_levels:
            cells = structure.estimate_cells(level)
            yield [
                name,
                str(level),
                f"{cells:,}",
                str(Flow.cost.memory_mb(cells)),
                listed,
                numbers,
                str(cases),
            ]
