"""The Laplace approximation to the marginal likelihood, and its exact gradient.

With f(u, θ) the joint negative log-likelihood, û its minimum over the states and H = ∂²f/∂u²:

    L(θ) = f(û, θ) + ½ ln det H − (n/2) ln 2π
    dL/dθ = ∂f/∂θ + ½ tr(H⁻¹ ∂H/∂θ) + ½ tr(H⁻¹ ∂H/∂u) dû/dθ,    dû/dθ = −H⁻¹ ∂²f/∂u∂θ

The traces need H⁻¹ only where H is not zero (Kristensen et al. 2016).
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from . import banded
from .symbolic import Array, Mapped, Term, windows

_NEWTON_STEPS = 200
_HALVINGS = 30


@attrs.frozen(eq=False)
class Point:
    """The approximation at one value of the parameters."""

    parameters: Array
    states: Array
    nll: float
    gradient: Array
    factor: Array
    """The Cholesky factor of H."""
    sensitivity: Array
    """dû/dθ."""


class _Placed:
    """A term applied to its years, and the places of its derivatives in the whole problem."""

    def __init__(self, term: Term, count: int, size: int, parameters: int, data: Array) -> None:
        first = size * np.arange(count)[:, None]
        self.state_at = first + np.arange(term.span * size)
        row, column = term.hessian_at
        self.band_at = (first + column) * 2 * size + row - column
        year, within = np.divmod(column, size)
        self.inverse_at = (first + year * size) * 2 * size + (row - year * size) * size + within
        # ½ tr(H⁻¹ dH) meets each element below the diagonal twice.
        self.share = np.where(row == column, 0.5, 1.0)
        self.cross_at = (first + term.cross_at[0]) * parameters + term.cross_at[1]

        self.states = np.zeros(self.state_at.shape)
        self.parameters = np.zeros((count, parameters))
        self.weights = np.zeros(self.band_at.shape)
        inputs = [
            self.states,
            self.parameters,
            np.ascontiguousarray(windows(data, term.span, count)),
        ]
        self.value = Mapped(term.value, inputs)
        self.newton = Mapped(term.newton, inputs)
        self.curvature = Mapped(term.curvature, inputs)
        self.laplace = Mapped(term.laplace, [*inputs, self.weights])


class Objective:
    """A model on its data. `terms` pairs each term with the number of years it applies to."""

    def __init__(self, terms: list[tuple[Term, int]], size: int, count: int, data: Array) -> None:
        self._terms = [_Placed(term, years, size, count, data) for term, years in terms]
        self._size, self._count, self._length = size, count, size * len(data)
        self._state_at = np.concatenate([term.state_at.ravel() for term in self._terms])
        self._band_at = np.concatenate([term.band_at.ravel() for term in self._terms])
        self._cross_at = np.concatenate([term.cross_at.ravel() for term in self._terms])

    def at(self, parameters: Array, guesses: list[Array], tolerance: float) -> Point | None:
        """Find û from the best of `guesses`, or give None if there is no minimum to be found.

        The search ends when a Newton step would gain less than `tolerance`.
        """
        for term in self._terms:
            term.parameters[:] = parameters
        states = guesses[0] if len(guesses) == 1 else min(guesses, key=self._joint)
        for _ in range(_NEWTON_STEPS):
            joint, gradient, band = self._derivatives(states)
            if not np.isfinite(joint + gradient.sum() + band.sum()):
                return None
            exact = banded.cholesky(band)
            factor = _damped(band) if exact is None else exact
            step = -banded.solve(factor, gradient)
            gain = -float(gradient @ step)
            if gain < tolerance and exact is not None:
                return self._point(parameters, states, joint, gradient, step, exact)
            length = self._step_length(states, step, joint, gain)
            if length is None or gain < tolerance:
                return None
            states = states + length * step
        return None

    def curvature(self, point: Point) -> Array:
        """A rough d²L/dθ² for an optimiser to start from.

        For the log of a standard deviation it is the average information of Gilmour et al. (1995).
        """
        self._load(point.states)
        direct = np.zeros(self._count**2)
        for term in self._terms:
            term.parameters[:] = point.parameters
            direct += term.curvature()[0].sum(axis=0)
        cross = self._cross([term.laplace()[2] for term in self._terms])
        return direct.reshape(self._count, -1) + 0.5 * cross.T @ point.sensitivity

    def _load(self, states: Array) -> None:
        for term in self._terms:
            states.take(term.state_at, out=term.states)

    def _joint(self, states: Array) -> float:
        self._load(states)
        total = float(sum(term.value()[0].sum() for term in self._terms))
        return total if math.isfinite(total) else math.inf

    def _derivatives(self, states: Array) -> tuple[float, Array, Array]:
        self._load(states)
        values, gradients, hessians = zip(*(term.newton() for term in self._terms), strict=True)
        band = _add_up(self._band_at, hessians, 2 * self._size * self._length)
        gradient = _add_up(self._state_at, gradients, self._length)
        return float(sum(v.sum() for v in values)), gradient, band.reshape(self._length, -1).T

    def _step_length(self, states: Array, step: Array, joint: float, gain: float) -> float | None:
        if gain < 1e-6:
            # So small a gain is lost in the rounding of f, and the full step is safe.
            return 1.0
        length = 1.0
        for _ in range(_HALVINGS):
            if self._joint(states + length * step) <= joint - 1e-4 * length * gain:
                return length
            length /= 2
        return None

    def _cross(self, nonzeros: Sequence[Array]) -> Array:
        total = _add_up(self._cross_at, nonzeros, self._length * self._count)
        return total.reshape(self._length, self._count)

    def _point(
        self,
        parameters: Array,
        states: Array,
        joint: float,
        slope: Array,
        step: Array,
        factor: Array,
    ) -> Point | None:
        inverse = banded.selected_inverse(factor)
        for term in self._terms:
            np.multiply(inverse.take(term.inverse_at), term.share, out=term.weights)
        by_state, by_parameter, cross = zip(*(t.laplace() for t in self._terms), strict=True)
        determinant_slope = _add_up(self._state_at, by_state, self._length)
        sensitivity = -banded.solve(factor, self._cross(cross))
        gradient = sum(part.sum(axis=0) for part in by_parameter)
        # The last Newton step is not taken, but what it would change is known to first order.
        gradient = gradient + (determinant_slope + slope) @ sensitivity
        nll = joint + banded.half_log_determinant(factor) + (determinant_slope + slope / 2) @ step
        nll -= self._length * math.log(2 * math.pi) / 2
        if not np.isfinite(nll + gradient.sum()):
            return None
        return Point(parameters, states + step, float(nll), gradient, factor, sensitivity)


def _add_up(places: banded.Index, parts: Sequence[Array], length: int) -> Array:
    values = np.concatenate([part.ravel() for part in parts])
    return np.bincount(places, values, length).astype(float, copy=False)


def _damped(band: Array) -> Array:
    """The factor of H + λI for about the least λ that is enough: its step goes downhill."""
    damping = 0.01
    while True:
        shifted = band.copy(order="F")
        shifted[0] += damping
        if (factor := banded.cholesky(shifted)) is not None:
            return factor
        damping *= 4
