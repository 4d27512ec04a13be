"""Pressure drop and heat transfer in open-cell foams, as collected by Piątek (2019).

Arguments are in SI units, and w0 is the superficial speed. Every Re is built on w0/ε and the
length that its function names. Nothing here checks its range. "Piątek's flow tests" are Re 1.4 to
560 on d_h; "Piątek's heat tests" are Re 0.7 to 440 on the strut diameter.
"""

from math import pi, sqrt

from ..materials import Fluid

# Factor and exponent of Piątek (2019), Tab. 16, and of Piątek et al., Tab. 2.
METAL_FOAM_FITS = {
    "Al-10": (0.68, 0.49),
    "Al-20": (0.88, 0.38),
    "Al-40": (0.77, 0.40),
    "NC-0610": (0.50, 0.53),
    "NC-2733": (0.31, 0.73),
    "Ni-0610": (0.53, 0.49),
}
# The mean error, in per cent, of Inayat's equation against each foam's measured Δp (Piątek Tab. 10)
INAYAT_ERRORS_PERCENT = {
    **{"NC-0610": 12.50, "NC-2733": 5.75, "NC-4753": 39.49},
    **{"Ni-0610": 24.53, "Ni-2733": 23.61, "Ni-4753": 94.65},
    **{"Al-10": 22.88, "Al-20": 31.49, "Al-40": 30.40},
}
CARBON_FOAM_FITS = {"RVC-30": (0.38, 0.573), "RVC-80": (2.07, 0.457)}


def forchheimer_gradient(w0: float, permeability_m2: float, beta_1_m: float, fluid: Fluid) -> float:
    """Pressure gradient: Δp/L = μ w0/K + β ρ w0², in Pa/m.

    Range: that of K and β. Source: Piątek eq. 24.

    >>> round(forchheimer_gradient(1, 1e-7, 300, Fluid(1.2, 1000, 0.026, 1.8e-5)))
    540
    """
    return fluid.viscosity_Pa_s * w0 / permeability_m2 + beta_1_m * fluid.density_kg_m3 * w0**2


def inayat_fre(re: float, window_over_dh: float) -> float:
    """Friction: Δp/L = 32 τ² μ w0/(ε d_h²) + τ³ ρ w0²/(2 ε² d_h), τ = 1 + d_w/d_h, as f·Re on d_h.

    Range: Piątek's flow tests, which it misses by 32 %.
    Source: Inayat et al. (2016), in Piątek eq. 33, 39.

    >>> inayat_fre(100, 0.5)
    120.375
    """
    tortuosity = 1 + window_over_dh
    return 16 * tortuosity**2 + tortuosity**3 * re / 4


def nichrome_fre(re: float) -> float:
    """f = 79.9/Re + 0.445, as f·Re on d_h: the fit to the measured Δp of the foam NC 0610.

    Range: Piątek's flow tests (air, 0.03 to 1.8 m/s). Source: Gancarczyk (2019), Tab. 3.

    >>> nichrome_fre(100)
    124.4
    """
    return 79.9 + 0.445 * re


def dietrich_hagen(re: float) -> float:
    """Hagen number: Hg = (Δp/L) ρ d_h³/μ² = 110 Re + 1.45 Re², on d_h. Hg is 2 f Re².

    Range: Piątek's flow tests. Source: Dietrich (2013), in Piątek eq. 99, 106.

    >>> dietrich_hagen(100)
    25500.0
    """
    return 110 * re + 1.45 * re**2


def shah_fre(l_plus: float) -> float:
    """f·Re = 3.44/√L+ + (16 + 1.25/(4 L+) - 3.44/√L+)/(1 + 0.00021/L+²), in a short round tube.

    For a foam the tube is one cell wide and one strut long. Range: any L+; it misses Piątek's flow
    tests by 32 %. Source: Shah (1978), in Piątek eq. 42 and Tab. 12.

    >>> round(shah_fre(0.01), 1)
    38.5
    """
    entrance = 3.44 / sqrt(l_plus)
    return entrance + (16 + 1.25 / (4 * l_plus) - entrance) / (1 + 0.00021 / l_plus**2)


def torobin_drag(re: float) -> float:
    """Drag: C_D = 24/Re (1 + 0.197 Re^0.63 + 0.00026 Re^1.38), of a sphere one strut across.

    For a foam Δp/L = C_D ρ w0² Sv/(2π ε²). Range: Piątek's flow tests, which it misses by 27 %.
    Source: Torobin, in Piątek eq. 55, 56 and Tab. 12.

    >>> round(torobin_drag(1000), 2)
    0.48
    """
    return 24 / re * (1 + 0.197 * re**0.63 + 0.00026 * re**1.38)


