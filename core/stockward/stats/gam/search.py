"""The search for the smoothing parameters, and for the Tweedie power and the scale."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import attrs
import numpy as np
from numpy.typing import NDArray

from stockward.stats.gam.criteria import Point, gcv, reml
from stockward.stats.gam.penalised import Problem
from stockward.stats.gam.problems import GamError

Array = NDArray[np.float64]
Criterion = Callable[[Array, Array], Point]

POWER_LIMITS = (1.01, 1.99)
# How far ln λ may go from where penalty and data weigh the same: as good as zero and infinity.
_BELOW, _ABOVE = 22.0, 30.0
_WIGGLY = _BELOW - 3
_MOST_ROWS_FOR_TWO_STARTS = 50_000
_MOST_ITERATIONS = 200
_ITERATIONS_BEFORE_DIFFERENCES = 25


@attrs.frozen(eq=False)
class Search:
    point: Point
    iterations: int
    converged: bool


@attrs.frozen(eq=False)
class _Box:
    lower: Array
    upper: Array
    longest_step: Array

    def clip(self, parameters: Array) -> Array:
        return np.clip(parameters, self.lower, self.upper)


def search_reml(problem: Problem, power: float | None) -> Search:
    """Minimise REML over (ln λ, p, ln φ); over p only if `power` is None."""
    smoothing = _smoothing_box(problem)
    low, high = POWER_LIMITS if power is None else (power, power)
    box = _Box(
        np.append(smoothing.lower, [low, -np.inf]),
        np.append(smoothing.upper, [high, np.inf]),
        np.append(smoothing.longest_step, [0.15, 2]),
    )
    power = (low + high) / 2
    first, scale, beta = _first_guess(problem, smoothing, power)
    starts = [first]
    if first.size and problem.likelihood.n <= _MOST_ROWS_FOR_TWO_STARTS:
        starts.append(smoothing.lower + _WIGGLY)
    starts = [np.append(start, [power, np.log(scale)]) for start in starts]
    return _best(partial(reml, problem), starts, beta, box, problem.likelihood.n)


def search_gcv(problem: Problem, power: float) -> Search:
    """Minimise GCV over ln λ."""
    box = _smoothing_box(problem)
    first, _, beta = _first_guess(problem, box, power)
    starts = [first, box.lower + _BELOW, box.lower + _WIGGLY]
    return _best(partial(gcv, problem, power), starts, beta, box, problem.likelihood.n)


def _best(criterion: Criterion, starts: list[Array], beta: Array, box: _Box, n: int) -> Search:
    """In noisy data a criterion can have one minimum at a straight line and another at a curve."""
    searches = []
    for start in starts:
        with suppress(np.linalg.LinAlgError):
            searches.append(_newton(criterion, criterion(start, beta), box, n))
    if not searches:
        message = "the data cannot determine this model; add data, lower k, or remove a term"
        raise GamError("too-few-rows", "response", message)
    return min(searches, key=lambda search: (not search.converged, search.point.value))


def _smoothing_box(problem: Problem) -> _Box:
    information = problem.information + 1e-8 * problem.information[0]
    balance = np.array([np.log(information[s > 0] / s[s > 0]).mean() for s in problem.penalties])
    return _Box(balance - _BELOW, balance + _ABOVE, np.full(balance.size, 4.0))


def _first_guess(problem: Problem, box: _Box, power: float) -> tuple[Array, float, Array]:
    """ln λ, φ and β after a few Fellner-Schall updates (Wood and Fasiolo 2017).

    They cross in one step distances over which Newton's method would take a dozen.
    """
    log_smoothing, beta = box.lower + _BELOW, np.zeros(problem.matrix.width)
    residual_df = problem.likelihood.n - problem.unpenalised.sum()
    for steps in (3, 1, 1, 1):
        mode = problem.solve(log_smoothing, power, beta, steps)
        beta = mode.coefficients
        scale = 2 * (mode.half_penalised_deviance + problem.likelihood.noise_floor) / residual_df
        penalties = np.exp(log_smoothing)[:, None] * problem.penalties
        prior = np.divide(1, mode.penalty, out=np.zeros_like(beta), where=mode.penalty > 0)
        edf = penalties @ (prior - np.diag(mode.factor.inverse()))
        ratio = np.maximum(edf, 1e-12) / (penalties @ beta**2 / scale + 1e-12)
        # Far above its optimum the criterion is flat, so λ is raised with more care.
        log_smoothing = box.clip(log_smoothing + np.clip(np.log(ratio), -5, 1))
    return log_smoothing, float(scale), beta


def _newton(criterion: Criterion, point: Point, box: _Box, n: int) -> Search:
    """Newton's method within a box, until the gain that it foresees is negligible."""
    tolerance = 1e-7 + 1e-11 * n
    by_differences = False
    for iteration in range(_MOST_ITERATIONS):
        at, gradient = point.parameters, point.gradient
        moving = ~(((at <= box.lower) & (gradient >= 0)) | ((at >= box.upper) & (gradient <= 0)))
        moving &= np.abs(gradient) > tolerance
        hessian = _differenced_hessian(criterion, point) if by_differences else point.hessian
        step = np.zeros_like(at)
        step[moving] = _newton_step(
            gradient[moving], hessian[np.ix_(moving, moving)], box.longest_step[moving]
        )
        gain = float(-gradient @ step) / 2
        if gain < tolerance:
            return Search(point, iteration, point.mode.converged)
        # On the way to λ = ∞ the criterion falls as exp(-ln λ), and Newton's step is always 1.
        tail = (np.abs(np.diag(hessian) + gradient) < -0.1 * gradient) & (np.abs(step - 1) < 0.2)
        step = np.where(tail, box.longest_step, step)
        better = _line_search(criterion, point, step, box)
        if better is None and by_differences:
            # Rounding hides a gain this small, and no result depends on it.
            return Search(point, iteration, point.mode.converged and gain < 1e-3)
        by_differences = better is None or iteration >= _ITERATIONS_BEFORE_DIFFERENCES
        point = better or point
    return Search(point, _MOST_ITERATIONS, False)


