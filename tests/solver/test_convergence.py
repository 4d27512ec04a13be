import numpy as np
import pytest

from carriercfd.solver.iteration.convergence import TOLERANCE, oscillates, remaining_error
from carriercfd.solver.iteration.extrapolation import weights

STEPS = np.arange(5, 601, 5)


def first_settled(series):
    """As a flow is judged: from every fifth iteration, after each thirty."""
    ends = range(30, len(series), 30)
    return next(end for end in ends if remaining_error(series[4:end:5], 4, 5) <= TOLERANCE)


def test_a_slow_drift_is_not_taken_for_convergence():
    # 2 % off, yet moving only 0.1 % in 40 iterations.
    series = 1 + 0.02 * np.exp(-np.arange(9000) / 800)
    assert series[first_settled(series)] - 1 < 1e-3


@pytest.mark.parametrize("seed", range(40))
def test_a_settled_series_is_within_a_tenth_of_a_percent(seed):
    random = np.random.default_rng(seed)
    steps = np.arange(9000)
    fast = random.uniform(-1, 1) * np.exp(-steps / random.uniform(2, 20))
    slow = random.uniform(-0.05, 0.05) * np.exp(-steps / random.uniform(30, 400))
    series = 1 + fast + slow
    assert abs(series[first_settled(series) - 1] - 1) < 1e-3


def test_only_a_lasting_swing_is_an_oscillation():
    wave = 0.01 * np.sin(STEPS / 4)
    assert oscillates(1 + wave, 6)
    assert not oscillates(1 + wave * np.exp(-STEPS / 100), 6)
    assert not oscillates(1 + 0.1 * np.exp(-STEPS / 300), 6)
    assert not oscillates(1 + 1e-4 * STEPS - 0.003 * ((STEPS - 1) // 30), 6)


def test_extrapolation_finds_the_fixed_point_of_a_linear_iteration():
    random = np.random.default_rng(0)
    limit, modes = random.normal(size=50), random.normal(size=(3, 50))
    snapshots = limit + np.array([0.99, 0.9, 0.5]) ** np.arange(6)[:, None] @ modes
    assert weights(snapshots) @ snapshots[1:] == pytest.approx(limit, abs=1e-6)


def test_a_finished_iteration_gives_no_jump():
    assert weights(np.ones((6, 500))) is None
