"""Leaving bad rows out of a table of records, and counting them by reason.

Counts are for the whole table, never by area, year or licence, so they say nothing of anyone's
fishing.
"""

from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import InputError, InputTable, Problem, Table, Text
from stockward_lobster.terms import TERMS


@frozen
class Fault:
    """Rows that were left out for one reason, and where the first of them is."""

    reason: Text
    column: str
    rows: int
    file: str
    line: int

    @property
    def warning(self) -> Text:
        place = Text("{file}, line {line}", "{file}, ligne {line}", file=self.file, line=self.line)
        if self.column:
            place = Text(
                '{at}, column "{name}"', "{at}, colonne « {name} »", at=place, name=self.column
            )
        what = Text("left out: {why}", "exclusion : {why}", why=self.reason)
        return Problem(_first_of(what, self.rows), place).text


def _first_of(what: Text, count: int) -> Text:
    if count == 1:
        return what
    return Text(
        "{what} (the first of {count:,} rows)",
        "{what} (la première de {count:,} lignes)",
        what=what,
        count=count,
    )


class Sieve:
    """Which rows of a table are kept. A row counts under the first reason found against it."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.frame = table.frame
        self.keep = np.ones(len(table.frame), dtype=bool)
        unread: dict[tuple[Text, str], list[Any]] = {}
        for row in table.left_out:
            unread.setdefault((row.reason, row.column), []).append(row)
        self.faults = [
            Fault(reason, column, len(rows), rows[0].file, rows[0].line)
            for (reason, column), rows in unread.items()
        ]
        self.warnings = [fault.warning for fault in self.faults]

    def _found(self, bad: Any) -> tuple[int, Any]:
        """How many of the kept rows are bad, and the label of the first."""
        bad = np.asarray(bad) & self.keep
        return int(bad.sum()), self.frame.index[bad.argmax()] if bad.any() else None

    def drop(self, bad: Any, reason: Text, column: str = "") -> None:
        count, first = self._found(bad)
        if count:
            file, line = self.table.origin.loc[first, ["file", "line"]]
            self.faults.append(Fault(reason, column, count, str(file), int(line)))
            self.keep &= ~np.asarray(bad)
            self.warnings.append(self.faults[-1].warning)

    def refuse(self, bad: Any, reason: Text, column: str = "") -> None:
        count, first = self._found(bad)
        if count:
            raise InputError.of([self._problem(reason, count, first, column)])

    def doubt(self, bad: Any, reason: Text, column: str = "") -> None:
        count, first = self._found(bad)
        if count:
            self.warnings.append(self._problem(reason, count, first, column).text)

    def _problem(self, reason: Text, count: int, first: Any, column: str) -> Problem:
        return Problem(_first_of(reason, count), self.table.place(first, column or None))

    def require(self, *any_of: str) -> None:
        """Refuse a table that has none of these optional columns."""
        if not any(name in self.frame for name in any_of):
            raise self.table.error(
                Text(
                    "this method needs a column named {names}; add it, or name yours with "
                    "“columns”",
                    "cette méthode exige une colonne nommée {names}; ajoutez-la, ou désignez la "
                    "vôtre avec « columns »",
                    names=Text(" or ".join(any_of), " ou ".join(any_of)),
                )
            )

    def require_rows(self) -> None:
        if not self.keep.any():
            reasons = list(dict.fromkeys(fault.reason for fault in self.faults))
            raise self.table.error(
                Text(
                    "no row can be used: {reasons}",
                    "aucune ligne n’est utilisable : {reasons}",
                    reasons=reasons or Text("the table is empty", "le tableau est vide"),
                )
            )

    def drop_without_traps(self, traps: pd.Series) -> None:
        self.drop(traps.isna(), Text("no number of traps", "nombre de casiers absent"), "traps")
        self.drop(traps <= 0, Text("zero traps or fewer", "zéro casier ou moins"), "traps")


def left_out(faults: list[Fault]) -> dict[str, Table]:
    """The table of rows left out, if there are any."""
    if not faults:
        return {}
    frame = pd.DataFrame(
        [(f.file, f.column, f.reason.en, f.rows, f.line) for f in faults],
        columns=["file", "column", "reason", "rows", "first_line"],
    )
    names = {name: name for fault in faults for name in (fault.file, fault.column) if name}
    terms = {name: TERMS[name] for name in ("rows", "first_line")}
    reasons = {fault.reason.en: fault.reason for fault in faults}
    title = Text("Rows left out", "Lignes exclues")
    return {"left_out": Table(frame, title=title, terms=names | terms | reasons)}
