"""Developing laminar flow in straight ducts, as collected by Sindera (2024).

All values are dimensionless and built on d_h and w0/ε. f is the apparent Fanning factor,
L+ = L/(d_h Re), L* = L+/Pr, and Nu is a mean over the length. Nothing here checks its range.
"""

from math import exp, pi, sqrt, tanh

from .published import DEVELOPED_FRE, DEVELOPED_NU, Shape

# Sindera (2024), Tab. 1
_DEVELOPED_NU_ISOTHERMAL = {"square": 2.976, "hexagon": 3.346, "triangle": 2.47}
# √A/d_h of each regular polygon, and Muzychka and Yovanovich's aspect ratio and shape exponent.
_MUZYCHKA = {
    "square": (1.0, 1.0, 0.1),
    "hexagon": (sqrt(sqrt(3) / 2), 1.0, 0.1),
    "triangle": (sqrt(3 * sqrt(3) / 4), 0.87, -0.3),
}


def hawthorn_fre(l_plus: float, shape: Shape) -> float:
    """Friction: f·Re = (f·Re)_fd (1 + 0.045/L+)^0.5.

    Range: L+ < 0.2. Source: Hawthorn (1974), in Sindera Tab. 7, 9, 11.

    >>> round(hawthorn_fre(0.015, "square"), 2)
    28.45
    """
    return DEVELOPED_FRE[shape] * sqrt(1 + 0.045 / l_plus)


def asako_fre(l_plus: float, shape: Shape) -> float:
    """Friction: Δp/(ρw²/2) = 4 (f·Re)_fd L+ + K, as f·Re; square and hexagon only.

    K is the whole entrance loss, so the value is high for a very short duct.
    Range: L+ 0.00002 to 0.7. Source: Asako et al. (1988), in Sindera Tab. 7, 9.

    >>> round(asako_fre(0.01, "square"), 2)
    50.29
    """
    developed, entrance_loss = {"square": (14.167, 1.445), "hexagon": (15.065, 1.324)}[shape]
    return developed + entrance_loss / (4 * l_plus)


def gundlapally_fre(l_plus: float, shape: Shape) -> float:
    """Friction: f·Re = (f·Re)_fd + 0.65/(L+ + 0.189 √L+).

    Range: L+ 0.001 to 10. Source: Gundlapally and Balakotaiah (2011), in Sindera Tab. 7, 9, 11.

    >>> round(gundlapally_fre(0.01, "square"), 2)
    36.72
    """
    return DEVELOPED_FRE[shape] + 0.65 / (l_plus + 0.189 * sqrt(l_plus))


def muzychka_fre(l_plus: float, shape: Shape) -> float:
    """Friction: f·Re = [(f·Re)_fd² + 3.44²/L+]^0.5 on √A; the argument and the result are on d_h.

    Range: any L+. Source: Muzychka and Yovanovich (2004), in Sindera Tab. 7, 9, 11.

    >>> round(muzychka_fre(0.01, "square"), 2)
    37.19
    """
    scale, aspect, _ = _MUZYCHKA[shape]
    return sqrt(_rectangle_fre(aspect) ** 2 + 3.44**2 * scale**2 / l_plus) / scale


def fleming_sparrow_fre(l_plus: float) -> float:
    """Friction: f·Re = 13.33 + 0.8031 L+^-0.731, in an equilateral triangle.

    Range: L+ 0.005 to 0.1. Source: Fleming and Sparrow (1969), in Sindera Tab. 11.

    >>> round(fleming_sparrow_fre(0.01), 1)
    36.6
    """
    return 13.33 + 0.8031 * l_plus**-0.731


def short_hexagon_fre(l_plus: float) -> float:
    """Friction: f·Re = 15.054 + 0.175 L+^-1.19, measured on sharp hexagonal channels 6 mm long.

    Range: L+ 0.008 to 0.1. Source: Sindera et al. (2021), in Sindera Tab. 9.

    >>> round(short_hexagon_fre(0.01), 1)
    57.0
    """
    return 15.054 + 0.175 * l_plus**-1.19


def kolodziej_fre(l_plus: float) -> float:
    """Friction: f·Re = 13.33 + 0.124 L+^-1.01, measured on foil triangles 3.1 mm long.

    Range: L+ 0.002 to 0.05. Source: Kołodziej et al. (2011), in Sindera Tab. 11.

    >>> round(kolodziej_fre(0.01), 1)
    26.3
    """
    return 13.33 + 0.124 * l_plus**-1.01


def iwaniszyn_fre(l_plus: float) -> float:
    """Friction: f·Re = 13.33 + 4.926 L+^-0.64, measured on foil triangles 5 to 20 mm long.

    Range: L+ 0.0006 to 0.3. Source: Iwaniszyn (2013), in Sindera Tab. 11.

    >>> round(iwaniszyn_fre(0.01), 1)
    107.2
    """
    return 13.33 + 4.926 * l_plus**-0.64


