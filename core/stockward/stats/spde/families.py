"""Each observation's negative log-likelihood ℓ, and its derivatives in closed form."""

from typing import ClassVar, Protocol

import attrs
import numpy as np
from scipy import special

from stockward.stats import tweedie

from ._arrays import Floats

_SMALLEST_WEIGHT = 1e-100


@attrs.frozen(eq=False)
class Terms:
    """ℓ with every constant, and its derivatives in η and in the dispersion parameters."""

    nll: Floats
    slope: Floats
    weight: Floats  # ℓ″
    third: Floats
    fourth: Floats
    nll_by_dispersion: Floats  # each of these has a row for each dispersion parameter
    slope_by_dispersion: Floats
    weight_by_dispersion: Floats


class Family(Protocol):
    """How a response depends on its linear predictor η."""

    name: ClassVar[str]
    gaussian: ClassVar[bool]  # ℓ″ does not depend on η
    bounds: ClassVar[tuple[tuple[float, float], ...]]  # of each dispersion parameter

    def kernel(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats, Floats]:
        """ℓ but for terms free of η, then ℓ′ and ℓ″."""

    def terms(self, y: Floats, eta: Floats, dispersion: Floats) -> Terms: ...

    def mean(self, eta: Floats) -> tuple[Floats, Floats, Floats]:
        """The inverse link and its first two derivatives."""

    def first_eta(self, y: Floats) -> float: ...

    def first_dispersion(self, y: Floats, eta: Floats) -> Floats: ...

    def named(self, dispersion: Floats) -> dict[str, float]: ...

    def cdf(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats]:
        """P(Y < y) and P(Y ≤ y)."""


class Bernoulli:
    """Encounter: P(y = 1) = logistic(η)."""

    name: ClassVar[str] = "encounter"
    gaussian: ClassVar[bool] = False
    bounds: ClassVar[tuple[tuple[float, float], ...]] = ()

    def kernel(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats, Floats]:
        odds = np.exp(-np.abs(eta))
        chance = np.where(eta > 0, 1, odds) / (1 + odds)
        nll = np.log1p(odds) + np.maximum(eta, 0) - y * eta
        return nll, chance - y, np.maximum(odds / (1 + odds) ** 2, _SMALLEST_WEIGHT)

    def terms(self, y: Floats, eta: Floats, dispersion: Floats) -> Terms:
        nll, slope, weight = self.kernel(y, eta, dispersion)
        none = np.empty((0, len(y)))
        third, fourth = -weight * np.tanh(eta / 2), weight * (1 - 6 * weight)
        return Terms(nll, slope, weight, third, fourth, none, none, none)

    def mean(self, eta: Floats) -> tuple[Floats, Floats, Floats]:
        chance = special.expit(eta)
        slope = chance * (1 - chance)
        return chance, slope, slope * (1 - 2 * chance)

    def first_eta(self, y: Floats) -> float:
        return float(special.logit(y.mean()))

    def first_dispersion(self, y: Floats, eta: Floats) -> Floats:
        return np.empty(0)

    def named(self, dispersion: Floats) -> dict[str, float]:
        return {}

    def cdf(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats]:
        absent = special.expit(-eta)
        return y * absent, np.maximum(y, absent)


class _LogLink:
    def mean(self, eta: Floats) -> tuple[Floats, Floats, Floats]:
        mean = np.exp(eta)
        return mean, mean, mean

    def first_eta(self, y: Floats) -> float:
        return float(np.log(y.mean()))


class Lognormal(_LogLink):
    """ln y ~ N(η − φ²/2, φ²), so that e^η is the mean. The parameter is ln φ."""

    name: ClassVar[str] = "positive"
    gaussian: ClassVar[bool] = True
    bounds: ClassVar[tuple[tuple[float, float], ...]] = ((-4.6, 3.0),)

    def kernel(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats, Floats]:
        variance = np.exp(2 * dispersion[0])
        excess = eta - variance / 2 - np.log(y)
        return excess**2 / (2 * variance), excess / variance, np.full(len(y), 1 / variance)

    def terms(self, y: Floats, eta: Floats, dispersion: Floats) -> Terms:
        square, slope, weight = self.kernel(y, eta, dispersion)
        zero = np.zeros(len(y))
        return Terms(
            nll=square + dispersion[0] + np.log(np.sqrt(2 * np.pi) * y),
            slope=slope,
            weight=weight,
            third=zero,
            fourth=zero,
            nll_by_dispersion=np.array([1 - 2 * square - slope / weight]),
            slope_by_dispersion=np.array([-2 * slope - 1]),
            weight_by_dispersion=np.array([-2 * weight]),
        )

    def first_dispersion(self, y: Floats, eta: Floats) -> Floats:
        return np.log([max(0.7 * float(np.std(np.log(y) - eta)), 0.1)])

    def named(self, dispersion: Floats) -> dict[str, float]:
        return {"phi": float(np.exp(dispersion[0]))}

    def cdf(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats]:
        phi = np.exp(dispersion[0])
        below = special.ndtr((np.log(y) - eta) / phi + phi / 2)
        return below, below


