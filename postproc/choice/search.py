"""The search for the keys that give the least pressure drop within a greatest length.

SciPy's SLSQP does the searching. It asks for one point after another, but a workflow solves many
side by side, and may be interrupted. So each round runs the search again from its start, on the
tries that are known, until it asks for one that is not.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

# The value of each key.
Point = tuple[float, ...]
# Steps as fractions of a key's range: of the first survey, of a slope, and of the closing probes.
# A slope's step is long enough for its gain to stand out from the noise of meshing.
_SURVEY_STEP, _SLOPE_STEP, _PROBE_STEP = 0.35, 0.1, 0.2
# Each descent has a weight of Δp, to which SLSQP's first step is in proportion, and aims the length
# a little inside its limit. If one ends on a bed that is too long, the next is more careful.
_DESCENTS = (1.0, 0.003), (0.3, 0.003), (0.1, 0.012), (0.1, 0.04)
# What a try without a result counts as, in the logarithms of Δp and of the length.
_PENALTY = 2.0
_MOST_REJECTED, _SHORTEST_STEP = 3, 0.0005
# The error bar of Δp is held between these: a try may have none, or one that is all but zero.
_BAR_RANGE = 0.002, 0.1
# As a share of that bar.
_NEGLIGIBLE = 1 / 8
_TRIES_PER_KEY = 20


@dataclass(frozen=True)
class Score:
    """A try's bed, however long. The errors are fractions. A try without a result has NaN."""

    dp_Pa: float = math.nan
    length_m: float = math.nan
    dp_error: float = math.nan
    # The part of the length's error that a finer mesh would remove.
    mesh_error: float = math.nan

    @property
    def has_result(self) -> bool:
        return self.dp_Pa > 0 and self.length_m > 0

    @property
    def bar(self) -> float:
        return float(np.clip(np.nan_to_num(self.dp_error), *_BAR_RANGE))


@dataclass(frozen=True)
class Leeway:
    """How far one key may move one way, and what stops it there."""

    value: float
    # "range", "pressure drop", "length", "no result", or "untried" beyond the last probe.
    stop: str


class Untried(Exception):
    """The search needs these points solved before it can go on."""

    def __init__(self, points: list[Point]) -> None:
        self.points = points


class _Settled(Exception):
    pass


