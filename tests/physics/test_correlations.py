import doctest
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from carriercfd.physics.correlations import (
    CORRELATIONS,
    applicable,
    channels,
    foams,
    kirsanov,
    published,
    surface_estimates,
    surfaces,
)
from carriercfd.physics.correlations.published import FOAMS, STREAMLINED
from carriercfd.physics.errors import InputError
from carriercfd.physics.materials import FLUIDS, Fluid

AIR = FLUIDS["air"]
ROOM_AIR = Fluid(1.19, 1006.0, 0.026, 1.84e-5)
DP, ALPHA = "dp_Pa", "alpha_W_m2K"
DOCS = Path(__file__).parents[2] / "docs" / "reference" / "correlations.md"
SKW3 = STREAMLINED["SKw3"].morphology(printed=False)
AL20 = FOAMS["Al-20"].morphology(0.01)


def named(name, quantity):
    (entry,) = (c for c in CORRELATIONS if (c.name, c.quantity) == (name, quantity))
    return entry


def names(*arguments):
    return {entry.name for entry in applicable(*arguments)}


def mean_error(entry, reference, carriers, speeds):
    """In per cent, with `reference` standing in for the measured points that it describes."""
    errors = [
        abs(entry.evaluate(carrier, ROOM_AIR, w) / reference.evaluate(carrier, ROOM_AIR, w) - 1)
        for carrier in carriers
        for w in speeds
        if entry.covers(carrier, ROOM_AIR, w) and reference.covers(carrier, ROOM_AIR, w)
    ]
    return 100 * sum(errors) / len(errors)


@pytest.mark.parametrize("module", [published, channels, foams, surfaces, kirsanov])
def test_worked_values(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed


def test_the_manual_lists_every_correlation():
    text = DOCS.read_text("utf-8")
    assert [entry.name for entry in CORRELATIONS if f"`{entry.name}`" not in text] == []


def test_hydraulic_diameters_are_those_of_sindera_table_5():
    printed = [carrier.morphology().dh_m * 1000 for carrier in STREAMLINED.values()]
    cad = [carrier.morphology(printed=False).dh_m * 1000 for carrier in STREAMLINED.values()]
    assert printed == pytest.approx(
        [2.92, 3.14, 3.30, 3.02, 3.10, 3.27, 1.49, 1.63, 1.65], abs=0.01
    )
    assert cad == pytest.approx([3.06, 3.26, 3.34, 3.06, 3.26, 3.35, 1.54, 1.65, 1.69], abs=0.015)


@pytest.mark.parametrize(
    ("shape", "fre", "nu_h1", "nu_t"),  # Shah and London (1978)
    [
        ("square", 14.227, 3.608, 2.976),
        ("hexagon", 15.054, 4.002, 3.34),
        ("triangle", 13.333, 3.111, 2.47),
    ],
)
def test_duct_models_reach_the_developed_and_the_boundary_layer_limits(shape, fre, nu_h1, nu_t):
    assert channels.hawthorn_fre(1e6, shape) == pytest.approx(fre, rel=1e-3)
    assert channels.gundlapally_fre(1e6, shape) == pytest.approx(fre, rel=1e-3)
    assert channels.hawthorn_nu(1e6, shape, isothermal=True) == pytest.approx(nu_t, rel=2e-3)
    # The model takes every shape for a rectangle.
    assert channels.muzychka_fre(1e6, shape) == pytest.approx(fre, rel=0.08)
    assert channels.muzychka_nu(1e6, 0.7, shape) == pytest.approx(nu_h1, rel=0.08)
    assert channels.muzychka_nu(1e6, 0.7, shape, isothermal=True) == pytest.approx(nu_t, rel=0.11)
    for model in (channels.muzychka_fre, channels.gundlapally_fre):
        assert model(1e-10, shape) == pytest.approx(3.44e5, rel=1e-3)
    # Pohlhausen's plate, Nu_x = 0.332 (isothermal) or 0.459 (flux) Re_x^0.5 Pr^(1/3), at Pr = 1.
    assert channels.muzychka_nu(1e-10, 1, shape) == pytest.approx(2 * 0.459e5, rel=0.01)
    assert channels.muzychka_nu(1e-10, 1, shape, isothermal=True) == pytest.approx(
        0.664e5, rel=0.01
    )


def test_asako_is_the_developed_loss_plus_the_entrance_loss():
    head = AIR.density_kg_m3 * (2 / 0.708) ** 2 / 2
    l_plus = 0.003 / (SKW3.dh_m * 592)
    assert named("Asako", DP).evaluate(SKW3, AIR, 2) == pytest.approx(
        head * (4 * 14.167 * l_plus + 1.445), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "quantity", "prefix", "stated"),  # Sindera (2024), Tab. 8, 10, 12, 16, 18, 20
    [
        ("Hawthorn", DP, "SKw", 26),
        ("Hawthorn", DP, "SHex", 32),
        ("Hawthorn", DP, "STri", 65),
        ("Fleming and Sparrow", DP, "STri", 65),
        ("Kołodziej", DP, "STri", 76),
        ("Iwaniszyn", DP, "STri", 13),
        ("Hawthorn, flux", ALPHA, "SKw", 13),
        ("Hawthorn, flux", ALPHA, "SHex", 17),
        ("Short hexagons", ALPHA, "SHex", 22),
        ("Wibulswas, flux", ALPHA, "STri", 19),
        ("Kołodziej", ALPHA, "STri3", 13),
        ("Iwaniszyn", ALPHA, "STri", 13),
    ],
)
def test_channel_errors_are_the_published_ones_within_the_fit_error(name, quantity, prefix, stated):
    carriers = [c.morphology() for c in STREAMLINED.values() if c.name.startswith(prefix)]
    fit = named("Sindera fit", quantity)
    error = mean_error(named(name, quantity), fit, carriers, np.geomspace(0.2, 10, 15))
    assert error == pytest.approx(stated, abs=9)