def liu_gradient(w0: float, porosity: float, pore_m: float, fluid: Fluid) -> float:
    """Ergun's equation with constants 22 and 0.22 and a grain of 1.5 d_p (1 - ε)/ε, in Pa/m.

    Range: Piątek's flow tests, which it misses by 77 %. Source: Liu et al. (2006), Piątek eq. 34.

    >>> round(liu_gradient(1, 0.9, 0.002, Fluid(1.2, 1000, 0.026, 1.8e-5)), 1)
    157.5
    """
    return _ergun(22, 0.22, w0, porosity, pore_m, fluid)


def khayargoli_gradient(w0: float, porosity: float, pore_m: float, fluid: Fluid) -> float:
    """Ergun's equation with constants 100 and 1 and a grain of 1.5 d_p (1 - ε)/ε, in Pa/m.

    Range: Piątek's flow tests, which it misses by 42 %.
    Source: Khayargoli et al. (2004), in Piątek eq. 35.

    >>> round(khayargoli_gradient(1, 0.9, 0.002, Fluid(1.2, 1000, 0.026, 1.8e-5)))
    716
    """
    return _ergun(100, 1, w0, porosity, pore_m, fluid)


def piatek_nu(re: float, prandtl: float, foam: str | None = None) -> float:
    """Nu = 0.45 Re^0.57 Pr^(1/3) on the strut diameter, or the fit of one of `METAL_FOAM_FITS`.

    Range: Piątek's heat tests (air, 0.07 to 11.4 m/s); fit error 12 %, or 3 to 10 % for one foam.
    Source: Piątek eq. 96 and Tab. 16.

    >>> round(piatek_nu(100, 1), 2), round(piatek_nu(100, 1, "Al-20"), 2)
    (6.21, 5.06)
    """
    factor, exponent = (0.45, 0.57) if foam is None else METAL_FOAM_FITS[foam]
    return factor * re**exponent * prandtl ** (1 / 3)


def carbon_foam_nu(re: float, prandtl: float, foam: str) -> float:
    """Heat transfer: Nu = C Re^A Pr^(1/3) on the pore diameter, for one of `CARBON_FOAM_FITS`.

    α refers to the surface of the source's Tab. 1, which includes pores inside the struts.
    Range: air, up to 10.9 m/s; fit error 5 %. Source: Piątek et al., on carbon foams, Tab. 2.

    >>> round(carbon_foam_nu(100, 1, "RVC-30"), 2)
    5.32
    """
    factor, exponent = CARBON_FOAM_FITS[foam]
    return factor * re**exponent * prandtl ** (1 / 3)


def gancarczyk_nu(l_star: float, prandtl: float) -> float:
    """Nu = 2 (4 L*/π)^-0.5/[1 + (Pr/0.0207)^(2/3)]^0.25 · 0.101 (Pr L*)^-0.201, on d_h.

    L* = d_s/(d_h Re Pr). Range: carbon foams of 30 to 100 PPI in air; fit error 13 %.
    Source: Gancarczyk (2019), eq. 3.

    >>> round(gancarczyk_nu(0.001, 0.7), 1)
    13.3
    """
    plate = 2 / sqrt(4 * l_star / pi) / (1 + (prandtl / 0.0207) ** (2 / 3)) ** 0.25
    return plate * 0.101 * (prandtl * l_star) ** -0.201


def giani_nu(re: float, prandtl: float) -> float:
    """Heat transfer: Nu = 1.2 Re^0.43 Pr^(1/3), on `giani_strut_m`.

    Range: Piątek's heat tests. Source: Giani et al. (2005), in Piątek eq. 68.

    >>> round(giani_nu(100, 1), 2)
    8.69
    """
    return 1.2 * re**0.43 * prandtl ** (1 / 3)


def giani_strut_m(porosity: float, cell_m: float) -> float:
    """d_s = d_c √(4 (1 - ε)/(3π)): that of three round rods in a cube. Source: Piątek Tab. 13.

    >>> round(giani_strut_m(0.91, 0.004), 5)
    0.00078
    """
    return cell_m * sqrt(4 * (1 - porosity) / (3 * pi))


def groppi_nu(re: float, prandtl: float) -> float:
    """Heat transfer: Nu = 0.91 Re^0.43 Pr^(1/3), on the strut diameter; from Sh by Chilton-Colburn.

    Range: Piątek's heat tests, which it misses by 38 %.
    Source: Groppi et al. (2007), in Piątek eq. 85.

    >>> round(groppi_nu(100, 1), 2)
    6.59
    """
    return 0.91 * re**0.43 * prandtl ** (1 / 3)


def calmidi_nu(re: float, prandtl: float) -> float:
    """Nu = 0.76 Re^0.4 Pr^0.37 below Re 40, else 0.52 Re^0.5 Pr^0.37, on the strut diameter.

    Range: Re 1 to 1000; it misses Piątek's heat tests by 14 %.
    Source: Žukauskas, as Calmidi and Mahajan (2000) use it, in Piątek eq. 72, 73.

    >>> round(calmidi_nu(100, 1), 2)
    5.2
    """
    return (0.76 * re**0.4 if re < 40 else 0.52 * re**0.5) * prandtl**0.37


