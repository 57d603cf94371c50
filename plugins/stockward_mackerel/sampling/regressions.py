"""The regressions on individual fish: maturity ogives, fecundity, and weight on length."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.regression.linear_model import OLS

Array = NDArray[np.float64]


@attrs.frozen(eq=False)
class Ogive:
    """logit(proportion mature) = intercept + slope × x, where x is age or length.

    If immature and mature fish overlap at one x at most, they are `separated`: the likelihood
    rises for ever with the slope, and there are no coefficients.
    """

    x: Array
    fish: Array
    mature: Array
    intercept: float = np.nan
    slope: float = np.nan
    covariance: Array | None = None

    @property
    def separated(self) -> bool:
        return self.covariance is None

    @property
    def falls(self) -> bool:
        """Whether older or longer fish are less often mature, which no population does."""
        if self.separated:
            return bool((np.diff(self.mature / self.fish) < 0).any())
        return self.slope < 0

    def proportion_mature(self, at: Array) -> Array:
        """The ogive. A separated one is its limit, a step, and NaN where no fish places it."""
        if not self.separated:
            return expit(self.intercept + self.slope * at)
        observed = self.mature / self.fish
        result = np.where(np.isin(at, self.x), np.interp(at, self.x, observed), np.nan)
        if not self.falls:
            mixed = self.x[(observed > 0) & (observed < 1)] if self.x.size > 1 else self.x[:0]
            result[at < max([-np.inf, *self.x[observed == 0], *mixed])] = 0
            result[at > min([np.inf, *self.x[observed == 1], *mixed])] = 1
        return result

    def midpoint(self) -> tuple[float, float]:
        """The x at which half are mature, and its standard error by the delta method."""
        if self.covariance is None:
            return np.nan, np.nan
        x50 = -self.intercept / self.slope
        gradient = np.array([1, x50]) / self.slope
        return x50, float(np.sqrt(gradient @ self.covariance @ gradient))


def fit_ogive(x: Array, is_mature: NDArray[np.bool_]) -> Ogive:
    """A binomial GLM with the logit link."""
    levels, index = np.unique(x, return_inverse=True)
    fish, mature = np.bincount(index).astype(float), np.bincount(index, is_mature).astype(float)
    ripe, unripe = levels[mature > 0], levels[mature < fish]
    if not (ripe.size and unripe.size and unripe[-1] > ripe[0] and ripe[-1] > unripe[0]):
        return Ogive(levels, fish, mature)
    design = np.c_[np.ones_like(levels), levels]
    # A row for the mature and one for the immature of each level, weighted by their numbers.
    counts = np.r_[mature, fish - mature]
    outcome = np.repeat([1.0, 0.0], levels.size)
    seen = counts > 0
    model = GLM(outcome[seen], np.r_[design, design][seen], Binomial(), freq_weights=counts[seen])
    with np.errstate(over="ignore"):
        fit = model.fit(tol=1e-10)
    return Ogive(levels, fish, mature, float(fit.params[0]), float(fit.params[1]), fit.cov_params())


@attrs.frozen
class FecundityModel:
    """ln(eggs) = intercept + per_age × age + per_gram × gonad weight + Normal(0, sigma)."""

    intercept: float
    per_age: float
    per_gram: float
    sigma: float
    n: int
    r_squared: float
    rmse: float
    aic: float

    def median_eggs(self, age: Array, gonad_g: Array) -> Array:
        return np.exp(self.intercept + self.per_age * age + self.per_gram * gonad_g)

    @property
    def lognormal_correction(self) -> float:
        """The mean over the median: exp(σ²/2)."""
        return float(np.exp(self.sigma**2 / 2))

    @property
    def published_correction(self) -> float:
        """exp(σ²)/2, the misplaced bracket behind table S9 of Research Document 2022/045."""
        return float(np.exp(self.sigma**2) / 2)


def fit_fecundity(age: Array, gonad_g: Array, eggs: Array) -> FecundityModel:
    design = np.c_[np.ones_like(age), age, gonad_g]
    if len(eggs) <= 3 or np.ptp(eggs) == 0 or np.linalg.matrix_rank(design) < 3:
        raise ValueError("the regression needs four females or more, of varied ages and gonads")
    fit = OLS(np.log(eggs), design).fit()
    intercept, per_age, per_gram = map(float, fit.params)
    return FecundityModel(
        intercept,
        per_age,
        per_gram,
        sigma=float(np.sqrt(fit.scale)),
        n=len(eggs),
        r_squared=float(fit.rsquared),
        rmse=float(np.sqrt(fit.ssr / len(eggs))),
        aic=float(fit.aic) + 2,  # R counts σ as a parameter, and statsmodels does not.
    )


@attrs.frozen
class LengthWeight:
    """ln(weight in g) = intercept + exponent × ln(length in mm), with no bias correction."""

    intercept: float
    exponent: float
    n: int

    def weight_g(self, length_mm: Array) -> Array:
        return np.exp(self.intercept) * length_mm**self.exponent


def fit_length_weight(length_mm: Array, weight_g: Array) -> LengthWeight:
    fit = OLS(np.log(weight_g), np.c_[np.ones_like(length_mm), np.log(length_mm)]).fit()
    return LengthWeight(float(fit.params[0]), float(fit.params[1]), len(length_mm))
