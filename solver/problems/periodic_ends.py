"""Fully developed heat or species in one cell of an endless medium.

From cell to cell the temperature rises by a step, or its distance from the wall's shrinks by a
factor (Patankar, Liu and Sparrow, 1977). OpenFOAM's cyclic patches cannot scale, so the two ends
are opened, and between runs each is handed the other's value and gradient, one cell further on.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ..openfoam.case import MESH_FILES, set_aside, unlink_mesh
from ..openfoam.fields import CELLS, Field
from ..openfoam.finite_volumes import FiniteVolumes
from .loads import HeatLoad

ENDS = ("inlet", "outlet")


@dataclass(frozen=True)
class End:
    """The two ends of one region, whose faces match in order. The gas comes first in a list."""

    mesh: FiniteVolumes
    field: Field
    # Through each face of the outlet; None in the solid.
    outflow: np.ndarray | None
    # For each cell, its labyrinth. Those that exchange no heat each have a step of their own.
    labyrinths: np.ndarray

    def values(self, patch: str) -> np.ndarray:
        return self.mesh.on_patch(self.field, patch)

    def labyrinths_of(self, patch: str) -> np.ndarray:
        return np.asarray(self.labyrinths[self.mesh.owner[self.mesh.patches[patch]]])


@dataclass(frozen=True)
class _Step:
    """T becomes factor · T + offset."""

    factor: np.ndarray
    offset: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self.factor * values + self.offset)

    def __getitem__(self, labyrinths: np.ndarray) -> "_Step":
        return _Step(self.factor[labyrinths], self.offset[labyrinths])

    def back(self) -> "_Step":
        return _Step(1 / self.factor, -self.offset / self.factor)


def open_mesh(poly_mesh: Path, constant: Path) -> None:
    """Link the mesh, with plain patches in place of its joined ends."""
    folder = constant / "polyMesh"
    unlink_mesh(folder)
    set_aside(folder)
    folder.mkdir(parents=True)
    for name in set(MESH_FILES) - {"boundary"}:
        (folder / name).symlink_to(os.path.relpath(poly_mesh.resolve() / name, folder.resolve()))

    def plain(entry: re.Match[str]) -> str:
        sizes = " ".join(re.findall(r"(?:nFaces|startFace)\s+\d+;", entry[2]))
        return f"{entry[1]}\n    {{\n        type patch; {sizes}\n    }}"

    boundary = (poly_mesh / "boundary").read_text()
    (folder / "boundary").write_text(re.sub(r"\b(inlet|outlet)\s*{([^}]*)}", plain, boundary))


def open_field(path: Path, kind: str) -> None:
    """Give the cyclic ends of a field file the plain patch type `kind`."""
    joined = rb"(\n    (?:inlet|outlet)\s*{\s*type\s+)cyclic;"
    path.write_bytes(re.sub(joined, rb"\1" + kind.encode() + b";", path.read_bytes()))


def join_ends(ends: list[End], load: HeatLoad, info: MeshInfo) -> None:
    """Set each end's mixed condition from the other end."""
    steps, levels = _step(ends[0], load, info), _level(ends[0], load)
    for end in ends:
        step, level = (each[end.labyrinths_of("inlet")] for each in (steps, levels))
        seen = {p: (end.values(p), end.mesh.outward_gradient(end.field, p)) for p in ENDS}
        end.field[CELLS] = levels[end.labyrinths](end.field[CELLS])
        for own, other, onward in (("inlet", "outlet", step.back()), ("outlet", "inlet", step)):
            values, gradient = seen[other]
            if not len(values):
                continue  # A solid that lies between two gaps does not reach the ends.
            end.field[own, "refValue"] = level(onward(values))
            end.field[own, "refGradient"] = -level.factor * onward.factor * gradient
            end.field[own, "valueFraction"] = _value_share(end, own, load, info)


def mismatch(ends: list[End], load: HeatLoad, info: MeshInfo) -> float:
    """Measure how far the two ends are from being periodic, over the spread of the gas's values."""
    steps = _step(ends[0], load, info)
    apart = [steps[e.labyrinths_of("inlet")](e.values("inlet")) - e.values("outlet") for e in ends]
    return float(np.sqrt(np.mean(np.concatenate(apart) ** 2)) / np.ptp(ends[0].values("outlet")))


def _mixing_cups(gas: End, patch: str) -> np.ndarray:
    labyrinths = gas.labyrinths_of(patch)
    carried = np.bincount(labyrinths, gas.outflow * gas.values(patch))
    return np.asarray(carried / np.bincount(labyrinths, gas.outflow))


def _step(gas: End, load: HeatLoad, info: MeshInfo) -> _Step:
    """One cell downstream."""
    if load.wall.limit_K is not None:
        return _from_to(_mixing_cups(gas, "inlet"), _mixing_cups(gas, "outlet"), load)
    walls = np.bincount(gas.labyrinths_of("wall"), gas.mesh.areas("wall"))
    flows = np.bincount(gas.labyrinths_of("outlet"), gas.outflow)
    return _from_to(0.0, load.rise_K(info) * (walls / walls.sum()) / (flows / flows.sum()), load)


def _level(gas: End, load: HeatLoad) -> _Step:
    """Any cell of the medium would do: keep to the one that is entered at the inlet temperature."""
    return _from_to(_mixing_cups(gas, "inlet"), load.inlet_temperature_K, load)


def _from_to(before_K: np.ndarray | float, after_K: np.ndarray | float, load: HeatLoad) -> _Step:
    """The step that takes one temperature to the other, and a solution to a solution."""
    if load.wall.limit_K is None:
        offset = np.subtract(after_K, before_K)
        return _Step(np.ones_like(offset), offset)
    limit_K = load.inlet_temperature_K + load.wall.limit_K
    factor = np.divide(limit_K - after_K, limit_K - before_K)
    return _Step(factor, limit_K * (1 - factor))


def _value_share(end: End, patch: str, load: HeatLoad, info: MeshInfo) -> np.ndarray:
    """Any share gives the same result; that of optimised Schwarz methods gets there soonest.

    It holds the value where gas flows in, and else lies between the finest and the widest scale.
    """
    depths = end.mesh.depths(patch)
    pull = 1 / np.sqrt(depths * np.sqrt(info.frontal_area_m2))
    if end.outflow is not None:
        inflow = (end.outflow if patch == "inlet" else -end.outflow).clip(0)
        pull += inflow / end.mesh.areas(patch) / load.fluid.thermal_diffusivity_m2_s
    return np.asarray(pull / (pull + 1 / depths))
