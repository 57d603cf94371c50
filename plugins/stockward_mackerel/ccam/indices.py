"""Reading the indices of abundance."""

import re

import numpy as np

from stockward import InputError, Inputs, InputTable, Text

from .aligning import column_by_year, runs, years_with_values
from .data import NUMBERS_AT_AGE, Array, Integers, Survey
from .options import IndexOptions

_FEWEST_YEARS = 3


def index_years(options: IndexOptions, inputs: Inputs) -> Integers:
    column = None if options.kind == NUMBERS_AT_AGE else options.value
    return years_with_values(inputs.table(options.file), column)


def index_names(indices: tuple[IndexOptions, ...]) -> list[str]:
    """The name given, or else the fleet's or the kind's, numbered where it would repeat."""
    wanted = [x.name or x.file.origins[0].layout.fleet or x.kind for x in indices]
    names = [re.sub(r"\W+", "_", name.strip()) for name in wanted]
    return [f"{x}_{i}" if names.count(x) > 1 else x for i, x in enumerate(names, start=1)]


def read_index(
    options: IndexOptions,
    inputs: Inputs,
    name: str,
    years: Integers,
    ages: list[int],
    spawning_time: float,
) -> tuple[Survey, Array]:
    table = inputs.table(options.file)
    timing = _timing(options, table, spawning_time)
    if options.kind == NUMBERS_AT_AGE:
        seen, plus_group, values = _at_age(options, table, inputs, years, ages)
        survey = Survey(name, options.kind, timing, tuple(seen), plus_group)
    else:
        survey = Survey(name, options.kind, timing)
        values = column_by_year(table, options.value, years)[:, None]
    if (values == 0).any():
        inputs.warn(
            Text(
                "a lognormal index cannot be zero, so the zeros of {years} are left out",
                "un indice log-normal ne peut être nul; les zéros de {years} sont donc omis",
                years=runs(years[(values == 0).any(axis=1)]),
            ),
            table.place(),
        )
        values[values == 0] = np.nan
    counts = np.isfinite(values).sum(axis=0)
    if counts.min() == 0 or counts.max() < _FEWEST_YEARS:
        raise table.error(
            Text(
                "there are too few values above zero in {years}: an index needs {fewest} years, "
                'and one at each age; drop it, or narrow its "ages"',
                "il y a trop peu de valeurs positives en {years} : un indice exige {fewest} "
                "années, et une à chaque âge; retirez-le ou restreignez ses « ages »",
                years=runs(years),
                fewest=_FEWEST_YEARS,
            ),
            column=survey.ages[counts.argmin()] if survey.ages else options.value,
        )
    return survey, values


def _timing(options: IndexOptions, table: InputTable, spawning_time: float) -> float:
    if options.timing is not None:
        return options.timing
    if table.timing is not None:
        return sum(table.timing) / 2
    if options.kind in ("eggs", "ssb"):
        return spawning_time
    raise InputError(
        Text(
            'say when the index {file} is measured: give its "timing" as a fraction of the year',
            "précisez quand l’indice {file} est mesuré : donnez son « timing » en fraction d’année",
            file=table.name,
        )
    )


def _at_age(
    options: IndexOptions, table: InputTable, inputs: Inputs, years: Integers, ages: list[int]
) -> tuple[list[int], bool, Array]:
    frame = table.frame.reindex(years)
    found = list(frame.columns)
    first, last = options.ages or (found[0], found[-1])
    if first not in found or last not in found or not ages[0] <= first <= min(last, ages[-1]):
        raise table.error(
            Text(
                "ages {first} to {last} cannot be used: the index has {found} and the model "
                '{ages}; choose among them with "ages"',
                "les âges {first} à {last} sont inutilisables : l’indice a {found} et le modèle "
                "{ages}; choisissez parmi eux avec « ages »",
                first=first,
                last=last,
                found=runs(found),
                ages=runs(ages),
            )
        )
    top = min(last, ages[-1])
    plus_group = options.plus_group or top == ages[-1]
    seen = [age for age in found if first <= age < top]
    oldest = [age for age in found if age == top or (plus_group and age > top)]
    summed = frame[oldest].sum(axis=1, skipna=False)
    if len(oldest) > 1:
        inputs.warn(
            Text(
                "ages {ages} are added together as the plus group",
                "les âges {ages} sont additionnés pour former le groupe plus",
                ages=runs(oldest),
            ),
            table.place(),
        )
    return [*seen, top], plus_group, np.column_stack([frame[seen], summed])
