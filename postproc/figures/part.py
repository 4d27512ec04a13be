"""A picture of a CAD part as it was read, with its crop and the direction of the flow."""

import re
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path as Strokes

from ...geometry.parts.cache import cache_folder
from ...geometry.parts.domain import Domain
from ...geometry.parts.part import Part
from ...geometry.surfaces.solids import corners_of, normals_of, section
from ...physics.digests import digest
from .raster import fragments
from .sheet import COLOURS

_FLOW, _BOX, _GAS, _SOLID = COLOURS[0], COLOURS[1], "#DCEEF8", "0.55"
_PIXELS = 700
# From the domain's axes to right, up and away: the inlet faces the viewer, on the left.
_EYE = np.array([0.55, -0.38, 0.74]) / np.linalg.norm([0.55, -0.38, 0.74])
_RIGHT = np.cross(_EYE, [0, 1, 0]) / np.linalg.norm(np.cross(_EYE, [0, 1, 0]))
_VIEW = np.array([_RIGHT, np.cross(_RIGHT, _EYE), _EYE])
# A longer section is drawn with a shortened axis.
_LONGEST = 5


def save_part_picture(name: str, part: Part) -> Path:
    """Draw a part into the user's cache, and return the picture's path."""
    stem = re.sub(r"[^\w.-]", "_", name)[:60]
    path = cache_folder() / f"part-{stem}-{digest(str(part.path))[:6]}.png"
    part_figure(name, part).savefig(path, dpi=150)
    return path


def part_figure(name: str, part: Part) -> Figure:
    """Draw the whole file with the solved box, and two sections of the gas in that box."""
    domain, figure = part.domain, Figure(figsize=(10, 4), layout="constrained")
    whole, across, along = figure.subplots(1, 3, width_ratios=[1.5, 1, 1.2])
    shape = part.nominal_morphology()
    figure.suptitle(
        f"{name} ({part.path.name}): porosity {shape.porosity:.3f}, "
        f"Sv {shape.Sv_m2_m3:.0f} m²/m³. In the sections, blue is gas that the flow reaches.",
        fontsize=10,
        parse_math=False,
    )
    _draw_whole(whole, domain)
    _draw_section(across, domain, 2, "(b) Across the flow")
    _draw_section(along, domain, 1, "(c) Along the flow")
    return figure


def _draw_whole(axes: Axes, domain: Domain) -> None:
    corners = np.concatenate([corners_of(body) for body in domain.bodies]) @ _VIEW.T
    normals = normals_of(corners)
    # The view's axes are left-handed.
    corners, normals = corners[normals[:, 2] > 0], normals[normals[:, 2] > 0]
    light = np.abs(normals @ [0.25, -0.6, 0.76]) / np.linalg.norm(normals, axis=1)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    pixel = (high - low).max() / _PIXELS
    lit = np.dstack([(corners - low) / pixel, np.repeat(light[:, None], 3, axis=1)])
    # Depth and grey share a number, so that its least value is the nearest face's.
    nearest = np.full(_PIXELS**2, np.inf)
    for pixels, (depth, grey) in fragments(lit, (_PIXELS, _PIXELS)):
        np.minimum.at(nearest, pixels, np.rint(8 * depth) + 0.3 + 0.6 * grey.astype(float))
    image = np.where(np.isinf(nearest), np.nan, nearest).reshape(_PIXELS, _PIXELS) % 1
    extent = (low[0], low[0] + _PIXELS * pixel, low[1], low[1] + _PIXELS * pixel)
    axes.imshow(image, cmap="gray", vmin=0, vmax=1, origin="lower", extent=extent)

    box = domain.box
    ends = np.array(list(product(*zip(box.low, box.high, strict=True)))) @ _VIEW.T
    for first, bit in product(range(8), (1, 2, 4)):
        if not first & bit:
            axes.plot(*ends[[first, first | bit], :2].T, color=_BOX, lw=1)
    inlet = _VIEW @ np.append((box.low + box.high)[:2] / 2, box.low[2])
    tail = inlet - 0.45 * (high - low).max() * _VIEW[:, 2]
    style = {"arrowstyle": "-|>", "color": _FLOW, "lw": 2}
    label, ground = f"flow, along {box.names[2]}", {"fc": "white", "ec": "none", "pad": 1}
    axes.annotate(
        label, inlet[:2], tail[:2], arrowprops=style, color=_FLOW, ha="center", bbox=ground
    )
    shown = np.vstack([low, high, ends, tail])[:, :2]
    margin = 0.05 * np.ptp(shown)
    axes.set(xlim=(shown[:, 0].min() - margin, shown[:, 0].max() + margin))
    axes.set(ylim=(shown[:, 1].min() - margin, shown[:, 1].max() + margin))
    axes.set_axis_off()
    axes.set_title("(a) The file, and the box that is solved", fontsize=9, loc="left")


def _draw_section(axes: Axes, domain: Domain, axis: int, title: str) -> None:
    """Of three sections near the middle, draw the one with most gas."""
    box, shown = domain.gas.box, [(axis + 1) % 3, (axis + 2) % 3]
    places = box.low[axis] + box.size[axis] * np.array([0.5, 0.43, 0.37])
    cuts = {place: section(domain.gas.body, axis, place) for place in places}
    place = max(cuts, key=lambda at: round(cuts[at].area() / box.size[shown].prod(), 2))
    low, size = box.low[shown], box.size[shown]
    axes.add_patch(Rectangle(tuple(low), *size, fc=_SOLID, lw=0))
    if rings := [Strokes([*ring, ring[0]], closed=True) for ring in cuts[place].to_polygons()]:
        axes.add_patch(PathPatch(Strokes.make_compound_path(*rings), fc=_GAS, lw=0))
    axes.set(xlim=(low[0], low[0] + size[0]), ylim=(low[1], low[1] + size[1]))
    axes.set(xlabel=f"{box.names[shown[0]]} (mm)", ylabel=f"{box.names[shown[1]]} (mm)")
    axes.set_box_aspect(np.clip(size[1] / size[0], 1 / _LONGEST, _LONGEST))
    axes.spines[:].set_color(_BOX)
    axes.set_title(
        f"{title}, {box.names[axis]} = {round(place, 3) + 0:g} mm", fontsize=9, loc="left"
    )
