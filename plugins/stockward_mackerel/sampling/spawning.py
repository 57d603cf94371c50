"""Egg production at a station, and the share of the season's eggs that is spawned on a day.

The equations are those of DFO Research Document 2022/045.
"""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import expit

from stockward import Text

Array = NDArray[np.float64]

_LEAST_DAYS = 6
_LEAST_DAYS_DURING_FALL = 3
_STEEPNESS_LIMITS = (2.0, 200.0)
_DAY_LIMITS = (1.0, 366.0)
_LEAST_SHARE_OF_FALL_SEEN = 0.5


def egg_density(count: Array, fraction: Array, volume_m3: Array, depth_m: Array) -> Array:
    """Eggs under a square metre. The paper's equation swaps volume and depth."""
    return count / fraction / volume_m3 * depth_m


def incubation_hours(temperature_c: Array) -> Array:
    """The duration of the first egg stage (Lockwood et al. 1977)."""
    return np.exp(7.76 - 1.61 * np.log(temperature_c))


def daily_egg_production(density_m2: Array, temperature_c: Array) -> Array:
    """DEP, in eggs per square metre per day."""
    return density_m2 * 24 / incubation_hours(temperature_c)


def total_egg_production(dep: float, area_km2: float, proportion_spawned: float) -> float:
    """TEP = DEP × area / S, in eggs."""
    return dep * area_km2 * 1e6 / proportion_spawned


class NoSeasonalCurve(ValueError):
    """The samples of a year do not determine its GSI curve."""

    def __init__(self, why: Text) -> None:
        super().__init__(why.en)
        self.why = why


@attrs.frozen(eq=False)
class GsiCurve:
    """GSI = y0 + a / (1 + (day / x0)^b): a fall of `a` to the resting level `y0`."""

    y0: float
    a: float
    x0: float
    b: float
    rss: float = np.nan
    covariance: Array | None = None
    """Of ln x0 and ln b."""

    def gsi(self, day: Array) -> Array:
        return self.y0 + self.a * (1 - self.spawned_by(day))

    def spawned_by(self, day: Array) -> Array:
        """The share of the season's eggs that has been spawned by `day`."""
        return expit(self.b * np.log(day / self.x0))

    def proportion_spawned(self, day: float) -> float:
        """S = (b / day) u / (1 + u)² with u = (day / x0)^b: the share spawned on that day."""
        done = self.spawned_by(np.asarray(day))
        return float(self.b / day * done * (1 - done))

    def log_variance(self, day: float) -> float:
        """The variance of ln S, by the delta method."""
        if self.covariance is None:
            return np.nan
        slope = self.b * (1 - 2 * float(self.spawned_by(np.asarray(day))))
        gradient = np.array([-slope, 1 + slope * np.log(day / self.x0)])
        return float(gradient @ self.covariance @ gradient)

    def day_when(self, share: float) -> float:
        """The day by which `share` of the eggs has been spawned."""
        return float(self.x0 * (share / (1 - share)) ** (1 / self.b))

    @property
    def peak_day(self) -> float:
        return float(self.x0 * ((self.b - 1) / (self.b + 1)) ** (1 / self.b))


def fit_gsi_curve(day: Array, gsi: Array) -> GsiCurve:
    """Least squares on individual fish, which is least squares on weighted daily means."""
    days, index, count = np.unique(day, return_inverse=True, return_counts=True)
    if days.size < _LEAST_DAYS:
        raise NoSeasonalCurve(
            Text("GSI was sampled on too few days", "l’IGS a été mesuré trop peu de jours")
        )
    mean, weight = np.bincount(index, gsi) / count, np.sqrt(count)

    def residuals(p: Array) -> Array:
        return weight * (GsiCurve(p[0], p[1], *np.exp(p[2:])).gsi(days) - mean)

    def jacobian(p: Array) -> Array:
        b, log_ratio = np.exp(p[3]), np.log(days) - p[2]
        left = expit(-b * log_ratio)
        slope = p[1] * b * left * (1 - left)
        return weight[:, None] * np.c_[np.ones_like(left), left, slope, -slope * log_ratio]

    limits = np.c_[[-np.inf, np.inf], [0, np.inf], np.log(_DAY_LIMITS), np.log(_STEEPNESS_LIMITS)]
    start = _grid_start(days, mean, count)
    fit = least_squares(residuals, start, jacobian, bounds=limits, ftol=1e-13, xtol=1e-12)
    rss = float(2 * fit.cost + ((gsi - mean[index]) ** 2).sum())
    curve = GsiCurve(fit.x[0], fit.x[1], np.exp(fit.x[2]), np.exp(fit.x[3]), rss)
    if not fit.success or np.isclose(fit.x, limits, atol=1e-3).any():
        raise NoSeasonalCurve(
            Text("the GSI curve did not converge", "la courbe d’IGS n’a pas convergé")
        )
    spawned = curve.spawned_by(days)
    during = np.count_nonzero((spawned > 0.02) & (spawned < 0.98))
    if np.ptp(spawned) < _LEAST_SHARE_OF_FALL_SEEN or during < _LEAST_DAYS_DURING_FALL:
        raise NoSeasonalCurve(
            Text(
                "the samples miss most of the fall in GSI",
                "les échantillons manquent l’essentiel de la baisse de l’IGS",
            )
        )
    # Fish caught together are alike, so the sandwich estimate takes days as the replicates.
    influence = np.linalg.pinv(fit.jac) * fit.fun
    covariance = influence @ influence.T * days.size / (days.size - 4)
    return attrs.evolve(curve, covariance=covariance[2:, 2:])


def _grid_start(days: Array, mean: Array, count: NDArray[np.intp]) -> Array:
    """The best of a grid of x0 and b, given which the curve is linear in y0 and a."""
    x0, b = np.meshgrid(np.linspace(days[0], days[-1], 62)[1:-1], np.geomspace(5, 80, 9))
    left = expit(-b.reshape(-1, 1) * np.log(days / x0.reshape(-1, 1)))
    share = count / count.sum()
    centred = left - (left @ share)[:, None]
    covariance, variance = centred @ (share * mean), centred**2 @ share
    best = np.argmax(covariance / np.sqrt(variance))
    a = covariance[best] / variance[best]
    if not a > 1e-9:
        raise NoSeasonalCurve(
            Text("GSI does not fall through the year", "l’IGS ne baisse pas au cours de l’année")
        )
    y0 = share @ (mean - a * left[best])
    return np.array([y0, a, np.log(x0.flat[best]), np.log(b.flat[best])])
