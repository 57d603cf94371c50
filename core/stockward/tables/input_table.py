"""A table as a method receives it: clean, typed, and able to say where each row came from."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from attrs import frozen

from stockward.errors import InputError, Problem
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
    # For each row of `frame`, under the same index: the `file` and `line` that it came from.
    # The line is 0 where there is none, as for a step's output.
    origin: pd.DataFrame
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[Problem, ...] = ()
    # Start and end of a survey as fractions of the year, where the file states them (Lowestoft).
    timing: tuple[float, float] | None = None

    def place(self, row: Hashable | None = None, column: str | int | None = None) -> Text:
        """Name a row (by its label in the frame's index), a column, a cell or the whole table."""
        place = Text(self.name, self.name)
        if row is not None:
            file, line = str(self.origin["file"].loc[row]), int(self.origin["line"].loc[row])
            place = Text(file, file)
            if line:
                place = Text("{file}, line {line}", "{file}, ligne {line}", file=file, line=line)
        if column is None:
            return place
        return Text('{at}, column "{name}"', "{at}, colonne « {name} »", at=place, name=column)

    def error(
        self, message: Words, row: Hashable | None = None, column: str | int | None = None
    ) -> InputError:
        """An error to raise that names this table's file, line and column."""
        return InputError(message, self.place(row, column))
