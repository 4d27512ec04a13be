"""A study file, checked and turned into structures and conditions."""

import tempfile
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...geometry.structure import Structure
from ...physics.digests import digest
from ...physics.errors import InputError
from ...physics.files import read_json
from ...physics.groups import reynolds
from ...physics.materials import Fluid, Solid
from ...physics.reactor.catalogue import resolve_carriers
from ...physics.walls import FLOW_ONLY, HEATINGS, ISOTHERMAL, WallCondition, reaction
from ...solver.problems.loads import HeatLoad, reaction_load
from .beds import Piece, plan_pieces, solved_temperatures
from .entries import Context, Entry, Mistakes, read_entries, read_entry, validated
from .fluid import FluidKeys
from .model import SCHEMA, MeshKeys, ReactionKeys, Speeds, StudyKeys
from .optimise import SearchSpace, hardest_duty
from .sweep import Sweep, Values, with_values
from .text import read_study_text
from .transient import TransientKeys

_MOST_MISTAKES = 8
_MOST_CASES = 100_000


@dataclass(frozen=True)
class Study:
    """A checked study: its keys, its structures and the speeds of each."""

    keys: StudyKeys
    structures: dict[str, Structure]
    velocities: dict[str, list[float]]
    # The study with every default filled in; it loads as a study again.
    resolved: dict[str, Any]
    # What is solved for the reactor, by the name of its folder. Each is a small study of its own.
    pieces: dict[str, tuple[Piece, "Study"]] = field(default_factory=dict)
    # The structures that the reactor compares, as the user has described them.
    carriers: dict[str, Structure] = field(default_factory=dict)
    # The structures that are still to be optimised. Their first tries stand for them above.
    searches: dict[str, SearchSpace] = field(default_factory=dict)

    def of(self, structure: str) -> "Study":
        """Return the study whose fluid and walls a structure is solved with."""
        return self.pieces[structure][1] if structure in self.pieces else self

    @property
    def solved(self) -> list[str]:
        """The names of the listed structures, then of the reactor's other pieces."""
        return list(dict.fromkeys([*self.structures, *self.pieces]))

    @property
    def fluid(self) -> Fluid:
        return self.keys.fluid.fluid

    @property
    def solid(self) -> Solid:
        return Solid(**self.keys.solid.model_dump())

    @cached_property
    def listed_walls(self) -> list[WallCondition]:
        """The wall conditions that have rows in the tables: the heatings, then the reactions."""
        heatings = [HEATINGS[name] for name in self.keys.heating] or [FLOW_ONLY]
        return [
            *heatings,
            *map(reaction, self.keys.reaction.rate_m_s if self.keys.reaction else ()),
        ]

    @cached_property
    def walls(self) -> dict[str, WallCondition]:
        """All that are solved, by name, with the flow first.

        Heated structures are ranked under an isothermal wall, which favours no kind of carrier.
        """
        steady = not any(map(self.transient, self.structures))
        ranked = [ISOTHERMAL] * bool(len(self.structures) > 1 and self.keys.heating and steady)
        return {wall.name: wall for wall in (FLOW_ONLY, *self.listed_walls, *ranked)}

    def load(self, speed: float, wall: WallCondition) -> HeatLoad:
        keys = self.keys
        if keys.reaction and wall.rate_m_s:
            return reaction_load(speed, keys.reaction.diffusivity_m2_s, wall.rate_m_s)
        flux = keys.heat_flux_W_m2 if wall.imposes_flux else None
        solid = self.solid if wall.has_solid else None
        return HeatLoad(wall, speed, self.fluid, keys.inlet_temperature_K, flux, solid)

    def transient(self, structure: str) -> TransientKeys | None:
        """Return the keys by which a structure is followed in time; None for a steady one."""
        given = self.resolved["structures"].get(structure, {}).get("transient")
        return None if given is None else TransientKeys(**given)

    def with_winners(self, winners: dict[str, Values]) -> "Study":
        """Return the study in which each optimised structure has these values."""
        found = {name: with_values(self.searches[name].fixed, winners[name]) for name in winners}
        keys = self.resolved | {"structures": self.resolved["structures"] | found}
        return replace(study_from(keys, Path()), resolved=self.resolved)

    def try_name(self, structure: str, values: Values) -> str:
        """Name the folders of a try. Other values get other folders."""
        return f"{structure}@{digest(with_values(self.searches[structure].fixed, values))[:8]}"

    def trial(self, structure: str, values: Values) -> "Study":
        """Return the study of one try, on level 1. Raises InputError if that is impossible."""
        assert self.keys.reactor
        name, given = self.try_name(structure, values), self.searches[structure].fixed
        reactor = hardest_duty(self.keys.reactor).model_copy(update={"carriers": [name]})
        keys = self.keys.model_copy(
            update={"reactor": reactor, "reaction": None, "heating": [], "mesh": MeshKeys()}
        )
        context = {"folder": Path(), "schema": keys.schema_version}
        within = f"structures.{name}"
        try:
            entry = read_entry(with_values(given, values), within, keys, context)
            return _with_reactor(Study(keys, {}, {}, {"structures": {}}), {name: entry.structure})
        except Mistakes as mistakes:
            raise InputError(mistakes.reason(within)) from None


