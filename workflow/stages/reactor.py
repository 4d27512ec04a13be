"""The stage reactor: each carrier's length, pressure drop and conversion."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...physics.marks import Mark, write_marks
from ...physics.morphology import Morphology
from ...physics.reactor.catalogue import CARRIERS
from ...physics.reactor.gas import sources
from ...postproc.results.tables import TABLES
from ..jobs.job import AnyJob, Job, Row, Rows, RunOptions, warning
from ..jobs.plan import Plan
from ..jobs.record import Record
from ..study.beds import Piece, coat_depth_m
from ..study.load import Study
from ..study.reactor import ReactorSection
from .comparison import Comparison
from .extract import Case, level_rows, read_cases

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...postproc.reactor.carriers import ReactorRows

# The part of a sample's length that is clear of its ends.
_INTERIOR = 0.2, 0.8
# No developed duct has less. Where diffusion along the flow prevails, Sh reads low or is empty. It
# only splits the solved decay rate into the film's and the wall's shares.
_LEAST_SH = 2.0


@dataclass(eq=False)
class Reactor(Job[Record]):
    stage = "reactor"

    def needs(self) -> list[AnyJob]:
        return [self.plan.job(Comparison)]

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        """Yield the finest level of every piece, with its error bars."""
        if not plan.study.pieces:
            return
        from ...postproc.accuracy.mesh_study import mesh_study_table
        from ...postproc.results.table_files import frame

        levels = {
            point: own for point, own in plan.levels().items() if point[0] in plan.study.pieces
        }
        errors = mesh_study_table(frame("cases", level_rows(plan, levels)))
        bars: dict[tuple[str, float, str], Row] = defaultdict(dict)
        for error in errors.to_dict("records"):
            # Every heating repeats the flow's bars, and no reaction does.
            wall = "" if error["quantity"].startswith("dp") else error["heating"]
            bars[error["structure"], error["velocity_m_s"], wall][error["quantity"]] = error[
                "gci_percent"
            ]
        for case in read_cases(plan, levels):
            job = case.job
            if not job.wall.rate_m_s or job.level != levels[job.structure, job.speed][-1]:
                continue
            piece, shape = plan.study.pieces[job.structure][0], job.solve.mesh.geometry.morphology()
            own = bars[job.structure, job.speed, ""] | bars[job.structure, job.speed, job.wall.name]
            for row in _piece_rows(case, piece, shape, own):
                yield (
                    "reactor_cases",
                    {name: row.get(name) for name in TABLES["reactor_cases"].columns},
                )
            if piece.is_developed and shape and job.structure not in plan.study.structures:
                yield from (warning(piece.carrier, message) for message in shape.warnings)

    def run(self, options: RunOptions) -> Record:
        study, root = self.plan.study, self.plan.root
        if (reactor := study.keys.reactor) is None:
            return Record()
        from ...postproc.reactor.light_off import light_off_table
        from ...postproc.results.table_files import add_warnings, read_table, write_table

        found = sized_rows(study, reactor, read_table(root, "reactor_cases")).comparison()
        if reactor.ghsv_1_h:
            found.table["ghsv_1_h"] = np.resize(reactor.ghsv_1_h, len(found.table))
        write_table(root, "reactor", found.table)
        write_table(root, "reactor_profiles", found.profiles)
        write_table(root, "reactor_gas", [_gas_row(reactor, t) for t in reactor.temperatures_K])
        if reactor.length_mm and len(reactor.temperatures_K) > 1:
            write_table(root, "light_off", light_off_table(read_table(root, "reactor")))
        add_warnings(root, [("", message) for message in found.warnings])
        return Record()

    def files(self) -> list[Path]:
        return [table.path(self.plan.root) for table in TABLES.values()]


def sized_rows(study: Study, duty: ReactorSection, cases: "DataFrame") -> "ReactorRows":
    """Size each carrier at each temperature, from the rows of reactor_cases.csv."""
    from ...postproc.reactor.carriers import ReactorRows

    rows = ReactorRows()
    for name in duty.carriers or ():
        structure = study.carriers.get(name)
        depth_m = coat_depth_m(structure, duty.coat_m) if structure else 0
        for temperature in duty.temperatures_K:
            conditions = duty.conditions(temperature, depth_m)
            if structure:
                rows.add_solved(name, conditions, cases[cases["carrier"] == name])
            else:
                rows.add_correlated(name, conditions, CARRIERS[name])
    return rows


def _piece_rows(case: Case, piece: Piece, shape: Morphology | None, bars: Row) -> list[Row]:
    """One row; or two, of a sample that stands for the entrance and for the developed bed."""
    job = case.job
    # The decay rate counts diffusion along the flow, so a low Pe is no fault here.
    violations = [found for found in case.violations() if found.mark.of_flow]
    row = case.values() | {"carrier": piece.carrier, "temperature_K": piece.temperature_K}
    inner: Row = {}
    if shape and row["status"] != "failed":
        row |= {
            "Re": case.reynolds(),
            "Sc": job.study.fluid.kinematic_viscosity_m2_s / piece.diffusivity_m2_s,
            "length_mm": 1e3 * shape.bed_length_m,
            "porosity": shape.bed_porosity,
            "Sv_m2_m3": shape.bed_Sv_m2_m3,
            "dh_mm": 1e3 * shape.dh_m,
        }
        if piece.is_entrance and piece.is_developed:
            inner = _interior(case, row, bars, piece) if "dp_per_length_Pa_m" in row else {}
            violations += [] if inner else [Mark.LONE_ELEMENT.violated()]
        lumped = row.get("Sh_lumped", math.nan)
        row |= {
            # With the lumped Sh, film and wall are exactly two resistances in series.
            "Sh": lumped if lumped > _LEAST_SH else _LEAST_SH,
            "decay_1_m": row["transfer_units"] / shape.bed_length_m,
            "decay_error_percent": bars.get("transfer_units"),
            "dp_per_length_Pa_m": row["dp_Pa"] / shape.bed_length_m,
            "dp_error_percent": bars.get("dp_Pa"),
        }
    row["outside_model"] = write_marks(found.mark for found in violations)
    notes = [found.note for found in violations] + [row["note"]] * (row["status"] != "converged")
    row["note"] = "; ".join(notes)
    entrance, developed = row | {"piece": "entrance"}, row | inner | {"piece": "developed"}
    return [entrance] * piece.is_entrance + [developed] * piece.is_developed


def _interior(case: Case, row: Row, bars: Row, piece: Piece) -> Row:
    """The developed values of a sample that does not repeat: those of its middle."""
    local = case.own.tables["local_sh"]
    places = np.linspace(*_INTERIOR) * row["length_mm"]
    sherwood = float(np.interp(places, local["z_mm"], local["Sh"]).mean())
    kc = sherwood * piece.diffusivity_m2_s / (row["dh_mm"] / 1e3)
    # This Sh rests on the reactant that is left, carried or diffusing, so it gives λ directly.
    decay = row["Sv_m2_m3"] / case.job.speed / (1 / kc + 1 / row["rate_m_s"])
    return {
        "Sh": sherwood,
        "decay_1_m": decay,
        "decay_error_percent": np.max(
            [bars.get(name, math.nan) for name in ("Sh", "transfer_units")]
        ),
        "dp_per_length_Pa_m": row["dp_per_length_Pa_m"],
        "dp_error_percent": bars.get("dp_per_length_Pa_m"),
    }


def _gas_row(reactor: ReactorSection, temperature_K: float) -> Row:
    gas, conditions = reactor.fluid(temperature_K), reactor.conditions(temperature_K)
    found = sources(reactor.gas, temperature_K, reactor.pressure_Pa)
    used = {
        "properties": found["properties"],
        "diffusivity": "as given" if reactor.diffusivity_m2_s else found["diffusivity"],
    }
    if reactor.kinetics.heat_of_reaction_kJ_mol == "combustion":
        used["heat of combustion"] = found["heat_of_combustion"]
    return vars(gas) | {
        "temperature_K": temperature_K,
        "diffusivity_m2_s": conditions.diffusivity_m2_s,
        "Sc": gas.kinematic_viscosity_m2_s / conditions.diffusivity_m2_s,
        "heat_of_reaction_kJ_mol": conditions.heat_of_reaction_J_mol / 1e3,
        "adiabatic_rise_K": conditions.inlet_heat_J_m3
        / (gas.density_kg_m3 * gas.heat_capacity_J_kgK),
        "source": "; ".join(f"{what}: {source}" for what, source in used.items()),
    }