class Tweedie(_LogLink):
    """μ = e^η and variance φ μ^p. The parameters are ln φ and θ, with p = 1 + logistic(θ)."""

    name: ClassVar[str] = "tweedie"
    gaussian: ClassVar[bool] = False
    bounds: ClassVar[tuple[tuple[float, float], ...]] = ((-60.0, 60.0), (-4.6, 4.6))

    @staticmethod
    def _natural(dispersion: Floats) -> tuple[float, float]:
        return float(np.exp(dispersion[0])), 1 + float(special.expit(dispersion[1]))

    def _halves(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats, float]:
        """μ^(2−p) / φ and y μ^(1−p) / φ, of which every derivative in η is a weighted sum."""
        phi, p = self._natural(dispersion)
        return np.exp((2 - p) * eta) / phi, y * np.exp((1 - p) * eta) / phi, p

    def kernel(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats, Floats]:
        expected, observed, p = self._halves(y, eta, dispersion)
        weight = np.maximum((2 - p) * expected + (p - 1) * observed, _SMALLEST_WEIGHT)
        return expected / (2 - p) + observed / (p - 1), expected - observed, weight

    def terms(self, y: Floats, eta: Floats, dispersion: Floats) -> Terms:
        expected, observed, p = self._halves(y, eta, dispersion)
        _, slope, weight = self.kernel(y, eta, dispersion)
        density = tweedie.log_density_derivatives(y, np.exp(eta), *self._natural(dispersion))
        chain = np.array([[1.0], [(p - 1) * (2 - p)]])
        return Terms(
            nll=-density.value,
            slope=slope,
            weight=weight,
            third=(2 - p) ** 2 * expected - (p - 1) ** 2 * observed,
            fourth=(2 - p) ** 3 * expected + (p - 1) ** 3 * observed,
            nll_by_dispersion=-chain * density.gradient,
            slope_by_dispersion=-chain * np.array([slope, eta * slope]),
            weight_by_dispersion=-chain * np.array([weight, eta * weight + slope]),
        )

    def first_dispersion(self, y: Floats, eta: Floats) -> Floats:
        root_mean = np.exp(eta / 2)
        deviance = 4 * (np.sqrt(y) - root_mean) ** 2 / root_mean  # at p = 1.5
        return np.array([np.log(max(0.8 * float(deviance.mean()), 1e-20)), 0.0])

    def named(self, dispersion: Floats) -> dict[str, float]:
        return dict(zip(("phi", "power"), self._natural(dispersion), strict=True))

    def cdf(self, y: Floats, eta: Floats, dispersion: Floats) -> tuple[Floats, Floats]:
        """The response is the sum of a Poisson number of gamma variables."""
        phi, p = self._natural(dispersion)
        rate = np.exp((2 - p) * eta) / (phi * (2 - p))
        scaled = y / (phi * (p - 1) * np.exp((p - 1) * eta))
        first = np.maximum(1, np.floor(rate - 7 * np.sqrt(rate)))
        n_terms = np.where(y > 0, 14 * np.sqrt(rate) + 10, 0)
        total = np.exp(-rate)
        for offset in range(int(n_terms.max())):
            rows = np.flatnonzero(n_terms > offset)
            count = first[rows] + offset
            log_chance = count * np.log(rate[rows]) - rate[rows] - special.gammaln(count + 1)
            below = special.gammainc(count * (2 - p) / (p - 1), scaled[rows])
            total[rows] += np.exp(log_chance) * below
        return np.where(y > 0, total, 0), total
