"""Zones and their probabilities, year by year, and the recent trend."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from stockward.indicator import Indicator
from stockward.precautionary import Direction, ReferencePoint, Trend, YearStatus, classify
from stockward.stock import PrecautionaryApproach

Floats = NDArray[np.float64]
# Fewer usable draws than this say too little about a probability.
_FEWEST_DRAWS = 20


def recent_trend(indicator: Indicator, year: int, approach: PrecautionaryApproach) -> Trend | None:
    """The least-squares slope of ln(value) on year, over the window that ends in `year`."""
    years, values = indicator.years, indicator.estimate
    window = (years > year - approach.trend_years) & (years <= year) & np.isfinite(values)
    years, values = years[window], values[window]
    # Leaving out a zero, which has no logarithm, would hide a collapse.
    if len(years) < 3 or (values <= 0).any():
        return None
    centred = years - years.mean()
    rate = math.expm1(centred @ np.log(values) / (centred @ centred))
    direction: Direction = "increasing" if rate > 0 else "decreasing"
    return Trend(
        direction="stable" if abs(rate) <= approach.stable_within + 1e-12 else direction,
        rate=rate,
        first_year=int(years[0]),
        last_year=int(years[-1]),
    )


def yearly_status(
    indicator: Indicator,
    draws: Floats | None,
    lrp: ReferencePoint | None,
    usr: ReferencePoint | None,
    approach: PrecautionaryApproach,
) -> list[YearStatus]:
    """The status in every year with a value. `draws` are those that the rules were given."""
    limit, upper = (None if point is None else point.estimate for point in (lrp, usr))
    log_sd = indicator.log_sd()
    points = [point for point in (lrp, usr) if point is not None and point.estimate is not None]
    by_draws = indicator.draws is not None or any(point.draws is not None for point in points)
    history = []
    for column in np.flatnonzero(np.isfinite(indicator.estimate)):
        year, value = int(indicator.years[column]), float(indicator.estimate[column])
        uncertain = indicator.draws is not None or log_sd[column] > 0
        found: dict[str, float] = {}
        if limit is not None and uncertain and draws is not None:
            if by_draws:
                found = _from_draws(draws[:, column], points, indicator.level)
            else:
                found = _from_lognormal(indicator, int(column), log_sd[column], limit, upper)
        trend = recent_trend(indicator, year, approach)
        history.append(
            YearStatus(
                year=year,
                zone=classify(value, limit, upper),
                value=value,
                ratio_to_lrp=None if limit is None else value / limit,
                trend=None if trend is None else trend.direction,
                **found,
            )
        )
    return history


def _from_lognormal(
    indicator: Indicator, column: int, log_sd: float, lrp: float, usr: float | None
) -> dict[str, float]:
    assert indicator.lower is not None and indicator.upper is not None
    below = NormalDist(math.log(indicator.estimate[column]), float(log_sd)).cdf
    found = {
        "ratio_lower": float(indicator.lower[column] / lrp),
        "ratio_upper": float(indicator.upper[column] / lrp),
        "p_critical": below(math.log(lrp)),
    }
    if usr is not None:
        found["p_cautious"] = below(math.log(usr)) - found["p_critical"]
        found["p_healthy"] = 1 - below(math.log(usr))
    return found


def _from_draws(values: Floats, points: list[ReferencePoint], level: float) -> dict[str, float]:
    # Draws of one step are as many and stay paired. Those of another step are independent of
    # them, so repeating or cutting them to length loses nothing.
    lines = [
        np.resize(np.asarray(p.estimate if p.draws is None else p.draws), len(values))
        for p in points
    ]
    usable = np.isfinite([values, *lines]).all(axis=0) & (lines[0] > 0)
    if usable.sum() < _FEWEST_DRAWS or np.ptp(values[usable]) == 0:
        return {}
    values, lrp = values[usable], lines[0][usable]
    tail = (1 - level) / 2
    lower, upper = np.quantile(values / lrp, [tail, 1 - tail])
    critical = values <= lrp
    found = {"ratio_lower": lower, "ratio_upper": upper, "p_critical": critical.mean()}
    if len(lines) == 2:
        healthy = ~critical & (values >= lines[1][usable])
        found |= {"p_cautious": (~critical & ~healthy).mean(), "p_healthy": healthy.mean()}
    return {name: float(number) for name, number in found.items()}
