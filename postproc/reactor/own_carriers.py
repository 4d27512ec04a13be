"""Fits to a structure's tables, for `compare_carriers`. A study solves its beds instead."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...physics.correlations.model import GAS, Limit
from ...physics.errors import InputError
from ...physics.fitting import Curve, fit_friction, fit_heat
from ...physics.groups import fanning, reynolds
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...physics.reactor.carriers import Carrier, Formula, reynolds_limit
from ...physics.reactor.conditions import ReactorConditions
from ...physics.walls import FLUX, NEAREST_TO_CATALYST_FIRST
from ..comparison.scores import drops_without_ends
from ..results.finest import finest_cases, positive_values

_NOTABLE = 0.05
# Sh is carried this far, as a factor, without a warning.
_SCHMIDT_REACH, _DAMKOEHLER_REACH = 1.5, 4
_CASE = ["structure", "velocity_m_s", "level"]


@dataclass(frozen=True)
class Solved:
    """One structure's rows of cases.csv, mass_transfer.csv and elements.csv."""

    morphology: Morphology
    fluid: Fluid
    cases: pd.DataFrame
    reactions: pd.DataFrame
    elements: pd.DataFrame


@dataclass(frozen=True)
class _Law:
    """Δp or α of a flow, its range, and where it comes from."""

    formula: Formula
    limits: tuple[Limit, ...]
    source: str = ""


def fitted_carrier(
    name: str,
    tables: list[pd.DataFrame],
    morphology: Morphology | None,
    fluid: Fluid,
    conditions: ReactorConditions,
) -> Carrier | str:
    """Fit a structure's rows of the three tables of `Solved`, or say why that cannot be done."""
    if morphology is None or tables[0].empty:
        return "this structure has no solved cases"
    cases = tables[0].reindex(columns=["velocity_m_s", "Re"]).astype(float)
    expected = reynolds(1.0, morphology, fluid) * cases["velocity_m_s"]
    if ((cases["Re"] / expected - 1).abs() > 0.02).any():
        raise InputError(
            f"The Re of {name}'s cases is not that of the given fluid and morphology; "
            "pass the ones that they were solved with."
        )
    damkoehler = conditions.inlet_rate_m_s * morphology.dh_m / conditions.diffusivity_m2_s
    try:
        return _carrier(Solved(morphology, fluid, *tables), damkoehler)
    except InputError as error:
        return str(error)


def _carrier(solved: Solved, damkoehler: float) -> Carrier:
    """Fit a structure's cases for a reactor at this Da. Raises InputError if they are too few."""
    caveats: list[str] = []
    cases = finest_cases(solved.cases)
    reactions = solved.reactions
    if len(reactions):
        reactions = finest_cases(reactions.assign(heating=reactions["rate_m_s"].astype(str)))
    is_stack = solved.morphology.elements > 1
    where = ""
    if is_stack:
        cases, reactions = (_developed(rows, solved, caveats) for rows in (cases, reactions))
        where = f", element {_inner(solved.morphology)} of a stack of {solved.morphology.elements}"
    # The reactor builds its bed from one element, and the gap behind it.
    solved = replace(solved, morphology=replace(solved.morphology, elements=1))
    mass = _mass_transfer(reactions, solved, damkoehler, caveats)
    heat = _heat_transfer(cases, solved, is_stack, mass is not None, caveats) or mass
    if heat is None:
        raise InputError("a fit needs converged heat or mass transfer at two speeds or more")
    flows = pd.concat([cases, reactions]) if is_stack and len(reactions) else cases
    friction = _friction(flows, solved, is_stack, caveats)
    source = heat.source
    if mass:
        source = f"kc from {mass.source}" + f"; α from a {heat.source}" * (heat is not mass)
    return Carrier(
        f"this study{where}: {source}",
        solved.morphology,
        friction.formula,
        heat.formula,
        friction.limits,
        heat.limits if heat is not mass else (),
        mass.formula if mass else None,
        mass.limits if mass else (),
        caveats=tuple(dict.fromkeys(caveats)),
        has_wakes=is_stack,
    )


def _inner(stack: Morphology) -> int:
    """The last element with a neighbour on both sides; the very last has a free wake."""
    return max(2, stack.elements - 1)


def _developed(finest: pd.DataFrame, solved: Solved, caveats: list[str]) -> pd.DataFrame:
    """The cases, with the values of the `_inner` element."""
    developed, elements = _inner(solved.morphology), solved.elements
    if finest.empty:
        return finest
    if elements.empty:
        raise InputError("a stack needs the rows of elements.csv")
    key, number = ("rate_m_s", "Sh") if "rate_m_s" in finest else ("heating", "Nu")
    keys = [*_CASE, key]
    kept = finest.drop(columns=["dp_Pa", "dp_per_length_Pa_m", number], errors="ignore")
    inner, before = (
        kept.merge(elements.loc[elements["element"] == n, [*keys, "dp_Pa", number]], "left", keys)
        for n in (developed, developed - 1)
    )
    change = (positive_values(inner, number) / positive_values(before, number) - 1).abs().max()
    if change > _NOTABLE:
        caveats.append(
            f"{number} still changes by {100 * change:.0f} % from element {developed - 1} to "
            f"{developed}, which stands for the whole bed; raise stack.count"
        )
    return inner


