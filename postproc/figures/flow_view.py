"""The carrier in three dimensions: with streamlines, or coloured by a field. Lengths are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pyvista as pv
from PIL import Image

from ..fields.vortices import LEAST_BACKFLOW
from .canvas import DPI, SPEED, Canvas, Scale, scale
from .flow_field import FlowField
from .raster import fragments, repeated
from .ticks import tick_label, ticks_between

# Inches: the greatest size of the view, and the margins that hold its labels.
_WIDTH, _HEIGHT, _MARGIN, _ABOVE, _BELOW = 5.2, 3.0, 0.55, 0.35, 1.0
_SHORTEST_RULER = 0.2
# From the scene to the eye, and the picture's right and up. The gas flows to the right.
_EYE = np.array([-0.78, 0.40, -0.48]) / np.linalg.norm([-0.78, 0.40, -0.48])
_RIGHT = np.cross([0, 1, 0], _EYE) / np.linalg.norm(_EYE[[0, 2]])
_SCREEN = np.array([_RIGHT, np.cross(_EYE, _RIGHT)])
# Streamlines of the whole channel: those that come from upstream, and those in reversed flow.
_THROUGH_LINES, _EDDY_LINES = 40, 16
_MOST_TRIANGLES, _MOST_STEPS = 400_000, 3000
# A pixel holds the nearest thing's depth above the byte of its colour, so one minimum finds both.
_DEPTHS, _NOTHING = 2**22, np.iinfo(np.int32).max
_GREY, _OPACITY, _SHADES = 204, 0.4, 10
# The leading edge would leave the rest of a wall in one colour.
_WALL_PERCENTILE = 97


@dataclass(frozen=True)
class _Camera:
    """It sees the box without perspective, at twice the picture's size: that smooths the edges."""

    # The lowest and the highest corner.
    box: np.ndarray

    @property
    def mm_per_inch(self) -> float:
        return float((self._span / [_WIDTH, _HEIGHT]).max())

    @property
    def shape(self) -> tuple[int, int]:
        columns, rows = 2 * np.round(self._span / self.mm_per_inch * DPI).astype(int)
        return int(rows), int(columns)

    @property
    def _span(self) -> np.ndarray:
        return np.asarray(1.02 * np.abs(_SCREEN) @ np.ptp(self.box, axis=0))

    def inches(self, points: np.ndarray) -> np.ndarray:
        on_screen = (points - self.box.mean(axis=0)) @ _SCREEN.T
        return np.asarray((on_screen + self._span / 2) / self.mm_per_inch)

    def pixels(self, points: np.ndarray) -> np.ndarray:
        """Column, row and depth."""
        depth = 0.5 - (points - self.box.mean(axis=0)) @ _EYE / np.ptp(self.box, axis=0).sum()
        return np.column_stack([2 * DPI * self.inches(points) - 0.5, _DEPTHS * depth])

    def empty(self) -> np.ndarray:
        return np.full(self.shape[0] * self.shape[1], _NOTHING, np.int32)

    def surface(
        self, points: np.ndarray, triangles: np.ndarray, *values: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Pixels, with their depth and the `values` of the points."""
        return fragments(np.column_stack([self.pixels(points), *values])[triangles], self.shape)


def flow_view(
    field: FlowField, carrier_stl: Path, velocity_m_s: float, title: str, status: str
) -> Canvas:
    """Draw the carrier in 3D, with streamlines coloured by speed."""
    start, end = field.view_mm()
    camera = _camera(field, start, end)
    ends, speeds = _streamlines(field, velocity_m_s, start, end)
    bands = scale("lines", 0, float(speeds.max(initial=velocity_m_s)))
    nearest = camera.empty()
    for image in field.images:
        _draw_lines(nearest, camera, ends @ image.T, bands.bands(speeds))
    nearest = _widened(nearest.reshape(camera.shape)).ravel()
    points, triangles, light = _lit(_carrier(carrier_stl))
    surface = camera.surface(points, triangles, _GREY * (0.2 + 0.8 * light))
    # Colours: the bands, then greys from their own value up, and last the paper.
    palette = np.repeat(np.arange(256, dtype=np.uint8), 4).reshape(-1, 4)
    palette[: len(bands.colours)] = bands.colours
    # A channel's wall would hide the flow, as would a lone cell with no gas before or behind it.
    see_through = not field.is_foam or field.info.periodic_along
    if not see_through:
        for pixels, (depth, grey) in surface:
            np.minimum.at(nearest, pixels, _packed(depth, grey))
    colours = palette.take(nearest.astype(np.uint8), axis=0)
    if see_through:
        _veil(colours, nearest, surface)
    return _framed(camera, colours, bands, SPEED, title, status)


def wall_view(field: FlowField, name: str, label: str, title: str, status: str) -> Canvas:
    """Draw the wetted wall, coloured by a field. The near half of a channel is cut away."""
    start = 1e3 * field.info.z_inlet_m if field.info.periodic_along else 0
    camera = _camera(field, start, start + 1e3 * field.info.length_m)
    wall = field.wall.triangulate()
    values, triangles = np.asarray(wall[name]), wall.regular_faces
    areas = np.asarray(wall.compute_cell_sizes(length=False, volume=False)["Area"])
    high = np.percentile(
        values[triangles].mean(axis=1), _WALL_PERCENTILE, weights=areas, method="inverted_cdf"
    )
    bands = scale("wall", max(float(values.min()), 0), float(high))
    normals = np.asarray(wall.compute_normals(consistent_normals=False).point_data["Normals"])
    nearest = camera.empty()
    for image in field.images:
        points = np.asarray(wall.points) @ image.T
        far = points[triangles].mean(axis=1)[:, :2] @ _EYE[:2] < 0
        shown = triangles if field.is_foam else triangles[far]
        light = np.abs(normals @ (_EYE @ image))
        for pixels, (depth, value, lit) in camera.surface(points, shown, values, light):
            shade = (_SHADES * lit).clip(0, _SHADES - 1).astype(np.uint8)
            np.minimum.at(nearest, pixels, _packed(depth, bands.bands(value) * _SHADES + shade))
    palette = np.full((256, 4), 255, np.uint8)
    shaded = (bands.colours[:, None] * np.linspace(0.7, 1, _SHADES)[:, None]).reshape(-1, 4)
    palette[: len(shaded)] = shaded
    colours = palette.take(nearest.astype(np.uint8), axis=0)
    return _framed(camera, colours, bands, label, title, status, values.max() > bands.edges[-1])


def _camera(field: FlowField, start: float, end: float) -> _Camera:
    outline = field.outline_mm
    return _Camera(np.array([[*outline.min(axis=0), start], [*outline.max(axis=0), end]]))


def _packed(depth: np.ndarray, colour: np.ndarray) -> np.ndarray:
    return np.asarray(depth.astype(np.int32) << 8 | colour.astype(np.uint8))


def _streamlines(
    field: FlowField, velocity_m_s: float, start: float, end: float
) -> tuple[np.ndarray, np.ndarray]:
    """Their segments [segment, end, coordinate], and the speed in each."""
    gas, copies, chance = field.gas, field.info.copies, np.random.default_rng(0)
    points = np.asarray(gas.points)
    spacing = field.width_mm / np.sqrt(_THROUGH_LINES)
    # Off the mirror planes, whose lines would be drawn twice; those outside the mesh are dropped.
    steps = (np.arange(-_THROUGH_LINES, _THROUGH_LINES) + 0.5) * spacing
    through = np.array(list(product(steps - 0.1 * spacing, steps, [start + 0.02 * spacing])))
    through = through[((through >= points.min(axis=0)) & (through <= points.max(axis=0))).all(1)]
    backflow = np.where(points[:, 2] < end, -gas["U"][:, 2], 0)
    backflow[field.on_mirror_planes()] = 0
    candidates = np.flatnonzero(backflow > LEAST_BACKFLOW * velocity_m_s)
    eddies = points[:0]
    if len(candidates):
        weights = backflow[candidates] / backflow[candidates].sum()
        eddies = points[chance.choice(candidates, -(-_EDDY_LINES // copies), p=weights)]
    lines = gas.streamlines_from_source(
        pv.PolyData(np.concatenate([through, eddies])),
        vectors="U",
        integrator_type=4,
        # Walking from cell to cell, a line that meets a polyhedron may keep its velocity for ever.
        interpolator_type="cell",
        initial_step_length=0.15,
        max_length=1.3 * (end - start),
        max_steps=_MOST_STEPS,
        compute_vorticity=False,
    )
    if not lines.n_cells:
        return np.empty((0, 2, 3)), np.empty(0)
    lines = lines.clip("z", origin=(0, 0, end)).clip("-z", origin=(0, 0, start))
    pairs = lines.triangulate(pass_lines=True).lines.reshape(-1, 3)[:, 1:]
    return np.asarray(lines.points)[pairs], np.linalg.norm(lines["U"][pairs].mean(axis=1), axis=1)


def _draw_lines(nearest: np.ndarray, camera: _Camera, ends: np.ndarray, bands: np.ndarray) -> None:
    first, last = camera.pixels(ends[:, 0]), camera.pixels(ends[:, 1])
    counts = np.ceil(np.abs(last - first)[:, :2].max(axis=1, initial=0) + 1e-9).astype(np.intp)
    segment, step = repeated(counts)
    column, row, depth = (
        first[segment] + step[:, None] * ((last - first) / counts[:, None])[segment]
    ).T
    pixels = np.ravel_multi_index((row.astype(int), column.astype(int)), camera.shape, "clip")
    np.minimum.at(nearest, pixels, _packed(depth, bands[segment]))


def _widened(nearest: np.ndarray) -> np.ndarray:
    """Lines of one pixel become four wide."""
    for view in (nearest, nearest.T):
        view[:-1] = np.minimum(view[:-1], view[1:])
        view[2:] = np.minimum(view[2:], view[:-2])
    return nearest


def _carrier(stl: Path) -> pv.PolyData:
    surface = pv.PolyData(stl)
    if surface.n_cells > _MOST_TRIANGLES:
        from vtkmodules.vtkFiltersCore import vtkQuadricClustering

        coarser = vtkQuadricClustering(number_of_divisions=(160,) * 3)
        coarser.SetInputData(surface)
        coarser.Update()
        surface = pv.PolyData(coarser.GetOutput())
    return surface


def _lit(surface: pv.PolyData) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points, triangles, and how squarely each point faces the eye."""
    split = surface.compute_normals(cell_normals=False, split_vertices=True)
    return np.asarray(split.points), split.regular_faces, np.abs(split["Normals"] @ _EYE)


def _veil(
    colours: np.ndarray, nearest: np.ndarray, surface: Iterator[tuple[np.ndarray, np.ndarray]]
) -> None:
    """Lay over each pixel the layers of the surface that are in front of what it shows."""
    layers, greys = np.zeros((2, len(nearest)), np.float32)
    for pixels, (depth, grey) in surface:
        in_front = depth < nearest[pixels] >> 8
        np.add.at(layers, pixels, in_front.astype(np.float32))
        np.add.at(greys, pixels, grey * in_front)
    veiled = np.flatnonzero(layers)
    through = np.float32(1 - _OPACITY) ** layers[veiled]
    added = (1 - through) * greys[veiled] / layers[veiled]
    colours[veiled] = through[:, None] * colours.take(veiled, axis=0) + added[:, None]


def _framed(
    camera: _Camera,
    colours: np.ndarray,
    bands: Scale,
    label: str,
    title: str,
    status: str,
    beyond: bool = False,
) -> Canvas:
    colours[:, 3] = 255
    large = Image.frombuffer("RGBX", camera.shape[::-1], colours, "raw", "RGBX", 0, 1)
    image = np.asarray(large.reduce(2))
    width, height = _WIDTH + 2 * _MARGIN, len(image) / DPI + _ABOVE + _BELOW
    canvas = Canvas(width, height, title, status)
    corner = np.array([(width - image.shape[1] / DPI) / 2, _BELOW])
    canvas.image(corner[0], corner[1], image)
    _add_rulers(canvas, camera, corner)
    canvas.colour_bar(width / 2 - 1.4, 2.8, bands, label, beyond)
    return canvas


def _add_rulers(canvas: Canvas, camera: _Camera, corner: np.ndarray) -> None:
    """Along three edges of the box that lie on its silhouette."""
    low, high = camera.box
    for axis, origin in enumerate([low, np.array([high[0], low[1], low[2]]), low]):
        first = corner + camera.inches(origin)
        along = _SCREEN[:, axis] * (high - low)[axis] / camera.mm_per_inch
        if (length := float(np.linalg.norm(along))) < _SHORTEST_RULER:
            continue
        outwards = np.array([-along[1], along[0]]) / length
        outwards *= np.sign(outwards @ _SCREEN @ (origin - camera.box.mean(axis=0)))
        strokes = [[first, first + along]]
        most = int(np.clip(length / 0.25, 2, 8))
        for value, share in ticks_between(low[axis], high[axis], most=most):
            # Where two rulers meet, their numbers would collide.
            if share * length > 0.06:
                foot = first + share * along
                strokes.append([foot, foot + 0.04 * outwards])
                x, y = foot + 0.15 * outwards
                canvas.text(x, y - 0.04, tick_label(value), anchor=0.5)
        canvas.lines(strokes, width=0.6)
        slope = np.degrees(np.arctan2(along[1], along[0]))
        upright = slope - 180 if slope > 91 else slope
        x, y = first + along / 2 + (0.46 if outwards[1] < -0.1 else 0.38) * outwards
        canvas.text(x, y, f"{'xyz'[axis]} (mm)", 9, 0.5, upright)
