"""Age compositions as continuation-ratio logits, ln(Cₐ / Σ of older C)."""

import numpy as np

from .data import Array


def continuation_ratio_logits(catch_at_age: Array, zero_catch: float) -> Array:
    """One column an age, the plus group aside.

    A zero becomes `zero_catch` and the other cells of its row shrink to make room. A logit is
    missing if its age or an older one is, and a row of zeros is missing throughout.
    """
    total = np.nansum(catch_at_age, axis=1, keepdims=True)
    total[total == 0] = np.nan
    zero = catch_at_age == 0
    added = zero_catch * zero.sum(axis=1, keepdims=True)
    adjusted = np.where(zero, zero_catch, catch_at_age * total / (total + added))
    # The adjusted row sums to a little over the total, and the authors take that off the oldest.
    older = np.cumsum(adjusted[:, ::-1], axis=1)[:, -2::-1] - added**2 / (total + added)
    return np.log(adjusted[:, :-1] / older)


def proportions_from_logits(logits: Array) -> Array:
    """The proportions at age that have these logits."""
    ones = np.ones((len(logits), 1))
    at_least = np.hstack([ones, np.cumprod(1 / (1 + np.exp(logits)), axis=1)])
    return at_least * np.hstack([1 / (1 + np.exp(-logits)), ones])
