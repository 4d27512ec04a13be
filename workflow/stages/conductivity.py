"""The stage conductivity: of a structure's solid and the still gas in it, at one mesh level."""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ...postproc.results.tables import TABLES
from ..jobs.cost import Cost
from ..jobs.job import Job, Levels, Rows, RunOptions, warning
from ..jobs.plan import Plan
from ..jobs.record import Record
from .geometry import Geometry

if TYPE_CHECKING:
    from ...geometry.network import Network

# As for the energy of a heat case.
_IMBALANCE_LIMIT = 5e-3
# Roache's two-grid index, at the order that the corners between walls or struts allow.
_SAFETY, _ORDER = 3, 4 / 3
_SMALLEST_ERROR = 1e-4


@dataclass(kw_only=True)
class ConductivityRecord(Record):
    axial_W_mK: float | None = None
    radial_W_mK: float | None = None
    cells: int | None = None
    energy_error: float | None = None
    axial_gci_percent: float | None = None
    radial_gci_percent: float | None = None


@dataclass(eq=False)
class Conductivity(Job[ConductivityRecord]):
    structure: str
    level: int

    stage, revision, record_type = "conductivity", 1, ConductivityRecord
    cost = Cost(1.2, 60, voxel_kB=0.02)
    progress_bar, phase, nouns = "heat", "conductivity", ("conductivity", "conductivities")

    @classmethod
    def wanted(cls, plan: Plan, levels: Levels) -> list["Conductivity"]:
        listed = plan.study.keys.mesh.first_levels if plan.study.keys.conductivity else []
        names = dict.fromkeys(name for name, _ in levels if name in plan.study.structures)
        return [plan.job(cls, name, level) for name in names for level in listed]

    @property
    def geometry(self) -> Geometry:
        return self.plan.job(Geometry, self.structure)

    def needs(self) -> list[Geometry]:
        return [self.geometry]

    def starts(self) -> list["Conductivity"]:
        """The level below gives the error bar."""
        return [self.plan.job(Conductivity, self.structure, self.level - 1)] if self.level else []

    def key_parts(self) -> tuple[Any, ...]:
        study = self.plan.study
        materials = study.solid.conductivity_W_mK, study.fluid.conductivity_W_mK
        return *super().key_parts(), materials

    def run(self, options: RunOptions) -> ConductivityRecord:
        gas_W_mK = self.plan.study.fluid.conductivity_W_mK
        contrast = self.plan.study.solid.conductivity_W_mK / gas_W_mK
        networks = self.carrier.networks(self.geometry.folder, self.level, contrast)
        return solve_networks(networks, gas_W_mK, *(job.read() for job in self.starts()))

    def holds(self) -> bool:
        """A value that lacks its bar because the level below failed is tried again with it."""
        below_failed = any(not job.is_finished or job.outcome().failed for job in self.starts())
        return self.read().axial_gci_percent is not None or not below_failed

    def cells(self) -> int:
        """At most: this stage has a grid of its own."""
        return min(round(400_000 * 2.2 ** (self.level - 1)), 10_000_000)

    def queue_group(self) -> str:
        return f"conductivity_{self.structure}"

    @classmethod
    def rows(cls, plan: Plan) -> Rows:
        for job in cls.wanted(plan, plan.first_levels()):
            row = vars(job.read()) | {"structure": job.structure, "level": job.level}
            yield "conductivity", {name: row[name] for name in TABLES["conductivity"].columns}
            if row["status"] != "converged" and job.geometry.morphology():
                message = f"level {job.level}: no sound conductivity: {row['note']}"
                yield warning(job.structure, message)


def solve_networks(
    networks: Iterable["Network"], gas_W_mK: float, below: ConductivityRecord | None = None
) -> ConductivityRecord:
    """Find the effective conductivity along and across the flow, with bars from the level below."""
    from ...solver.problems.conduction import conduct

    started = time.thread_time()
    ratios, imbalances, notes = defaultdict(list), [], []
    for network in networks:
        found = conduct(network)
        ratios[network.direction].append(found.ratio)
        imbalances.append(found.imbalance)
        notes.append(network.note)
    balanced = all(imbalance <= _IMBALANCE_LIMIT for imbalance in imbalances)
    values: dict[str, Any] = {
        f"{way}_W_mK": gas_W_mK * fmean(found) for way, found in ratios.items()
    }
    if not balanced:
        notes.append(f"the energy balance is off by {100 * max(imbalances):.2g} %")
    elif below and below.status == "converged" and below.cells and below.cells < network.cells:
        shrinking = (network.cells / below.cells) ** (_ORDER / 3)
        for way in ratios:
            change = abs(getattr(below, f"{way}_W_mK") / values[f"{way}_W_mK"] - 1)
            error = max(_SAFETY * change / (shrinking - 1) + network.scatter, _SMALLEST_ERROR)
            values[f"{way}_gci_percent"] = 100 * error
    elif below:
        notes.append("the level below gave no value to find the mesh error from")
    return ConductivityRecord(
        status="converged" if balanced else "not_converged",
        cells=network.cells,
        energy_error=max(imbalances),
        cpu_s=time.thread_time() - started,
        note="; ".join(dict.fromkeys(filter(None, notes))),
        **values,
    )
