"""The jobs of a study, and what each depends on."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...physics.digests import digest
from ...physics.files import read_json
from ...solver.heat import heat_templates
from ...solver.loads import HeatLoad, reaction_load
from ..store.digests import SourceDigests, template_digest
from ..study.load import Study
from ..study.model import HIGHEST_LEVEL
from ..study.transient import transient_keys
from .job import NO_HEATING, STATE, Job

# Raise a stage's number when a change to its code moves its results: stored ones are then redone.
REVISIONS = {
    "geometry": 2,
    "mesh": 3,
    "flow": 2,
    "heat": 2,
    "extract": 2,
    "pictures": 3,
    "conductivity": 1,
}
SUMMARIES = ("tables", "mesh_study", "comparison", "figures", "report")

# A structure and one of its speeds, with the levels that are reported for it.
Levels = dict[tuple[str, float], list[int]]
# Given a `refine` job, the points that need its level; None while that is not known.
Refinements = Callable[[Job], list[list[Any]] | None]


class Plan:
    def __init__(self, study: Study, root: Path) -> None:
        self.study, self.root = study, root
        self.sources = SourceDigests(root / STATE / "digests.json")
        self.heatings: list[str] = list(study.keys.heating) or [NO_HEATING]
        rates = study.keys.reaction.rate_m_s if study.keys.reaction else []
        # The rate constant of each reaction case, by its name, which stands in place of a heating.
        self.rates = {f"reaction-{rate:.10g}": rate for rate in rates}
        for stage in ("geometry", "mesh", "convert", "flow", "heat", "extract"):
            setattr(self, stage, cache(getattr(self, stage)))

    def geometry(self, name: str) -> Job:
        structure = self.study.structures[name]
        sources = self.sources.of(structure.sources())
        return Job("geometry", digest(REVISIONS["geometry"], structure, sources), name)

    def mesh(self, name: str, level: int) -> Job:
        geometry = self.geometry(name)
        key = digest(REVISIONS["mesh"], geometry.key, level)
        return Job("mesh", key, name, level, needs={"geometry": geometry})

    def convert(self, name: str, level: int, region: str) -> Job:
        mesh = self.mesh(name, level)
        key = digest(mesh.key, region, template_digest("mesh"))
        return Job("convert", key, name, level, part=region, needs={"mesh": mesh})

    def flow(self, name: str, level: int, velocity: float) -> Job:
        """Every level starts from the one below, listed or not, so no result hangs on the list."""
        needs = {"mesh": self.mesh(name, level), "fluid": self.convert(name, level, "fluid")}
        if transient := transient_keys(self.study.resolved, name):
            key = self._key("flow", needs, self.transient_inputs(velocity), transient.model_dump())
            return Job("flow", key, name, level, velocity, needs=needs)
        if level > 0:
            needs["start"] = self.flow(name, level - 1, velocity)
            needs["start_mesh"] = self.mesh(name, level - 1)
        fluid = self.study.fluid
        inputs = (velocity, fluid.density_kg_m3, fluid.viscosity_Pa_s)
        templates = template_digest("common", "flow"), template_digest("endless")
        key = self._key("flow", needs, inputs, templates)
        return Job("flow", key, name, level, velocity, needs=needs)

    def heat(self, name: str, level: int, velocity: float, heating: str) -> Job:
        flow = self.flow(name, level, velocity)
        needs = {"mesh": flow.needs["mesh"], "fluid": flow.needs["fluid"], "flow": flow}
        if heating == "conjugate":
            needs["solid"] = self.convert(name, level, "solid")
        if "start" in flow.needs:
            needs["start"] = self.heat(name, level - 1, velocity, heating)
            needs["start_mesh"] = self.mesh(name, level - 1)
        inputs = self._load_digest(velocity, heating)
        key = self._key("heat", needs, inputs, template_digest("common", *heat_templates(heating)))
        return Job("heat", key, name, level, velocity, heating, needs)

    def extract(self, name: str, level: int, velocity: float, heating: str) -> Job:
        if heating == NO_HEATING:
            solve = self.flow(name, level, velocity)
        else:
            solve = self.heat(name, level, velocity, heating)
        roles = [role for role in ("mesh", "fluid", "solid") if role in solve.needs]
        meshes: dict[str, Job] = {role: solve.needs[role] for role in roles}
        needs = {"geometry": self.geometry(name), **meshes, "solve": solve}
        return Job("extract", self._key("extract", needs), name, level, velocity, heating, needs)

    def conductivity(self, name: str, level: int) -> Job:
        """The level below gives the error bar."""
        needs = {"geometry": self.geometry(name)}
        if level > 0:
            needs["start"] = self.conductivity(name, level - 1)
        inputs = (self.study.solid.conductivity_W_mK, self.study.fluid.conductivity_W_mK)
        key = self._key("conductivity", needs, inputs)
        return Job("conductivity", key, name, level, needs=needs)

    def conductivities(self) -> list[Job]:
        levels = self.study.keys.mesh.first_levels if self.study.keys.conductivity else []
        return [self.conductivity(name, n) for name in self.study.structures for n in levels]

    def load(self, velocity: float, heating: Any) -> HeatLoad:
        keys = self.study.keys
        if keys.reaction and heating in self.rates:
            return reaction_load(velocity, keys.reaction.diffusivity_m2_s, self.rates[heating])
        return HeatLoad(
            heating,
            velocity,
            self.study.fluid,
            keys.inlet_temperature_K,
            None if heating == "temperature" else keys.heat_flux_W_m2,
            self.study.solid if heating == "conjugate" else None,
        )

    def transient_inputs(self, velocity: float) -> list[Any]:
        """A transient flow carries its heating along."""
        templates = template_digest("common", "flow", "heat"), template_digest("flow", "transient")
        return [REVISIONS["flow"], self._load_digest(velocity, "flux"), *templates]

    def extracts(self, levels: Levels) -> Iterator[Job]:
        """Also of the level below those listed: it is solved anyway, and serves the error bars."""
        for (name, velocity), numbers in levels.items():
            is_transient = transient_keys(self.study.resolved, name)
            for level in numbers if is_transient else (numbers[0] - 1, *numbers):
                for heating in dict.fromkeys((NO_HEATING, *self.heatings, *self.rates)):
                    yield self.extract(name, level, velocity, heating)

    def first_levels(self) -> Levels:
        return {
            (name, velocity): list(self.study.keys.mesh.first_levels)
            for name, velocities in self.study.velocities.items()
            for velocity in velocities
        }

    def levels(self, refinements: Refinements | None = None, below: int = 1000) -> Levels:
        """The first levels, and those that the tolerance has asked for so far."""
        levels, mesh = self.first_levels(), self.study.keys.mesh
        if mesh.tolerance_percent and levels:
            for level in range(mesh.first_levels[-1] + 1, min(below, HIGHEST_LEVEL + 1)):
                points = (refinements or self._stored_refinement)(self._refine(level, levels))
                if not points:
                    break
                for name, velocity in points:
                    levels[name, velocity].append(level)
        return levels

    def refine(self, level: int, refinements: Refinements | None = None) -> Job:
        return self._refine(level, self.levels(refinements, below=level))

    def refinement_jobs(self) -> list[Job]:
        """The `refine` jobs that have run."""
        first = self.study.keys.mesh.first_levels[-1] + 1
        jobs = (Job("refine", self.key, level=n) for n in range(first, HIGHEST_LEVEL + 1))
        return [job for job in jobs if (self.root / job.record).exists()]

    def pictures(self, name: str, levels: Levels) -> Job:
        """The finest level, at every speed or at the lowest, a middle and the highest one."""
        speeds = self.study.velocities[name]
        if self.study.keys.pictures == "some":
            speeds = sorted({speeds[0], speeds[len(speeds) // 2], speeds[-1]})
        needs = {"geometry": self.geometry(name)}
        for speed in speeds:
            level = levels[name, speed][-1]
            case = self.extract(name, level, speed, self.heatings[0])
            needs |= {f"{role} {speed}": job for role, job in case.needs.items()}
            needs[f"flow {speed}"] = self.flow(name, level, speed)
            needs[f"case {speed}"] = case
            needs[f"flow case {speed}"] = self.extract(name, level, speed, NO_HEATING)
        parts, speed = list(self.rates), speeds[len(speeds) // 2]
        # At the middle speed: a middle rate, and the fastest.
        for part in dict.fromkeys(parts[(len(parts) - 1) // 2 :][:1] + parts[-1:]):
            case = self.extract(name, levels[name, speed][-1], speed, part)
            needs |= {f"reaction {part}": case, f"species {part}": case.needs["solve"]}
        return Job("pictures", self._key("pictures", needs), name, needs=needs)

    def picture_jobs(self, levels: Levels) -> list[Job]:
        wanted = self.study.structures if self.study.keys.pictures != "none" else ()
        return [self.pictures(name, levels) for name in wanted]

    def summary(self, stage: str, refinements: Refinements | None = None) -> Job:
        """A stage that sees the whole study; each follows the one before it in SUMMARIES."""
        position = SUMMARIES.index(stage)
        needs = [Job(SUMMARIES[position - 1], self.key)] if position else []
        if stage == "tables":
            needs += map(self.geometry, self.study.structures)
            needs += self.extracts(self.levels(refinements))
            needs += self.conductivities()
        elif stage == "report":
            needs += self.picture_jobs(self.levels(refinements))
        return Job(stage, self.key, needs={job.record: job for job in needs})

    @cached_property
    def key(self) -> str:
        """Changes whenever anything in the tables or the report might."""
        measurements = self.study.keys.measurements
        return digest(
            version("carriercfd"),
            REVISIONS,
            self.study.resolved,
            list(self.study.structures),
            [job.key for job in self.extracts(self.first_levels())],
            self.sources.of([measurements] if measurements else []),
        )

    def find(
        self, stage: str, wildcards: Mapping[str, str], refinements: Refinements | None = None
    ) -> Job:
        """The job that a rule's wildcards stand for."""
        if stage in SUMMARIES:
            return self.summary(stage, refinements)
        if stage == "pictures":
            return self.pictures(wildcards["structure"], self.levels(refinements))
        if stage == "refine":
            return self.refine(int(wildcards["level"]), refinements)
        readers: dict[str, Callable[[str], Any]] = {
            "structure": str,
            "level": int,
            "speed": float,
            "part": str,
        }
        place = (read(wildcards[name]) for name, read in readers.items() if name in wildcards)
        job: Job = getattr(self, stage)(*place)
        return job

    def _refine(self, level: int, levels: Levels) -> Job:
        needs = {job.record: job for job in self.extracts(levels)}
        return Job("refine", self.key, level=level, needs=needs)

    def _stored_refinement(self, job: Job) -> list[list[Any]] | None:
        path = self.root / job.record
        return read_json(path)["points"] if path.exists() else None

    def _key(self, stage: str, needs: dict[str, Job], *inputs: Any) -> str:
        return digest(REVISIONS[stage], [job.key for job in needs.values()], *inputs)

    def _load_digest(self, velocity: float, heating: str) -> str:
        return _digest_of(self.load(velocity, heating))


_digest_of = cache(digest)
