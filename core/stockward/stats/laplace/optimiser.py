"""A trust-region BFGS search for the parameters, within their bounds.

Progress is judged by the gain in log-likelihood and distance by standard errors, so neither
depends on the units of a parameter.
"""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from .objective import Objective, Point
from .symbolic import Array

_ITERATIONS = 400
_ATTEMPTS = 4
_RADIUS = 2.0
_METRIC_LIFE = 25
_LONGEST_STEP = 2.0
_DIFFERENCE = 1e-5
# A search ends when its next step is expected to gain less than one of these.
_CRUDE, _ROUGH, _DISTINCT, _CLOSE, _CONVERGED = 2.0, 0.03, 1e-4, 1e-7, 1e-13


@attrs.frozen(eq=False)
class Search:
    objective: Objective
    lower: Array
    upper: Array

    def free(self, point: Point) -> NDArray[np.bool_]:
        """The parameters that are neither fixed nor pressed against a bound."""
        held_low = (point.parameters <= self.lower) & (point.gradient >= 0)
        held_high = (point.parameters >= self.upper) & (point.gradient <= 0)
        return ~(held_low | held_high)

    def rough(self, point: Point, last: bool) -> tuple[Point, Array]:
        """A point near the optimum to start another search from, and the curvature there."""
        return self._descend(point, None, _ROUGH if last else _CRUDE)

    def minimise(self, point: Point, curvature: Array | None, restarts: int) -> tuple[Point, Array]:
        """The optimum, or the best point found, and the Hessian there."""
        if restarts:
            point, curvature = self._best_of_restarts(point, curvature, restarts)
        for _ in range(_ATTEMPTS):
            before = point.nll
            point, _ = self._descend(point, curvature, _CLOSE)
            point = self._moved(point, point.parameters, 0) or point
            metric = self._metric(point)
            hessian = self._hessian(point, metric)
            if not np.isfinite(hessian).all():
                break
            # Without the ridge, rounding would send a parameter that has no effect to its bound.
            curvature = _positive(hessian) + 1e-9 * metric
            if self._step(point, curvature, curvature, np.inf)[1] < 100 * _CLOSE:
                return self._polished(point, curvature), hessian
            if before - point.nll < _CLOSE:
                break
        return point, hessian

    def _best_of_restarts(
        self, point: Point, curvature: Array | None, restarts: int
    ) -> tuple[Point, Array]:
        """Search again from points about a standard error from the best so far."""
        # A fixed stream: an estimate must not depend on a seed.
        rng = np.random.default_rng(0)
        best, curvature = self._descend(point, curvature, _DISTINCT)
        for _ in range(restarts):
            root = np.linalg.cholesky(self._metric(best))
            jump = np.linalg.solve(root.T, rng.standard_normal(len(root)))
            start = self._moved(best, np.clip(best.parameters + jump, self.lower, self.upper), 1)
            if start is not None:
                found, bend = self._descend(start, None, _DISTINCT)
                if found.nll < best.nll:
                    best, curvature = found, bend
        return best, curvature

    def _descend(self, point: Point, curvature: Array | None, enough: float) -> tuple[Point, Array]:
        metric, radius, age = self._metric(point), _RADIUS, 0
        curvature = metric if curvature is None else curvature
        radius = max(radius, np.sqrt(self._step(point, metric, metric, np.inf)[1] / 2))
        for _ in range(_ITERATIONS):
            step, gain = self._step(point, curvature, metric, radius)
            if gain < enough and (
                radius < _RADIUS / 100 or self._step(point, curvature, metric, 1)[1] < 4 * enough
            ):
                break
            longest = _LONGEST_STEP * np.maximum(1, np.abs(point.parameters) / 20)
            step /= max(1, np.max(np.abs(step) / longest))
            parameters = np.clip(point.parameters + step, self.lower, self.upper)
            step = parameters - point.parameters
            length = float(np.sqrt(step @ metric @ step))
            expected = -float(step @ (point.gradient + curvature @ step / 2))
            trial = self._moved(point, parameters, expected) if expected > 0 else None
            if trial is None:
                radius = min(radius, length) / 4
                continue
            curvature = _updated(curvature, step, trial.gradient - point.gradient)
            achieved = (point.nll - trial.nll) / expected
            if achieved < 0.1:
                radius = length / 2
            elif achieved > 0.7:
                radius = max(radius, 2 * length)
            if achieved > 0:
                point, age = trial, age + 1
                if age % _METRIC_LIFE == 0:
                    metric = self._metric(point)
        return point, curvature

    def _polished(self, point: Point, hessian: Array) -> Point:
        """Newton steps, judged by the gradient as their gain is lost in rounding."""
        step, gain = self._step(point, hessian, hessian, np.inf)
        for _ in range(_ATTEMPTS):
            parameters = np.clip(point.parameters + step, self.lower, self.upper)
            if gain < _CONVERGED or (trial := self._moved(point, parameters, 0)) is None:
                break
            step, left = self._step(trial, hessian, hessian, np.inf)
            if left >= gain:
                break
            point, gain = trial, left
        return point

    def _metric(self, point: Point) -> Array:
        # The ridge keeps steps finite in directions that the data say nothing about.
        ridge = 0.1 / np.maximum(1, np.abs(point.parameters) / 20) ** 2
        estimated = self.lower < self.upper
        rough = self.objective.curvature(point) * np.outer(estimated, estimated)
        return _positive(rough + np.diag(ridge))

    def _step(
        self, point: Point, curvature: Array, metric: Array, radius: float
    ) -> tuple[Array, float]:
        """The best step within the radius that leaves no bound, and its expected gain."""
        free = self.free(point)
        while True:
            step, block = np.zeros(len(free)), np.ix_(free, free)
            if free.any():
                step[free] = _within(point.gradient[free], curvature[block], metric[block], radius)
            blocked = (point.parameters <= self.lower) & (step < 0)
            blocked |= (point.parameters >= self.upper) & (step > 0)
            if not blocked.any():
                return step, -float(step @ (point.gradient + curvature @ step / 2))
            free &= ~blocked

    def _moved(self, point: Point, parameters: Array, gain: float) -> Point | None:
        """The states need only be as exact as the gain that the move is expected to bring."""
        predicted = point.states + point.sensitivity @ (parameters - point.parameters)
        guesses = [predicted, point.states] if gain > 0.1 else [predicted]
        return self.objective.at(parameters, guesses, float(np.clip(gain * 1e-3, 1e-17, 1e-3)))

    def _hessian(self, point: Point, metric: Array) -> Array:
        """Differences of the exact gradient. Fixed parameters get a row of the identity."""
        estimated = self.lower < self.upper
        hessian = np.eye(len(estimated))
        errors = 1 / np.sqrt(np.diag(metric))
        for which in np.flatnonzero(estimated):
            parameters = point.parameters.copy()
            change = _DIFFERENCE * errors[which]
            change *= -1 if parameters[which] + change > self.upper[which] else 1
            parameters[which] += change
            near = self._moved(point, parameters, 1e-12)
            hessian[which, estimated] = (
                np.nan if near is None else (near.gradient - point.gradient)[estimated] / change
            )
        return (hessian + hessian.T) / 2


