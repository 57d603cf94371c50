"""One-step-ahead residuals, by a Kalman filter on the model linearised at its estimates.

Each observation is set against its prediction from all those before it: earlier years, then
within a year the total catch, the composition from the youngest age, and each index.
"""

from collections.abc import Iterator

import numpy as np

from ..ccam.data import Array
from ..ccam.equations import Equations
from ..ccam.fitting import CcamFit
from ..ccam.moments import truncated_normal
from .observations import Observations

# The first year's flat prior. An observation predicted as vaguely as `_UNINFORMED` has only
# served to pin the states down, and has no residual.
_DIFFUSE = 1e6
_UNINFORMED = 100.0


class _Filter:
    """The states' departure from their estimates, given the observations so far."""

    def __init__(self, size: int) -> None:
        self.mean, self.covariance = np.zeros(size), _DIFFUSE * np.eye(size)

    def advance(self, carried: Array, shift: Array, noise: Array) -> None:
        self.mean = carried @ self.mean + shift
        covariance = carried @ self.covariance @ carried.T + noise
        self.covariance = (covariance + covariance.T) / 2

    def observe(self, slope: Array, sd: float, lower: float, upper: float) -> float:
        """Learn that a departure lay in an interval, or had a value, and give its residual."""
        shared = self.covariance @ slope
        expected, variance = slope @ self.mean, slope @ shared + sd**2
        low, high = (np.array([lower, upper]) - expected) / np.sqrt(variance)
        residual, spread = (low, 0.0) if lower == upper else truncated_normal(low, high)
        self.mean = self.mean + shared * residual / np.sqrt(variance)
        self.covariance = self.covariance - np.outer(shared, shared) * (1 - spread) / variance
        return float(residual) if variance < _UNINFORMED else np.nan


def one_step_ahead(fit: CcamFit, observed: list[Observations]) -> list[Array]:
    """Residuals in the shape of each set of observations. A bounded catch has none."""
    catch, series = observed[0], fit.estimate.data
    state, steps = _Filter(catch.slopes.shape[-1]), _linear_steps(fit)
    residuals = [np.full(x.observed.shape, np.nan) for x in observed]
    for year in range(len(fit.data.years)):
        if year:
            state.advance(*next(steps))
        if "log_lower" in series and np.isfinite(series["log_lower"][year]):
            lower, upper = (
                series[x][year] - catch.fitted[year, 0] for x in ("log_lower", "log_upper")
            )
            state.observe(catch.slopes[year, 0], catch.sd[0], lower, upper)
        for x, found in zip(observed, residuals, strict=True):
            for column in np.flatnonzero(np.isfinite(x.observed[year])):
                error = x.observed[year, column] - x.fitted[year, column]
                found[year, column] = state.observe(
                    x.slopes[year, column], x.sd[column], error, error
                )
    return residuals


def _linear_steps(fit: CcamFit) -> Iterator[tuple[Array, Array, Array]]:
    """From errors r + B·before + A·now ~ Normal(0, I): how each year follows from the last."""
    process = Equations(fit.settings).process
    errors = fit.estimate.derive(
        lambda before, year, p: [(x - mean) / sd for x, mean, sd in process(before, year, p)],
        span=2,
    )
    for error, slopes in zip(errors.estimate, errors.by_state, strict=True):
        by_before, by_now = np.hsplit(slopes, 2)
        root = np.linalg.inv(by_now)
        yield -root @ by_before, -root @ error, root @ root.T
