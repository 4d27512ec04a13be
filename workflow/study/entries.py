"""The entries under `structures`: presets, sweeps and searches, turned into structures."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel, ValidationError

from ...geometry.channels.presets import CHANNEL_PRESETS, monolith
from ...geometry.structure import Structure
from ...physics.errors import InputError
from ...physics.walls import CONJUGATE
from .channel import ChannelKeys, Domain
from .lattice import FOAM_PRESETS, LatticeKeys
from .messages import explain, suggestion
from .model import Speeds, StudyKeys
from .optimise import SPELLINGS, Ranges, first_tries, read_ranges
from .part import PartKeys
from .scan import ScanKeys
from .sweep import MOST_STRUCTURES, Sweep, Values, combinations, with_values

_KINDS: dict[str, Any] = {
    "channel": ChannelKeys,
    "lattice": LatticeKeys,
    "scan": ScanKeys,
    "part": PartKeys,
}
_COMMON = ("type", "preset", "sweep", *SPELLINGS, *Speeds.model_fields)
# Names become folders, table cells and job names.
_SAFE_NAME = re.compile(r"\w[\w.+-]{0,63}(?<!\.)")
# What validators may ask for: the "folder" of the study file, and the "schema" in force.
Context = dict[str, Any]


class Mistakes(Exception):
    """What is wrong with a study, a line for each mistake."""

    def __init__(self, *lines: str) -> None:
        self.lines = list(lines)

    def reason(self, within: str) -> str:
        """Join the lines, without the place in the study that they start with."""
        return "; ".join(line.removeprefix(within).lstrip(".: ") for line in self.lines)


@dataclass(frozen=True)
class Entry:
    """One structure of the study."""

    keys: Any
    structure: Structure
    # None for a structure that only the reactor solves.
    speeds: Speeds | None
    # Of the keys that are optimised. `keys` and `structure` are then those of the first try.
    ranges: Ranges | None = None
    first_try: Values | None = None


def validated(model: type[BaseModel], content: Any, context: Context, within: str = "") -> Any:
    """Check keys against their model. Raises Mistakes."""
    try:
        return model.model_validate(content, context=context)
    except ValidationError as error:
        raise Mistakes(*explain(error, model, within)) from None


def read_entries(keys: StudyKeys, context: Context) -> tuple[dict[str, Entry], dict[str, Sweep]]:
    """Read every structure of a study, and what its sweeps came to. Raises Mistakes."""
    entries: dict[str, Entry] = {}
    sweeps, mistakes = {}, []
    for typed, given in keys.structures.items():
        name = unicodedata.normalize("NFC", typed)
        try:
            if not isinstance(given, dict):
                raise Mistakes(
                    f"structures.{name}: should hold keys and values, such as {{preset: SKw3}}"
                )
            given = {
                k.lower() if str(k).lower() in _COMMON else str(k): v for k, v in given.items()
            }
            if "sweep" in given:
                found, sweeps[name] = _swept(name, given, keys, context)
            else:
                found = {name: read_entry(given, f"structures.{name}", keys, context)}
            for member, entry in found.items():
                _check_name(member, list(entries))
                entries[member] = entry
        except Mistakes as refused:
            mistakes += refused.lines
        if len(entries) > MOST_STRUCTURES:
            raise Mistakes(f"structures: a study holds {MOST_STRUCTURES}; split this one")
        if len(mistakes) > MOST_STRUCTURES:
            break
    if mistakes:
        raise Mistakes(*dict.fromkeys(mistakes))
    return entries, sweeps


def _swept(
    family: str, given: dict[str, Any], keys: StudyKeys, context: Context
) -> tuple[dict[str, Entry], Sweep]:
    """An impossible combination is left out; if every one is, the sweep is a mistake."""
    within = f"structures.{family}"
    try:
        members = combinations(family, given.pop("sweep"))
    except InputError as error:
        raise Mistakes(f"{within}.sweep: {error}") from None
    entries, refused = {}, {}
    for name, values in members.items():
        try:
            entries[name] = read_entry(with_values(given, values), within, keys, context)
        except Mistakes as mistakes:
            refused[name] = mistakes
    if not entries:
        raise next(iter(refused.values()))
    reasons = {name: mistakes.reason(within) for name, mistakes in refused.items()}
    return entries, Sweep(members={name: members[name] for name in entries}, left_out=reasons)


def _check_name(name: str, earlier: list[str]) -> None:
    if not _SAFE_NAME.fullmatch(name):
        raise Mistakes(
            f"structures: the name {name!r} is unsafe in a path; use up to 64 letters, digits "
            "and _ . + -, starting with a letter or digit"
        )
    if twin := next((other for other in earlier if other.casefold() == name.casefold()), None):
        raise Mistakes(f"structures: {name} and {twin} are one folder on some disks; rename one")


def read_entry(given: dict[str, Any], within: str, study: StudyKeys, context: Context) -> Entry:
    """Read one structure's keys. Raises Mistakes."""
    entry = dict(given)
    if spelling := next((word for word in SPELLINGS if word in entry), None):
        return _optimised(entry, entry.pop(spelling), within, study, context)
    own_keys = {key: entry.pop(key) for key in Speeds.model_fields if key in entry}
    own: Speeds = validated(Speeds, own_keys, context, within)
    speeds = next((each for each in (own, study) if each.velocities_m_s or each.reynolds), None)
    keys = _structure_keys(entry, within, study, context)
    if speeds is None and not study.reactor:
        raise Mistakes(
            "velocities_m_s: this key is needed, as in `velocities_m_s: [0.5, 2]`; or reynolds"
        )
    try:
        structure = keys.build()
        structure.check()
    except InputError as error:
        raise Mistakes(f"{within}: {error}") from None
    return Entry(keys, structure, speeds)


