"""Local thickness: the largest inscribed sphere over each voxel (Hildebrand and Rüegsegger 1997).

A sphere is inscribed when it holds no voxel centre of the other phase. The image's faces are
not walls.
"""

import edt
import numpy as np

from ..compiled import compiled

# Thickness maps hold diameters as whole numbers of this fraction of a voxel.
STEPS_PER_VOXEL = 16
_SLAB = 32


def squared_distance(phase: np.ndarray) -> np.ndarray:
    """Squared distance from each voxel of `phase` to the nearest voxel outside it."""
    # edt's route for labels is up to twice as quick as its route for booleans.
    labels = np.ascontiguousarray(phase).view(np.uint8)
    return edt.edtsq(labels, black_border=False, parallel=1)


def thickness_map(distance2: np.ndarray) -> np.ndarray:
    """Diameters in units of 1/STEPS_PER_VOXEL voxel, from `squared_distance`; 0 outside."""
    largest = int(distance2.max())
    kind = _classify(distance2, _covering_radii(largest))
    centres = np.flatnonzero(kind)
    peaks = centres[kind.ravel()[centres] == 2]
    del kind
    radius2 = distance2.ravel()[centres].astype(np.int32)
    plane = distance2[0].size
    reach = int(np.sqrt(largest)) + 1
    thickness = np.zeros(distance2.shape, np.uint16)
    for start in range(0, len(thickness), _SLAB):
        stop = min(start + _SLAB, len(thickness))
        near = slice(*np.searchsorted(centres, [(start - reach) * plane, (stop + reach) * plane]))
        balls = _largest_first(centres[near], radius2[near], largest, thickness.shape, start, stop)
        for z in range(start, stop):
            _paint_slice(thickness[z], z, balls)
    _paint_between_voxels(thickness, distance2, _spaced(peaks, distance2))
    return thickness


