"""Catch that the TAC does not cover: unreported at home, and taken by a foreign fleet."""

import numpy as np
from attrs import frozen

from ..ccam.data import Array
from .assumptions import UnreportedCatch


def lag_one_autocorrelation(series: Array) -> float:
    """As R's `acf`: the Yule-Walker estimate. It is 0 for a constant series."""
    deviations = series - series.mean()
    total = deviations @ deviations
    return float(deviations[1:] @ deviations[:-1] / total) if total else 0.0


def unreported_catch(assumption: UnreportedCatch, step: int, normals: Array) -> Array:
    mean = assumption.mean[min(step, len(assumption.mean) - 1)]
    return mean * np.maximum(1 + assumption.cv * normals, 0)


@frozen
class Autoregression:
    mean: float
    coefficient: float
    sd: float
    last: float

    @classmethod
    def fitted_to(cls, series: Array) -> "Autoregression":
        phi = lag_one_autocorrelation(series)
        sd = series.std(ddof=1) * np.sqrt(1 - phi**2)
        return cls(float(series.mean()), phi, float(sd), float(series[-1]))


@frozen(kw_only=True)
class ForeignFleet:
    process: Autoregression
    share: tuple[float, float] = (1.0, 1.0)
    share_sd: float = 0.0
    ssb_range: tuple[float, float] | None = None
    maximum: float | None = None
    maximum_growth: float | None = None
    taken_in_shortfall: float = 0.5
    follows_tac: bool = False

    def landings(self, last: Array, ssb_january: Array, tac: Array, normals: Array) -> Array:
        """What the fleet means to land, from all stocks. The ceilings win over the floor."""
        if self.follows_tac:
            return tac
        process = self.process
        landings = process.mean + process.coefficient * (last - process.mean) + process.sd * normals
        if self.ssb_range is not None:
            least, most = self.ssb_range
            landings = np.minimum(np.maximum(landings, least * ssb_january), most * ssb_january)
        if self.maximum is not None:
            landings = np.minimum(landings, self.maximum)
        if self.maximum_growth is not None:
            landings = np.minimum(landings, self.maximum_growth * last)
        return np.maximum(landings, 0)

    def shares(self, rng: np.random.Generator, years: int, count: int) -> list[Array]:
        """This stock's share in each year: a bounded random walk from a uniform start."""
        low, high = self.share
        walk = [low + (high - low) * rng.random(count)]
        for _ in range(years - 1):
            walk.append(np.clip(walk[-1] + self.share_sd * rng.standard_normal(count), low, high))
        return walk

    def domestic_part(self, total: Array, domestic: Array, foreign: Array) -> Array:
        """The domestic fleet's part of a total that may fall short of what both fleets want."""
        return np.clip(total - self.taken_in_shortfall * foreign, 0, domestic)
