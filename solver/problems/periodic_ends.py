"""Fully developed heat or species in one period of an endless medium.

From period to period the temperature rises by a step, or its distance from the wall's shrinks by a
factor (Patankar, Liu and Sparrow, 1977). OpenFOAM's cyclic patches cannot scale, so the two ends
are opened. Between runs, the heat that they would pass differently if they were joined drives a
correction of the whole field and of that factor, and each end is set from the corrected cells.
"""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ..openfoam.case import MESH_FILES, set_aside, unlink_mesh
from ..openfoam.fields import CELLS, Field
from ..openfoam.finite_volumes import FiniteVolumes
from .loads import HeatLoad
from .periodic_balance import Links, PeriodicBalance, advance, hybrid_share

ENDS = ("inlet", "outlet")
# The share of a decaying field that may lie beyond its limit, as second-order convection puts it.
_MOST_UNDERSHOOT = 0.05
# The temperature of each region. The gas comes first.
Fields = dict[str, Field]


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


@dataclass(frozen=True)
class Estimate:
    """A developed field: the periodic profile in the cells of all regions, and each λ."""

    profile: np.ndarray
    decay_1_m: np.ndarray
    # How far it is from the field that it corrects, as a fraction.
    distance: float = 1.0


@dataclass(frozen=True)
class Period:
    """The regions of one period. The faces of each one's two ends match in order."""

    meshes: dict[str, FiniteVolumes]
    phi: Field
    load: HeatLoad
    info: MeshInfo

    def first_guess(self) -> Estimate:
        """Solve the simplified balance."""
        balance = self._balance
        if self.load.wall.limit_K is not None:
            return Estimate(*balance.slowest_mode())
        level, no_decay = np.ones(len(self._z_m)), np.zeros(len(self._slopes_K_m))
        carried = balance.matrices(no_decay)[1] @ self._slopes_K_m[self._labyrinths]
        return Estimate(balance.solve(self._heat_W - carried, level, no_decay)[0], no_decay)

    def corrected(self, fields: Fields) -> Estimate:
        """Return where the solver's fields should move to. They stay as they are."""
        balance, decay = self._balance, self._decay(fields["fluid"])
        cells = [np.broadcast_to(fields[r][CELLS], len(m.volumes)) for r, m in self.meshes.items()]
        scale, offset = self._trend(decay, self._z_m, self._labyrinths)
        profile = (np.concatenate(cells) - offset) / scale
        gain_W = self._unmatched_W(fields, Estimate(profile, decay)) / scale
        if self.load.wall.limit_K is None:
            change, _ = balance.solve(gain_W, np.ones(len(profile)), decay)
            return Estimate(profile + change, decay, balance.size(change, profile))
        change, faster = balance.solve(gain_W, profile, decay)
        distance = max(balance.size(change, profile), np.abs(faster / decay).max())
        if balance.masses @ profile.clip(max=0) < -_MOST_UNDERSHOOT * (balance.masses @ profile):
            # The faster modes are periodic too, but they change sign.
            return self.first_guess()
        return Estimate(profile + change, advance(decay, faster), distance)

    def impose(self, estimate: Estimate, fields: Fields) -> None:
        """Put an estimate into the cells and the ends, at the level of the inlet temperature."""
        estimate = self._levelled(estimate)
        scale, offset = self._trend(estimate.decay_1_m, self._z_m, self._labyrinths)
        for region, field in fields.items():
            field[CELLS] = (scale * estimate.profile + offset)[self._cells[region]]
        for (region, patch), (values, gradients) in self._joined_ends(estimate).items():
            fields[region][patch, "refValue"] = values
            fields[region][patch, "refGradient"] = gradients
            fields[region][patch, "valueFraction"] = self._value_share(region, patch)

    def _trend(
        self, decay_1_m: np.ndarray, z_m: np.ndarray, labyrinths: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scale and the offset that turn a profile into temperatures."""
        inlet_K, limit_K = self.load.inlet_temperature_K, self.load.wall.limit_K
        if limit_K is None:
            return np.ones(len(z_m)), inlet_K + self._slopes_K_m[labyrinths] * z_m
        return -limit_K * np.exp(-decay_1_m[labyrinths] * z_m), np.full(len(z_m), inlet_K + limit_K)

    def _decay(self, gas: Field) -> np.ndarray:
        """The λ with which the ends were last set."""
        if self.load.wall.limit_K is None:
            return np.zeros(len(self._slopes_K_m))
        limit_K = self.load.inlet_temperature_K + self.load.wall.limit_K
        entering, leaving = (np.abs(self._cups(gas[end, "refValue"] - limit_K)) for end in ENDS)
        return np.asarray(np.log(entering / leaving.clip(1e-16 * entering)) / self.info.length_m)

    def _levelled(self, estimate: Estimate) -> Estimate:
        """Any period would do: keep to the one that is entered at the inlet temperature."""
        values, _ = self._joined_ends(estimate)["fluid", "inlet"]
        off_K = (self._cups(values) - self.load.inlet_temperature_K)[self._labyrinths]
        if (limit_K := self.load.wall.limit_K) is None:
            return Estimate(estimate.profile - off_K, estimate.decay_1_m)
        return Estimate(estimate.profile / (1 - off_K / limit_K), estimate.decay_1_m)

    def _cups(self, on_end: np.ndarray) -> np.ndarray:
        """Each labyrinth's mixing-cup mean."""
        labyrinths = self._labyrinths[self._behind("fluid", "inlet")]
        flow = self._outflow("fluid", "outlet")
        return np.asarray(np.bincount(labyrinths, flow * on_end) / np.bincount(labyrinths, flow))

    def _joined_ends(self, estimate: Estimate) -> dict[tuple[str, str], tuple[np.ndarray, ...]]:
        """The value and the outward gradient on each end, from the cells on both sides of it."""

        def temperatures(cells: np.ndarray, shift_m: float) -> np.ndarray:
            z_m, labyrinths = self._z_m[cells] + shift_m, self._labyrinths[cells]
            scale, offset = self._trend(estimate.decay_1_m, z_m, labyrinths)
            return np.asarray(scale * estimate.profile[cells] + offset)

        ends: dict[tuple[str, str], tuple[np.ndarray, ...]] = {}
        for region, mesh in self.meshes.items():
            for own, other, periods in (("inlet", "outlet", -1), ("outlet", "inlet", 1)):
                if own in mesh.patches and len(depths := mesh.depths(own)):
                    near = temperatures(self._behind(region, own), 0)
                    far = temperatures(self._behind(region, other), periods * self.info.length_m)
                    gradients = (far - near) / (depths + mesh.depths(other))
                    ends[region, own] = near + gradients * depths, gradients
        return ends

    def _unmatched_W(self, fields: Fields, estimate: Estimate) -> np.ndarray:
        """What each cell would gain if the ends, and solid and gas, were joined as they stand."""
        gain_W = np.zeros(len(self._z_m))
        for (region, patch), (_, gradients) in self._joined_ends(estimate).items():
            mesh = self.meshes[region]
            steeper = gradients - mesh.outward_gradient(fields[region], patch)
            carried = self._outflow(region, patch) * mesh.depths(patch)
            passed = self._conductivity(region) * mesh.areas(patch) - carried
            np.add.at(gain_W, self._behind(region, patch), passed * steeper)
        if self.load.solid:
            cells = np.concatenate([field[CELLS] for field in fields.values()])
            wall = self._wall_links
            into_gas = wall.conductance * (cells[wall.second] - cells[wall.first])
            np.add.at(gain_W, np.append(wall.first, wall.second), np.append(into_gas, -into_gas))
            for region, mesh in self.meshes.items():
                taken = mesh.areas("wall") * mesh.outward_gradient(fields[region], "wall")
                np.add.at(gain_W, self._behind(region, "wall"), -self._conductivity(region) * taken)
        return gain_W

    def _value_share(self, region: str, patch: str) -> np.ndarray:
        """Any share gives the same result; that of optimised Schwarz methods gets there soonest.

        It holds the value where gas flows in, and else lies between the finest and widest scale.
        """
        mesh = self.meshes[region]
        depths, inflow = mesh.depths(patch), (-self._outflow(region, patch)).clip(0)
        pull = 1 / np.sqrt(depths * np.sqrt(self.info.frontal_area_m2))
        pull += inflow / mesh.areas(patch) / self._conductivity(region)
        return np.asarray(pull / (pull + 1 / depths))

    @cached_property
    def _cells(self) -> dict[str, slice]:
        ends = np.cumsum([0, *(len(mesh.volumes) for mesh in self.meshes.values())])
        return dict(zip(self.meshes, map(slice, ends[:-1], ends[1:]), strict=True))

    @cached_property
    def _z_m(self) -> np.ndarray:
        return np.concatenate([mesh.centres[:, 2] for mesh in self.meshes.values()])

    @cached_property
    def _labyrinths(self) -> np.ndarray:
        """For each cell, its labyrinth. Those that exchange no heat each develop on their own."""
        return np.zeros(len(self._z_m), int) if self.load.solid else self.meshes["fluid"].pieces()

    @cached_property
    def _heat_W(self) -> np.ndarray:
        """What each cell is given, in the solid or through the wall."""
        shares = np.zeros(len(self._z_m))
        if self.load.solid:
            shares[self._cells["solid"]] = self.meshes["solid"].volumes
        else:
            np.add.at(shares, self._behind("fluid", "wall"), self.meshes["fluid"].areas("wall"))
        return np.asarray(self.load.heat_W(self.info) * shares / shares.sum())

    @cached_property
    def _slopes_K_m(self) -> np.ndarray:
        leaving = self._labyrinths[self._behind("fluid", "outlet")]
        flows = np.bincount(leaving, self._outflow("fluid", "outlet"))
        return np.asarray(np.bincount(self._labyrinths, self._heat_W) / flows / self.info.length_m)

    def _behind(self, region: str, patch: str) -> np.ndarray:
        mesh = self.meshes[region]
        return np.asarray(mesh.owner[mesh.patches[patch]] + self._cells[region].start)

    def _conductivity(self, region: str) -> float:
        solid = self.load.solid if region == "solid" else None
        return (solid or self.load.fluid).conductivity_W_mK

    def _outflow(self, region: str, patch: str) -> np.ndarray:
        """Through each face, in W/K."""
        mesh = self.meshes[region]
        if region == "solid":
            return np.zeros(len(mesh.areas(patch)))
        return self.load.volumetric_heat_capacity * mesh.on_patch(self.phi, patch)

    @cached_property
    def _balance(self) -> PeriodicBalance:
        gas, load = self.meshes["fluid"], self.load
        groups = [self._inner_links(region) for region in self.meshes]
        for region, mesh in self.meshes.items():
            groups += [self._seam_links(region, a, b) for a, b in mesh.joined.items() if a > b]
        groups += [self._wall_links] if load.solid else []
        links = Links(*map(np.concatenate, zip(*(vars(g).values() for g in groups), strict=True)))
        sinks = np.zeros(len(self._z_m))
        if load.wall.limit_K is not None:
            resistance = gas.depths("wall") / load.fluid.conductivity_W_mK
            if load.wall.rate_m_s:
                resistance += (
                    gas.areas("wall").sum() / self.info.wetted_area_m2 / load.wall.rate_m_s
                )
            np.add.at(sinks, self._behind("fluid", "wall"), gas.areas("wall") / resistance)
        volumes = np.concatenate([mesh.volumes for mesh in self.meshes.values()])
        widest_m2 = max(self.info.length_m**2, self.info.frontal_area_m2)
        masses = volumes * load.fluid.conductivity_W_mK / widest_m2
        return PeriodicBalance(links, sinks, masses, self._labyrinths)

    def _inner_links(self, region: str) -> Links:
        mesh, start = self.meshes[region], self._cells[region].start
        first, vectors = mesh.owner[mesh.inner], mesh.face_vectors[mesh.inner]
        near, far = (
            np.abs(np.einsum("ij,ij->i", mesh.face_centres[mesh.inner] - mesh.centres[c], vectors))
            for c in (first, mesh.neighbour)
        )
        conductance = self._conductivity(region) * (vectors**2).sum(axis=1) / (near + far)
        flow = np.zeros(len(first))
        if region == "fluid":
            flow += self.load.volumetric_heat_capacity * self.phi[CELLS]
        share = hybrid_share(near / (near + far), conductance, flow)
        dz_m = mesh.centres[mesh.neighbour, 2] - mesh.centres[first, 2]
        return Links(first + start, mesh.neighbour + start, conductance, flow, share, dz_m)

    def _seam_links(self, region: str, own: str, other: str) -> Links:
        mesh, first, second = self.meshes[region], *(self._behind(region, p) for p in (own, other))
        near, far = mesh.depths(own), mesh.depths(other)
        conductance = self._conductivity(region) * mesh.areas(own) / (near + far)
        flow, share = self._outflow(region, own), near / (near + far)
        dz_m = self._z_m[second] - self._z_m[first]
        if own == "outlet":
            return Links(first, second, conductance, flow, share, dz_m + self.info.length_m)
        return Links(first, second, conductance, flow, hybrid_share(share, conductance, flow), dz_m)

    @cached_property
    def _wall_links(self) -> Links:
        """From the gas to the solid."""
        from scipy.spatial import KDTree

        gas, solid = self.meshes.values()
        on_gas, on_solid = (mesh.face_centres[mesh.patches["wall"]] for mesh in (gas, solid))
        facing = KDTree(on_solid).query(on_gas)[1]
        first, second = self._behind("fluid", "wall"), self._behind("solid", "wall")[facing]
        resistance = gas.depths("wall") / self._conductivity("fluid")
        resistance += solid.depths("wall")[facing] / self._conductivity("solid")
        still, dz_m = np.zeros(len(first)), self._z_m[second] - self._z_m[first]
        return Links(first, second, gas.areas("wall") / resistance, still, still, dz_m)
