"""The published carriers that a reactor may hold, and the names that users give them."""

import difflib
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Literal

from ..correlations import CORRELATIONS, Correlation
from ..correlations.channels import hawthorn_fre, hawthorn_nu
from ..correlations.foams import (
    INAYAT_ERRORS_PERCENT,
    forchheimer_gradient,
    gancarczyk_nu,
    nichrome_fre,
    shah_fre,
)
from ..correlations.model import Flow, Limit
from ..correlations.published import FOAMS, STREAMLINED
from ..errors import InputError
from ..morphology import Morphology
from .carriers import Carrier, Formula, reynolds_limit

_GANCARCZYK = "Gancarczyk (2019), Tab. 2 and 3"
_SINDERA = "Sindera (2024), Tab. 14"
_GRAIN_M = 0.003
# No formula for a gauze, a bed or a foam depends on its length.
_ANY_LENGTH_M = 1.0


def _bulk(porosity: float, Sv_m2_m3: float, wire_m: float | None = None) -> Morphology:
    return Morphology("foam", porosity, Sv_m2_m3, _ANY_LENGTH_M, strut_m=wire_m)


def _tabulated(morphology: Morphology, fre: Formula, nusselt: Formula) -> Carrier:
    """From f·Re and Nu on d_h. The source gives Sh as that Nu, with Sc in place of Pr."""

    def alpha(flow: Flow) -> float:
        return flow.alpha(nusselt(flow))

    return Carrier(
        _GANCARCZYK,
        morphology,
        lambda flow: flow.dp_Pa(fre(flow)),
        alpha,
        flow_limits=None,
        heat_limits=None,
        mass_transfer=alpha,
    )


def _strut_l_plus(flow: Flow) -> float:
    """L+ of a channel as long as a wire or strut is thick."""
    assert flow.carrier.strut_m is not None
    return flow.carrier.strut_m / (flow.carrier.dh_m * flow.re)


def _short_capillary_nu(factor: float, exponent: float) -> Formula:
    """Gancarczyk's eq. 3, with another correction in place of its 0.101 (Pr L*)^-0.201."""

    def nusselt(flow: Flow) -> float:
        l_plus = _strut_l_plus(flow)
        plate = gancarczyk_nu(l_plus / flow.prandtl, flow.prandtl) / (0.101 * l_plus**-0.201)
        return plate * factor * l_plus**exponent

    return nusselt


def _monolith(source: str, porosity: float, Sv_m2_m3: float) -> Carrier:
    carrier = _tabulated(
        Morphology("channel", porosity, Sv_m2_m3, 0.2, shape="square"),
        lambda flow: hawthorn_fre(flow.l_plus, "square"),
        lambda flow: hawthorn_nu(flow.l_star, "square"),
    )
    # Both formulas tend to the exact values of a long duct, so only turbulence ends them.
    laminar = (reynolds_limit(0, 2300),)
    return replace(carrier, source=source, flow_limits=laminar, heat_limits=laminar)


def _short_channel() -> Carrier:
    carrier = _tabulated(
        Morphology("channel", 0.95, 1314, 0.01, shape="triangle"),
        lambda flow: 13.33 + 11.59 * flow.l_plus**-0.514,
        lambda flow: (3.11 + 0.45 * flow.l_star**-0.61) * 0.55 * flow.l_plus**-0.15,
    )
    # The ranges are those of Iwaniszyn's tests of this same structure.
    flow_limits, heat_limits = (
        _entry(carrier.morphology, quantity, "Iwaniszyn").limits
        for quantity in ("dp_Pa", "alpha_W_m2K")
    )
    return replace(carrier, flow_limits=flow_limits, heat_limits=heat_limits)


def _grain_re(flow: Flow) -> float:
    return flow.w0 * _GRAIN_M / flow.fluid.kinematic_viscosity_m2_s


def _ergun(flow: Flow) -> float:
    porosity = flow.carrier.porosity
    permeability = porosity**3 * _GRAIN_M**2 / (150 * (1 - porosity) ** 2)
    beta = 1.75 * (1 - porosity) / (porosity**3 * _GRAIN_M)
    return forchheimer_gradient(flow.w0, permeability, beta, flow.fluid) * flow.carrier.length_m


def _wakao(flow: Flow) -> float:
    return flow.alpha(2 + 1.1 * _grain_re(flow) ** 0.6 * flow.prandtl ** (1 / 3), _GRAIN_M)


def _packed_bed(source: str, porosity: float, Sv_m2_m3: float) -> Carrier:
    """Both equations are on the grain and w0 (Sindera, eq. 10), though Tab. 3 prints D_h."""
    limits = (Limit("Re on the grain", _grain_re, 3, 3000),)
    return Carrier(source, _bulk(porosity, Sv_m2_m3), _ergun, _wakao, (), limits, _wakao)


