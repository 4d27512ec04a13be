"""The streamlined carriers of Sindera (2024), their sharp-walled partners, and monoliths."""

import re
from dataclasses import dataclass

from ...physics.correlations.published import STREAMLINED, StreamlinedCarrier
from .cell import Shape, Wall

# The thesis names NACA 0006 but neither keeps its ratio nor states the thickness. This one, at
# every length, gives the CAD porosity and Sv of its Tab. 4.
CAD_THICKNESS_M = 0.95e-3
_MIL_M = 25.4e-6
_SIDES_M: dict[Shape, float] = {"square": 4e-3, "hexagon": 4e-3 / 3**0.5, "triangle": 4e-3}
# The mean height of the printed channels, by tomography (Tab. 4).
_PRINTED_HEIGHTS_MM = {
    "SKw3": 3.21,
    "SKw6": 3.14,
    "SKw12": 3.18,
    "SHex3": 3.16,
    "SHex6": 3.27,
    "SHex12": 3.06,
    "STri3": 2.13,
    "STri6": 2.09,
    "STri12": 2.09,
}


@dataclass(frozen=True)
class ChannelPreset:
    carrier: StreamlinedCarrier
    wall: Wall

    @property
    def side_m(self) -> float:
        return _SIDES_M[self.carrier.shape]

    @property
    def printed_height_m(self) -> float:
        return 1e-3 * _PRINTED_HEIGHTS_MM[self.carrier.name]


@dataclass(frozen=True)
class Monolith:
    """A monolith with square cells and sharp walls, as its makers name it."""

    cpsi: float
    wall_m: float


def monolith(name: str) -> Monolith | None:
    """Read a name such as 400/6.5: cells per square inch, over the wall in thousandths of an inch.

    Returns None for any other name.
    """
    number = r"\s*(\d+(?:\.\d+)?)\s*"
    found = re.fullmatch(
        rf"{number}(?:cpsi\s*)?/{number}(?:mils?\s*)?", name.lower().replace(",", ".")
    )
    return Monolith(float(found[1]), float(found[2]) * _MIL_M) if found else None


# A partner's name lacks the S of "streamlined": Kw3 is SKw3 with sharp walls.
CHANNEL_PRESETS = {
    name: ChannelPreset(carrier, "naca") for name, carrier in STREAMLINED.items()
} | {
    name.removeprefix("S"): ChannelPreset(carrier, "sharp") for name, carrier in STREAMLINED.items()
}