def load_study(path: Path | str, rerun_of: Path | None = None) -> Study:
    """Read and check a study file. Raises InputError, naming every mistake that it can find.

    A study that states no schema takes that of the result folder `rerun_of`, or else the newest.
    """
    path = Path(path)
    content = read_study_text(path)
    if "name" not in map(str.lower, content):
        content["name"] = path.stem[:200].encode(errors="replace").decode()
    return study_from(content, path.resolve().parent, rerun_of, label=str(path))


def study_from(
    content: dict[str, Any], folder: Path, rerun_of: Path | None = None, label: str = "study"
) -> Study:
    """Check a study that is given as keys and values, with paths relative to `folder`."""
    try:
        return _study(content, {"folder": folder, "schema": _schema(content, rerun_of)})
    except Mistakes as mistakes:
        lines = [f"{label}: {line}" for line in mistakes.lines[:_MOST_MISTAKES]]
        raise InputError("\n".join(lines)) from None
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _schema(content: dict[str, Any], rerun_of: Path | None) -> int:
    stated = [value for key, value in content.items() if str(key).lower() == "schema"]
    version = stated[0] if stated else _stored_schema(rerun_of)
    if str(version) not in map(str, range(1, SCHEMA + 1)):
        raise Mistakes(f"schema: this carriercfd reads schema 1 to {SCHEMA}, not {version!r}")
    return int(version)


def _stored_schema(results: Path | None) -> Any:
    try:
        return read_json(results / "manifest.json")["study"]["schema"] if results else SCHEMA
    except (OSError, ValueError, KeyError, TypeError):
        return SCHEMA


def _study(content: dict[str, Any], context: Context) -> Study:
    keys: StudyKeys = validated(StudyKeys, content, context)
    if not keys.structures and not keys.reactor:
        raise Mistakes("structures: this key is needed, as in `structures: {a: {preset: SKw3}}`")
    entries, sweeps = read_entries(keys, context)
    _refuse_absurd_size(keys, entries)
    keys = _filled_in(keys, context["schema"], sweeps, list(entries))
    listed = {name: entry for name, entry in entries.items() if entry.speeds}
    structures = {name: entry.structure for name, entry in listed.items()}
    velocities = {name: _velocities(name, entry, keys) for name, entry in listed.items()}
    described = {
        name: entry.keys.model_dump(mode="json", exclude_none=True)
        | ({"velocities_m_s": velocities[name]} if entry.speeds else {})
        for name, entry in entries.items()
    }
    searches = {}
    for name, entry in entries.items():
        if entry.ranges and entry.first_try:
            # Its `reynolds` can be turned into speeds only once the winner is known.
            own = entry.speeds.model_dump(include=set(Speeds.model_fields)) if entry.speeds else {}
            fixed = with_values(described[name], dict.fromkeys(entry.ranges) | own)
            searches[name] = SearchSpace(fixed, entry.ranges, entry.first_try)
            described[name] = fixed | {"optimise": entry.ranges}
    study = Study(keys, structures, velocities, {})
    if keys.reactor:
        study = _with_reactor(study, {name: entry.structure for name, entry in entries.items()})
    resolved = study.keys.model_dump(mode="json", by_alias=True, exclude_none=True)
    if idle := [name for name in searches if name not in study.carriers]:
        raise Mistakes(f"structures.{idle[0]}: to optimise it, add it to reactor.carriers")
    return replace(study, resolved=resolved | {"structures": described}, searches=searches)


