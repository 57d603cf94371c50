"""A fitted model, as plain data: estimates, their joint uncertainty, and what derives from them."""

from collections.abc import Callable
from typing import Any

import attrs
import casadi
import numpy as np
from scipy.special import ndtri

from . import banded
from .symbolic import Array, Mapped, layout_of, rows_of, split, trace, windows


@attrs.frozen(eq=False)
class Draws:
    """Joint draws. Every array has one more axis than its estimate, in front."""

    parameters: dict[str, Array]
    states: dict[str, Array]


@attrs.frozen(eq=False)
class Derived:
    """A quantity computed from a fit, with its standard error by the delta method."""

    estimate: Array
    standard_error: Array
    by_state: Array
    """Derivatives by the states that the quantity was given, on the last axis."""
    by_parameter: Array

    def limits(self, level: float = 0.95) -> tuple[Array, Array]:
        margin = ndtri(0.5 + level / 2) * self.standard_error
        return self.estimate - margin, self.estimate + margin


@attrs.frozen(eq=False)
class LaplaceFit:
    """The maximum of the marginal likelihood, and the normal approximation around it."""

    nll: float
    parameters: dict[str, float]
    states: dict[str, Array]
    data: dict[str, Array]
    lower: Array
    upper: Array
    gradient: Array
    hessian: Array
    covariance: Array
    """Of the parameters: zero where one is fixed or on a bound, NaN if there is no minimum."""
    factor: Array
    """The banded Cholesky factor of the precision of the states, given the parameters."""
    sensitivity: Array
    """How the states move with the parameters."""

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * int((self.lower < self.upper).sum())

    @property
    def standard_errors(self) -> dict[str, float]:
        """NaN for a parameter that is fixed or on a bound."""
        variance = np.diag(self.covariance)
        errors = np.sqrt(np.where(variance > 0, variance, np.nan))
        return dict(zip(self.parameters, errors.tolist(), strict=True))

    def derive(self, function: Callable[..., Any], *, span: int = 1) -> Derived:
        """Evaluate `function(year, parameters)` in every year: one row a year.

        With `span=2` it is `function(before, year, parameters)`, from the second year on. A
        function that returns a vector or a list gives one column an element.
        """
        if span not in (1, 2):
            raise ValueError("span is 1 or 2; use derive_overall for more years")
        value, by_state, by_parameter = self._linearise(function, span)
        size = self._size
        inverse = banded.selected_inverse(self.factor)
        within = inverse[:, :size]
        if span == 2:
            link = inverse[:-1, size:]
            within = np.block([[within[:-1], link.transpose(0, 2, 1)], [link, within[1:]]])
        moves = windows(self.sensitivity.reshape(self._years, size, -1), span, len(value))
        variance = ((by_state @ within) * by_state).sum(axis=-1)
        variance += self._parameter_variance(by_parameter + by_state @ moves)
        which = 0 if value.shape[1] == 1 else slice(None)
        parts = (value, np.sqrt(np.maximum(variance, 0)), by_state, by_parameter)
        return Derived(*(part[:, which] for part in parts))

    def derive_overall(self, function: Callable[..., Any]) -> Derived:
        """Evaluate `function(years, parameters)` once, where `years` is the list of all years."""
        linear = self._linearise(lambda *named: function(list(named[:-1]), named[-1]), self._years)
        value, by_state, by_parameter = (part[0] for part in linear)
        variance = (by_state.T * banded.solve(self.factor, by_state.T)).sum(axis=0)
        variance += self._parameter_variance(by_parameter + by_state @ self.sensitivity)
        which = 0 if len(value) == 1 else slice(None)
        parts = (value, np.sqrt(np.maximum(variance, 0)), by_state, by_parameter)
        return Derived(*(part[which] for part in parts))

    def draw(self, count: int, rng: np.random.Generator, *, parameters: bool = True) -> Draws:
        """Draw all states and parameters jointly; with `parameters=False`, the states alone."""
        shift = np.zeros((count, len(self.parameters)))
        if parameters:
            if not np.isfinite(self.covariance).all():
                raise ValueError("cannot draw from a fit whose Hessian is not positive definite")
            free = np.diag(self.covariance) > 0
            root = np.linalg.cholesky(self.covariance[np.ix_(free, free)])
            shift[:, free] = rng.standard_normal((count, len(root))) @ root.T
        noise = rng.standard_normal((count, self.factor.shape[1]))
        states = banded.correlate(self.factor, noise.T).T + shift @ self.sensitivity.T
        rows = states.reshape(count, self._years, -1) + rows_of(self.states, self._years)
        return Draws(
            {name: x + shift[:, i] for i, (name, x) in enumerate(self.parameters.items())},
            split(rows, self.states),
        )

    def derive_draws(self, function: Callable[..., Any], draws: Draws) -> Array:
        """Draws of `function(year, parameters)`, draw × year, by the delta method.

        They are normal around the estimate with its standard error, so they agree with `derive`.
        """
        value, by_state, by_parameter = self._linearise(function, 1)
        moved = [(draws.states[name] - x).reshape(-1, *x.shape) for name, x in self.states.items()]
        states = np.concatenate([np.atleast_3d(x) for x in moved], axis=2).transpose(1, 2, 0)
        shift = np.array([draws.parameters[name] - x for name, x in self.parameters.items()])
        drawn = value + (by_state @ states + by_parameter @ shift).transpose(2, 0, 1)
        return drawn[..., 0] if value.shape[1] == 1 else drawn

    def last_year(self) -> tuple[Array, Array]:
        """The mean and the joint covariance of the parameters, then the last year's states.

        This is all that a forecast needs, and draws from it cost nothing more for more years.
        """
        size, count = self._size, len(self.parameters)
        moves = np.vstack([np.eye(count), self.sensitivity[-size:]])
        covariance = moves @ self.covariance @ moves.T
        covariance[count:, count:] += banded.selected_inverse(self.factor[:, -size:])[0, :size]
        last = rows_of(self.states, self._years)[-1]
        return np.concatenate([list(self.parameters.values()), last]), covariance

    @property
    def _size(self) -> int:
        return int(self.factor.shape[0]) // 2

    @property
    def _years(self) -> int:
        return int(self.factor.shape[1]) // self._size

    def _parameter_variance(self, total_derivative: Array) -> Array:
        return ((total_derivative @ self.covariance) * total_derivative).sum(axis=-1)

    def _linearise(self, function: Callable[..., Any], span: int) -> tuple[Array, Array, Array]:
        traced = trace(
            function, span, layout_of(self.states), tuple(self.parameters), layout_of(self.data)
        )
        slopes = [casadi.jacobian(traced.value, x).T for x in (traced.states, traced.parameters)]
        count = self._years - span + 1
        inputs = [
            windows(rows_of(self.states, self._years), span, count),
            np.tile(list(self.parameters.values()), (count, 1)),
            windows(rows_of(self.data, self._years), span, count),
        ]
        value, by_state, by_parameter = Mapped(traced.function([traced.value, *slopes]), inputs)()
        return value, by_state.reshape(*value.shape, -1), by_parameter.reshape(*value.shape, -1)


def weakest_direction(hessian: Array) -> tuple[float, Array]:
    """The least curvature, on the scale of correlations, and the direction that has it."""
    diagonal = np.diag(hessian)
    broken = ~(diagonal > 0) | ~np.isfinite(diagonal)
    if broken.any():
        return 0.0, broken.astype(float)
    values, vectors = np.linalg.eigh(hessian / np.sqrt(np.outer(diagonal, diagonal)))
    return float(values[0]), vectors[:, 0]