def _re(speeds: pd.Index, solved: Solved) -> np.ndarray:
    return reynolds(1.0, solved.morphology, solved.fluid) * speeds.to_numpy(float)


def _friction(cases: pd.DataFrame, solved: Solved, is_stack: bool, caveats: list[str]) -> _Law:
    drops = drops_without_ends(cases, solved.morphology).dropna().groupby(level=0).first()
    re, shape = _re(drops.index, solved), (solved.morphology, solved.fluid)
    fre: Callable[[float], float]
    if is_stack:
        # The published forms are those of an entrance.
        fre = Curve(re, re * [fanning(dp, speed, *shape) for speed, dp in drops.items()])
    else:
        fit = fit_friction(list(drops.index), list(drops), *shape)
        fre = fit.fre
        _doubt_fit(fit.mean_error_percent, caveats)
    return _Law(lambda flow: flow.dp_Pa(fre(flow.re)), (reynolds_limit(re.min(), re.max()),))


def _heat_transfer(
    cases: pd.DataFrame, solved: Solved, is_stack: bool, has_reaction: bool, caveats: list[str]
) -> _Law | None:
    for wall in NEAREST_TO_CATALYST_FIRST:
        values = positive_values(cases[cases["heating"] == wall.name], "Nu").dropna()
        if len(values) >= 2:
            break
    else:
        return None
    re = _re(values.index, solved)
    nusselt: Callable[[float, float], float]
    if is_stack:
        nusselt = Curve(re, values.to_numpy(), solved.fluid.prandtl)
    else:
        fit = fit_heat(list(values.index), list(values), solved.morphology, solved.fluid)
        nusselt = fit.nusselt
        _doubt_fit(fit.mean_error_percent, caveats)
    if wall is FLUX and not has_reaction:
        caveats.append(
            "Nu is that of a uniform flux, which overstates transfer to a catalytic wall; "
            "add temperature to the study's heating"
        )
    _doubt_gaps(cases, len(values), caveats)
    return _Law(
        lambda flow: flow.alpha(nusselt(flow.re, flow.prandtl)),
        (reynolds_limit(re.min(), re.max()), GAS),
        f"fit to {len(values)} speeds, {wall.label}",
    )


def _mass_transfer(
    reactions: pd.DataFrame, solved: Solved, damkoehler: float, caveats: list[str]
) -> _Law | None:
    """Sh at the reactor's Da, between the rates that were solved; beyond them, the nearest."""
    if reactions.empty:
        return None
    usable = reactions[positive_values(reactions, "Sh").notna().to_numpy()].sort_values("Da")
    by_speed = dict(list(usable.groupby("velocity_m_s")))
    if len(by_speed) < 2:
        caveats.append("its reaction cases are not used, as they give Sh at fewer than two speeds")
        return None
    log_da = np.log(max(damkoehler, 1e-300))
    values = [np.interp(log_da, np.log(rows["Da"]), rows["Sh"]) for rows in by_speed.values()]
    # Sh changes only while Da is within about a factor of ten of it.
    band = np.log([0.1 * min(values), 10 * max(values)])
    solved_at = [np.log(rows["Da"]).clip(*band) for rows in by_speed.values()]
    if max((at - log_da.clip(*band)).abs().min() for at in solved_at) > np.log(_DAMKOEHLER_REACH):
        rate = damkoehler * usable["rate_m_s"].iloc[0] / usable["Da"].iloc[0]
        caveats.append(
            f"no reaction case with a Sh is near the reactor's Da of {damkoehler:.3g}; "
            f"add {rate:.2g} to reaction.rate_m_s"
        )
    _doubt_gaps(reactions, len(values), caveats)
    re, schmidt = _re(pd.Index(by_speed), solved), float(usable["Sc"].iloc[0])
    curve = Curve(re, np.array(values), schmidt)

    return _Law(
        lambda flow: flow.alpha(curve(flow.re, flow.prandtl)),
        (
            reynolds_limit(re.min(), re.max()),
            Limit(
                "Sc", lambda flow: flow.prandtl, schmidt / _SCHMIDT_REACH, schmidt * _SCHMIDT_REACH
            ),
        ),
        f"its reaction cases at {len(values)} speeds",
    )


def _doubt_fit(error_percent: float, caveats: list[str]) -> None:
    if error_percent > 100 * _NOTABLE:
        caveats.append(f"the fit misses its own cases by {error_percent:.0f} % on average")


def _doubt_gaps(cases: pd.DataFrame, used: int, caveats: list[str]) -> None:
    if left_out := cases["velocity_m_s"].nunique() - used:
        caveats.append(f"the fit leaves out {left_out} speed(s) with no converged finest case")