def _spaced(peaks: np.ndarray, distance2: np.ndarray) -> np.ndarray:
    """Thin out equal peaks that lie close together, as along the axis of a straight rod."""
    where = np.array(np.unravel_index(peaks, distance2.shape))
    radius2 = distance2.ravel()[peaks].astype(np.int64)
    spacing = np.maximum(np.sqrt(radius2) // 3, 1).astype(np.int64)
    bins = np.ravel_multi_index(tuple(where // spacing), distance2.shape)
    _, first = np.unique(radius2 * distance2.size + bins, return_index=True)
    return np.ascontiguousarray(where.T[np.sort(first)])


@compiled
def _covering_radii(largest: int) -> np.ndarray:
    """[n, r²]: the squared radius that a neighbour, offset along n axes, needs to hold a ball."""
    needed = np.zeros((4, largest + 1), np.float32)
    for a in range(int(np.sqrt(largest)) + 1):
        for b in range(a + 1):
            for c in range(b + 1):
                inside = a * a + b * b + c * c + 1
                if inside <= largest:
                    needed[1, inside] = max(needed[1, inside], inside + 2 * a + 1)
                    needed[2, inside] = max(needed[2, inside], inside + 2 * (a + b) + 2)
                    needed[3, inside] = max(needed[3, inside], inside + 2 * (a + b + c) + 3)
    for axes in range(1, 4):
        for radius2 in range(1, largest + 1):
            needed[axes, radius2] = max(needed[axes, radius2], needed[axes, radius2 - 1])
    return needed


@compiled
def _classify(distance2: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """0 where a neighbour's ball holds the voxel's own, 2 at peaks, 1 elsewhere."""
    nz, ny, nx = distance2.shape
    kind = np.zeros((nz, ny, nx), np.uint8)
    highest = np.zeros((4, nx), np.float32)
    for z in range(nz):
        for y in range(ny):
            filled = False
            for x in range(nx):
                filled |= distance2[z, y, x] > 0
            if not filled:
                continue
            highest[:] = 0
            for k in range(max(z - 1, 0), min(z + 2, nz)):
                for j in range(max(y - 1, 0), min(y + 2, ny)):
                    axes = abs(k - z) + abs(j - y)
                    row, level, aside = distance2[k, j], highest[axes], highest[axes + 1]
                    for x in range(nx):
                        level[x] = max(level[x], row[x])
                    for x in range(nx - 1):
                        aside[x] = max(aside[x], row[x + 1])
                    for x in range(nx - 1):
                        aside[x + 1] = max(aside[x + 1], row[x])
            for x in range(nx):
                own = int(distance2[z, y, x])
                face, edge, corner = highest[1, x], highest[2, x], highest[3, x]
                if face < needed[1, own] and edge < needed[2, own] and corner < needed[3, own]:
                    kind[z, y, x] = 2 if max(face, edge, corner) <= own else 1
    return kind


@compiled
def _largest_first(
    centres: np.ndarray, radius2: np.ndarray, largest: int, shape: tuple, start: int, stop: int
) -> np.ndarray:
    """Rows (z, y, x, r²) of the balls that reach slices start to stop, by counting sort."""
    plane = shape[1] * shape[2]
    place = np.zeros(largest + 2, np.int64)
    reaches = np.zeros(len(centres), np.bool_)
    for n in range(len(centres)):
        z = centres[n] // plane
        if max(start - z, z - stop + 1, 0) ** 2 < radius2[n]:
            reaches[n] = True
            place[largest - radius2[n] + 1] += 1
    for rank in range(1, largest + 2):
        place[rank] += place[rank - 1]
    balls = np.empty((place[-1], 4), np.int32)
    for n in range(len(centres)):
        if reaches[n]:
            row = place[largest - radius2[n]]
            place[largest - radius2[n]] += 1
            balls[row, 0], rest = divmod(centres[n], plane)
            balls[row, 1], balls[row, 2] = divmod(rest, shape[2])
            balls[row, 3] = radius2[n]
    return balls


@compiled
def _paint_slice(thickness: np.ndarray, z: int, balls: np.ndarray) -> None:
    """Paint the balls' sections, largest ball first, skipping what an earlier one holds.

    A disc is skipped if an earlier one with the same centre is as wide, and so is a chord.
    """
    ny, nx = thickness.shape
    discs = np.zeros((ny, nx), np.int32)
    chords = np.zeros((nx, ny), np.int32)
    # For each pixel, a pixel to its right with nothing unpainted in between.
    skip = np.empty((ny, nx + 1), np.int32)
    for y in range(ny):
        for x in range(nx + 1):
            skip[y, x] = x
    for n in range(len(balls)):
        disc = balls[n, 3] - (balls[n, 0] - z) ** 2
        cy, cx = balls[n, 1], balls[n, 2]
        if disc <= 0 or disc <= discs[cy, cx]:
            continue
        discs[cy, cx] = disc
        half = int(np.sqrt(disc - 1))
        first, last = max(cy - half, 0), min(cy + half, ny - 1)
        earlier = chords[cx]
        # The gain over earlier chords is concave in y, so bisection finds its top.
        low, high = first, last
        while low < high:
            y = (low + high) >> 1
            rising = earlier[y] - earlier[y + 1] > 2 * (y - cy) + 1
            low, high = (y + 1, high) if rising else (low, y)
        while low > first and disc - (low - 1 - cy) ** 2 > earlier[low - 1]:
            low -= 1
        diameter = int(2 * STEPS_PER_VOXEL * np.sqrt(balls[n, 3]) + 0.5)
        for y in range(low, last + 1):
            chord = disc - (y - cy) ** 2
            if chord <= earlier[y]:
                break
            earlier[y] = chord
            half = int(np.sqrt(chord - 1))
            left, end = max(cx - half, 0), min(cx + half + 1, nx)
            x = left
            while x < end:
                following = skip[y, x]
                if following == x:
                    thickness[y, x] = diameter
                    following = x + 1
                skip[y, x] = max(following, end)
                x = following


@compiled
def _paint_between_voxels(thickness: np.ndarray, distance2: np.ndarray, peaks: np.ndarray) -> None:
    """Let the ball at each peak leave its voxel's centre and grow.

    Held to voxel centres, a diameter comes out up to 1.7 voxels short.
    """
    nz, ny, nx = distance2.shape
    walls = np.empty((4096, 3))
    for n in range(len(peaks)):
        pz, py, px = peaks[n, 0], peaks[n, 1], peaks[n, 2]
        best = float(distance2[pz, py, px])
        # The centre moves by 1.3 voxels at most, so no farther wall can touch the ball.
        reach = np.sqrt(best) + 2.6
        if len(walls) < 8 * (reach + 1) ** 2 * 6:
            walls = np.empty((int(8 * (reach + 1) ** 2 * 6), 3))
        count = 0
        for z in range(max(pz - int(reach), 0), min(pz + int(reach) + 1, nz)):
            for y in range(max(py - int(reach), 0), min(py + int(reach) + 1, ny)):
                chord = reach * reach - (z - pz) ** 2 - (y - py) ** 2
                if chord < 0:
                    continue
                half = int(np.sqrt(chord))
                x = max(px - half, 0)
                while x < min(px + half + 1, nx):
                    if distance2[z, y, x] == 0:
                        walls[count, 0], walls[count, 1], walls[count, 2] = z, y, x
                        count += 1
                    x += max(int(np.sqrt(distance2[z, y, x])), 1)
        cz, cy, cx = float(pz), float(py), float(px)
        for step in (0.5, 0.25):
            oz, oy, ox = cz, cy, cx
            for move in range(27):
                tz = min(max(oz + step * (move // 9 - 1), -0.5), nz - 0.5)
                ty = min(max(oy + step * (move // 3 % 3 - 1), -0.5), ny - 0.5)
                tx = min(max(ox + step * (move % 3 - 1), -0.5), nx - 0.5)
                free = np.inf
                for w in range(count):
                    apart = (walls[w, 0] - tz) ** 2 + (walls[w, 1] - ty) ** 2
                    free = min(free, apart + (walls[w, 2] - tx) ** 2)
                    if free <= best:
                        break
                if free > best:
                    best, cz, cy, cx = free, tz, ty, tx
        radius = np.sqrt(best)
        diameter = np.uint16(2 * STEPS_PER_VOXEL * radius + 0.5)
        for z in range(max(int(cz - radius), 0), min(int(cz + radius) + 1, nz)):
            for y in range(max(int(cy - radius), 0), min(int(cy + radius) + 1, ny)):
                chord = best - (z - cz) ** 2 - (y - cy) ** 2
                if chord > 0:
                    width = np.sqrt(chord)
                    left = max(int(np.floor(cx - width)) + 1, 0)
                    row = thickness[z, y, left : int(np.ceil(cx + width))]
                    for x in range(len(row)):
                        row[x] = max(row[x], diameter)