@pytest.mark.parametrize(
    ("name", "stated"),  # Piątek (2019), eq. 96, Tab. 15 and 17
    [
        ("Piątek, all foams", 11.8),
        ("Calmidi", 14.17),
        ("Huu", 28.88),
        ("Garrido", 21.75),
        ("Groppi", 37.88),
        ("Lévêque, capillary", 17.76),
    ],
)
def test_foam_heat_errors_are_the_published_ones_within_the_fit_error(name, stated):
    carriers = [FOAMS[foam].morphology(0.01) for foam in foams.METAL_FOAM_FITS]
    fit = named("Piątek fit", ALPHA)
    error = mean_error(named(name, ALPHA), fit, carriers, np.geomspace(0.2, 11, 15))
    assert error == pytest.approx(stated, abs=10)


@pytest.mark.parametrize(
    ("name", "stated"), [("Liu", 80.6), ("Khayargoli", 12.3), ("Short capillary", 27.2)]
)
def test_foam_friction_errors_are_the_published_ones(name, stated):
    # Piątek Tab. 10 and 12, for the two foams that sphere drag describes within 8 %.
    carriers = [FOAMS[foam].morphology(0.01) for foam in ("NC-2733", "Ni-2733")]
    drag = named("Sphere drag", DP)
    error = mean_error(named(name, DP), drag, carriers, np.geomspace(0.05, 1.8, 12))
    assert error == pytest.approx(stated, abs=8)


def test_giani_is_built_on_the_rods_of_a_cubic_cell():
    strut = foams.giani_strut_m(0.91, 4.04e-3)
    assert 3 * math.pi * strut**2 / 4 == pytest.approx(0.09 * 4.04e-3**2)
    nusselt = 1.2 * (1.225 * strut / (0.91 * 1.7894e-5)) ** 0.43 * AIR.prandtl ** (1 / 3)
    assert named("Giani", ALPHA).evaluate(AL20, AIR, 1) == pytest.approx(nusselt * 0.0242 / strut)


def test_the_hagen_correlations_rank_as_in_piatek_figures_6_3_and_6_4():
    carriers = [FOAMS[foam].morphology(0.01) for foam in foams.METAL_FOAM_FITS]
    fit, dietrich = named("Piątek fit", ALPHA), named("Dietrich", ALPHA)
    speeds = np.geomspace(0.2, 11, 15)
    garrido = mean_error(named("Garrido, Hagen", ALPHA), fit, carriers, speeds)
    assert garrido < mean_error(dietrich, fit, carriers, speeds)
    assert all(dietrich.evaluate(c, AIR, 1) < 0.8 * fit.evaluate(c, AIR, 1) for c in carriers)


def test_dietrich_in_its_dimensional_form():
    dh = 4 * 0.91 / 926
    gradient = 110 * 1.7894e-5 / (0.91 * dh**2) + 1.45 * 1.225 / (0.91**2 * dh)
    assert named("Dietrich", DP).evaluate(AL20, AIR, 1) == pytest.approx(gradient * 0.01)


def test_inayat_misses_the_nichrome_fit_as_in_piatek_table_10():
    foam, fit = FOAMS["NC-0610"].morphology(0.01), named("Gancarczyk fit", DP)
    error = mean_error(named("Inayat", DP), fit, [foam], np.linspace(0.03, 1.8, 20))
    assert error == pytest.approx(foams.INAYAT_ERRORS_PERCENT["NC-0610"], abs=8)


