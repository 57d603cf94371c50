"""Read the cells of each column as its kind, and check them against its range."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from stockward.limits import FIRST_YEAR, LAST_YEAR, MAX_AGE
from stockward.sources import Layout
from stockward.tables.cells import Cells, Mask, plain_number
from stockward.tables.dates import empty_dates, read_dates, year_of
from stockward.tables.findings import as_text, listing
from stockward.tables.headers import age_label
from stockward.tables.numerals import Evidence, MarkRules, Numerals
from stockward.tables.plan import Field
from stockward.tables.reading import CORRECT_IT, Fault, Reading, is_missing
from stockward.tables.schema import Column
from stockward.tables.words import FALSE, MISSING_TEXT, SENTINELS, TRUE, known_unit, unaccented
from stockward.text import Text

_CHECK_IT = Text("check the value and its unit", "vérifiez la valeur et son unité")
_NOT_A_NUMBER = Fault(Text("is not a number", "n’est pas un nombre"), CORRECT_IT)
_NOT_WHOLE = Fault(Text("is not a whole number", "n’est pas un nombre entier"), CORRECT_IT)
_NOT_A_YEAR = Fault(
    Text("is not a year", "n’est pas une année"),
    Text(
        "write a year from {first} to {last}, or a season such as 2021/22",
        "écrivez une année de {first} à {last}, ou une saison comme 2021/22",
        first=FIRST_YEAR,
        last=LAST_YEAR,
    ),
)
_MARKED_YEAR = Fault(
    Text("was read as a year, without its mark", "a été lue comme une année, sans sa marque"),
    Text("remove the mark to silence this", "supprimez la marque pour taire cet avertissement"),
)
_SENTINEL = Fault(
    Text("looks like a code for a missing value", "ressemble à un code de valeur manquante"),
    Text(
        "in the stock file, list it in this table’s missing = [...], or in not_missing = [...] if "
        "it is a true value",
        "dans le fichier de stock, ajoutez ce nombre à missing = [...] pour ce tableau, ou à "
        "not_missing = [...] si c’est une vraie valeur",
    ),
)
_PERCENTAGE = Fault(
    Text(
        "is above 1, so it looks like a percentage where a proportion is needed",
        "dépasse 1 et ressemble donc à un pourcentage, alors qu’il faut une proportion",
    ),
    Text("divide percentages by 100", "divisez les pourcentages par 100"),
)
_ZERO = Fault(
    Text("is zero, but must be above zero", "est nulle, mais doit être supérieure à zéro"),
    Text(
        "if nothing was measured, leave the cell empty or remove the row",
        "si rien n’a été mesuré, laissez la cellule vide ou supprimez la ligne",
    ),
)
_NEGATIVE = Fault(Text("is negative", "est négative"), CORRECT_IT)
_NOT_BOOLEAN = Fault(
    Text("is neither true nor false", "n’est ni vraie ni fausse"),
    Text("write true or false, yes or no, 1 or 0", "écrivez vrai ou faux, oui ou non, 1 ou 0"),
)
_TWO_SPELLINGS = Fault(
    Text(
        "was taken for a more common code of the column, from which only its case, accents or a "
        "final point differ",
        "a été assimilée à un code plus fréquent de la colonne, dont elle ne diffère que par la "
        "casse, les accents ou un point final",
    ),
    Text(
        "spell them alike, or rename one if they differ",
        "écrivez-les pareillement, ou renommez l’un s’ils sont distincts",
    ),
)


# A cell such as 1e999 is flagged, but passes through the arithmetic first.
@np.errstate(over="ignore", invalid="ignore")
def read_values(
    fields: Sequence[Field], cells: Sequence[Cells], layout: Layout, delimiter: str, computed: bool
) -> list[Reading]:
    """One reading for each field. `computed` numbers, unlike typed ones, hold no codes."""
    codes = _Codes(layout, computed)
    numerals = {
        i: Numerals(cells[i])
        for i, field in enumerate(fields)
        if field.column.kind in ("number", "integer")
    }
    settled = _settle_marks(fields, numerals, MarkRules(layout, delimiter))
    readings = []
    for i, field in enumerate(fields):
        column = field.column
        if i in settled:
            reading = _numbers(settled[i], numerals[i].percent, column, codes)
        elif column.kind == "text":
            reading = _texts(cells[i], column, codes)
        elif column.kind == "boolean":
            reading = _booleans(cells[i], codes)
        elif column.kind == "date" or field.from_date:
            reading = _dates(cells[i], column, codes)
        else:
            reading = _years(cells[i], codes)
        if reading.values.dtype == float:
            _check_range(reading, column)
        readings.append(reading)
    return readings


class _Codes:
    """The codes for a missing value in one table."""

    def __init__(self, layout: Layout, computed: bool) -> None:
        self.layout = layout
        self.texts = {as_text(code).strip().casefold() for code in layout.missing}
        self.numbers = [plain_number(code) for code in self.texts]
        self.real = {as_text(code) for code in layout.not_missing}
        real_numbers = [plain_number(code) for code in self.real]
        self.sentinels = [] if computed else [n for n in SENTINELS if n not in real_numbers]

    def mark_missing(self, reading: Reading) -> None:
        for code, cell in reading.cells.odd:
            reading.missing[code] = is_missing(cell) or as_text(cell).casefold() in self.texts
        if self.numbers:
            numbers = reading.values if reading.values.dtype == float else reading.cells.plain
            reading.missing |= np.isin(numbers, self.numbers)


def _settle_marks(
    fields: Sequence[Field], numerals: dict[int, Numerals], rules: MarkRules
) -> dict[int, Reading]:
    readings = {i: column.reading() for i, column in numerals.items()}
    if rules.stated == "," or rules.semicolons or any(n.has_commas for n in numerals.values()):
        evidence = {i: column.evidence() for i, column in numerals.items()}
        table = Evidence.pooled(evidence.values())
        matrix = Evidence.pooled(found for i, found in evidence.items() if fields[i].in_matrix)
        for i, column in numerals.items():
            own = matrix if fields[i].in_matrix else evidence[i]
            column.settle(readings[i], own, table, rules, fields[i].column.kind == "integer")
    return readings


def _numbers(reading: Reading, percent: Mask, column: Column, codes: _Codes) -> Reading:
    values = reading.values
    codes.mark_missing(reading)
    for code, cell in reading.cells.odd:
        if np.isnan(values[code]) and not reading.flag_error_cell(code, cell):
            age = age_label(cell) if column.name == "age" and isinstance(cell, str) else None
            values[code] = age[0] if age else np.nan
    if column.proportion:
        values[percent] /= 100
    elif known_unit(column.unit) != "%":
        reading.flag(percent, _NOT_A_NUMBER)
    reading.flag(~np.isfinite(values), _NOT_A_NUMBER)
    if np.any(values < 0):
        reading.flag(np.isin(values, codes.sentinels), _SENTINEL)
    if column.kind == "integer":
        reading.flag((values != np.round(values)) | (np.abs(values) >= 2**53), _NOT_WHOLE)
    if column.name == "age":
        reading.flag(values > MAX_AGE, _above(MAX_AGE))
    return reading


def _years(cells: Cells, codes: _Codes) -> Reading:
    reading = Reading(cells, Numerals(cells).numbers)
    years = reading.values
    # A spreadsheet may group the thousands of a year too: "2,021".
    grouped = np.round(years * 1000, 6)
    years[:] = np.where((years < 3) & (years % 1 != 0) & (years > 1), grouped, years)
    codes.mark_missing(reading)
    for code, cell in cells.odd:
        year, marked = year_of(cell)
        if year is not None:
            years[code] = year
        if marked:
            reading.doubt(code, _MARKED_YEAR)
        reading.flag_error_cell(code, cell)
    reading.flag(np.isin(years, codes.sentinels), _SENTINEL)
    valid = (years >= FIRST_YEAR) & (years <= LAST_YEAR) & (years == np.round(years))
    reading.flag(~valid, _NOT_A_YEAR)
    return reading


def _dates(cells: Cells, column: Column, codes: _Codes) -> Reading:
    reading = empty_dates(cells)
    codes.mark_missing(reading)
    read_dates(reading, codes.layout.date_order, year_only=column.kind == "year")
    if column.kind == "year":
        reading.values = reading.values.astype("datetime64[Y]").astype(np.int64) + 1970.0
    return reading


def _booleans(cells: Cells, codes: _Codes) -> Reading:
    words = [as_text(cell).casefold() for cell in cells.values.tolist()]
    reading = Reading(cells, np.array([word in TRUE for word in words], bool))
    codes.mark_missing(reading)
    reading.flag(~reading.values & ~np.array([w in FALSE for w in words], bool), _NOT_BOOLEAN)
    return reading


def spelling(text: str) -> str:
    """A code without the differences that come of typing it."""
    return (text.lower() if text.isascii() else unaccented(text)).rstrip(".")


def _texts(cells: Cells, column: Column, codes: _Codes) -> Reading:
    texts = [
        cell if type(cell) is str and cell.isascii() else _normal(as_text(cell))
        for cell in cells.values.tolist()
    ]
    reading = Reading(cells, np.array(texts, object))
    absent = (MISSING_TEXT | {"nan"}) - codes.real - set(column.choices) | {""}
    reading.missing[:] = [text in absent or text.casefold() in codes.texts for text in texts]
    if codes.numbers:
        reading.missing |= np.isin(cells.plain, codes.numbers)
    for code in [code for code, text in enumerate(texts) if text.startswith(("#", "Err"))]:
        reading.flag_error_cell(code, texts[code])
    present = np.flatnonzero(~reading.missing).tolist()
    # pandas and R write whole-numbered codes as 12.0 once a column has a gap.
    if all(texts[code].endswith(".0") and texts[code][:-2].isdigit() for code in present):
        reading.values[present] = [texts[code][:-2] for code in present]
    if column.choices:
        _choose(reading, column.choices)
    else:
        _unify_spellings(reading, present)
    return reading


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def _choose(reading: Reading, choices: tuple[str, ...]) -> None:
    by_spelling = {spelling(choice): choice for choice in choices}
    unknown = Fault(
        Text("is not a known code", "n’est pas un code connu"),
        Text("write one of {choices}", "choisissez parmi {choices}", choices=listing(choices)),
    )
    for code, text in enumerate(reading.values.tolist()):
        if text not in choices:
            with suppress(KeyError):
                reading.values[code] = by_spelling[spelling(text)]
                continue
            reading.flag(code, unknown)


def _unify_spellings(reading: Reading, present: list[int]) -> None:
    texts = reading.values[present].tolist()
    if len(set(map(spelling, texts))) == len(set(texts)):
        return
    counts = np.bincount(reading.cells.codes, minlength=len(reading.values))
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for code, text in zip(present, texts, strict=True):
        spellings[spelling(text)][text] += counts[code]
    for code, text in zip(present, texts, strict=True):
        reading.values[code] = spellings[spelling(text)].most_common(1)[0][0]
        if reading.values[code] != text:
            reading.doubt(code, _TWO_SPELLINGS)


def _check_range(reading: Reading, column: Column) -> None:
    values = reading.values
    if column.positive or column.proportion or column.minimum == 0:
        reading.flag(values < 0, _NEGATIVE)
    if column.positive:
        reading.flag(values == 0, _ZERO)
    if column.proportion:
        reading.flag(values > 1, _PERCENTAGE)
    if column.minimum is not None and np.any(low := values < column.minimum):
        what = Text("is below {limit:g}", "est inférieure à {limit:g}", limit=column.minimum)
        reading.flag(low, Fault(what, _CHECK_IT))
    if column.maximum is not None and np.any(high := values > column.maximum):
        reading.flag(high, _above(column.maximum))


def _above(limit: float) -> Fault:
    return Fault(Text("is above {limit:g}", "dépasse {limit:g}", limit=limit), _CHECK_IT)
