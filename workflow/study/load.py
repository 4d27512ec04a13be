"""A study file, checked and turned into structures and conditions."""

import re
import tempfile
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ...geometry.channels.presets import CHANNEL_PRESETS, monolith
from ...geometry.structure import Structure
from ...physics.errors import InputError
from ...physics.files import read_json
from ...physics.groups import reynolds
from ...physics.materials import Fluid, Solid
from ...physics.reactor.catalogue import resolve_carriers
from ...physics.walls import CONJUGATE, FLOW_ONLY, HEATINGS, ISOTHERMAL, WallCondition, reaction
from ...solver.problems.loads import HeatLoad, reaction_load
from .beds import Piece, plan_pieces, solved_temperatures
from .channel import ChannelKeys, Domain
from .fluid import FluidKeys
from .lattice import FOAM_PRESETS, LatticeKeys
from .messages import explain, suggestion
from .model import SCHEMA, ReactionKeys, Speeds, StudyKeys
from .part import PartKeys
from .scan import ScanKeys
from .sweep import MOST_STRUCTURES, Sweep, combinations, with_values
from .text import read_study_text
from .transient import TransientKeys

_KINDS: dict[str, Any] = {
    "channel": ChannelKeys,
    "lattice": LatticeKeys,
    "scan": ScanKeys,
    "part": PartKeys,
}
_COMMON = ("type", "preset", "sweep", *Speeds.model_fields)
# Names become folders, table cells and job names.
_SAFE_NAME = re.compile(r"\w[\w.+-]{0,63}(?<!\.)")
_MOST_MISTAKES = 8
_MOST_CASES = 100_000
# What validators may ask for: the "folder" of the study file, and the "schema" in force.
Context = dict[str, Any]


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


class _Mistakes(Exception):
    def __init__(self, *lines: str) -> None:
        self.lines = list(lines)


@dataclass(frozen=True)
class _Entry:
    """One structure of the study."""

    keys: Any
    structure: Structure
    # None for a structure that only the reactor solves.
    speeds: Speeds | None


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
    except _Mistakes as mistakes:
        lines = [f"{label}: {line}" for line in mistakes.lines[:_MOST_MISTAKES]]
        raise InputError("\n".join(lines)) from None
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _schema(content: dict[str, Any], rerun_of: Path | None) -> int:
    stated = [value for key, value in content.items() if str(key).lower() == "schema"]
    version = stated[0] if stated else _stored_schema(rerun_of)
    if str(version) not in map(str, range(1, SCHEMA + 1)):
        raise _Mistakes(f"schema: this carriercfd reads schema 1 to {SCHEMA}, not {version!r}")
    return int(version)


def _stored_schema(results: Path | None) -> Any:
    try:
        return read_json(results / "manifest.json")["study"]["schema"] if results else SCHEMA
    except (OSError, ValueError, KeyError, TypeError):
        return SCHEMA


def _validated(model: type[BaseModel], content: Any, context: Context, within: str = "") -> Any:
    try:
        return model.model_validate(content, context=context)
    except ValidationError as error:
        raise _Mistakes(*explain(error, model, within)) from None


def _study(content: dict[str, Any], context: Context) -> Study:
    keys: StudyKeys = _validated(StudyKeys, content, context)
    if not keys.structures and not keys.reactor:
        raise _Mistakes("structures: this key is needed, as in `structures: {a: {preset: SKw3}}`")
    entries, sweeps = _entries(keys, context)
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
    study = Study(keys, structures, velocities, {})
    if keys.reactor:
        study = _with_reactor(study, {name: entry.structure for name, entry in entries.items()})
    resolved = study.keys.model_dump(mode="json", by_alias=True, exclude_none=True)
    return replace(study, resolved=resolved | {"structures": described})


