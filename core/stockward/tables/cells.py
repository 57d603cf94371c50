"""Raw cells, before anything is known of their meaning."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockward.tables.findings import Place

# An empty cell is "". Only workbooks and steps give anything but text.
Cell = str | float | bool | date
Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_BLANKS = " \t\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_NUMERALS = b"0123456789+-.,eE"
_BATCH = 2048


def trimmed(cell: Cell) -> Cell:
    return cell.strip(_BLANKS) if isinstance(cell, str) else cell


class Cells:
    """One column, as its distinct `values` and the `codes` that give each row's.

    Files repeat themselves, so whatever is slow is done once for each value, not for each row.
    A value may be listed more than once.
    """

    def __init__(self, codes: Indices, values: NDArray[Any]) -> None:
        self.codes = codes
        self.values = values

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Self:
        # The type is part of the key because True equals 1.0.
        seen: dict[tuple[type, Cell], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
        return cls(np.array(codes, np.int32), _objects([trimmed(cell) for _, cell in seen]))

    @classmethod
    def of_texts(cls, texts: NDArray[np.object_]) -> Self:
        codes, values = pd.factorize(texts)
        joined = "".join(values.tolist())
        if any(blank in joined for blank in _BLANKS):
            values = _objects([value.strip(_BLANKS) for value in values.tolist()])
        return cls(codes.astype(np.int32), values)

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> Self:
        if not parts:
            return cls.of([])
        offsets = np.cumsum([0, *(len(part.values) for part in parts)]).tolist()
        codes = np.concatenate([part.codes + offsets[i] for i, part in enumerate(parts)])
        values = np.concatenate([part.values for part in parts])
        if len(parts) > 1 and len(values) < len(codes) / 4:
            again, values = pd.factorize(values)
            codes = again.astype(np.int32)[codes]
        return cls(codes, values)

    def __getitem__(self, row: int) -> Cell:
        return self.values[self.codes[row]]

    @cached_property
    def plain(self) -> Floats:
        """Each value that is a bare number, taking a point or comma as decimal; otherwise NaN."""
        if self.values.dtype != object:
            return self.values
        numbers = np.full(len(self.values), np.nan)
        for start in range(0, len(numbers), _BATCH):
            numbers[start : start + _BATCH] = _plain(self.values[start : start + _BATCH].tolist())
        return numbers

    @cached_property
    def odd(self) -> list[tuple[int, Cell]]:
        """The values that are not bare numbers, with their codes."""
        codes = np.flatnonzero(np.isnan(self.plain))
        if self.values.dtype != object:
            return [(code, "") for code in codes.tolist()]
        return list(zip(codes.tolist(), self.values[codes].tolist(), strict=True))


def _objects(items: Sequence[object]) -> NDArray[np.object_]:
    return np.fromiter(items, object, len(items))


def _plain(cells: list[Any]) -> list[float]:
    with suppress(TypeError, ValueError):
        # float() alone would let through "inf", "nan" and "1_000".
        joined = "".join(cells).encode()
        if not joined.translate(None, _NUMERALS):
            texts = [cell.replace(",", ".") for cell in cells] if b"," in joined else cells
            return list(map(float, texts))
    return [plain_number(cell) for cell in cells]


def plain_number(cell: Cell) -> float:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, str) and not cell.strip("0123456789+-.,eE"):
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    return np.nan


class Grid(Protocol):
    """Rows of cells: a text file cut at its delimiter, or a sheet."""

    place: Place
    # Empty for a sheet.
    delimiter: str
    # For each row, the line on which it starts and its number of cells.
    lines: Indices
    widths: Indices
    # Rows that are known to hold nothing, of which a spreadsheet can leave a million.
    empty: Mask

    def row(self, index: int) -> list[Cell]: ...

    def columns(self, positions: Sequence[int], rows: range, labels: set[int]) -> dict[int, Cells]:
        """Those columns of those rows. In the `labels` columns, a merged cell fills its rows."""
