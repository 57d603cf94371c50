"""The rows of data under a header, apart from notes, totals and empty rows.

A row is set aside only when that can lose no number: it holds none, or it is a labelled total.
Whatever is in doubt stays, and is then refused cell by cell.
"""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
from attrs import frozen

from stockward.errors import InputError, Problem
from stockward.limits import LAST_YEAR
from stockward.tables.cells import Cell, Cells, Grid, Indices, Mask, plain_number
from stockward.tables.dates import date_readings, year_of
from stockward.tables.findings import Findings, Place, as_text, in_column, in_year
from stockward.tables.headers import age_label, find_column, header_text
from stockward.tables.numerals import Numerals, is_numeral
from stockward.tables.plan import Field, Plan
from stockward.tables.ragged import aligned_rows, check_unnamed_neighbours
from stockward.tables.reading import is_missing
from stockward.tables.words import (
    NOTE,
    SPREADSHEET_ERROR,
    SUMMARY,
    TOTAL,
    fold,
    known_unit,
    unaccented,
)
from stockward.text import Text

Kind = Literal["data", "empty", "comment", "note", "words", "header", "summary", "total"]
_WORD = re.compile(r"[^\W\d_]{3}")
_RULE = re.compile(r"[-–—=_*~ ]+")
_DIGIT = re.compile(r"\d")
_SURELY_DATUM = re.compile(r"-?\d+(?:[.,]\d+)?|\d{4}-\d\d-\d\d(?:[ T][\d:.]+Z?)?")
# Totals and notes whose label is in a column that is not read are looked for in the last rows.
_TAIL = 8


@frozen(eq=False)
class Body:
    """The columns that a plan reads, by position, and which of their `rows` are data."""

    place: Place
    cells: dict[int, Cells]
    # Zeros for a step's output.
    lines: Indices
    rows: Indices
    delimiter: str = ""
    # What a row under the header says of each column.
    units: Sequence[str] = ()
    # The numbers come from a program, so -9 is just a number.
    computed: bool = False

    def at(self, row: int, plan: Plan, column: str | None = None) -> Text:
        """The place of a row: its line or, where there are none, its year."""
        year = plan.field("year")
        if self.lines[row] or year is None:
            return self.place.at(self.lines[row], column)
        return in_column(in_year(self.place.at(), self.cells[year.position][row]), column)


def find_body(grid: Grid, plan: Plan, header: int, findings: Findings, shift: int = 0) -> Body:
    """The data under row `header`. `shift` counts the columns that the header leaves out."""
    last_line = plan.layout.last_line or grid.lines[-1]
    span = range(header + 1, max(header + 1, int(np.searchsorted(grid.lines, last_line, "right"))))
    labels = {f.position for f in plan.fields if f.is_label or f.column.kind == "text"}
    cells = grid.columns(plan.positions, span, labels | {f.field.position for f in plan.filters})
    sorter = _Sorter(grid, plan, span, cells, findings)
    rows: Indices = span.start + np.flatnonzero(sorter.sort())
    rows = aligned_rows(grid, plan, rows, int(grid.widths[header]) + shift, findings)
    check_unnamed_neighbours(grid, plan, rows, findings)
    lines = grid.lines[span.start : span.stop]
    return Body(grid.place, cells, lines, rows - span.start, grid.delimiter, sorter.units)


def _is_datum(cell: Cell) -> bool:
    if not isinstance(cell, str) or _SURELY_DATUM.fullmatch(cell):
        return True
    if not _DIGIT.search(cell):
        return bool(SPREADSHEET_ERROR.fullmatch(cell))
    return is_numeral(cell) or bool(date_readings(cell)) or year_of(cell)[0] is not None


def _fits(cell: Cell, field: Field) -> bool:
    """Whether a cell could be a value of a column that is not text."""
    is_age = field.column.name == "age" and age_label(as_text(cell)) is not None
    return is_age or _is_datum(cell)


