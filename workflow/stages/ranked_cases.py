"""The table isothermal.csv: the cases that are solved only to rank structures on one basis."""

from typing import TYPE_CHECKING

from ...postproc.results.tables import TABLES
from ..jobs.job import Rows

if TYPE_CHECKING:
    from .extract import Case


def ranked_rows(cases: list["Case"]) -> Rows:
    """Yield the finest level of each of these cases, with the mesh error of its Nu."""
    if not cases:
        return
    from ...postproc.accuracy.mesh_study import mesh_study_table
    from ...postproc.results.table_files import frame

    errors = mesh_study_table(frame("cases", [case.level_row() for case in cases]))
    errors = errors[errors["quantity"] == "Nu"]
    bars = errors.set_index(["structure", "velocity_m_s", "level"])["gci_percent"]
    for case in {(case.job.structure, case.job.speed): case for case in cases}.values():
        *_, (_, row) = case.main_rows()
        row["Nu_gci_percent"] = bars.get((case.job.structure, case.job.speed, case.job.level))
        yield "isothermal", {column: row.get(column) for column in TABLES["isothermal"].columns}
