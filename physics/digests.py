"""Short digests of settings, by which stored results are recognised."""

import hashlib
import json
from dataclasses import field, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_ADDED = "added"


def added_field(default: _Value) -> _Value:
    """Declare a dataclass field that earlier releases lacked.

    At its default it is left out of digests, so that the results which they stored stay valid.
    """
    return field(default=default, metadata={_ADDED: True})


def digest(*parts: Any) -> str:
    """Return twelve hexadecimal digits that stand for JSON values and dataclasses."""
    text = json.dumps(parts, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _plain(value: Any) -> dict[str, Any] | None:
    # Where a scan lies does not matter; its content is digested separately.
    if isinstance(value, Path):
        return None
    assert is_dataclass(value), value
    return {
        each.name: getattr(value, each.name)
        for each in fields(value)
        if not (_ADDED in each.metadata and getattr(value, each.name) == each.default)
    }
