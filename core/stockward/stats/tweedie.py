"""The Tweedie distribution with power between 1 and 2: mean μ, variance φ μ^p, a mass at zero.

    ln f(y) = ln a(y, φ, p) + (y μ^(1-p) / (1-p) - μ^(2-p) / (2-p)) / φ

The normaliser a is the series of Dunn and Smyth (2005), and is 1 at y = 0.
"""

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

__all__ = ["Derivatives", "log_density", "log_density_derivatives", "log_normaliser", "sample"]

Array = NDArray[np.float64]

# The series' terms form a bell in their index; beyond this many of its SDs they are below 1e-17.
_REACH = 9.0
_CHUNK = 1024


@attrs.frozen(eq=False)
class Derivatives:
    """A value for each observation, with its exact derivatives in (ln φ, p), in that order."""

    value: Array  # (n,)
    gradient: Array  # (2, n)
    hessian: Array  # (2, 2, n)


def log_density(y: ArrayLike, mean: ArrayLike, dispersion: ArrayLike, power: float) -> Array:
    """ln f(y), which at y = 0 is the log of the probability of zero."""
    y, mean, dispersion = np.broadcast_arrays(y, mean, dispersion)
    normaliser = _normaliser(y, dispersion, power, derivatives=False).value.reshape(y.shape)
    kernel = y * mean ** (1.0 - power) / (1 - power) - mean ** (2.0 - power) / (2 - power)
    return normaliser + kernel / dispersion


def log_normaliser(y: ArrayLike, dispersion: ArrayLike, power: float) -> Derivatives:
    """ln a(y, φ, p). It is the costly part of the density, and does not depend on the mean."""
    return _normaliser(y, dispersion, power, derivatives=True)


def log_density_derivatives(
    y: ArrayLike, mean: ArrayLike, dispersion: ArrayLike, power: float
) -> Derivatives:
    """ln f(y) and its derivatives in (ln φ, p), with the mean held fixed."""
    y, mean, dispersion = (np.ravel(a) for a in np.broadcast_arrays(y, mean, dispersion))
    kernel, slope, curvature = np.zeros((3, y.size))
    for factor, exponent in ((y, 1.0 - power), (-1.0, 2.0 - power)):
        term = factor * mean**exponent / (exponent * dispersion)
        rate = 1 / exponent - np.log(mean)
        kernel += term
        slope += term * rate
        curvature += term * (rate**2 + 1 / exponent**2)
    normaliser = log_normaliser(y, dispersion, power)
    return Derivatives(
        normaliser.value + kernel,
        normaliser.gradient + np.array([-kernel, slope]),
        normaliser.hessian + np.array([[kernel, -slope], [-slope, curvature]]),
    )


def sample(rng: np.random.Generator, mean: ArrayLike, dispersion: ArrayLike, power: float) -> Array:
    """One draw for each mean: the sum of a Poisson number of gamma variables."""
    mean, dispersion = np.asarray(mean, dtype=float), np.asarray(dispersion, dtype=float)
    _check_parameters(dispersion, power)
    clumps = rng.poisson(mean ** (2 - power) / (dispersion * (2 - power)))
    shape = clumps * (2 - power) / (power - 1)
    return np.asarray(rng.gamma(shape, dispersion * (power - 1) * mean ** (power - 1)))


def _check_parameters(dispersion: Array, power: float) -> None:
    if not 1 < power < 2:
        raise ValueError(f"the Tweedie power must lie strictly between 1 and 2, not {power}")
    if not (np.isfinite(dispersion) & (dispersion > 0)).all():
        raise ValueError("the Tweedie dispersion must be positive and finite")


def _normaliser(y: ArrayLike, dispersion: ArrayLike, p: float, derivatives: bool) -> Derivatives:
    y, dispersion = (np.ravel(a).astype(float) for a in np.broadcast_arrays(y, dispersion))
    _check_parameters(dispersion, p)
    if not (np.isfinite(y) & (y >= 0)).all():
        raise ValueError("Tweedie observations must be finite and not negative")
    positive = np.flatnonzero(y > 0)
    peak = y[positive] ** (2 - p) / (dispersion[positive] * (2 - p))
    # Neighbours in this order need about as many terms, and the same ones.
    order = np.argsort(peak)
    parts = np.zeros((6 if derivatives else 1, y.size))
    for start in range(0, order.size, _CHUNK):
        chunk = order[start : start + _CHUNK]
        rows = positive[chunk]
        parts[:, rows] = _series(y[rows], dispersion[rows], p, peak[chunk], derivatives)
    if not derivatives:
        return Derivatives(parts[0], np.empty(0), np.empty(0))
    return Derivatives(parts[0], parts[1:3], parts[[[3, 4], [4, 5]]])


def _term_indices(peak: Array, p: float) -> tuple[Array, Array]:
    """The indices j worth summing, one column an observation, and the stride between them."""
    sd = np.sqrt(peak * (p - 1))
    first = np.maximum(1, np.floor(peak - _REACH * sd - 1))
    # A whole bell is summed to 1e-19 by terms two-thirds of an SD apart (the trapezoid rule).
    stride = np.where(first > 1, np.maximum(1, np.floor(sd / 1.5)), 1)
    last = peak + _REACH * sd + 2 + 14 * (p - 1)
    count = int(np.ceil(((last - first) / stride).max())) + 1
    return first + stride * np.arange(count)[:, None], stride


def _series(y: Array, dispersion: Array, p: float, peak: Array, derivatives: bool) -> list[Array]:
    """ln a = ln Σ_j z^j / (j! Γ(jα)) - ln y, then its two first and three second derivatives."""
    j, stride = _term_indices(peak, p)
    if j[-1].max() < j.size:
        table, place = np.arange(1.0, j[-1].max() + 1), j.astype(np.intp) - 1
    else:
        table, place = j.ravel(), np.arange(j.size).reshape(j.shape)
    alpha = (2 - p) / (p - 1)
    log_ratio = np.log(y / (dispersion * (p - 1)))
    log_z = alpha * log_ratio - np.log(dispersion * (2 - p))
    log_terms = j * log_z - (special.gammaln(table + 1) + special.gammaln(table * alpha))[place]
    largest = log_terms.max(axis=0)
    share = np.exp(np.maximum(log_terms - largest, -200))
    total = share.sum(axis=0)
    value = largest + np.log(total * stride / y)
    if not derivatives:
        return [value]

    def mean(of: Array) -> Array:
        return np.einsum("ji,ji->i", share, of) / total

    alpha_1, alpha_2 = -1 / (p - 1) ** 2, 2 / (p - 1) ** 3
    log_z_1 = alpha_1 * log_ratio - alpha / (p - 1) + 1 / (2 - p)
    log_z_2 = alpha_2 * log_ratio - 2 * alpha_1 / (p - 1) - alpha * alpha_1 + 1 / (2 - p) ** 2
    digamma = table * special.digamma(table * alpha)
    trigamma = table**2 * special.zeta(2, table * alpha)
    slope = j * log_z_1 - (alpha_1 * digamma)[place]
    mean_j, mean_slope = mean(j), mean(slope)
    curvature = mean_j * log_z_2 - mean((alpha_1**2 * trigamma + alpha_2 * digamma)[place])
    j, slope = j - mean_j, slope - mean_slope
    return [
        value,
        -(1 + alpha) * mean_j,
        mean_slope,
        (1 + alpha) ** 2 * mean(j * j),
        -alpha_1 * mean_j - (1 + alpha) * mean(j * slope),
        curvature + mean(slope * slope),
    ]
