"""The lengthwise section of a channel, built and meshed with gmsh as transfinite blocks."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import gmsh
import numpy as np

from .cell import Cell
from .layout import Layout, evenness

# gmsh has one global state, and stages may run in threads.
_GMSH_LOCK = threading.Lock()

# At the nose one grid line serves both the wall and the mirror plane before it, which meet at a
# right angle; so lines lean about half of that at most.
_GREATEST_LEAN = math.radians(50)
# Lines straighten over this fraction of the gap between wall and axis.
_LEAN_DEPTH = 0.25
# Lines that lean towards each other, between two aerofoils, lose at most this share of their
# spacing on the way to the axis.
_GREATEST_SQUEEZE = 0.6


@dataclass(frozen=True)
class Section:
    """Grids of (y, z) nodes, indexed [axial, across], with `across` running outwards."""

    # From the axis to the wall, over the whole domain.
    core: np.ndarray
    # From the wall to its mid-plane: over the whole domain beside a sharp wall, and over the
    # first element beside an aerofoil, where the first and last row shrink to a point.
    band: np.ndarray


def mesh_section(cell: Cell, layout: Layout) -> Section:
    """Mesh the lengthwise section, from the axis to the wall's mid-plane."""
    z, apothem = layout.z_m, cell.apothem_m
    even = evenness(cell, layout)[:, None]
    across_fluid, across_wall = (
        (1 - even) * graded + even * np.linspace(0, 1, len(graded))
        for graded in (layout.across_fluid, layout.across_wall)
    )
    surface = np.column_stack([apothem - cell.half_thickness_m(layout.along_m), z])
    if cell.wall == "sharp":
        core_rows, band_rows = len(layout.across_fluid) - 1, len(layout.across_wall) - 1
        surface[:, :1] += even * (apothem * core_rows / (core_rows + band_rows) - surface[:, :1])
    shift = _axis_shift(cell, layout)

    def core_rib(k: int) -> np.ndarray:
        depth = (1 - across_fluid[k]) / _LEAN_DEPTH
        lean = shift[k] * np.expm1(-depth) / np.expm1(-depth[0])
        return np.column_stack([surface[k, 0] * across_fluid[k], z[k] - lean])

    axis = np.column_stack([np.zeros_like(z), z - shift])
    core = _transfinite_strip(axis, surface, core_rib, layout.block, apothem)

    mid_plane = np.column_stack([np.full_like(z, apothem), z])
    if cell.wall == "naca":
        on_wall = slice(layout.ends[0][0], layout.ends[0][1] + 1)
        surface, mid_plane, across_wall = surface[on_wall], mid_plane[on_wall], across_wall[on_wall]
        mid_plane[:, 1] = _feet_on_mid_plane(cell, surface[:, 1])
    return Section(core, surface[:, None] + across_wall[..., None] * (mid_plane - surface)[:, None])


def slice_section(cell: Cell, layout: Layout) -> Section:
    """Mesh the lengthwise section of an endless, unbroken duct, which is the same at every z."""
    half = cell.thickness_m / 2
    opening = cell.apothem_m - half
    across = opening * layout.across_fluid, opening + half * layout.across_wall
    return Section(*(np.stack(np.meshgrid(y, layout.z_m), axis=-1) for y in across))


def _wall_angle(cell: Cell, z_m: np.ndarray, span_m: float) -> np.ndarray:
    """The wall's slope over a span: a nose too small for the mesh should not bend its lines."""
    start = np.clip(z_m, 0, cell.length_m - span_m)
    return np.arctan(
        (cell.half_thickness_m(start + span_m) - cell.half_thickness_m(start)) / span_m
    )


