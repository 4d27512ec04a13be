"""Figures of a voxel image, from the folder that a scan or a lattice was prepared in.

Each function returns None if the folder lacks what it draws, as a channel's does.
"""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...physics.errors import InputError
from ...physics.files import read_json
from .sheet import COLOURS, GUIDE, Sheet

_OUTLINE, _FILLED, _REMOVED = COLOURS[4], COLOURS[5], COLOURS[3]
_WEIGHTS = {"strut": "solid volume", "pore": "pore volume", "cell": "volume", "window": "area"}


def slices_figure(prepared: Path) -> Figure | None:
    """Three central sections, with the outline of the solid and what clean-up changed."""
    path = prepared / "slices.npz"
    if not path.exists():
        return None
    with np.load(path) as file:
        stored = _current(path, dict(file))
    voxel_mm = float(stored["voxel_m"]) * 1e3
    low, high = np.percentile(
        np.hstack([stored[f"grey_{n}"].ravel() for n in range(3)]), [0.1, 99.9]
    )
    figure = Figure(figsize=(7.2, 2.95), layout="constrained")
    keys: dict[str, Any] = {"Surface of the solid": Line2D([], [], color=_OUTLINE)}
    views = (("x", "y", "(a) Across the flow"), ("x", "z", "(b) Along"), ("y", "z", "(c) Along"))
    for n, (across, up, title) in enumerate(views):
        grey, before, solid = (stored[f"{name}_{n}"] for name in ("grey", "thresholded", "solid"))
        axes = figure.add_subplot(1, 3, n + 1)
        rows, columns = grey.shape
        extent = (0, columns * voxel_mm, 0, rows * voxel_mm)
        placed: dict[str, Any] = {"extent": extent, "origin": "lower"}
        axes.imshow(grey, cmap="gray", vmin=low, vmax=high, interpolation="nearest", **placed)
        for label, colour, changed in (
            ("Filled by clean-up", _FILLED, solid & ~before),
            ("Removed by clean-up", _REMOVED, before & ~solid),
        ):
            if changed.any():
                layer = np.ma.masked_equal(changed.astype(np.uint8), 0)
                axes.imshow(layer, cmap=ListedColormap([colour]), interpolation="nearest", **placed)
                keys[label] = Patch(color=colour)
        if solid.any() and not solid.all():
            axes.contour(solid, [0.5], colors=_OUTLINE, linewidths=0.6, **placed)
        axes.set_title(title if n == 0 else f"{title} the flow (upwards)", fontsize=9, loc="left")
        axes.set_xlabel(f"{across} (mm)", fontsize=9, labelpad=2)
        axes.set_ylabel(f"{up} (mm)", fontsize=9, labelpad=2)
        axes.tick_params(labelsize=8, length=3, pad=2)
        axes.locator_params(nbins=4)
    figure.legend(
        keys.values(), keys, loc="outside lower center", ncols=3, fontsize=8, frameon=False
    )
    return figure


def sizes_figure(prepared: Path) -> Figure | None:
    """Histograms of the strut, pore, cell and window diameters."""
    sheet = Sheet()
    for name, size in _measured(prepared).get("distributions", {}).items():
        mean_mm, deviation_mm = size["mean_m"] * 1e3, size["deviation_m"] * 1e3
        axes = sheet.panel(
            f"{name.capitalize()} diameter (mm)",
            f"Share of {_WEIGHTS[name]} (%)",
            f"Mean {mean_mm:.3g} mm, deviation {deviation_mm:.2g} mm",
        )
        edges_mm = np.array(size["edges_m"]) * 1e3
        axes.stairs(np.array(size["fractions"]) * 100, edges_mm, fill=True, color=COLOURS[0])
        axes.axvline(mean_mm, **GUIDE)
        axes.set_xlim(left=0)
        sheet.key(axes, "Mean", **GUIDE)
    return sheet.finish()


def sample_size_figure(prepared: Path) -> Figure | None:
    """Porosity and Sv of ever larger boxes; in a large enough sample they settle early."""
    curve = _measured(prepared).get("sample_size")
    if not curve:
        return None
    sheet = Sheet()
    side_mm = np.array(curve["side_m"]) * 1e3
    for name, label, title in (
        ("porosity", "Porosity", "Porosity"),
        ("Sv_m2_m3", "Sv (m²/m³)", "Specific surface"),
    ):
        axes = sheet.panel("Cube root of the box's volume (mm)", label, title)
        low, median, high = (curve[f"{level}_{name}"] for level in ("low", "median", "high"))
        axes.fill_between(side_mm, low, high, color=COLOURS[0], alpha=0.25, lw=0)
        axes.plot(side_mm, median, color=COLOURS[0], marker="o", ms=3, lw=1.2)
        axes.axhline(median[-1], **GUIDE)
        axes.set_xlim(left=0)
        sheet.key(axes, "Median of the boxes", color=COLOURS[0], marker="o")
        sheet.key(axes, "5th to 95th percentile", color=COLOURS[0], alpha=0.25, lw=7)
        sheet.key(axes, "Whole sample", **GUIDE)
    return sheet.finish()


def _measured(prepared: Path) -> dict[str, Any]:
    path = prepared / "distributions.json"
    return _current(path, read_json(path)) if path.exists() else {}


def _current(path: Path, content: dict[str, Any]) -> dict[str, Any]:
    if content["format"] != 1:
        raise InputError(f"{path} is from another version of carriercfd. Delete {path.parent}.")
    return content
