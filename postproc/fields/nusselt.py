"""Local and mean Nusselt numbers from the heat and temperature of the wall's faces."""

from dataclasses import dataclass, replace

import numpy as np

# Below this fraction of the temperatures themselves, T_w − T_b is lost in the solver's own error.
_SMALLEST_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Wall:
    """One entry for each face. Areas add up to the true wetted area."""

    z_m: np.ndarray
    area_m2: np.ndarray
    heat_W: np.ndarray
    # Above the inlet temperature.
    excess_K: np.ndarray


@dataclass(frozen=True)
class Profile:
    """One entry for each station along the wall that holds faces."""

    start_m: np.ndarray
    end_m: np.ndarray
    z_m: np.ndarray
    area_m2: np.ndarray
    heat_W: np.ndarray
    excess_K: np.ndarray
    bulk_K: np.ndarray
    # T_w − T_b, and the coefficient; NaN where the difference is too small to divide by.
    difference_K: np.ndarray
    alpha: np.ndarray
    # The transfer units up to each station's end; zero if the gas is warmed without end.
    units: np.ndarray
    station_of_face: np.ndarray

    def with_alpha(self, alpha: np.ndarray) -> "Profile":
        """Return the profile in which the same heat passes by other coefficients."""
        return replace(self, alpha=alpha, difference_K=self.heat_W / (self.area_m2 * alpha))

    @property
    def mean_alpha(self) -> float:
        """The area-weighted mean of the local coefficient."""
        return float(np.average(self.alpha, weights=self.area_m2))

    def mean_alphas(self, borders_m: np.ndarray) -> np.ndarray:
        """The same, for each stretch of wall between the borders."""
        part = np.searchsorted(borders_m, self.z_m)
        return np.bincount(part, self.alpha * self.area_m2) / np.bincount(part, self.area_m2)

    @property
    def lumped_alpha(self) -> float:
        """Q over the area integral of T_w − T_b."""
        return float(self.heat_W.sum() / np.nansum(self.area_m2 * self.difference_K))

    def rig_alpha(self, length_m: float, rise_K: float) -> float:
        """Q/A over the log mean of T_w − T_b in the first and the last tenth of the length.

        A rig knows T_b at the inlet and the outlet alone, and takes it as linear between them.
        """
        difference = self.excess_K - rise_K * self.z_m / length_m
        first = self._mean_within(difference, -np.inf, 0.1 * length_m)
        last = self._mean_within(difference, 0.9 * length_m, np.inf)
        return float(self.heat_W.sum() / self.area_m2.sum() / log_mean(first, last))

    def _mean_within(self, values: np.ndarray, low_m: float, high_m: float) -> np.ndarray:
        overlap = np.minimum(self.end_m, high_m) - np.maximum(self.start_m, low_m)
        weights = (self.area_m2 * overlap / (self.end_m - self.start_m)).clip(0)
        return np.asarray(np.average(values, weights=weights) if weights.any() else np.nan)


def log_mean(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the logarithmic mean of two differences."""
    with np.errstate(invalid="ignore", divide="ignore"):
        logarithm = np.log(first / second)
        return np.where(np.abs(logarithm) < 1e-9, first, (first - second) / logarithm)


def wall_profile(wall: Wall, edges_m: np.ndarray, rise_K: float, limit_K: float | None) -> Profile:
    """T_b climbs with the wall's heat to the outlet's mixing-cup temperature, `rise_K`.

    That is the heat given up over ṁ·cp, once the energy balance closes, and it keeps a small
    T_w − T_b at the end of a long channel from drowning in the balance's remainder. It tends
    to `limit_K`, if that is given. A wall that takes up a species has all three negative.
    """
    slot = np.searchsorted(edges_m, wall.z_m).clip(1, len(edges_m) - 1) - 1
    used, station = np.unique(slot, return_inverse=True)
    area, heat = np.bincount(station, wall.area_m2), np.bincount(station, wall.heat_W)

    def perimeter_mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(station, wall.area_m2 * values) / area

    excess = perimeter_mean(wall.excess_K)
    to_come = rise_K * np.append(np.cumsum(heat[::-1])[::-1], 0) / heat.sum()
    bulk, units = rise_K - (to_come[:-1] + to_come[1:]) / 2, np.zeros(len(heat))
    scale = np.abs(excess).max()
    if limit_K is not None:
        # Towards a limit, the distance decays exponentially within a station.
        left = (((limit_K - rise_K) + to_come) / limit_K).clip(1e-300)
        distance = limit_K * log_mean(left[:-1], left[1:])
        bulk, units = limit_K - distance, -np.log(left[1:])
        scale = np.minimum(scale, np.abs(distance))
    difference = excess - bulk
    difference[~(np.sign(rise_K) * difference > _SMALLEST_DIFFERENCE * scale)] = np.nan
    return Profile(
        start_m=edges_m[used],
        end_m=edges_m[used + 1],
        z_m=perimeter_mean(wall.z_m),
        area_m2=area,
        heat_W=heat,
        excess_K=excess,
        bulk_K=bulk,
        difference_K=difference,
        alpha=heat / (area * difference),
        units=units,
        station_of_face=station,
    )
