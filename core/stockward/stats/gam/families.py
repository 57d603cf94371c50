"""The distributions of the response, and the link that goes with each."""

from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from stockward.stats.gam.problems import GamError

Array = NDArray[np.float64]


@attrs.frozen
class Gaussian:
    """Constant variance, with the identity link."""


@attrs.frozen
class QuasiBinomial:
    """A proportion with variance φ μ (1 - μ) / weight, with the logit link."""


@attrs.frozen
class Tweedie:
    """Zero or more, with variance φ μ^power / weight and the log link.

    The power is estimated, between 1.01 and 1.99, unless it is given.
    """

    power: float | None = None

    def __attrs_post_init__(self) -> None:
        if self.power is not None and not 1 < self.power < 2:
            raise GamError("bad-term", "power", f"must lie between 1 and 2, not {self.power}")


Family = Gaussian | QuasiBinomial | Tweedie


@attrs.frozen
class Link:
    of_mean: Callable[[Array], Array]
    mean: Callable[[Array], Array]
    slope: Callable[[Array], Array]  # of the mean, in the linear predictor


def _log(mean: Array) -> Array:
    return np.log(np.maximum(mean, 1e-300))


def _exp(eta: Array) -> Array:
    # A limit, or a far extrapolation, may be infinite.
    with np.errstate(over="ignore"):
        return np.exp(eta)


def _logit(mean: Array) -> Array:
    # A mean of proportions can round to 0 or 1.
    return special.logit(np.clip(mean, 1e-300, 1 - 1e-15))


def _logistic_slope(eta: Array) -> Array:
    return special.expit(eta) * special.expit(-eta)


def link_of(family: Family) -> Link:
    if isinstance(family, Tweedie):
        return Link(_log, _exp, _exp)
    if isinstance(family, QuasiBinomial):
        return Link(_logit, special.expit, _logistic_slope)
    return Link(np.positive, np.positive, np.ones_like)
