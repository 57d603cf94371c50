"""A table as a method receives it: clean, typed, and able to say where each row came from."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

from attrs import field, frozen

from stockward.errors import InputError, Problem
from stockward.tables.findings import Place, in_column, in_year
from stockward.text import Text, Words

if TYPE_CHECKING:
    import pandas as pd


@frozen
class LeftOut:
    """A row that was left out because of a cell in a `leave_out_invalid` column."""

    file: str
    line: int
    column: str
    # The kind of fault without the cell's content, so that equal reasons can be counted.
    reason: Text


@frozen(eq=False, kw_only=True)
class InputTable:
    """An input that has passed its schema."""

    # The file as the stock file names it, or "step.output"; several are joined by " + ".
    name: str
    frame: pd.DataFrame
    # For each row of `frame`, under the same index: the `file`, `line` and `sheet` it came from.
    # The line is 0 where there is none, as for a step's output, and the sheet is then "".
    origin: pd.DataFrame
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[Problem, ...] = ()
    # Start and end of a survey as fractions of the year, where the file states them (Lowestoft).
    timing: tuple[float, float] | None = None
    # The coverage of `lower` and `upper`, where they are those of a step's indicator.
    level: float | None = None
    # The file's own header for each column of `frame`.
    headers: Mapping[str, str] = field(factory=dict)

    def place(self, row: Hashable | None = None, column: str | int | None = None) -> Text:
        """Name a row (by its label in the frame's index), a column, a cell or the whole table."""
        header = None if column is None else self.headers.get(str(column), column)
        if row is None:
            return Place(self.name).at(column=header)
        file, line, sheet = self.origin.loc[row, ["file", "line", "sheet"]]
        place = Place(file, sheet).at(line)
        if not line and "year" in self.frame:
            place = in_year(place, self.frame["year"].loc[row])
        elif not line and self.frame.index.name == "year":
            place = in_year(place, row)
        return in_column(place, header)

    def error(
        self, message: Words, row: Hashable | None = None, column: str | int | None = None
    ) -> InputError:
        """An error to raise that names this table's file, line and column."""
        return InputError(message, self.place(row, column))
