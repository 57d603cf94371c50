"""Rows that do not line up with their header, whose values may sit in the wrong columns."""

import re
from itertools import pairwise

import numpy as np

from stockward.errors import Problem
from stockward.tables.cells import Cell, Grid, Indices
from stockward.tables.delimited import DelimitedGrid
from stockward.tables.findings import Findings
from stockward.tables.numerals import is_numeral
from stockward.tables.plan import Plan
from stockward.text import Text

_SPLIT_NUMBER = re.compile(r"-?\d+,(\d+|\d{3}\.\d+)")
_SAMPLE = 20


def has_row_names(grid: Grid, header: int) -> bool:
    """Whether each row starts with a name that has no header, as R's write.table saves it."""
    if not isinstance(grid, DelimitedGrid):
        return False
    below = range(header + 1, min(header + 1 + _SAMPLE, len(grid.lines)))
    indices = [index for index in below if grid.widths[index] > 1]
    if not indices or np.any(grid.widths[indices] != grid.widths[header] + 1):
        return False
    rows = [grid.row(index) for index in indices]
    names = [row[0] for row in rows]
    if len(set(names)) < len(names) or all(row[-1] == "" for row in rows):
        return False
    if all(map(grid.starts_with_quote, indices)):
        return True
    # With commas, "1,0,5" could as well be age 1 and the number 0,5.
    counted = names == [str(number) for number in range(1, len(names) + 1)]
    is_matrix = all(str(cell).lstrip("X").rstrip("+.").isdigit() for cell in grid.row(header))
    return is_matrix or (counted and grid.delimiter != ",")


def aligned_rows(grid: Grid, plan: Plan, rows: Indices, width: int, findings: Findings) -> Indices:
    """The rows that line up. The others are refused unread, as their cells would only mislead."""
    widths = grid.widths[rows]
    if np.all(widths == width):
        return rows
    named = 1 + max(p for p, header in enumerate(plan.headers) if header or p in plan.positions)
    long = rows[widths > width]
    uniform = len(long) == len(rows) and widths.min() == widths.max()
    spilled = long[_spills(grid, long, named)]
    if grid.delimiter == "," and not uniform:
        spilled = np.union1d(spilled, [row for row in long if _may_be_split(grid.row(row))])
    short = rows[widths <= plan.positions[-1]]

    def report(ragged: Indices, remedy: Text, *, warning: bool = False) -> None:
        def describe(row: int) -> Problem:
            message = Text(
                "this row has {n} cells and the header has {width}; {remedy}",
                "cette ligne a {n} cellules et l’en-tête en a {width}; {remedy}",
                n=int(grid.widths[row]),
                width=width,
                remedy=remedy,
            )
            return Problem(message, grid.place.at(grid.lines[row]))

        kind = Text("a row does not match the header", "une ligne ne correspond pas à l’en-tête")
        findings.add_each(ragged.astype(int), describe, kind, grid.place.at(), warning=warning)

    too_many = Text(
        "a decimal or thousands comma may have split a number. Put such cells in quotes, save "
        "with semicolons, or name every column",
        "une virgule décimale ou de milliers a peut-être coupé un nombre. Mettez ces cellules "
        "entre guillemets, enregistrez avec des points-virgules, ou nommez chaque colonne",
    )
    unnamed = Text(
        "remove the extra cells, or name every column",
        "supprimez les cellules en trop, ou nommez chaque colonne",
    )
    too_few = Text(
        "give it a cell for each column, empty or NA where there is no value",
        "donnez-lui une cellule par colonne, vide ou NA là où il n’y a pas de valeur",
    )
    report(spilled, too_many if grid.delimiter == "," else unnamed)
    report(short, too_few)
    report(rows[widths < named], too_few, warning=True)
    if uniform and grid.delimiter == "," and not plan.layout.decimal:
        sample = [grid.row(row) for row in long[:_SAMPLE]]
        if all(_may_be_split(row) and "." not in str(row) for row in sample):
            report(long[:1], too_many, warning=True)
    return rows[~np.isin(rows, spilled) & ~np.isin(rows, short)]


def check_unnamed_neighbours(grid: Grid, plan: Plan, rows: Indices, findings: Findings) -> None:
    """Numbers with no header, right beside a matrix, may be its first or last age."""
    matrix = [field.position for field in plan.fields if field.in_matrix]
    for position in (min(matrix) - 1, max(matrix) + 1) if matrix else ():
        is_free = 0 < position < len(plan.headers) and position not in plan.positions
        if is_free and not plan.headers[position]:
            sample = [grid.row(row)[position : position + 1] for row in rows[:_SAMPLE]]
            if 2 * sum(any(map(is_numeral, cell)) for cell in sample) > len(sample):
                message = Text(
                    "column {n} holds numbers but has no header; give it its age or year, or a "
                    'name such as "total"',
                    "la colonne {n} contient des nombres, mais n’a pas d’en-tête; donnez-lui son "
                    "âge ou son année, ou un nom comme « total »",
                    n=position + 1,
                )
                findings.refuse(message, grid.place.at())


def _spills(grid: Grid, rows: Indices, named: int) -> np.ndarray:
    """Which rows have something to the right of the last named column."""
    if len(rows) < 1000:
        return np.array([any(cell != "" for cell in grid.row(r)[named:]) for r in rows], bool)
    span = range(rows[0], rows[-1] + 1)
    spills = np.zeros(len(rows), bool)
    widest = min(int(grid.widths[rows].max()), named + _SAMPLE)
    for cells in grid.columns(range(named, widest), span, set()).values():
        spills |= (cells.values != "")[cells.codes[rows - span.start]]
    return spills


def _may_be_split(row: list[Cell]) -> bool:
    return any(_SPLIT_NUMBER.fullmatch(f"{left},{right}") for left, right in pairwise(row))
