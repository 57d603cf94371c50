"""Mixtures of normal distributions, fitted by maximum likelihood.

A sample is either `Measurements`, exact values from the whole distribution, or `Classes`, counts
in a window of classes that are each detected with a known relative probability. The second
allows for rounding, truncation and selective sampling; ignoring them biases every component
near an edge of the window.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize
from scipy.special import ndtr

from stockward.arrays import floats

__all__ = ["Classes", "Measurements", "Mixture", "MixtureFit", "fit_mixture", "select_mixture"]

Floats = NDArray[np.float64]

_TINY = 1e-300
_EM_STEPS = 30
# The largest slope of the mean log-likelihood, on standardised scales, at an optimum.
_FLAT = 1e-4


def _density(z: Floats) -> Floats:
    return np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)


@frozen(eq=False)
class Mixture:
    """The components' shares of the sample, means and standard deviations."""

    shares: Floats = field(converter=floats)
    means: Floats = field(converter=floats)
    sds: Floats = field(converter=floats)


@frozen(eq=False)
class Measurements:
    """Exact `values`, each seen `counts` times.

    No component may be narrower than `least_sd`, as one that sits on tied values has an
    unbounded likelihood.
    """

    values: Floats = field(converter=floats)
    counts: Floats = field(converter=floats)
    least_sd: float

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> Self:
        """Group tied values. The least standard deviation is half their usual spacing."""
        distinct, which = np.unique(values, return_inverse=True)
        if len(distinct) < 2:
            raise ValueError("a mixture needs at least two distinct values")
        return cls(distinct, np.bincount(which, weights), float(np.median(np.diff(distinct))) / 2)

    def components(self, means: Floats, sds: Floats) -> tuple[Floats, Floats, Floats]:
        """Each value's density (row) under each component, and its slopes in mean and log sd."""
        z = (self.values[:, None] - means) / sds
        density = _density(z) / sds
        return density, density * z / sds, density * (z**2 - 1)


