"""HDF5 and NeXus files, with the other files that their links and virtual datasets draw on."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ....physics.errors import InputError
from ...reading import reading
from .arrays import block, data_file
from .spacing import METRES, Spacing
from .volume import MIN_SIDE, Volume, check_type, chosen_dataset, stack_shape

_SIZE_NAME = re.compile(r"(?i)(?:(?:element|voxel|pixel)[ _]?size|spacing|voxel)[ _]?(\w*)")
_SLAB_BYTES = 500_000_000


def open_hdf5(path: Path, wanted: str | None) -> Volume:
    """Open the `wanted` dataset of an HDF5 file, or its only image."""
    with h5py.File(path, "r", locking=False) as file:
        name, warnings = _chosen_image(path, file, wanted)
        # Opened again in its own file: behind a link, a dataset has two groups and two roots.
        data = file[name].file[file[name].ref]
        holders = (data, data.parent, data.file, file[posixpath.dirname(name) or "/"], file)
        beside = {*holders[1], *holders[3]}
        if wanted is None and {"data_white", "data_dark", "image_key"} & beside:
            raise InputError(
                f"{path}: '{name}' lies beside flat fields, so it holds projections. Reconstruct "
                "them first; if they are slices, name them with the key dataset."
            )
        check_type(path, data.dtype)
        shape, spacing = stack_shape(path, data.shape), _spacing(path, holders)
        home = Path(data.file.filename)
        if data.external:
            volume = _raw_storage(home, data)
            return replace(volume, sources=_distinct(path, home, *volume.sources), spacing=spacing)
        sources = _sources(path, data)
        before = (0,) * next(axis for axis, n in enumerate(data.shape) if n != 1)
        # Whole chunks, since each is unpacked whole for any one slice of it.
        fitting = max(_SLAB_BYTES * shape[0] // data.nbytes, 1)
        depth = min(data.chunks[len(before)], fitting) if data.chunks else 1

    def slices(indices: Sequence[int]) -> Iterator[np.ndarray]:
        with reading(path), h5py.File(path, "r", locking=False) as file:
            for start, group in groupby(indices, lambda z: z - z % depth):
                slab = file[name][*before, start : start + depth].reshape(-1, *shape[1:])
                yield from (slab[z - start] for z in group)

    return Volume(shape, _distinct(path, *sources), slices, spacing, warnings)


def _distinct(*files: Path) -> list[Path]:
    found: dict[Path, Path] = {}
    for file in files:
        found.setdefault(file.resolve(), file)
    return list(found.values())


def _chosen_image(path: Path, file: Any, wanted: str | None) -> tuple[str, tuple[str, ...]]:
    """The image's name, and warnings. One that is stored in the file comes before linked ones."""
    images: dict[Any, str] = {}
    broken: dict[str, Any] = {}
    groups, seen = [("", file)], {file["/"]}
    for prefix, group in groups:
        for key in group:
            if (item := group.get(key)) is None:
                broken[prefix + key] = group.get(key, getlink=True)
            elif isinstance(item, h5py.Group) and item not in seen:
                seen.add(item)
                groups.append((f"{prefix}{key}/", item))
            elif _is_image(item):
                images.setdefault(item, prefix + key)
    if wanted and _is_image(file.get(wanted)):
        return wanted.strip("/"), ()
    for name, link in sorted(broken.items(), key=lambda pair: not hasattr(pair[1], "filename")):
        if f"{wanted.strip('/')}/".startswith(f"{name}/") if wanted else not images:
            where = getattr(link, "filename", "the same file")
            raise InputError(
                f"{path}: '{name}' is a link to '{link.path}' in {where}, which is missing. "
                "Copy the linked files too."
            )
    own = [name for item, name in images.items() if item.file == file]
    if not wanted and len(own) == 1 < len(images):
        others = ", ".join(f"'{name}'" for name in images.values() if name not in own)
        return own[0], (f"'{own[0]}' was read. To read the linked {others}, set the key dataset.",)
    return chosen_dataset(path, sorted(images.values()), wanted), ()


def _is_image(item: Any) -> bool:
    axes = [n for n in getattr(item, "shape", None) or () if n != 1]
    return len(axes) == 3 and min(axes) >= MIN_SIDE


def _raw_storage(home: Path, data: Any) -> Volume:
    """Voxels in a raw file of their own, which HDF5 would pad with zeros if it were short."""
    (name, offset, _), *others = data.external
    if others:
        raise InputError(f"{home} keeps its voxels in several raw files. Export them as one.")
    return block(data_file(home, name), data.shape, data.dtype, offset)


def _sources(path: Path, data: Any) -> list[Path]:
    """The files that hold the voxels. HDF5 silently reads zeros for any part that it lacks."""
    home = Path(data.file.filename)
    _check_filters(home, data)
    if not data.is_virtual:
        return [home]
    files, mapped = [home], 0
    for part in data.virtual_sources():
        source = home if part.file_name == "." else _virtual_file(home, part.file_name)
        missing = InputError(
            f"{path}: part of '{data.name}' is '{part.dset_name}' in {part.file_name}, which is "
            "missing or too small. Copy every file of the scan."
        )
        if source is None:
            raise missing
        with reading(source), h5py.File(source, "r", locking=False) as file:
            piece, count = file.get(part.dset_name), part.vspace.get_select_npoints()
            if not isinstance(piece, h5py.Dataset) or piece.size < count:
                raise missing
            is_part = part.src_space.get_select_type() == h5py.h5s.SEL_HYPERSLABS
            if (
                is_part
                and np.greater_equal(part.src_space.get_select_bounds()[1], piece.shape).any()
            ):
                raise missing
            files += _sources(path, piece)
        mapped += count
    if mapped < data.size:
        raise InputError(
            f"{path}: the virtual dataset '{data.name}' has no source for "
            f"{1 - mapped / data.size:.0%} of its voxels. Write it again from all of its parts."
        )
    return files


def _virtual_file(home: Path, name: str) -> Path | None:
    """Where HDF5 looks for a source: as it is named, beside `home`, then in the working folder."""
    relative = Path(Path(name).name) if Path(name).is_absolute() else Path(name)
    places = (home.parent / name, home.parent / relative, relative)
    return next((place for place in places if place.is_file()), None)


def _check_filters(path: Path, data: Any) -> None:
    settings = data.id.get_create_plist()
    for code, *_, name in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{path} is packed by the HDF5 plug-in {name.decode() or code}, which is not "
                "installed. Write it again with gzip, or with no compression."
            )


def _spacing(path: Path, holders: Sequence[Any]) -> Spacing | None:
    """From an attribute such as Fiji's element_size_um, in the order of the array's axes."""
    for holder in holders:
        for key in holder.attrs:
            found = _SIZE_NAME.fullmatch(key)
            edges = np.ravel(holder.attrs[key]) if found else np.empty(0)
            if not found or edges.dtype.kind not in "uif" or len(edges) not in (1, 3):
                continue
            unit = found[1].lower()
            if unit.removesuffix("s") not in METRES:
                (unit,) = np.ravel(holder.attrs.get("unit", holder.attrs.get("units", "")))[:1]
                unit = unit.decode() if isinstance(unit, bytes) else str(unit)
            return Spacing.stated(path.name, np.resize(edges, 3).tolist(), [unit] * 3)
    return None
