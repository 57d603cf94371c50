"""Dates, years and seasons in their usual spellings."""

import re
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from stockward.limits import FIRST_YEAR, LAST_YEAR
from stockward.tables.cells import Cell, Cells
from stockward.tables.numerals import FOOTNOTE_MARKS
from stockward.tables.reading import Fault, Reading
from stockward.tables.words import unaccented
from stockward.text import Text

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
)
# Every abbreviation of three letters or more, but for "jui", which is two months.
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:[Tt:]|,? +)\d\d?(?::| ?h ?)\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z|[A-Z]{3,4}|[+-]\d\d(?::?\d\d)?))?$"
)
_WEEKDAY = re.compile(r"^(?:[a-z]+day|[a-z]+di|dimanche|mon|tue|wed|thu|fri|sat|sun|le),? ")
_NUMERIC = re.compile(r"([0-9]{1,4})([-/. ])([0-9]{1,2})\2([0-9]{1,4})")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_MONTH = r"[-/. ]*(?P<month>[a-z]{3,9})[-/., ]*"
_NAMED = [
    re.compile(rf"{_DAY}{_MONTH}(?P<year>[0-9]{{4}}|[0-9]{{2}})"),
    re.compile(rf"{_MONTH}{_DAY}[-/., ]+(?P<year>[0-9]{{4}}|[0-9]{{2}})"),
    re.compile(rf"(?P<year>[0-9]{{4}}){_MONTH}{_DAY}"),
]
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:\.0)?")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
# Spreadsheet day numbers from 1970 to 2099. R's day numbers, which count from 1970, are lower.
_SERIALS = range(25569, 73051)
_SEASON = re.compile(r"([0-9]{4}) ?[-/–_] ?([0-9]{4}|[0-9]{2})")
_MARKED_YEAR = re.compile(
    r"((?:1[6-9]|2[01])[0-9]{2}(?:[-/–][0-9]{2,4})?) ?"
    rf"(?:[{FOOTNOTE_MARKS}¹²³⁴-⁹]+|[a-z]|\([\w .]{{1,14}}\))"
)
# Readings of one cell by the order of its parts; "" where the order is not in question.
Readings = dict[str, date]

_NOT_A_DATE = Fault(
    Text("is not a date", "n’est pas une date"),
    Text("write it as 2024-01-31", "écrivez-la comme 2024-01-31"),
)
_GIVE_ORDER = Text(
    'in the stock file, give this table date_order = "dmy", "mdy" or "ymd"',
    'dans le fichier de stock, donnez à ce tableau date_order = "dmy", "mdy" ou "ymd"',
)
_TWO_ORDERS = Fault(
    Text(
        "can be read with day, month and year in more than one order",
        "peut se lire avec le jour, le mois et l’année dans plus d’un ordre",
    ),
    _GIVE_ORDER,
    refuses_file=True,
)
_MIXED_ORDERS = Fault(
    Text(
        "has day and month in another order than other dates of the column",
        "n’a pas le jour et le mois dans le même ordre que d’autres dates de la colonne",
    ),
    _GIVE_ORDER,
    refuses_file=True,
)
_HALF_CONVERTED = Fault(
    Text(
        "is text among dates whose day is never above 12, so the spreadsheet has probably swapped "
        "their days and months",
        "est du texte parmi des dates dont le jour ne dépasse jamais 12; le tableur a donc "
        "probablement interverti leurs jours et leurs mois",
    ),
    Text(
        "import the original file again with the right order of day and month",
        "importez de nouveau le fichier d’origine avec le bon ordre du jour et du mois",
    ),
    refuses_file=True,
)
_AS_SERIAL = Fault(
    Text(
        "was read as a spreadsheet’s day number, counted from 1900",
        "a été lue comme un numéro de jour de tableur, compté depuis 1900",
    ),
    Text(
        "format the column as dates to confirm", "mettez la colonne au format date pour confirmer"
    ),
)


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    if not FIRST_YEAR <= century + int(year) <= LAST_YEAR:
        return None
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


