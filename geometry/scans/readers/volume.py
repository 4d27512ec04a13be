"""A scan on disk: its header, and a way to read one slice at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....physics.errors import InputError
from ...reading import decode
from .spacing import Spacing

MAX_VOXELS = 1_000_000_000
MAX_SLICE_PIXELS = 80_000_000
MIN_SIDE = 4


@dataclass(frozen=True)
class Volume:
    """A 3D image on disk, which is read slice by slice."""

    shape: tuple[int, ...]
    sources: list[Path]
    # Yields the slices with the given rising indices.
    slices: Callable[[Sequence[int]], Iterator[np.ndarray]]
    spacing: Spacing | None = None
    warnings: tuple[str, ...] = ()
    # 2 if the files are numbered 0, 2, 4, ...
    numbering_step: int = 1
    # The file asks viewers to show higher values darker, so either end may be the solid.
    is_negative: bool = False


def stack_shape(path: Path, shape: Sequence[int]) -> tuple[int, ...]:
    """Check that a shape is a scan's, and return its three axes without any of length 1."""
    axes = tuple(int(n) for n in shape if len(shape) == 3 or n != 1)
    if len(axes) != 3 or min(axes) < MIN_SIDE:
        raise InputError(
            f"{path} holds an image of {describe(shape)}; a scan has three axes of at least "
            f"{MIN_SIDE} voxels. If this is one slice of many, give their folder."
        )
    if axes[1] * axes[2] > MAX_SLICE_PIXELS:
        raise InputError(
            f"{path} has slices of {describe(axes[1:])} pixels; the limit is "
            f"{MAX_SLICE_PIXELS:,} a slice. Export a smaller region."
        )
    return axes


def check_type(path: Path, dtype: np.dtype) -> None:
    """Refuse voxels that are not real numbers."""
    if dtype.kind not in "buif":
        raise InputError(f"{path} holds {dtype} values. Export one real number for each voxel.")


def in_memory(path: Path, array: np.ndarray, spacing: Spacing | None = None) -> Volume:
    """Wrap an array that is already loaded as a `Volume`."""
    check_type(path, array.dtype)
    stack = array.reshape(stack_shape(path, array.shape), order="A")
    return Volume(stack.shape, [path], lambda wanted: (stack[z] for z in wanted), spacing)


def chosen_dataset(path: Path, names: Sequence[str], wanted: str | None) -> str:
    """Choose the `wanted` array among those of a file, or its only one."""
    matching = [name for name in names if wanted is None or name == wanted.strip("/")]
    if len(matching) == 1:
        return matching[0]
    if not names:
        raise InputError(f"{path} holds no image with three axes and one number a voxel.")
    listed = ", ".join(f"'{name}'" for name in names[:12])
    raise InputError(f"{path} holds the images {listed}. Name one of them with the key dataset.")


def check_voxels(path: Path, shape: Sequence[int], mend: str) -> None:
    """Refuse an image with too many voxels; `mend` tells the user what to do."""
    if math.prod(shape) > MAX_VOXELS:
        raise InputError(
            f"{path}: {describe(shape)} is {math.prod(shape):,} voxels; "
            f"the limit is {MAX_VOXELS:,}. {mend}"
        )


def grey_slice(path: Path, pixels: np.ndarray, tint: int = 0) -> np.ndarray:
    """Reduce a slice to one grey value a pixel. Grey saved as colour is accepted."""
    if pixels.ndim == 2:
        return pixels
    if pixels.shape[2] >= 3 and np.ptp(pixels[..., :3], axis=2).max() > tint:
        raise InputError(f"{path} is in colour, which has no one grey scale. Export it as grey.")
    return pixels[..., 0]


def palette_use(palettes: Sequence[np.ndarray | None]) -> tuple[bool, bool]:
    """Decide whether these slices' palette greys replace their values, or else show a negative.

    They replace them if a program has shuffled them to save space. Other palettes are for display.
    """
    greys = [p[:, 0].astype(int) for p in palettes if p is not None and not np.ptp(p, axis=1).any()]
    if len(greys) < len(palettes):
        return False, False
    differ = any(not np.array_equal(grey, greys[0]) for grey in greys)
    replaced = differ or bool((np.diff(greys[0]) > 0).any())
    return replaced, not replaced


def describe(shape: Sequence[object]) -> str:
    """Format a shape as "4 × 5 × 6"."""
    return " × ".join(map(str, shape))


def read_text(path: Path, limit: int = 1_000_000) -> str:
    """Read the start of a text file whose keys and numbers are ASCII, in any encoding."""
    with path.open("rb") as file:
        content = file.read(limit)
    return decode(content)
