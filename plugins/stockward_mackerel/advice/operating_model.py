"""An operating model: the assumed truth that is simulated forward, as plain arrays.

Arrays by age have the ages on their first axis, and the simulations on their last.
"""

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from ..ccam.data import Array, Integers, Survey
from .assumptions import UnreportedCatch
from .outside_catch import ForeignFleet


@frozen(eq=False, kw_only=True)
class Start:
    """The last fitted year's stock and the parameters, drawn jointly for each simulation."""

    numbers: Array
    f: Array
    selectivity: Array
    recruitment_sd: Array
    survival_sd: Array
    # Of the Beverton-Holt curve, where the fit has one.
    alpha: Array | None = None
    beta: Array | None = None
    # SSB before the last fitted year, oldest first, for recruits older than one year.
    earlier_ssb: tuple[Array, ...] = ()
    # Of the index that rules see: one row for each of its columns.
    catchability: Array | None = None
    index_sd: Array | None = None


@frozen(eq=False)
class Trait:
    """Weight, maturity, fecundity or sex ratio: last year's, plus noise, within its past range."""

    last: Array
    root_covariance: Array
    lowest: Array
    highest: Array

    @classmethod
    def from_history(cls, table: Array, years: int) -> "Trait":
        """From a year × age table, with the covariance of its last `years` complete rows."""
        table = table[~np.isnan(table).any(axis=1)]
        recent = table[-years:]
        deviations = (recent - recent.mean(axis=0)) / np.sqrt(max(len(recent) - 1, 1))
        # The symmetric root exists for a singular covariance and is the same on every platform.
        _, spread, axes = np.linalg.svd(deviations, full_matrices=False)
        bounds = table.min(axis=0)[:, None], table.max(axis=0)[:, None]
        return cls(table[-1][:, None], axes.T * spread @ axes, *bounds)

    def vary(self, normals: Array) -> Array:
        return np.clip(self.last + self.root_covariance @ normals, self.lowest, self.highest)


@frozen(kw_only=True)
class RecruitmentProcess:
    """ln R = μ + ρη + σ√(1 − ρ²)·z − σ²/2, where η = last year's ln R − μ + σ²/2."""

    autocorrelation: float
    # The mean and SD of past ln R. Without them, μ and σ are the Beverton-Holt curve's.
    past: tuple[float, float] | None = None
    bias_correction: bool = True

    def log_recruits(self, start: Start, parents: Array, last: Array, normals: Array) -> Array:
        mu: Array | float
        sigma: Array | float
        if self.past is not None:
            mu, sigma = self.past
        else:
            assert start.alpha is not None and start.beta is not None
            parents = np.maximum(parents, np.finfo(float).tiny ** 0.5)
            mu = np.log(start.alpha * parents / (1 + start.beta * parents))
            sigma = start.recruitment_sd
        centre = mu - sigma**2 / 2 if self.bias_correction else mu
        rho = self.autocorrelation
        return centre + rho * (last - centre) + sigma * np.sqrt(1 - rho**2) * normals


@frozen(eq=False)
class ObservedIndex:
    """The index that harvest rules see. One of numbers at age is summed over its ages."""

    survey: Survey
    years: Integers
    values: Array


@frozen(eq=False, kw_only=True)
class OperatingModel:
    first_year: int
    first_age: int
    traits: Mapping[str, Trait]
    # By age, in the last fitted year and from then on.
    last_m: Array
    future_m: Array
    # Whether `future_m` already thins the survivors of the last fitted year.
    future_m_in_last_year: bool = False
    spawning_time: float
    # Whether spawners are discounted by Z, and not by M alone.
    fished_before_spawning: bool
    recruitment: RecruitmentProcess
    maximum_f: float
    extinction_ssb: float = 0.0
    unreported: UnreportedCatch | None = None
    foreign: ForeignFleet | None = None
    index: ObservedIndex | None = None
    last_tac: float = float("nan")
