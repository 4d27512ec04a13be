"""The search, on formulas whose optimum is known."""

import math

import numpy as np
import pytest

from carriercfd.postproc.choice.search import Score, Search, Untried


def solve(ranges, bed, longest=1.0, noise=0.0, seed=0, **options):
    """Return the finished search, its winner, and the tries of each round."""
    known, rounds, random = {}, [], np.random.default_rng(seed)
    start = tuple((low + high) / 2 for low, high in ranges)
    while True:
        search = Search(ranges, start, longest, known, **options)
        try:
            return search, search.winner(), rounds
        except Untried as untried:
            rounds.append(untried.points)
            for point in untried.points:
                scatter = 1 + noise * random.uniform(-1, 1, 2)
                known[point] = Score(*scatter * bed(*point), 0.03, 0.02)


@pytest.mark.parametrize("seed", range(5))
def test_one_key_ends_on_the_greatest_length(seed):
    best = np.random.default_rng(seed).uniform(1.2, 4.5)
    search, (side,), rounds = solve([(1, 5)], lambda x: (1 / x, (x / best) ** 2), 1, 0.002, seed)
    assert side == pytest.approx(best, rel=0.01) and sum(map(len, rounds)) <= 20
    low, high = (search.leeway((side,), 0, way) for way in (-1, 1))
    assert (low.value, low.stop) == (pytest.approx(side / 1.03, rel=0.01), "pressure drop")
    assert (high.value, high.stop) == (pytest.approx(best, rel=0.003), "length")


@pytest.mark.parametrize("seed", range(5))
def test_three_keys_end_within_the_bar_despite_noise(seed):
    def bed(x, y, z):
        """By the inequality of means, x·y = 4 is the limit, and then Δp is least at 2, 2 and 1."""
        return (1 / x + 1 / y) * (1 + 0.1 * (z - 1) ** 2), x * y / 4

    _, winner, rounds = solve([(0.5, 6), (1, 8), (0, 4)], bed, 1, 0.005, seed)
    drop, length = bed(*winner)
    assert drop < 1.03 and length < 1.005
    assert sum(map(len, rounds)) <= 60 and max(map(len, rounds[1:])) >= 4


def test_tries_without_a_result_do_not_end_it():
    _, (side,), rounds = solve([(1, 9)], lambda x: (1 / x, x / 5.5) if x < 6 else (math.nan,) * 2)
    assert side == pytest.approx(5.5, rel=0.01)
    assert any(x >= 6 for points in rounds for (x,) in points)
    assert solve([(1, 9)], lambda x: (math.nan,) * 2)[1] == (5,)


def test_the_shortest_bed_wins_if_none_fits():
    search, winner, _ = solve([(2, 5)], lambda x: (1 / x, x))
    assert winner == (2,) and math.isnan(search.leeway(winner, 0, 1).value)


def test_room_is_left_for_the_mesh_error():
    _, (side,), _ = solve([(1, 5)], lambda x: (1 / x, x / 3), leaves_room=True)
    assert 0.99 * 3 / 1.02 < side <= 3 / 1.02
