"""Rows grouped into cells: the rows of a cell have the same value of every covariate.

They also share a fitted mean, so that the fit visits each cell rather than each row.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import attrs
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockward.stats.gam.problems import GamError

Array = NDArray[np.float64]
Index = NDArray[np.intp]


class Table(Protocol):
    """A data frame, or a mapping from column names to arrays."""

    def __getitem__(self, name: str, /) -> Any: ...
    def __contains__(self, name: object, /) -> bool: ...


@attrs.frozen(eq=False)
class Column:
    """Sorted distinct values, and the position among them of each row or cell."""

    name: str
    levels: NDArray[Any]
    codes: NDArray[np.integer[Any]]

    def take(self, index: Index) -> "Column":
        return Column(self.name, self.levels, self.codes[index].astype(np.intp))

    def numbers(self) -> Array:
        """The levels of a column that must be numeric."""
        for level in self.levels if self.levels.dtype.kind not in "biuf" else ():
            if not isinstance(level, int | float | np.integer | np.floating):
                raise GamError("not-finite", self.name, f'"{level}" is not a number')
        values = self.levels.astype(float)
        if not np.isfinite(values).all():
            raise GamError("not-finite", self.name, "holds an infinite value; remove those rows")
        return values


@attrs.frozen(eq=False)
class Cells:
    columns: dict[str, Column]  # one code a cell
    of_row: Index
    size: int

    def total(self, of_rows: Array | None = None) -> Array:
        """The sum over each cell's rows; by default, the number of rows."""
        return np.bincount(self.of_row, of_rows, self.size).astype(float, copy=False)


def group_rows(data: Table, names: Sequence[str], rows: int | None = None) -> Cells:
    """Group on the named columns, which must all have `rows` rows (or as many as the first)."""
    for name in names:
        if name not in data:
            raise GamError("missing-column", name, "the data have no such column")
    columns = [read_column(name, data[name]) for name in names]
    if rows is None:
        rows = columns[0].codes.size if columns else _length(data)
    for column in columns:
        check_length(column.name, column.codes.size, rows)
    of_row, examples = combinations(columns, rows)
    return Cells({c.name: c.take(examples) for c in columns}, of_row, examples.size)


def read_column(name: str, values: Any) -> Column:
    if not isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        values = np.asarray(values)
    if values.ndim != 1:
        raise GamError("length", name, "must hold one value for each row")
    codes, distinct = pd.factorize(values)
    if codes.size and codes.min() < 0:
        row = int(np.argmin(codes)) + 1
        raise GamError("not-finite", name, f"row {row} has no value; fill or remove such rows")
    levels = np.asarray(distinct)
    try:
        order = np.argsort(levels)
    except TypeError:
        order = np.argsort(levels.astype(str))
    rank = np.empty(levels.size, np.min_scalar_type(-levels.size - 1))
    rank[order] = np.arange(levels.size)
    return Column(name, levels[order], rank[codes])


def read_numbers(name: str, values: ArrayLike, rows: int | None = None) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise GamError("not-finite", name, "must be numbers, one for each row") from None
    if numbers.ndim != 1:
        raise GamError("length", name, "must hold one number for each row")
    if rows is not None:
        check_length(name, numbers.size, rows)
    if not (finite := np.isfinite(numbers)).all():
        row = int(np.argmin(finite)) + 1
        raise GamError("not-finite", name, f"row {row} is missing or infinite; remove such rows")
    return numbers


def read_weights(values: ArrayLike, rows: int) -> Array:
    weights = read_numbers("weights", values, rows)
    if (negative := weights < 0).any():
        raise GamError("weights", "weights", f"row {np.argmax(negative) + 1} is negative")
    return weights


def check_length(name: str, found: int, expected: int) -> None:
    if found != expected:
        raise GamError("length", name, f"has {found} values, and there are {expected} rows")


def combinations(columns: Iterable[Column], rows: int) -> tuple[Index, Index]:
    """Number the combinations of levels in sorted order: each row's number, and a row of each."""
    key, span = np.zeros(rows, np.int64), 1
    for column in columns:
        if span * column.levels.size >= 2**62:
            key, span = renumber(key, span)
        key *= column.levels.size
        key += column.codes
        span *= column.levels.size
    number, count = renumber(key, span)
    examples = np.empty(count, np.intp)
    examples[number] = np.arange(rows)
    return number, examples


def renumber(key: NDArray[np.int64], span: int) -> tuple[Index, int]:
    """Close the gaps between keys in range(span), keeping their order; also how many differ."""
    if span > 4 * key.size:
        number, distinct = pd.factorize(key, sort=True)
        return number, distinct.size
    present = np.zeros(span, bool)
    present[key] = True
    return (np.cumsum(present) - 1)[key], int(present.sum())


def _length(data: Any) -> int:
    return len(data) if isinstance(data, pd.DataFrame) else max(map(len, data.values()), default=1)
