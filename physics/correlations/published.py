"""The published carriers, and the fits to the experiments on the streamlined ones."""

from dataclasses import dataclass
from typing import Literal

from ..morphology import Morphology

Shape = Literal["square", "hexagon", "triangle"]

# Fully developed f·Re and Nu (H1), as in Sindera (2024), Tab. 13 and 21.
DEVELOPED_FRE: dict[str, float] = {"square": 14.227, "hexagon": 15.054, "triangle": 13.333}
DEVELOPED_NU: dict[str, float] = {"square": 3.608, "hexagon": 4.002, "triangle": 3.111}


@dataclass(frozen=True)
class StreamlinedCarrier:
    """A row of Sindera (2024), Tab. 4. The printed values were measured by tomography."""

    name: str
    shape: Shape
    length_m: float
    porosity_cad: float
    Sv_cad_m2_m3: float
    porosity_printed: float
    Sv_printed_m2_m3: float

    def morphology(self, *, printed: bool = True) -> Morphology:
        return Morphology(
            family="channel",
            porosity=self.porosity_printed if printed else self.porosity_cad,
            Sv_m2_m3=self.Sv_printed_m2_m3 if printed else self.Sv_cad_m2_m3,
            length_m=self.length_m,
            published_name=self.name,
            shape=self.shape,
            wall="naca",
        )


@dataclass(frozen=True)
class PublishedFoam:
    """A row of Gancarczyk (2019), Tab. 1. Struts, cells and windows were measured optically."""

    name: str
    material: str
    porosity: float
    Sv_m2_m3: float
    pore_m: float
    cell_m: float
    window_m: float
    strut_m: float

    def morphology(self, length_m: float) -> Morphology:
        return Morphology(
            family="foam",
            porosity=self.porosity,
            Sv_m2_m3=self.Sv_m2_m3,
            length_m=length_m,
            published_name=self.name,
            strut_m=self.strut_m,
            pore_m=self.pore_m,
            cell_m=self.cell_m,
            window_m=self.window_m,
        )


STREAMLINED: dict[str, StreamlinedCarrier] = {
    carrier.name: carrier
    for carrier in (
        StreamlinedCarrier("SKw3", "square", 0.003, 0.708, 924.81, 0.677, 926.64),
        StreamlinedCarrier("SKw6", "square", 0.006, 0.708, 867.47, 0.683, 869.34),
        StreamlinedCarrier("SKw12", "square", 0.012, 0.708, 847.74, 0.701, 850.79),
        StreamlinedCarrier("SHex3", "hexagon", 0.003, 0.708, 925.29, 0.698, 923.20),
        StreamlinedCarrier("SHex6", "hexagon", 0.006, 0.708, 867.61, 0.657, 848.68),
        StreamlinedCarrier("SHex12", "hexagon", 0.012, 0.708, 848.36, 0.691, 844.10),
        StreamlinedCarrier("STri3", "triangle", 0.003, 0.533, 1387.01, 0.470, 1264.40),
        StreamlinedCarrier("STri6", "triangle", 0.006, 0.533, 1294.71, 0.502, 1230.78),
        StreamlinedCarrier("STri12", "triangle", 0.012, 0.533, 1262.74, 0.498, 1206.31),
    )
}

FOAMS: dict[str, PublishedFoam] = {
    foam.name: foam
    for foam in (
        PublishedFoam("Al-10", "aluminium", 0.90, 861.0, 2.48e-3, 4.73e-3, 1.90e-3, 0.45e-3),
        PublishedFoam("Al-20", "aluminium", 0.91, 926.0, 2.02e-3, 4.04e-3, 1.74e-3, 0.37e-3),
        PublishedFoam("Al-40", "aluminium", 0.90, 1140.0, 1.70e-3, 2.58e-3, 0.92e-3, 0.30e-3),
        PublishedFoam("NC-0610", "nichrome", 0.92, 1298.0, 1.89e-3, 3.60e-3, 1.06e-3, 0.53e-3),
        PublishedFoam("NC-2733", "nichrome", 0.88, 3616.0, 0.68e-3, 0.86e-3, 0.29e-3, 0.13e-3),
        PublishedFoam("NC-4753", "nichrome", 0.93, 5101.0, 0.45e-3, 0.53e-3, 0.20e-3, 0.08e-3),
        PublishedFoam("Ni-0610", "nickel", 0.92, 909.0, 1.92e-3, 4.73e-3, 1.57e-3, 0.47e-3),
        PublishedFoam("Ni-2733", "nickel", 0.91, 3411.0, 0.68e-3, 1.06e-3, 0.36e-3, 0.14e-3),
        PublishedFoam("Ni-4753", "nickel", 0.89, 5563.0, 0.42e-3, 0.69e-3, 0.24e-3, 0.12e-3),
        PublishedFoam("RVC-30", "carbon", 0.96, 1223.0, 1.43e-3, 3.08e-3, 1.16e-3, 0.31e-3),
        PublishedFoam("RVC-80", "carbon", 0.96, 3557.0, 0.55e-3, 0.58e-3, 0.23e-3, 0.05e-3),
        PublishedFoam("RVC-100", "carbon", 0.96, 4154.0, 0.21e-3, 0.56e-3, 0.22e-3, 0.05e-3),
    )
}

# Piątek (2019) prints two sets of tomographic porosities. `FOAMS`, and the fits, have Tab. 6.
POROSITIES_OF_TABLE_5 = {
    **{"Al-10": 0.89, "Al-20": 0.91, "Al-40": 0.91},
    **{"NC-0610": 0.88, "NC-2733": 0.87, "NC-4753": 0.86},
    **{"Ni-0610": 0.92, "Ni-2733": 0.88, "Ni-4753": 0.88},
}

STREAMLINED_RE_RANGE = (40.0, 3000.0)
_FRICTION = {
    "square": (0.5351, -0.8388),
    "hexagon": (0.4146, -0.9077),
    "triangle": (2.6781, -0.7826),
}
_HEAT = {"square": (0.6027, -0.0791), "hexagon": (0.4891, -0.1169), "triangle": (0.5064, -0.1842)}


def sindera_fre(l_plus: float, shape: Shape) -> float:
    """f·Re = (f·Re)_fd + a L+^b, fitted to experiments on the printed streamlined carriers.

    Dimensionless; L+ = L/(d_h Re), with the printed ε and d_h. Range: Re 40 to 3000.
    Source: Sindera (2024), eq. 9 and Tab. 13; fit error 12, 16, 9 % (square, hexagon, triangle).

    >>> round(sindera_fre(0.01, "square"), 2)
    39.7
    """
    a, b = _FRICTION[shape]
    return DEVELOPED_FRE[shape] + a * l_plus**b


def sindera_nu(l_star: float, prandtl: float, shape: Shape) -> float:
    """Heat transfer: Nu = Nu_fd (1 + 0.095/L*)^0.45 · a (Pr L*)^b, fitted to the same experiments.

    Dimensionless; L* = L+/Pr, with the printed ε and d_h. Range: Re 40 to 3000, air.
    Source: Sindera (2024), eq. 11 and Tab. 21; fit error 11, 9, 10 %.

    >>> round(sindera_nu(0.01, 0.7, "square"), 2)
    9.28
    """
    a, b = _HEAT[shape]
    return DEVELOPED_NU[shape] * (1 + 0.095 / l_star) ** 0.45 * a * (prandtl * l_star) ** b
