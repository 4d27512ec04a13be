"""The foam correlations as Δp and α, each with its range."""

from collections.abc import Callable, Container
from dataclasses import replace
from math import pi

from ..morphology import Morphology
from . import foams
from .kirsanov import kirsanov_nu, kirsanov_resistance, kirsanov_sample_geometry
from .model import GAS, Correlation, Flow, Limit
from .published import FOAMS
from .surfaces import FOAM_POROSITY

_Formula = Callable[[Flow], float]
_RIG_AIR_M2_S = 1.5e-5
# The carbon fits were reduced with these, before pores inside the struts were filled.
_CARBON_POROSITY = 0.97
_CARBON_SV_M2_M3 = {"RVC-30": 3122.0, "RVC-80": 4130.0}


def _size(flow: Flow, name: str) -> float:
    return float(getattr(flow.carrier, f"{name}_m"))


def _strut_re(flow: Flow) -> float:
    return flow.re_on(_size(flow, "strut"))


def _strut_l_plus(flow: Flow, diameter_m: float) -> float:
    """L+ of a tube that is one strut diameter long."""
    return _size(flow, "strut") / (diameter_m * flow.re_on(diameter_m))


def _rig_speeds(low: float, high: float) -> Limit:
    """The speeds of a test in air, carried to another gas at equal Re."""

    def speed_in_air(flow: Flow) -> float:
        return flow.w0 * _RIG_AIR_M2_S / flow.fluid.kinematic_viscosity_m2_s

    return Limit("the speed of room air at equal Re, in m/s,", speed_in_air, low, high)


_POROUS = Limit("ε", lambda flow: flow.carrier.porosity, *FOAM_POROSITY)
# Piątek's speeds, 0.03 to 1.8 m/s and 0.07 to 11.4 m/s, over the foams that were tested.
_FLOW_TESTS = (_POROUS, Limit("Re", lambda flow: flow.re, 1.4, 560))
_HEAT_TESTS = (_POROUS, GAS, Limit("Re on the strut", _strut_re, 0.7, 440))


def _has(*sizes: str) -> Callable[[Morphology], bool]:
    return lambda carrier: (
        carrier.family == "foam" and all((getattr(carrier, f"{size}_m") or 0) > 0 for size in sizes)
    )


def _gradient(name: str, source: str, gradient: _Formula, *sizes: str) -> Correlation:
    return Correlation(
        name, source, "dp_Pa", lambda f: gradient(f) * f.carrier.length_m, _has(*sizes), _FLOW_TESTS
    )


def _heat(name: str, source: str, alpha: _Formula, *sizes: str) -> Correlation:
    return Correlation(name, source, "alpha_W_m2K", alpha, _has("strut", *sizes), _HEAT_TESTS)


def _on_strut(nusselt: Callable[[float, float], float]) -> _Formula:
    return lambda flow: flow.alpha(nusselt(_strut_re(flow), flow.prandtl), _size(flow, "strut"))


def _experiment(
    name: str, source: str, formula: _Formula, names: Container[str], top_speed: float = 10.9
) -> Correlation:
    """A fit to tests of the named foams. The carbon foams were tested up to 10.9 m/s."""
    return Correlation(
        name,
        source,
        "alpha_W_m2K",
        formula,
        suits=lambda carrier: carrier.family == "foam" and (carrier.published_name or "") in names,
        limits=(GAS, _rig_speeds(0.07, top_speed)),
        kind="experiment fit",
        basis=lambda carrier: FOAMS[str(carrier.published_name)].morphology(carrier.length_m),
    )


def _metal_fit(flow: Flow) -> float:
    return _on_strut(lambda re, pr: foams.piatek_nu(re, pr, flow.carrier.published_name))(flow)


def _carbon_fit(flow: Flow) -> float:
    name, pore = str(flow.carrier.published_name), _size(flow, "pore")
    re = flow.re_on(pore) * flow.carrier.porosity / _CARBON_POROSITY
    alpha = flow.alpha(foams.carbon_foam_nu(re, flow.prandtl, name), pore)
    return alpha * _CARBON_SV_M2_M3[name] / flow.carrier.Sv_m2_m3


