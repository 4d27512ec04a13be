"""Heat, or a reacting species, carried by a frozen flow field."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.walls import ISOTHERMAL
from ..iteration.mapping import Start
from ..iteration.steady import Monitors, Problem, Series
from ..openfoam.case import Parameters, link_mesh
from ..openfoam.convert import poly_mesh
from ..openfoam.fields import CELLS, Field
from ..openfoam.finite_volumes import FiniteVolumes, read_finite_volumes
from .loads import HeatLoad
from .periodic_ends import ENDS, Estimate, Fields, Period, open_field, open_mesh
from .solid_correction import solid_correction

# Below this fraction of the inlet's difference, gas and wall count as equally warm.
SATURATED = 1e-6
# The solution is converged, and believed, up to this many transfer units from the inlet.
RESOLVED_UNITS = 9.0

_ACCURATE: Parameters = {"correctionLimit": 1, "upwindGradient": "default"}
_SETTINGS: tuple[Parameters, ...] = (
    {**_ACCURATE, "heatRelaxation": 1, "solidCorrectionLimit": 0.5},
    # In a thin aerofoil the limiter of the solid's correction flickers, and never settles.
    {**_ACCURATE, "heatRelaxation": 1, "solidCorrectionLimit": 0},
    {**_ACCURATE, "heatRelaxation": 0.98, "solidCorrectionLimit": 0},
    {
        "correctionLimit": 0.33,
        "upwindGradient": "limited",
        "heatRelaxation": 0.95,
        "solidCorrectionLimit": 0,
    },
)


def heat_problem(
    mesh_folder: Path, info: MeshInfo, flow_time: Path, load: HeatLoad, start: Start | None = None
) -> Problem:
    """Set up heat or species transport on the flow in the time folder `flow_time`."""
    case, conjugate = _HeatCase(mesh_folder, info, flow_time, load, start), load.wall.has_solid
    return Problem(
        solver="chtMultiRegionSimpleFoam" if conjugate else "scalarTransportFoam",
        templates=(load.wall.templates,),
        parameters=case.parameters(),
        # In the struts of a fitted mesh the limiter always flickers.
        fallback_settings=_SETTINGS[1:] if info.cell_m else _SETTINGS,
        write_start=case.write_start,
        monitors=case.monitors,
        quantities=case.quantities,
        imbalance=case.imbalance,
        state=tuple(case.files.values()),
        main=tuple(case.files.values()),
        couple=case.join_ends if info.periodic_along else None,
        correct=case.correct_solid if conjugate and not info.periodic_along else None,
        step=4,
        snapshots=12 if conjugate and not info.periodic_along else 6,
        iteration_limit=2000 if conjugate else 900,
        first_attempt_limit=384 if conjugate and not info.cell_m else None,
        may_be_unsteady=False,
    )


@dataclass(frozen=True)
class _HeatCase:
    mesh_folder: Path
    info: MeshInfo
    flow_time: Path
    load: HeatLoad
    start: Start | None
    # The last correction of an endless medium, from its monitors to the joining of its ends.
    estimates: dict[Path, Estimate] = field(default_factory=dict)

    @property
    def files(self) -> dict[str, str]:
        """The temperature of each region, within a time folder."""
        return {"fluid": "fluid/T", "solid": "solid/T"} if self.load.solid else {"fluid": "T"}

    @cached_property
    def meshes(self) -> dict[str, FiniteVolumes]:
        return {name: read_finite_volumes(poly_mesh(self.mesh_folder, name)) for name in self.files}

    @cached_property
    def phi(self) -> Field:
        phi = Field(self.flow_time / "phi")
        if self.info.periodic_along:
            # The flow case sets the mean of U, which differs from the flux by a mesh error.
            outflow = self.meshes["fluid"].on_patch(phi, "outlet").sum()
            for key in phi.value_keys:
                phi[key] = phi[key] * self.load.velocity_m_s * self.info.frontal_area_m2 / outflow
        return phi

    @cached_property
    def period(self) -> Period:
        return Period(self.meshes, self.phi, self.load, self.info)

    @property
    def true_area_share(self) -> float:
        """The mesh's wall is not quite the true one, and far from it if it is a staircase."""
        return float(self.info.wetted_area_m2 / self.meshes["fluid"].areas("wall").sum())

    def parameters(self) -> Parameters:
        load, fluid, info = self.load, self.load.fluid, self.info
        conduction = fluid.thermal_diffusivity_m2_s / (info.inlet_cell_m / 2)
        common = {
            "inletTemperature": load.inlet_temperature_K,
            "inletFraction": load.velocity_m_s / (load.velocity_m_s + conduction),
            # What the wall draws the gas towards; otherwise a first guess.
            "wallTemperature": load.inlet_temperature_K + (load.wall.limit_K or load.rise_K(info)),
        }
        if load.solid is not None:
            return common | {
                "volumetricHeatCapacity": load.volumetric_heat_capacity,
                "kinematicViscosity": fluid.kinematic_viscosity_m2_s,
                "prandtl": fluid.prandtl,
                "solidConductivity": load.solid.conductivity_W_mK,
                "heatReleased": load.heat_W(info),
            }
        mesh_flux = (load.heat_flux_W_m2 or 0.0) * self.true_area_share
        return common | {
            "thermalDiffusivity": fluid.thermal_diffusivity_m2_s,
            "wallGradient": mesh_flux / fluid.conductivity_W_mK,
            "wallFraction": int(load.wall is ISOTHERMAL),
        }

    def write_start(self, case: Path) -> None:
        for region, name in self.files.items():
            link = open_mesh if self.info.periodic_along else link_mesh
            link(poly_mesh(self.mesh_folder, region), case / "constant" / Path(name).parent)
            if self.start is not None and not self.info.periodic_along:
                self.start.carry((name,), region, self.mesh_folder, case / "0")
        self._write_flow((case / "0" / self.files["fluid"]).parent)
        self._write_exchanges(case / "0" / self.files["fluid"])
        if self.info.periodic_along:
            self.estimates[case / "0"] = self.period.first_guess()
            self.join_ends(case / "0")

    def _write_exchanges(self, path: Path) -> None:
        """Face by face, where a flux is a speed times a difference: the inlet, a reacting wall."""
        speeds = {"inlet": self.load.velocity_m_s}
        if self.load.wall.rate_m_s:
            speeds["wall"] = self.load.wall.rate_m_s * self.true_area_share
        field, diffusivity = Field(path), self.load.fluid.thermal_diffusivity_m2_s
        for patch, speed in speeds.items():
            peclet = speed * self.meshes["fluid"].depths(patch) / diffusivity
            field[patch, "valueFraction"] = peclet / (1 + peclet)
        field.write(path)

    def _write_flow(self, folder: Path) -> None:
        self.phi.write(folder / "phi")
        if self.load.solid:
            volume_flux = (folder / "phi").read_bytes()
            mass_flux = re.sub(rb"\[0 3 -1 0 0 0 0\]", b"[1 0 -1 0 0 0 0]", volume_flux, count=1)
            (folder / "phi").write_bytes(mass_flux)
        else:
            (folder / "U").write_bytes((self.flow_time / "U").read_bytes())
        if self.info.periodic_along:
            open_field(folder / "phi", "calculated")
            open_field(folder / "U", "zeroGradient")

    def monitors(self, time: Path) -> Monitors:
        """Temperatures; those of the two ends are mixing-cup values."""
        mesh, field = self.meshes["fluid"], Field(time / self.files["fluid"])
        monitors = {"wall.T": mesh.area_mean(field, "wall")}
        for patch in ENDS if self.info.periodic_along else ("outlet",):
            flux = mesh.on_patch(self.phi, patch)
            monitors[f"{patch}.T"] = float(flux @ mesh.on_patch(field, patch) / flux.sum())
        if self.load.wall.limit_K is not None and not self.info.periodic_along:
            monitors["wall.units"] = self._resolved_units(field, monitors["outlet.T"])
        if self.load.solid and not self.info.periodic_along:
            passed, bulk_K = self._bulk(field, monitors["outlet.T"])
            monitors["wall.difference"] = monitors["wall.T"] - float(np.trapezoid(bulk_K, passed))
        if self.info.periodic_along:
            self.estimates.clear()
            self.estimates[time] = self.period.corrected(self._fields(time))
            monitors["ends.mismatch"] = self.estimates[time].distance
            entering = sum(mesh.areas(end) @ mesh.outward_gradient(field, end) for end in ENDS)
            monitors["ends.conducted"] = -self.load.fluid.conductivity_W_mK * float(entering)
        return monitors

    def _bulk(self, field: Field, outlet_K: float) -> tuple[np.ndarray, np.ndarray]:
        """From face to face along the flow: the share of the wall that is passed, and T_b."""
        mesh, inlet_K = self.meshes["fluid"], self.load.inlet_temperature_K
        order = np.argsort(mesh.face_centres[mesh.patches["wall"], 2], kind="stable")
        areas = mesh.areas("wall")[order]
        heat = areas * mesh.outward_gradient(field, "wall")[order]
        passed, given = (np.append(0, np.cumsum(each)) for each in (areas, heat))
        return passed / passed[-1], inlet_K + (outlet_K - inlet_K) * given / (given[-1] or 1)

    def _resolved_units(self, field: Field, outlet_K: float) -> float:
        """The transfer units of the whole wall, at the pace of the part that is not saturated."""
        passed, bulk_K = self._bulk(field, outlet_K)
        left = 1 - (bulk_K - self.load.inlet_temperature_K) / (self.load.wall.limit_K or 1)
        units = np.maximum.accumulate(-np.log(left.clip(SATURATED)))
        reached = min(units[-1], RESOLVED_UNITS)
        return float(reached / np.interp(RESOLVED_UNITS, units, passed))

    def quantities(self, monitors: Series) -> Series:
        load = self.load
        inlet_K = monitors.get("inlet.T", load.inlet_temperature_K)
        if load.wall.limit_K is None:
            # In a long solid, conduction makes T_b far from linear.
            linear = monitors["wall.T"] - inlet_K - load.rise_K(self.info) / 2
            return {"wall_minus_gas_K": monitors.get("wall.difference", linear)}
        limit_K = load.inlet_temperature_K + load.wall.limit_K
        left = ((limit_K - monitors["outlet.T"]) / (limit_K - inlet_K)).clip(SATURATED)
        watched = {"transfer_units": monitors.get("wall.units", -np.log(left))}
        if load.wall.rate_m_s:
            # A slow wall converts the same whatever the transport, so watch what drives that too.
            gas = inlet_K * (1 - left) / -np.log(left)
            watched["gas_minus_wall"] = np.abs(gas - monitors["wall.T"]).clip(SATURATED)
        return watched

    def imbalance(self, last: Monitors) -> float:
        # A solid that is still warming up changes too slowly to be seen in any other way.
        risen_K = last["outlet.T"] - last.get("inlet.T", self.load.inlet_temperature_K)
        energy = abs(risen_K / self.load.rise_K(self.info) - 1) if self.load.solid else 0.0
        return max(energy, last.get("ends.mismatch", 0.0))

    def join_ends(self, time: Path) -> None:
        fields = self._fields(time)
        self.period.impose(self.estimates.pop(time), fields)
        for region, name in self.files.items():
            fields[region].write(time / name)

    def correct_solid(self, time: Path) -> None:
        fields = self._fields(time)
        shift = solid_correction(self.meshes, fields, self.load, self.info)
        fields["solid"][CELLS] = fields["solid"][CELLS] + shift
        fields["solid"].write(time / self.files["solid"])

    def _fields(self, time: Path) -> Fields:
        return {region: Field(time / name) for region, name in self.files.items()}
