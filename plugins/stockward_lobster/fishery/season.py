"""The fixed season that the standardised CPUE is averaged over."""

import numpy as np
import pandas as pd

from stockward import Check, InputError, Text
from stockward_lobster import outputs
from stockward_lobster.records.areas import Areas, slug
from stockward_lobster.records.release import Records

Season = tuple[int, int] | dict[str, tuple[int, int]] | None

# The share of a year's trips left off each end of its season, so that stray dates do not set it.
_TAIL = 0.025
# A common season shorter than this share of the usual one gives way to the usual one.
_LEAST_OVERLAP = 0.25
# The share of the fixed season that each year should have been fished in.
_LEAST_COVERAGE = 0.8


def check_seasons(season: Season, areas: Areas) -> None:
    given = season if isinstance(season, dict) else {}
    if unknown := [name for name in given if slug(name) not in map(slug, areas.regions)]:
        raise InputError(
            Text(
                '"season" names {names}; the regions are {known}',
                "« season » nomme {names}; les régions sont {known}",
                names=unknown,
                known=areas.regions,
            )
        )
    if any(
        first > last for first, last in ([season] if isinstance(season, tuple) else given.values())
    ):
        raise InputError(
            Text(
                '"season" ends before it begins; for one that runs over New Year, give the '
                "logbooks a “fishing_year” column and count days from 1 January of that year",
                "« season » finit avant de commencer; si elle chevauche le Nouvel An, ajoutez aux "
                "journaux une colonne « fishing_year » et comptez les jours à partir du 1er "
                "janvier de cette année",
            )
        )


def _common_days(fished: pd.DataFrame) -> tuple[int, int]:
    first, last = fished["first_day"].max(), fished["last_day"].min()
    usual_first, usual_last = fished["first_day"].median(), fished["last_day"].median()
    if last - first < _LEAST_OVERLAP * (usual_last - usual_first):
        first, last = usual_first, usual_last
    return round(first), round(last)


def _days_fished(records: Records) -> pd.DataFrame:
    years = records.blocks.groupby(["region", "year"], observed=True)
    year_of = years.ngroup().to_numpy(np.int16)[records.frame["block"].to_numpy()]
    day = records.frame["day"].to_numpy()
    ends = [np.quantile(day[year_of == n], [_TAIL, 1 - _TAIL]) for n in range(years.ngroups)]
    return pd.DataFrame(ends, index=years.size().index, columns=["first_day", "last_day"])


def seasons(
    given: Season, records: Records, regions: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each region's `first_day` and `last_day`, and those fished in each region and year."""
    fished = _days_fished(records)
    named = {slug(name): days for name, days in given.items()} if isinstance(given, dict) else {}
    rows = []
    for region in regions:
        own = fished.loc[region]
        first, last = (
            given if isinstance(given, tuple) else named.get(slug(region)) or _common_days(own)
        )
        if last < own["first_day"].min() or first > own["last_day"].max():
            raise InputError(
                Text(
                    'days {first} to {last} of "season" are outside the days fished in {region}',
                    "les jours {first} à {last} de « season » sont hors des jours de pêche dans "
                    "{region}",
                    first=first,
                    last=last,
                    region=outputs.area_words(region, "all"),
                )
            )
        rows.append((region, first, last))
    season = pd.DataFrame(rows, columns=["region", "first_day", "last_day"])
    return season, fished.reset_index().astype({"region": "str"})


def coverage(season: pd.DataFrame, fished: pd.DataFrame) -> Check:
    """Whether each year was fished through the season, or its index is extrapolated."""
    both = fished.merge(season, on="region", suffixes=("_fished", ""))
    first = both[["first_day", "first_day_fished"]].max(axis=1)
    last = both[["last_day", "last_day_fished"]].min(axis=1)
    short = both[last - first + 1 < _LEAST_COVERAGE * (both["last_day"] - both["first_day"] + 1)]
    message = Text(
        "Every year was fished through most of the fixed season.",
        "Chaque année a été pêchée pendant la majeure partie de la saison fixe.",
    )
    if len(short):
        message = Text(
            "The index is partly extrapolated in {years}: much of the fixed season was not fished.",
            "L’indice est en partie extrapolé en {years} : une bonne part de la saison fixe n’a "
            "pas été pêchée.",
            years=sorted(set(short["year"])),
        )
    return Check(
        name="season",
        passed=short.empty,
        message=message,
        remedy=Text(
            "Set “season” to days that were fished in every year.",
            "Réglez « season » sur des jours pêchés chaque année.",
        ),
        advisory=True,
    )
