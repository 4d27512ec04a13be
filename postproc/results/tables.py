"""Every table of a result folder, declared once. This module loads no library."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Table:
    """The file tables/NAME.csv. Lists of columns are words with spaces between them."""

    name: str
    # The columns that name a row.
    keys: str
    # They follow the keys, blank where a case lacks them. Cases may add further ones.
    values: str
    # The values that `carriercfd regress` compares.
    watched: str = ""
    # A function of the result folder that makes it, as MODULE:NAME under postproc.
    made_by: str = ""
    # Each row is a solve, so a row that has failed fails the run.
    lists_solves: bool = False
    # Values that name a row too, but that earlier releases did not write.
    later_keys: str = ""

    @property
    def columns(self) -> list[str]:
        return f"{self.keys} {self.values}".split()

    def path(self, folder: Path) -> Path:
        return folder / "tables" / f"{self.name}.csv"


# Of a result folder. It rises when an earlier release would misread one; new tables do not count.
FORMAT = 1
_FLOW = "structure velocity_m_s level"
_CASE = "structure velocity_m_s heating level"
_SCORE = "structure heating quantity reference"
_DECLARED = (
    Table(
        "morphology",
        "structure",
        "porosity Sv_m2_m3 dh_mm length_mm voxel_um strut_mm pore_mm",
        watched="porosity Sv_m2_m3 dh_mm length_mm strut_mm pore_mm",
    ),
    Table(
        "cases",
        _CASE,
        "cells status Re dp_Pa dp_static_Pa f fRe Nu Nu_lumped Nu_rig energy_error flow_cpu_s "
        "heat_cpu_s alpha_W_m2K Sh_over_Sc13 Nu_strut dp_per_length_Pa_m mass_error "
        "dp_iteration_error Nu_iteration_error note log folder outlet_temperature_K "
        "max_wall_temperature_K outside_model carried_error",
        watched="status cells Re dp_Pa dp_static_Pa dp_per_length_Pa_m fRe Nu Nu_lumped Nu_rig",
        lists_solves=True,
    ),
    Table(
        "mesh_study",
        "structure velocity_m_s heating quantity",
        "value extrapolated order gci_percent verdict level cells celik_order celik_extrapolated "
        "celik_gci_percent note conversion_low conversion_high",
        watched="verdict order extrapolated",
    ),
    Table(
        "mass_transfer",
        f"{_FLOW} rate_m_s",
        "status Da conversion Sh kc_m_s Sh_lumped Re Sc species_error Sh_iteration_error cells "
        "cpu_s note outside_model log folder transfer_units carried_error",
        watched="status conversion Sh kc_m_s",
        lists_solves=True,
    ),
    Table(
        "isothermal",
        _CASE,
        "status Re dp_Pa Nu Nu_gci_percent alpha_W_m2K outside_model note log folder",
    ),
    Table("elements", f"{_CASE} element", "dp_Pa Nu rate_m_s Sh kc_m_s status", "dp_Pa Nu Sh"),
    Table(
        "conductivity",
        "structure level",
        "axial_W_mK radial_W_mK status axial_gci_percent radial_gci_percent cells energy_error "
        "cpu_s note log",
        watched="status axial_W_mK radial_W_mK",
        lists_solves=True,
    ),
    Table("local_nu", f"{_CASE} z_mm", "Nu status"),
    Table("local_sh", f"{_FLOW} rate_m_s z_mm", "Sh status"),
    Table("perimeter_nu", f"{_CASE} z_mm s_mm", "Nu status"),
    Table("convergence", f"{_CASE} iteration quantity", "value status"),
    Table(
        "vortices",
        f"{_FLOW} zone",
        "volume_mm3 z_start_mm z_end_mm pieces peak_backflow_m_s status",
    ),
    Table("separation", f"{_FLOW} line", "z_separation_mm z_reattachment_mm status"),
    Table("comparison", _SCORE, "points mean_error_percent sigma_percent bias_percent kind source"),
    Table(
        "comparison_points",
        f"{_SCORE} velocity_m_s",
        "value reference_value reference_uncertainty kind source",
    ),
    Table("measurement_notes", "note", ""),
    Table(
        "fits",
        "structure heating quantity equation coefficient",
        "value ci95_low ci95_high points Re_min Re_max mean_error_percent",
        made_by="fits:fits_of",
    ),
    Table(
        "permeability",
        "structure level",
        "permeability_m2 forchheimer_1_m fit_error_percent note points outside_model",
        watched="permeability_m2 forchheimer_1_m",
        made_by="comparison.permeability:permeabilities_of",
    ),
    Table(
        "ranking",
        "structure velocity_m_s",
        "dp_per_length_Pa_m alpha_Sv_W_m3K pec on_front clearly_beaten_by dp_error_percent "
        "alpha_error_percent heating status outside_model Re length_mm porosity form Sv_m2_m3 note",
        made_by="choice.ranking:ranking_table",
    ),
    Table(
        "reactor",
        "carrier velocity_m_s",
        "Sv_m2_m3 kc_m_s length_m dp_Pa pec catalyst_area_m2_m2 Re alpha_W_m2K dp_per_length_Pa_m "
        "conversion outlet_temperature_K max_surface_temperature_K extrapolated source note "
        "temperature_K ghsv_1_h length_error_percent dp_error_percent conversion_low "
        "conversion_high transfer_units effectiveness kinetics_percent washcoat_percent "
        "film_percent status outside_model",
        watched="kc_m_s length_m dp_Pa pec",
        later_keys="temperature_K",
    ),
    Table(
        "reactor_profiles",
        "carrier velocity_m_s x_m",
        "conversion gas_temperature_K surface_temperature_K temperature_K",
    ),
    Table(
        "reactor_cases",
        "carrier piece temperature_K velocity_m_s rate_m_s level",
        "status length_mm porosity Sv_m2_m3 dh_mm Re Sc Da decay_1_m decay_error_percent Sh "
        "dp_per_length_Pa_m dp_error_percent cells note outside_model log folder",
        lists_solves=True,
    ),
    Table(
        "reactor_gas",
        "temperature_K",
        "density_kg_m3 viscosity_Pa_s conductivity_W_mK heat_capacity_J_kgK diffusivity_m2_s Sc "
        "heat_of_reaction_kJ_mol adiabatic_rise_K source",
    ),
    Table(
        "light_off",
        "carrier velocity_m_s ghsv_1_h",
        "T50_K T50_error_K T90_K T90_error_K note outside_model",
    ),
    Table(
        "optimisation",
        "structure round",
        "length_m dp_Pa feasible best length_error_percent dp_error_percent status outside_model "
        "note folder",
    ),
    Table(
        "optimum",
        "structure key",
        "value least greatest leeway_low stop_low leeway_high stop_high length_limit_m",
        watched="value",
    ),
    Table("warnings", "structure message", ""),
)
TABLES = {table.name: table for table in _DECLARED}
# In every table. The other declared columns hold numbers, or true and false.
TEXT_COLUMNS = {
    *("structure", "carrier", "heating", "status", "quantity", "verdict", "reference", "zone"),
    *("note", "message", "log", "folder", "kind", "source", "outside_model", "sweep", "line"),
    *("clearly_beaten_by", "equation", "coefficient", "form", "piece", "key"),
    *("stop_low", "stop_high"),
}
SERIES_KEYS = ["structure", "velocity_m_s", "heating"]
CASE_KEYS = [*SERIES_KEYS, "level"]
NUMBER_FORMAT = "%.10g"


def as_tabulated(number: float) -> float:
    """Round a number as the tables do, so that it finds its own rows."""
    return float(NUMBER_FORMAT % number)
