"""The life-history parameters of each year, gathered from the inputs of `empirical-m`."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from stockward import InputError, Inputs, Problems, Text

from .cohorts import Integers
from .estimators import Array
from .options import PARAMETERS, EmpiricalOptions

GROWTH_PARAMETERS = ("linf_cm", "k", "t0")
_LONGEST_OVER_LINF = 3
_LEAST_GSI_PERCENT = 0.5


@attrs.frozen(eq=False)
class LifeHistory:
    """Each of `parameters` is draws × years, with one row if it is not uncertain.

    `years` are consecutive, and `listed` marks those that an input has. A stock with no series
    has one column, and no years.
    """

    years: Integers | None
    listed: np.ndarray
    parameters: Mapping[str, Array]


def _posterior(options: EmpiricalOptions, inputs: Inputs) -> dict[str, Any] | None:
    if options.growth is None:
        return None
    posterior = inputs.data(options.growth)
    if not isinstance(posterior, dict) or not {"by", *GROWTH_PARAMETERS} <= posterior.keys():
        raise InputError(
            Text(
                '"growth" takes the output "posterior" of a growth step',
                "« growth » prend le résultat « posterior » d’une étape de croissance",
            )
        )
    if posterior["by"] != "year":
        raise InputError(
            Text(
                '"growth" needs a growth step with by = "year"; a step by cohort gives its own M, '
                'as "gislason_by_cohort" and "charnov_by_cohort"',
                '« growth » exige une étape de croissance avec by = "year"; une étape par cohorte '
                "donne sa propre M, sous « gislason_by_cohort » et « charnov_by_cohort »",
            )
        )
    return posterior


def gather(options: EmpiricalOptions, inputs: Inputs) -> LifeHistory:
    table = pd.DataFrame(index=pd.Index([], dtype=int))
    if options.parameters is not None:
        table = inputs.table(options.parameters).frame.set_index("year")
    posterior = _posterior(options, inputs)
    listed = {*table.index, *(posterior["years"] if posterior else ())}
    if options.length_at_age is not None and not listed:
        listed = set(inputs.table(options.length_at_age).frame.index)
    if options.years and not listed:
        listed = set(range(options.years[0], options.years[1] + 1))
    years = np.arange(min(listed, default=0), max(listed, default=0) + 1)

    table = table.reindex(index=years, columns=list(PARAMETERS)).astype(float)
    parameters = {name: table[name].to_numpy(copy=True)[None] for name in PARAMETERS}
    if posterior:
        _replace_growth(parameters, posterior, posterior["years"] - years[0])
    is_listed = np.isin(years, list(listed or {0}))
    for name, value in options.single_values.items():
        parameters[name] = np.where(np.isnan(parameters[name]) & is_listed, value, parameters[name])
    return LifeHistory(years if listed else None, is_listed, parameters)


def _replace_growth(parameters: dict[str, Array], posterior: dict[str, Any], at: Integers) -> None:
    for name in GROWTH_PARAMETERS:
        parameters[name] = np.repeat(parameters[name], len(posterior[name]), axis=0)
        parameters[name][:, at] = posterior[name]
    # These followed from the growth that has just been replaced.
    for name in ("tmax_cubillos", "amat_jensen"):
        parameters[name][:, at] = np.nan
    for name in ("tmax_observed", "length_cm"):
        given = parameters[name][0, at]
        parameters[name][0, at] = np.where(np.isnan(given), posterior[name], given)


def observed_lengths(
    options: EmpiricalOptions, inputs: Inputs, years: Integers, ages: Integers
) -> Array:
    """Mean length as years × ages, with NaN where none was given."""
    if options.length_at_age is None:
        return np.full((len(years), len(ages)), np.nan)
    return inputs.table(options.length_at_age).frame.reindex(index=years, columns=ages).to_numpy()


def check(options: EmpiricalOptions, inputs: Inputs) -> None:
    history, problems = gather(options, inputs), Problems()
    linf = np.median(history.parameters["linf_cm"], axis=0)
    lengths = {"length_cm": history.parameters["length_cm"].T}
    if history.years is not None:
        ages = np.arange(options.ages[0], options.ages[1] + 1)
        lengths["length_at_age"] = observed_lengths(options, inputs, history.years, ages)
    for name, length in lengths.items():
        ratio = (length / linf[:, None])[np.isfinite(length / linf[:, None])]
        if ratio.size and not 1 / 8 < ratio.max() < _LONGEST_OVER_LINF:
            problems.add(
                Text(
                    'the longest length is {ratio:.2g} times "linf_cm"; give both in cm',
                    "la plus grande longueur vaut {ratio:.2g} fois « linf_cm »; donnez les deux "
                    "en cm",
                    ratio=ratio.max(),
                ),
                name,
            )
    first, last = (0, 0) if history.years is None else history.years[[0, -1]]
    if history.years is not None and not first <= (options.cohort_start or first) <= last:
        problems.add(
            Text(
                "choose a year from {first} to {last}",
                "choisissez une année de {first} à {last}",
                first=first,
                last=last,
            ),
            "cohort_start",
        )
    problems.raise_any()


def warn_of_doubts(options: EmpiricalOptions, inputs: Inputs, history: LifeHistory) -> None:
    given = history.parameters
    gsi = given["gsi_percent"][~np.isnan(given["gsi_percent"])]
    if gsi.size and gsi.max() < _LEAST_GSI_PERCENT:
        inputs.warn(
            Text(
                "GSI is at most {gsi:.2g}%; if that is a fraction, multiply it by 100",
                "l’IGS est d’au plus {gsi:.2g} %; si c’est une fraction, multipliez-la par 100",
                gsi=gsi.max(),
            ),
            "gsi_percent",
        )
    for name, value in options.single_values.items():
        if not (given[name] == value).any():
            inputs.warn(
                Text(
                    "this single value is not used, as every year has its own",
                    "cette valeur unique ne sert pas, car chaque année a la sienne",
                ),
                name,
            )
    # The paper's column is log10(3)/K. Any other may be an observation that K would override.
    implied = given["amat_jensen"] * given["k"][0]
    formula = np.isclose(implied, np.log(3), rtol=0.02) | np.isclose(
        implied, np.log10(3), rtol=0.02
    )
    overridden = np.isfinite(implied) & ~formula & np.isnan(given["amat_50"])
    if options.variant == "correct" and overridden.any():
        inputs.warn(
            Text(
                'this column is replaced by ln 3 / K; give an observed age as "amat_50"',
                "cette colonne est remplacée par ln 3 / K; donnez un âge observé sous « amat_50 »",
            ),
            "amat_jensen",
        )
