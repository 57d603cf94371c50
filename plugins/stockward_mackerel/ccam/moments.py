"""Catch bounds by moment matching (expectation propagation), which leaves no ripples.

The Laplace approximation reads the curvature of the bounds at the most likely catch: none between
them, and a great deal on one. Here each year's bounds are instead replaced by a stand-in: the
lognormal observation that gives the log catch the mean and variance that the bounds would give it.
"""

from collections.abc import Mapping

import attrs
import numpy as np
from casadi import log
from scipy.special import log_ndtr

from stockward.stats.laplace import LaplaceFit, Parameter, StateSpaceModel

from .data import Array, Mask
from .equations import Equations

_ROUNDS = 30
# From this round on, stand-ins move only halfway, as those of wide bounds can swing to and fro.
_DAMPED_FROM = 5
# The matching has settled when no catch would move by this many of its standard errors.
_SETTLED = 2e-3
# Keeps a variance finite where the bounds, or the other data, say nothing about the catch.
_LEAST = 1e-6
_QUADRATURE = np.polynomial.legendre.leggauss(48)


@attrs.frozen(eq=False)
class _StandIns:
    """An observation of the log catch for each year that has bounds."""

    mean: Array
    variance: Array

    def halfway_to(self, other: "_StandIns") -> "_StandIns":
        variance = 2 / (1 / self.variance + 1 / other.variance)
        mean = variance * (self.mean / self.variance + other.mean / other.variance) / 2
        return _StandIns(mean, variance)


@attrs.frozen(eq=False)
class _Round:
    """A fit to stand-ins, and the stand-ins that match it."""

    estimate: LaplaceFit
    matched: _StandIns
    movement: float


@attrs.frozen(eq=False)
class MomentMatching:
    """A model with bounded catches, on its data."""

    model: StateSpaceModel
    equations: Equations
    series: Mapping[str, Array]
    parameters: Mapping[str, Parameter]
    states: Mapping[str, Array]

    def fit(self, restarts: int) -> LaplaceFit:
        """Fit the model to the stand-ins and match them to the fit, in turn, until both settle."""
        stand_ins = self._uniform()
        last = self._round(stand_ins, None, restarts=restarts)
        for number in range(1, _ROUNDS):
            lost = number > _DAMPED_FROM and not np.isfinite(last.estimate.covariance).all()
            if last.movement < _SETTLED or lost:
                return last.estimate
            damped = number >= _DAMPED_FROM
            stand_ins = stand_ins.halfway_to(last.matched) if damped else last.matched
            last = self._round(stand_ins, last.estimate)
        # With the stand-ins that it should have had, its gradient shows that this is no optimum.
        unsettled = self._round(last.matched, last.estimate, held=True).estimate
        return attrs.evolve(last.estimate, gradient=unsettled.gradient)

    def rough_fit(self) -> LaplaceFit:
        """One search, with stand-ins matched at starting values that must be near the optimum."""
        first = self._round(self._uniform(), None, held=True)
        return self._round(first.matched, first.estimate).estimate

    def states_at_start(self) -> LaplaceFit:
        """The distribution of the states with the parameters held at their starting values."""
        last = self._round(self._uniform(), None, held=True)
        for _ in range(_DAMPED_FROM):
            if last.movement > _SETTLED:
                last = self._round(last.matched, last.estimate, held=True)
        return last.estimate

    @property
    def _bounded(self) -> Mask:
        return np.isfinite(self.series["log_lower"])

    def _bounds(self) -> list[Array]:
        return [self.series[x][self._bounded] for x in ("log_lower", "log_upper", "catch_sd")]

    def _uniform(self) -> _StandIns:
        """As if the catch were equally likely anywhere between its bounds."""
        lower, upper, sd = self._bounds()
        middle = np.logaddexp(lower, upper) - np.log(2)
        return _StandIns(middle, np.minimum((upper - lower) ** 2 / 12, 1) + sd**2)

    def _round(
        self, given: _StandIns, near: LaplaceFit | None, *, held: bool = False, restarts: int = 0
    ) -> _Round:
        series = {name: values.copy() for name, values in self.series.items()}
        series["log_lower"][:] = np.nan
        series["log_catch"][self._bounded] = given.mean
        series["catch_sd"][self._bounded] = np.sqrt(given.variance)
        parameters = {}
        for name, declared in self.parameters.items():
            start = near.parameters[name] if near else declared.start
            parameters[name] = (
                Parameter.fixed(start) if held else attrs.evolve(declared, start=start)
            )
        states = near.states if near else self.states
        return self._match(self.model.fit(parameters, states, series, restarts=restarts), given)

    def _match(self, found: LaplaceFit, given: _StandIns) -> _Round:
        known = attrs.evolve(found, covariance=np.zeros_like(found.covariance))
        catch = known.derive(lambda year, p: log(self.equations.total_catch(year, p)))
        fitted, error = catch.estimate[self._bounded], catch.standard_error[self._bounded]
        # What everything but its own stand-in says about each year's log catch.
        variance = 1 / np.maximum(1 / error**2 - 1 / given.variance, _LEAST)
        mean = fitted + variance * (fitted - given.mean) / given.variance

        lower, upper, sd = self._bounds()
        spread = np.sqrt(variance + sd**2)
        low, high = (lower - mean) / spread, (upper - mean) / spread
        shift, left = np.array([truncated_normal(*x) for x in zip(low, high, strict=True)]).T
        learnt = np.maximum(1 - left, _LEAST)
        matched = _StandIns(mean + spread * shift / learnt, spread**2 * left / learnt + sd**2)
        movement = np.abs(mean + variance / spread * shift - fitted) / error

        # The likelihood is that of the bounds, not of their stand-ins.
        total = variance + given.variance
        log_density = -(np.log(2 * np.pi * total) + (given.mean - mean) ** 2 / total) / 2
        nll = found.nll + float(np.sum(log_density - _log_probability(low, high)))
        estimate = attrs.evolve(found, nll=nll, data=dict(self.series))
        return _Round(estimate, matched, float(movement.max()))


def truncated_normal(low: float, high: float) -> tuple[float, float]:
    """Mean and variance, by quadrature: the formulas fail for narrow or distant intervals."""
    nearest = np.clip(0, low, high)
    reach = 32 / max(4, abs(nearest))
    low, high = max(low, nearest - reach), min(high, nearest + reach)
    z = (low + high) / 2 + (high - low) / 2 * _QUADRATURE[0]
    weights = _QUADRATURE[1] * np.exp((nearest**2 - z**2) / 2)
    mean = np.average(z, weights=weights)
    return float(mean), float(np.average((z - mean) ** 2, weights=weights))


def _log_probability(low: Array, high: Array) -> Array:
    """That a standard normal lies between the two, taken in its lower tail for accuracy."""
    inner, outer = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
    return np.asarray(inner + np.log(-np.expm1(outer - inner)))
