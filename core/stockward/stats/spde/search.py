"""Maximum likelihood for components that may share parameters.

Quasi-Newton steps within a box bring the search close; the true Hessian finishes it and judges it.
"""

import attrs
import numpy as np
from scipy import linalg
from scipy.optimize import lsq_linear

from ._arrays import Booleans, Floats
from .component import Component, Laplace, laplace
from .coordinates import Coordinates
from .curvature import average_information, fixed_hessian, fixed_hessian_is_cheap

_MOST_STEPS = 150
_MOST_HESSIANS = 6
_DIFFERENCE = 1e-5
_SECANTS = 3
# Gains in log-likelihood that a Newton step still promises.
_CLOSE, _HESSIAN_STILL_GOOD, _FINISHED = 2e-5, 5e-4, 1e-10


@attrs.frozen(eq=False)
class Part:
    """A component in the search. `select` takes the whole vector to its own coordinates."""

    component: Component
    coordinates: Coordinates
    select: Floats


@attrs.frozen(eq=False)
class State:
    """A component at one point of the search."""

    x: Floats
    laplace: Laplace
    jacobian: Floats

    @classmethod
    def at(cls, part: Part, x: Floats, near: "State | None", tolerance: float) -> "State":
        parameters, jacobian = part.coordinates.parameters(x)
        start = None if near is None else near.laplace
        return cls(x, laplace(part.component, parameters, start, tolerance), jacobian)

    @property
    def gradient(self) -> Floats:
        return self.laplace.gradient @ self.jacobian


@attrs.frozen(eq=False)
class Optimum:
    """Where the search ended. Coordinates that are not `free` lie on a bound, or do not matter."""

    x: Floats
    states: list[State]
    free: Booleans
    gradient: Floats
    hessian: Floats


def _positive(matrix: Floats) -> Floats:
    """A Cholesky factor of the matrix with its eigenvalues made safely positive."""
    values, vectors = np.linalg.eigh(matrix)
    values = np.maximum(np.abs(values), 1e-9 + 1e-13 * values.max())
    return linalg.cholesky((vectors * values) @ vectors.T)


