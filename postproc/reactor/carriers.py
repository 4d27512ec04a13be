"""reactor.csv: the length and pressure drop that each carrier needs, or the conversion it gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...physics.correlations.channels import hawthorn_nu
from ...physics.marks import Mark, read_marks, write_marks
from ...physics.materials import FLUIDS, Fluid
from ...physics.morphology import Morphology
from ...physics.reactor.carriers import Carrier
from ...physics.reactor.catalogue import CARRIERS, resolve_carriers
from ...physics.reactor.conditions import ReactorConditions
from ...physics.reactor.gas import gas_at
from ...physics.reactor.plug_flow import Zone
from ...physics.statuses import worst
from ..results.table_files import frame
from .own_carriers import fitted_carrier
from .sizing import Bed, Sized, size_bed
from .solved_beds import ENTRANCE, solved_bed

SOLVED = "this study"
_PROFILE_COLUMNS = ["x_m", "conversion", "gas_temperature_K", "surface_temperature_K"]
# A bed may be this much shorter than its solved entrance before that is marked.
_NEARLY_AS_LONG = 0.9


@dataclass(frozen=True)
class ReactorComparison:
    table: pd.DataFrame
    profiles: pd.DataFrame
    warnings: list[str]


@dataclass
class ReactorRows:
    """Collects the rows of reactor.csv and reactor_profiles.csv, carrier by carrier."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    profiles: list[pd.DataFrame] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_solved(self, name: str, conditions: ReactorConditions, cases: pd.DataFrame) -> None:
        """Size a structure at one temperature and each speed, from its solved cases."""
        gas, temperature = _gas(conditions), conditions.temperature_K
        # With a space velocity, each temperature has other speeds, but in the same order.
        flows = cases.groupby("temperature_K")["velocity_m_s"].rank(method="dense") - 1
        for speed in conditions.velocities_m_s:
            own = cases[flows == sorted(conditions.velocities_m_s).index(speed)]
            # The temperature itself, or else the two on either side of it.
            apart = own["temperature_K"] - temperature
            near = own[apart.isin([apart[apart < 1e-6].max(), apart[apart > -1e-6].min()])]
            used = near if (apart.abs() < 1e-6).any() else own
            row: dict[str, Any] = {
                "source": f"{SOLVED}: solved as a bed",
                "status": worst(*used["status"]),
            }
            notes = [
                f"the {case.piece} case at {case.temperature_K:g} K is "
                f"{str(case.status).replace('_', ' ')}: {case.note}"
                for case in used[used["status"] != "converged"].itertuples()
            ][:1]
            if not (used[["decay_1_m", "Sh", "dp_per_length_Pa_m"]] > 0).all(axis=None):
                reason = notes or ["a case gave no value; see reactor_cases.csv"]
                self._add(name, conditions, speed, row, None, [f"no result: {reason[0]}"])
                continue
            bed, row["Re"] = solved_bed(used, temperature, speed, gas, conditions.diffusivity_m2_s)
            sized = size_bed(conditions, gas, bed)
            if sized.row["length_m"] < _NEARLY_AS_LONG * (entrance_m := bed.zones[0].length_m):
                what = f"the {ENTRANCE} that was solved"
                sized.violations.append(
                    Mark.SHORT_BED.violated(what=what, length_mm=1e3 * entrance_m)
                )
            marked = near[near["outside_model"] != ""]
            row["outside_model"] = write_marks(read_marks(*marked["outside_model"]))
            notes += [note for text in marked["note"] for note in text.split("; ")][:3]
            if "dp_error_percent" not in sized.row and not (notes or sized.shortfall):
                notes.append("the mesh error of a case has no bound; see reactor_cases.csv")
            self._add(name, conditions, speed, row, sized, notes)

    def add_correlated(self, name: str, conditions: ReactorConditions, carrier: Carrier) -> None:
        """Size a carrier that is known by correlations, in plug flow and with no error bar."""
        gas, caveats = _gas(conditions), list(carrier.caveats)
        if carrier.heat_limits is None:
            caveats.append("its source states no range for the correlations, so none is checked")
        if not 0.5 <= (schmidt := gas.kinematic_viscosity_m2_s / conditions.diffusivity_m2_s) <= 3:
            self.warnings.append(
                f"Sc is {schmidt:.2g}, far from the Pr at which the correlations were found. "
                "Check that diffusivity_m2_s is that at the reactor's temperature and pressure."
            )
        self.warnings += [f"{name}: {caveat}" for caveat in caveats]
        element = carrier.morphology
        for speed in conditions.velocities_m_s:
            found = carrier.transport(speed, gas, conditions.diffusivity_m2_s)
            ratio = found.alpha_W_m2K / found.kc_m_s
            zone = Zone(speed, carrier.Sv_m2_m3, found.dp_per_length_Pa_m, ratio, (found.kc_m_s,))
            sized = size_bed(conditions, gas, Bed([zone]))
            if element.family == "channel" and sized.row["length_m"] < element.length_m:
                short = Mark.SHORT_BED.violated(
                    what="one element", length_mm=1e3 * element.length_m
                )
                sized.violations.append(short)
            row = {"Re": found.Re, "extrapolated": bool(found.outside), "source": carrier.source}
            remarks = caveats + _lone_element(conditions, carrier, zone, sized.row["length_m"])
            self._add(name, conditions, speed, row, sized, found.outside, remarks)

    def add_missing(self, name: str, conditions: ReactorConditions, reason: str) -> None:
        """Give a carrier that cannot be sized its rows, each with the reason."""
        self.warnings.append(f"{name}: no result: {reason}")
        for speed in conditions.velocities_m_s:
            self._add(
                name, conditions, speed, {"source": SOLVED}, None, [], [f"no result: {reason}"]
            )

    def comparison(self) -> ReactorComparison:
        profiles = pd.concat(self.profiles, ignore_index=True) if self.profiles else []
        tables = frame("reactor", self.rows), frame("reactor_profiles", profiles)
        return ReactorComparison(*tables, list(dict.fromkeys(self.warnings)))

    def _add(
        self,
        name: str,
        conditions: ReactorConditions,
        speed: float,
        row: dict[str, Any],
        sized: Sized | None,
        notes: Sequence[str],
        remarks: Sequence[str] = (),
    ) -> None:
        """`notes` are warned of too; `remarks` stand in the row alone."""
        keys = {"carrier": name, "velocity_m_s": speed, "temperature_K": conditions.temperature_K}
        marks = read_marks(row.get("outside_model", ""))
        if sized:
            notes = [*notes, sized.shortfall, *(found.note for found in sized.violations)]
            marks += [found.mark for found in sized.violations]
            curves = {column: getattr(sized.profile, column) for column in _PROFILE_COLUMNS}
            self.profiles.append(pd.DataFrame(keys | curves))
        notes = list(dict.fromkeys(filter(None, notes)))
        row = keys | {"extrapolated": False} | row | (sized.row if sized else {})
        self.rows.append(
            row | {"note": "; ".join([*notes, *remarks]), "outside_model": write_marks(marks)}
        )
        where = f"{name} at {speed:g} m/s and {conditions.temperature_K:g} K"
        self.warnings += [f"{where}: {note}" for note in notes]


