"""The washcoat's formulas, and the reference solution for a coated channel."""

import numpy as np
import pytest
from coated_duct import CoatedDuct, developed_speed
from duct_modes import decay_rate

from carriercfd.physics.reactor.washcoat import Washcoat

COAT = Washcoat(30e-6, 3e-6)
SIDE, D = 1e-3, 1e-4


def rate_for(modulus, coat=COAT):
    return coat.diffusivity_m2_s * (modulus / coat.thickness_m) ** 2


def test_the_coat_runs_from_kinetic_to_diffusion_control():
    rates = rate_for(np.array([0, 1e-120, 1e-9, 1, 1e3, 1e100]))
    assert COAT.effectiveness(rates) == pytest.approx([1, 1, 1, 0.761594, 1e-3, 1e-100], 1e-6, 0)
    whole_coat = rates * COAT.thickness_m * COAT.effectiveness(rates)
    assert COAT.wall_rate_m_s(rates) == pytest.approx(whole_coat, rel=1e-12, abs=0)
    assert (COAT.effectiveness(0.0), COAT.wall_rate_m_s(0.0)) == (1, 0)
    assert (COAT.effectiveness(np.inf), COAT.wall_rate_m_s(np.inf)) == (0, np.inf)
    assert isinstance(COAT.effectiveness(5.0), float)


def test_the_reference_flow_has_the_square_ducts_friction():
    x = (np.arange(60) + 0.5) / 120
    assert 1 / (2 * developed_speed(x[:, None], x[None, :]).mean()) == pytest.approx(14.227, 3e-4)


def film_sherwood(duct, wall_rate_m_s):
    overall = duct.decay_rate_1_m() * duct.mean_speed_m_s * SIDE / 4
    return SIDE / D / (1 / overall - 1 / wall_rate_m_s)


def test_the_reference_has_the_sherwood_numbers_of_a_fast_and_a_slow_wall():
    fast = CoatedDuct(SIDE, 30e-6, 3e-6, 1e16, D, 1e3)
    assert film_sherwood(fast, np.inf) == pytest.approx(2.978, rel=3e-4)
    # So thin a coat has no corners to speak of. Da is 0.01.
    thin = Washcoat(1e-10, 3e-6)
    slow = CoatedDuct(SIDE, thin.thickness_m, thin.diffusivity_m2_s, 1e7, D, 1e3)
    assert film_sherwood(slow, thin.wall_rate_m_s(1e7)) == pytest.approx(3.087, rel=1e-3)


@pytest.mark.parametrize("modulus", [0.1, 1, 10])
def test_the_reference_has_the_effectiveness_of_a_flat_coat(modulus):
    coat = Washcoat(1e-7, 1e-13)
    rate = rate_for(modulus, coat)
    duct = CoatedDuct(SIDE, coat.thickness_m, coat.diffusivity_m2_s, rate, D, 1.0)
    effectiveness = duct.decay_rate_1_m() * SIDE / 4 / (rate * coat.thickness_m)
    assert effectiveness == pytest.approx(np.tanh(modulus) / modulus, rel=5e-4)


def test_a_slow_coat_in_the_reference_is_a_dispersed_plug_flow_reactor():
    # At Pe 0.01 the section is well mixed, and Taylor dispersion is nothing.
    speed, length, thickness, rate = 1e-3, 0.2, 1e-4, 0.03
    duct = CoatedDuct(SIDE, thickness, 3e-6, rate, D, speed)
    in_gas = rate * 4 * thickness * (SIDE + thickness) / SIDE**2
    peclet, q = speed * length / D, np.sqrt(1 + 4 * in_gas * D / speed**2)
    decay = speed / (2 * D) * (q - 1)
    assert duct.decay_rate_1_m() == pytest.approx(decay, rel=1e-4)
    # Danckwerts (1953)
    ends = (1 + q) ** 2 * np.exp(q * peclet / 2) - (1 - q) ** 2 * np.exp(-q * peclet / 2)
    conversion = 1 - 4 * q * np.exp(peclet / 2) / ends
    assert duct.conversion(length) == pytest.approx(conversion, rel=1e-4)
    assert duct.length_m(conversion) == pytest.approx(length, rel=1e-4)
    assert duct.length_m(0.9, endless=True) == pytest.approx(np.log(10) / decay, rel=1e-4)


@pytest.mark.parametrize(("rate", "speed"), [(3e4, 0.1), (1e9, 30)])
def test_the_reference_is_converged_in_its_grid(rate, speed):
    usual, finer = (CoatedDuct(SIDE, 1e-4, 3e-6, rate, D, speed, cells) for cells in (12, 18))
    assert usual.decay_rate_1_m() == pytest.approx(finer.decay_rate_1_m(), rel=1e-4)
    assert usual.length_m(0.5) == pytest.approx(finer.length_m(0.5), rel=1e-4)


@pytest.mark.parametrize("modulus", [0.1, 1, 2, 30])
def test_a_wall_of_the_coats_rate_stands_for_the_coat(modulus):
    rate, depth = rate_for(modulus), COAT.thickness_m * (1 + COAT.thickness_m / SIDE)
    wall_rate = Washcoat(depth, COAT.diffusivity_m2_s).wall_rate_m_s(rate)
    resolved = CoatedDuct(SIDE, COAT.thickness_m, COAT.diffusivity_m2_s, rate, D, 3.0)
    assert decay_rate(4, SIDE, 3.0, D, wall_rate) == pytest.approx(resolved.decay_rate_1_m(), 0.003)
