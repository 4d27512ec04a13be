"""All that a solved flow adds to the tables: pressure drops, vortex zones and separation."""

from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...solver.openfoam.fields import read_cells
from ...solver.openfoam.finite_volumes import read_finite_volumes
from .heat_transfer import CaseResults
from .pressure import element_drops, extract_flow
from .separation import separated_wall_percent, separation
from .vortices import core_volume_mm3, reversed_flow, stagnant_volume_mm3


def flow_results(
    time_folder: Path, info: MeshInfo, morphology: Morphology, velocity_m_s: float, fluid: Fluid
) -> CaseResults:
    """Work out a solved flow's columns of cases.csv, and its rows of the other tables."""
    mesh = read_finite_volumes(time_folder.parent / "constant" / "polyMesh")
    velocity = np.broadcast_to(read_cells(time_folder / "U"), mesh.centres.shape)
    zones = reversed_flow(mesh, velocity[:, 2], info, velocity_m_s)
    row = extract_flow(time_folder, mesh, info, velocity_m_s, fluid) | {
        "reversed_volume_mm3": float(sum(zones.table["volume_mm3"])),
        "stagnant_volume_mm3": stagnant_volume_mm3(mesh, velocity, info, velocity_m_s),
        "vortex_core_volume_mm3": core_volume_mm3(mesh, velocity, info, velocity_m_s),
        "separated_wall_percent": separated_wall_percent(mesh, zones.cells),
    }
    # The zones are named after a bed's ends, and an endless stack has none.
    tables = {} if morphology.periodic and morphology.is_stack else {"vortices": zones.table}
    if morphology.has_sides:
        tables["separation"] = separation(mesh, velocity[:, 2], zones.cells, info)
    if info.elements_m:
        tables["elements"] = {"dp_Pa": element_drops(time_folder, mesh, info, velocity_m_s, fluid)}
    return CaseResults(row, tables, "")