def compare_carriers(
    conditions: ReactorConditions,
    cases: pd.DataFrame | None,
    morphologies: Mapping[str, Morphology],
    fluid: Fluid = FLUIDS["air"],
    *,
    mass_transfer: pd.DataFrame | None = None,
    elements: pd.DataFrame | None = None,
) -> ReactorComparison:
    """Size a reactor of each carrier without solving: by correlations, or by fits to given tables.

    `fluid` is the one that the tables were solved with. A row that cannot be worked out has no
    length, and its note says why.
    """
    structures = {*morphologies, *(() if cases is None else cases["structure"])}
    found = ReactorRows()
    for name in resolve_carriers(conditions.carriers, structures):
        if name not in structures:
            found.add_correlated(name, conditions, CARRIERS[name])
            continue
        tables = [_rows_of(name, table) for table in (cases, mass_transfer, elements)]
        carrier = fitted_carrier(name, tables, morphologies.get(name), fluid, conditions)
        if isinstance(carrier, str):
            found.add_missing(name, conditions, carrier)
        else:
            found.add_correlated(name, conditions, carrier)
    return found.comparison()


def _gas(conditions: ReactorConditions) -> Fluid:
    return gas_at(conditions.gas, conditions.temperature_K, conditions.pressure_Pa)


def _rows_of(name: str, table: pd.DataFrame | None) -> pd.DataFrame:
    return pd.DataFrame() if table is None or table.empty else table[table["structure"] == name]


def _lone_element(
    conditions: ReactorConditions, carrier: Carrier, zone: Zone, length_m: float
) -> list[str]:
    """Elements in line, with no gap, come close to one long duct."""
    element = carrier.morphology
    if carrier.has_wakes or element.shape is None or not length_m > element.length_m:
        return []
    sherwood = zone.kc_m_s[0] * element.dh_m / conditions.diffusivity_m2_s
    share = hawthorn_nu(math.inf, element.shape, isothermal=True) / sherwood
    developed = Bed([replace(zone, kc_m_s=(share * zone.kc_m_s[0],))])
    longer = size_bed(conditions, _gas(conditions), developed).profile.length_m / length_m
    return [
        f"every element is given a lone one's fresh entrance; in line, wakes take up to "
        f"{100 * (1 - share):.0f} % off kc"
        + f", and the bed may need {longer:.2g} times this length" * conditions.has_target
        + ". Give it as a structure to find out"
    ] * (share < 0.95)
