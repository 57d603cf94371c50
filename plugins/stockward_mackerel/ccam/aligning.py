"""Putting each input table on the model's years and ages, or saying why it does not fit."""

from collections.abc import Iterable

import numpy as np

from stockward import Inputs, InputTable, Source, Text
from stockward.stats.gaps import fill_gaps

from .data import Array, Integers

# A gap at either end of a series of M takes the mean of this many of the nearest years.
_NEAREST_YEARS = 5


def runs(numbers: Iterable[int]) -> str:
    """Years or ages, briefly: "1968–1972, 1980"."""
    values = np.unique(np.fromiter(numbers, int))
    groups = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    return ", ".join(f"{g[0]}–{g[-1]}" if len(g) > 1 else f"{g[0]}" for g in groups if len(g))


def column_by_year(table: InputTable, column: str, years: Integers) -> Array:
    return table.frame.set_index("year")[column].reindex(years).to_numpy(float, copy=True)


def years_with_values(table: InputTable, column: str | None = None) -> Integers:
    frame = table.frame if column is None else table.frame.set_index("year")[[column]]
    return frame.index[(frame > 0).any(axis=1)].to_numpy(int)


def on_ages(table: InputTable, years: Integers, ages: list[int], *, extra: bool = False) -> Array:
    """Year × age, NaN where the table has nothing. With `extra`, other ages are ignored."""
    found = list(table.frame.columns)
    if found == ["all"]:
        return np.tile(table.frame.reindex(years).to_numpy(float), len(ages))
    if not set(ages) <= set(found) or (found != ages and not extra):
        raise table.error(
            Text(
                "its ages are {found}, but those of the catch at age are {ages}; make them agree",
                "ses âges sont {found}, mais ceux des captures selon l’âge sont {ages}; "
                "faites-les concorder",
                found=runs(found),
                ages=runs(ages),
            )
        )
    return table.frame.reindex(years)[ages].to_numpy(float, copy=True)


def complete(table: InputTable, years: Integers, ages: list[int]) -> Array:
    """A table of biology, which must have every cell."""
    values = on_ages(table, years, ages)
    require_rows(table, years, table.frame.index)
    if len(gaps := np.argwhere(np.isnan(values))):
        year, age = int(years[gaps[0, 0]]), ages[gaps[0, 1]]
        raise table.error(
            Text(
                "{year} has no value ({count} missing in all); the model needs every age in every "
                'year, so fill the gaps or pass the table through a "smooth-at-age" step',
                "{year} n’a pas de valeur ({count} en tout); le modèle exige chaque âge de chaque "
                "année : comblez les lacunes ou passez le tableau par une étape « smooth-at-age »",
                year=year,
                count=len(gaps),
            ),
            year,
            age if age in table.frame.columns else None,
        )
    return values


def require_rows(table: InputTable, years: Integers, present: Iterable[int]) -> None:
    if absent := set(years.tolist()) - set(present):
        raise table.error(
            Text(
                "there is no row for {absent}, but the other data cover {years}; add it, or narrow "
                'the model with "first_year" or "last_year"',
                "il n’y a pas de ligne pour {absent}, mais les autres données couvrent {years}; "
                "ajoutez-la ou restreignez le modèle avec « first_year » ou « last_year »",
                absent=runs(absent),
                years=runs(years),
            )
        )


def natural_mortality(
    inputs: Inputs, source: float | Source, years: Integers, ages: Iterable[int]
) -> Array:
    """M by year and age, from an option declared with the schema `MORTALITY`."""
    ages = list(ages)
    number = inputs.number(source)
    if number is not None or not isinstance(source, Source):
        return np.full((len(years), len(ages)), number, dtype=float)
    table = inputs.table(source)
    values = on_ages(table, years, ages, extra=True)
    missing = np.isnan(values)
    if missing.all(axis=0).any():
        raise table.error(
            Text(
                "there is no natural mortality for age {ages} in any of the years {years}",
                "il n’y a de mortalité naturelle à l’âge {ages} pour aucune des années {years}",
                ages=runs(np.array(ages)[missing.all(axis=0)]),
                years=runs(years),
            )
        )
    if missing.any():
        inputs.warn(
            Text(
                "natural mortality is missing in {years}: gaps are interpolated, and years beyond "
                "either end take the mean of the nearest {count}",
                "la mortalité naturelle manque en {years} : les lacunes sont interpolées, et les "
                "années hors de la série prennent la moyenne des {count} plus proches",
                years=runs(years[missing.any(axis=1)]),
                count=_NEAREST_YEARS,
            ),
            table.place(),
        )
    return fill_gaps(values, nearest=_NEAREST_YEARS)[0]


def catch_bounds(table: InputTable, years: Integers) -> tuple[Array, Array]:
    """Lower and upper bounds by year, from a table with the schema `BOUNDS`. NaN is unknown."""
    frame = table.frame[table.frame["year"].isin(years)]
    for row in frame.index[frame["lower"].isna() != frame["upper"].isna()]:
        raise table.error(
            Text("give both bounds, or neither", "donnez les deux bornes, ou aucune"), row
        )
    return column_by_year(table, "lower", years), total_catch(table, "upper", years)


def total_catch(table: InputTable, column: str, years: Integers) -> Array:
    frame = table.frame[table.frame["year"].isin(years)]
    for row in frame.index[frame[column] == 0]:
        raise table.error(
            Text(
                "the model works on the log of the catch, so it cannot be zero; give a small "
                "amount for a closed fishery, or leave the cell blank if the catch is unknown",
                "le modèle utilise le logarithme des captures, qui ne peuvent donc être nulles; "
                "indiquez une petite quantité si la pêche était fermée, ou laissez la cellule "
                "vide si les captures sont inconnues",
            ),
            row,
            column,
        )
    values = column_by_year(table, column, years)
    if np.isnan(values).all():
        raise table.error(
            Text(
                "there is no catch in any of the years {years}",
                "il n’y a de captures pour aucune des années {years}",
                years=runs(years),
            )
        )
    return values


def merge_oldest(values: Array, catch_at_age: Array, count: int) -> Array:
    """The first `count` ages, the last being the mean of the rest weighted by their catch."""
    if values.shape[1] == count:
        return values
    weights = np.nan_to_num(catch_at_age[:, count - 1 :])
    weights[weights.sum(axis=1) == 0] = weights.sum(axis=0)
    oldest = (values[:, count - 1 :] * weights).sum(axis=1) / weights.sum(axis=1)
    return np.column_stack([values[:, : count - 1], oldest])
