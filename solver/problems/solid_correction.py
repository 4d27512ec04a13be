"""Moving the solid of a conjugate case towards its answer, between runs.

Solid and gas are solved in turn, and the solid sees the gas as a bath behind one thin cell. If the
gas follows the wall's temperature, as in a long channel or a slow flow, that bath moves with the
solid, and an iteration gains a ten-thousandth of the way. The heat that the solid sheds and the
gas does not take says how far there is to go, through the balance of both together along z.
"""

import numpy as np

from ...geometry.structure import MeshInfo
from ..openfoam.fields import Field
from ..openfoam.finite_volumes import FiniteVolumes
from .loads import HeatLoad

_NODES = 60


def solid_correction(
    meshes: dict[str, FiniteVolumes], fields: dict[str, Field], load: HeatLoad, info: MeshInfo
) -> np.ndarray:
    """Return a shift for each cell of the solid. It is zero once the two regions agree.

    Every simplification here overstates how easily heat gets away, so it never overshoots.
    """
    assert load.solid is not None
    solid = meshes["solid"]
    nodes = np.linspace(0, info.length_m, _NODES)
    spacing = nodes[1]
    conductivities = {"fluid": load.fluid.conductivity_W_mK, "solid": load.solid.conductivity_W_mK}
    surplus_W, links_W_K = np.zeros(_NODES), np.zeros(_NODES - 1)
    for region, mesh in meshes.items():
        conductivity = conductivities[region]
        gained = conductivity * mesh.areas("wall") * mesh.outward_gradient(fields[region], "wall")
        surplus_W -= _shared_out(gained, mesh.face_centres[mesh.patches["wall"], 2] / spacing)
        links_W_K += conductivity * _sections(mesh, nodes[:-1] + spacing / 2) / spacing
    differences = np.diff(np.eye(_NODES), axis=0)
    conduction = differences.T @ (links_W_K[:, None] * differences)
    convection = load.capacity_rate_W_K(info) * (np.eye(_NODES) - np.eye(_NODES, k=-1))
    shift_K = np.linalg.solve(conduction + convection, surplus_W)
    return np.asarray(np.interp(solid.centres[:, 2], nodes, shift_K))


def _shared_out(amounts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Between the two nearest nodes; `places` count in nodes."""
    below = np.floor(places).clip(0, _NODES - 2).astype(int)
    upper = amounts * (places - below)
    return np.bincount(below, amounts - upper, _NODES) + np.bincount(below + 1, upper, _NODES)


def _sections(mesh: FiniteVolumes, planes_m: np.ndarray) -> np.ndarray:
    """The region's area on each plane: by Gauss's theorem, what closes its boundary upstream."""
    boundary = slice(len(mesh.neighbour), None)
    z, facing = mesh.face_centres[boundary, 2], mesh.face_vectors[boundary, 2]
    before = np.bincount(np.searchsorted(planes_m, z), facing, len(planes_m) + 1)
    return np.asarray((-np.cumsum(before)[:-1]).clip(0))
