"""Numbers as they are written: which mark is the decimal one, and which groups thousands.

"7,498" can be read two ways. It is settled by the stock file, else by other numbers that can be
read one way only ("0,5", "1,234.5"), first in its own column and then in the rest of the table.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from attrs import Factory, define

from stockward.sources import Layout
from stockward.tables.cells import Cell, Cells, plain_number
from stockward.tables.reading import Fault, Reading
from stockward.text import Text

_OTHER = {".": ",", ",": "."}
_TYPOGRAPHY = str.maketrans(
    "−–\xa0\u202f\u2009\u2007'’０１２３４５６７８９．，", "--      0123456789.,"
)
# Raised digits are left alone: 10³ is not 10 with a footnote.
FOOTNOTE_MARKS = "*†‡§ᵃᵇᶜᵈᵉᵖʳ"
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<mark>[ ,.])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))(?P<decimal>[.,])(?P<fraction>[0-9]+))?"
)
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# With this many cells such as "7,498" beside others such as "512", the commas group thousands.
_ENOUGH = 10

_FOOTNOTE = Fault(
    Text("has a footnote mark, which was ignored", "porte un appel de note, qui a été ignoré"),
    Text("remove the mark to silence this", "supprimez l’appel pour taire cet avertissement"),
)
_AS_THOUSANDS = Fault(
    Text("was read with a comma between thousands", "a été lue avec une virgule de milliers"),
    Text('confirm with thousands = ","', 'confirmez avec thousands = ","'),
)


@define
class Evidence:
    """What the numbers of a column, or of a table, show of their marks."""

    # How many can be read only with this decimal mark.
    decimals: Counter[str] = Factory(Counter)
    # Marks that were seen to group thousands, as in "1,234.5" or "1,234,567".
    grouping: set[str] = Factory(set)
    two_ways: Counter[str] = Factory(Counter)
    hundreds: bool = False
    bare_thousands: bool = False

    @classmethod
    def pooled(cls, parts: Iterable["Evidence"]) -> "Evidence":
        whole = cls()
        for part in parts:
            whole.decimals += part.decimals
            whole.grouping |= part.grouping
            whole.two_ways += part.two_ways
            whole.hundreds |= part.hundreds
            whole.bare_thousands |= part.bare_thousands
        return whole


class Numerals:
    """The numbers of one column, before the doubtful ones are settled."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.numbers = cells.plain.copy()
        self.percent = np.zeros(len(self.numbers), bool)
        self._footnotes: list[int] = []
        self._rewritten: dict[int, str] = {}
        self._grouping: set[str] = set()
        self._decimal_of_grouped: dict[int, str] = {}
        for code, cell in cells.odd:
            if isinstance(cell, str):
                self._read_odd(code, cell)

    def _read_odd(self, code: int, cell: str) -> None:
        marked = cell.translate(_TYPOGRAPHY)
        unmarked = marked.rstrip(FOOTNOTE_MARKS + " ")
        text = unmarked.removesuffix("%").rstrip()
        number = plain_number(text)
        if np.isnan(number):
            if not (match := _GROUPED.fullmatch(text)):
                return
            mark, whole = match["mark"], match["whole"]
            number = float(f"{whole.replace(mark, '')}.{match['fraction'] or 0}")
            self._decimal_of_grouped[code] = match["decimal"] or _OTHER.get(mark, "")
            self._grouping.add(mark)
        else:
            self._rewritten[code] = text
        self.numbers[code] = number
        self.percent[code] = unmarked.endswith("%")
        if unmarked != marked:
            self._footnotes.append(code)

    @cached_property
    def _texts(self) -> list[str]:
        """Each ungrouped number as it was typed, and "" for every other value."""
        if self.cells.values.dtype != object:
            return [""] * len(self.numbers)
        texts = [cell if type(cell) is str else "" for cell in self.cells.values.tolist()]
        for code, _ in self.cells.odd:
            texts[code] = self._rewritten.get(code, "")
        return texts

    @cached_property
    def _marks(self) -> tuple[np.ndarray, np.ndarray]:
        """Each value's decimal mark, and whether that mark could group thousands instead."""
        texts = self._texts
        marks = np.array(["." if "." in t else "," if "," in t else "" for t in texts], "U1")
        for code, mark in self._decimal_of_grouped.items():
            marks[code] = mark
        two_ways = np.zeros(len(texts), bool)
        codes = [i for i, t in enumerate(texts) if 4 < len(t) < 9 and t[-4] in ".,"]
        two_ways[[code for code in codes if _TWO_WAYS.fullmatch(texts[code])]] = True
        return marks, two_ways

    @property
    def has_commas(self) -> bool:
        return (
            bool(self._grouping - {" "})
            or "," in self._decimal_of_grouped.values()
            or ("," in "".join(self._texts))
        )

    def evidence(self) -> Evidence:
        marks, two_ways = self._marks
        bare = np.abs(self.numbers[marks == ""])
        return Evidence(
            +Counter({m: int(np.sum((marks == m) & ~two_ways)) for m in _OTHER}),
            self._grouping,
            +Counter({m: int(np.sum((marks == m) & two_ways)) for m in _OTHER}),
            hundreds=bool(np.any((bare >= 100) & (bare < 1000))),
            bare_thousands=bool(np.any(bare >= 1000)),
        )

    def reading(self) -> Reading:
        """The numbers with every lone mark taken as decimal."""
        reading = Reading(self.cells, self.numbers)
        for code in self._footnotes:
            reading.doubt(code, _FOOTNOTE)
        return reading

    def settle(
        self, reading: Reading, own: Evidence, table: Evidence, rules: "MarkRules", whole: bool
    ) -> None:
        """Apply the column's marks, and flag the numbers that break them or stay in doubt."""
        marks, two_ways = self._marks
        decimal = rules.stated or max(own.decimals, key=own.decimals.__getitem__, default=None)
        if decimal:
            reading.flag((marks == _OTHER[decimal]) & ~two_ways, _other_decimal_mark(decimal))
        for mark in _OTHER:
            doubtful = (marks == mark) & two_ways
            if not doubtful.any():
                continue
            groups = rules.groups_thousands(mark, decimal, own, table)
            if groups is None and whole and (mark == "," or rules.semicolons):
                groups = True if np.any(self.numbers[doubtful] % 1) else None
            if groups is None and mark == "," and rules.plainly_thousands(own, table):
                groups = True
                reading.doubt(doubtful, _AS_THOUSANDS)
            if groups is None:
                reading.flag(doubtful, _two_ways(mark, whole_column=not own.decimals))
            elif groups:
                reading.values[doubtful] = np.round(self.numbers[doubtful] * 1000)


