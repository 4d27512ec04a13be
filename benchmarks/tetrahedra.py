"""The usual practice: the whole channel in gmsh tetrahedra, solved with stock SIMPLE."""

import re
from dataclasses import replace
from pathlib import Path

import gmsh
import numpy as np

from carriercfd.geometry.channels.channel import Channel
from carriercfd.geometry.regions import Region, write_region
from carriercfd.geometry.structure import MeshInfo
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.walls import ISOTHERMAL
from carriercfd.postproc.fields.heat_transfer import extract_heat
from carriercfd.postproc.fields.pressure import extract_flow
from carriercfd.solver.iteration.steady import Problem, iterate_to_convergence
from carriercfd.solver.openfoam.case import copy_templates, time_folders, write_parameters
from carriercfd.solver.openfoam.convert import convert
from carriercfd.solver.openfoam.finite_volumes import read_finite_volumes
from carriercfd.solver.openfoam.programs import run_program
from carriercfd.solver.problems.flow import flow_problem
from carriercfd.solver.problems.heat import heat_problem
from carriercfd.solver.problems.loads import HeatLoad

AIR = FLUIDS["air"]
# On tetrahedra, Gauss linear is much further off and leastSquares diverges.
GRADIENT = "pointCellsLeastSquares"
# The solvers and relaxation of OpenFOAM's SIMPLE tutorials.
STOCK = """
FoamFile { version 2.0; format ascii; class dictionary; object fvSolution; }
solvers
{
    p { solver GAMG; smoother GaussSeidel; tolerance 1e-7; relTol 0.1; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0.1; }
}
SIMPLE { nNonOrthogonalCorrectors 0; residualControl { p 1e-4; U 1e-4; } }
relaxationFactors { fields { p 0.3; } equations { U 0.7; } }
"""


def mesh(channel: Channel, wall_size_mm: float, folder: Path) -> MeshInfo:
    """Cells have the given size on the wall, and grow to three times that in the buffers."""
    info = replace(channel, whole=True).mesh(folder, 1, folder)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    patches = _surfaces(channel, info)
    fields = gmsh.model.mesh.field
    distance, size = fields.add("Distance"), fields.add("Threshold")
    fields.setNumbers(distance, "SurfacesList", patches["wall"])
    fields.setNumber(distance, "Sampling", 80)
    rule = {"InField": distance, "SizeMin": wall_size_mm, "SizeMax": 3 * wall_size_mm}
    for name, value in (rule | {"DistMin": 0.1, "DistMax": 2.5}).items():
        fields.setNumber(size, name, value)
    fields.setAsBackgroundMesh(size)
    for source in ("ExtendFromBoundary", "FromPoints"):
        gmsh.option.setNumber(f"Mesh.MeshSize{source}", 0)
    gmsh.model.mesh.generate(3)

    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = 1e-3 * coordinates.reshape(-1, 3)
    cells = gmsh.model.mesh.getElementsByType(4)[1].reshape(-1, 4).astype(int)
    faces = {
        name: np.concatenate([gmsh.model.mesh.getElementsByType(2, tag)[1] for tag in surfaces])
        for name, surfaces in patches.items()
    }
    gmsh.finalize()
    # The splines' control points are nodes too, but belong to no cell.
    used = np.unique(cells)
    points, cells = points[used], np.searchsorted(used, cells)
    triangles = {n: {"triangle": np.searchsorted(used, f).reshape(-1, 3)} for n, f in faces.items()}
    region = Region(points, {"tetra": cells}, triangles, points[cells].mean(axis=1))
    write_region(region, "fluid", folder)
    slabs = np.linspace(0, info.length_m, round(1e3 * info.length_m / wall_size_mm) + 1)
    info = replace(info, cells=len(cells), station_edges_m=slabs.tolist(), tolerance=0.03)
    convert(folder, "fluid", info)
    # gmsh numbers tetrahedra at random, which would slow the solver unfairly.
    run_program(["renumberMesh", "-constant", "-overwrite"], folder / "fluid")
    return info


