import io

import numpy as np
import openpyxl
import pytest

from stockward import AgeSchema, Column, InputError, Schema
from stockward.sources import Layout
from stockward.tables.reader import read_table

NAN = np.nan
YEAR = Column("year", "year")
SERIES = Schema([YEAR, Column("value", minimum=0, allow_missing=True)], key=("year",))
AGES = AgeSchema()


def read(content, schema=SERIES, name="a.csv", **layout):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, name, schema, Layout(**layout))


def rows(content, schema=SERIES, **layout):
    """The table as a list of rows, with None for missing."""
    frame = read(content, schema, **layout).frame
    frame = frame.reset_index() if isinstance(schema, AgeSchema) else frame
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def refusal(content, schema=SERIES, **layout):
    """The English of the error, once every problem is seen to have a place and its French."""
    with pytest.raises(InputError) as caught:
        read(content, schema, **layout)
    for problem in caught.value.problems:
        assert problem.place
        assert problem.message.fr not in (None, problem.message.en)
    return str(caught.value)


def warned(content, schema=SERIES, **layout):
    return "\n".join(map(str, read(content, schema, **layout).warnings))


def column_of(cells, column, delimiter=","):
    """A one-column table to pass to `rows` or `refusal`, with each cell in quotes."""
    lines = [f"id{delimiter}{column.name}", *(f'{i}{delimiter}"{c}"' for i, c in enumerate(cells))]
    return "\n".join(lines), Schema([column])


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    if change:
        change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
