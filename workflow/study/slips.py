"""Values that are valid, but more likely a slip of a unit or a forgotten key."""

import math
from collections.abc import Iterator

from ...physics.materials import SOLIDS
from ...physics.morphology import Morphology
from ...physics.walls import CONJUGATE
from .load import Study

# The published aerofoil walls are up to 4.6 cell widths long.
_LONGEST_AEROFOIL_WIDTHS = 8
# Metres taken for millimetres give at most this much.
_SHORTEST_BED_M, _FINEST_PASSAGE_M = 5e-4, 2e-5
# Hydrogen in carbon dioxide has 0.13; a protein in a cold oil stays under the liquid's limit.
_SCHMIDT = {"gas": (0.05, 20), "liquid": (5, 1e9)}
# Steel conducts a fifth better here than at 300 K, and alumina half as well.
_WARM_SOLID_K = 500


def study_slips(study: Study) -> Iterator[str]:
    """Yield warnings about the reaction and the solid."""
    keys = study.keys
    if keys.reaction:
        diffusivity = keys.reaction.diffusivity_m2_s
        schmidt = study.fluid.kinematic_viscosity_m2_s / diffusivity
        phase = "liquid" if study.fluid.is_liquid else "gas"
        low, high = _SCHMIDT[phase]
        if not low <= schmidt <= high:
            yield (
                f"reaction.diffusivity_m2_s is {diffusivity:g}, so Sc is {schmidt:.2g}, which is "
                f"unlikely in a {phase}" + "; 1 cm²/s is 1.0e-4 m²/s" * (schmidt < low)
            )
    warmest_K = max(keys.inlet_temperature_K, keys.fluid.holds_at_K or 0)
    if warmest_K > _WARM_SOLID_K and (keys.conductivity or CONJUGATE.name in keys.heating):
        for name in (name for name, solid in SOLIDS.items() if solid == study.solid):
            yield (
                f"the conductivity of the solid {name}, {study.solid.conductivity_W_mK:g} W/(m K), "
                f"is that at room temperature, but the fluid is at {warmest_K:g} K; give the value "
                "there as `solid: {conductivity_W_mK: …}`"
            )


def structure_slips(study: Study, name: str, morphology: Morphology) -> Iterator[str]:
    """Yield warnings about one structure's sizes and wall."""
    given = study.resolved["structures"].get(name, {})
    length_m, dh_m = morphology.length_m, morphology.dh_m
    side_m = 1e-3 * morphology.details.get("side_mm", math.nan)
    if "length_mm" in given and length_m <= _SHORTEST_BED_M and length_m < side_m / 2:
        yield (
            f"length_mm is {1e3 * length_m:g}, far less than the channel's width; "
            f"if that is in metres, write {1e6 * length_m:g}"
        )
    elif dh_m < _FINEST_PASSAGE_M:
        yield f"d_h is only {1e6 * dh_m:.2g} µm; are its sizes in metres, where mm are meant?"
    if morphology.shape and morphology.wall == "naca":
        sides = {"triangle": 3, "square": 4, "hexagon": 6}[morphology.shape]
        widths = length_m / (side_m * math.sqrt(sides / 4 / math.tan(math.pi / sides)))
        if widths > _LONGEST_AEROFOIL_WIDTHS and not {"wall", "naca", "thickest_at"} & given.keys():
            yield (
                f"its walls are aerofoils {widths:.0f} cell widths long, since `wall` is not "
                "given; for a monolith write `wall: sharp`, or else `wall: naca`"
            )
