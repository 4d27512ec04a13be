"""The channel correlations as Δp and α, each with its range."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from inspect import signature
from math import inf, isclose
from typing import Literal

from ..morphology import Morphology
from . import channels as ducts
from .model import GAS, Correlation, Flow, Limit
from .published import STREAMLINED, STREAMLINED_RE_RANGE, sindera_fre, sindera_nu

_ALL = ("square", "hexagon", "triangle")
_HEXAGON, _TRIANGLE = ("hexagon",), ("triangle",)
# Duct theory is laminar. The rig's own highest Re is taken as its end.
_LAMINAR = Limit("Re", lambda flow: flow.re, 0, STREAMLINED_RE_RANGE[1])
_RIG_RANGE = Limit("Re", lambda flow: flow.re, *STREAMLINED_RE_RANGE)


def _l_plus(low: float, high: float) -> Limit:
    return Limit("L+", lambda flow: flow.l_plus, low, high)


def _l_star(low: float, high: float) -> Limit:
    return Limit("L*", lambda flow: flow.l_star, low, high)


def _entry(
    quantity: Literal["dp_Pa", "alpha_W_m2K"],
    source: str,
    shapes: tuple[str, ...],
    formula: Callable[..., float],
    *limits: Limit,
    name: str = "",
) -> Correlation:
    """`formula` gives f·Re or Nu. Its arguments are the properties of `Flow` with their names."""
    arguments = [key for key in signature(formula).parameters if key != "isothermal"]

    def in_si(flow: Flow) -> float:
        value = formula(*(getattr(flow, key) for key in arguments))
        return flow.dp_Pa(value) if quantity == "dp_Pa" else flow.alpha(value)

    def suits(carrier: Morphology) -> bool:
        return carrier.family == "channel" and carrier.shape in shapes

    return Correlation(
        name or source.split()[0], source, quantity, in_si, suits, (*limits, _LAMINAR)
    )


_friction, _heat = partial(_entry, "dp_Pa"), partial(_entry, "alpha_W_m2K")


def _theory(entry: Correlation, isothermal: bool = False) -> Correlation:
    """Theory holds for one kind of wall and one mean. A conducting wall lies between the two."""
    heating, label = ("temperature", "isothermal") if isothermal else ("flux", "flux")
    return replace(
        entry,
        name=f"{entry.name}, {label}",
        heatings=(heating, "conjugate"),
        nusselt_columns=("Nu",),
    )


def _models_a_printed_carrier(carrier: Morphology) -> bool:
    published = STREAMLINED.get(carrier.published_name or "")
    return (
        published is not None
        and (carrier.family, carrier.shape, carrier.wall) == ("channel", published.shape, "naca")
        and isclose(carrier.length_m, published.length_m, rel_tol=1e-6)
    )


def _experiment(entry: Correlation) -> Correlation:
    return replace(
        entry,
        name=f"{entry.name} fit",
        kind="experiment fit",
        suits=_models_a_printed_carrier,
        limits=tuple(limit for limit in entry.limits if limit is not _LAMINAR),
        basis=lambda carrier: STREAMLINED[str(carrier.published_name)].morphology(printed=True),
    )


def _wall_theories(isothermal: bool) -> list[Correlation]:
    hawthorn = partial(ducts.hawthorn_nu, isothermal=isothermal)
    muzychka = partial(ducts.muzychka_nu, isothermal=isothermal)
    not_a_metal = Limit("Pr", lambda flow: flow.prandtl, 0.1, inf)
    return [
        _theory(_heat("Hawthorn (1974)", _ALL, hawthorn, _l_star(0, 0.3), GAS), isothermal),
        _theory(_heat("Muzychka and Yovanovich (2004)", _ALL, muzychka, not_a_metal), isothermal),
    ]


CHANNEL_CORRELATIONS = (
    _experiment(_friction("Sindera (2024), Tab. 13", _ALL, sindera_fre, _RIG_RANGE)),
    _experiment(_heat("Sindera (2024), Tab. 21", _ALL, sindera_nu, _RIG_RANGE, GAS)),
    _friction("Hawthorn (1974)", _ALL, ducts.hawthorn_fre, _l_plus(0, 0.2)),
    _friction("Muzychka and Yovanovich (2004)", _ALL, ducts.muzychka_fre),
    _friction(
        "Gundlapally and Balakotaiah (2011)", _ALL, ducts.gundlapally_fre, _l_plus(0.001, 10)
    ),
    _friction("Asako et al. (1988)", ("square", "hexagon"), ducts.asako_fre, _l_plus(0.00002, 0.7)),
    _friction(
        "Sindera et al. (2021)",
        _HEXAGON,
        ducts.short_hexagon_fre,
        _l_plus(0.008, 0.1),
        name="Short hexagons",
    ),
    _friction(
        "Fleming and Sparrow (1969)",
        _TRIANGLE,
        ducts.fleming_sparrow_fre,
        _l_plus(0.005, 0.1),
        name="Fleming and Sparrow",
    ),
    _friction("Kołodziej et al. (2011)", _TRIANGLE, ducts.kolodziej_fre, _l_plus(0.002, 0.05)),
    _friction("Iwaniszyn (2013)", _TRIANGLE, ducts.iwaniszyn_fre, _l_plus(0.0006, 0.3)),
    *_wall_theories(isothermal=False),
    *_wall_theories(isothermal=True),
    _theory(_heat("Wibulswas (1966)", _TRIANGLE, ducts.wibulswas_nu, _l_star(0.005, 0.1), GAS)),
    _heat(
        "Votruba et al. (1975)",
        ("square",),
        ducts.votruba_nu,
        _l_plus(0.001, 1),
        GAS,
        Limit("d_h in m", lambda f: f.carrier.dh_m, 0.001, 0.01),
        Limit("L in m", lambda f: f.carrier.length_m, 0.0125, 0.04),
    ),
    _heat(
        "Iwaniszyn et al. (2021)",
        _HEXAGON,
        ducts.short_hexagon_nu,
        _l_star(0.0003, 0.1),
        GAS,
        name="Short hexagons",
    ),
    _heat("Kołodziej et al. (2011)", _TRIANGLE, ducts.kolodziej_nu, _l_star(0.003, 0.13), GAS),
    _heat("Iwaniszyn (2013)", _TRIANGLE, ducts.iwaniszyn_nu, _l_star(0.0008, 0.4), GAS),
)
