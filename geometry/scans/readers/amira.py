"""AmiraMesh lattices, as Amira, Avizo and Fiji write them."""

import io
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.errors import InputError
from ...reading import damaged, decode
from .arrays import Inflater, block
from .spacing import Spacing
from .volume import Volume, check_voxels, in_memory

_TYPES = {"byte": "u1", "sbyte": "i1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}


class _RunLengths(io.RawIOBase):
    """HxByteRLE: a count and one byte to repeat, or 128 plus a count and so many bytes."""

    def __init__(self, file: Any) -> None:
        self._file, self._ahead = file, bytearray()

    def read(self, size: int = -1) -> bytes:
        while len(self._ahead) < size and (code := self._file.read(1)):
            count = code[0] & 127
            self._ahead += self._file.read(count) if code[0] > 127 else self._file.read(1) * count
        out = bytes(self._ahead[:size])
        del self._ahead[:size]
        return out


_CODECS: dict[str | None, Any] = {None: None, "hxzip": Inflater, "hxbyterle": _RunLengths}


def open_amira(path: Path) -> Volume:
    """Open an AmiraMesh lattice."""
    with path.open("rb") as file:
        start = file.read(1_000_000)
    data = re.search(rb"\n@1[ \t]*\r?\n", start)
    if not data:
        raise damaged(path, "it has no data section")
    header = decode(start[: data.start()]).lower()
    size = re.search(r"define\s+lattice\s+(\d+)\s+(\d+)\s+(\d+)", header)
    field = re.search(r"lattice\s*\{\s*(\w+)\s+\w+\s*\}\s*=?\s*@1\s*(?:\(\s*(\w+))?", header)
    uneven = re.search(r'coordtype\s+"(?!uniform)', header)
    if not size or not field or field[1] not in _TYPES or field[2] not in _CODECS or uneven:
        raise InputError(
            f"{path} is an Amira file, but not a uniform lattice with one number a voxel. "
            "Export the image as one."
        )
    shape, form = [int(n) for n in size.groups()][::-1], header.splitlines()[0]
    dtype = np.dtype(("<" if "little" in form else ">") + _TYPES[field[1]])
    if "ascii" in form:
        check_voxels(path, shape, "Export it as binary.")
        with path.open("rb") as file:
            file.seek(data.end())
            values = np.fromfile(file, dtype.newbyteorder("="), math.prod(shape), sep=" ")
        volume = in_memory(path, values.reshape(shape))
    else:
        volume = block(path, shape, dtype, data.end(), _CODECS[field[2]])
    if not (box := re.search(r"\bboundingbox((?:\s+[-+.\de]+){6})", header)):
        return volume
    # The box joins the centres of the outer voxels.
    edges = np.diff(np.array(box[1].split(), float))[::-2] / (np.array(shape) - 1)
    unit = re.search(r'\bcoordinates\s+"([^"]+)"', header)
    spacing = Spacing.unitless(path.name, [float(f"{e:.7g}") for e in edges], unit and unit[1])
    return replace(volume, spacing=spacing)
