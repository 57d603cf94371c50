"""Text cut into rows and cells at a delimiter.

pandas reads cells fast, but says neither how many a row had nor on which line it stood. Both
matter here, so the rows are found first, and cells are read only for the columns that are wanted.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np
import pandas as pd

from stockward.errors import InputError
from stockward.limits import MAX_CELL_LETTERS, MAX_ROWS
from stockward.tables.cells import Cell, Cells, Indices, Mask, trimmed
from stockward.tables.findings import Place, check_size
from stockward.text import Text

_NEWLINE, _QUOTE = b'\n"'
_SCAN_BYTES = 4_000_000
_BLOCK_ROWS = 250_000
# Below this, starting pandas' parser costs more than it saves.
_FEW_ROWS = 500
_WORD = re.compile(r'"[^"\n]*"|[^ \t]+')


def spaces_to_tabs(text: str) -> str:
    """Columns lined up with runs of spaces, as tab-separated text."""
    return "\n".join("\t".join(_WORD.findall(line)) for line in text.split("\n"))


def first_rows(text: str, delimiter: str, count: int) -> list[list[Cell]]:
    """A quick look at the top of a file, to try a delimiter."""
    rows: list[list[Cell]] = []
    lines = io.StringIO(text[: 2000 * count])
    with suppress(csv.Error):
        for row in islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), count):
            rows.append([trimmed(cell) for cell in row])
    return rows


class DelimitedGrid:
    """The rows of a CSV or TSV file."""

    def __init__(self, text: str, delimiter: str, place: Place) -> None:
        self.place = place
        self.delimiter = delimiter
        self._data = (text if text.endswith("\n") else text + "\n").encode()
        if len(self._data) > MAX_ROWS:
            check_size(place, self._data.count(b"\n"), 0)
        ends, last_lines, self.widths = _find_rows(self._data, ord(delimiter), self._quoted())
        self._starts = np.concatenate([[0], ends + 1])
        self.lines: Indices = np.concatenate([[1], last_lines[:-1] + 1])
        self.empty: Mask = np.diff(self._starts) == self.widths
        check_size(place, len(self.lines), int(self.widths.max()))
        for index in np.flatnonzero(last_lines > self.lines).tolist():
            self._check_swallowed_lines(index)

    def row(self, index: int) -> list[Cell]:
        return [trimmed(cell) for cell in self._split(range(index, index + 1))[0]]

    def starts_with_quote(self, index: int) -> bool:
        return self._data[self._starts[index]] == _QUOTE

    def columns(self, positions: Sequence[int], rows: range, labels: set[int]) -> dict[int, Cells]:
        parts = defaultdict(list)
        for start in range(0, len(rows), _BLOCK_ROWS):
            for position, cells in self._block(positions, rows[start : start + _BLOCK_ROWS]):
                parts[position].append(cells)
        return {position: Cells.joined(parts.pop(position, [])) for position in set(positions)}

    def _bytes(self, rows: range) -> bytes:
        return self._data[self._starts[rows.start] : self._starts[rows.stop]]

    def _split(self, rows: range) -> list[list[str]]:
        lines = io.StringIO(self._bytes(rows).decode())
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            return list(reader)
        except csv.Error:
            raise InputError(
                Text(
                    "a cell is longer than the limit of {limit:,} characters; look for a stray "
                    "quotation mark",
                    "une cellule dépasse la limite de {limit:,} caractères; cherchez un guillemet "
                    "isolé",
                    limit=MAX_CELL_LETTERS,
                ),
                self.place.at(self.lines[rows.start] + reader.line_num - 1),
            ) from None

    def _block(self, positions: Sequence[int], rows: range) -> Iterable[tuple[int, Cells]]:
        wanted = sorted(set(positions))
        if len(rows) > _FEW_ROWS and (frame := self._parse_fast(wanted, rows)) is not None:
            return ((p, Cells.of_texts(frame[str(p)].to_numpy())) for p in wanted)
        split = self._split(rows)
        return ((p, Cells.of(row[p] if p < len(row) else "" for row in split)) for p in wanted)

    def _parse_fast(self, positions: list[int], rows: range) -> pd.DataFrame | None:
        # A header of our own, wider than what is read, lets rows of any length through.
        header = self.delimiter.join(map(str, range(positions[-1] + 2))) + "\n"
        try:
            frame = pd.read_csv(
                io.BytesIO(header.encode() + self._bytes(rows)),
                sep=self.delimiter,
                usecols=positions,
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except pd.errors.ParserError:
            return None
        return frame if len(frame) == len(rows) else None

    def _quoted(self) -> Indices:
        """Positions at which quoting starts and stops, in turn."""
        if _QUOTE not in self._data:
            return np.empty(0, np.int64)
        data = np.frombuffer(self._data, np.uint8)
        quotes = np.flatnonzero(data == _QUOTE)
        edge = np.zeros(256, bool)
        edge[[_NEWLINE, _QUOTE, ord(self.delimiter)]] = True
        opens, closes = quotes[::2], quotes[1::2]
        if len(quotes) % 2 == 0 and edge[data[opens - 1]].all() and edge[data[closes + 1]].all():
            return quotes
        # A quotation mark inside a cell, as in 5" mesh, opens nothing.
        mark = re.escape(self.delimiter.encode())
        cell = re.compile(rb'(?<![^\n%s]) *+"(?:[^"]++|"")*+("?)' % mark)
        spans = chain.from_iterable(map(self._span, cell.finditer(self._data)))
        return np.fromiter(spans, np.int64)

    def _span(self, cell: re.Match[bytes]) -> tuple[int, int]:
        after = self._data[cell.end() : cell.end() + 1]
        ends_cell = after in (b"\n", b" ", self.delimiter.encode())
        if not cell[1] or (b"\n" in cell[0] and not ends_cell):
            raise self._stray_quote(1 + self._data.count(b"\n", 0, cell.start()))
        return cell.start(), cell.end() - 1

    def _check_swallowed_lines(self, index: int) -> None:
        """Ditto marks on two lines pair up as quotes, and would hide the rows between them."""
        lines = self._bytes(range(index, index + 1)).split(b"\n")
        delimiters = [line.count(self.delimiter.encode()) for line in lines if line]
        if min(delimiters) >= max(1, self.widths[index] - 1):
            raise self._stray_quote(int(self.lines[index]))

    def _stray_quote(self, line: int) -> InputError:
        return InputError(
            Text(
                'a quotation mark (") opens here and is not closed on this line; remove it',
                'un guillemet (") s’ouvre ici sans se fermer sur cette ligne; supprimez-le',
            ),
            self.place.at(line),
        )


def _find_rows(content: bytes, delimiter: int, quoted: Indices) -> tuple[Indices, Indices, Indices]:
    """For each row: the position of its newline, its last line, and its number of cells."""
    data = np.frombuffer(content, np.uint8)
    ends, last_lines, cells_so_far = [], [], []
    lines = cells = 0
    for start in range(0, len(data), _SCAN_BYTES):
        piece = data[start : start + _SCAN_BYTES]
        breaks = start + np.flatnonzero((piece == delimiter) | (piece == _NEWLINE))
        newlines = np.flatnonzero(data[breaks] == _NEWLINE)
        outside = _outside(breaks, quoted, start, len(piece))
        closing = np.flatnonzero(outside[newlines])
        ends.append(breaks[newlines[closing]])
        last_lines.append(lines + closing + 1)
        cells_so_far.append(cells + np.cumsum(outside)[newlines[closing]])
        lines += len(newlines)
        cells += int(np.count_nonzero(outside))
    widths = np.diff(np.concatenate(cells_so_far), prepend=0).astype(np.intp, copy=False)
    return np.concatenate(ends), np.concatenate(last_lines), widths


def _outside(breaks: Indices, quoted: Indices, start: int, size: int) -> Mask:
    first, last = np.searchsorted(quoted, [start, start + size])
    return (first + np.searchsorted(quoted[first:last], breaks, side="right")) & 1 == 0