def _optimised(
    given: dict[str, Any], asked: Any, within: str, study: StudyKeys, context: Context
) -> Entry:
    """The first try that is possible stands for the structure, until the winner is known."""
    try:
        ranges = read_ranges(asked, study.reactor)
    except InputError as error:
        raise Mistakes(f"{within}.optimise: {error}") from None
    assert study.reactor
    refusals = []
    for values in first_tries(ranges):
        try:
            entry = read_entry(with_values(given, values), within, study, context)
            entry.structure.coated(study.reactor.coat_m)
            return replace(entry, ranges=ranges, first_try=values)
        except Mistakes as mistakes:
            refusals.append(mistakes.reason(within))
        except InputError as error:
            refusals.append(str(error))
    raise Mistakes(
        f"{within}.optimise: no try is possible, at the middle or the ends of these ranges: "
        + refusals[0]
    )


def _structure_keys(entry: dict[str, Any], within: str, study: StudyKeys, context: Context) -> Any:
    if "preset" in entry:
        entry = _with_preset(entry, within)
    kind = str(entry.get("type", "")).strip().lower()
    if kind not in _KINDS:
        raise Mistakes(
            f"{within}.type: {suggestion(kind, _KINDS)}"
            if kind
            else f"{within}: give a preset, or a type ({', '.join(_KINDS)}); it has {list(entry)}"
        )
    if kind == "channel":
        given = {key.lower() for key in entry}
        shared = study.mesh.model_dump(include=set(Domain.model_fields) - given, exclude_none=True)
        entry = shared | entry
    keys = validated(_KINDS[kind], entry | {"type": kind}, context, within)
    if kind == "channel" and keys.transient and CONJUGATE.name in study.heating:
        raise Mistakes(
            f"{within}.transient: a solid takes thousands of shedding periods to warm, so the "
            "heating conjugate cannot be followed in time; use `heating: [flux, temperature]`"
        )
    if kind == "channel" and keys.transient and study.reaction:
        raise Mistakes(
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
        raise Mistakes(f"{within}.preset: {typed} is unknown; {suggestion(typed, names.values())}")
    if name in CHANNEL_PRESETS:
        return {"type": "channel", "preset": name} | entry
    given = {key.lower() for key in entry}
    return {k: v for k, v in FOAM_PRESETS[name].items() if k.lower() not in given} | entry
