"""A foam's outer surface Sv, in m²/m³, from its porosity ε and a size in m.

The source is Piątek (2019), section 3.5, who tried them at ε 0.88 to 0.93.
"""

from math import pi, sqrt
from typing import Literal

from ..morphology import Morphology
from .kirsanov import kirsanov_geometry

Strut = Literal["round", "triangular", "concave"]
_STRUT_FACTORS: dict[Strut, float] = {"round": 4.87, "triangular": 5.62, "concave": 6.49}
# No source gives a range. This one keeps foam models off packed spheres and the like.
FOAM_POROSITY = (0.8, 0.98)


def lu_surface(porosity: float, cell_m: float) -> float:
    """Surface: Sv = 2 √(3π (1 - ε))/d_c, for a cubic cell of rods. Source: Lu et al. (1998), eq. 4.

    >>> round(lu_surface(0.9, 0.004))
    485
    """
    return 2 * sqrt(3 * pi * (1 - porosity)) / cell_m


def lacroix_surface(porosity: float, strut_m: float) -> float:
    """Surface: Sv = 4 (1 - ε)/d_s, for round rods. Source: Lacroix et al., eq. 11.

    >>> round(lacroix_surface(0.9, 0.0004))
    1000
    """
    return 4 * (1 - porosity) / strut_m


def richardson_surface(porosity: float, window_m: float) -> float:
    """Sv = 4 ε/d_w, for ceramic foams of ε 0.75 to 0.8. Source: Richardson et al. (2003), eq. 16.

    >>> round(richardson_surface(0.8, 0.002))
    1600
    """
    return 4 * porosity / window_m


def buciuman_surface(porosity: float, window_m: float, strut_m: float) -> float:
    """Sv = 4.82 √(1 - ε)/(d_w + d_s). Source: Buciuman and Kraushaar-Czarnetzki (2003), eq. 18.

    >>> round(buciuman_surface(0.91, 0.0016, 0.0004))
    723
    """
    return 4.82 * sqrt(1 - porosity) / (window_m + strut_m)


def inayat_surface(porosity: float, window_m: float, strut: Strut = "round") -> float:
    """Surface: Sv = φ [1 - 0.971 √(1 - ε)] √(1 - ε)/d_w. Source: Inayat et al. (2011), eq. 19.

    φ is 4.87, 5.62 or 6.49 for round, triangular or concave struts.

    >>> round(inayat_surface(0.91, 0.002))
    518
    """
    root = sqrt(1 - porosity)
    return _STRUT_FACTORS[strut] * (1 - 0.971 * root) * root / window_m


def grosse_surface(porosity: float, window_m: float, strut_m: float) -> float:
    """Sv = [8.21 √(1 - ε) - 1.55 (1 - ε)]/(d_w + d_s). Source: Grosse et al. (2009), eq. 22.

    >>> round(grosse_surface(0.91, 0.0016, 0.0004))
    1162
    """
    return (8.21 * sqrt(1 - porosity) - 1.55 * (1 - porosity)) / (window_m + strut_m)


def piatek_surface(porosity: float, cell_m: float) -> float:
    """Surface: Sv = 4 ε/d_c, which is 14 % from nine metal foams. Source: Piątek, eq. 23.

    >>> round(piatek_surface(0.9, 0.004))
    900
    """
    return 4 * porosity / cell_m


def surface_estimates(foam: Morphology) -> dict[str, float]:
    """Estimate a foam's Sv by each model whose sizes are known and whose range holds ε."""
    porosity, cell, window, strut = foam.porosity, foam.cell_m, foam.window_m, foam.strut_m
    estimates: dict[str, float] = {}
    if foam.family != "foam":
        return estimates
    if window and 0.75 <= porosity <= 0.8:
        estimates["Richardson"] = richardson_surface(porosity, window)
    if not FOAM_POROSITY[0] <= porosity <= FOAM_POROSITY[1]:
        return estimates
    if cell:
        estimates["Piątek"] = piatek_surface(porosity, cell)
        estimates["Lu"] = lu_surface(porosity, cell)
        estimates["Kirsanov"] = kirsanov_geometry(porosity, cell).Sv_m2_m3
    if strut:
        estimates["Lacroix"] = lacroix_surface(porosity, strut)
    if window:
        for section in _STRUT_FACTORS:
            estimates[f"Inayat, {section} struts"] = inayat_surface(porosity, window, section)
    if window and strut:
        estimates["Buciuman"] = buciuman_surface(porosity, window, strut)
        estimates["Grosse"] = grosse_surface(porosity, window, strut)
    return estimates
