"""Zones and their probabilities, year by year, and the recent trend."""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from stockward.indicator import Indicator, normal_quantile
from stockward.precautionary import Direction, ReferencePoint, Trend, YearStatus, classify
from stockward.stock import PrecautionaryApproach
from stockward.text import Text

Floats = NDArray[np.float64]
# Fewer usable draws than this say too little about a probability.
_FEWEST_DRAWS = 20
# With more of the draws unusable than this, the rest no longer stand for the whole.
_MOST_LEFT_OUT = 0.5
_FEW_LEFT_OUT = 0.05
# Limits are lopsided when the lognormal is this far from the probability that they imply.
_LOPSIDED = 0.1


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


def cautions(
    indicator: Indicator,
    draws: Floats | None,
    lrp: ReferencePoint | None,
    usr: ReferencePoint | None,
    year: int,
) -> Iterator[Text]:
    """Reasons to doubt the probabilities of `year`."""
    if draws is None or lrp is None or lrp.estimate is None:
        return
    column = indicator.years.tolist().index(year)
    points = [point for point in (lrp, usr) if point is not None and point.estimate is not None]
    estimates = [point.estimate for point in points if point.estimate is not None]
    if indicator.draws is None and any(_is_lopsided(indicator, column, e) for e in estimates):
        yield Text(
            "the limits of {year} are far from even around the value on a log scale, so the "
            "lognormal fits them badly; treat the probabilities as rough, and go by the limits",
            "les limites de {year} sont très asymétriques autour de la valeur à l’échelle "
            "logarithmique, et la loi log-normale s’y ajuste mal; tenez les probabilités pour "
            "approximatives et fiez-vous aux limites",
            year=year,
        )
    left_out = 1 - _paired(draws[:, column], points).shape[1] / max(len(draws), 1)
    if _FEW_LEFT_OUT < left_out < 1:
        yield Text(
            "{share:.0%} of the draws for {year} give no value or no reference point, so {effect}",
            "{share:.0%} des tirages de {year} ne donnent pas de valeur ou pas de point de "
            "référence; {effect}",
            share=left_out,
            year=year,
            effect=Text("there are no probabilities", "il n’y a donc pas de probabilités")
            if left_out > _MOST_LEFT_OUT
            else Text(
                "the probabilities rest on the others", "les probabilités reposent sur les autres"
            ),
        )


def _is_lopsided(indicator: Indicator, column: int, point: float) -> bool:
    """Whether the lognormal's chance of being below `point` is at odds with a year's limits."""
    log_sd = float(indicator.log_sd()[column])
    if indicator.lower is None or indicator.upper is None or not log_sd > 0:
        return False
    value = indicator.estimate[column]
    distance = math.log(point / value)
    limit = (indicator.upper if distance > 0 else indicator.lower)[column]
    # The spread on the point's own side, which puts exactly the stated tail beyond that limit.
    own_sd = max(abs(math.log(limit / value)) / normal_quantile(indicator.level), 1e-12)
    below = NormalDist().cdf
    return abs(below(distance / log_sd) - below(distance / own_sd)) > _LOPSIDED


def _paired(values: Floats, points: list[ReferencePoint]) -> Floats:
    """The usable draws, as one row of values and one for each point, the LRP first."""
    # Draws of one step are as many and stay paired. Those of another step are independent of
    # them, so repeating or cutting them to length loses nothing.
    lines = [
        np.resize(np.asarray(p.estimate if p.draws is None else p.draws), len(values))
        for p in points
    ]
    rows = np.array([values, *lines])
    return rows[:, np.isfinite(rows).all(axis=0) & (lines[0] > 0)]


def _from_draws(drawn: Floats, points: list[ReferencePoint], level: float) -> dict[str, float]:
    values, lrp, *usr = _paired(drawn, points)
    if len(values) < max(_FEWEST_DRAWS, (1 - _MOST_LEFT_OUT) * len(drawn)) or np.ptp(values) == 0:
        return {}
    tail = (1 - level) / 2
    lower, upper = np.quantile(values / lrp, [tail, 1 - tail])
    critical = values <= lrp
    found = {"ratio_lower": lower, "ratio_upper": upper, "p_critical": critical.mean()}
    if usr:
        healthy = ~critical & (values >= usr[0])
        found |= {"p_cautious": (~critical & ~healthy).mean(), "p_healthy": healthy.mean()}
    return {name: float(number) for name, number in found.items()}
