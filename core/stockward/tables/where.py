"""Keep the rows that the stock file's `where` asks for."""

import numpy as np

from stockward.sources import Layout
from stockward.tables.body import Body
from stockward.tables.cells import Cells, Indices, Mask, plain_number
from stockward.tables.findings import Findings, as_text, listing, shown
from stockward.tables.plan import Filter, Plan
from stockward.tables.values import read_values, spelling
from stockward.text import Text


def select_rows(body: Body, plan: Plan, findings: Findings) -> Indices:
    rows = body.rows
    for rule in plan.filters:
        cells = body.cells[rule.field.position]
        codes = cells.codes[rows]
        matches, undecided = _matches(rule, cells, plan.layout)
        place = body.place.at(column=rule.field.header)
        unmatched = [
            w for w, match in zip(rule.wanted, matches, strict=True) if not match[codes].any()
        ]
        keep = np.any(matches, axis=0)[codes] if matches else np.zeros(len(rows), bool)
        if not keep.any():
            findings.refuse(_no_row(rule, list(rule.wanted), cells, codes), place)
            findings.raise_any()
        if unmatched:
            findings.warn(_no_row(rule, unmatched, cells, codes), place)
        blank = np.array([cell == "" for cell in cells.values.tolist()], bool)[codes] & ~keep
        if blank.any():
            findings.warn(
                Text(
                    '"where" leaves out {n} row(s) that have nothing in this column; fill them in '
                    "if they belong",
                    "« where » écarte {n} ligne(s) où cette colonne est vide; remplissez-les s’il "
                    "faut les garder",
                    n=int(blank.sum()),
                ),
                body.at(rows[blank][0], plan, rule.field.header),
            )
        rows = rows[keep | undecided[codes]]
    return rows


def _matches(rule: Filter, cells: Cells, layout: Layout) -> tuple[list[Mask], Mask]:
    """The values that equal each wanted one, and those too faulty to tell, which are kept."""
    texts = np.array([spelling(as_text(cell)) for cell in cells.values.tolist()], object)
    numbers, undecided = cells.plain, np.zeros(len(texts), bool)
    kind = rule.field.column.kind
    if kind in ("year", "number", "integer", "boolean"):
        (reading,) = read_values([rule.field], [cells], layout, "", computed=False)
        numbers = np.where(reading.missing, np.nan, reading.values)
        undecided = reading.faulty if kind == "year" else undecided
    matches = []
    for wanted in rule.wanted:
        match = texts == spelling(as_text(wanted).strip())
        # The text "1.10" is not the station 1.1, but the number 4 is "4" and "4.0".
        if not isinstance(wanted, str):
            match |= numbers == wanted
        elif kind != "text":
            match |= numbers == plain_number(wanted)
        matches.append(match)
    return matches, undecided


def _no_row(rule: Filter, wanted: list[str | float], cells: Cells, codes: Indices) -> Text:
    if rule.field.column.confidential:
        return Text(
            'no row has a value that "where" asks for; check it',
            "aucune ligne n’a une valeur demandée par « where »; vérifiez-la",
        )
    present = dict.fromkeys(shown(cell) for cell in cells.values[np.unique(codes)[:100]].tolist())
    return Text(
        'no row has {wanted}, which "where" asks for; the column holds {present}',
        "aucune ligne n’a {wanted}, que demande « where »; la colonne contient {present}",
        wanted=listing(wanted),
        present=listing(present),
    )
