"""The red-flag rule `threshold`: an indicator against a threshold, its mean and its trend."""

import math

import numpy as np

from stockward import Indicator, InputError, Inputs, RedFlag, Text
from stockward.figures import Band, Figure, Guide, Layer, Line, Panel, Points
from stockward_series.reference_points import in_period
from stockward_series.rule_options import ThresholdOptions

_WORST_SHARE = 0.2
# The worst fifth of fewer years than this is less than one year.
_FEWEST_REFERENCE_YEARS = 5


def moving_mean(indicator: Indicator, window: int, inputs: Inputs) -> Indicator:
    """The mean of each year and those before it, over `window` calendar years.

    It starts when the first whole window has passed. A year without a value has no mean, and is
    left out of those of the years after it.
    """
    known = np.isfinite(indicator.estimate)
    years = indicator.years[known]
    ends = years[years >= years.min(initial=9999) + window - 1]
    lag = ends[:, None] - years[None, :]
    inside = (lag >= 0) & (lag < window)
    weights = inside / inside.sum(axis=1, keepdims=True)
    draws = indicator.sample(inputs.rng("moving mean"), 2000)
    return Indicator(
        years=ends,
        estimate=weights @ indicator.estimate[known],
        draws=None if draws is None or not len(ends) else draws[:, known] @ weights.T,
        level=indicator.level,
        unit=indicator.unit,
        label=Text("{n}-year moving mean", "Moyenne mobile sur {n} ans", n=window),
    )


def threshold(options: ThresholdOptions, inputs: Inputs) -> RedFlag:
    annual = inputs.indicator(options.indicator)
    watched = annual
    if options.moving_mean > 1:
        watched = moving_mean(annual, options.moving_mean, inputs)
    known = np.isfinite(watched.estimate)
    if inputs.stated_year is not None:
        known &= watched.years <= inputs.stated_year
    years, values = watched.years[known], watched.estimate[known]
    if not len(years):
        raise InputError(
            Text(
                '"{name}" has too few years up to the assessment; shorten moving_mean or name '
                "another series",
                "« {name} » a trop peu d’années jusqu’à l’évaluation; réduisez moving_mean ou "
                "nommez une autre série",
                name=str(options.indicator),
            )
        )
    period = options.years or (int(annual.years[0]), int(years[-1]))
    limit, origin = _limit(options, watched, period)
    long_term = float(annual.estimate[in_period(annual, period)].mean())
    latest = float(values[-1])
    # A mean of equal values can differ from them in its last binary digit.
    side = 0 if math.isclose(latest, limit, rel_tol=1e-12) else 1 if latest > limit else -1
    label = Text("{what} ({name})", "{what} ({name})", what=annual.label, name=options.name)
    if options.label or options.label_fr:
        label = Text(options.label or label.en, options.label_fr)
    message = Text(
        "In {year} the {what} was {value}{unit}, {side} the threshold of {limit}{unit} ({origin}). "
        "The mean of {first}-{last} is {mean}{unit}.",
        "En {year}, la {what} était de {value}{unit}, {side} du seuil de {limit}{unit} ({origin}). "
        "La moyenne de {first}-{last} est de {mean}{unit}.",
        year=years[-1],
        what=Text("value", "valeur")
        if watched is annual
        else Text("{n}-year mean", "moyenne sur {n} ans", n=options.moving_mean),
        value=latest,
        unit="" if str(annual.unit) == "1" else Text("\u00a0{u}", "\u00a0{u}", u=annual.unit),
        side=_SIDES[side],
        limit=limit,
        origin=origin,
        first=period[0],
        last=period[1],
        mean=long_term,
    )
    figure = Figure(
        "threshold",
        [_panel(annual, watched, limit, long_term)],
        title=label,
        caption=Text("The threshold is {origin}.", "Le seuil est {origin}.", origin=origin),
    )
    return RedFlag(
        name=options.name,
        label=label,
        raised=side == (1 if options.when == "above" else -1),
        year=years[-1],
        message=message,
        indicator=watched,
        figures=[figure],
    )


_SIDES = {
    -1: Text("below", "au-dessous"),
    0: Text("at", "au niveau"),
    1: Text("above", "au-dessus"),
}


def _limit(
    options: ThresholdOptions, watched: Indicator, period: tuple[int, int]
) -> tuple[float, Text]:
    setting = Text(
        "a setting of the stock file, not a reference point",
        "un réglage du fichier de stock, et non un point de référence",
    )
    if options.threshold is not None:
        return options.threshold, setting
    reference = watched.estimate[in_period(watched, period)]
    if len(reference) < _FEWEST_REFERENCE_YEARS:
        raise InputError(
            Text(
                'flag "{name}" has {n} reference years and needs {fewest}; set "threshold"',
                "le signal « {name} » a {n} années de référence et en exige {fewest}; fixez "
                "« threshold »",
                name=options.name,
                n=len(reference),
                fewest=_FEWEST_REFERENCE_YEARS,
            )
        )
    share = options.worst_share or _WORST_SHARE
    origin = Text(
        "the edge of the worst {share:g}% of {first}-{last}: {setting}",
        "la limite des {share:g}\u00a0% des pires années de {first}-{last}\u00a0: {setting}",
        share=100 * share,
        first=period[0],
        last=period[1],
        setting=setting,
    )
    return float(np.quantile(reference, 1 - share if options.when == "above" else share)), origin


def _panel(annual: Indicator, watched: Indicator, limit: float, long_term: float) -> Panel:
    layers: list[Layer] = []
    if watched.lower is not None and watched.upper is not None:
        layers.append(Band(watched.years, watched.lower, watched.upper, series=0))
    yearly = Text("Annual value", "Valeur annuelle")
    layers.append(Points(annual.years, annual.estimate, label=yearly, series=0, hollow=True))
    smoothed = "" if watched is annual else watched.label
    layers.append(Line(watched.years, watched.estimate, label=smoothed, series=0))
    known = np.isfinite(annual.estimate)
    years, values = annual.years[known], annual.estimate[known]
    if len(years) >= 3:
        straight = np.polynomial.Polynomial.fit(years, values, 1)(years)
        trend = Text("Linear trend", "Tendance linéaire")
        layers.append(Line(years, straight, label=trend, series=1, style="dashed"))
    layers.append(Guide(y=long_term, label=Text("Long-term mean", "Moyenne à long terme")))
    layers.append(Guide(y=limit, label=Text("Threshold", "Seuil"), kind="threshold"))
    return Panel(
        layers,
        x_label=Text("Year", "Année"),
        y_label=annual.label
        if str(annual.unit) == "1"
        else Text("{label} ({unit})", "{label} ({unit})", label=annual.label, unit=annual.unit),
        y_from_zero=bool((values >= 0).all()),
    )
