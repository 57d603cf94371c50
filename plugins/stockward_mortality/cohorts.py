"""Following cohorts through a year × age table, as in the annex of Research Document 2014/078."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from .estimators import Array

Integers = NDArray[np.int64]

NEIGHBOURS = 5
"""The annex borrows from five cohorts, and averages five years."""

_K_LIMITS = (0.01, 3.0)
_VANISHED = np.log(100 / 0.5)  # Of 100 fish, less than half of one is left.


def by_cohort(table: Array, years: Integers, ages: Integers, cohorts: Integers) -> Array:
    """Rearrange years × ages as cohorts × ages. Years and cohorts are consecutive."""
    return _shift(table, cohorts[:, None] + ages - years[0])


def by_year(table: Array, cohorts: Integers, ages: Integers, years: Integers) -> Array:
    """Rearrange cohorts × ages as years × ages. Any further axis is carried along."""
    return _shift(table, years[:, None] - ages - cohorts[0])


def _shift(table: Array, rows: Integers) -> Array:
    shifted = table[np.clip(rows, 0, len(table) - 1), np.arange(rows.shape[1])]
    shifted[(rows < 0) | (rows >= len(table))] = np.nan
    return shifted


def lenders(seen: NDArray[np.bool_], cohort: int) -> Integers:
    """The rows from which row `cohort` borrows an age that it has not reached.

    They are those of the five cohorts before it that were `seen` at that age or, if none was, the
    last five that were.
    """
    earlier = np.flatnonzero(seen[:cohort])
    close = earlier[earlier >= cohort - NEIGHBOURS]
    return close if close.size else earlier[-NEIGHBOURS:]


def complete_recent_cohorts(lengths: Array, unreached: NDArray[np.bool_]) -> Array:
    """Give each cohort, at the ages that it has not reached, its lenders' mean length."""
    completed = lengths.copy()
    for cohort, age in np.argwhere(unreached):
        rows = lenders(~np.isnan(lengths[:, age]), cohort)
        if rows.size:
            completed[cohort, age] = lengths[rows, age].mean()
    return completed


def fit_mean_lengths(ages: Integers, lengths: Array) -> tuple[float, float, float]:
    """L∞, K and t0 by least squares, or NaN if the lengths do not rise and level off."""
    known = ~np.isnan(lengths)
    if known.sum() < 4:
        return np.nan, np.nan, np.nan
    age, length = ages[known] - ages[known][0], lengths[known]

    # Given K, the curve L∞ - to_grow × exp(-K age) is linear.
    def solve(log_k: float) -> tuple[float, float, float]:
        decay = np.exp(-np.exp(log_k) * age)
        centred = decay - decay.mean()
        to_grow = -(centred @ length) / (centred @ centred)
        linf = length.mean() + to_grow * decay.mean()
        return ((linf - to_grow * decay - length) ** 2).sum(), linf, to_grow

    limits = np.log(_K_LIMITS)
    log_k = minimize_scalar(lambda x: solve(x)[0], bounds=limits, options={"xatol": 1e-8}).x
    _, linf, to_grow = solve(log_k)
    if to_grow <= 0 or np.isclose(log_k, limits, atol=1e-3).any():
        return np.nan, np.nan, np.nan
    k = float(np.exp(log_k))
    return linf, k, float(ages[known][0] + np.log(to_grow / linf) / k)


def years_to_vanish(annual: Array, otherwise: float | None) -> int:
    """The years after which an unfished cohort of 100 still has half a fish (table 6).

    `annual` is M in each year of its life, and M is `otherwise` in a blank year and after the
    last. With None, as in the paper, a blank counts as 0 and the count stops with the series.
    """
    total = np.cumsum(np.nan_to_num(annual, nan=otherwise or 0))
    beyond = max(_VANISHED - total[-1], 0) // otherwise if otherwise else 0
    return int((total < _VANISHED).sum() + beyond)
