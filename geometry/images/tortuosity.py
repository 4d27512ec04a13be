"""Geometric tortuosity: how much longer than the sample the shortest paths through it are."""

import numpy as np

from ..compiled import compiled

_FAR = 1e9
# A path that shortens by less than this many voxels is not passed on.
_SETTLED = 0.01


def tortuosity(solid: np.ndarray) -> float | None:
    """Compute the mean shortest path from the inlet to the outlet's pores, over the length."""
    # A border of solid spares the loop its bounds checks.
    pore = np.pad(~solid, 1)
    path = np.full(pore.shape, _FAR, np.float32)
    path[1][pore[1]] = 0
    stale = np.zeros_like(pore)
    stale[2] = pore[2]
    _sweep(path, pore, stale, stale.any(axis=2))
    reached = path[-2][path[-2] < _FAR]
    return float(reached.mean(dtype=float)) / (len(solid) - 1) if reached.size else None


@compiled
def _sweep(path: np.ndarray, pore: np.ndarray, stale: np.ndarray, stale_rows: np.ndarray) -> None:
    """Solve |grad path| = 1 by fast sweeping (Zhao 2005), visiting only stale voxels."""
    nz, ny, nx = path.shape
    turn, busy = 0, True
    while busy:
        busy = False
        for k in range(1, nz - 1):
            z = nz - 1 - k if turn % 2 else k
            # Settling a slice before the next keeps corrections from chasing down the sample.
            for corner in range(4):
                for j in range(1, ny - 1):
                    y = ny - 1 - j if corner % 2 else j
                    if not stale_rows[z, y]:
                        continue
                    stale_rows[z, y] = False
                    for i in range(1, nx - 1):
                        x = nx - 1 - i if corner // 2 else i
                        if not stale[z, y, x]:
                            continue
                        stale[z, y, x] = False
                        a = float(min(path[z - 1, y, x], path[z + 1, y, x]))
                        b = float(min(path[z, y - 1, x], path[z, y + 1, x]))
                        c = float(min(path[z, y, x - 1], path[z, y, x + 1]))
                        a, b = min(a, b), max(a, b)
                        b, c = min(b, c), max(b, c)
                        a, b = min(a, b), max(a, b)
                        new = a + 1
                        if new > b:
                            new = (a + b + np.sqrt(2 - (a - b) ** 2)) / 2
                            if new > c:
                                spread = (a - b) ** 2 + (a - c) ** 2 + (b - c) ** 2
                                new = (a + b + c + np.sqrt(3 - spread)) / 3
                        if np.float32(new) >= path[z, y, x] - _SETTLED:
                            continue
                        path[z, y, x] = new
                        busy = True
                        for d in (-1, 1):
                            for w, v, u in ((z + d, y, x), (z, y + d, x), (z, y, x + d)):
                                if pore[w, v, u] and path[w, v, u] > new:
                                    stale[w, v, u] = stale_rows[w, v] = True
        turn += 1
