"""Negative log densities, with their constants, as expressions that can be differentiated."""

import math
from typing import Any

from casadi import erf, exp, fabs, fmax, fmin, if_else, log

from .chains import chained

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# This many SDs out, erf still has ten digits and the continued fraction already has them.
_TAIL = 4.5
_FRACTION_DEPTH = 6


def normal_nll(x: Any, mean: Any, sd: Any) -> Any:
    """−ln Normal(x | mean, sd), element by element."""
    return _LOG_ROOT_TWO_PI + log(sd) + 0.5 * ((x - mean) / sd) ** 2


def observed_nll(observed: Any, mean: Any, sd: Any) -> Any:
    """`normal_nll` for data. A missing observation (NaN) adds nothing."""
    known = _known(observed)
    return known * normal_nll(if_else(known, observed, 0), mean, sd)


def interval_nll(lower: Any, upper: Any, mean: Any, sd: Any) -> Any:
    """−ln P(lower < Normal(mean, sd) < upper): an observation known only to lie in an interval.

    It stays accurate, with finite derivatives, however far outside the mean is. An interval
    with a missing (NaN) end adds nothing.
    """
    return chained(lambda x: _interval_nll(lower, upper, x, sd), mean)


def _interval_nll(lower: Any, upper: Any, mean: Any, sd: Any) -> Any:
    known = _known(lower + upper)
    offset = mean - if_else(known, (lower + upper) / 2, 0)
    half_width = if_else(known, (upper - lower) / 2, 1)
    distance = if_else(offset > 0, offset, -offset)
    near, far = (distance - half_width) / sd, (distance + half_width) / sd

    # Both branches are differentiated, so each is held within the range where it is finite.
    inside = -log(0.5 * (erf(far / math.sqrt(2)) - erf(fmin(near, _TAIL + 1) / math.sqrt(2))))
    beyond = fmax(near, _TAIL - 1)
    further = beyond + 2 * half_width / sd
    mass = _mills_ratio(beyond) - exp((beyond**2 - further**2) / 2) * _mills_ratio(further)
    outside = _LOG_ROOT_TWO_PI + beyond**2 / 2 - log(mass)
    return known * if_else(near < _TAIL, inside, outside)


def _known(observed: Any) -> Any:
    # CasADi would simplify `x == x` to true.
    return fabs(observed) < 1e300


def _mills_ratio(x: Any) -> Any:
    """(1 − Φ(x)) / φ(x) for large x, by the even part of Laplace's continued fraction."""
    square = x**2
    denominator = square + (4 * _FRACTION_DEPTH + 1)
    for level in range(_FRACTION_DEPTH, 0, -1):
        denominator = square + (4 * level - 3) - (2 * level - 1) * 2 * level / denominator
    return x / denominator
