"""The harvest rules of Van Beveren et al. (2020, table 3). Each gives one TAC a simulation."""

import numpy as np

from stockward import HarvestHistory, InputError, Text

from ..ccam.data import Array
from .rule_options import (
    Constant,
    IndexRatio,
    IndexTarget,
    NoFishing,
    Periods,
    require_low_under_high,
)


def no_fishing(options: NoFishing, history: HarvestHistory) -> Array:
    return np.zeros(len(history.index))


def constant(options: Constant, history: HarvestHistory) -> Array:
    return np.full(len(history.index), float(options.tac))


def index_ratio(options: IndexRatio, history: HarvestHistory) -> Array:
    """TAC(y+1) = TAC(y) × I(y) / geometric mean of the values before I(y)."""
    recent = _latest(history, options.earlier_values + 1)
    ratio = recent[:, -1] / geometric_mean(recent[:, :-1])
    return history.previous_tac * np.clip(ratio, *options.change)


def index_target(options: IndexTarget, history: HarvestHistory) -> Array:
    low, high = index_level(options.low, history), index_level(options.high, history)
    require_low_under_high(low, high)
    index = geometric_mean(_latest(history, options.recent_values))
    tac = np.interp(index, [low, high], options.tac)
    if options.below == "ramp":
        return tac * np.minimum(index / low, 1) ** options.exponent
    return np.where(index < low, 0.0, tac) if options.below == "closed" else tac


def index_level(level: float | Periods, history: HarvestHistory) -> float:
    """A level as written, or the geometric mean of the real surveys in its periods."""
    if not isinstance(level, tuple):
        return level
    years = history.index_years
    chosen = np.zeros(len(years), dtype=bool)
    for first, last in level:
        within = (years >= first) & (years <= min(last, history.first_year - 1))
        if not within.any():
            raise InputError(
                Text(
                    "the index has no value from {first} to {last}; choose another period",
                    "l’indice n’a aucune valeur de {first} à {last}; choisissez une autre période",
                    first=first,
                    last=last,
                )
            )
        chosen |= within
    return float(geometric_mean(history.index[0, chosen]))


def geometric_mean(values: Array) -> Array:
    return np.exp(np.log(values).mean(axis=-1))


def _latest(history: HarvestHistory, count: int) -> Array:
    if len(history.index_years) < count:
        raise InputError(
            Text(
                "the rule needs {count} values of the index, and there are {found}",
                "la règle exige {count} valeurs de l’indice, et il y en a {found}",
                count=count,
                found=len(history.index_years),
            )
        )
    return history.index[:, -count:]
