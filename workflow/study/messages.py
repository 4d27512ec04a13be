"""pydantic's findings, in the words of the study file."""

import difflib
import re
import reprlib
import typing
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ValidationError


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Suggest the choice nearest to a mistyped word, or else list them all."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return f"did you mean {by_lower[close[0]]}?" if close else f"use {', '.join(by_lower.values())}"


def explain(error: ValidationError, model: type[BaseModel], within: str = "") -> list[str]:
    """Write a line for each mistake: the key, what is wrong, and the mend."""
    lines = []
    for found in error.errors():
        keys = [part for part in found["loc"] if isinstance(part, str)]
        place = ".".join(filter(None, [within, *keys])) or "the study"
        lines.append(f"{place}: {_problem(dict(found), keys, model)}")
    return lines


def _problem(found: dict[str, Any], keys: list[str], model: type[BaseModel]) -> str:
    given, kind = found["input"], found["type"]
    if kind == "extra_forbidden":
        if keys[-1].isdigit() and given is None:
            return "this looks like a decimal comma; write decimals with a point"
        if keys == ["sweep"]:
            return "this belongs inside the structure that it varies"
        of_structure = "type" in model.model_fields and len(keys) == 1
        others = ["velocities_m_s", "reynolds", "sweep"] if of_structure else []
        return f"unknown key; {suggestion(keys[-1], [*_keys_at(model, keys[:-1]), *others])}"
    if kind == "missing":
        return "this key is needed"
    if kind == "value_error":
        return str(found["ctx"]["error"])
    if kind in ("model_type", "dict_type"):
        return f"should hold keys and values, not {reprlib.repr(given)}"
    if isinstance(given, str) and re.fullmatch(r"\d+,\d+", given):
        return f"write {given.replace(',', '.')}, with a point"
    if kind == "too_short":
        return "should not be empty"
    if kind == "too_long":
        return f"has too many values; {found['ctx']['max_length']} is the most"
    shown = "empty" if given is None else reprlib.repr(given)
    return f"{found['msg'].removeprefix('Input ')}, not {shown}"


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    for key in path:
        if key in model.model_fields:
            model = _model_in(model.model_fields[key].annotation) or model
    return [info.alias or name for name, info in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)