def test_foam_models_reach_their_limits():
    assert foams.shah_fre(1e6) == pytest.approx(16, rel=1e-4)
    assert foams.torobin_drag(1e-6) == pytest.approx(24e6, rel=1e-3)
    assert foams.torobin_drag(1000) == pytest.approx(0.47, rel=0.03)
    # One tube in three carries the flow; Lévêque's own factor is 1.615.
    assert foams.leveque_capillary_nu(1e3, 1e6) == pytest.approx(16.15 / 3 ** (1 / 3), rel=1e-3)
    ranz_marshall = 2 + 0.6 * 100**0.5 * 0.7 ** (1 / 3)
    assert foams.leveque_sphere_nu(100, 0.7) == pytest.approx(ranz_marshall, rel=0.15)


def test_inayat_in_its_dimensional_form():
    dh, tau = 4 * 0.91 / 926, 1 + 926 * 1.74e-3 / (4 * 0.91)
    gradient = 32 * tau**2 * 1.7894e-5 / (0.91 * dh**2) + tau**3 * 1.225 / (2 * 0.91**2 * dh)
    assert named("Inayat", DP).evaluate(AL20, AIR, 1) == pytest.approx(gradient * 0.01)


@pytest.mark.parametrize("foam", ["RVC-30", "RVC-80"])
def test_the_two_carbon_fits_agree_on_the_same_surface(foam):
    carbon, fit = named("Piątek carbon fit", ALPHA), named("Gancarczyk fit", ALPHA)
    assert mean_error(carbon, fit, [FOAMS[foam].morphology(0.005)], [5, 7, 10]) < 20


def test_surface_models():
    metal = [foam for foam in FOAMS.values() if foam.material != "carbon"]
    estimates = [surface_estimates(foam.morphology(0.01)) for foam in metal]
    stated = {"Piątek": 14, "Buciuman": 17.5, "Inayat, round struts": 18.3}  # eq. 23, Tab. 7
    for name, error in stated.items():
        errors = [e[name] / foam.Sv_m2_m3 - 1 for e, foam in zip(estimates, metal, strict=True)]
        assert 100 * np.abs(errors).mean() == pytest.approx(error, abs=2.5)
    # Three thin rods to a cubic cell.
    solid = 3 * math.pi * 0.1**2 / 4
    assert surfaces.lu_surface(1 - solid, 1) == pytest.approx(3 * math.pi * 0.1)
    assert surfaces.lacroix_surface(1 - solid, 0.1) == pytest.approx(3 * math.pi * 0.1)
    assert surface_estimates(SKW3) == surface_estimates(replace(AL20, porosity=0.5)) == {}


@pytest.mark.parametrize(
    ("index", "row"),  # Kirsanov et al. (2012), Tab. 2
    [
        (0, (1.950e-3, 1979, 0.131e-3, 0.0119)),
        (2, (0.474e-3, 6787, 0.214e-3, 0.0794)),
        (7, (1.829e-3, 1897, 0.520e-3, 0.0500)),
        (9, (3.337e-3, 1149, 0.267e-3, 0.0143)),
    ],
)
def test_kirsanov_geometry_matches_the_samples(index, row):
    sample = kirsanov.SAMPLES[index]
    geometry = kirsanov.kirsanov_sample_geometry(sample.porosity, sample.cell_m)
    assert geometry == pytest.approx(row, rel=0.015)


def test_kirsanov_matches_tables_1_and_3():
    assert kirsanov.kirsanov_conductivity(0.92, 1) == pytest.approx(0.0171, rel=0.01)
    errors = []
    for sample in kirsanov.SAMPLES:
        viscous, inertial = kirsanov.kirsanov_resistance(
            sample.porosity, sample.cell_m, sample.length_m
        )
        assert 1 / 2.6 < viscous / sample.viscous_1_m2 < 2.6
        assert 1 / 1.71 < inertial / sample.inertial_1_m < 1.71
        nusselt = kirsanov.kirsanov_nu(300, 1, sample.porosity, sample.cell_m)
        errors.append(nusselt / (sample.nu_factor * 300**sample.nu_exponent) - 1)
    assert np.sqrt(np.mean(np.square(errors))) < 0.23