class MarkRules:
    """What the stock file and the delimiter say of the marks."""

    def __init__(self, layout: Layout, delimiter: str) -> None:
        self.stated = layout.decimal or _OTHER.get(layout.thousands or "")
        self.spaced = layout.thousands == " "
        # Semicolons are the sign of a spreadsheet whose decimal mark is the comma.
        self.semicolons = delimiter == ";"

    def groups_thousands(
        self, mark: str, own_decimal: str | None, own: Evidence, table: Evidence
    ) -> bool | None:
        """Whether the mark in "7,498" or "7.498" groups thousands; None if nothing settles it."""
        if self.spaced:
            return False if self.stated in (None, mark) else None
        if self.stated:
            return mark != self.stated
        decimal = own_decimal or (next(iter(table.decimals)) if len(table.decimals) == 1 else None)
        if decimal == mark:
            return False
        if decimal is None:
            usual = mark == "." and not self.semicolons and "," not in own.two_ways
            return False if usual else None
        # Among 0.512 and 0.634, "1,250" is as likely a slip of the hand as a thousand.
        apart = mark == "," and not own.decimals and not self.semicolons
        return True if mark in table.grouping or apart else None

    def plainly_thousands(self, own: Evidence, table: Evidence) -> bool:
        """No format writes 512 beside 7.498, 8.120, 9.034... with never fewer decimals."""
        other_signs = self.semicolons or self.spaced or table.decimals or "." in own.two_ways
        ordinary = own.hundreds and not own.bare_thousands and own.two_ways[","] >= _ENOUGH
        return ordinary and not other_signs


def is_numeral(cell: Cell) -> bool:
    """Whether a cell is a number in any of the accepted spellings."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    text = cell.translate(_TYPOGRAPHY).rstrip(FOOTNOTE_MARKS + "% ")
    return not np.isnan(plain_number(text)) or bool(_GROUPED.fullmatch(text))


def _other_decimal_mark(decimal: str) -> Fault:
    return Fault(
        Text(
            'is not a number with the column’s decimal mark, "{mark}"',
            "n’est pas un nombre écrit avec le séparateur décimal de la colonne, « {mark} »",
            mark=decimal,
        ),
        Text("write all its numbers one way", "écrivez tous ses nombres de la même façon"),
    )


def _two_ways(mark: str, *, whole_column: bool) -> Fault:
    return Fault(
        Text(
            'can be read two ways, as "{mark}" may mark decimals or thousands',
            "peut se lire de deux façons, car « {mark} » marque les décimales ou les milliers",
            mark=mark,
        ),
        Text(
            'in the stock file, give this table decimal = "{mark}" or thousands = "{mark}"',
            'dans le fichier de stock, donnez à ce tableau decimal = "{mark}" ou '
            'thousands = "{mark}"',
            mark=mark,
        ),
        refuses_file=whole_column,
    )
