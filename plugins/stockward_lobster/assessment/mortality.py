"""The length-converted catch curve: total mortality Z from the decline of numbers with size."""

from typing import Any

import numpy as np
from attrs import frozen
from scipy.special import softmax, stdtrit

from stockward_lobster.methods.constants import Growth

_NEWTON_STEPS = 100


def relative_age(cl_mm: Any, growth: Growth) -> Any:
    """The von Bertalanffy curve, solved for age."""
    return growth.t0 - np.log(1 - cl_mm / growth.linf_mm) / growth.k


def time_in_class(cl_mm: Any, growth: Growth) -> Any:
    """dt of equation 4: the age at each size less the age at the size 1 mm below."""
    return relative_age(cl_mm, growth) - relative_age(cl_mm - 1, growth)


def annual_mortality(z: Any) -> Any:
    """A = 1 − exp(−Z)."""
    return -np.expm1(-z)


@frozen
class Slope:
    """The line ln(n / dt) = intercept − z × age, and the 95% limits of z."""

    z: float
    lower: float
    upper: float
    intercept: float


def regression(sizes: np.ndarray, by_trip: np.ndarray, growth: Growth) -> Slope:
    """The paper's fit: least squares on ln(n / dt), without the empty classes."""
    counts = by_trip.sum(axis=0)
    sizes, counts = sizes[counts > 0], counts[counts > 0]
    age, y = relative_age(sizes, growth), np.log(counts / time_in_class(sizes, growth))
    centred = age - age.mean()
    z = -(centred @ y) / (centred @ centred)
    residuals = y - y.mean() + z * centred
    reach = 1.96 * np.sqrt(residuals @ residuals / (len(age) - 2) / (centred @ centred))
    return Slope(z, z - reach, z + reach, y.mean() + z * age.mean())


def poisson(sizes: np.ndarray, by_trip: np.ndarray, growth: Growth) -> Slope:
    """The same line by maximum likelihood, in which an empty class is an observation.

    `by_trip` has a row of counts for each trip. At the maximum, the expected mean age is the
    observed one. The variance is the larger of the Poisson one and that between trips.
    """
    counts = by_trip.sum(axis=0)
    edges = relative_age(np.append(sizes, sizes[-1] + 1) - 0.5, growth)
    age, log_dt = (edges[:-1] + edges[1:]) / 2, np.log(np.diff(edges))
    mean_age, z = counts @ age / counts.sum(), 0.0
    for _ in range(_NEWTON_STEPS):
        share = softmax(log_dt - z * age)
        spread = share @ (age - share @ age) ** 2
        step = float((share @ age - mean_age) / spread)
        z += np.clip(step, -1 / np.sqrt(spread), 1 / np.sqrt(spread))
        if abs(step) < 1e-10:
            break
    information = counts.sum() * spread
    reach = 1.96 / np.sqrt(information)
    scores = (by_trip @ (age - mean_age))[by_trip.sum(axis=1) > 0]
    if (freedom := len(scores) - 1) > 0:
        between = np.sqrt(scores @ scores * len(scores) / freedom) / information
        reach = max(reach, stdtrit(freedom, 0.975) * between)
    return Slope(z, z - reach, z + reach, np.log(counts.sum() / np.exp(log_dt - z * age).sum()))
