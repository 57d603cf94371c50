"""Each family's likelihood, from sums over cells.

The log-likelihood is (saturated log-likelihood) - (half the deviance) / φ. Only the deviance
depends on the means, and only through each cell's total weight and weighted mean response.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from stockward.stats import tweedie
from stockward.stats.gam.cells import Cells, renumber
from stockward.stats.gam.families import Family, QuasiBinomial, Tweedie, link_of
from stockward.stats.gam.problems import GamError

Array = NDArray[np.float64]
Index = NDArray[np.intp]

# For where the power has no effect: in the other families, and at a mean of 1.
ANY_POWER = 1.5
_BIN_WIDTH = 0.004  # in ln y and ln weight
_MOST_BINS = 8000


class Likelihood(ABC):
    """`eta` is the linear predictor of each cell. Only the Tweedie family uses `power`."""

    # The size of a change in eta that counts as large.
    unit = 1.0
    # A Tweedie response is divided by its mean and a Gaussian one centred, so that neither unit
    # nor origin affects the search. Adding this to eta undoes that.
    shift = 0.0

    def __init__(self, family: Family, cells: Cells, y: Array, weights: Array) -> None:
        """`y` and `weights` are for the rows of `cells`, whose weights are all positive."""
        self.link = link_of(family)
        self.n = y.size
        self.weight = cells.total(weights)
        self.mean = cells.total(weights * y) / np.where(self.weight > 0, self.weight, 1)
        overall = np.average(self.mean, weights=self.weight, keepdims=True)
        self.null_eta = float(self.link.of_mean(overall)[0])
        self._count, self._sum = cells.total(), cells.total(y)
        self._within = cells.total(weights * (y - self.mean[cells.of_row]) ** 2)
        self._prepare(y, weights)

    def _prepare(self, y: Array, weights: Array) -> None:
        self._log_weights = float(np.log(weights).sum())

    @cached_property
    def noise_floor(self) -> float:
        """Added to half the deviance, so that data without noise still have a finite ln φ."""
        null = np.full_like(self.weight, self.null_eta)
        return 1e-11 * float(self.fisher_weights(null, ANY_POWER).sum()) * self.unit**2

    def deviance_unit(self, power: float) -> float:
        """What turns a deviance, φ or λ of the divided response into that of the user's."""
        return 1.0

    @abstractmethod
    def half_deviance(self, eta: Array, power: float) -> float: ...

    @abstractmethod
    def derivatives(self, eta: Array, power: float) -> tuple[Array, Array, Array]:
        """The first three derivatives of half the deviance in each cell's eta."""

    @abstractmethod
    def _variance(self, eta: Array, power: float) -> tuple[Array, Array]:
        """The variance function V(μ), and its derivative."""

    def fisher_weights(self, eta: Array, power: float) -> Array:
        return self.derivatives(eta, power)[1]

    def saturated(self, log_scale: float, power: float) -> tuple[float, Array, Array]:
        """The saturated (quasi-)likelihood's log, with its gradient and Hessian in (ln φ, p)."""
        value = (self._log_weights - self.n * log_scale) / 2
        return value, np.array([-self.n / 2, 0]), np.zeros((2, 2))

    def squared_error(self, eta: Array) -> float:
        """Σ weight (y - μ)²."""
        mu = self.link.mean(np.where(self.weight > 0, eta, self.null_eta))
        return float(self._within.sum() + self.weight @ (self.mean - mu) ** 2)

    def pearson_scale(self, eta: Array, power: float, edf: float) -> float:
        """Pearson's estimate of φ with Fletcher's (2012) correction, as in mgcv."""
        eta = np.where(self.weight > 0, eta, self.null_eta)
        mu = self.link.mean(eta)
        variance, slope = self._variance(eta, power)
        variance = np.maximum(variance, 1e-300)
        pearson = ((self._within + self.weight * (self.mean - mu) ** 2) / variance).sum()
        skew = (slope * (self._sum - self._count * mu) / variance).sum() / self.n
        return float(pearson / (self.n - edf) / (1 + max(skew, -0.9)))


