"""A row of walls in two dimensions: the channel's section, one cell thick. It sheds cheaply."""

from dataclasses import replace

import numpy as np

from carriercfd.geometry.channels.elements import turned_outwards
from carriercfd.geometry.channels.section import mesh_section
from carriercfd.geometry.channels.wake import WakeChannel, wake_width_m, write_meshes
from carriercfd.geometry.regions import Region
from carriercfd.physics.materials import FLUIDS
from carriercfd.physics.walls import FLUX, ISOTHERMAL
from carriercfd.solver.problems.loads import HeatLoad
from carriercfd.solver.problems.transient.mesh import convert_both
from carriercfd.solver.problems.transient.time_stepping import Transient


def plate_row(folder, cell, level=1, joined=True):
    """Mesh and convert the row of a cell's aerofoil walls; returns the MeshInfo."""
    channel = WakeChannel(cell)
    layout = channel._layout(level)
    half = mesh_section(cell, layout).core
    both = np.concatenate([half[:, :0:-1] * [-1, 1], half], axis=1)
    depth = cell.apothem_m
    sector, whole = (_extruded(nodes, depth, cell.apothem_m) for nodes in (half, both))

    z = cell.length_m * np.linspace(0, 1, 4001) ** 2
    thickness = cell.half_thickness_m(z)
    flank = depth * np.hypot(np.diff(z), np.diff(thickness)).sum()
    solid, area = depth * np.trapezoid(thickness, z), depth * cell.apothem_m

    def info(region, halves):
        return replace(
            channel._mesh_info(layout, region.cell_count),
            copies=2 // halves,
            frontal_area_m2=halves * area,
            fluid_volume_m3=float(halves * (area * np.ptp(layout.z_m) - solid)),
            solid_volume_m3=float(halves * solid),
            wall_area_m2=float(halves * flank),
            wetted_area_m2=float(halves * flank),
            periodic_sides=joined and halves == 2,
        )

    images = np.array([np.eye(3), np.diag([1.0, -1, 1])])
    normals = np.array([[0, 1, 0], [0, -1, 0]] if joined else [])
    write_meshes(folder, whole, sector, info(sector, 1), images, normals)
    convert_both(folder, info(whole, 2))
    return info(whole, 2)


def transient_run(folder, info, cell, velocity_m_s, steps_per_period=32, disturbance=0.02):
    loads = (
        HeatLoad(FLUX, velocity_m_s, FLUIDS["air"], 300.0, 1500.0),
        HeatLoad(ISOTHERMAL, velocity_m_s, FLUIDS["air"], 300.0),
    )
    width = wake_width_m(cell)
    return Transient(folder, info, loads, width, cell.porosity, steps_per_period, disturbance)


def _extruded(nodes, depth, apothem):
    points = np.concatenate([np.insert(nodes.reshape(-1, 2), 0, x, axis=1) for x in (0, depth)])
    number = np.arange(len(points) // 2).reshape(nodes.shape[:2])
    ring = (number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:])
    base = np.stack(ring, axis=-1).reshape(-1, 4)
    cells = {"hexahedron": turned_outwards(points, np.hstack([base, base + number.size]))}
    rim = np.concatenate([number[0], number[1:, -1], number[-1, -2::-1], number[-2::-1, 0]])
    edges = np.column_stack([rim[:-1], rim[1:]])
    faces = np.vstack([base, base + number.size, np.hstack([edges, edges[:, ::-1] + number.size])])
    x, y, z = points.T
    planes = {
        "inlet": [z - z.min()],
        "outlet": [z - z.max()],
        "sides": [x, x - depth, y, np.abs(y) - apothem],
    }
    patches = {}
    for name, distances in planes.items():
        chosen = (np.abs(distances) < 1e-9 * apothem)[:, faces].all(axis=2).any(axis=0)
        patches[name], faces = {"quad": faces[chosen]}, faces[~chosen]
    return Region(points, cells, patches | {"wall": {"quad": faces}}, np.zeros((len(base), 3)))
