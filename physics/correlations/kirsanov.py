"""The icosahedral foam model of Kirsanov et al. (2012), and their eleven samples.

Arguments are in SI units. The model's spherical pore is the foam's cell. Its Re and Nu are built
on its own hydraulic diameter and on w0/(1 - solid section). Nothing here checks its range.
"""

from typing import NamedTuple


class KirsanovGeometry(NamedTuple):
    """A foam's sizes in Kirsanov's model."""

    dh_m: float
    Sv_m2_m3: float
    strut_m: float
    # The share of a cross-section that is solid and conducts along the flow.
    solid_section: float


class KirsanovSample(NamedTuple):
    """A row of Tab. 2 and 3: -dp/dz = α μ w + β ρ w², and Nu = factor · Re^exponent · Pr^0.4."""

    material: str
    length_m: float
    porosity: float
    cell_m: float
    viscous_1_m2: float
    inertial_1_m: float
    nu_factor: float
    nu_exponent: float


SAMPLES = (
    KirsanovSample("copper", 0.0398, 0.965, 3.05e-3, 8.122e6, 369.8, 4.26e-3, 1.11),
    KirsanovSample("nichrome", 0.0337, 0.954, 3.49e-3, 6.550e6, 247.1, 3.65e-3, 1.11),
    KirsanovSample("nichrome", 0.0342, 0.804, 0.80e-3, 2346e6, 109200.0, 2.82e-3, 0.88),
    KirsanovSample("nichrome", 0.0342, 0.871, 3.93e-3, 22.19e6, 848.1, 5.15e-3, 1.15),
    KirsanovSample("nichrome", 0.0341, 0.844, 2.16e-3, 117.1e6, 4995.0, 4.24e-3, 1.01),
    KirsanovSample("copper", 0.0392, 0.966, 5.27e-3, 22.90e6, 380.1, 5.49e-3, 1.10),
    KirsanovSample("nichrome", 0.0413, 0.867, 1.98e-3, 121.8e6, 15350.0, 3.82e-3, 0.99),
    KirsanovSample("nichrome", 0.0340, 0.867, 3.00e-3, 43.05e6, 1995.0, 2.85e-3, 1.15),
    KirsanovSample("copper", 0.0390, 0.965, 3.79e-3, 32.69e6, 348.1, 8.16e-3, 1.06),
    KirsanovSample("copper", 0.0386, 0.959, 5.24e-3, 32.80e6, 352.5, 8.35e-3, 1.10),
    KirsanovSample("nichrome", 0.0337, 0.800, 0.80e-3, 1156e6, 81070.0, 1.49e-3, 0.98),
)


def kirsanov_geometry(porosity: float, cell_m: float) -> KirsanovGeometry:
    """d_h = (0.3573 + 0.2923 ε) d_c; Sv = (2.402 + 3.772 ε)/d_c; d_s = (0.7481 - 0.7527 ε) d_c.

    The solid section is 0.616 (1 - ε)/(3 - 2 d_s/d_c). Range: ε 0.8 to 0.98. Source: eq. 6, 9.

    >>> round(kirsanov_geometry(0.965, 3.05e-3).Sv_m2_m3)
    1981
    """
    strut = 0.7481 - 0.7527 * porosity
    return KirsanovGeometry(
        dh_m=(0.3573 + 0.2923 * porosity) * cell_m,
        Sv_m2_m3=(2.402 + 3.772 * porosity) / cell_m,
        strut_m=strut * cell_m,
        solid_section=0.616 * (1 - porosity) / (3 - 2 * strut),
    )


def kirsanov_sample_geometry(porosity: float, cell_m: float) -> KirsanovGeometry:
    """The geometry as Tab. 2 has it, with which the experiments were reduced.

    Its struts are 1.853 times 4 (1 - ε)/Sv, and its solid section lacks the 0.616 of eq. 6.
    The paper states neither; both are read from the table. Range: ε 0.8 to 0.966.

    >>> round(kirsanov_sample_geometry(0.965, 3.05e-3).strut_m, 6)
    0.000131
    """
    model = kirsanov_geometry(porosity, cell_m)
    strut_m = 1.853 * 4 * (1 - porosity) / model.Sv_m2_m3
    return model._replace(
        strut_m=strut_m, solid_section=(1 - porosity) / (3 - 2 * strut_m / cell_m)
    )


def kirsanov_conductivity(porosity: float, solid_W_mK: float) -> float:
    """Conductivity: λ_skeleton = 0.616 (1 - ε)/(3 - 2 d_s/d_c) · λ_solid, in W/(m K).

    Range: ε 0.8 to 0.98. Source: eq. 16.

    >>> round(kirsanov_conductivity(0.92, 237), 2)
    4.04
    """
    return kirsanov_geometry(porosity, 1.0).solid_section * solid_W_mK


def kirsanov_resistance(porosity: float, cell_m: float, length_m: float) -> tuple[float, float]:
    """Flow resistances α (1/m²) and β (1/m) in -dp/dz = α μ w + β ρ w², with d the cell in mm:

    α d_c² = 5.82e-17 ε^-75.6 (1 - ε)^-5 d^7.9 (L/d_c)^5.6
    β d_c = 2.54e-13 ε^-31.7 (1 - ε)^-0.99 d^6.7 (L/d_c)^6.9

    They miss their own samples by factors of up to 2.6 and 1.7. Range: Re 14 to 3414, ε 0.8 to
    0.966, d_c 0.8 to 5.27 mm, and only L 33.7 to 41.3 mm. Source: eq. 19, 22, 23.

    >>> round(kirsanov_resistance(0.965, 3.05e-3, 0.0398)[1])
    623
    """
    cell_mm, cells, solid = 1000 * cell_m, length_m / cell_m, 1 - porosity
    viscous = 5.82e-17 * porosity**-75.6 * solid**-5.0 * cell_mm**7.9 * cells**5.6
    inertial = 2.54e-13 * porosity**-31.7 * solid**-0.99 * cell_mm**6.7 * cells**6.9
    return viscous / cell_m**2, inertial / cell_m


def kirsanov_nu(re: float, prandtl: float, porosity: float, cell_m: float) -> float:
    """Nu = 0.00232 Re^1.09 d^1.15 ε^-2.48 (d_c/d_s)^0.19 (Sv d_c)^-0.83 Pr^0.4, d the cell in mm.

    α refers to the model's own Sv, and properties are constant. Range: Re 14 to 3414, ε 0.8 to
    0.966, d_c 0.8 to 5.27 mm; scatter 23 %. Source: eq. 27.

    >>> round(kirsanov_nu(300, 0.7, 0.965, 3.05e-3), 2)
    1.62
    """
    model = kirsanov_sample_geometry(porosity, cell_m)
    struts = (cell_m / model.strut_m) ** 0.19 * (model.Sv_m2_m3 * cell_m) ** -0.83
    return 2.32e-3 * re**1.09 * (1000 * cell_m) ** 1.15 * porosity**-2.48 * struts * prandtl**0.4
