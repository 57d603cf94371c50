"""Read a user's file, or a step's output, as a schema asks."""

import numpy as np
import pandas as pd

from stockward.errors import InputError
from stockward.limits import MAX_FILE_BYTES
from stockward.sources import Layout
from stockward.tables.body import find_body
from stockward.tables.cells import Grid
from stockward.tables.conform import conform
from stockward.tables.decode import decode_text
from stockward.tables.findings import Findings, Place
from stockward.tables.frames import read_frame
from stockward.tables.input_table import InputTable
from stockward.tables.locate import cut_text, find_header
from stockward.tables.lowestoft import is_lowestoft, no_fleets, read_lowestoft
from stockward.tables.schema import AgeSchema, Schema
from stockward.tables.workbook import is_workbook, read_sheet
from stockward.text import Text


def read_table(content: bytes, name: str, schema: Schema | AgeSchema, layout: Layout) -> InputTable:
    """A CSV, TSV, workbook or Lowestoft file, told apart by content, as a checked table.

    The `InputError` of a bad file holds all its problems.
    """
    place = Place(name)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            Text(
                "the file is larger than the limit of {limit:,} MB; keep only what is needed",
                "le fichier dépasse la limite de {limit:,} Mo; ne gardez que ce qui sert",
                limit=MAX_FILE_BYTES // 1_000_000,
            ),
            name,
        )
    grid: Grid
    if is_workbook(content):
        grid = read_sheet(content, name, layout.sheet)
    else:
        text = decode_text(content, name, layout.encoding)
        _check_is_table(text, name, layout)
        if is_lowestoft(text, name):
            return read_lowestoft(text, place, schema, layout)
        grid = cut_text(text, place, schema, layout)
        del text
    if layout.fleet is not None:
        raise InputError(no_fleets(), name)
    findings = Findings()
    header = find_header(grid, schema, layout, findings)
    body = find_body(grid, header.plan, header.index, findings, header.shift)
    del grid
    return conform(body, header.plan, findings)


def conform_frame(
    frame: pd.DataFrame, name: str, schema: Schema | AgeSchema, layout: Layout
) -> InputTable:
    """A step's output as a checked table. Problems name the year, as there are no lines."""
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    return read_frame(frame, Place(name), np.zeros(len(frame), np.int64), schema, layout)


def _check_is_table(text: str, name: str, layout: Layout) -> None:
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table", "%pdf")):
        message = Text(
            "this is a web page or a document, not a table; open it and save it as CSV or xlsx",
            "c’est une page Web ou un document, et non un tableau; ouvrez le fichier et "
            "enregistrez-le en CSV ou en xlsx",
        )
        raise InputError(message, name)
    if layout.sheet is not None:
        message = Text(
            'this is a text file, which has no sheets; remove "sheet"',
            "c’est un fichier texte, qui n’a pas de feuilles; supprimez « sheet »",
        )
        raise InputError(message, name)
