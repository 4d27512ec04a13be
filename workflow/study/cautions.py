"""What a user should be told about a study that is valid."""

from collections.abc import Iterator
from dataclasses import replace

from ...physics.groups import reynolds
from ...physics.marks import Mark, ModelViolation
from ...physics.morphology import Morphology
from ...physics.walls import WallCondition
from .load import Study
from .slips import structure_slips, study_slips

# Duct flow turns turbulent near 2300, and the wakes of struts start shedding far sooner.
_STEADY_LAMINAR_RE = {"channel": 2300, "foam": 600}
# Below this, conduction along the flow lowers a square duct's flux Nu by more than about 1 %.
_LOWEST_PECLET = 35
# A gas's λ and μ change by 7 % over a tenth of its temperature, and water's μ by 20 % over 10 K.
_GAS_STEP, _LIQUID_STEP_K = 0.1, 10
# In such steps. The gas is on average half as far from the inlet as at the outlet, and the
# hottest spot of a wall touches little of it.
_INLET_STEPS, _OUTLET_STEPS, _WALL_STEPS = 1, 2, 10
# Periodic diamond and Schwarz D cells were seen to have two steady flows from Re 146.
_ONE_FLOW_RE = 130


def study_cautions(study: Study) -> list[str]:
    """List the warnings that concern no single structure."""
    cautions = [found.note for found in _inlet_violations(study)] + [*study_slips(study)]
    for family, sweep in (study.keys.sweeps or {}).items():
        cautions += [
            f"{name} is left out of the sweep {family}: {reason}"
            for name, reason in sweep.left_out.items()
        ]
    return cautions


def flow_cautions(study: Study, name: str, morphology: Morphology) -> list[str]:
    """List the warnings that can be given of a structure's cases before they are solved."""
    if study.resolved["structures"].get(name, {}).get("periodic"):
        # The morphologies that release 0.2.0 stored do not say so.
        morphology = replace(morphology, periodic=True)
    notes_by_speed: dict[Mark, dict[float, str]] = {}
    for speed in study.velocities[name]:
        for wall in (wall for wall in study.walls.values() if not wall.rate_m_s):
            for found in _flow_violations(study, morphology, speed, wall):
                notes_by_speed.setdefault(found.mark, {})[speed] = found.note
    cautions = list(structure_slips(study, name, morphology))
    for mark, notes in notes_by_speed.items():
        worst = max(notes) if mark is Mark.HIGH_RE else min(notes)
        others = ", ".join(f"{speed:g}" for speed in notes if speed != worst)
        cautions.append(
            f"at {worst:g} m/s, {notes[worst]}" + f" (also at {others} m/s)" * bool(others)
        )
    return cautions


def case_violations(
    study: Study, morphology: Morphology, speed: float, wall: WallCondition, wall_K: float | None
) -> list[ModelViolation]:
    """List how a case lies outside the model. `wall_K` is its hottest spot, if that is known."""
    found = [*_inlet_violations(study), *_flow_violations(study, morphology, speed, wall)]
    rise = (wall_K or 0) - study.keys.inlet_temperature_K
    if wall.imposes_flux and rise > _WALL_STEPS * _step_K(study):
        foreseen = any(each.mark is Mark.WARMING for each in found)
        warning = "" if foreseen else "a wall is too hot for constant properties"
        found.append(Mark.HOT_WALL.violated(warning, wall=wall_K))
    return found


def second_flow(number: float) -> Iterator[ModelViolation]:
    """Mark a fast flow in a cell that repeats in every direction, with no mirror plane."""
    if number > _ONE_FLOW_RE:
        yield Mark.TWO_FLOWS.violated("this cell may have a second steady flow", limit=_ONE_FLOW_RE)


def _inlet_violations(study: Study) -> Iterator[ModelViolation]:
    inlet, held = study.keys.inlet_temperature_K, study.keys.fluid.holds_at_K
    if held and abs(inlet - held) > _INLET_STEPS * _step_K(study):
        yield Mark.PROPERTIES.violated(inlet=inlet, held=held)


def _flow_violations(
    study: Study, morphology: Morphology, speed: float, wall: WallCondition
) -> Iterator[ModelViolation]:
    fluid, limit = study.fluid, _STEADY_LAMINAR_RE[morphology.family]
    if (number := reynolds(speed, morphology, fluid)) > limit:
        yield Mark.HIGH_RE.violated(limit=limit, number=round(number))
    diffusivity = study.load(speed, wall).fluid.thermal_diffusivity_m2_s
    peclet = number * fluid.kinematic_viscosity_m2_s / diffusivity
    # In an endless bed the bulk value is the mixing cup, which holds at any Péclet number.
    if not (wall.is_flow_only or morphology.periodic) and peclet < _LOWEST_PECLET:
        group = "Re·Sc" if wall.rate_m_s else "Re·Pr"
        yield Mark.LOW_PE.violated(
            group=group, peclet=peclet, limit=_LOWEST_PECLET, number=wall.number
        )
    heat_W_m2 = study.keys.heat_flux_W_m2 * morphology.bed_Sv_m2_m3 * morphology.bed_length_m
    rise = heat_W_m2 / (fluid.density_kg_m3 * fluid.heat_capacity_J_kgK * speed)
    if wall.imposes_flux and rise > _OUTLET_STEPS * _step_K(study):
        yield Mark.WARMING.violated(rise=rise)


def _step_K(study: Study) -> float:
    """The change of temperature that moves the fluid's properties by about a tenth."""
    if study.fluid.is_liquid:
        return _LIQUID_STEP_K
    return _GAS_STEP * (study.keys.fluid.holds_at_K or study.keys.inlet_temperature_K)