def _newton_step(gradient: Array, hessian: Array, longest: Array) -> Array:
    """Downhill even where the criterion is not convex, and no longer than `longest`."""
    size = np.sqrt(np.maximum(np.abs(np.diag(hessian)), np.abs(gradient) / longest))
    values, vectors = np.linalg.eigh(hessian / np.outer(size, size))
    along = vectors.T @ (gradient / size)
    reach = np.abs(vectors / (size * longest)[:, None]).max(axis=0, initial=0)
    step = -vectors @ (along / np.maximum(np.abs(values), np.abs(along) * reach + 1e-300)) / size
    return step / max(1, np.abs(step / longest).max(initial=0))


def _line_search(criterion: Criterion, point: Point, step: Array, box: _Box) -> Point | None:
    for length in 0.4 ** np.arange(10):
        parameters = box.clip(point.parameters + length * step)
        try:
            trial = _evaluate_near(criterion, point, parameters)
        except np.linalg.LinAlgError:
            continue
        if trial.value < point.value and np.isfinite(trial.hessian).all():
            return trial
    return None


def _differenced_hessian(criterion: Criterion, point: Point) -> Array:
    """For the few fits, near separation, whose weights change too fast to be left out."""
    h = 1e-4
    try:
        rows = [
            (_evaluate_near(criterion, point, point.parameters + step).gradient - point.gradient)
            / h
            for step in h * np.eye(point.parameters.size)
        ]
    except np.linalg.LinAlgError:
        return point.hessian
    return (np.array(rows) + np.array(rows).T) / 2


def _evaluate_near(criterion: Criterion, point: Point, parameters: Array) -> Point:
    foreseen = point.coefficient_slopes @ np.clip(parameters - point.parameters, -1, 1)
    return criterion(parameters, point.mode.coefficients + foreseen)
