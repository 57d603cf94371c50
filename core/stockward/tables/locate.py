"""Find the delimiter and the header of a table, by looking for the columns that are wanted."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np
from attrs import frozen

from stockward.errors import InputError
from stockward.sources import Layout
from stockward.tables.at_age import plan_ages
from stockward.tables.cells import Cell, Grid
from stockward.tables.delimited import DelimitedGrid, first_rows, spaces_to_tabs
from stockward.tables.findings import Findings, Place
from stockward.tables.headers import header_text
from stockward.tables.numerals import is_numeral
from stockward.tables.plan import Plan, plan_records
from stockward.tables.ragged import has_row_names
from stockward.tables.schema import AgeSchema, Schema
from stockward.text import Text

# The header is looked for in this many rows; `header_line` reaches further.
_TOP = 200
_MOST_CELLS = 5000
_EXCEL_HINT = re.compile(r'"?sep=([,;\t|])"?[,;\t]*\n')
_DELIMITERS = ",;\t|"


@frozen
class Header:
    index: int
    plan: Plan
    # 1 if the rows start with a name that the header leaves out.
    shift: int = 0


def make_plan(headers: list[str], schema: Schema | AgeSchema, layout: Layout) -> Plan:
    if isinstance(schema, AgeSchema):
        return plan_ages(headers, schema, layout)
    return plan_records(headers, schema, layout)


def cut_text(text: str, place: Place, schema: Schema | AgeSchema, layout: Layout) -> Grid:
    """The text as a grid, cut at the delimiter under which its header reads best."""
    delimiter = layout.delimiter
    if hint := _EXCEL_HINT.match(text):
        delimiter = delimiter or hint[1]
    delimiter = delimiter or _find_delimiter(text, schema, layout)
    if delimiter == " ":
        # Cut at spaces, a title such as "Catch by year" would pass for the header.
        header = _best_header(enumerate(_spaced_rows(text)), schema, layout)
        titles = header.index if header and not layout.header_line else 0
        text = "\n" * titles + text.split("\n", titles)[-1]
        return DelimitedGrid(spaces_to_tabs(text), "\t", place)
    return DelimitedGrid(text, delimiter, place)


def _find_delimiter(text: str, schema: Schema | AgeSchema, layout: Layout) -> str:
    top = text[:200_000].lstrip("\n")
    if layout.header_line:
        top = text.split("\n", layout.header_line)[: layout.header_line][-1]
    present = sorted((mark for mark in _DELIMITERS if mark in top), key=top.count, reverse=True)
    scores = {}
    for mark in [*present, " "]:
        rows = first_rows(top, mark, _TOP) if mark != " " else _spaced_rows(top)
        header = _best_header(enumerate(rows), schema, layout)
        if header is None or (mark == " " and not header.plan.fields):
            continue
        width = len(rows[header.index])
        if not header.plan.absent and width > 1:
            return mark
        scores[mark] = (*header.plan.score, width if mark != " " else 0)
    best = max(scores, key=scores.__getitem__, default=",")
    is_one_column = best in scores and scores[best][0]
    return (";" if layout.decimal == "," else ",") if is_one_column else best


def _spaced_rows(text: str) -> list[list[Cell]]:
    """Rows cut at spaces, but for sentences: a header is about as wide as the row below it."""
    rows = first_rows(spaces_to_tabs("\n".join(text.split("\n", _TOP)[:_TOP])), "\t", _TOP)
    return [
        row
        if below is None or (len(below) - len(row) in (0, 1) and any(map(is_numeral, below)))
        else []
        for row, below in zip_longest(rows, rows[1:])
    ]


def _best_header(
    rows: Iterable[tuple[int, Sequence[Cell]]], schema: Schema | AgeSchema, layout: Layout
) -> Header | None:
    """The first row that names every needed column, or else the one that names most."""
    best = None
    above: list[str] = []
    seen = 0
    for index, row in rows:
        headers = [header_text(cell) for cell in row]
        plan = _plan_under(above, headers, schema, layout) if any(headers) else None
        if best and not best.plan.absent:
            # "Year" and "Mean weight" may be only the upper row of a header of ages.
            is_wide = plan and plan.shape == "wide" and not plan.absent
            spans = plan and len(plan.fields) > sum(map(bool, above))
            return Header(index, plan) if plan and is_wide and spans else best
        if plan and (best is None or _rank(plan) > _rank(best.plan)):
            best = Header(index, plan)
        seen += sum(map(bool, headers))
        if (plan and not plan.absent and plan.shape != "ageless") or seen > _MOST_CELLS:
            break
        above = headers
    return best


def _plan_under(
    above: list[str], headers: list[str], schema: Schema | AgeSchema, layout: Layout
) -> Plan:
    """A header may take two rows: its blank cells then take the names above them."""
    plan = make_plan(headers, schema, layout)
    if any(above) and not all(headers) and plan.absent:
        filled = [h or up for h, up in zip_longest(headers, above[: len(headers)], fillvalue="")]
        return max(plan, make_plan(filled, schema, layout), key=lambda p: not p.absent)
    return plan


def _rank(plan: Plan) -> tuple[bool, int, int]:
    # A row of data can pass for a row of ages, so only named columns count for a near miss.
    named = sum(bool(field.header) and not field.in_matrix for field in plan.fields)
    words = sum(bool(header) and not is_numeral(header) for header in plan.headers)
    return not plan.absent, named, 0 if named else min(words, 2)


def find_header(
    grid: Grid, schema: Schema | AgeSchema, layout: Layout, findings: Findings
) -> Header:
    first = int(grid.empty.argmin()) if len(grid.empty) else 0
    indices = range(first, min(first + _TOP, len(grid.lines)))
    if layout.header_line:
        index = int(np.searchsorted(grid.lines, layout.header_line))
        indices = range(index, min(index + 1, len(grid.lines)))
    header = _best_header(((index, grid.row(index)) for index in indices), schema, layout)
    if header is None:
        raise InputError(_nothing_there(layout), grid.place.at())
    if has_row_names(grid, header.index):
        header = Header(header.index, make_plan(["", *header.plan.headers], schema, layout), 1)
    check_plan(header.plan, schema, grid.place.at(grid.lines[header.index]), findings)
    return header


def _nothing_there(layout: Layout) -> Text:
    if layout.header_line:
        return Text(
            "line {line} is empty; set header_line to the line of the column names",
            "la ligne {line} est vide; donnez à header_line la ligne des noms de colonnes",
            line=layout.header_line,
        )
    return Text(
        "the table is empty; save it again with its header and rows",
        "le tableau est vide; enregistrez-le de nouveau avec son en-tête et ses lignes",
    )


def check_plan(plan: Plan, schema: Schema | AgeSchema, place: Text, findings: Findings) -> None:
    """Refuse a header that lacks a column or names one twice."""
    # Without a header, the row that was taken for one is a record, with its identifiers.
    private = isinstance(schema, Schema) and any(column.confidential for column in schema.columns)
    quote = bool(plan.fields) or not private
    messages = [plan.explain_absent(name, quote_headers=quote) for name in plan.absent]
    if plan.absent and (cause := _likely_cause(plan, schema)):
        messages.append(cause)
    for message in messages + plan.problems[:20]:
        findings.refuse(message, place)
    # If the row is surely the header, the columns that it does have are still worth checking.
    is_sure = plan.shape == "records" and len(plan.fields) > max(1, len(plan.absent))
    if not is_sure or len(plan.filters) < len(plan.layout.where):
        findings.raise_any()


def _likely_cause(plan: Plan, schema: Schema | AgeSchema) -> Text | None:
    named = [header for header in plan.headers if header]
    if len(named) == 1 and re.search(r"\w[,;\t]\w", named[0]):
        return Text(
            "each row seems to be in a single cell, as when a spreadsheet opens a file with the "
            "wrong delimiter; split it with Text to Columns, or use the original file",
            "chaque ligne semble tenir dans une seule cellule, comme quand un tableur ouvre un "
            "fichier avec le mauvais séparateur; scindez-la avec Convertir, ou reprenez l’original",
        )
    if isinstance(schema, AgeSchema) and plan.shape == "ageless":
        return Text(
            "a table at age has a year column and one column for each age (1, 2, … 10+), or the "
            "columns year, age and value",
            "un tableau selon l’âge a une colonne d’années et une colonne par âge (1, 2, … 10+), "
            "ou les colonnes année, âge et valeur",
        )
    if sum(bool(re.fullmatch(r"(19|20)\d\d", header)) for header in named) > 2:
        return Text(
            "the years seem to run across the top; transpose the table to one row a year",
            "les années semblent disposées en colonnes; transposez le tableau, une ligne par année",
        )
    return None