class _GaussianLikelihood(Likelihood):
    def __init__(self, family: Family, cells: Cells, y: Array, weights: Array) -> None:
        self.shift = float(y.mean())
        super().__init__(family, cells, y - self.shift, weights)

    def _prepare(self, y: Array, weights: Array) -> None:
        self._log_weights = float(np.log(weights / (2 * np.pi)).sum())
        self.unit = float(y.std())

    def half_deviance(self, eta: Array, power: float) -> float:
        return self.squared_error(eta) / 2

    def derivatives(self, eta: Array, power: float) -> tuple[Array, Array, Array]:
        return self.weight * (eta - self.mean), self.weight, np.zeros_like(eta)

    def _variance(self, eta: Array, power: float) -> tuple[Array, Array]:
        return np.ones_like(eta), np.zeros_like(eta)


class _QuasiBinomialLikelihood(Likelihood):
    def _prepare(self, y: Array, weights: Array) -> None:
        super()._prepare(y, weights)
        self._entropy = float(weights @ (special.entr(y) + special.entr(1 - y)))
        self._successes = self.weight * np.minimum(self.mean, 1)
        self._failures = self.weight - self._successes

    def half_deviance(self, eta: Array, power: float) -> float:
        loss = self._successes @ np.logaddexp(0, -eta) + self._failures @ np.logaddexp(0, eta)
        return max(float(loss) - self._entropy, 0)

    def derivatives(self, eta: Array, power: float) -> tuple[Array, Array, Array]:
        yes, no = special.expit(eta), special.expit(-eta)
        second = self.weight * yes * no
        return self._failures * yes - self._successes * no, second, second * (no - yes)

    def _variance(self, eta: Array, power: float) -> tuple[Array, Array]:
        yes, no = special.expit(eta), special.expit(-eta)
        return yes * no, no - yes


