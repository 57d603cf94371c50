"""The random effects that minimise the joint negative log-likelihood, which is convex.

Factoring the Hessian costs as much as dozens of solves with it. So an old factor, corrected by
the steps taken since (L-BFGS), guides the search for as long as it makes good progress.
"""

from collections.abc import Callable

import numpy as np

from ._arrays import Floats
from .design import Design
from .hessian import Hessian, Prior

Kernel = Callable[[Floats], tuple[Floats, Floats, Floats]]

_MOST_STEPS = 300
_STEPS_WITH_ONE_FACTOR = 25
# Bounds on the Newton decrement gᵀH⁻¹g: as fine as is ever needed, and where rounding may begin.
_EXACT, _ROUNDING = 1e-21, 1e-13


def _direction(guide: Hessian, gradient: Floats, steps: list[tuple[Floats, Floats]]) -> Floats:
    direction, shares = -gradient, []
    for step, change in reversed(steps):
        shares.append(step @ direction / (step @ change))
        direction -= shares[-1] * change
    direction = guide.solve(direction)
    for (step, change), share in zip(steps, reversed(shares), strict=True):
        direction += (share - change @ direction / (step @ change)) * step
    return direction


def find_mode(
    design: Design,
    prior: Prior,
    kernel: Kernel,
    start: Floats,
    guide: Hessian | None,
    tolerance: float,
) -> tuple[Floats, Hessian]:
    """û, and the Hessian factored there. `kernel` gives ℓ, ℓ′ and ℓ″ from Z u."""
    effects, eta, pull = start.copy(), design.random @ start, prior.times(start)
    nll, slope, weight = kernel(eta)
    gradient = design.random_t @ slope + pull
    is_old, guide = guide is not None, guide or Hessian(design, prior, weight)
    steps: list[tuple[Floats, Floats]] = []
    previous = np.inf
    for _ in range(_MOST_STEPS):
        direction = _direction(guide, gradient, steps)
        decrement = -gradient @ direction
        if decrement < max(tolerance, _EXACT) or previous <= decrement < _ROUNDING:
            is_current = not is_old and np.array_equal(weight, guide.weight)
            return effects, guide if is_current else Hessian(design, prior, weight)
        previous = decrement

        along_eta, along_pull = design.random @ direction, prior.times(direction)
        length, rounding = 1.0, 1e-13 * (1 + np.abs(nll).sum())
        while True:
            trial = kernel(eta + length * along_eta)
            rise = (trial[0] - nll).sum() + length * direction @ (pull + length * along_pull / 2)
            if rise <= rounding - 1e-4 * length * decrement:
                break
            length /= 3
            if length < 1e-12:
                raise np.linalg.LinAlgError("the random effects have no finite mode")
        step, change = length * direction, design.random_t @ (trial[1] - slope)
        change += length * along_pull
        nll, slope, weight = trial
        effects, eta, pull = effects + step, eta + length * along_eta, pull + length * along_pull
        gradient = gradient + change
        if step @ change > 0:
            steps.append((step, change))
        if len(steps) >= _STEPS_WITH_ONE_FACTOR or length < 0.1:
            is_old, guide, steps = False, Hessian(design, prior, weight), []
    raise np.linalg.LinAlgError("the search for the random effects did not end")
