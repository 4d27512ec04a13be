"""Evenly spaced streamlines of a velocity that is given as pixels.

Points are complex, column + i·row. All lines are traced at once, which is many times quicker
than matplotlib's `streamplot`.
"""

import numpy as np
from scipy import ndimage

# In pixels: the step along a line, and the distance between lines where they start.
_STEP, _SPACING = 2.0, 13
# A line stops where it comes about this close to another.
_CLOSEST = 4
_SHORTEST = 8


def streamlines(velocity: np.ndarray, least_backflow: float) -> list[np.ndarray]:
    """Trace evenly spaced streamlines, starting in the zones of reversed flow.

    `velocity` is NaN in the solid. A field with mirror symmetry gets symmetric lines.
    """
    rows = len(velocity)
    field = np.nan_to_num(velocity)
    differs = np.abs(field - field[::-1].conj()) > 1e-3 * np.abs(field).max()
    symmetric = differs.mean() < 1e-3
    if symmetric:
        velocity = velocity[: rows // 2]
    in_zones = _zone_seeds(velocity, least_backflow)
    paths = _traced(velocity, np.concatenate([in_zones, _grid_seeds(*velocity.shape)]))
    lines = _spaced(*paths, velocity.shape, len(in_zones))
    return lines + [line.conj() + 1j * (rows - 1) for line in lines if symmetric]


def _zone_seeds(velocity: np.ndarray, least_backflow: float) -> np.ndarray:
    seeds = [np.empty(0, complex)]
    zones, _ = ndimage.label(velocity.real < -least_backflow)
    for number, box in enumerate(ndimage.find_objects(zones), start=1):
        inside = zones[box] == number
        # Across the zone where it is thickest, which passes close to the eddy's centre.
        thickness = inside.sum(axis=0)
        thickest = np.flatnonzero(thickness == thickness.max())
        column = thickest[len(thickest) // 2]
        across = np.flatnonzero(inside[:, column])
        count = max(1, round(len(across) / (2 * _CLOSEST)))
        chosen = across[((np.arange(count) + 0.5) * len(across) / count).astype(int)]
        seeds.append(box[1].start + column + 1j * (box[0].start + chosen))
    return np.concatenate(seeds)


def _grid_seeds(rows: int, columns: int) -> np.ndarray:
    count = max(1, round(rows / _SPACING))
    across = 1j * ((np.arange(count) + 0.5) * rows / count - 0.5)
    along = np.arange(1, columns - 1, 4 * _SPACING)
    return np.asarray(along[:, None] + across).ravel()


def _traced(velocity: np.ndarray, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The paths [seed, step] with and against the flow, by the midpoint rule; NaN once ended."""
    rows, columns = velocity.shape
    field = np.pad(velocity, 2, constant_values=np.nan)
    a, b, c, d = field[:-1, :-1], field[:-1, 1:], field[1:, :-1], field[1:, 1:]
    bilinear = np.stack([a, b - a, c - a, d - c - b + a], axis=-1).reshape(-1, 4)
    stride = np.array([1, columns + 3])

    def direction(points: np.ndarray) -> np.ndarray:
        within, corner = np.modf((points + (2 + 2j)).view(float).reshape(-1, 2))
        (x, y), (a, b, c, d) = (
            within.T,
            bilinear.take(corner.astype(int) @ stride, 0, mode="clip").T,
        )
        value = a + x * b + y * (c + x * d)
        return np.asarray(value / np.abs(value))

    paths = np.full((int(1.2 * max(rows, columns) / _STEP), 2 * len(seeds)), np.nan, complex)
    points, step = np.tile(seeds, 2), np.repeat([_STEP, -_STEP], len(seeds))
    running = np.arange(len(points))
    with np.errstate(invalid="ignore", divide="ignore"):
        for reached in paths:
            first = direction(points)
            second = direction(points + step / 2 * first)
            reached[running] = points
            # A sharp turn within one step is a stagnation point; NaN is a wall or the edge.
            going = (first * second.conj()).real > 0.5
            points, step, running = (points + step * second)[going], step[going], running[going]
            if not len(running):
                break
    return paths.T[: len(seeds)], paths.T[len(seeds) :]


def _spaced(
    forward: np.ndarray, backward: np.ndarray, shape: tuple[int, ...], wanted: int
) -> list[np.ndarray]:
    """Take the paths in turn, each up to where it meets an earlier one, or itself.

    After the first `wanted` ones, a path must start in the clear.
    """
    stride = shape[1] // _CLOSEST + 2
    taken = np.zeros((shape[0] // _CLOSEST + 2) * stride, bool)

    def squares(path: np.ndarray) -> np.ndarray:
        return np.asarray(path.imag // _CLOSEST * stride + path.real // _CLOSEST).astype(int)

    def free_part(path: np.ndarray) -> np.ndarray:
        path = path[np.isfinite(path)]
        visited = squares(path)
        _, first, square = np.unique(visited, return_index=True, return_inverse=True)
        returned = np.arange(len(path)) - first[square] > _SHORTEST
        stops = np.flatnonzero(taken[visited] | returned)
        return path[: stops[0] + 1] if len(stops) else path

    lines = []
    around = np.add.outer([-stride, 0, stride], [-1, 0, 1]).ravel()
    for number, (ahead, behind) in enumerate(zip(forward, backward, strict=True)):
        if taken.take(squares(ahead[:1]) + (around if number >= wanted else 0), mode="clip").any():
            continue
        line = free_part(ahead)
        is_loop = len(line) > _SHORTEST and abs(line[-1] - line[0]) < 2 * _CLOSEST
        if not is_loop:
            line = np.concatenate([free_part(behind)[:0:-1], line])
        elif abs(line[-1] - line[0]) > _STEP:
            line = np.append(line, ahead[len(line) : len(line) + 2])
            line = line[np.isfinite(line)]
        if len(line) >= _SHORTEST:
            taken[squares(line)] = True
            lines.append(line)
    return lines
