"""Scans stored as one block of numbers: NumPy, MetaImage, NRRD, NIfTI and VGStudio."""

import bz2
import gzip
import io
import lzma
import math
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.errors import InputError
from ...reading import damaged, decode, reading
from .spacing import Spacing
from .volume import Volume, check_type, in_memory, read_text, stack_shape

_META_TYPES = {"CHAR": "i1", "SHORT": "i2", "INT": "i4", "LONG": "i4", "LONG_LONG": "i8"}
_META_TYPES |= {f"U{name}": code.replace("i", "u") for name, code in _META_TYPES.items()}
_META_TYPES |= {"FLOAT": "f4", "DOUBLE": "f8"}
_PACKED: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7zX": lzma.open}


class Inflater(io.RawIOBase):
    """Reads a zlib stream as a file, which the standard library does for gzip alone."""

    def __init__(self, file: Any) -> None:
        self._file, self._zlib = file, zlib.decompressobj(zlib.MAX_WBITS | 32)

    def read(self, size: int = -1) -> bytes:
        out = bytearray()
        while len(out) < size and not self._zlib.eof:
            packed = self._zlib.unconsumed_tail or self._file.read(1 << 16)
            part = self._zlib.decompress(packed, size - len(out))
            if not packed and not part:
                raise EOFError("the compressed data ends early")
            out += part
        return bytes(out)