def _gancarczyk(flow: Flow) -> float:
    l_star = _strut_l_plus(flow, flow.carrier.dh_m) / flow.prandtl
    return flow.alpha(foams.gancarczyk_nu(l_star, flow.prandtl))


def _inayat(flow: Flow) -> float:
    fre = foams.inayat_fre(flow.re, _size(flow, "window") / flow.carrier.dh_m)
    return flow.dp_Pa(fre) / flow.carrier.length_m


def _pore_head(flow: Flow) -> float:
    return flow.fluid.density_kg_m3 * (flow.w0 / flow.carrier.porosity) ** 2


def _short_capillary(flow: Flow) -> float:
    cell = _size(flow, "cell")
    fanning = foams.shah_fre(_strut_l_plus(flow, cell)) / flow.re_on(cell)
    return 2 * fanning * _pore_head(flow) / cell


def _sphere_drag(flow: Flow) -> float:
    return foams.torobin_drag(_strut_re(flow)) * _pore_head(flow) * flow.carrier.Sv_m2_m3 / (2 * pi)


def _on_pore(gradient: Callable[..., float]) -> _Formula:
    return lambda flow: gradient(flow.w0, flow.carrier.porosity, _size(flow, "pore"), flow.fluid)


def _huu(flow: Flow) -> float:
    strut = _size(flow, "strut")
    nusselt = foams.huu_nu(_strut_re(flow), flow.prandtl, flow.carrier.Sv_m2_m3, strut)
    return flow.alpha(nusselt, strut)


def _garrido(flow: Flow) -> float:
    length = _size(flow, "cell") + _size(flow, "strut")
    nusselt = foams.garrido_nu(flow.re_on(length), flow.prandtl, flow.carrier.porosity, length)
    return flow.alpha(nusselt, length)


def _garrido_hagen(flow: Flow) -> float:
    length, fluid = _size(flow, "window") + _size(flow, "strut"), flow.fluid
    hagen = _inayat(flow) * fluid.density_kg_m3 * length**3 / fluid.viscosity_Pa_s**2
    nusselt = foams.garrido_hagen_nu(hagen, flow.prandtl, flow.carrier.porosity, length)
    return flow.alpha(nusselt, length)


def _dietrich(flow: Flow) -> float:
    return flow.dp_Pa(foams.dietrich_hagen(flow.re) / (2 * flow.re)) / flow.carrier.length_m


def _giani(flow: Flow) -> float:
    strut = foams.giani_strut_m(flow.carrier.porosity, _size(flow, "cell"))
    return flow.alpha(foams.giani_nu(flow.re_on(strut), flow.prandtl), strut)


def _leveque_capillary(flow: Flow) -> float:
    l_plus = _strut_l_plus(flow, flow.carrier.dh_m)
    return flow.alpha(foams.leveque_capillary_nu(l_plus, flow.prandtl))


def _kirsanov_speed(flow: Flow) -> float:
    model = kirsanov_sample_geometry(flow.carrier.porosity, _size(flow, "cell"))
    return flow.w0 / (1 - model.solid_section)


def _kirsanov_re(flow: Flow) -> float:
    model = kirsanov_sample_geometry(flow.carrier.porosity, _size(flow, "cell"))
    return _kirsanov_speed(flow) * model.dh_m / flow.fluid.kinematic_viscosity_m2_s


def _kirsanov_dp(flow: Flow) -> float:
    length = flow.carrier.length_m
    viscous, inertial = kirsanov_resistance(flow.carrier.porosity, _size(flow, "cell"), length)
    speed = _kirsanov_speed(flow)
    return foams.forchheimer_gradient(speed, 1 / viscous, inertial, flow.fluid) * length


def _kirsanov_alpha(flow: Flow) -> float:
    porosity, cell = flow.carrier.porosity, _size(flow, "cell")
    model = kirsanov_sample_geometry(porosity, cell)
    alpha = flow.alpha(kirsanov_nu(_kirsanov_re(flow), flow.prandtl, porosity, cell), model.dh_m)
    # As for the experiment fits, α·Sv is what carries over.
    return alpha * model.Sv_m2_m3 / flow.carrier.Sv_m2_m3


