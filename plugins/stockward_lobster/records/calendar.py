"""When each record was made: its year, its day and its five-day period.

Periods are days 1-5, 6-10, ... and 26 to the end of each month. They never straddle two months,
so that no sliver of days can be had as a month minus its periods.
"""

import numpy as np
import pandas as pd

from stockward import Text
from stockward_lobster.records.areas import Codes
from stockward_lobster.records.sieve import Sieve

PERIODS_A_MONTH = 6
PERIODS_A_YEAR = 12 * PERIODS_A_MONTH
# A year this far from any other, with under this share of the rows, is in doubt.
_STRAY_YEARS, _STRAY_SHARE = 5, 0.01


def month_of(period: Codes) -> Codes:
    return period // PERIODS_A_MONTH % 12 + 1


def _new_year(year: Codes) -> np.ndarray:
    return (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def first_date(year: Codes, period: Codes) -> np.ndarray:
    """The date on which a period of a fishing year begins."""
    month = ((year - 1970) * 12 + period // PERIODS_A_MONTH).astype("datetime64[M]")
    return month.astype("datetime64[D]") + 5 * (period % PERIODS_A_MONTH)


def day_of(year: Codes, date: np.ndarray) -> Codes:
    return (date - _new_year(year)).astype(np.int64) + 1


def is_dated(frame: pd.DataFrame) -> bool:
    return "date" in frame or ("year" in frame and "day" in frame)


def _whole(sieve: Sieve, column: str, filler: int) -> Codes:
    cells = sieve.frame[column]
    sieve.drop(cells.isna(), Text("no value", "aucune valeur"), column)
    return cells.fillna(filler).to_numpy(dtype=np.int64)


def _dates(sieve: Sieve) -> np.ndarray:
    if "date" in sieve.frame:
        return sieve.frame["date"].to_numpy().astype("datetime64[D]")
    year, day = _whole(sieve, "year", 2000), _whole(sieve, "day", 1)
    date = _new_year(year) + (day.clip(1, 366) - 1)
    sieve.drop(
        (day < 1) | (day > 366) | (date >= _new_year(year + 1)),
        Text("not a day of the year", "pas un jour de l’année"),
        "day",
    )
    return date


def _doubt_stray_years(sieve: Sieve, year: Codes) -> None:
    """2102 for 2012 is a valid date, and would become the latest year of every result."""
    years, rows = np.unique(year[sieve.keep], return_counts=True)
    gaps = np.diff(years, prepend=-np.inf, append=np.inf)
    far = np.minimum(gaps[:-1], gaps[1:]) > _STRAY_YEARS
    sieve.doubt(
        np.isin(year, years[far & (rows < _STRAY_SHARE * rows.sum())]),
        Text(
            "a date over {n} years from any other is kept, but looks like a slip",
            "une date à plus de {n} ans de toute autre est gardée, mais semble erronée",
            n=_STRAY_YEARS,
        ),
    )


def when(sieve: Sieve) -> dict[str, Codes]:
    """Each row's `year`, `day` and `period`. The last two are 0 where there is only a year."""
    frame = sieve.frame
    if not is_dated(frame):
        sieve.require("date", "year", "fishing_year")
        year = _whole(sieve, "fishing_year" if "fishing_year" in frame else "year", 2000)
        return {"year": year, "day": np.zeros_like(year), "period": np.zeros_like(year)}
    # Few dates are distinct, and calendar arithmetic is slow.
    which, days = pd.factorize(_dates(sieve).view(np.int64), size_hint=1024)
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    in_month = np.minimum((dates - months).astype(np.int64) // 5, PERIODS_A_MONTH - 1)
    period = months.astype(np.int64) * PERIODS_A_MONTH + in_month
    period, days = period.astype(np.int32), days.astype(np.int32)
    year = (period // PERIODS_A_YEAR + 1970)[which]
    if "fishing_year" in frame:
        given = _whole(sieve, "fishing_year", 2000)
        sieve.drop(
            abs(given - year) > 1,
            Text("more than a year from the date", "à plus d’un an de la date"),
            "fishing_year",
        )
        year = given.astype(np.int32)
    _doubt_stray_years(sieve, year)
    first = year.min()
    new_years = _new_year(np.arange(first, year.max() + 1)).astype(np.int32)
    return {
        "year": year,
        "day": days[which] - new_years[year - first] + 1,
        "period": period[which] - (year - 1970) * PERIODS_A_YEAR,
    }
