"""The mesh of an offset stack: one cross-section, whose nodes move from row to row.

Each wall takes up a band of cells, which is solid beside its element and gas elsewhere. An
aerofoil's nose is the band's front face, bent to its shape.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .cell import Cell
from .layout import Layout, evenness
from .offset_section import CrossSection, outline
from .period import Period
from .stack import WIDEST_BAND, Stack

if TYPE_CHECKING:
    from ..regions import Region


@dataclass(frozen=True)
class OffsetGrid:
    """Of a whole stack with its buffers, or of the `period` that is cut out of it."""

    cell: Cell
    stack: Stack
    layout: Layout
    period: Period | None = None

    @property
    def outline_m(self) -> np.ndarray:
        return self.cell.apothem_m * outline(self.cell.shape)

    @property
    def copies(self) -> int:
        """The mirror images of the sector that fill the outline."""
        return 8 if self.cell.shape == "square" else 6

    @cached_property
    def section(self) -> CrossSection:
        band, core = len(self.layout.across_wall) - 1, len(self.layout.across_fluid) - 1
        return CrossSection(self.cell.shape, band, core)

    @cached_property
    def is_solid(self) -> np.ndarray:
        """For each layer and polygon of the cross-section."""
        beside = np.array([kind.on_wall for kind in self._kinds])
        if self.period:
            beside = beside[:, self.period.rows[:-1]]
        return np.asarray((beside[..., None] & self.section.in_wall[:, None]).any(axis=0))

    def points(self) -> np.ndarray:
        """Return the nodes as [row, node, coordinate]."""
        cell, section, z = self.cell, self.section, self.layout.z_m
        even = np.array([evenness(cell, kind) for kind in self._kinds])
        walls, bands = self._widths(even)
        xy = cell.apothem_m * section.points(self._steps(even[..., None]), bands, walls)
        depths = np.pad(self._nose_depths_m(), (0, section.band + section.core))
        z_of_node = z[:, None] - sum(
            self._near_noses(kind)[:, None] * depths[np.abs(index)]
            for kind, index in zip(self._kinds, section.nodes.T[::-1], strict=True)
        )
        points = np.concatenate([xy, z_of_node[..., None]], axis=-1)
        return self.period.nodes(points) if self.period else points

    def regions(self, whole: bool) -> dict[str, "Region"]:
        """Return the regions "fluid" and "solid"; `whole` adds the sector's mirror images."""
        from .sector import Sector

        points, (quadrilaterals, triangles) = self.points(), self.section.polygons
        parts = {}
        for name, inside in (("fluid", ~self.is_solid), ("solid", self.is_solid)):
            cells, indices = {}, []
            for kind, polygons, first in (
                ("hexahedron", quadrilaterals, 0),
                ("wedge", triangles, len(quadrilaterals)),
            ):
                layer, number = np.nonzero(inside[:, first : first + len(polygons)])
                base = polygons[number] + points.shape[1] * layer[:, None]
                cells[kind] = np.hstack([base, base + points.shape[1]])
                indices.append(np.column_stack([layer, self.section.indices[first + number] - 0.5]))
            parts[name] = points.reshape(-1, 3), cells, np.concatenate(indices)
        layout = self.period.layout(self.layout) if self.period else self.layout
        return Sector(self.outline_m, self.copies).regions(parts, layout, whole)

    def station_edges_m(self) -> np.ndarray:
        """Return the edges of the stations of Nu(z): the wall's rows, and those of each nose."""
        z, (fronts, backs) = self.layout.z_m, np.transpose(self.layout.ends)
        rows = np.concatenate([range(front, back + 1) for front, back in self.layout.ends])
        # A period may cut an element, which leaves no end there.
        fronts, backs = fronts[fronts > 0], backs[backs < len(z) - 1]
        sliver = 1e-3 * np.diff(z).min()
        ahead = self._nose_depths_m() if self.cell.wall == "naca" else [sliver, -sliver]
        # The end faces of a sharp wall are stations of their own.
        behind = [sliver] if self.cell.wall == "naca" else [sliver, -sliver]
        inner = z[np.setdiff1d(rows, [*fronts, *backs])]
        return np.union1d(inner, np.append(z[fronts, None] - ahead, z[backs, None] + behind))

    def _nose_depths_m(self) -> np.ndarray:
        """How far the nose stands out of its band's front row, from the mid-plane on."""
        front, _ = self.stack.band_span_m(self.cell)
        z = front * np.linspace(0, 1, 501) ** 2
        half = self.cell.half_thickness_m(z)
        y = half[-1] * (1 - self.layout.across_wall[::-1])
        # The tip of a slender nose is trimmed to a right angle, which costs it next to no area.
        return np.asarray(np.minimum(front - np.interp(y, half, z), half[-1] - y))

    @property
    def _kinds(self) -> list[Layout]:
        """The layout with its odd elements alone, and with its even ones."""
        return [replace(self.layout, ends=self.layout.ends[first::2]) for first in (0, 1)]

    def _widths(self, even: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of both walls and of their bands, in apothems. Away from its wall a band is evened."""
        cell, section, z = self.cell, self.section, self.layout.z_m
        half = cell.half_thickness_m(self.layout.along_m) / cell.apothem_m
        rows = (np.concatenate([range(a, b + 1) for a, b in kind.ends]) for kind in self._kinds)
        at_walls = np.array([np.interp(z, z[own], half[own]) for own in rows])
        evened = min(section.band / (2 * section.band + section.core), WIDEST_BAND)
        walls = at_walls + even * (evened - at_walls)
        at_front = half[self.layout.ends[0][0]]
        return walls, np.where(even > 0, walls, np.minimum(walls, at_front))

    def _steps(self, even: np.ndarray) -> np.ndarray:
        """Along u: through the even elements' band, the core, and the odd elements' band."""

        def evened(graded: np.ndarray, share: np.ndarray) -> np.ndarray:
            return np.asarray(graded + share * (np.linspace(0, 1, len(graded)) - graded))

        band, core = self.layout.across_wall, self.layout.across_fluid
        in_core = even[1] + (even[0] - even[1]) * np.linspace(0, 1, len(core))
        near, far = 1 - evened(band, even[1])[:, ::-1], 2 + evened(band, even[0])
        return np.hstack([near[:, :-1], 1 + evened(core, in_core), far[:, 1:]])

    def _near_noses(self, kind: Layout) -> np.ndarray:
        """1 on the front row of each element, falling to 0 before the element ahead of it."""
        z, depth = self.layout.z_m, self._nose_depths_m()[0]
        share = np.zeros(len(z))
        for front, back in kind.ends if depth else ():
            ahead = max((row for _, row in self.layout.ends if row < front), default=0)
            reach = max(z[front] - 3 * depth, z[ahead]), min(z[front] + 3 * depth, z[back])
            share += np.interp(z, [reach[0], z[front], reach[1]], [0, 1, 0])
        return share
