"""The loess through all the annual estimates, as in figures 2 and 3 of the paper."""

import attrs
import numpy as np
import pandas as pd

from stockward.stats.loess import loess, smallest_span

from .catalogue import IN_THE_PAPER
from .estimators import Array

_POINTS = 1000
_LEAST_YEARS = 6


@attrs.frozen(eq=False)
class Trend:
    """The estimates (`year`, `m`), the smooth at each, and the smooth on a fine `grid`."""

    year: Array
    m: Array
    fitted: Array
    grid: Array
    smooth: Array
    span: float

    def summary(self) -> dict[str, float]:
        return {
            "n": self.m.size,
            "span": self.span,
            "mean": self.smooth.mean(),
            "minimum": self.smooth.min(),
            "maximum": self.smooth.max(),
        }


def fit_trend(annual: pd.DataFrame, span: float) -> Trend | None:
    """`annual` is indexed by year. Too short a series has no trend."""
    estimates = annual.stack().dropna()
    year, m = estimates.index.get_level_values(0).to_numpy(float), estimates.to_numpy(float)
    if np.unique(year).size < _LEAST_YEARS:
        return None
    span = max(span, smallest_span(year))
    grid = np.linspace(year.min(), year.max(), _POINTS)
    smooth = loess(year, m, np.r_[grid, year], span=span)
    return Trend(year, m, smooth[_POINTS:], grid, smooth[:_POINTS], span)


def fit_trends(annual: pd.DataFrame, span: float) -> dict[str, Trend]:
    annual = annual[[name for name in IN_THE_PAPER if name in annual]]
    trends = {"trend": fit_trend(annual, span)}
    if "jensen_amat" in annual and annual.shape[1] > 1:
        trends["trend_without_jensen_amat"] = fit_trend(annual.drop(columns="jensen_amat"), span)
    return {name: trend for name, trend in trends.items() if trend}