def test_kirsanov_as_dp_and_alpha_on_its_first_sample():
    sample = replace(AL20, porosity=0.965, cell_m=3.05e-3, Sv_m2_m3=1979 / 2, length_m=0.0398)
    speed = 2 / (1 - 0.0119)
    viscous, inertial = kirsanov.kirsanov_resistance(0.965, 3.05e-3, 0.0398)
    dp = 0.0398 * (viscous * 1.7894e-5 * speed + inertial * 1.225 * speed**2)
    re = speed * 1.95e-3 / AIR.kinematic_viscosity_m2_s
    alpha = kirsanov.kirsanov_nu(re, AIR.prandtl, 0.965, 3.05e-3) * 0.0242 / 1.95e-3
    assert named("Kirsanov", DP).evaluate(sample, AIR, 2) == pytest.approx(dp, rel=0.005)
    assert named("Kirsanov", ALPHA).evaluate(sample, AIR, 2) == pytest.approx(2 * alpha, rel=0.005)


def test_experiment_fits_use_the_carrier_in_the_rig():
    dh = 4 * 0.677 / 926.64
    re = 1.225 * 2 * dh / (0.677 * 1.7894e-5)
    f = (14.227 + 0.5351 * (0.003 / (dh * re)) ** -0.8388) / re
    expected = 2 * f * 1.225 * 4 * 0.003 / (0.677**2 * dh)
    assert named("Sindera fit", DP).evaluate(SKW3, AIR, 2) == pytest.approx(expected)
    lattice = replace(AL20, Sv_m2_m3=650, strut_m=None)
    nusselt = 0.88 * (1.225 * 0.37e-3 / (0.91 * 1.7894e-5)) ** 0.38 * AIR.prandtl ** (1 / 3)
    alpha = named("Piątek fit", ALPHA).evaluate(lattice, AIR, 1)
    assert alpha == pytest.approx(nusselt * 0.0242 / 0.37e-3 * 926 / 650)


def test_what_applies():
    assert "Sindera fit" in names(SKW3, AIR, "temperature", 2)
    assert "Sindera fit" not in names(SKW3, AIR, "flux", 0.1)
    for change in ({"published_name": None}, {"wall": "sharp"}, {"length_m": 0.004}):
        assert "Sindera fit" not in names(replace(SKW3, **change), AIR, "flux", 2)
    assert names(replace(SKW3, elements=3), AIR, "flux", 2) == set()
    assert "Hawthorn, isothermal" not in names(SKW3, AIR, "flux", 2)
    assert "Hawthorn, flux" not in names(SKW3, AIR, "temperature", 2)
    assert {entry.quantity for entry in applicable(SKW3, AIR, "none", 2)} == {DP}
    in_water = applicable(SKW3, FLUIDS["water"], "flux", 0.1)
    assert [entry.name for entry in in_water if entry.quantity == ALPHA] == ["Muzychka, flux"]
    unpublished = replace(AL20, published_name=None)
    assert names(replace(unpublished, porosity=0.6), AIR, "flux", 1) == set()
    bare = replace(unpublished, strut_m=None, pore_m=None, cell_m=None)
    assert names(bare, AIR, "flux", 1) == {"Inayat", "Dietrich"}


def test_bad_requests_are_refused():
    with pytest.raises(InputError, match=r"Re from 40 to 3000, but here it is 29\.55"):
        named("Sindera fit", DP).evaluate(SKW3, AIR, 0.1)
    with pytest.raises(InputError, match="does not suit"):
        named("Inayat", DP).evaluate(SKW3, AIR, 1)
    with pytest.raises(InputError, match="positive"):
        named("Hawthorn", DP).evaluate(SKW3, AIR, 0)
    with pytest.raises(InputError, match="Unknown heating"):
        applicable(SKW3, AIR, "Flux", 1)


def test_every_correlation_applies_somewhere_and_rises_with_speed():
    carriers = [carrier.morphology() for carrier in STREAMLINED.values()]
    carriers += [foam.morphology(0.035) for foam in FOAMS.values()]
    carriers.append(replace(SKW3, length_m=0.02))
    for entry in CORRELATIONS:
        curves = [
            [entry.evaluate(c, AIR, w) for w in (0.5, 1, 2, 4) if entry.covers(c, AIR, w)]
            for c in carriers
        ]
        assert max(map(len, curves)) > 1, entry.name
        assert all((np.diff([0, *curve]) > 0).all() for curve in curves), entry.name


def test_votruba_overshoots_the_streamlined_squares_as_in_sindera_table_16():
    def error(re):
        squares = [STREAMLINED[name].morphology() for name in ("SKw3", "SKw6", "SKw12")]
        l_plus = np.concatenate([square.length_m / (square.dh_m * re) for square in squares])
        fit = published.sindera_nu(l_plus / 0.71, 0.71, "square")
        return 100 * np.abs(channels.votruba_nu(l_plus) / fit - 1).mean()

    # The error grows with Re, and the spacing of the measured points is not published.
    assert error(np.geomspace(40, 3000, 15)) < 87 < error(np.linspace(40, 3000, 15))
