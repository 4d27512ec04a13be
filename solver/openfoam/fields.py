"""The values in OpenFOAM's field files, in full double precision."""

import errno
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...physics.files import atomic

# The name of a patch (none for the cells), and a keyword.
Key = tuple[str, str]
CELLS: Key = ("", "internalField")

_PATCH_OR_VALUES = re.compile(
    rb"^ *(\w+)(?:\s*(\{)| +(?:uniform +([^;]+);|nonuniform +List<(scalar|vector)>\s*(\d+)\s*\())",
    re.MULTILINE,
)


class Field:
    """A binary result, or a template whose entries each have a line of their own."""

    def __init__(self, path: Path) -> None:
        self._content = content = path.read_bytes()
        self._found: dict[Key, tuple[re.Match[bytes], int]] = {}
        self._changed: dict[Key, np.ndarray] = {}
        patch, position = "", 0
        while found := _PATCH_OR_VALUES.search(content, position):
            name, position = found[1].decode(), found.end()
            if found[2]:
                patch = name
                continue
            if found[4]:
                position = content.index(b";", position + self._values(found).nbytes) + 1
            self._found[CELLS if name == CELLS[1] else (patch, name)] = found, position

    def __contains__(self, key: Key) -> bool:
        return key in self._found

    def __getitem__(self, key: Key) -> np.ndarray:
        """One value for each cell or face, or a single one if they are all alike."""
        return self._changed[key] if key in self._changed else self._values(self._found[key][0])

    def __setitem__(self, key: Key, values: np.ndarray) -> None:
        if key not in self._found:
            raise KeyError(key)
        self._changed[key] = values

    @property
    def value_keys(self) -> list[Key]:
        """The entries that are linear in the solution."""
        linear = (CELLS[1], "value", "refValue", "refGradient")
        return [key for key in self._found if key[1] in linear]

    def write(self, path: Path) -> None:
        pieces, position = [], 0
        for key, (found, end) in self._found.items():
            if key in self._changed:
                pieces += [self._content[position : found.end(1)], _entry(self._changed[key])]
                position = end
        header, brace, body = b"".join([*pieces, self._content[position:]]).partition(b"}")
        header = re.sub(rb"format\s+ascii;", b"format  binary;", header)
        header = re.sub(rb"(object\s+)\w+", rb"\g<1>" + path.name.encode(), header)
        with atomic(path) as partial:
            partial.write_bytes(header + brace + body)

    def _values(self, found: re.Match[bytes]) -> np.ndarray:
        if found[3]:
            numbers = np.array(found[3].strip(b"() ").split(), dtype=float)
            return numbers if len(numbers) == 1 else numbers[None]
        shape = (int(found[5]), 3) if found[4] == b"vector" else (int(found[5]),)
        return np.frombuffer(self._content, "<f8", int(np.prod(shape)), found.end()).reshape(shape)


def _entry(values: np.ndarray) -> bytes:
    if len(values) <= 1:
        numbers = " ".join(map(repr, values.sum(axis=0, dtype=float).ravel().tolist()))
        return (f" uniform ({numbers});" if values.ndim == 2 else f" uniform {numbers};").encode()
    kind = "vector" if values.ndim == 2 else "scalar"
    return (
        f" nonuniform List<{kind}> {len(values)}(".encode() + values.astype("<f8").tobytes() + b");"
    )


def read_cells(path: Path) -> np.ndarray:
    """Read the cell values of a field file."""
    return Field(path)[CELLS]


def read_patch(path: Path, patch: str) -> np.ndarray:
    """Read a field file's values on one patch."""
    return Field(path)[patch, "value"]


def write_cells(path: Path, values: np.ndarray) -> None:
    """Replace the cell values of a field file."""
    field = Field(path)
    field[CELLS] = values
    field.write(path)


def write_blend(sources: Sequence[Path], weights: Sequence[float], target: Path) -> None:
    """Several states of one field, cells and patches alike, by weights that add up to one."""
    last = Field(sources[-1])
    # As changes from the last state, so that a fixed value stays exactly as it is.
    changes = dict.fromkeys(last.value_keys, np.zeros(1))
    for source, weight in zip(sources[:-1], weights, strict=False):
        field = Field(source)
        for key, change in changes.items():
            changes[key] = change + weight * (field[key] - last[key])
    for key, change in changes.items():
        last[key] = last[key] + change
    last.write(target)


def require_whole(folder: Path, names: tuple[str, ...]) -> None:
    """OpenFOAM ends without complaint on a full disk, so look for each file's closing line."""
    for path in (folder / name for name in names):
        size = path.stat().st_size if path.exists() else 0
        if size > 100:
            with path.open("rb") as stream:
                stream.seek(-20, 2)
                if stream.read().rstrip().endswith(b"*** //"):
                    continue
        raise OSError(errno.EIO, "written only in part; is the disk full?", str(path))
