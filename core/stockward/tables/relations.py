"""Checks that span cells: repeated keys, limits in order, units."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from stockward.errors import Problem
from stockward.tables.body import Body
from stockward.tables.cells import Indices, Mask
from stockward.tables.findings import Findings, shown
from stockward.tables.headers import bracketed
from stockward.tables.plan import Field, Plan
from stockward.tables.reading import Reading
from stockward.tables.words import TOTAL, known_unit
from stockward.text import Text


def sort_by_key(
    body: Body, plan: Plan, readings: Mapping[str, Reading], rows: Indices, findings: Findings
) -> Indices:
    """The rows in the order of their key. A repeat is refused, even if the rows agree."""
    if not plan.key:
        return rows
    ranks = []
    usable = np.ones(len(rows), bool)
    fields = [field for name in plan.key if (field := plan.field(name))]
    for field in fields:
        reading = readings[field.column.name]
        codes = reading.cells.codes[rows]
        rank = pd.factorize(reading.values, sort=True)[0]
        ranks.append(np.where(reading.missing, len(rank), rank)[codes])
        usable &= ~(reading.faulty | (reading.missing & (not field.column.allow_missing)))[codes]
    order = np.lexsort(ranks[::-1])
    same = np.all([np.diff(rank[order]) == 0 for rank in ranks], axis=0)
    repeats = np.flatnonzero(same & usable[order][1:] & usable[order][:-1])
    if len(repeats):
        pairs = np.column_stack([rows[order[repeats]], rows[order[repeats + 1]]])
        kind = Text("a row is repeated", "une ligne est répétée")
        findings.add_each(pairs, partial(_repeat, body, plan, fields), kind, body.place.at())
    return rows[order]


def _repeat(body: Body, plan: Plan, fields: list[Field], pair: Indices) -> Problem:
    first, second = pair
    key = [_quoted(body, field, second) for field in fields]
    said = Text("{key} is repeated", "{key} se répète", key=key)
    if line := int(body.lines[first]):
        said = Text(
            "{said} (also on line {line})", "{said} (aussi à la ligne {line})", said=said, line=line
        )
    message = Text(
        "{said}; keep one row, or choose among groups with where = {{ column = value }}",
        "{said}; gardez une seule ligne, ou choisissez avec where = {{ colonne = valeur }}",
        said=said,
    )
    return Problem(message, body.at(second, plan))


def _quoted(body: Body, field: Field, row: int) -> str:
    name = shown(field.header or field.column.name)
    return name if field.column.confidential else f"{name} {shown(body.cells[field.position][row])}"


def check_order(
    body: Body, plan: Plan, readings: Mapping[str, Reading], rows: Indices, findings: Findings
) -> None:
    """Refuse rows in which, say, a lower limit is above the upper one."""
    groups = [[f for name in group if (f := plan.field(name))] for group in plan.ordered]
    unreported = np.ones(len(rows), bool)
    for pair in dict.fromkeys(pair for group in groups for pair in combinations(group, 2)):
        low, high = (readings[field.column.name] for field in pair)
        left, right = low.cells.codes[rows], high.cells.codes[rows]
        known = ~(low.missing | low.faulty)[left] & ~(high.missing | high.faulty)[right]
        wrong = known & unreported & (low.values[left] > high.values[right])
        if wrong.any():
            unreported &= ~wrong
            kind = Text("values are the wrong way round", "des valeurs sont inversées")
            findings.add_each(
                rows[wrong], partial(_reversed, body, plan, pair), kind, body.place.at()
            )


def _reversed(body: Body, plan: Plan, pair: tuple[Field, Field], row: int) -> Problem:
    message = Text(
        "{low} is above {high}; check whether they are the wrong way round or in different units",
        "{low} dépasse {high}; vérifiez si ces valeurs sont inversées ou d’unités différentes",
        low=_quoted(body, pair[0], row),
        high=_quoted(body, pair[1], row),
    )
    return Problem(message, body.at(row, plan))


def warn_of_totals(
    body: Body, plan: Plan, readings: Mapping[str, Reading], rows: Indices, findings: Findings
) -> None:
    """Rows labelled "total" that add up the others would be counted twice by most methods."""
    amounts = [
        readings[f.column.name] for f in plan.fields if f.column.kind in ("number", "integer")
    ]
    for field in plan.fields:
        reading = readings[field.column.name]
        if field.column.kind != "text" or field.column.choices or len(reading.values) > 10_000:
            continue
        named = np.array([bool(TOTAL.fullmatch(text.lower())) for text in reading.values], bool)
        is_total = named[reading.cells.codes[rows]]
        if is_total.any() and any(_adds_up(amount, rows, is_total) for amount in amounts):
            message = Text(
                '"{label}" was read as data, though it adds up the other rows; remove such rows, '
                'or leave them out with "where"',
                "« {label} » a été lu comme une donnée, mais additionne les autres lignes; "
                "supprimez ces lignes, ou écartez-les avec « where »",
                label=shown(reading.cells[rows[is_total][0]]),
            )
            findings.warn(message, body.at(rows[is_total][0], plan, field.header))


def _adds_up(amount: Reading, rows: Indices, is_total: Mask) -> bool:
    values = np.where(amount.missing, 0, amount.values)[amount.cells.codes[rows]]
    with np.errstate(all="ignore"):
        return bool(abs(values[is_total].sum() / values[~is_total].sum() - 1) < 0.02)


def check_units(body: Body, plan: Plan, findings: Findings) -> None:
    """Refuse a column whose header, or the row under it, gives another unit than is needed."""
    for field in plan.fields:
        column = field.column
        below = body.units[field.position : field.position + 1]
        written = next(filter(None, map(known_unit, [*bracketed(field.header), *below])), None)
        suffix = column.name.rpartition("_")[2] if "_" in column.name else ""
        needed = known_unit(column.unit or suffix)
        if written and needed and written != needed and column.kind != "text":
            message = Text(
                "the column is headed {written}, but is read as {needed}; convert its values and "
                "correct the header",
                "la colonne est intitulée {written}, mais se lit en {needed}; convertissez ses "
                "valeurs et corrigez l’en-tête",
                written=written,
                needed=needed,
            )
            findings.refuse(message, body.place.at(column=field.header))