def block(
    path: Path,
    shape: Sequence[int],
    dtype: np.dtype,
    offset: int,
    unpack: Callable[[Any], Any] | None = None,
    unpacked_offset: int = 0,
) -> Volume:
    """Open slices that follow each other from `offset`; -1 means that they end with the file."""
    shape = stack_shape(path, shape)
    check_type(path, dtype)
    size = shape[1] * shape[2] * dtype.itemsize
    with reading(path):
        stored = path.stat().st_size
    if offset < 0:
        offset = max(stored - shape[0] * size, 0)
    if not unpack and stored < offset + shape[0] * size:
        raise damaged(path, f"{stored:,} bytes of {offset + shape[0] * size:,}")

    def slices(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        with reading(path), path.open("rb") as file:
            file.seek(offset)
            stream = unpack(file) if unpack else file
            stream.read(unpacked_offset)
            position = 0
            for z in wanted:
                if unpack:
                    for _ in range(z - position):
                        stream.read(size)
                else:
                    file.seek(offset + z * size)
                data, position = stream.read(size), z + 1
                if len(data) < size:
                    raise damaged(path, f"it ends before slice {z + 1} of {shape[0]}")
                if position == shape[0]:
                    # Reading past the end makes a decompressor verify its checksum.
                    stream.read(1)
                yield np.frombuffer(data, dtype).reshape(shape[1:])

    return Volume(shape, [path], slices)


def _plain(path: Path, shape: Sequence[int], dtype: np.dtype, offset: int) -> Volume:
    """Data that its header calls uncompressed. The file may have been packed since."""
    with path.open("rb") as file:
        start = file.read(4)
    unpack = next((call for mark, call in _PACKED.items() if start.startswith(mark)), None)
    unpack = unpack or (Inflater if path.suffix.lower() == ".zraw" else None)
    if not unpack or path.stat().st_size == max(offset, 0) + math.prod(shape) * dtype.itemsize:
        return block(path, shape, dtype, offset)
    if offset < 0:
        raise InputError(f"{path} is compressed, which its header does not say. Unpack it first.")
    return block(path, shape, dtype, 0, unpack, offset)


def open_npy(path: Path) -> Volume:
    """Open a NumPy .npy file."""
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.flags.c_contiguous:
        return block(path, array.shape, array.dtype, array.offset)
    return in_memory(path, array)


def open_metaimage(path: Path) -> Volume:
    """Open a MetaImage (.mha or .mhd)."""
    with path.open("rb") as file:
        start = file.read(100_000)
    local = re.search(rb"(?i)ElementDataFile\s*=\s*LOCAL[^\n]*\n", start)
    lines = decode(start[: local.end()] if local else start).splitlines()
    keys = {k.strip().lower(): v.strip() for k, _, v in (line.partition("=") for line in lines)}
    for needed in ("DimSize", "ElementType", "ElementDataFile"):
        if not keys.get(needed.lower()):
            raise damaged(path, f"its header has no {needed}")

    def true(key: str) -> bool:
        return keys.get(key, "").lower() in ("true", "1")

    code = _META_TYPES.get(keys["elementtype"].upper().removeprefix("MET_"))
    text = keys.get("binarydata", "").lower() == "false"
    if not code or text or keys.get("elementnumberofchannels", "1") != "1":
        raise InputError(f"{path}: export the image as binary data with one number a voxel.")
    big_endian = true("binarydatabyteordermsb") or true("elementbyteordermsb")
    shape = [int(n) for n in keys["dimsize"].split()][::-1]
    dtype = np.dtype((">" if big_endian else "<") + code)
    unpack = Inflater if true("compresseddata") else None
    if local:
        data, volume = path, block(path, shape, dtype, local.end(), unpack)
    else:
        data, skip = data_file(path, keys["elementdatafile"]), int(keys.get("headersize", 0))
        volume = (
            block(data, shape, dtype, skip, unpack) if unpack else _plain(data, shape, dtype, skip)
        )
    edges = (keys.get("elementspacing") or keys.get("elementsize", "")).replace(",", ".").split()
    spacing = Spacing.unitless(path.name, [float(e) for e in edges[:3]][::-1])
    return replace(volume, sources=sorted({path, data}), spacing=spacing)


def open_nrrd(path: Path) -> Volume:
    """Open a NRRD image (.nrrd or .nhdr)."""
    import nrrd

    with path.open("rb") as file:
        start = file.read(1_000_000)
    blank_line = re.search(rb"\n\r?\n", start)
    offset = blank_line.end() if blank_line else len(start)
    # Decoded here: pynrrd drops bytes that are not ASCII, and would read "µm" as "m".
    header = nrrd.read_header(decode(start[:offset]).splitlines() or [""])
    header = {key.replace(" ", ""): value for key, value in header.items()}
    data = path
    if "datafile" in header:
        data, offset = data_file(path, header["datafile"]), 0
    decoders: dict[str, Any] = {"raw": None, "gz": gzip.open, "gzip": gzip.open}
    decoders |= {"bz2": bz2.open, "bzip2": bz2.open}
    encoding, skip = header["encoding"].lower(), int(header.get("byteskip", 0))
    if encoding not in decoders or (encoding != "raw" and skip < 0):
        raise InputError(f"{path}: export it with raw, gzip or bzip2 encoding and no byte skip.")
    # Lines are skipped in the file as it is stored, and bytes after it is unpacked.
    with data.open("rb") as file:
        file.seek(offset)
        offset += sum(map(len, islice(file, int(header.get("lineskip", 0)))))
    shape = list(header["sizes"])[::-1]
    dtype = _nrrd_type(header["type"], header.get("endian", "little"))
    if encoding == "raw":
        volume = _plain(data, shape, dtype, -1 if skip < 0 else offset + skip)
    else:
        volume = block(data, shape, dtype, offset, decoders[encoding], skip)
    if "spacedirections" in header:
        edges = np.linalg.norm(header["spacedirections"], axis=1)
        units = header.get("spaceunits", [])
    else:
        edges, units = header.get("spacings", []), header.get("units", [])
    spacing = Spacing.stated(path.name, list(edges)[::-1], [u.strip('"') for u in units][::-1])
    return replace(volume, sources=sorted({path, data}), spacing=spacing)


def _nrrd_type(name: str, endian: str) -> np.dtype:
    """NRRD takes every C spelling of a type, such as "unsigned short int" and "uint16_t"."""
    sizes = {"char": 1, "short": 2, "long": 8, "float": 4, "double": 8, "int": 4}
    bits = re.search(r"\d+", name)
    size = int(bits[0]) // 8 if bits else next(n for word, n in sizes.items() if word in name)
    kind = "f" if name in ("float", "double") else "u" if name.startswith("u") else "i"
    return np.dtype(f"{'>' if endian == 'big' else '<'}{kind}{size}")


def open_nifti(path: Path) -> Volume:
    """Open a NIfTI image (.nii or .nii.gz)."""
    import nibabel

    image: Any = nibabel.load(path)
    stored = image.dataobj
    shape = stored.shape[::-1]
    if path.suffix.lower() == ".gz":
        volume = block(path, shape, stored.dtype, 0, gzip.open, stored.offset)
    else:
        volume = block(path, shape, stored.dtype, stored.offset)
    # The header holds single precision; its shortest decimal is the number that was meant.
    edges = [float(str(edge)) for edge in image.header.get_zooms()[:3]][::-1]
    spacing = Spacing.stated(path.name, edges, [image.header.get_xyzt_units()[0]] * 3)
    if (stored.slope, stored.inter) == (1, 0):
        return replace(volume, spacing=spacing)

    def scaled(wanted: Sequence[int]) -> Iterator[np.ndarray]:
        for plane in volume.slices(wanted):
            yield (plane * float(stored.slope) + float(stored.inter)).astype(np.float32)

    return replace(volume, slices=scaled, spacing=spacing)


def open_vgi(path: Path) -> Volume:
    """Open a VGStudio volume. Its [file1] describes the data, [representation] the display."""
    sections: dict[str, dict[str, str]] = {}
    keys: dict[str, str] = {}
    for line in map(str.strip, read_text(path).splitlines()):
        if line.startswith("["):
            name = line.lower().strip("[] ")
            if name == "file2" or (name == "file1" and name in sections):
                raise InputError(f"{path} joins several files. Export the volume as one raw file.")
            keys = sections.setdefault(name, {})
        elif "=" in line:
            key, _, value = line.partition("=")
            keys.setdefault(key.strip().lower(), value.strip().strip('"'))
    keys = sections.get("representation", {}) | sections.get("file1", {})
    if "file1" not in sections or not keys.get("name"):
        raise damaged(path, "it names no data in a section [file1]")
    for needed in ("Size", "Datatype", "BitsPerElement"):
        if not keys.get(needed.lower()):
            raise damaged(path, f"its header has no {needed}")
    kinds = {"unsigned": "u", "signed": "i", "integer": "i", "float": "f"}
    kind = kinds.get(keys["datatype"].lower().split()[0])
    if not kind or keys.get("fileformat", "raw").lower() != "raw":
        raise InputError(f"{path}: export the volume as raw data with one number a voxel.")
    order = ">" if any("endian" in k + v and "big" in v.lower() for k, v in keys.items()) else "<"
    data = data_file(path, keys["name"])
    shape = [int(n) for n in keys["size"].split()][::-1]
    dtype = np.dtype(f"{order}{kind}{int(keys['bitsperelement']) // 8}")
    volume = _plain(data, shape, dtype, int(keys.get("skipheader", 0)))
    geometry = sections.get("geometry", {})
    edges = [float(e) for e in geometry.get("resolution", "").replace(",", ".").split()][::-1]
    spacing = Spacing.unitless(path.name, edges, geometry.get("unit"))
    return replace(volume, sources=sorted({path, data}), spacing=spacing)


def data_file(header: Path, name: str) -> Path:
    """Find the data file that a header names."""
    name = name.strip('"').replace("\\", "/")
    if (header.parent / name).is_file():
        return header.parent / name
    # Written on Windows, with the folder of another machine, or packed since.
    for file in sorted(header.parent.iterdir()):
        if file.name.lower() in (
            Path(name).name.lower() + end for end in ("", ".gz", ".bz2", ".xz")
        ):
            return file
    raise InputError(
        f"{header} names its data as '{name}', which is not one file beside it. "
        "Copy that file too, or export the scan as a single file."
    )
