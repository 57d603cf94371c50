"""Generation time in four ways (Van Beveren et al. 2020, appendix). Tables are year × age."""

import numpy as np

from ..ccam.data import Array


def generation_times(ages: Array, numbers: Array, maturity: Array, m: Array) -> dict[str, Array]:
    """The paper's methods 1a, 1b, 2 and 3, for each year."""
    survivorship = np.exp(m - np.cumsum(m, axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        times = {
            "fished": mean_age(ages, numbers * maturity),
            "unfished": mean_age(ages, survivorship * maturity),
            "cosewic": age_at_half_maturity(ages, maturity) + 1 / _of_adults(m, maturity),
            "lifetime": _lifetime_mean_age(ages, survivorship * maturity, np.exp(-m[:, -1])),
        }
    return {name: np.where(np.isfinite(time), time, np.nan) for name, time in times.items()}


def mean_age(ages: Array, spawners: Array) -> Array:
    return (ages * spawners).sum(axis=-1) / spawners.sum(axis=-1)


def age_at_half_maturity(ages: Array, maturity: Array) -> Array:
    """Interpolated, with no fish mature a year before the first age. NaN if it is not reached."""
    padded = np.hstack([np.zeros((len(maturity), 1)), maturity])
    rows, first = np.arange(len(maturity)), np.argmax(maturity >= 0.5, axis=1)
    below, above = padded[rows, first], padded[rows, first + 1]
    return np.where(above >= 0.5, ages[first] - (above - 0.5) / (above - below), np.nan)


def _of_adults(m: Array, maturity: Array) -> Array:
    return (m * maturity).sum(axis=1) / maturity.sum(axis=1)


def _lifetime_mean_age(ages: Array, spawners: Array, survival: Array) -> Array:
    """With the plus group carried through every older age: a geometric series."""
    extended = spawners.copy()
    extended[:, -1] /= 1 - survival
    mean_ages = ages + np.zeros_like(spawners)
    mean_ages[:, -1] += survival / (1 - survival)
    return mean_age(mean_ages, extended)
