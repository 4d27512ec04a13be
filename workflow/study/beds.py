"""The cases that a reactor needs: for each carrier an endless bed, and that bed's first length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...geometry.structure import Structure
from ...physics.groups import reynolds
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...physics.reactor.conditions import ReactorConditions
from ...physics.reactor.entrance import development_length_m
from .reactor import ReactorSection

# Of a longer list, so many temperatures are solved and the others interpolated.
_SOLVED_TEMPERATURES = 4
# Outside this range of Da, Sh no longer depends on it. A scan is taken to have pores of 1 mm.
_DAMKOEHLER_RANGE, _USUAL_DH_M = (0.01, 1e5), 1e-3
# One solved rate serves a bed whose rate changes by up to this factor; beyond, one a decade.
_ONE_RATE, _MOST_RATES = 4, 4
# An entrance is cut back, as far as whole periods allow, to this many cells on level 1.
_ENTRANCE_CELLS = 30_000


@dataclass(frozen=True)
class Piece:
    """One geometry that is solved for the reactor, in the gas at one temperature."""

    carrier: str
    structure: Structure
    # A bed has one endless piece. A sample that does not repeat stands for both of its pieces.
    is_entrance: bool
    is_developed: bool
    temperature_K: float
    diffusivity_m2_s: float
    speeds: list[float]
    rates_m_s: list[float]

    @property
    def name(self) -> str:
        """Its folder. No name of the user's holds an @."""
        shape = None if self.is_developed else self.structure.nominal_morphology()
        role = "" if self.is_developed else "-entrance"
        length = f"{1e3 * shape.bed_length_m:.4g}mm" if shape else ""
        return f"{self.carrier}@{self.temperature_K:g}K{role}{length}"


def solved_temperatures(reactor: ReactorSection) -> list[float]:
    """Pick the temperatures that are solved: all of a few, or the ends and two evenly between."""
    listed = np.array(reactor.temperatures_K)
    if len(listed) <= _SOLVED_TEMPERATURES:
        return reactor.temperatures_K
    even = np.geomspace(listed[0], listed[-1], _SOLVED_TEMPERATURES)
    return [listed[0], *(float(f"{each:.4g}") for each in even[1:-1]), listed[-1]]


def coat_depth_m(structure: Structure, thickness_m: float) -> float:
    """Return the washcoat's volume over the wetted area, which a curved wall makes more or less."""
    beds = (each.endless_bed() or each for each in (structure, structure.coated(thickness_m)))
    bare, coated = (bed.nominal_morphology() for bed in beds)
    if not (bare and coated):
        return thickness_m
    # The coat's volume is its thickness times the mean of its inner and its outer surface.
    return thickness_m * (1 + bare.bed_Sv_m2_m3 / coated.bed_Sv_m2_m3) / 2


def plan_pieces(reactor: ReactorSection, name: str, structure: Structure) -> Iterator[Piece]:
    """List what must be solved of one structure. Raises InputError if its coat does not fit."""
    coated, depth_m = structure.coated(reactor.coat_m), coat_depth_m(structure, reactor.coat_m)
    endless = coated.endless_bed()
    shape = (endless or coated).nominal_morphology()
    states = [
        (reactor.conditions(t, depth_m), reactor.fluid(t)) for t in solved_temperatures(reactor)
    ]
    # One entrance serves a flow at every temperature.
    lengths = np.min([_entrance_lengths_m(*state, shape) for state in states], axis=0)
    entrances = [_entrance(coated, float(length)) for length in lengths] if endless else []
    for conditions, gas in states:
        speeds = list(conditions.velocities_m_s)
        rates = _rates(conditions, gas, shape, several=len(states) == len(reactor.temperatures_K))
        state = conditions.temperature_K, conditions.diffusivity_m2_s
        yield Piece(name, endless or coated, not endless, True, *state, speeds, rates)
        for entrance in dict.fromkeys(entrances):
            own = [speed for speed, each in zip(speeds, entrances, strict=True) if each == entrance]
            yield Piece(name, entrance, True, False, *state, own, rates)


def _rate_range(conditions: ReactorConditions, gas: Fluid) -> list[float]:
    """The wall's rates at the inlet's temperature and at the adiabatic one."""
    rise = conditions.inlet_heat_J_m3 / (gas.density_kg_m3 * gas.heat_capacity_J_kgK)
    ends = conditions.temperature_K, max(conditions.temperature_K + rise, 1.0)
    return sorted(float(conditions.wall_rate_m_s(end)) for end in ends)


def _rates(
    conditions: ReactorConditions, gas: Fluid, shape: Morphology | None, several: bool
) -> list[float]:
    unit = conditions.diffusivity_m2_s / (shape.dh_m if shape else _USUAL_DH_M)
    low, high = np.clip(_rate_range(conditions, gas), *np.multiply(_DAMKOEHLER_RANGE, unit))
    rates = [math.sqrt(low * high)]
    if several and high > _ONE_RATE * low:
        rates = [*np.geomspace(low, high, min(1 + math.ceil(math.log10(high / low)), _MOST_RATES))]
    return [float(f"{rate:.3g}") for rate in rates]


def _entrance_lengths_m(
    conditions: ReactorConditions, gas: Fluid, shape: Morphology | None
) -> list[float]:
    """For each speed: as far as the profiles develop, but not longer than the bed will be."""
    lengths, diffusivity = [], conditions.diffusivity_m2_s
    for speed in conditions.velocities_m_s:
        if shape is None:
            lengths.append(0.0)
            continue
        number, schmidt = reynolds(speed, shape, gas), gas.kinematic_viscosity_m2_s / diffusivity
        bed_m = conditions.max_length_m
        if conditions.has_target:
            # A rough Sh on the high side of a duct's, so that the length errs on the short side.
            kc = (3 + 0.25 * math.sqrt(number * schmidt)) * diffusivity / shape.dh_m
            resistance = 1 / kc + 1 / max(_rate_range(conditions, gas)[1], 1e-30)
            units = -math.log1p(-conditions.target_conversion)
            bed_m = min(bed_m, units * speed * resistance / shape.bed_Sv_m2_m3)
        developing_m = float(f"{development_length_m(shape.dh_m, number, schmidt):.2g}")
        lengths.append(min(developing_m, float(f"{max(bed_m, shape.dh_m / 2):.3g}")))
    return lengths


def _entrance(coated: Structure, length_m: float) -> Structure:
    bed = coated.finite_bed(length_m)
    for shorter_m in length_m * 0.8 ** np.arange(1, 30):
        if bed.estimate_cells(1) <= _ENTRANCE_CELLS:
            break
        bed = coated.finite_bed(float(f"{shorter_m:.2g}"))
    return bed
