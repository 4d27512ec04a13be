"""Cells and windows of a foam, by a watershed of the distance to the solid."""

from dataclasses import dataclass

import numpy as np

from ..compiled import compiled

# Two basins are one cell unless the neck between them is narrower than this share of the smaller.
_NECK = 0.9
# A cell is whole if every face of the image is this many inscribed radii from its centre.
_CLEARANCE = 0.7


@dataclass(frozen=True)
class Cells:
    """The equivalent diameters of a foam's whole cells and of its windows, in voxels."""

    diameters: np.ndarray
    window_diameters: np.ndarray
    window_faces: np.ndarray


def find_cells(distance2: np.ndarray) -> Cells:
    """Split the pore space into cells, given its squared distance to the solid."""
    basins, peaks, volumes = _basins(distance2)
    radius = np.sqrt(distance2.ravel()[peaks])
    contacts = [_contacts(basins, distance2, z, len(peaks)) for z in range(0, len(basins), 8)]
    pairs, neck2, faces = _by_pair(*map(np.concatenate, zip(*contacts, strict=True)))
    first, second = np.divmod(pairs, len(peaks))
    neck = np.sqrt(neck2)
    cell = _merge(first, second, neck, np.argsort(-neck, kind="stable"), radius)

    centre = np.array(np.unravel_index(peaks, basins.shape)).T + 0.5
    clearance = np.minimum(centre, basins.shape - centre).min(axis=1)
    volume = np.bincount(cell, volumes, len(peaks))
    whole = (volume > 0) & (clearance >= _CLEARANCE * radius)

    first, second = np.sort([cell[first], cell[second]], axis=0)
    apart = first != second
    _, neck, faces = _by_pair((first * len(peaks) + second)[apart], neck[apart], faces[apart])
    return Cells(np.cbrt(6 / np.pi * volume[whole]), 2 * neck.astype(float), faces)


def _contacts(
    basins: np.ndarray, distance2: np.ndarray, start: int, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    pairs, necks = [], []
    for axis in range(3):
        slab = slice(start, start + 8 + (axis == 0))
        label, height = (np.moveaxis(image[slab], axis, 0) for image in (basins, distance2))
        touch = (label[1:] != label[:-1]) & (label[1:] >= 0) & (label[:-1] >= 0)
        one, other = label[1:][touch].astype(np.int64), label[:-1][touch].astype(np.int64)
        pairs.append(np.minimum(one, other) * count + np.maximum(one, other))
        necks.append(np.minimum(height[1:][touch], height[:-1][touch]))
    joined = np.concatenate(pairs)
    return _by_pair(joined, np.concatenate(necks), np.ones(len(joined)))


def _by_pair(
    pairs: np.ndarray, necks: np.ndarray, faces: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The widest neck and the number of faces of each distinct pair."""
    distinct, index = np.unique(pairs, return_inverse=True)
    widest = np.zeros(len(distinct), necks.dtype)
    np.maximum.at(widest, index, necks)
    return distinct, widest, np.bincount(index, faces, len(distinct))


@compiled
def _basins(distance2: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Label each pore voxel by the peak that steepest ascent reaches; the solid is -1.

    Unlike flooding, this needs no queue: time and memory are linear in the voxels.
    """
    nz, ny, nx = distance2.shape
    # At first the voxel uphill; once the basin n is known, -2 - n.
    link = np.empty(distance2.size, np.int32)
    count = 0
    for z in range(nz):
        for y in range(ny):
            for x in range(nx):
                own, here = distance2[z, y, x], (z * ny + y) * nx + x
                if own == 0:
                    link[here] = -1
                    continue
                steepest, uphill = 0.0, here
                for k in range(max(z - 1, 0), min(z + 2, nz)):
                    for j in range(max(y - 1, 0), min(y + 2, ny)):
                        for i in range(max(x - 1, 0), min(x + 2, nx)):
                            rise = distance2[k, j, i] - own
                            if rise > 0:
                                slope2 = rise * rise / (abs(k - z) + abs(j - y) + abs(i - x))
                                if slope2 > steepest:
                                    steepest, uphill = slope2, (k * ny + j) * nx + i
                            elif rise == 0 and steepest == 0:
                                # A level ridge drains to one end.
                                uphill = max(uphill, (k * ny + j) * nx + i)
                link[here] = uphill
                count += uphill == here
    peaks, volumes = np.empty(count, np.int64), np.zeros(count)
    count = 0
    for here in range(len(link)):
        top = here
        while link[top] >= 0 and link[top] != top:
            top = link[top]
        if link[top] == top:
            peaks[count], link[top] = top, -2 - count
            count += 1
        step = here
        while link[step] >= 0:
            following = link[step]
            link[step] = link[top]
            step = following
    for here in range(len(link)):
        link[here] = -2 - link[here]
        if link[here] >= 0:
            volumes[link[here]] += 1
    return link.reshape(nz, ny, nx), peaks, volumes


@compiled
def _merge(
    first: np.ndarray, second: np.ndarray, neck: np.ndarray, order: np.ndarray, radius: np.ndarray
) -> np.ndarray:
    """For each basin, the highest basin of its cell. Widest necks are joined first."""
    cell = np.arange(len(radius))
    for n in order:
        low, high = first[n], second[n]
        while cell[low] != low:
            cell[low] = cell[cell[low]]
            low = cell[low]
        while cell[high] != high:
            cell[high] = cell[cell[high]]
            high = cell[high]
        if radius[low] > radius[high]:
            low, high = high, low
        # A dip of under one voxel is the grid's doing.
        if neck[n] > min(_NECK * radius[low], radius[low] - 1):
            cell[low] = high
    for basin in range(len(cell)):
        while cell[basin] != cell[cell[basin]]:
            cell[basin] = cell[cell[basin]]
    return cell