def _with_reactor(study: Study, described: dict[str, Structure]) -> Study:
    """Add the reactor's pieces. A study with no speeds of its own lists the endless beds."""
    keys, reactor = study.keys, study.keys.reactor
    assert reactor and reactor.carriers
    carriers = {name: described[name] for name in reactor.carriers if name in described}
    if idle := [name for name in described if name not in (*carriers, *study.structures)]:
        raise Mistakes(
            f"structures.{idle[0]}: give it velocities_m_s, or add it to reactor.carriers"
        )
    try:
        fluids = {
            t: reactor.fluid(t) for t in (*reactor.temperatures_K, *solved_temperatures(reactor))
        }
        reactor.conditions()
    except InputError as error:
        raise Mistakes(f"reactor: {error}") from None

    def in_gas(temperature_K: float, **changes: Any) -> StudyKeys:
        state: dict[str, Any] = {"temperature_K": temperature_K, "pressure_Pa": reactor.pressure_Pa}
        fluid = FluidKeys(**vars(fluids[temperature_K]), **state, source="the reactor's gas")
        return keys.model_copy(
            update={"fluid": fluid, "inlet_temperature_K": temperature_K} | changes
        )

    shown_K = None
    if carriers and not study.structures:
        if keys.reaction:
            raise Mistakes("reaction: this needs velocities_m_s; the reactor solves its own rates")
        solved = solved_temperatures(reactor)
        shown_K = solved[len(solved) // 2]
        keys = in_gas(shown_K, heating=keys.heating if "heating" in keys.model_fields_set else [])
    study = Study(
        keys, dict(study.structures), dict(study.velocities), study.resolved, {}, carriers
    )
    for carrier, structure in carriers.items():
        try:
            pieces = list(plan_pieces(reactor, carrier, structure))
        except InputError as error:
            raise Mistakes(f"structures.{carrier}: {error}") from None
        for piece in pieces:
            name, heating = piece.name, []
            if piece.is_developed and piece.temperature_K == shown_K:
                name, heating = carrier, keys.heating
                study.structures[name], study.velocities[name] = piece.structure, piece.speeds
            rates = ReactionKeys(diffusivity_m2_s=piece.diffusivity_m2_s, rate_m_s=piece.rates_m_s)
            own = in_gas(piece.temperature_K, heating=heating, reaction=rates)
            alone = Study(own, {name: piece.structure}, {name: piece.speeds}, {"structures": {}})
            study.pieces[name] = piece, alone
    return study


def _filled_in(
    keys: StudyKeys, schema: int, sweeps: dict[str, Sweep], names: list[str]
) -> StudyKeys:
    fluid = keys.fluid.looked_up(keys.inlet_temperature_K)
    found = {"schema_version": schema, "fluid": fluid, "sweeps": sweeps or keys.sweeps}
    if fluid.temperature_K and "inlet_temperature_K" not in keys.model_fields_set:
        found["inlet_temperature_K"] = fluid.temperature_K
    if keys.reactor:
        carriers = [
            member
            for name in keys.reactor.carriers or names
            for member in (sweeps[name].members if name in sweeps else [name])
        ]
        carriers = resolve_carriers(carriers, names)
        if not carriers:
            raise Mistakes("reactor.carriers: name some published carriers, or add structures")
        found["reactor"] = keys.reactor.model_copy(update={"carriers": carriers})
    return keys.model_copy(update=found)


def _refuse_absurd_size(keys: StudyKeys, entries: dict[str, Entry]) -> None:
    speeds = sum(
        len(s.velocities_m_s or s.reynolds or ()) for e in entries.values() if (s := e.speeds)
    )
    solves = max(1, len(keys.heating)) + (len(keys.reaction.rate_m_s) if keys.reaction else 0)
    if (cases := speeds * solves * len(keys.mesh.first_levels)) > _MOST_CASES:
        raise Mistakes(f"this makes {cases:,} cases; a study holds {_MOST_CASES:,}, so split it")


def _velocities(name: str, entry: Entry, keys: StudyKeys) -> list[float]:
    assert entry.speeds
    if entry.speeds.velocities_m_s:
        return entry.speeds.velocities_m_s
    morphology = entry.structure.nominal_morphology()
    # A random foam's nominal surface is only a guess.
    if morphology is None or getattr(entry.keys, "cell", None) == "voronoi":
        try:
            with tempfile.TemporaryDirectory() as scratch:
                morphology = entry.structure.prepare(Path(scratch))
        except InputError as error:
            raise Mistakes(f"structures.{name}: {error}") from None
    at_1_m_s = reynolds(1, morphology, keys.fluid.fluid)
    # A speed names a folder, so it keeps the six figures that the report shows.
    return sorted({float(f"{number / at_1_m_s:g}") for number in entry.speeds.reynolds or ()})