class Search:
    """One run of the search over the tries that are `known`."""

    def __init__(
        self,
        ranges: Sequence[Sequence[float]],
        start: Point,
        max_length_m: float,
        known: Mapping[Point, Score],
        leaves_room: bool = False,
    ) -> None:
        """With `leaves_room`, a bed must fit even at the far end of its mesh error."""
        self._low, self._high = np.transpose(ranges).astype(float)
        self._start, self._max_length_m = start, max_length_m
        self._known, self._leaves_room = known, leaves_room
        # Only those that this run has asked for, so that later rounds cannot change earlier ones.
        self._tried: dict[Point, Score] = {}
        # The closing probes, two for each key, are kept in hand.
        self._budget = (_TRIES_PER_KEY - 2) * len(start)
        self.ran_out = False

    def winner(self) -> Point:
        """Return the best try, or the shortest if none fits. Raises Untried."""
        best = self._best(self._survey)
        while self._tried[best].has_result and not self.ran_out:
            for weight, clearance in _DESCENTS:
                best = self._descend(self._unit(best), weight, clearance)
                if self._is_matched(best):
                    break
            best = self._best(self._tried)
            self._ask(self._around(self._unit(best), _PROBE_STEP))
            rival = self._best(self._tried)
            if not self._is_clearly_better(rival, best):
                break
            best = rival
            self.ran_out |= len(self._tried) > self._budget
        return best

    def fits(self, score: Score) -> bool:
        return score.length_m <= self.limit_m

    @cached_property
    def limit_m(self) -> float:
        """The greatest length of a try."""
        errors = [self._tried[point].mesh_error for point in self._survey]
        bounded = [error for error in errors if error < 1] if self._leaves_room else []
        return self._max_length_m / (1 + float(np.median(bounded or [0])))

    def leeway(self, winner: Point, key: int, way: int) -> Leeway:
        """Follow the tries that differ from the winner in one key, downwards (−1) or upwards.

        A winner that does not fit has no leeway.
        """
        best = self._tried[winner]
        if not self.fits(best):
            return Leeway(math.nan, "length")
        others = np.arange(len(winner)) != key
        line = [p for p in self._tried if np.equal(p, winner)[others].all()]
        line = sorted((p for p in line if way * (p[key] - winner[key]) > 0), reverse=way < 0)
        limits = {"dp_Pa": best.dp_Pa * (1 + best.bar), "length_m": self.limit_m}
        last = winner
        for point in line:
            before, score = self._tried[last], self._tried[point]
            if not score.has_result:
                return Leeway(last[key], "no result")
            shares = {
                name: math.log(limit / getattr(before, name))
                / math.log(getattr(score, name) / getattr(before, name))
                for name, limit in limits.items()
                if getattr(before, name) <= limit < getattr(score, name)
            }
            if shares:
                name = min(shares, key=shares.__getitem__)
                near, far = self._unit(last), self._unit(point)
                value = self._point(near + shares[name] * (far - near))[key]
                return Leeway(value, "length" if name == "length_m" else "pressure drop")
            last = point
        at_end = last[key] in (self._low[key], self._high[key])
        return Leeway(last[key], "range" if at_end else "untried")

    @cached_property
    def _survey(self) -> list[Point]:
        self._ask([self._unit(self._start), *self._around(self._unit(self._start), _SURVEY_STEP)])
        return list(self._tried)

    def _descend(self, start: np.ndarray, weight: float, clearance: float) -> Point:
        """Return the last point that SLSQP has accepted."""
        from scipy.optimize import minimize

        accepted = [start]
        rejected: set[Point] = set()
        worst = self._logarithms(start) + _PENALTY

        # SLSQP asks for the slopes only where it has accepted a step.
        def values(x: np.ndarray) -> np.ndarray:
            if (point := self._point(x)) not in self._tried:
                step = abs(x - accepted[-1]).max()
                if len(rejected) >= _MOST_REJECTED or step < _SHORTEST_STEP:
                    raise _Settled
                if any(self._are_level(self._point(accepted[-1]), each) for each in rejected):
                    raise _Settled
                # A first step is usually accepted, so its slopes are solved beside it.
                beside = not rejected and step > _SLOPE_STEP / 4
                self._ask_within_budget([x, *(self._neighbours(x) if beside else [])])
                rejected.add(point)
            found = self._logarithms(x) + np.array([0, clearance])
            return np.where(np.isnan(found), worst, found)

        def slopes(x: np.ndarray) -> np.ndarray:
            if not np.array_equal(x, accepted[-1]):
                accepted.append(x.copy())
                rejected.clear()
                if self._gains_are_small(accepted):
                    raise _Settled
            # Slopes that were measured close by still hold.
            return self._slopes(next(y for y in accepted if abs(x - y).max() <= _SLOPE_STEP / 4))

        def weighted(function: Callable[..., np.ndarray], row: int, by: float) -> Callable:
            return lambda x: by * function(x)[row]

        fitting = {"fun": weighted(values, 1, -1), "jac": weighted(slopes, 1, -1)}
        with suppress(_Settled):
            minimize(
                weighted(values, 0, weight),
                start,
                method="SLSQP",
                jac=weighted(slopes, 0, weight),
                bounds=[(0, 1)] * len(start),
                constraints={"type": "ineq", **fitting},
            )
        return self._point(accepted[-1])

    def _gains_are_small(self, path: list[np.ndarray]) -> bool:
        """Whether each of the last two steps has moved Δp, and a bed too long, within the bar."""
        scores = [self._tried[self._point(x)] for x in path[-3:]]
        values = [(score.dp_Pa, max(score.length_m, self.limit_m)) for score in scores]
        return len(scores) == 3 and abs(np.diff(np.log(values), axis=0)).max() < scores[-1].bar

    def _are_level(self, point: Point, other: Point) -> bool:
        """Whether Δp and the length differ by a negligible part of the bar."""
        one, two = self._tried[point], self._tried[other]
        apart = np.log([one.dp_Pa / two.dp_Pa, one.length_m / two.length_m])
        return bool((abs(apart) < _NEGLIGIBLE * one.bar).all())

    def _is_matched(self, point: Point) -> bool:
        """Whether a bed that fits has hardly more Δp."""
        score, best = self._tried[point], self._tried[self._best(self._tried)]
        return self.fits(best) and best.dp_Pa < score.dp_Pa * (1 + _NEGLIGIBLE * score.bar)

    def _logarithms(self, x: np.ndarray) -> np.ndarray:
        """Both are near power laws of the sizes. The second is negative while the bed fits."""
        score = self._tried[self._point(x)]
        return np.log([score.dp_Pa, score.length_m / self.limit_m])

    def _slopes(self, x: np.ndarray) -> np.ndarray:
        """By a step to one side, or to the other where that has no result."""
        near = self._neighbours(x)
        self._ask_within_budget(near)
        near = [y if self._tried[self._point(y)].has_result else 2 * x - y for y in near]
        self._ask_within_budget(near)
        here, steps = self._logarithms(x), np.sum(near - x, axis=1)
        return np.nan_to_num(np.transpose([self._logarithms(y) - here for y in near]) / steps)

    def _neighbours(self, x: np.ndarray) -> list[np.ndarray]:
        return list(x + np.diag(np.where(x > 0.5, -_SLOPE_STEP, _SLOPE_STEP)))

    def _around(self, x: np.ndarray, step: float) -> list[np.ndarray]:
        return [x + way * step * axis for axis in np.eye(len(x)) for way in (-1, 1)]

    def _ask_within_budget(self, places: list[np.ndarray]) -> None:
        if len({*self._tried, *map(self._point, places)}) > self._budget:
            self.ran_out = True
            raise _Settled
        self._ask(places)

    def _ask(self, places: Iterable[np.ndarray]) -> None:
        points = list(dict.fromkeys(map(self._point, places)))
        if untried := [point for point in points if point not in self._known]:
            raise Untried(untried)
        self._tried |= {point: self._known[point] for point in points}

    def _best(self, points: Iterable[Point]) -> Point:
        def rank(point: Point) -> tuple[float, float]:
            score = self._tried[point]
            if not score.has_result:
                return math.inf, math.inf
            return max(score.length_m, self.limit_m), score.dp_Pa

        return min(points, key=rank)

    def _is_clearly_better(self, rival: Point, best: Point) -> bool:
        new, old = self._tried[rival], self._tried[best]
        if not self.fits(old):
            return rival != best
        return new.dp_Pa * (1 + old.bar) < old.dp_Pa

    def _unit(self, point: Point) -> np.ndarray:
        """Place a point in the unit cube. A range above zero is spaced by its logarithm."""
        low, high, values = (self._spaced(x) for x in (self._low, self._high, np.array(point)))
        return np.asarray((values - low) / (high - low))

    def _spaced(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._low > 0, np.log(values.clip(1e-300)), values)

    def _point(self, x: np.ndarray) -> Point:
        """The values are rounded to what a user would type. SLSQP ends a hair from a bound."""
        low, high, x = self._spaced(self._low), self._spaced(self._high), np.round(x, 9)
        spaced = low + x * (high - low)
        values = np.where(self._low > 0, np.exp(spaced.clip(max=700)), spaced)
        digits = np.ceil(3 - np.log10(np.minimum(self._high - self._low, values.clip(1e-3))))
        rounded = [round(value, int(n)) for value, n in zip(values.tolist(), digits, strict=True)]
        inside = np.clip(rounded, self._low, self._high)
        return tuple(np.select([x <= 0, x >= 1], [self._low, self._high], inside).tolist())
