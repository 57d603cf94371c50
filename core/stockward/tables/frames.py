"""A data frame, such as a step's output, as the body of a table."""

from datetime import date, datetime
from numbers import Real

import numpy as np
import pandas as pd

from stockward.sources import Layout
from stockward.tables.body import Body
from stockward.tables.cells import Cell, Cells, Indices
from stockward.tables.conform import conform
from stockward.tables.findings import Findings, Place
from stockward.tables.headers import header_text
from stockward.tables.input_table import InputTable
from stockward.tables.locate import check_plan, make_plan
from stockward.tables.schema import AgeSchema, Schema


def read_frame(
    frame: pd.DataFrame, place: Place, lines: Indices, schema: Schema | AgeSchema, layout: Layout
) -> InputTable:
    plan = make_plan([header_text(name) for name in frame.columns], schema, layout)
    findings = Findings()
    check_plan(plan, schema, place.at(), findings)
    cells = {position: _cells(frame.iloc[:, position]) for position in plan.positions}
    body = Body(place, cells, lines, np.arange(len(frame)), computed=True)
    return conform(body, plan, findings)


def _cells(column: pd.Series) -> Cells:
    if column.dtype.kind == "f":
        return Cells(np.arange(len(column)), column.to_numpy(float, na_value=np.nan))
    codes, values = pd.factorize(column)
    distinct = Cells.of([*map(as_cell, values), ""])
    return Cells(distinct.codes[codes], distinct.values)


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, datetime):
        return value.date()
    return value if isinstance(value, date) else str(value)
