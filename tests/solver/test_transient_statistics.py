import numpy as np
import pytest

from carriercfd.solver.problems.transient.statistics import (
    dominant_frequency,
    growth_rate,
    uncertainty,
    why_unsettled,
)

STEP_S = 2e-5
TIME = STEP_S * np.arange(1000)


def test_the_uncertainty_covers_the_true_mean_of_correlated_noise():
    noise = np.random.default_rng(0).normal(size=(400, 1020))
    series = [10 + np.convolve(row, np.ones(20) / 20, "valid") for row in noise]
    covered = [abs(s.mean() / 10 - 1) <= uncertainty(s) for s in series]
    assert 0.92 < np.mean(covered) < 1


def test_a_drift_counts_as_uncertainty():
    assert uncertainty(np.linspace(99, 101, 1000)) == pytest.approx(0.01, rel=0.01)


def test_the_frequency_is_found_between_the_lines_of_the_spectrum():
    phase = 2 * np.pi * 1537 * TIME
    signals = np.column_stack([5 + np.sin(phase), np.cos(phase) + 0.5 * np.sin(2 * phase)])
    assert dominant_frequency(signals, STEP_S) == pytest.approx(1537, rel=2e-3)


def test_growth_is_measured_before_it_saturates():
    # The Stuart-Landau equation's solution, which grows at 800 1/s while it is small.
    size = 0.4 / np.sqrt(1 + 1e6 * np.exp(-2 * 800 * TIME))
    assert growth_rate(size, STEP_S, 32) == pytest.approx(800, rel=0.03)


def test_decay_is_measured_before_it_drowns_in_noise():
    size = np.hypot(0.01 * np.exp(-900 * TIME), 1e-7)
    assert growth_rate(size, STEP_S, 32) == pytest.approx(-900, rel=0.03)


def test_a_level_disturbance_has_no_rate():
    assert growth_rate(np.full(1000, 0.1), STEP_S, 32) is None


@pytest.mark.parametrize(
    ("asymmetry", "swing", "reason"),
    [
        (np.full(1000, 0.3), 0.01, ""),
        (1e-4 * np.exp(-500 * TIME), 0.0, ""),
        (1e-5 * np.exp(50 * TIME), 0.0, "the wake's disturbance is still growing"),
        (0.1 * np.exp(-50 * TIME), 0.0, "the wake's disturbance is still dying away"),
    ],
)
def test_still_means_do_not_hide_a_changing_disturbance(asymmetry, swing, reason):
    dp = 20 * (1 + swing * np.sin(2 * np.pi * 1537 * TIME))
    assert why_unsettled({"dp_Pa": dp}, asymmetry, 0.005) == reason


def test_every_quantity_must_settle():
    quantities = {"dp_Pa": np.ones(1000), "wall": np.linspace(99, 101, 1000)}
    assert why_unsettled(quantities, np.zeros(1000), 0.005) == "the means are uncertain by 1 %"
