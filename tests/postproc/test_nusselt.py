"""The three means, on walls whose answers are known in closed form."""

import numpy as np
import pytest

from carriercfd.postproc.fields.nusselt import Wall, wall_profile

EDGES = np.linspace(0, 1, 201)
Z = (EDGES[1:] + EDGES[:-1]) / 2
AREA = np.diff(EDGES)


def test_uniform_flux_with_a_growing_difference():
    # q = 1 and T_w − T_b = 1 + z.
    wall = Wall(Z, AREA, heat_W=AREA, excess_K=3 * Z + 1 + Z)
    profile = wall_profile(wall, EDGES, rise_K=3, limit_K=None)
    assert profile.alpha == pytest.approx(1 / (1 + Z))
    assert profile.mean_alpha == pytest.approx(np.log(2), rel=1e-5)
    assert profile.lumped_alpha == pytest.approx(1 / 1.5)
    assert profile.rig_alpha(1, rise_K=3) == pytest.approx(np.log(1.95 / 1.05) / 0.9)


def isothermal_profile(transfer_units):
    """For ṁ·cp = 1, α equals the number of transfer units."""
    heat = -np.diff(np.exp(-transfer_units * EDGES))
    return wall_profile(Wall(Z, AREA, heat, np.ones_like(Z)), EDGES, heat.sum(), limit_K=1)


def test_isothermal_wall_with_constant_alpha():
    profile = isothermal_profile(8)
    assert profile.alpha == pytest.approx(8)
    assert profile.lumped_alpha == pytest.approx(8)


def test_a_rig_takes_the_gas_temperature_as_linear():
    rise = 1 - np.exp(-2)
    first, last = 1 - 0.05 * rise, 1 - 0.95 * rise
    exact = rise * np.log(first / last) / (first - last)
    assert isothermal_profile(2).rig_alpha(1, rise) == pytest.approx(exact)


def test_a_reacting_wall_with_constant_transfer():
    # With k = 6, k_c = 3 and a flow of 1, C = exp(−2z) in the gas and a third of it at the wall.
    uptake = -np.diff(np.exp(-2 * EDGES))
    wall = Wall(Z, AREA, -uptake, uptake / AREA / 6 - 1)
    profile = wall_profile(wall, EDGES, -uptake.sum(), limit_K=-1)
    assert profile.alpha == pytest.approx(3)
    assert profile.mean_alphas(np.array([0.4])) == pytest.approx([3, 3])


def test_the_transfer_units_are_exact_until_the_gas_is_saturated():
    profile = isothermal_profile(100)
    assert profile.alpha[:20] == pytest.approx(100)
    assert profile.units[:20] == pytest.approx(100 * EDGES[1:21])