_KIRSANOV_SAMPLES = (
    Limit("ε", lambda flow: flow.carrier.porosity, 0.8, 0.966),
    Limit("the cell in m", lambda flow: _size(flow, "cell"), 0.8e-3, 5.27e-3),
    Limit("Kirsanov's Re", _kirsanov_re, 14, 3414),
)

FOAM_CORRELATIONS = (
    _experiment("Piątek fit", "Piątek (2019), Tab. 16", _metal_fit, foams.METAL_FOAM_FITS, 11.4),
    _experiment(
        "Piątek carbon fit",
        "Piątek et al., carbon foams, Tab. 2",
        _carbon_fit,
        foams.CARBON_FOAM_FITS,
    ),
    _experiment(
        "Gancarczyk fit", "Gancarczyk (2019), eq. 3", _gancarczyk, ("RVC-30", "RVC-80", "RVC-100")
    ),
    replace(
        _experiment(
            "Gancarczyk fit",
            "Gancarczyk (2019), Tab. 3",
            lambda flow: flow.dp_Pa(foams.nichrome_fre(flow.re)),
            ("NC-0610",),
        ),
        quantity="dp_Pa",
        limits=(_rig_speeds(0.03, 1.8),),
    ),
    _gradient("Dietrich", "Dietrich (2013)", _dietrich),
    _gradient("Inayat", "Inayat et al. (2016)", _inayat, "window"),
    _gradient("Short capillary", "Piątek (2019), eq. 42", _short_capillary, "cell", "strut"),
    _gradient("Sphere drag", "Piątek (2019), eq. 55, 56", _sphere_drag, "strut"),
    _gradient(
        "Khayargoli", "Khayargoli et al. (2004)", _on_pore(foams.khayargoli_gradient), "pore"
    ),
    _gradient("Liu", "Liu et al. (2006)", _on_pore(foams.liu_gradient), "pore"),
    Correlation(
        "Kirsanov",
        "Kirsanov et al. (2012), eq. 22, 23",
        "dp_Pa",
        _kirsanov_dp,
        _has("cell"),
        (*_KIRSANOV_SAMPLES, Limit("L in m", lambda f: f.carrier.length_m, 0.0337, 0.0413)),
    ),
    _heat("Piątek, all foams", "Piątek (2019), eq. 96", _on_strut(foams.piatek_nu)),
    _heat("Lévêque, capillary", "Piątek (2019), eq. 116", _leveque_capillary),
    _heat("Lévêque, cylinder", "Piątek (2019), eq. 114", _on_strut(foams.leveque_cylinder_nu)),
    _heat("Lévêque, sphere", "Piątek (2019), eq. 113", _on_strut(foams.leveque_sphere_nu)),
    replace(
        _heat("Calmidi", "Calmidi and Mahajan (2000)", _on_strut(foams.calmidi_nu)),
        limits=(_POROUS, GAS, Limit("Re on the strut", _strut_re, 1, 1000)),
    ),
    _heat("Giani", "Giani et al. (2005)", _giani, "cell"),
    _heat("Groppi", "Groppi et al. (2007)", _on_strut(foams.groppi_nu)),
    _heat("Huu", "Huu et al. (2009)", _huu),
    _heat("Garrido", "Garrido et al. (2008)", _garrido, "cell"),
    _heat("Garrido, Hagen", "Garrido et al. (2008)", _garrido_hagen, "window"),
    _heat("Dietrich", "Dietrich (2013)", lambda f: f.alpha(foams.dietrich_nu(f.re, f.prandtl))),
    Correlation(
        "Kirsanov",
        "Kirsanov et al. (2012), eq. 27",
        "alpha_W_m2K",
        _kirsanov_alpha,
        _has("cell"),
        (*_KIRSANOV_SAMPLES, GAS),
    ),
)
