"""Where a problem is, and the list of all that were found in one table."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from attrs import frozen

from stockward.errors import InputError, Problem
from stockward.limits import MAX_COLUMNS, MAX_ROWS
from stockward.text import Text, Words

# Of one kind of problem in one column, this many are listed and the rest are counted.
LISTED = 5


@frozen
class Place:
    """A file, a sheet of a workbook or a step's output."""

    file: str
    sheet: str = ""

    def at(self, line: int = 0, column: str | int | None = None) -> Text:
        place = Text(self.file, self.file)
        if self.sheet:
            place = Text(
                '{at}, sheet "{sheet}"', "{at}, feuille « {sheet} »", at=place, sheet=self.sheet
            )
        if line and self.sheet:
            place = Text("{at}, row {line}", "{at}, ligne {line}", at=place, line=int(line))
        elif line:
            place = Text("{at}, line {line}", "{at}, ligne {line}", at=place, line=int(line))
        return in_column(place, column)


def in_year(place: Text, year: object) -> Text:
    return Text("{at}, year {year}", "{at}, année {year}", at=place, year=shown(year))


def in_column(place: Text, column: str | int | None) -> Text:
    if column is None:
        return place
    return Text('{at}, column "{name}"', "{at}, colonne « {name} »", at=place, name=shown(column))


def as_text(cell: object) -> str:
    """A cell as a spreadsheet would write it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


def shown(cell: object) -> str:
    """A cell as a message may quote it: short, on one line, and harmless to a terminal."""
    text = " ".join(as_text(cell).split())
    text = text if len(text) <= 60 else text[:59] + "…"
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text)


def listing(cells: Iterable[object], most: int = 30) -> list[str]:
    items = list(cells)
    return [f'"{shown(item)}"' for item in items[:most]] + ["…"] * (len(items) > most)


class Findings:
    """The problems that refuse a table, and the warnings that do not."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self._said: set[tuple[Words, Words]] = set()
        self._counts: Counter[tuple[Words, Words, bool]] = Counter()

    def refuse(self, message: Words, place: Words) -> None:
        self.problems.append(Problem(message, place))

    def warn(self, message: Words, place: Words) -> None:
        self.warnings.append(Problem(message, place))

    def add_each(
        self,
        items: Sequence[Any] | Any,
        describe: Callable[[Any], Problem],
        kind: Words,
        place: Words,
        *,
        warning: bool = False,
    ) -> None:
        """List the first few problems of one `kind` at one `place`, and count the others."""
        room = max(0, LISTED - self._counts[kind, place, warning])
        self._counts[kind, place, warning] += len(items)
        (self.warnings if warning else self.problems).extend(map(describe, items[:room]))

    def is_first(self, kind: Words, place: Words) -> bool:
        """True once for each kind and place, for what needs only one example."""
        is_new = (kind, place) not in self._said
        self._said.add((kind, place))
        return is_new

    def raise_any(self) -> None:
        if self.problems:
            raise InputError.of([*self.problems, *self._unlisted(warnings=False)])

    def all_warnings(self) -> tuple[Problem, ...]:
        return tuple(dict.fromkeys([*self.warnings, *self._unlisted(warnings=True)]))

    def _unlisted(self, *, warnings: bool) -> list[Problem]:
        return [
            Problem(
                Text(
                    "{n} more where {kind}", "{n} autre(s) cas où {kind}", n=n - LISTED, kind=kind
                ),
                place,
            )
            for (kind, place, warning), n in self._counts.items()
            if n > LISTED and warning == warnings
        ]


def check_size(place: Place, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            Text(
                "the table has more than the limit of {limit:,} rows; keep only those needed",
                "le tableau dépasse la limite de {limit:,} lignes; ne gardez que l’utile",
                limit=MAX_ROWS,
            ),
            place.at(),
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            Text(
                "the table has more than the limit of {limit:,} columns; keep only those needed",
                "le tableau dépasse la limite de {limit:,} colonnes; ne gardez que celles qui "
                "servent",
                limit=MAX_COLUMNS,
            ),
            place.at(),
        )