def _with_reactor(study: Study, described: dict[str, Structure]) -> Study:
    """Add the reactor's pieces. A study with no speeds of its own lists the endless beds."""
    keys, reactor = study.keys, study.keys.reactor
    assert reactor and reactor.carriers
    carriers = {name: described[name] for name in reactor.carriers if name in described}
    if idle := [name for name in described if name not in (*carriers, *study.structures)]:
        raise _Mistakes(
            f"structures.{idle[0]}: give it velocities_m_s, or add it to reactor.carriers"
        )
    try:
        fluids = {
            t: reactor.fluid(t) for t in (*reactor.temperatures_K, *solved_temperatures(reactor))
        }
        reactor.conditions()
    except InputError as error:
        raise _Mistakes(f"reactor: {error}") from None

    def in_gas(temperature_K: float, **changes: Any) -> StudyKeys:
        state: dict[str, Any] = {"temperature_K": temperature_K, "pressure_Pa": reactor.pressure_Pa}
        fluid = FluidKeys(**vars(fluids[temperature_K]), **state, source="the reactor's gas")
        return keys.model_copy(
            update={"fluid": fluid, "inlet_temperature_K": temperature_K} | changes
        )

    shown_K = None
    if carriers and not study.structures:
        if keys.reaction:
            raise _Mistakes("reaction: this needs velocities_m_s; the reactor solves its own rates")
        solved = solved_temperatures(reactor)
        shown_K = solved[len(solved) // 2]
        keys = in_gas(shown_K, heating=keys.heating if "heating" in keys.model_fields_set else [])
    study = Study(keys, dict(study.structures), dict(study.velocities), {}, {}, carriers)
    for carrier, structure in carriers.items():
        try:
            pieces = list(plan_pieces(reactor, carrier, structure))
        except InputError as error:
            raise _Mistakes(f"structures.{carrier}: {error}") from None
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
            raise _Mistakes("reactor.carriers: name some published carriers, or add structures")
        found["reactor"] = keys.reactor.model_copy(update={"carriers": carriers})
    return keys.model_copy(update=found)


def _entries(keys: StudyKeys, context: Context) -> tuple[dict[str, _Entry], dict[str, Sweep]]:
    entries: dict[str, _Entry] = {}
    sweeps, mistakes = {}, []
    for typed, given in keys.structures.items():
        name = unicodedata.normalize("NFC", typed)
        try:
            if not isinstance(given, dict):
                raise _Mistakes(
                    f"structures.{name}: should hold keys and values, such as {{preset: SKw3}}"
                )
            given = {
                k.lower() if str(k).lower() in _COMMON else str(k): v for k, v in given.items()
            }
            if "sweep" in given:
                found, sweeps[name] = _swept(name, given, keys, context)
            else:
                found = {name: _entry(given, f"structures.{name}", keys, context)}
            for member, entry in found.items():
                _check_name(member, list(entries))
                entries[member] = entry
        except _Mistakes as refused:
            mistakes += refused.lines
        if len(entries) > MOST_STRUCTURES:
            raise _Mistakes(f"structures: a study holds {MOST_STRUCTURES}; split this one")
        if len(mistakes) > MOST_STRUCTURES:
            break
    if mistakes:
        raise _Mistakes(*dict.fromkeys(mistakes))
    return entries, sweeps


def _swept(
    family: str, given: dict[str, Any], keys: StudyKeys, context: Context
) -> tuple[dict[str, _Entry], Sweep]:
    """An impossible combination is left out; if every one is, the sweep is a mistake."""
    within = f"structures.{family}"
    try:
        members = combinations(family, given.pop("sweep"))
    except InputError as error:
        raise _Mistakes(f"{within}.sweep: {error}") from None
    entries, refused = {}, {}
    for name, values in members.items():
        try:
            entries[name] = _entry(with_values(given, values), within, keys, context)
        except _Mistakes as mistakes:
            refused[name] = mistakes
    if not entries:
        raise next(iter(refused.values()))
    reasons = {
        name: "; ".join(line.removeprefix(within).lstrip(".: ") for line in mistakes.lines)
        for name, mistakes in refused.items()
    }
    return entries, Sweep(members={name: members[name] for name in entries}, left_out=reasons)


def _refuse_absurd_size(keys: StudyKeys, entries: dict[str, _Entry]) -> None:
    speeds = sum(
        len(s.velocities_m_s or s.reynolds or ()) for e in entries.values() if (s := e.speeds)
    )
    solves = max(1, len(keys.heating)) + (len(keys.reaction.rate_m_s) if keys.reaction else 0)
    if (cases := speeds * solves * len(keys.mesh.first_levels)) > _MOST_CASES:
        raise _Mistakes(f"this makes {cases:,} cases; a study holds {_MOST_CASES:,}, so split it")


def _velocities(name: str, entry: _Entry, keys: StudyKeys) -> list[float]:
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
            raise _Mistakes(f"structures.{name}: {error}") from None
    at_1_m_s = reynolds(1, morphology, keys.fluid.fluid)
    # A speed names a folder, so it keeps the six figures that the report shows.
    return sorted({float(f"{number / at_1_m_s:g}") for number in entry.speeds.reynolds or ()})


def _check_name(name: str, earlier: list[str]) -> None:
    if not _SAFE_NAME.fullmatch(name):
        raise _Mistakes(
            f"structures: the name {name!r} is unsafe in a path; use up to 64 letters, digits "
            "and _ . + -, starting with a letter or digit"
        )
    if twin := next((other for other in earlier if other.casefold() == name.casefold()), None):
        raise _Mistakes(f"structures: {name} and {twin} are one folder on some disks; rename one")


def _entry(given: dict[str, Any], within: str, study: StudyKeys, context: Context) -> _Entry:
    entry = dict(given)
    own_keys = {key: entry.pop(key) for key in Speeds.model_fields if key in entry}
    own: Speeds = _validated(Speeds, own_keys, context, within)
    speeds = next((each for each in (own, study) if each.velocities_m_s or each.reynolds), None)
    keys = _structure_keys(entry, within, study, context)
    if speeds is None and not study.reactor:
        raise _Mistakes(
            "velocities_m_s: this key is needed, as in `velocities_m_s: [0.5, 2]`; or reynolds"
        )
    try:
        structure = keys.build()
        structure.check()
    except InputError as error:
        raise _Mistakes(f"{within}: {error}") from None
    return _Entry(keys, structure, speeds)


def _structure_keys(entry: dict[str, Any], within: str, study: StudyKeys, context: Context) -> Any:
    if "preset" in entry:
        entry = _with_preset(entry, within)
    kind = str(entry.get("type", "")).strip().lower()
    if kind not in _KINDS:
        raise _Mistakes(
            f"{within}.type: {suggestion(kind, _KINDS)}"
            if kind
            else f"{within}: give a preset, or a type ({', '.join(_KINDS)}); it has {list(entry)}"
        )
    if kind == "channel":
        given = {key.lower() for key in entry}
        shared = study.mesh.model_dump(include=set(Domain.model_fields) - given, exclude_none=True)
        entry = shared | entry
    keys = _validated(_KINDS[kind], entry | {"type": kind}, context, within)
    if kind == "channel" and keys.transient and CONJUGATE.name in study.heating:
        raise _Mistakes(
            f"{within}.transient: a solid takes thousands of shedding periods to warm, so the "
            "heating conjugate cannot be followed in time; use `heating: [flux, temperature]`"
        )
    if kind == "channel" and keys.transient and study.reaction:
        raise _Mistakes(
            f"{within}.transient: a reaction is solved on a steady flow; remove `reaction`, or "
            "put this structure in a study of its own"
        )
    return keys


def _with_preset(entry: dict[str, Any], within: str) -> dict[str, Any]:
    def plain(name: str) -> str:
        return re.sub(r"[\s_-]", "", name).lower()

    typed = str(entry.pop("preset"))
    if monolith(typed):
        return {"type": "channel", "preset": typed} | entry
    names = {plain(name): name for name in (*CHANNEL_PRESETS, *FOAM_PRESETS)}
    name = names.get(plain(typed))
    if name is None:
        raise _Mistakes(f"{within}.preset: {typed} is unknown; {suggestion(typed, names.values())}")
    if name in CHANNEL_PRESETS:
        return {"type": "channel", "preset": name} | entry
    given = {key.lower() for key in entry}
    return {k: v for k, v in FOAM_PRESETS[name].items() if k.lower() not in given} | entry
