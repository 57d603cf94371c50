"""Reference points from a step's value, or from the indicator's own history."""

from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockward import Indicator, InputError, Inputs, ReferencePoint, Text
from stockward_series.rule_options import STATISTICS, FractionOptions, PeriodOptions

_DRAWS = 10_000


def _share_of(fraction: float, whole: Text) -> Text:
    if fraction == 1:
        return whole
    return Text(
        "{part:g}% of {whole}", "{part:g}\u00a0% de {whole}", part=100 * fraction, whole=whole
    )


def fraction(options: FractionOptions, indicator: Indicator, inputs: Inputs) -> ReferencePoint:
    value = inputs.value(options.of)
    whole = Text("“{label}”", "«\u00a0{label}\u00a0»", label=value.label)
    if not np.isfinite(value.estimate):
        why = Text("{whole} could not be estimated", "{whole} n’a pas pu être estimé", whole=whole)
        return ReferencePoint(estimate=None, description=why)
    draws = value.draws
    if draws is None and value.lower and value.upper and value.lower > 0:
        log_sd = np.log(value.upper / value.lower) / (2 * NormalDist().inv_cdf(0.975))
        draws = value.estimate * inputs.rng("fraction", str(options.of)).lognormal(
            0, log_sd, _DRAWS
        )
    return ReferencePoint(
        estimate=options.fraction * value.estimate,
        draws=None if draws is None else options.fraction * draws,
        unit=value.unit,
        description=_share_of(options.fraction, whole),
        parts={str(options.of): value},
    )


def in_period(indicator: Indicator, period: tuple[int, int]) -> NDArray[np.bool_]:
    """Which of the indicator's years are reference years with a value."""
    first, last = period
    known = np.isfinite(indicator.estimate)
    chosen = known & (indicator.years >= first) & (indicator.years <= last)
    if not chosen.any():
        raise InputError(
            Text(
                "the indicator has no value from {first} to {last}; choose other reference years",
                "l’indicateur n’a aucune valeur de {first} à {last}; choisissez d’autres années "
                "de référence",
                first=first,
                last=last,
            )
        )
    return chosen


def _over_period(
    name: str,
    statistic: Callable[..., Any],
    options: PeriodOptions,
    indicator: Indicator,
    inputs: Inputs,
) -> ReferencePoint:
    first, last = options.years
    chosen = in_period(indicator, options.years)
    values, years = indicator.estimate[chosen], indicator.years[chosen]
    if name == "geometric-mean" and (values <= 0).any():
        raise InputError(
            Text(
                "a geometric mean needs values above zero, which {years} lack; choose other "
                'years, or the rule "mean"',
                "une moyenne géométrique exige des valeurs positives, absentes en {years}; "
                "choisissez d’autres années ou la règle « mean »",
                years=years[values <= 0].tolist(),
            )
        )
    known = indicator.years[np.isfinite(indicator.estimate)]
    if first < known[0] or last > known[-1]:
        inputs.warn(
            Text(
                "the reference years {first}-{last} reach beyond the series ({start}-{end}), so "
                "the reference point will move when years are added",
                "les années de référence {first}-{last} dépassent la série ({start}-{end}); le "
                "point de référence changera donc à l’ajout d’années",
                first=first,
                last=last,
                start=known[0],
                end=known[-1],
            )
        )
    whole = Text(
        "{what} of {first}-{last}",
        "{what} de {first}-{last}",
        what=STATISTICS[name],
        first=first,
        last=last,
    )
    if len(values) <= last - first:
        whole = Text(
            "{whole} (years with a value: {n})",
            "{whole} (années ayant une valeur\u00a0: {n})",
            whole=whole,
            n=len(values),
        )
    draws = indicator.draws
    return ReferencePoint(
        estimate=options.fraction * statistic(values, axis=-1),
        draws=None if draws is None else options.fraction * statistic(draws[:, chosen], axis=-1),
        description=_share_of(options.fraction, whole),
    )


def _geometric_mean(values: NDArray[np.float64], axis: int) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.exp(np.log(values).mean(axis=axis))


mean = partial(_over_period, "mean", np.mean)
geometric_mean = partial(_over_period, "geometric-mean", _geometric_mean)
median = partial(_over_period, "median", np.median)
minimum = partial(_over_period, "minimum", np.min)
maximum = partial(_over_period, "maximum", np.max)