def _surfaces(channel: Channel, info: MeshInfo) -> dict[str, list[int]]:
    geo, cell = gmsh.model.geo, channel.cell

    def ring(z_m: float, inset_m: float = 0.0) -> list[int]:
        corners = cell.corners(cell.apothem_m - inset_m)
        return [geo.addPoint(1e3 * x, 1e3 * y, 1e3 * z_m) for x, y in corners]

    rings = [ring(z) for z in (info.z_inlet_m, 0, cell.length_m, info.z_outlet_m)]
    z = cell.length_m * np.linspace(0, 1, 41)[1:-1] ** 2
    profile = [rings[1], *map(ring, z, cell.half_thickness_m(z)), rings[2]]
    edges = [[geo.addLine(r[n - 1], r[n]) for n in range(cell.sides)] for r in rings]
    patches: dict[str, list[int]] = {"wall": [], "sides": []}
    for n, points in enumerate((rings[:2], profile, rings[2:])):
        ribs = [geo.addSpline(list(corner)) for corner in zip(*points, strict=True)]
        for side in range(cell.sides):
            loop = [edges[n][side], ribs[side], -edges[n + 1][side], -ribs[side - 1]]
            surface = geo.addSurfaceFilling([geo.addCurveLoop(loop)])
            patches["wall" if n == 1 else "sides"].append(surface)
    for name, lines in (("inlet", edges[0]), ("outlet", edges[-1])):
        patches[name] = [geo.addPlaneSurface([geo.addCurveLoop(lines)])]
    geo.addVolume([geo.addSurfaceLoop([tag for tags in patches.values() for tag in tags])])
    geo.synchronize()
    return patches


def _run_to_residuals(case: Path, problem: Problem, limit: int) -> tuple[Path, float]:
    """One uninterrupted run, as without this product. Returns its result and its CPU time."""
    copy_templates(case, "common", "flow")
    problem.write_start(case)
    span = {"firstIteration": 0, "lastIteration": limit, "writeEvery": limit}
    write_parameters(case, {**problem.parameters, **problem.fallback_settings[0], **span})
    cpu_s = run_program(["simpleFoam"], case).cpu_s
    return max(time_folders(case), key=lambda folder: float(folder.name)), cpu_s


def _with_edit(problem: Problem, name: str, old: str, new: str) -> Problem:
    """The same problem, with a regular expression replaced in one of its dictionaries."""

    def write_start(case: Path) -> None:
        problem.write_start(case)
        path = case / "system" / name
        path.write_text(re.sub(old, new, path.read_text(), count=1, flags=re.DOTALL))

    return replace(problem, write_start=write_start)


def solve(channel: Channel, folder: Path, info: MeshInfo, speed: float) -> dict[str, float]:
    """Δp and isothermal Nu, by the product's own definitions."""
    gradient = ("fvSchemes", r"default Gauss linear; limited", f"default {GRADIENT}; limited")
    flow = _with_edit(flow_problem(folder, info, speed, AIR, None), *gradient)
    flow = _with_edit(flow, "fvSolution", r".+", STOCK)
    result, cpu_s = _run_to_residuals(folder / f"{speed}" / "flow", flow, limit=400)
    load = HeatLoad(ISOTHERMAL, speed, AIR, 300)
    case = folder / f"{speed}" / "heat"
    heat = iterate_to_convergence(
        case, _with_edit(heat_problem(folder, info, result, load), *gradient), ""
    )
    morphology = channel.nominal_morphology()
    found = extract_heat(case / str(heat.iteration), heat.last, info, morphology, load)
    mesh = read_finite_volumes(result.parent / "constant" / "polyMesh")
    return {
        "cells": info.cells,
        "velocity_m_s": speed,
        "iterations": int(result.name),
        "cpu_s": cpu_s + heat.cpu_s,
        "dp_Pa": extract_flow(result, mesh, info, speed, AIR)["dp_Pa"],
        "Nu": found.row["Nu"],
    }