class _Sorter:
    def __init__(
        self, grid: Grid, plan: Plan, span: range, cells: dict[int, Cells], findings: Findings
    ) -> None:
        self.grid, self.plan, self.span, self.cells = grid, plan, span, cells
        self.findings = findings
        self.typed = [f for f in plan.fields if f.column.kind not in ("text", "boolean")]
        self.labels = [field for field in self.typed if field.is_label]
        self.widths = grid.widths[span.start : span.stop]
        self.empty = grid.empty[span.start : span.stop]
        self.usual_width = int(np.bincount(self.widths[~self.empty], minlength=1).argmax())
        self.units: list[str] = []

    def sort(self) -> Mask:
        """Which rows are data."""
        is_data = ~self.empty
        kinds = {row: self._kind(self._row(row)) for row in self._unusual_rows()}
        is_data[[row for row, kind in kinds.items() if kind != "data"]] = False
        first, last = np.flatnonzero(is_data)[[0, -1]] if is_data.any() else (len(is_data), -1)
        has_subtotals = any(kind == "total" and row < last for row, kind in kinds.items())
        notes = []
        for row, kind in kinds.items():
            apart = kinds.get(row - 1) in ("empty", "note") or (row > 0 and self.empty[row - 1])
            if kind in ("header", "words") and first < row < last and apart:
                raise self._second_table(row)
            if kind == "words" and row < first and self._are_units(row):
                self.units = [as_text(cell) for cell in self._row(row)]
            elif kind == "words":
                is_data[row] = not (row > last and (apart or self._is_footer(row)))
            elif kind == "total":
                is_data[row] = has_subtotals
            if kind in ("note", "words") and not is_data[row] and row < last:
                notes += [row] if row > first or not self.labels else []
        self._drop_unlabelled_total(is_data)
        self._warn_of_notes(notes)
        return is_data

    def _row(self, row: int) -> list[Cell]:
        return self.grid.row(self.span[row])

    def _at(self, row: int) -> Text:
        return self.grid.place.at(self.grid.lines[self.span[row]])

    def _unusual_rows(self) -> list[int]:
        """The few rows that need a look, found without one at each of the others."""
        unusual = self.widths != self.usual_width
        has_datum = np.zeros(len(self.span), bool)
        for field in self.typed:
            cells = self.cells[field.position]
            datum, wordy = ~np.isnan(cells.plain), np.zeros(len(cells.values), bool)
            for code, cell in cells.odd:
                datum[code] = _fits(cell, field)
                wordy[code] = not (datum[code] or is_missing(cell) or as_text(cell)[0].isdigit())
            has_datum |= datum[cells.codes]
            if field.is_label or field is self.typed[0]:
                unusual |= wordy[cells.codes]
        for cells in () if self.typed else self.cells.values():
            has_datum |= (cells.values != "")[cells.codes]
        unusual = (unusual | ~has_datum) & ~self.empty
        unusual[np.flatnonzero(~unusual & ~self.empty)[-_TAIL:]] = True
        return np.flatnonzero(unusual).tolist()

    def _kind(self, row: list[Cell]) -> Kind:
        filled = [(p, cell) for p, cell in enumerate(row) if cell != ""]
        if all(_RULE.fullmatch(as_text(cell)) for _, cell in filled):
            return "empty"
        cells = dict(filled)
        position, first = filled[0][0], unaccented(as_text(filled[0][1]))
        fitting = [f for f in self.typed if f.position in cells and _fits(cells[f.position], f)]
        is_misplaced = any(f.position == position and f not in fitting for f in self.typed)
        if self._repeats_header(cells):
            return "header"
        is_comment = first.startswith("#") and not re.match(r"#n/a|#\w[\w/]+[!?]|###+$", first)
        if (is_comment or NOTE.match(first)) and (
            is_misplaced or not fitting or len(row) != self.usual_width
        ):
            return "comment" if is_comment else "note"
        if summary := self._summary(cells, fitting):
            return summary
        if fitting or all(is_missing(cell) for cell in cells.values()):
            return "data" if fitting or len(filled) > 1 or self._reads_text(position) else "empty"
        if any(_is_datum(cell) for cell in cells.values()):
            # Row numbers that run on below the data, or a side calculation.
            beside = not any(p < len(self.plan.headers) and self.plan.headers[p] for p in cells)
            return "empty" if beside and cells.keys().isdisjoint(self.plan.positions) else "data"
        if len(filled) > 1 or (re.fullmatch(r"[(\[].*[)\]]", first) or known_unit(first)):
            if any(not is_missing(cells.get(field.position, "")) for field in self.typed):
                return "words"
            # Words only where words belong: a record with no numbers, unless it is a sentence.
            is_sentence = len(first.split()) >= 4 and len(row) != self.usual_width
            return "note" if is_sentence or first[0] in "([" else "data"
        return "note" if self._is_note(first, position) else "data"

    def _reads_text(self, position: int) -> bool:
        return any(f.position == position and f not in self.typed for f in self.plan.fields)

    def _repeats_header(self, cells: dict[int, Cell]) -> bool:
        named = [f for f in self.labels or self.plan.fields if f.header and not f.in_matrix]
        return bool(named) and all(
            fold(header_text(cells.get(f.position, ""))) == fold(f.header) for f in named
        )

    def _summary(self, cells: dict[int, Cell], fitting: list[Field]) -> Kind | None:
        words = {p: unaccented(cell) for p, cell in cells.items() if isinstance(cell, str)}
        if any(SUMMARY.match(words.get(field.position, "")) for field in self.labels):
            return "summary"
        first = min(cells)
        if any(f.position == first for f in self.typed) and SUMMARY.match(words.get(first, "")):
            return "summary"
        dated = any(self._is_label(cells[f.position], f) for f in fitting if f.is_label)
        pattern = SUMMARY if self.labels else TOTAL
        # Further along a row, "total" may be a code, as in total length.
        label = next((word for word in words.values() if not _is_datum(word)), "")
        return "total" if not dated and pattern.match(label) else None

    @staticmethod
    def _is_label(cell: Cell, field: Field) -> bool:
        """A spreadsheet that sums every column sums the years too."""
        return field.column.kind != "year" or not plain_number(cell) > LAST_YEAR

    def _is_note(self, text: str, position: int) -> bool:
        """Whether a row's only cell is a remark, and not a code or a row with another delimiter."""
        pieces = [piece.strip() for piece in re.split(r"[;,\t|]", text)]
        if len(pieces) >= self.usual_width > 1 and sum(map(is_numeral, pieces)):
            return False
        tokens = text.split()
        words = sum(bool(_WORD.search(token)) for token in tokens)
        if self._reads_text(position):
            return words >= 4
        return words > 0 and (not text[0].isdigit() or 2 * words >= len(tokens))

    def _is_footer(self, row: int) -> bool:
        """A sentence that its own commas have cut into cells, or a key such as "p,provisional"."""
        cells = [as_text(cell) for cell in self._row(row) if cell != ""]
        is_key = bool(self.labels) and len(cells[0]) <= 3 and not _DIGIT.search(cells[0])
        return is_key or cells[0][0] in "([" or any(len(cell.split()) >= 3 for cell in cells)

    def _are_units(self, row: int) -> bool:
        """Words under the header are units or a translation, unless they hold a code."""
        cells = dict(enumerate(map(as_text, self._row(row))))
        for field in self.plan.fields:
            cell = cells.get(field.position, "")
            if field.is_label and cell[:1].isdigit():
                return False
            if field not in self.typed and cell[:1] not in "([-" and not self.labels:
                return any(find_column([cell], field.column.name, field.column.aliases))
        return True

    def _drop_unlabelled_total(self, is_data: Mask) -> None:
        """A last row that lacks a needed label, and whose every number is its column's sum."""
        rows = np.flatnonzero(is_data)
        needed = [field for field in self.plan.fields if not field.column.allow_missing]
        if len(rows) < 3 or all(self.cells[f.position][rows[-1]] != "" for f in needed):
            return
        sums = []
        for field in self.typed:
            cells = self.cells[field.position]
            if cells[rows[-1]] != "":
                numbers = Numerals(cells).numbers[cells.codes[rows]]
                with np.errstate(all="ignore"):
                    sums.append(abs(np.nansum(numbers[:-1]) / numbers[-1] - 1) < 1e-3)
        is_data[rows[-1]] = not (sums and all(sums))

    def _warn_of_notes(self, rows: list[int]) -> None:
        message = Text(
            "this row holds only words and was skipped as a note; start it with # to confirm",
            "cette ligne ne contient que des mots et a été ignorée comme une note; faites-la "
            "commencer par # pour confirmer",
        )
        kind = Text("a row was skipped as a note", "une ligne a été ignorée comme une note")
        self.findings.add_each(
            rows,
            lambda row: Problem(message, self._at(row)),
            kind,
            self.grid.place.at(),
            warning=True,
        )

    def _second_table(self, row: int) -> InputError:
        line = int(self.grid.lines[self.span[row]])
        return InputError(
            Text(
                "a second table seems to start here; give each table its own file or sheet, or "
                "choose one in the stock file with last_line = {before} or header_line = {line}",
                "un deuxième tableau semble commencer ici; donnez à chacun son fichier ou sa "
                "feuille, ou choisissez-en un dans le fichier de stock avec last_line = {before} "
                "ou header_line = {line}",
                before=line - 1,
                line=line,
            ),
            self._at(row),
        )