def _entry(
    morphology: Morphology, quantity: Literal["dp_Pa", "alpha_W_m2K"], *names: str
) -> Correlation:
    """The first of the named correlations that suits the carrier."""
    return next(
        entry
        for name in names
        for entry in CORRELATIONS
        if (entry.name, entry.quantity) == (name, quantity) and entry.suits(morphology)
    )


def _registered(morphology: Morphology) -> Carrier:
    flow = _entry(morphology, "dp_Pa", "Sindera fit", "Inayat")
    heat_fits = ("Sindera fit", "Piątek fit", "Gancarczyk fit", "Piątek, all foams")
    heat = _entry(morphology, "alpha_W_m2K", *heat_fits)
    source = f"Δp: {flow.source}; transfer: {heat.source}"
    carrier = Carrier(source, morphology, flow.formula, heat.formula, flow.limits, heat.limits)
    if flow.name != "Inayat":
        return carrier
    miss = INAYAT_ERRORS_PERCENT.get(str(morphology.published_name))
    tested = "Piątek (2019) did not test on this foam"
    if miss is not None:
        tested = f"misses this foam's measured Δp by {miss:.0f} % on average (Piątek 2019, Tab. 10)"
    return replace(carrier, caveats=(f"Δp and PEC are from Inayat's equation, which {tested}",))


def _tabulated_foam(name: str, fre: Formula, nusselt: Formula) -> Carrier:
    """Tab. 3 states no range, so that of Piątek's tests of the same foam stands."""
    tested = _registered(FOAMS[name].morphology(_ANY_LENGTH_M))
    return replace(
        _tabulated(tested.morphology, fre, nusselt),
        source="Gancarczyk (2019), Tab. 1 and 3",
        flow_limits=tested.flow_limits,
        heat_limits=tested.heat_limits,
    )


CARRIERS: dict[str, Carrier] = {
    "monolith-100cpsi": _monolith(_GANCARCZYK, 0.72, 1339),
    "monolith-50cpsi": _monolith(_SINDERA, 0.68, 917),
    "packed-bed": _packed_bed(_GANCARCZYK, 0.38, 1240),
    "packed-bed-sindera": _packed_bed(_SINDERA, 0.39, 1220),
    "short-channel": _short_channel(),
    "knitted-gauze": _tabulated(
        _bulk(0.97, 1355),
        lambda flow: 118.09 + 0.836 * flow.re,
        lambda flow: 2.19 * flow.re**0.636 * flow.prandtl ** (1 / 3),
    ),
    "woven-gauze": _tabulated(
        _bulk(0.70, 4005, wire_m=0.3e-3),
        lambda flow: 37.78 + 0.565 * flow.re,
        _short_capillary_nu(0.270, -0.213),
    ),
    **{name: _registered(row.morphology(printed=True)) for name, row in STREAMLINED.items()},
    **{name: _registered(row.morphology(_ANY_LENGTH_M)) for name, row in FOAMS.items()},
} | {
    "NC-0610": _tabulated_foam(
        "NC-0610",
        lambda flow: nichrome_fre(flow.re),
        lambda flow: 0.96 * flow.re**0.53 * flow.prandtl ** (1 / 3),
    ),
    "NC-2733": _tabulated_foam(
        "NC-2733", lambda flow: shah_fre(_strut_l_plus(flow)), _short_capillary_nu(0.1, -0.19)
    ),
}


def resolve_carriers(names: Iterable[str], structure_names: Collection[str]) -> list[str]:
    """Spell each name as the study or `CARRIERS` does.

    An exact name comes before a loose one, and a structure before a published carrier.
    """
    known = list(dict.fromkeys([*structure_names, *CARRIERS]))
    resolved: list[str] = []
    for name in names:
        matches = [name] if name in known else [k for k in known if _loose(k) == _loose(name)]
        matches = [match for match in matches if match in structure_names] or matches
        if len(matches) > 1:
            raise InputError(
                f"reactor.carriers: {name!r} may be {' or '.join(matches)}; spell it exactly"
            )
        if not matches:
            near = difflib.get_close_matches(name, known, n=1)
            guess = f" Did you mean {near[0]!r}?" if near else ""
            raise InputError(
                f"reactor.carriers: unknown carrier {name!r}.{guess} Use one of {', '.join(known)}"
            )
        if matches[0] in resolved:
            raise InputError(f"reactor.carriers: {matches[0]!r} is listed twice; remove one")
        resolved.append(matches[0])
    return resolved


def _loose(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()
