"""Transfer far down a long bed, where the gas has all but reached the wall's state.

There T_w − T_b is a vanishing difference, which long cells and the solver's own error spoil. But
the transfer has long been developed by then, so the solved coefficient is carried on.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry.structure import MeshInfo
from ...physics.morphology import Morphology
from ...solver.problems.heat import RESOLVED_UNITS
from ...solver.problems.loads import HeatLoad
from .nusselt import Profile

# One long wall is developed from a diameter behind its front, and from this Σ α·A/ṁ·cp on.
_DEVELOPED_UNITS = 1.2
# Its back is felt up to this many diameters upstream.
_BACK_DIAMETERS = 3
# A plain duct's developed α is constant, so it climbs by more than this only as its cells grow.
_DRIFT = 0.005
# An aerofoil's own α climbs too. Its cells lift that by 3 % from about here, on level 1.
_RESOLVED_AEROFOIL_UNITS = 5


@dataclass(frozen=True)
class Carried:
    """A coefficient for every station. Those from `first` on repeat the station `source`."""

    alpha: np.ndarray
    first: int
    source: np.ndarray
    # How far the mean of the repeated ones may be off, as a fraction.
    doubt: float = 0.0


def carry_on(profile: Profile, info: MeshInfo, morphology: Morphology, load: HeatLoad) -> Carried:
    """Replace the coefficients of the saturated stations, if there are any."""
    stations = np.arange(len(profile.z_m))
    whole = Carried(profile.alpha, len(stations), stations)
    if info.periodic_along or load.wall.limit_K is None:
        return whole
    cut = _stations_within(profile, RESOLVED_UNITS)
    if morphology.shape is None:
        return whole if cut == len(stations) else _along_foam(profile, cut, morphology.cell_m)
    unbroken = morphology.wall == "sharp" and not morphology.gap_m and not morphology.offset
    spans = np.array([[0, info.length_m]] if unbroken else info.elements_m or [[0, info.length_m]])
    cut = _before_drift(profile, spans[0, 1], morphology, load.capacity_rate_W_K(info)) or cut
    return whole if cut == len(stations) else _along_channel(profile, cut, spans, morphology)


def carried_error(
    profile: Profile, carried: Carried, morphology: Morphology, load: HeatLoad
) -> float:
    """Return how far carrying on may have moved the mean coefficient, as a fraction of it."""
    if carried.first == len(carried.alpha):
        return 0.0
    conductances = carried.alpha * profile.area_m2
    share = conductances[carried.first :].sum() / conductances.sum()
    # The bed's back is left out. Where heat is conducted along the flow, that of a square duct
    # was seen to add up to 0.5 of this length, and 2.2 of it if the wall is slow.
    conducted_m = load.fluid.thermal_diffusivity_m2_s * morphology.porosity / load.velocity_m_s
    slowness = 1 / (1 + (load.wall.rate_m_s or np.inf) / carried.alpha[carried.first - 1])
    back_m = min(
        0.1 * morphology.dh_m + (0.6 + 1.9 * slowness) * conducted_m,
        _BACK_DIAMETERS * morphology.dh_m,
    )
    return float(share * carried.doubt + back_m / morphology.bed_length_m)


def _before_drift(
    profile: Profile, back_m: float, morphology: Morphology, capacity_W_K: float
) -> int | None:
    """Count the stations up to the least developed α, if the first wall is not resolved beyond."""
    inside = (profile.z_m > morphology.dh_m) & (
        profile.z_m < back_m - _BACK_DIAMETERS * morphology.dh_m
    )
    inside &= np.cumsum(profile.alpha * profile.area_m2) > _DEVELOPED_UNITS * capacity_W_K
    sharp = morphology.wall == "sharp"
    resolved = _stations_within(profile, RESOLVED_UNITS if sharp else _RESOLVED_AEROFOIL_UNITS)
    if not len(developed := np.flatnonzero(inside[:resolved])):
        return None
    per_length = (profile.alpha * _perimeters(profile))[developed]
    least = int(per_length.argmin())
    drifts = sharp and per_length[least:].max() > (1 + _DRIFT) * per_length[least]
    saturates = resolved < np.searchsorted(profile.start_m, back_m)
    return int(developed[least]) + 1 if drifts or saturates else None


def _perimeters(profile: Profile) -> np.ndarray:
    return np.asarray(profile.area_m2 / (profile.end_m - profile.start_m))


def _stations_within(profile: Profile, units: float) -> int:
    """Those that the gas enters with fewer transfer units behind it."""
    return 1 + int(np.logical_and.accumulate(profile.units[:-1] < units).sum())


def _along_foam(profile: Profile, cut: int, cell_m: float | None) -> Carried:
    """The mean of the resolved part's second half, in whole cells, holds for the rest."""
    edges_m = np.append(profile.start_m[0], profile.end_m[:cut])
    end_m, resolved_m = edges_m[-1], np.ptp(edges_m)
    span_m = resolved_m / 2
    if cell_m and cell_m < resolved_m:
        span_m = cell_m * max(1, span_m // cell_m)

    def within(values: np.ndarray, shift_m: float = 0) -> float:
        ends = np.array([end_m - span_m, end_m]) - shift_m
        return float(np.diff(np.interp(ends, edges_m, np.append(0, np.cumsum(values[:cut]))))[0])

    last, earlier = (
        within(profile.alpha * profile.area_m2, shift_m) / within(profile.area_m2, shift_m)
        for shift_m in (0, min(span_m / 2, resolved_m - span_m))
    )
    alpha = profile.alpha.copy()
    alpha[cut:] = last
    # The rest may be finer or coarser, and α goes with up to the square of Sv.
    rest = profile.area_m2[cut:].sum() / (profile.end_m[-1] - end_m)
    doubt = 2 * abs(last / earlier - 1) + abs((rest * span_m / within(profile.area_m2)) ** 2 - 1)
    return Carried(alpha, cut, np.arange(len(alpha)).clip(max=cut - 1), doubt)


def _along_channel(
    profile: Profile, cut: int, spans: np.ndarray, morphology: Morphology
) -> Carried:
    """The first element ends as a developed duct, and later ones repeat the last whole ones."""
    alpha, source = profile.alpha.copy(), np.arange(len(profile.z_m))
    element = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, profile.z_m)

    def mean(number: int) -> float:
        own = element == number
        return float(np.average(alpha[own], weights=profile.area_m2[own]))

    whole, doubt = int(element[cut]), 0.0
    if whole:
        cut = int(np.searchsorted(element, whole))
    else:
        rest = np.flatnonzero(element == 0)[cut:]
        narrowing = np.ones(len(rest))
        if morphology.wall == "naca":
            # Developed α goes with the inverse of the bore, or of its square in a very slow flow.
            narrowing = _perimeters(profile)[cut - 1] / _perimeters(profile)[rest]
        alpha[rest], source[rest], whole = alpha[cut - 1] * narrowing, cut - 1, 1
        earlier = np.interp(0.7 * profile.z_m[cut - 1], profile.z_m[:cut], alpha[:cut])
        doubt = abs(earlier / alpha[cut - 1] - 1)
        doubt += np.average(np.abs(narrowing - 1), weights=profile.area_m2[rest])
    if whole == 1 and len(spans) > 1:
        # Later elements gain less at their fronts than the first does, or nothing at all.
        inside = alpha[element == 0]
        doubt += abs(1 - np.nanmin(inside[: len(inside) * 3 // 4]) / mean(0))
    elif whole > 1:
        doubt = abs(mean(whole - 1) / mean(whole - 2) - 1)
    # Offset elements repeat in pairs.
    back = 2 if whole > 2 else 1
    along_m = profile.z_m - spans[element, 0]
    for number in range(whole, len(spans)):
        own, model = element == number, np.flatnonzero(element == number - back)
        nearest = model[np.abs(along_m[own, None] - along_m[model]).argmin(axis=1)]
        alpha[own], source[own] = alpha[nearest], source[nearest]
    return Carried(alpha, cut, source, doubt)
