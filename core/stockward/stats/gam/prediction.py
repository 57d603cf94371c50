"""What a fitted model predicts. A value that the data do not determine is NaN."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from stockward.stats.gam.families import Family, link_of

Array = NDArray[np.float64]


@attrs.frozen(eq=False)
class Prediction:
    """Expected values on the scale of the link, and as `fit` on that of the response."""

    _family: Family
    link: Array
    link_se: Array

    @property
    def fit(self) -> Array:
        return link_of(self._family).mean(self.link)

    @property
    def fit_se(self) -> Array:
        return link_of(self._family).slope(self.link) * self.link_se

    def limits(self, level: float = 0.95) -> tuple[Array, Array]:
        """Lower and upper limits of `fit`, from a normal interval on the scale of the link."""
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}")
        reach, mean = special.ndtri((1 + level) / 2) * self.link_se, link_of(self._family).mean
        return mean(self.link - reach), mean(self.link + reach)


@attrs.frozen(eq=False)
class Average(Prediction):
    """The mean of the predicted response in each of the sorted `groups`."""

    groups: NDArray[Any]
    link_covariance: Array

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Joint draws of `fit`, one row a draw, normal on the scale of the link."""
        known = np.isfinite(self.link)
        # Through correlations, so that one huge variance does not swamp the others.
        se = np.where(self.link_se[known] > 0, self.link_se[known], 1)
        correlation = self.link_covariance[np.ix_(known, known)] / np.outer(se, se)
        values, vectors = np.linalg.eigh(correlation)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        draws = np.tile(self.link, (count, 1))
        draws[:, known] += rng.standard_normal((count, se.size)) @ root * se
        return link_of(self._family).mean(draws)
