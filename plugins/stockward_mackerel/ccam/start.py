"""Starting values from the data alone: the stock that would give the catch at a moderate F."""

import math

import numpy as np

from stockward.stats.laplace import Parameter

from . import parameters as names
from .composition import continuation_ratio_logits, proportions_from_logits
from .data import NUMBERS_AT_AGE, Array, ModelData, Settings, Survey

_F = 0.3
_SD = 0.5
_SD_BOUNDS = (math.log(0.005), math.log(20))
_LOGIT_BOUND = 12.0
_LOG_RANGE = 12.0


def starting_values(
    settings: Settings, data: ModelData
) -> tuple[dict[str, Parameter], dict[str, Array]]:
    """The parameters with their bounds, and the states."""
    young = len(names.selectivity(settings))
    selectivity = np.minimum(1, np.arange(1, len(settings.ages) + 1) / (young + 1))
    numbers = _numbers(settings, data, _F * selectivity)
    ssb = (numbers * data.maturity * data.stock_weight).sum(axis=1)

    found = {
        name: Parameter(math.log(_SD), *_SD_BOUNDS) for name in names.standard_deviations(settings)
    }
    found["log_sd_catch"] = Parameter(math.log(0.1), *_SD_BOUNDS)
    for name, share in zip(names.selectivity(settings), selectivity, strict=False):
        found[name] = Parameter(math.log(share / (1 - share)), -_LOGIT_BOUND, _LOGIT_BOUND)
    # Half the greatest recruitment comes from the average SSB.
    found["log_beta"] = _around(-np.log(ssb).mean())
    found["log_alpha"] = _around(np.log(2 * numbers[:, 0] / ssb).mean())
    for survey, index in zip(settings.surveys, data.indices, strict=True):
        ratios = np.ma.masked_invalid(np.log(index / _measured(settings, survey, data, numbers)))
        log_q = ratios.mean(axis=0).filled(0)
        found.update(zip(names.catchability(settings, survey), map(_around, log_q), strict=True))
    found.update((name, Parameter.fixed(value)) for name, value in settings.fixed)

    states = {"log_n": np.log(numbers), "log_f": np.full(len(ssb), math.log(_F))}
    if count := names.remembered_years(settings):
        earlier = np.arange(len(ssb))[:, None] - np.arange(1, count + 1)
        states["log_earlier_ssb"] = np.log(ssb)[np.maximum(earlier, 0)]
    return {name: found[name] for name in names.every_parameter(settings)}, states


def interpolated(table: Array) -> Array:
    """Each column with its gaps bridged by straight lines, and its ends carried outward."""
    rows = np.arange(len(table))
    known = ~np.isnan(table)
    return np.column_stack(
        [np.interp(rows, rows[k], x[k]) for x, k in zip(table.T, known.T, strict=True)]
    )


def _around(start: float) -> Parameter:
    return Parameter(start, start - _LOG_RANGE, start + _LOG_RANGE)


def _numbers(settings: Settings, data: ModelData, fishing: Array) -> Array:
    logits = interpolated(continuation_ratio_logits(data.catch_at_age, settings.zero_catch))
    shares = proportions_from_logits(logits)
    weight = (shares * interpolated(data.catch_weight)).sum(axis=1, keepdims=True)
    catch = shares * interpolated((data.catch_lower + data.catch_upper)[:, None] / 2) / weight
    total = fishing + data.natural_mortality
    return catch / (fishing / total * (1 - np.exp(-total)))


def _measured(settings: Settings, survey: Survey, data: ModelData, numbers: Array) -> Array:
    if survey.kind == NUMBERS_AT_AGE:
        return numbers[:, np.array(survey.ages) - settings.ages[0]]
    each = {
        "eggs": data.maturity * data.proportion_female * data.fecundity,
        "ssb": data.maturity * data.stock_weight,
        "biomass": data.stock_weight,
    }[survey.kind]
    return (numbers * each).sum(axis=1, keepdims=True)