class TweedieLikelihood(Likelihood):
    """The sums over rows that depend on the power are taken over narrow bins of ln y.

    A bin of equal rows loses nothing, and the rest move the power by less than 0.001.
    """

    def __init__(self, family: Family, cells: Cells, y: Array, weights: Array) -> None:
        self.shift = float(np.log(np.average(y, weights=weights)))
        super().__init__(family, cells, y / np.exp(self.shift), weights)

    def _prepare(self, y: Array, weights: Array) -> None:
        positive = y > 0
        log_y = np.log(y[positive])
        # Equal weights, the usual case, need no array of their own.
        equal = np.ptp(weights) == 0
        weights = np.broadcast_to(weights[0], log_y.size) if equal else weights[positive]
        by_y, count = _bins(log_y, _BIN_WIDTH)
        # Two points for each bin, with its weighted mean and variance, for Σ weight y^(2-p).
        mass = np.bincount(by_y, weights)
        centre = np.bincount(by_y, weights * log_y) / mass
        sd = np.sqrt(np.bincount(by_y, weights * (log_y - centre[by_y]) ** 2) / mass)
        self._log_y, self._mass = np.concatenate([centre - sd, centre + sd]), np.tile(mass / 2, 2)

        log_weights, width = np.log(weights), _BIN_WIDTH
        bins = by_y if equal else None
        while bins is None:
            (by_y, count), (by_weight, across) = _bins(log_y, width), _bins(log_weights, width)
            joint, count = renumber(by_y.astype(np.int64) * across + by_weight, count * across)
            bins = joint if count <= _MOST_BINS else None
            width *= max(1.25, np.sqrt(count / _MOST_BINS))
        self._bin_rows = np.bincount(bins).astype(float)
        self._bin_y = np.exp(np.bincount(bins, log_y) / self._bin_rows)
        self._bin_weight = np.exp(np.bincount(bins, log_weights) / self._bin_rows)
        self._catch = self.weight * self.mean

    def _terms(self, eta: Array, power: float) -> tuple[Array, Array]:
        """Σ weight y μ^(1-p) and Σ weight μ^(2-p) in each cell."""
        observed = self._catch * _bounded_exp((1 - power) * eta)
        return observed, self.weight * _bounded_exp((2 - power) * eta)

    def deviance_unit(self, power: float) -> float:
        return float(np.exp((2 - power) * self.shift))

    def half_deviance(self, eta: Array, power: float) -> float:
        observed, expected = self._terms(eta, power)
        own = self._mass @ np.exp((2 - power) * self._log_y)
        value = (own / (2 - power) - observed.sum()) / (1 - power) + expected.sum() / (2 - power)
        return max(float(value), 0)

    def derivatives(self, eta: Array, power: float) -> tuple[Array, Array, Array]:
        observed, expected = self._terms(eta, power)
        a, b = 1 - power, 2 - power
        return expected - observed, b * expected - a * observed, b**2 * expected - a**2 * observed

    def power_derivatives(self, eta: Array, power: float) -> tuple[float, float, Array, Array]:
        """Of half the deviance D: ∂D/∂p, ∂²D/∂p², and in each cell ∂²D/∂p∂η and ∂³D/∂p∂η²."""
        observed, expected = self._terms(eta, power)
        a, b = 1 - power, 2 - power
        own = self._mass * np.exp(b * self._log_y) / (a * b)
        first = second = 0.0
        for term, rate, rate_slope in (
            (own, 1 / a + 1 / b - self._log_y, 1 / a**2 + 1 / b**2),
            (-observed / a, 1 / a - eta, 1 / a**2),
            (expected / b, 1 / b - eta, 1 / b**2),
        ):
            first += float(term @ rate)
            second += float(term @ (rate**2 + rate_slope))
        mixed = observed * (1 + a * eta) - expected * (1 + b * eta)
        return first, second, eta * (observed - expected), mixed

    def fisher_weights(self, eta: Array, power: float) -> Array:
        return self._terms(eta, power)[1]

    def saturated(self, log_scale: float, power: float) -> tuple[float, Array, Array]:
        y, rows = self._bin_y, self._bin_rows
        each = tweedie.log_density_derivatives(y, y, np.exp(log_scale) / self._bin_weight, power)
        return float((each.value - self.shift) @ rows), each.gradient @ rows, each.hessian @ rows

    def _variance(self, eta: Array, power: float) -> tuple[Array, Array]:
        return _bounded_exp(power * eta), power * _bounded_exp((power - 1) * eta)


def build_likelihood(family: Family, cells: Cells, y: Array, weights: Array) -> Likelihood:
    _check_range(family, y)
    if not (used := weights > 0).all():
        cells = Cells(cells.columns, cells.of_row[used], cells.size)
        y, weights = y[used], weights[used]
    if y.size == 0:
        raise GamError("weights", "weights", "every weight is zero")
    if np.ptp(y) == 0:
        message = f"every value is {y[0]:g}, so there is nothing to model"
        raise GamError("response-constant", "response", message)
    if isinstance(family, Tweedie):
        return TweedieLikelihood(family, cells, y, weights)
    if isinstance(family, QuasiBinomial):
        return _QuasiBinomialLikelihood(family, cells, y, weights)
    return _GaussianLikelihood(family, cells, y, weights)


def _check_range(family: Family, y: Array) -> None:
    if isinstance(family, Tweedie):
        outside, allowed = y < 0, "a Tweedie response cannot be negative"
    elif isinstance(family, QuasiBinomial):
        outside, allowed = (y < 0) | (y > 1), "a proportion must lie between 0 and 1"
    else:
        return
    if outside.any():
        row = int(np.argmax(outside))
        raise GamError("response-range", "response", f"row {row + 1} is {y[row]:g}; {allowed}")


def _bounded_exp(x: Array) -> Array:
    # The bound only binds on a wild trial step, or where the result is multiplied by zero.
    return np.exp(np.minimum(x, 300))


def _bins(values: Array, width: float) -> tuple[Index, int]:
    key = ((values - values.min()) / width).astype(np.int64)
    return renumber(key, int(key.max()) + 1)