@frozen(eq=False)
class Classes:
    """`counts` between `edges`, empty classes included. Nothing outside the edges was counted.

    `detection` is the relative probability that a member of each class is counted.
    """

    edges: Floats = field(converter=floats)
    counts: Floats = field(converter=floats)
    detection: Floats = field(converter=floats, default=1.0)

    @property
    def values(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def least_sd(self) -> float:
        return float(np.diff(self.edges).min()) / 2

    def components(self, means: Floats, sds: Floats) -> tuple[Floats, Floats, Floats]:
        """Each class's probability (row) under each component, given that it was counted."""
        z = (self.edges[:, None] - means) / sds
        # Differences are taken in the nearer tail, where they do not cancel.
        below, above, density = ndtr(z), ndtr(-z), _density(z)
        mass = np.where(z[:-1] > 0, above[:-1] - above[1:], below[1:] - below[:-1])
        detection = self.detection.reshape(-1, 1)
        seen = detection * (mass + _TINY)
        by_mean = detection * (density[:-1] - density[1:]) / sds
        by_sd = detection * (density[:-1] * z[:-1] - density[1:] * z[1:])
        total = seen.sum(axis=0)
        chance = seen / total
        return (
            chance,
            (by_mean - chance * by_mean.sum(axis=0)) / total,
            (by_sd - chance * by_sd.sum(axis=0)) / total,
        )


Sample = Measurements | Classes


@frozen(eq=False, kw_only=True)
class MixtureFit:
    """A fitted mixture, in order of its means. A standard error is NaN where it has no meaning."""

    mixture: Mixture
    mean_se: Floats
    # Each component's (column) expected density at each value, or share of each class.
    expected: Floats
    log_likelihood: float
    bic: float
    converged: bool


class _Likelihood:
    """The mean negative log-likelihood in logit shares, scaled means and log scaled sds."""

    def __init__(self, sample: Sample, components: int) -> None:
        self.sample = sample
        self.weights = sample.counts / sample.counts.sum()
        low, high = sample.values.min(), sample.values.max()
        self.centre, self.scale = (low + high) / 2, (high - low) / 4
        self.count = components
        # A mean may lie up to half a window outside it: that mode is seen by its tail alone.
        limits = [(-15, 15), (-4, 4), (np.log(sample.least_sd / self.scale), np.log(8))]
        self.bounds = np.repeat(limits, [components - 1, components, components], axis=0)

    def pack(self, mixture: Mixture) -> Floats:
        shares = np.log(mixture.shares + _TINY)
        means = (mixture.means - self.centre) / self.scale
        packed = np.concatenate([shares[1:] - shares[0], means, np.log(mixture.sds / self.scale)])
        return np.clip(packed, *self.bounds.T)

    def unpack(self, packed: Floats) -> Mixture:
        logits, means, log_sds = np.concatenate([[0.0], packed]).reshape(3, self.count)
        scale, odds = self.scale, np.exp(logits)
        return Mixture(odds / odds.sum(), self.centre + scale * means, scale * np.exp(log_sds))

    def __call__(self, packed: Floats) -> tuple[float, Floats]:
        mixture = self.unpack(packed)
        chance, by_mean, by_sd = self.sample.components(mixture.means, mixture.sds)
        total = chance @ mixture.shares + _TINY
        pull = self.weights / total
        slopes = mixture.shares * np.stack(
            [pull @ chance - 1, self.scale * (pull @ by_mean), pull @ by_sd]
        )
        return -float(self.weights @ np.log(total)), -slopes.ravel()[1:]

    def mean_se(self, packed: Floats, free: NDArray[np.bool_]) -> Floats:
        steps = 1e-5 * np.eye(len(packed))[free]
        hessian = np.array([(self(packed + h)[1] - self(packed - h)[1])[free] for h in steps])
        information = (hessian + hessian.T) / 4e-5 * self.sample.counts.sum()
        variance = np.full(len(packed), np.nan)
        if len(steps) and np.linalg.eigvalsh(information).min() > 0:
            variance[free] = np.diag(np.linalg.inv(information))
        return self.scale * np.sqrt(variance[self.count - 1 : 2 * self.count - 1])


def _expectation_maximisation(sample: Measurements, mixture: Mixture) -> Mixture:
    """A few EM steps, which keep to the optimum that the start leads to."""
    x = sample.values[:, None]
    for _ in range(_EM_STEPS):
        joint = sample.components(mixture.means, mixture.sds)[0] * mixture.shares + _TINY
        members = joint / joint.sum(axis=1, keepdims=True) * sample.counts[:, None]
        size = members.sum(axis=0)
        means = (members * x).sum(axis=0) / size
        sds = np.sqrt((members * (x - means) ** 2).sum(axis=0) / size)
        mixture = Mixture(size / size.sum(), means, np.maximum(sds, sample.least_sd))
    return mixture


def _climb(sample: Sample, start: Mixture, tolerance: float) -> tuple[_Likelihood, OptimizeResult]:
    if isinstance(sample, Measurements):
        start = _expectation_maximisation(sample, start)
    likelihood = _Likelihood(sample, len(start.means))
    return likelihood, minimize(
        likelihood,
        likelihood.pack(start),
        jac=True,
        method="L-BFGS-B",
        bounds=likelihood.bounds,
        options={"ftol": tolerance, "gtol": 1e-8, "maxiter": 1000, "maxcor": 25},
    )


def fit_mixture(sample: Sample, start: Mixture) -> MixtureFit:
    """The maximum of the likelihood that is reached from `start`."""
    likelihood, found = _climb(sample, start, 1e-13)
    free = (found.x > likelihood.bounds[:, 0]) & (found.x < likelihood.bounds[:, 1])
    fitted = likelihood.unpack(found.x)
    order = np.argsort(fitted.means)
    mixture = Mixture(fitted.shares[order], fitted.means[order], fitted.sds[order])
    size = float(sample.counts.sum())
    return MixtureFit(
        mixture=mixture,
        mean_se=likelihood.mean_se(found.x, free)[order],
        expected=sample.components(mixture.means, mixture.sds)[0] * mixture.shares,
        log_likelihood=-size * found.fun,
        bic=2 * size * found.fun + len(found.x) * np.log(size),
        converged=bool(np.abs(found.jac[free]).max(initial=0) < _FLAT),
    )


def _starts(sample: Sample, count: int, simpler: Mixture | None) -> Iterator[Mixture]:
    """Means spread evenly, means at the quantiles, and each simpler component split in two."""
    seen = sample.values[sample.counts > 0]
    low, width = seen.min(), max(np.ptp(seen), sample.least_sd)
    middles = (np.arange(count) + 0.5) / count
    shares, sds = np.full(count, 1 / count), np.full(count, width / count / 3)
    yield Mixture(shares, low + width * middles, sds)
    if simpler is None:
        return
    reached = np.cumsum(sample.counts) / sample.counts.sum()
    yield Mixture(shares, np.interp(middles, reached, sample.values), sds)
    for split in range(count - 1):
        which = np.append(np.arange(count - 1), split)
        shares, means, sds = simpler.shares[which], simpler.means[which], simpler.sds[which]
        means[[split, -1]] += np.array([-0.7, 0.7]) * sds[split]
        shares[[split, -1]] /= 2
        sds[[split, -1]] *= 0.7
        yield Mixture(shares, means, sds)


def select_mixture(sample: Sample, most: int) -> list[MixtureFit]:
    """The best fit, over several fixed starts, of each number of components from 1 to `most`.

    The one of least `bic` is the usual choice. The list stops early where there would be as many
    parameters as distinct values.
    """
    fits: list[MixtureFit] = []
    distinct = int(np.count_nonzero(sample.counts))
    for count in range(1, max(1, min(most, distinct // 3)) + 1):
        starts = _starts(sample, count, fits[-1].mixture if fits else None)
        # Starts are compared once they gain under a thousandth of a log-likelihood unit a step.
        rough = [_climb(sample, start, 1e-4 / sample.counts.sum()) for start in starts]
        likelihood, best = min(rough, key=lambda climbed: climbed[1].fun)
        fits.append(fit_mixture(sample, likelihood.unpack(best.x)))
    return fits
