"""Empirical estimators of natural mortality M, per year, for any species.

Each takes numbers or arrays. Ages are in years, lengths in cm, and `k`, `t0` and `linf_cm` are the
von Bertalanffy parameters. Equation numbers are those of Grégoire and McQuinn (2014), DFO Research
Document 2014/078. Where a formula gives no positive rate, the result is NaN.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "HAMEL_COPE_LOG_SD",
    "alverson_carney",
    "charnov",
    "cubillos_maximum_age",
    "gislason",
    "gunderson",
    "hamel_cope",
    "hewitt_hoenig",
    "hoenig",
    "jensen_age_at_maturity",
    "jensen_amat",
    "jensen_k",
    "quinn_deriso",
    "rikhter_efanov",
    "then_growth",
    "then_tmax",
    "von_bertalanffy",
    "zhang_megrey",
]

Array = NDArray[np.float64]

HAMEL_COPE_LOG_SD = 0.31
"""The SD of ln M about the estimate of Hamel and Cope (2022)."""


def _positive(values: ArrayLike) -> Array:
    values = np.asarray(values, dtype=float)
    return np.where(values > 0, values, np.nan)[()]


def gunderson(gsi: ArrayLike) -> Array:
    """M = 1.79 GSI (Gunderson 1997; equation 1). `gsi` is a fraction, not a percentage."""
    return 1.79 * _positive(gsi)


def jensen_k(k: ArrayLike) -> Array:
    """M = 1.60 K (Jensen 1996, his empirical fit; equation 2)."""
    return 1.60 * _positive(k)


def hoenig(tmax: ArrayLike) -> Array:
    """ln M = 1.46 - 1.01 ln tmax (Hoenig 1983, for fish; equation 3)."""
    return np.exp(1.46 - 1.01 * np.log(_positive(tmax)))


def quinn_deriso(tmax: ArrayLike) -> Array:
    """M = 3 / tmax (Quinn and Deriso 1999; equation 4)."""
    return 3 / _positive(tmax)


def hewitt_hoenig(tmax: ArrayLike) -> Array:
    """M = 4.22 / tmax (Hewitt and Hoenig 2005; equation 5)."""
    return 4.22 / _positive(tmax)


def alverson_carney(k: ArrayLike, tmb: ArrayLike) -> Array:
    """M = 3K / (exp(K tmb) - 1) (Alverson and Carney 1975; equation 6).

    `tmb` is the age at which a cohort's biomass peaks, 0.38 tmax.
    """
    k = _positive(k)
    return 3 * k / np.expm1(k * _positive(tmb))


def zhang_megrey(k: ArrayLike, t0: ArrayLike, tmb: ArrayLike, b: ArrayLike) -> Array:
    """M = bK / (exp(K (tmb - t0)) - 1) (Zhang and Megrey 2006; equation 7).

    `b` is the exponent of weight on length. `tmb` is 0.302 tmax for pelagic fish and 0.440 tmax
    for demersal fish.
    """
    k = _positive(k)
    return _positive(b) * k / np.expm1(k * _positive(np.subtract(tmb, t0)))


def jensen_amat(amat: ArrayLike) -> Array:
    """M = 1.65 / age at maturity (Jensen 1996; equation 8)."""
    return 1.65 / _positive(amat)


def rikhter_efanov(amat: ArrayLike) -> Array:
    """M = 1.521 / amat^0.720 - 0.155 (Rikhter and Efanov 1976; equation 9)."""
    return _positive(1.521 / _positive(amat) ** 0.720 - 0.155)


def gislason(length_cm: ArrayLike, linf_cm: ArrayLike, k: ArrayLike) -> Array:
    """ln M = 0.55 - 1.61 ln L + 1.44 ln L∞ + ln K (Gislason et al. 2010; equation 10)."""
    return np.exp(0.55) * _positive(length_cm) ** -1.61 * _positive(linf_cm) ** 1.44 * _positive(k)


def charnov(length_cm: ArrayLike, linf_cm: ArrayLike, k: ArrayLike) -> Array:
    """M = K (L / L∞)^-1.5 (Charnov et al. 2013; equation 11)."""
    return _positive(k) * (_positive(length_cm) / _positive(linf_cm)) ** -1.5


def then_tmax(tmax: ArrayLike) -> Array:
    """M = 4.899 tmax^-0.916 (Then et al. 2015)."""
    return 4.899 * _positive(tmax) ** -0.916


def then_growth(k: ArrayLike, linf_cm: ArrayLike) -> Array:
    """M = 4.118 K^0.73 L∞^-0.33 (Then et al. 2015)."""
    return 4.118 * _positive(k) ** 0.73 * _positive(linf_cm) ** -0.33


def hamel_cope(tmax: ArrayLike) -> Array:
    """M = 5.40 / tmax (Hamel and Cope 2022): the median of a lognormal with an SD of 0.31."""
    return 5.40 / _positive(tmax)


def cubillos_maximum_age(k: ArrayLike, t0: ArrayLike) -> Array:
    """tmax = t0 + 3/K, the age at 95% of L∞ (Cubillos et al. 1999)."""
    return _positive(np.add(t0, 3 / _positive(k)))


def jensen_age_at_maturity(k: ArrayLike) -> Array:
    """amat = ln 3 / K, the age at which growth in weight is fastest (Jensen 1996)."""
    return np.log(3) / _positive(k)


def von_bertalanffy(age: ArrayLike, linf_cm: ArrayLike, k: ArrayLike, t0: ArrayLike) -> Array:
    """L = L∞ (1 - exp(-K (age - t0))), which is negative before `t0`."""
    return -np.asarray(linf_cm, dtype=float) * np.expm1(-np.multiply(k, np.subtract(age, t0)))