def huu_nu(re: float, prandtl: float, Sv_m2_m3: float, strut_m: float) -> float:
    """Nu = Sv d_s Re^0.5 Pr^(1/3), on the strut diameter; from Sh by Chilton-Colburn.

    Range: Piątek's heat tests, which it misses by 29 %. Source: Huu et al. (2009), Piątek eq. 81.

    >>> round(huu_nu(100, 1, 1000, 0.0004), 2)
    4.0
    """
    return Sv_m2_m3 * strut_m * sqrt(re) * prandtl ** (1 / 3)


def garrido_nu(re: float, prandtl: float, porosity: float, length_m: float) -> float:
    """Nu = Re^0.47 Pr^(1/3) (D/1 mm)^0.58 ε^0.44, on D = d_c + d_s; from Sh by Chilton-Colburn.

    Range: Piątek's heat tests, which it misses by 22 %.
    Source: Garrido et al. (2008), in Piątek eq. 82.

    >>> round(garrido_nu(100, 1, 0.9, 0.004), 1)
    18.6
    """
    return re**0.47 * prandtl ** (1 / 3) * (length_m / 0.001) ** 0.58 * porosity**0.44


def garrido_hagen_nu(hagen: float, prandtl: float, porosity: float, length_m: float) -> float:
    """Heat transfer: Nu = 0.62 (D/1 mm)^0.48 ε^2.34 Hg^0.31 Pr^(1/3), on D = d_w + d_s; from Sh.

    Hg = (Δp/L) ρ D³/μ². Range: Piątek's heat tests.
    Source: Garrido et al. (2008), in Piątek eq. 101, 102.

    >>> round(garrido_hagen_nu(1e4, 1, 0.9, 0.002), 1)
    11.7
    """
    return 0.62 * (length_m / 0.001) ** 0.48 * porosity**2.34 * hagen**0.31 * prandtl ** (1 / 3)


def dietrich_nu(re: float, prandtl: float) -> float:
    """Heat transfer: Nu = 0.31 Hg^(1/3) Pr^(1/3) on d_h, with `dietrich_hagen`.

    Range: Piątek's heat tests, which lie well above it. Source: Dietrich (2013), Piątek eq. 105.

    >>> round(dietrich_nu(100, 1), 2)
    9.12
    """
    return 0.31 * (dietrich_hagen(re) * prandtl) ** (1 / 3)


def leveque_sphere_nu(re: float, prandtl: float) -> float:
    """Nu = 2 + 0.4038 (c_F Re² Pr)^(1/3), c_F = 16/Re + 3.73/√Re + 0.03, on the strut diameter.

    Range: Piątek's heat tests, which it far exceeds. Source: Piątek eq. 111, 113.

    >>> round(leveque_sphere_nu(100, 0.7), 2)
    8.38
    """
    friction = 16 / re + 3.73 / sqrt(re) + 0.03
    return 2 + 0.4038 * (friction * re**2 * prandtl) ** (1 / 3)


def leveque_cylinder_nu(re: float, prandtl: float) -> float:
    """Nu = 0.18 + 0.4038 (2/3 c_F Re² Pr 4/π)^(1/3), c_F = 3.4/Re^0.89 + 1.96/√Re + 0.03.

    On the strut diameter; two struts in three lie across the flow.
    Range: Piątek's heat tests. Source: Piątek eq. 112, 114.

    >>> round(leveque_cylinder_nu(100, 0.7), 2)
    4.98
    """
    friction = 3.4 / re**0.89 + 1.96 / sqrt(re) + 0.03
    return 0.18 + 0.4038 * (2 / 3 * friction * re**2 * prandtl * 4 / pi) ** (1 / 3)


def leveque_capillary_nu(l_plus: float, prandtl: float) -> float:
    """Nu = 0.4038 [21.33 Pr/L+ · (1 + 0.045/L+)^0.5]^(1/3) on d_h, with L+ = d_s/(d_h Re).

    Range: Piątek's heat tests, which it misses by 18 %. Source: Piątek eq. 116 and Tab. 17.

    >>> round(leveque_capillary_nu(0.001, 0.7), 1)
    18.8
    """
    return 0.4038 * (21.33 * prandtl / l_plus * sqrt(1 + 0.045 / l_plus)) ** (1 / 3)


def _ergun(
    viscous: float, inertial: float, w0: float, porosity: float, pore_m: float, fluid: Fluid
) -> float:
    solid_over_grain = porosity / (1.5 * pore_m)
    permeability = porosity**3 / (viscous * solid_over_grain**2)
    return forchheimer_gradient(w0, permeability, inertial * solid_over_grain / porosity**3, fluid)