def _axis_shift(cell: Cell, layout: Layout) -> np.ndarray:
    """How far upstream each grid line moves on its way to the axis, to leave the wall upright."""
    z, along = layout.z_m, layout.along_m
    angle = _wall_angle(cell, along, min(0.01 * cell.apothem_m, 0.1 * cell.length_m))
    lean = _GREATEST_LEAN * np.tanh(np.where(angle > 0, 1, 0.7) * angle / _GREATEST_LEAN)
    shift = np.tan(lean) * _LEAN_DEPTH * (cell.apothem_m - cell.half_thickness_m(along))
    # The lean fades to nothing in the middle of a gap, if there is room for that.
    for (_, back), (front, _) in pairwise(layout.ends):
        if front > back:
            shift[back:front] *= np.abs(np.interp(z[back:front], z[[back, front]], [-1, 1]))
    squeeze = _GREATEST_SQUEEZE * z
    excess = shift - squeeze
    lowered, raised = np.minimum.accumulate(excess), np.maximum.accumulate(excess[::-1])[::-1]
    shift = squeeze + (lowered + raised) / 2
    # It fades in the buffers too, so that inlet and outlet are plane.
    end = z[layout.ends[-1][1]]
    beyond = np.maximum(z / z[0], (z - end) / (z[-1] - end)).clip(0, 1)
    return shift * (1 - beyond) ** 3


def _feet_on_mid_plane(cell: Cell, z_m: np.ndarray) -> np.ndarray:
    """Where the solid's grid lines end: leaning inwards from the nose, without crossing."""
    half = cell.half_thickness_m(z_m)
    angle = _wall_angle(cell, z_m, 1e-4 * cell.length_m)
    lean = 0.8 * min(1.0, 0.35 * cell.length_m / cell.thickness_m) ** 2
    return z_m + lean * half * np.tan(angle / 2)


def _transfinite_strip(
    inner: np.ndarray, outer: np.ndarray, rib: Callable[[int], np.ndarray], block: int, unit: float
) -> np.ndarray:
    """Mesh the blocks between two rows of nodes, with a rib of nodes after each `block` cells."""
    with _GMSH_LOCK:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            gmsh.option.setNumber("Geometry.AutoCoherence", 0)
            gmsh.option.setNumber("Mesh.Smoothing", 0)
            ribs = {k: rib(k) / unit for k in range(0, len(inner), block)}
            surfaces = _add_blocks(inner / unit, outer / unit, ribs)
            gmsh.model.geo.synchronize()
            gmsh.model.mesh.generate(2)
            return unit * _node_grid(surfaces, len(inner) - 1)
        finally:
            gmsh.finalize()


def _add_blocks(inner: np.ndarray, outer: np.ndarray, ribs: dict[int, np.ndarray]) -> list[int]:
    geo = gmsh.model.geo

    def points(nodes: np.ndarray) -> list[int]:
        return [geo.addPoint(y, z, 0) for y, z in nodes]

    def edges(tags: list[int]) -> list[int]:
        lines = [geo.addLine(start, end) for start, end in pairwise(tags)]
        for line in lines:
            geo.mesh.setTransfiniteCurve(line, 2)
        return lines

    def backwards(lines: list[int]) -> list[int]:
        return [-line for line in reversed(lines)]

    low, high = points(inner), points(outer)
    low_edges, high_edges = edges(low), edges(high)
    rib_edges = {k: edges([low[k], *points(nodes[1:-1]), high[k]]) for k, nodes in ribs.items()}
    surfaces = []
    for start, end in pairwise(ribs):
        loop = low_edges[start:end] + rib_edges[end]
        loop += backwards(high_edges[start:end]) + backwards(rib_edges[start])
        surface = geo.addPlaneSurface([geo.addCurveLoop(loop)])
        corners = [low[start], low[end], high[end], high[start]]
        geo.mesh.setTransfiniteSurface(surface, cornerTags=corners)
        geo.mesh.setRecombine(2, surface)
        surfaces.append(surface)
    return surfaces


def _node_grid(surfaces: list[int], rows: int) -> np.ndarray:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    nodes = np.zeros((int(tags.max()) + 1, 2))
    nodes[tags] = coordinates.reshape(-1, 3)[:, :2]
    quadrangle = gmsh.model.mesh.getElementType("Quadrangle", 1)
    quads = np.concatenate(
        [gmsh.model.mesh.getElementsByType(quadrangle, surface)[1] for surface in surfaces]
    ).reshape(rows, -1, 4)
    grid = np.empty((rows + 1, quads.shape[1] + 1), dtype=quads.dtype)
    corners = (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:])
    for number, corner in enumerate(corners):
        corner[:] = quads[..., number]
    if not np.array_equal(np.stack(corners, axis=-1), quads):
        raise RuntimeError("gmsh returned the cells of a transfinite block in an unknown order")
    return nodes[grid]
