"""A step's table as readers see it: in their words, rounded, and in part if it is long."""

import datetime
import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

from attrs import frozen

from stockward.report.vocabulary import COMMON_TERMS, MISSING, format_quantity
from stockward.result import Table
from stockward.text import Language, Text, Words

_MOST_ROWS = 120
_ROWS_AT_EACH_END = 10
_MOST_COLUMNS = 32
_LONGEST_CELL = 400
_YES, _NO = Text("Yes", "Oui"), Text("No", "Non")


@frozen
class TableView:
    """`gap` is the number of rows shown before those that are left out."""

    title: Words
    caption: Words
    headings: list[Words]
    numeric: list[bool]
    rows: list[tuple[Words, ...]]
    size: Text
    gap: int | None
    partial: bool


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _number_writer(numbers: Sequence[float], language: Language) -> Callable[[float], str]:
    """One format for a column, so that its digits line up, unless its sizes differ too much."""
    sizes = [abs(number) for number in numbers if number and math.isfinite(number)]
    largest, smallest = max(sizes, default=0), min(sizes, default=0)
    # Four digits are not grouped, as they may be years.
    grouping = "," if largest >= 10_000 else ""
    decimals: int | None = None
    if all(size == round(size) for size in sizes) and largest < 1e12:
        decimals = 0
    elif smallest >= 1e-3 and largest < 1e10 and largest / smallest < 1e4:
        typical = 2 - math.floor(math.log10(statistics.median(sizes)))
        decimals = min(max(0, typical, -math.floor(math.log10(smallest)) + (largest > 1)), 4)
        while decimals and all(abs(s - round(s, decimals - 1)) < 1e-12 for s in sizes):
            decimals -= 1

    def write(number: float) -> str:
        spec = "" if decimals is None else f"{grouping}.{decimals}f"
        places = 3 if decimals is None else decimals
        # A column of probabilities must not round up to certainty.
        if largest <= 1 and number < 1 and round(number, places) == 1:
            return ">" + format_quantity(1 - 10**-places, language, f".{places}f")
        if not spec and number == round(number, 0) and 1800 <= number <= 2200:
            spec = ".0f"
        return format_quantity(float(number), language, spec)

    return write


def _write_column(cells: list[Any], terms: Mapping[str, Words], language: Language) -> list[Words]:
    write_number = _number_writer([cell for cell in cells if _is_number(cell)], language)

    def write(cell: Any) -> Words:
        if cell is None:
            return MISSING
        if isinstance(cell, bool):
            return terms.get(str(cell), _YES if cell else _NO)
        if _is_number(cell):
            return write_number(cell)
        if isinstance(cell, Text):
            return cell
        if isinstance(cell, datetime.date):
            return cell.isoformat().removesuffix("T00:00:00").replace("T", " ")
        text = str(cell)
        return terms.get(text, text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…")

    return [write(cell) for cell in cells]


def view_table(table: Table, language: Language) -> TableView:
    count, width = table.frame.shape
    frame = table.frame.iloc[:, :_MOST_COLUMNS]
    gap = _ROWS_AT_EACH_END if count > _MOST_ROWS else None
    if gap:
        frame = frame.iloc[[*range(gap), *range(count - gap, count)]]
    terms = {**COMMON_TERMS, **{str(code): words for code, words in table.terms.items()}}
    columns = [
        [None if absent else cell for cell, absent in zip(c.tolist(), c.isna(), strict=True)]
        for _, c in frame.items()
    ]
    size = Text("{n:,} rows", "{n:,} lignes", n=count)
    if count < 2:
        size = Text("1 row", "1 ligne") if count else Text("no rows", "aucune ligne")
    if gap:
        size = Text(
            "first and last {k} of {n:,} rows",
            "les {k} premières et les {k} dernières lignes sur {n:,}",
            k=gap,
            n=count,
        )
    if width > _MOST_COLUMNS:
        size = Text(
            "{rows}; first {k} of {n:,} columns",
            "{rows}; {k} premières colonnes sur {n:,}",
            rows=size,
            k=_MOST_COLUMNS,
            n=width,
        )
    return TableView(
        title=table.title,
        caption=table.caption,
        headings=[terms.get(name) or _plain_heading(name, language) for name in frame.columns],
        numeric=[any(map(_is_number, cells)) for cells in columns],
        rows=list(zip(*(_write_column(cells, terms, language) for cells in columns), strict=True)),
        size=size,
        gap=gap,
        partial=bool(gap) or width > _MOST_COLUMNS,
    )


def _plain_heading(name: str, language: Language) -> str:
    is_decimal = name.replace(".", "", 1).isdigit()
    return name.replace(".", ",") if language == "fr" and is_decimal else name
