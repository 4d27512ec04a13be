"""From the bytes of a study file to plain mappings and lists."""

import codecs
import json
import math
import re
from itertools import chain
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from ...physics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"(^|\s)#.*")
# Far beyond any study, and within what is parsed in a few seconds.
_MOST_BYTES, _MOST_VALUES = 5_000_000, 30_000


class _TextKeys(SafeConstructor):
    """Keys stay as typed: a structure may be called 001 or null."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        for key, _ in node.value:
            if isinstance(key, ScalarNode) and key.value != "<<":
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def construct_document(self, node: Any) -> Any:
        if _count_values(node, {}) > 10 * _MOST_VALUES:
            raise ValueError("its aliases (*name) multiply into more values than any study holds")
        return super().construct_document(node)


def _count_values(node: Node, counted: dict[int, float]) -> float:
    """With every alias written out; endless if one holds itself."""
    if isinstance(node, ScalarNode):
        return 1
    if id(node) not in counted:
        counted[id(node)] = math.inf
        parts = chain.from_iterable(node.value) if isinstance(node, MappingNode) else node.value
        counted[id(node)] = 1 + sum(_count_values(part, counted) for part in parts)
    return counted[id(node)]


def read_study_text(path: Path) -> dict[str, Any]:
    """Read a study file, in YAML or JSON and any common encoding."""
    try:
        with path.open("rb") as stream:
            saved = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. `carriercfd init` writes a study to start from."
        ) from error
    if len(saved) > _MOST_BYTES:
        raise InputError(f"{path} is over {_MOST_BYTES / 1e6:g} MB, too large for a study file.")
    text = _decode(saved, path)
    _refuse_decimal_commas(text, path)
    content = _from_json(text) or _from_yaml(text, path)
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values, such as `velocities_m_s: [1, 2]`.")
    return content


def _from_json(text: str) -> Any:
    """Every job reads the resolved study, and JSON is parsed a hundred times faster as such."""

    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            raise ValueError
        return mapping

    try:
        return json.loads(text, object_pairs_hook=without_twins)
    except (ValueError, RecursionError):
        return None


def _from_yaml(text: str, path: Path) -> Any:
    if text.count(",") + text.count("\n") > _MOST_VALUES:
        raise InputError(f"{path} has over {_MOST_VALUES:,} values, too many for a study file.")
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _TextKeys
    try:
        return yaml.load(text)
    except MarkedYAMLError as error:
        raise InputError(_explain(error, text, path)) from error
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path} cannot be read as YAML: {str(error).splitlines()[0]}") from error


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    lines = re.split(r"\r\n|\r|\n", content.decode(encoding, errors="replace").rstrip("\x1a"))
    for number, line in enumerate(lines, start=1):
        # A code page cannot be told from the bytes, but in a comment it does not matter.
        if "\ufffd" in _COMMENT.sub("", line):
            raise InputError(f"{path}, line {number}: the text is not UTF-8. Save it as UTF-8.")
    return "\n".join(line.replace("\u00a0", " ").rstrip() for line in lines) + "\n"


def _refuse_decimal_commas(text: str, path: Path) -> None:
    """YAML would read [1,5, 2] as three numbers."""
    for number, line in enumerate(text.splitlines(), start=1):
        for items in re.findall(r"\[([-+\d.,;eE\s]*)\]", _COMMENT.sub("", line)):
            tight = re.search(r"\d+,\d+", items)
            if tight and re.search(r",\s+\d|;", items):
                raise InputError(
                    f"{path}, line {number}: '{tight[0]}' could be one number or two. Write "
                    "decimals with a point, and a space after each comma of a list."
                )


def _explain(error: MarkedYAMLError, text: str, path: Path) -> str:
    number = error.problem_mark.line if error.problem_mark else 0
    line = (text.splitlines()[number : number + 1] or [""])[0]
    problem, mend = error.problem, "Check its indentation, colons and brackets."
    if isinstance(error, DuplicateKeyError):
        problem, mend = str(problem).partition(" with value")[0], "Keep one of the two."
    elif "\t" in line:
        mend = "Use spaces, not tabs."
    elif "\\" in line:
        mend = "Write paths with / or without double quotes."
    return f"{path}, line {number + 1}: {problem}. {mend}"