def _within(gradient: Array, curvature: Array, metric: Array, radius: float) -> Array:
    """Minimise the quadratic within the radius, by Newton's method on the damping."""
    bends, axes = eigh(curvature, metric, check_finite=False)
    bends = np.maximum(bends, 1e-12)
    slopes = axes.T @ gradient
    for _ in range(50):
        step = slopes / bends
        length = np.linalg.norm(step)
        if length <= 1.02 * radius:
            break
        bends = bends + (length / radius - 1) * length**2 / (step**2 / bends).sum()
    return -axes @ step


def _positive(curvature: Array) -> Array:
    """`curvature`, turned upward in any direction where it is flat or bends down."""
    curvature = np.nan_to_num(curvature, posinf=0, neginf=0)
    size = np.sqrt(np.maximum(np.abs(np.diag(curvature)), 1e-30))
    scale = np.outer(size, size)
    values, vectors = np.linalg.eigh(curvature / scale)
    floor = 1e-9 * max(1.0, np.abs(values).max())
    return (vectors * np.maximum(np.abs(values), floor)) @ vectors.T * scale


def _updated(curvature: Array, moved: Array, turned: Array) -> Array:
    """The BFGS update, with Powell's damping to keep it positive definite."""
    expected = curvature @ moved
    bend, seen = float(moved @ expected), float(moved @ turned)
    if bend <= 0:
        return curvature
    if seen < 0.1 * bend:
        share = 0.9 * bend / (bend - seen)
        turned = share * turned + (1 - share) * expected
    gained = np.outer(turned, turned) / (moved @ turned)
    return curvature - np.outer(expected, expected) / bend + gained
