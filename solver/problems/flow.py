"""The steady laminar flow through a mesh."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.materials import Fluid
from ..iteration.convergence import TOLERANCE
from ..iteration.mapping import Start
from ..iteration.steady import Monitors, Problem, Series
from ..openfoam.case import Parameters, link_mesh
from ..openfoam.convert import poly_mesh
from ..openfoam.fields import CELLS, Field
from ..openfoam.finite_volumes import FiniteVolumes, read_finite_volumes

# On fewer cells than this, a later first jump spares a start of the solver. On more it would come
# too late to calm a wake that is all but unsteady.
_FEW_CELLS = 8000
# A foam's mesh levels differ by several times as much as a channel's.
_FOAM_TOLERANCE = 1.5e-3
_ACCURATE: Parameters = {"normalGradient": "corrected", "upwindGradient": "grad(U)"}
_SETTINGS: tuple[Parameters, ...] = (
    {**_ACCURATE, "velocityRelaxation": 0.93, "pressureRelaxation": 0.95, "correctors": 0},
    {**_ACCURATE, "velocityRelaxation": 0.8, "pressureRelaxation": 0.5, "correctors": 1},
    {
        "normalGradient": "limited corrected 0.5",
        "upwindGradient": "limited",
        "velocityRelaxation": 0.6,
        "pressureRelaxation": 0.3,
        "correctors": 1,
    },
)


def flow_problem(
    mesh_folder: Path, info: MeshInfo, velocity_m_s: float, fluid: Fluid, start: Start | None
) -> Problem:
    """Set up the steady laminar flow at this superficial speed."""
    mesh = cache(lambda: read_finite_volumes(poly_mesh(mesh_folder, "fluid")))
    is_foam = bool(info.interior_m or (info.periodic_along and (info.cell_m or info.staircase)))
    parameters: dict[str, float | str] = {
        "velocity": velocity_m_s,
        "kinematicViscosity": fluid.kinematic_viscosity_m2_s,
        "cells": "cubicCells" if is_foam else "longCells",
    }
    if info.periodic_along:
        porosity = mesh().volumes.sum() / (info.frontal_area_m2 * info.length_m)
        parameters["meanVelocity"] = float(velocity_m_s / porosity)

    def write_start(case: Path) -> None:
        link_mesh(poly_mesh(mesh_folder, "fluid"), case / "constant")
        if start is not None:
            start.carry(("U", "p"), "fluid", mesh_folder, case / "0")

    return Problem(
        solver="simpleFoam",
        templates=("flow", "periodic") if info.periodic_along else ("flow",),
        parameters=parameters,
        fallback_settings=_SETTINGS,
        write_start=write_start,
        monitors=lambda time: flow_monitors(time, mesh(), info),
        quantities=lambda monitors: pressure_drops(monitors, info, velocity_m_s, fluid),
        imbalance=lambda last: mass_error(last, info, velocity_m_s),
        state=("U", "p", "phi"),
        main=("U",),
        first_runs=3 if info.cells < _FEW_CELLS and not is_foam else 2,
        # The wake along a channel's mirror planes settles slowly. Until a jump has taken most of
        # that away, its drift can cancel another, and Δp stands still 0.1 % from its limit.
        needs_extrapolation=not is_foam,
        settles_evenly=is_foam,
        tolerance=_FOAM_TOLERANCE if is_foam else TOLERANCE,
    )


def flow_monitors(time: Path, mesh: FiniteVolumes, info: MeshInfo) -> Monitors:
    """Integrate pressure and fluxes over the two ends. The solver's p is pressure over density."""
    phi = Field(time / "phi")
    outflow = mesh.on_patch(phi, "outlet")
    if info.periodic_along:
        force = (time / "uniform" / "drivingProperties").read_text()
        gradient = float(re.findall(r"^gradient\s+(\S+);", force, re.MULTILINE)[0])
        return {
            "driving.p": gradient * info.length_m * info.slices,
            "leak.phi": _greatest_leak(phi, mesh),
        }
    velocity = mesh.on_patch(Field(time / "U"), "outlet")
    return {
        "inlet.p": mesh.area_mean(Field(time / "p"), "inlet"),
        # The face flux is what the solver conserves momentum with: Σ flux·u_z is ∫u_z² dA.
        "outlet.U": float(outflow @ velocity[:, 2]),
        "outlet.phi": float(outflow.sum()),
    }


def pressure_drops(monitors: Series, info: MeshInfo, velocity_m_s: float, fluid: Fluid) -> Series:
    """Return the recovered and the static pressure drop, from the monitors."""
    if info.periodic_along:
        recovered = static = monitors["driving.p"]
    else:
        static = monitors["inlet.p"]
        recovered = static + velocity_m_s**2 - monitors["outlet.U"] / info.frontal_area_m2
    return {"dp_Pa": fluid.density_kg_m3 * recovered, "dp_static_Pa": fluid.density_kg_m3 * static}


def mass_error(last: Monitors, info: MeshInfo, velocity_m_s: float) -> float:
    """Return the error of the mass balance, as a fraction of the flow."""
    flow_rate = velocity_m_s * info.frontal_area_m2
    return (
        abs(last["leak.phi"] if info.periodic_along else last["outlet.phi"] - flow_rate) / flow_rate
    )


def _greatest_leak(phi: Field, mesh: FiniteVolumes) -> float:
    """Joined ends balance by construction, so compare the flow through every plane with theirs."""
    flux = np.zeros(len(mesh.owner))
    flux[mesh.inner] = phi[CELLS]
    for patch, faces in mesh.patches.items():
        if (patch, "value") in phi:
            flux[faces] = phi[patch, "value"]
    leaving = mesh.net_outflow(flux)[np.argsort(mesh.centres[:, 2])]
    return float(np.abs(np.cumsum(leaving)).max())
