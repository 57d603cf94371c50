"""From a table's rows to the frame that its schema promises, or to every problem in them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockward.errors import Problem
from stockward.tables.at_age import age_problems, to_matrix
from stockward.tables.body import Body
from stockward.tables.cells import Indices, Mask
from stockward.tables.findings import Findings, Place, as_text, shown
from stockward.tables.headers import age_label
from stockward.tables.input_table import InputTable, LeftOut
from stockward.tables.plan import Field, Plan
from stockward.tables.reading import Fault, Reading
from stockward.tables.relations import check_order, check_units, sort_by_key, warn_of_totals
from stockward.tables.schema import Column
from stockward.tables.values import read_values
from stockward.tables.where import select_rows
from stockward.tables.words import MISSING_TEXT
from stockward.text import Text

_MISSING = Fault(
    Text("is missing", "manque"),
    Text(
        "this column needs a value in every row, and a blank is never taken as zero",
        "cette colonne exige une valeur à chaque ligne, et un vide ne vaut jamais zéro",
    ),
)
_MISSING_CODE = Fault(
    _MISSING.what,
    Text(
        'this column needs a value in every row. If "NA" or the like is a true code, list it in '
        "not_missing = [...]",
        "cette colonne exige une valeur à chaque ligne. Si « NA » ou un autre est un vrai code, "
        "ajoutez-le à not_missing = [...]",
    ),
)


def conform(body: Body, plan: Plan, findings: Findings) -> InputTable:
    if not len(body.rows):
        findings.raise_any()
        findings.refuse(
            Text(
                "the table has a header but no rows of data; add them",
                "le tableau a un en-tête, mais aucune ligne de données; ajoutez-en",
            ),
            body.place.at(),
        )
        findings.raise_any()
    rows = select_rows(body, plan, findings)
    check_units(body, plan, findings)
    cells = [body.cells[field.position] for field in plan.fields]
    readings = read_values(plan.fields, cells, plan.layout, body.delimiter, body.computed)
    columns = [_Column(f, r, body, plan) for f, r in zip(plan.fields, readings, strict=True)]
    rows, left_out = _leave_out(columns, rows, body)
    for column in columns:
        column.report(rows, findings)
    by_name = {column.field.column.name: column.reading for column in columns}
    check_order(body, plan, by_name, rows, findings)
    rows = sort_by_key(body, plan, by_name, rows, findings)
    if plan.shape in ("long", "ages down"):
        _check_ages(by_name["age"], rows, body.place, findings)
    findings.raise_any()
    warn_of_totals(body, plan, by_name, rows, findings)
    frame = pd.DataFrame({c.field.column.name: c.typed(rows) for c in columns}, copy=False)
    lines = body.lines[rows]
    if plan.shape != "records":
        frame, lines = to_matrix(plan, frame, lines, body.place, findings)
        findings.raise_any()
    return InputTable(
        name=body.place.file,
        frame=frame,
        origin=_origin(body.place, lines, frame.index),
        left_out=left_out,
        warnings=findings.all_warnings(),
        headers={f.column.name: f.header for f in plan.fields if f.header},
    )


class _Column:
    """One field's reading, as it falls on the rows."""

    def __init__(self, field: Field, reading: Reading, body: Body, plan: Plan) -> None:
        self.field, self.reading, self.body, self.plan = field, reading, body, plan
        self.codes = reading.cells.codes
        self.faults = {fault: mask & ~reading.missing for fault, mask in reading.faults.items()}
        is_text = field.column.kind == "text"
        if not field.column.allow_missing and reading.missing.any():
            coded = is_text and not (MISSING_TEXT - {""}).isdisjoint(reading.values.tolist())
            self.faults[_MISSING_CODE if coded else _MISSING] = reading.missing

    def report(self, rows: Indices, findings: Findings) -> None:
        column = None if self.field.in_matrix else self.field.header or self.field.column.name
        place = self.body.place.at(column=column) if self.faults or self.reading.doubts else ""
        for fault, mask in self.faults.items():
            found = rows[mask[self.codes[rows]]]
            # One example is enough of a doubt that the stock file settles for the whole table.
            if fault.refuses_file and len(found):
                found = found[: int(findings.is_first(fault.reason, place))]
            findings.add_each(found, partial(self._describe, fault), fault.reason, place)
        for doubt, mask in self.reading.doubts.items():
            found = rows[(mask & ~self.reading.missing)[self.codes[rows]]]
            if len(found) and findings.is_first(doubt.reason, place):
                findings.warnings.append(self._describe(doubt, found[0]))

    def _describe(self, fault: Fault, row: int) -> Problem:
        said = fault.reason
        if fault.what != _MISSING.what and not self.field.column.confidential:
            cell = shown(self.reading.cells[row])
            said = Text(
                '"{cell}" {what}', "la valeur « {cell} » {what}", cell=cell, what=fault.what
            )
        message = Text("{said}; {remedy}", "{said}; {remedy}", said=said, remedy=fault.remedy)
        header = self.field.header or self.field.column.name
        return Problem(message, self.body.at(row, self.plan, header))

    def typed(self, rows: Indices) -> Any:
        return typed_array(
            self.reading.values, self.reading.missing, self.field.column, self.codes[rows]
        )


def typed_array(values: np.ndarray, missing: Mask, column: Column, codes: Indices) -> Any:
    """The array that `Column` documents for each kind."""
    if column.kind == "text":
        return pd.array(np.where(missing, np.nan, values), dtype="str").take(codes)
    if column.kind == "boolean" and column.allow_missing:
        return pd.arrays.BooleanArray(values[codes], missing[codes])
    if column.kind == "date":
        return np.where(missing, np.datetime64("NaT", "us"), values)[codes]
    if column.kind == "boolean":
        return values[codes]
    numbers = np.where(missing, np.nan, values)[codes]
    return numbers if column.kind == "number" or column.allow_missing else numbers.astype(np.int64)


def _leave_out(
    columns: Sequence[_Column], rows: Indices, body: Body
) -> tuple[Indices, tuple[LeftOut, ...]]:
    kept, left_out = rows, []
    for column in (column for column in columns if column.field.column.leave_out_invalid):
        if any(fault.refuses_file for fault in column.faults):
            continue
        for fault, mask in column.faults.items():
            bad = mask[column.codes[kept]]
            name, reason = column.field.column.name, fault.reason
            lines = body.lines[kept[bad]].tolist()
            left_out += [LeftOut(body.place.file, line, name, reason) for line in lines]
            kept = kept[~bad]
    # With nothing left, the file is at fault and not its rows.
    if not len(kept):
        return rows, ()
    return kept, tuple(sorted(left_out, key=lambda row: row.line))


def _check_ages(ages: Reading, rows: Indices, place: Place, findings: Findings) -> None:
    codes = np.unique(ages.cells.codes[rows])
    if not np.any((ages.faulty | ages.missing)[codes]):
        labels = [age_label(as_text(cell)) for cell in ages.cells.values[codes].tolist()]
        pairs = zip(ages.values[codes].tolist(), labels, strict=True)
        for message in age_problems([(int(age), bool(tag and tag[1])) for age, tag in pairs]):
            findings.refuse(message, place.at())


def _origin(place: Place, lines: Indices, index: pd.Index) -> pd.DataFrame:
    first = np.zeros(len(lines), np.intp)
    file, sheet = (pd.array([name], dtype="str").take(first) for name in (place.file, place.sheet))
    columns = {"file": file, "line": lines.astype(np.int64), "sheet": sheet}
    return pd.DataFrame(columns, index=index, copy=False)