class Search:
    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        select = np.vstack([part.select for part in parts])
        self._select = select

        def gathered(name: str) -> Floats:
            own = np.concatenate([getattr(part.coordinates, name) for part in parts])
            return own[select.argmax(axis=0)]

        self.x, self.lower, self.upper = map(gathered, ("start", "lower", "upper"))
        places = [np.arange(part.select.shape[0]) for part in parts]
        pairs = list(zip(parts, places, strict=True))
        self._is_scale = self._all([np.isin(i, part.coordinates.scales) for part, i in pairs])
        self._is_fixed = self._all([i < part.component.layout.n_fixed for part, i in pairs])
        self.states = [State.at(part, part.select @ self.x, None, 1e-4) for part in parts]
        self._secants: list[list[tuple[Floats, Floats]]] = [[] for _ in parts]
        self._radius = 1.0

    def _all(self, marks: list[Booleans]) -> Booleans:
        """The coordinates that are marked in every component that has them."""
        return ~np.concatenate(marks) @ self._select == 0

    def _total(self, matrices: list[Floats]) -> Floats:
        return self._select.T @ linalg.block_diag(*matrices) @ self._select

    @property
    def gradient(self) -> Floats:
        return np.concatenate([state.gradient for state in self.states]) @ self._select

    def _relevant(self) -> Booleans:
        pairs = zip(self.parts, self.states, strict=True)
        return ~self._all([part.coordinates.irrelevant(state.x) for part, state in pairs])

    def _free(self) -> Booleans:
        pairs = zip(self.parts, self.states, strict=True)
        vanished = self._all([part.coordinates.vanished(state.x) for part, state in pairs])
        inside = (self.x > self.lower + 1e-8) & (self.x < self.upper - 1e-8)
        return self._relevant() & ~vanished & inside

    def _approximate_hessian(self) -> Floats:
        matrices = []
        for part, state, secants in zip(self.parts, self.states, self._secants, strict=True):
            matrix = state.jacobian.T @ average_information(state.laplace) @ state.jacobian
            # The information vanishes with a scale, where the likelihood is a parabola about zero.
            scales = part.coordinates.scales
            matrix[scales, scales] += np.maximum(state.gradient[scales], 0) / state.x[scales]
            for step, change in secants[-_SECANTS:]:
                expected = matrix @ step
                if step @ change > 0.2 * (step @ expected) > 0:
                    matrix += np.outer(change, change) / (step @ change)
                    matrix -= np.outer(expected, expected) / (step @ expected)
            matrices.append(matrix)
        return self._total(matrices)

    def _step(self, hessian: Floats, moving: Booleans, radius: float) -> tuple[Floats, float]:
        """The best step of the quadratic model within the box, and the gain it promises."""
        reach = radius * np.where(self._is_fixed, 5.0, 1.0)
        # A scale nears zero by stages, so that the other parameters can still save it.
        floor = np.where(self._is_scale, np.maximum(self.lower, self.x / 8), self.lower)
        low = np.maximum(floor - self.x, -reach)[moving]
        high = np.minimum(self.upper - self.x, reach)[moving]
        factor, gradient = _positive(hessian[np.ix_(moving, moving)]), self.gradient[moving]
        target = -linalg.solve_triangular(factor, gradient, trans="T")
        step = np.zeros(len(self.x))
        step[moving] = lsq_linear(factor, target, (low, high), method="bvls", tol=1e-14).x
        return step, float(-gradient @ step[moving] - np.sum((factor @ step[moving]) ** 2) / 2)

    def _try(self, step: Floats, promised: float, tolerance: float) -> bool:
        """Take the step unless it makes things worse, and adjust the size of the box."""
        x, length = self.x + step, np.abs(step / np.where(self._is_fixed, 5, 1)).max()
        try:
            states = [
                State.at(part, part.select @ x, state, tolerance)
                for part, state in zip(self.parts, self.states, strict=True)
            ]
        except np.linalg.LinAlgError:
            self._radius = length / 4
            return False
        gain = 0.0
        for old, new, secants in zip(self.states, states, self._secants, strict=True):
            secants.append((new.x - old.x, new.gradient - old.gradient))
            gain += old.laplace.nll - new.laplace.nll
        if gain < -1e-7:
            self._radius = length / 2.5
            return False
        if gain > promised / 2:
            self._radius = min(1.0, max(self._radius, 2 * length))
        self.x, self.states = x, states
        return True

    def _approach(self) -> None:
        for _ in range(_MOST_STEPS):
            step, promised = self._step(self._approximate_hessian(), self._relevant(), self._radius)
            is_last = promised < _CLOSE
            tolerance = 0.0 if is_last else min(1e-4, 1e-6 * promised)
            if self._try(step, promised, tolerance) and is_last:
                return
            if self._radius < 1e-6:
                break
        self._try(np.zeros(len(self.x)), 0.0, 0.0)

    def _true_hessian(self, free: Booleans) -> Floats:
        """Closed forms where they are cheap; elsewhere, differences of the exact gradient."""
        total = np.zeros((len(self.x),) * 2)
        for part, state in zip(self.parts, self.states, strict=True):
            own = np.zeros_like(total)
            pending = free & part.select.any(axis=0)
            if part.component.layout.n_fixed and fixed_hessian_is_cheap(state.laplace):
                fixed = part.select[: part.component.layout.n_fixed]
                own += fixed.T @ fixed_hessian(state.laplace) @ fixed
                pending &= ~self._is_fixed
            for place in np.flatnonzero(pending):
                moved = State.at(part, state.x + _DIFFERENCE * part.select[:, place], state, 0.0)
                own[:, place] = (moved.gradient - state.gradient) @ part.select / _DIFFERENCE
            own[np.ix_(pending, ~pending)] = own[np.ix_(~pending, pending)].T
            total += (own + own.T) / 2
        return total

    def _finish(self, hessian: Floats, free: Booleans) -> bool:
        """Newton steps. True if they were so short that the Hessian still holds."""
        self._radius, start = 1.0, sum(state.laplace.nll for state in self.states)
        for _ in range(8):
            step, promised = self._step(hessian, free, self._radius)
            if promised < _FINISHED or np.abs(self.gradient[free]).max() < 1e-4:
                break
            self._try(step, promised, 0.0)
        gained = start - sum(state.laplace.nll for state in self.states)
        return gained < _HESSIAN_STILL_GOOD and promised < 1e-7

    def _leave_saddle(self, hessian: Floats, free: Booleans) -> bool:
        values, vectors = np.linalg.eigh(hessian[np.ix_(free, free)])
        if values[0] > 0:
            return False
        downhill = np.zeros(len(self.x))
        downhill[free] = -np.copysign(1, vectors[:, 0] @ self.gradient[free]) * vectors[:, 0]
        for length in (1.0, 0.3, 0.1):
            step = np.clip(self.x + length * downhill, self.lower, self.upper) - self.x
            if self._try(step, 0.0, 0.0):
                break
        self._radius = 1.0
        return True

    def run(self) -> Optimum:
        for _ in range(_MOST_HESSIANS):
            self._approach()
            free = self._free()
            hessian = self._true_hessian(free)
            if self._leave_saddle(hessian, free):
                continue
            if self._finish(hessian, free) and np.array_equal(free, self._free()):
                break
        else:
            free = self._free()
            hessian = self._true_hessian(free)
        return Optimum(self.x, self.states, free, self._unresolved_gradient(free), hessian)

    def _unresolved_gradient(self, free: Booleans) -> Floats:
        """The gradient, less what only presses against a bound."""
        gradient = self.gradient
        outward = np.where(self.upper - self.x < 1e-8, gradient < 0, gradient > 0)
        # At a vanished scale the gradient in ln x is the one that measures a gain.
        held = np.where(self._is_scale, gradient * np.minimum(self.x, 1), gradient)
        return np.where(free, gradient, np.where(outward | ~self._relevant(), 0, held))