def hawthorn_nu(l_star: float, shape: Shape, *, isothermal: bool = False) -> float:
    """Heat transfer: Nu = Nu_fd (1 + 0.095/L*)^0.45, for a heated (H1) or an isothermal wall.

    Range: L* < 0.3. Source: Hawthorn (1974), in Sindera Tab. 1, 15, 17, 19.

    >>> round(hawthorn_nu(0.01, "square"), 2)
    10.39
    """
    developed = (_DEVELOPED_NU_ISOTHERMAL if isothermal else DEVELOPED_NU)[shape]
    return developed * (1 + 0.095 / l_star) ** 0.45


def muzychka_nu(l_star: float, prandtl: float, shape: Shape, *, isothermal: bool = False) -> float:
    """Heat transfer: Nu^m = plate^m + (Lévêque^5 + developed^5)^(m/5), m = 2.27 + 1.65 Pr^(1/3).

    The model is on √A; the argument and the result are on d_h. It is the mean of the local Nu.
    Range: any L*, Pr > 0.1. Source: Muzychka and Yovanovich (2004), in Sindera Tab. 15, 17, 19;
    the constants of the isothermal wall are not in Sindera.

    >>> round(muzychka_nu(0.01, 0.7, "square"), 1)
    11.0
    """
    scale, aspect, exponent = _MUZYCHKA[shape]
    c_developed, c_leveque, c_plate, c_prandtl = (
        (3.24, 0.409, 0.564, 1.664) if isothermal else (3.86, 0.501, 0.886, 1.909)
    )
    length = l_star / scale**2
    fre = _rectangle_fre(aspect)
    plate = 2 * c_plate / (1 + (c_prandtl * prandtl ** (1 / 6)) ** 4.5) ** (2 / 9) / sqrt(length)
    leveque = 1.5 * c_leveque * (fre / length) ** (1 / 3)
    developed = c_developed * fre / (8 * sqrt(pi) * aspect**exponent)
    m = 2.27 + 1.65 * prandtl ** (1 / 3)
    return (plate**m + (leveque**5 + developed**5) ** (m / 5)) ** (1 / m) / scale


def wibulswas_nu(l_star: float) -> float:
    """Heat transfer: Nu = 3.111 + 0.448 L*^-0.608, in a heated (H1) equilateral triangle, for air.

    Range: L* 0.005 to 0.1. Source: Wibulswas (1966), in Sindera Tab. 19.

    >>> round(wibulswas_nu(0.01), 2)
    10.48
    """
    return 3.111 + 0.448 * l_star**-0.608


def votruba_nu(l_plus: float) -> float:
    """Heat transfer: Nu = 0.571 (Re d_h/L)^(2/3), measured on monoliths.

    Range: Re d_h/L 1 to 1000, d_h 1 to 10 mm, L 12.5 to 40 mm.
    Source: Votruba et al. (1975), in Sindera Tab. 15.

    >>> round(votruba_nu(0.008), 3)
    14.275
    """
    return 0.571 * l_plus ** (-2 / 3)


def short_hexagon_nu(l_star: float) -> float:
    """Heat transfer: Nu = 0.728 L*^-0.52, from sharp hexagonal channels 1 to 4 mm long.

    Range: L* 0.0003 to 0.1. Source: Iwaniszyn et al. (2021), in Sindera Tab. 17.

    >>> round(short_hexagon_nu(0.01), 2)
    7.98
    """
    return 0.728 * l_star**-0.52


def kolodziej_nu(l_star: float, prandtl: float) -> float:
    """Nu = Nu_Wibulswas · 0.978 exp(-9.96 Pr L*), measured on foil triangles 3.1 mm long.

    Range: L* 0.003 to 0.13. Source: Kołodziej et al. (2011), in Sindera Tab. 19.

    >>> round(kolodziej_nu(0.01, 0.7), 2)
    9.56
    """
    return wibulswas_nu(l_star) * 0.978 * exp(-9.96 * prandtl * l_star)


def iwaniszyn_nu(l_star: float, prandtl: float) -> float:
    """Nu = Nu_Wibulswas · 0.547 (Pr L*)^-0.146, measured on foil triangles 5 to 20 mm long.

    Range: L* 0.0008 to 0.4. Source: Iwaniszyn (2013), in Sindera Tab. 19.

    >>> round(iwaniszyn_nu(0.01, 0.7), 2)
    11.83
    """
    return wibulswas_nu(l_star) * 0.547 * (prandtl * l_star) ** -0.146


def _rectangle_fre(aspect: float) -> float:
    series = 1 - 192 * aspect / pi**5 * tanh(pi / (2 * aspect))
    return 12 / (sqrt(aspect) * (1 + aspect) * series)