@lru_cache(maxsize=50_000)
def _written(text: str) -> Readings:
    found: dict[str, date | None] = {}
    if match := _NUMERIC.fullmatch(text):
        a, _, b, c = match.groups()
        if len(a) == 4:
            found[""] = _date(a, b, c)
        else:
            found = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
    elif match := _COMPACT.fullmatch(text):
        found[""] = _date(*match.groups())
    elif len(text) < 40:
        words = _WEEKDAY.sub("", " ".join(unaccented(text).split()))
        match = next(filter(None, (form.fullmatch(words) for form in _NAMED)), None)
        if match and (month := _MONTHS.get(match["month"])):
            found[""] = _date(match["year"], month, match["day"])
            if len(match["year"]) == 2:
                found["ymd"] = _date(match["day"], month, match["year"])
    return {order: day for order, day in found.items() if day}


def date_readings(cell: Cell) -> Readings:
    """Every date that a cell could be. The time of day is dropped."""
    if isinstance(cell, date):
        return {"": cell} if FIRST_YEAR <= cell.year <= LAST_YEAR else {}
    if isinstance(cell, str):
        return _written(_TIME.sub("", cell) if len(cell) > 10 else cell) if len(cell) < 60 else {}
    return _written(f"{cell:.15g}")


def _serial(cell: Cell) -> date | None:
    match = _SERIAL.fullmatch(cell if isinstance(cell, str) else f"{cell}")
    if match and int(match[1]) in _SERIALS:
        return date(1899, 12, 30) + timedelta(int(match[1]))
    return None


def read_dates(reading: Reading, stated_order: str | None, *, year_only: bool) -> None:
    """Fill a reading of days. The whole column shares one order of day, month and year."""
    cells: list[Cell] = reading.cells.values.tolist()
    options = [
        {} if absent else date_readings(c) for c, absent in zip(cells, reading.missing, strict=True)
    ]
    if year_only:
        options = [_as_year(found) for found in options]
    ordered = {code: found for code, found in enumerate(options) if found and "" not in found}
    orders = [stated_order] if stated_order else _likeliest_orders(list(ordered.values()))
    days: list[date | None] = []
    for code, (cell, found) in enumerate(zip(cells, options, strict=True)):
        day = found.get(stated_order or "") or found.get("") or found.get(orders[0])
        if code in ordered and not stated_order:
            if len({found.get(order) for order in orders} - {None}) > 1:
                reading.flag(code, _TWO_ORDERS)
            elif not day:
                reading.flag(code, _MIXED_ORDERS)
        if not found and (day := _serial(cell)):
            reading.doubt(code, _AS_SERIAL)
        if not day and not reading.flag_error_cell(code, cell):
            reading.flag(code, _NOT_A_DATE)
        days.append(day)
    if _half_converted(cells, ordered):
        reading.flag(next(iter(ordered)), _HALF_CONVERTED)
    ordinals = np.array([day.toordinal() if day else 1 for day in days], np.int64)
    reading.values[:] = np.datetime64("0001-01-01") + (ordinals - 1).astype("timedelta64[D]")


def _as_year(found: Readings) -> Readings:
    """The order of day and month is of no account where only the year is wanted."""
    years = {day.year for day in found.values()}
    return {"": date(years.pop(), 1, 1)} if len(years) == 1 else found


def _likeliest_orders(options: list[Readings]) -> list[str]:
    counts = {order: sum(order in found for found in options) for order in ("dmy", "mdy", "ymd")}
    return [order for order, count in counts.items() if count == max(counts.values())]


def _half_converted(cells: list[Cell], ordered: dict[int, Readings]) -> bool:
    """A spreadsheet that expects month first turns 01/02/2024 into a date, but not 13/02/2024."""
    real = [cell for cell in cells if isinstance(cell, date)]
    left_as_text = ordered and all(len(found.keys() - {"ymd"}) == 1 for found in ordered.values())
    return bool(left_as_text and real) and all(day.day <= 12 for day in real)


def year_of(cell: Cell) -> tuple[int | None, bool]:
    """The year of a season (its first), a date or a marked year, and whether it was marked."""
    marked = _MARKED_YEAR.fullmatch(cell) if isinstance(cell, str) else None
    cell = marked[1] if marked else cell
    if marked and marked[1].isdigit():
        return int(marked[1]), True
    if isinstance(cell, str) and (season := _SEASON.fullmatch(cell)):
        first = int(season[1])
        return (first if str(first + 1).endswith(season[2]) else None), bool(marked)
    years = {day.year for day in date_readings(cell).values()}
    # A year in a cell that is formatted as a date shows as a day of 1905.
    return (years.pop() if len(years) == 1 and years != {1905} else None), False


def empty_dates(cells: Cells) -> Reading:
    return Reading(cells, np.zeros(len(cells.values), "datetime64[us]"))
