"""One sheet of an Excel or OpenDocument workbook."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from stockward.errors import InputError, suggest
from stockward.tables import xls, zipped
from stockward.tables.cells import Cell, Cells, Indices, Mask, trimmed
from stockward.tables.findings import Place, check_size, listing, shown
from stockward.tables.frames import as_cell
from stockward.tables.values import spelling
from stockward.text import Text

Corner = tuple[int, int]


def is_workbook(content: bytes) -> bool:
    return content.startswith((zipped.SIGNATURE, xls.SIGNATURE))


class SheetGrid:
    """The rows of a sheet, from its cell A1."""

    delimiter = ""

    def __init__(
        self, rows: list[list[Any]], merged: Sequence[tuple[Corner, Corner]], place: Place
    ) -> None:
        self.place = place
        self._rows, self._merged = rows, merged
        width = len(rows[0]) if rows else 0
        check_size(place, len(rows), width)
        self.lines: Indices = np.arange(1, len(rows) + 1)
        self.widths: Indices = np.full(len(rows), width)
        self.empty: Mask = np.array([row.count("") == width for row in rows], bool)

    def row(self, index: int) -> list[Cell]:
        return [cell if cell == "" else trimmed(as_cell(cell)) for cell in self._rows[index]]

    def columns(self, positions: Sequence[int], rows: range, labels: set[int]) -> dict[int, Cells]:
        columns = {}
        for position in positions:
            cells = [row[position] for row in self._rows[rows.start : rows.stop]]
            cells = [c if type(c) in (str, float) else as_cell(c) for c in cells]
            for (top, left), (bottom, _) in self._merged if position in labels else ():
                if left == position and top in rows:
                    first, stop = top - rows.start, min(bottom + 1, rows.stop) - rows.start
                    cells[first:stop] = [cells[first]] * (stop - first)
            columns[position] = Cells.of(cells)
        return columns


def read_sheet(content: bytes, name: str, wanted: str | None) -> SheetGrid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    errors: dict[int, dict[Corner, str]] = {}
    with _damage_refused(name):
        if content.startswith(xls.SIGNATURE):
            errors = xls.error_cells(content, name)
        else:
            content = zipped.repack(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
            filled = (sheet for sheet in visible if book.get_sheet_by_name(sheet).height)
            chosen = _only_sheet(visible if len(visible) == 1 else list(filled), name)
        else:
            chosen = _named_sheet([sheet.name for sheet in sheets], wanted, name)
        sheet = book.get_sheet_by_name(chosen)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for (row, column), error in errors.get(book.sheet_names.index(chosen), {}).items():
            rows[row][column] = error
        merged = sheet.merged_cell_ranges or []
    place = Place(name, shown(chosen))
    if rows == [[zipped.TOO_LARGE]]:
        raise zipped.too_many_cells(place.at())
    return SheetGrid(rows, merged, place)


@contextmanager
def _damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # Damage shows up as almost any error, and a panic in calamine is not even an Exception.
    except BaseException as error:
        raise InputError(
            Text(
                "the workbook is damaged or protected by a password, or this is not a workbook; "
                "open it and save it as xlsx or CSV, without a password",
                "le classeur est endommagé ou protégé par un mot de passe, ou ce n’est pas un "
                "classeur; ouvrez-le et enregistrez-le en xlsx ou en CSV, sans mot de passe",
            ),
            name,
        ) from error


def _only_sheet(sheets: list[str], name: str) -> str:
    if len(sheets) == 1:
        return sheets[0]
    message = Text(
        'the workbook has the sheets {sheets}; choose one in the stock file with sheet = "…"',
        "le classeur contient les feuilles {sheets}; choisissez-en une dans le fichier de stock "
        'avec sheet = "…"',
        sheets=listing(sheets),
    )
    empty = Text(
        "the workbook is empty; save it again with its table",
        "le classeur est vide; enregistrez-le de nouveau avec son tableau",
    )
    raise InputError(message if sheets else empty, name)


def _named_sheet(sheets: list[str], wanted: str, name: str) -> str:
    alike = [sheet for sheet in sheets if spelling(sheet.strip()) == spelling(wanted.strip())]
    if wanted in sheets or len(alike) == 1:
        return wanted if wanted in sheets else alike[0]
    raise InputError(
        Text(
            'there is no sheet "{sheet}"; {hint}',
            "il n’y a pas de feuille « {sheet} »; {hint}",
            sheet=shown(wanted),
            hint=suggest(wanted, map(shown, sheets)),
        ),
        name,
    )
