"""`carriercfd reduce`: raw rig readings to a measurements table."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from ...physics.errors import InputError
from ...physics.morphology import Morphology


def reduce(
    rig_table: Annotated[Path, Argument(help="The readings, as CSV, TSV, xlsx, xls or ods.")],
    out: Annotated[
        Path | None, Option(help="The .csv or .xlsx to write; without it, CSV is printed.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace an existing --out.")] = False,
    x1_mm: Annotated[float | None, Option(help="From the inlet face to t4 … t7.")] = None,
    x2_mm: Annotated[float | None, Option(help="From the inlet face to t8 … t11.")] = None,
    area_mm2: Annotated[float | None, Option(help="Frontal area, for flows and heat loss.")] = None,
    pressure_Pa: Annotated[
        float | None, Option("--pressure-Pa", help="Absolute pressure of the air, if not 101325.")
    ] = None,
    thermocouple_K: Annotated[
        float | None, Option("--thermocouple-K", help="Uncertainty of one; gives Nu_uncertainty.")
    ] = None,
    study: Annotated[
        Path | None, Option(help="Take the structures from this study, not the presets.")
    ] = None,
    structure: Annotated[
        str | None, Option(help="The structure, if the table has no such column.")
    ] = None,
    porosity: Annotated[float | None, Option(help="Of your own --structure.")] = None,
    sv_m2_m3: Annotated[
        float | None, Option("--Sv-m2-m3", help="Specific surface of your own --structure.")
    ] = None,
    length_mm: Annotated[
        float | None, Option(help="Length of your own --structure, or of a foam sample.")
    ] = None,
) -> None:
    """Turn thermocouple and flow readings into a measurements table (Sindera 2024, Dodatek 1)."""
    sizes = {"--area-mm2": area_mm2, "--pressure-Pa": pressure_Pa, "--length-mm": length_mm}
    sizes |= {"--thermocouple-K": thermocouple_K, "--Sv-m2-m3": sv_m2_m3, "--porosity": porosity}
    for option, value in sizes.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{option} is {value:g}; give a number above zero")

    from ...postproc.measurements.rig import Rig, reduce_rig_table
    from ...postproc.measurements.writer import SUFFIXES, csv_text, write_table

    if out is not None:
        if out.suffix.lower() not in SUFFIXES or out.is_dir():
            raise InputError(f"--out {out}: name a file that ends in {' or '.join(SUFFIXES)}")
        if out.exists() and rig_table.exists() and out.samefile(rig_table):
            raise InputError(f"--out {out} is the table of readings itself; name another file")
        if out.exists() and not force:
            raise InputError(f"{out} exists; name another file, or replace it with --force")
    if study is not None:
        if (porosity, sv_m2_m3) != (None, None):
            raise InputError("--study gives the geometry; drop --porosity and --Sv-m2-m3")
        morphologies = _study_structures(study)
        for name, shape in morphologies.items():
            # A simulated foam is seldom as long as the sample in the rig.
            if length_mm and shape.family == "foam":
                morphologies[name] = replace(shape, length_m=length_mm / 1e3)
    elif (porosity, sv_m2_m3) != (None, None):
        morphologies = _own_structure(structure, porosity, sv_m2_m3, length_mm)
    else:
        morphologies = _published_structures(length_mm)
    if structure is not None and structure not in morphologies:
        raise InputError(
            f"--structure {structure!r} is not one of {', '.join(morphologies)}; "
            "for your own, add --porosity, --Sv-m2-m3 and --length-mm"
        )

    rig = Rig(structure, area_mm2, x1_mm, x2_mm, pressure_Pa, thermocouple_K)
    table, report = reduce_rig_table(rig_table, morphologies, rig)
    echo("\n".join(report.lines()), err=True)
    for warning in report.warnings:
        echo(f"warning: {warning}", err=True)
    if out is None:
        echo(csv_text(table), nl=False)
        return
    try:
        write_table(table, out)
    except OSError as error:
        raise InputError(f"{out} cannot be written ({error.strerror}); name another") from error
    echo(f"Wrote {len(table)} rows to {out}", err=True)


def _study_structures(path: Path) -> dict[str, Morphology]:
    from ..study.load import load_study

    structures = load_study(path).structures
    if not structures:
        raise InputError(f"{path} has no structures; add them, or drop --study")
    with tempfile.TemporaryDirectory() as scratch:
        # A scan has to be measured first.
        return {
            name: structure.nominal_morphology() or structure.prepare(Path(scratch))
            for name, structure in structures.items()
        }


def _own_structure(
    name: str | None, porosity: float | None, sv_m2_m3: float | None, length_mm: float | None
) -> dict[str, Morphology]:
    if not name or porosity is None or sv_m2_m3 is None or length_mm is None:
        raise InputError(
            "your own structure needs all of --structure, --porosity, --Sv-m2-m3 and --length-mm"
        )
    if porosity >= 1:
        raise InputError(f"--porosity is {porosity:g}; give a fraction between 0 and 1")
    return {name: Morphology("channel", porosity, sv_m2_m3, length_mm / 1e3)}


def _published_structures(length_mm: float | None) -> dict[str, Morphology]:
    """A streamlined carrier has its own length; a foam is cut to the one given."""
    from ...physics.correlations.published import FOAMS, STREAMLINED

    length_m = math.nan if length_mm is None else length_mm / 1e3
    printed = {name: carrier.morphology(printed=True) for name, carrier in STREAMLINED.items()}
    return printed | {name: foam.morphology(length_m) for name, foam in FOAMS.items()}
