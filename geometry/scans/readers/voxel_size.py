"""Where the voxel size comes from: the study, a SkyScan log or a header, never a guess."""

import re
from dataclasses import replace
from pathlib import Path

from ....physics.errors import InputError
from ...reading import reading
from .spacing import POSSIBLE_M, Spacing
from .volume import Volume, describe, read_text

# "Camera Pixel Size (um)" is the detector's, and "Image Pixel Size (um)" the projections'.
_PIXEL = re.compile(r"(?i)pixel\s+size\s*\([uµμ]m\)\s*=\s*(.*)")
_COUNTS = (
    "section to section step",
    "sections count",
    "result image height (pixels)",
    "result image width (pixels)",
)
_SAME = 0.01
_MEND = "Give voxel_um in the study, or --voxel-um on the command line."


def skyscan_logs(path: Path, volume: Volume) -> dict[Path, Spacing]:
    """Read the voxel size from the SkyScan logs named after the scan, or any in its folder."""
    stem = volume.sources[0].name.lower()
    stated = {}
    for log in sorted((path if path.is_dir() else path.parent).iterdir()):
        if log.suffix.lower() != ".log" or log.name.startswith(".") or not log.is_file():
            continue
        named = re.match(re.escape(log.stem.lower().removesuffix("_rec").rstrip("_")), stem)
        if path.is_dir():
            own = bool(named and re.fullmatch(r"(_*rec)?[_ -]*\d+\.\w+", stem[named.end() :]))
        else:
            own = bool(named and re.match(r"_*(rec)?\.\D", stem[named.end() :]))
        if (own or path.is_dir()) and (spacing := _logged(log, volume.shape)):
            stated[log] = (own, log.stem.lower().endswith("_rec")), spacing
    best = max((rank for rank, _ in stated.values()), default=None)
    return {log: spacing for log, (rank, spacing) in stated.items() if rank == best}


def _logged(log: Path, shape: tuple[int, ...]) -> Spacing | None:
    with reading(log):
        lines = [" ".join(line.split()) for line in read_text(log).splitlines()]
    sizes = [found[1].replace(",", ".") for line in lines if (found := _PIXEL.match(line))]
    if not sizes:
        return None
    try:
        (size,) = set(map(float, sizes))
    except ValueError:
        return Spacing(log.name, doubt=f"gives Pixel Size (um) as '{' and '.join(sizes)}'")
    keys = {k.strip().lower(): v.strip() for k, _, v in (line.partition("=") for line in lines)}
    step, *counts = (int(keys[key]) if keys.get(key, "").isdecimal() else 0 for key in _COUNTS)
    spacing = Spacing.stated(log.name, [size * (step or 1), size, size], ["um"] * 3)
    return _against_shape(spacing, counts, shape)


def _against_shape(spacing: Spacing, counts: list[int], shape: tuple[int, ...]) -> Spacing:
    """Slices that differ from their log were cropped, which keeps the voxel, or resized."""
    logged = [count or n for count, n in zip(counts, shape, strict=True)]
    z, y, x = (count / n for count, n in zip(logged, shape, strict=True))
    thinned = round(z) > 1 and abs(logged[0] / round(z) - shape[0]) < 1
    if not spacing.edges_m or (y == x == 1 and not thinned and z > 1 - _SAME):
        return spacing
    doubt = f"describes {describe(logged)} voxels, not these {describe(shape)}"
    if x == 1 or abs(logged[1] / x - shape[1]) > 1.5:
        return replace(spacing, doubt=f"{doubt}; that is right only if they were cropped since")
    edges = tuple(edge * x for edge in spacing.edges_m)
    doubt += (
        f": their pixel is {edges[2] * 1e6:g} µm if they were resized since, "
        f"and {spacing.edges_m[2] * 1e6:g} µm if they were cropped"
    )
    return replace(spacing, edges_m=edges, doubt=doubt, is_hint=True)


def voxel_edges(
    path: Path, given_m: tuple[float, ...], stated: list[Spacing]
) -> tuple[tuple[float, ...], list[str]]:
    """Choose the voxel's edges (z, y, x) from the user's and the files' values, with warnings.

    The user's come first. One edge is the pixel's, and leaves the voxel's shape to the files.
    """
    stated = sorted(stated, key=lambda s: (not s.edges_m, s.is_hint, bool(s.doubt)))
    trusted = [spacing for spacing in stated if spacing.edges_m and not spacing.is_hint]
    warnings = []
    if len(given_m) == 1:
        aspect = next((spacing.aspect for spacing in stated if spacing.aspect), (1, 1, 1))
        edges = tuple(given_m[0] * ratio for ratio in aspect)
    elif given_m:
        edges = given_m
    elif trusted:
        first = trusted[0]
        assert first.edges_m
        edges = first.edges_m
        if any(_differs(spacing, edges) for spacing in trusted):
            raise InputError(f"{path}: {' but '.join(map(_says, trusted))}. {_MEND}")
        if first.doubt:
            warnings.append(
                f"The voxel size {_micrometres(edges)} is from {first.source}, which "
                f"{first.doubt}. Set voxel_um to settle it."
            )
    else:
        doubts = "".join(f": {spacing.source} {spacing.doubt}" for spacing in stated[:1])
        raise InputError(f"{path}: the voxel size is not known{doubts}. {_MEND}")
    if min(edges) < POSSIBLE_M[0]:
        warnings.append(f"A voxel of {_micrometres(edges)} is very fine. Is voxel_um in µm?")
    warnings += [
        f"The voxel size {_micrometres(edges)} was used, but {_says(spacing)}. Check voxel_um."
        for spacing in stated
        if _differs(spacing, edges)
    ]
    if _same(max(edges), min(edges)):
        return (edges[2],) * 3, warnings
    return edges, [
        *warnings,
        f"The voxels of {_micrometres(edges)} were resampled to cubes of {min(edges) * 1e6:g} µm. "
        "If that is not their shape, give voxel_um as [z, y, x].",
    ]


def _same(a: float, b: float) -> bool:
    return max(a, b) <= (1 + _SAME) * min(a, b)


def _differs(spacing: Spacing, edges: tuple[float, ...]) -> bool:
    known = slice(0 if spacing.aspect else 1, None)
    return not all(map(_same, (spacing.edges_m or ())[known], edges[known]))


def _says(spacing: Spacing) -> str:
    said = spacing.doubt if spacing.is_hint else f"gives {_micrometres(spacing.edges_m or ())}"
    return f"{spacing.source} {said}"


def _micrometres(edges: tuple[float, ...]) -> str:
    sides = [f"{edge * 1e6:g}" for edge in edges]
    return f"{sides[0]} µm" if len(set(sides)) == 1 else f"{describe(sides)} µm (z, y, x)"
