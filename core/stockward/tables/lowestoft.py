"""Lowestoft (ICES) files: one year × age matrix, or the fleets of a survey."""

import re
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from stockward.errors import InputError, Problem, suggest
from stockward.limits import FIRST_YEAR, LAST_YEAR, MAX_AGE
from stockward.sources import Layout
from stockward.tables.body import Body
from stockward.tables.cells import Cells, Floats, Indices, plain_number
from stockward.tables.conform import conform
from stockward.tables.findings import Findings, Place, listing, shown
from stockward.tables.frames import read_frame
from stockward.tables.input_table import InputTable
from stockward.tables.plan import Field, Plan
from stockward.tables.reading import is_missing
from stockward.tables.schema import AgeSchema, Column, Schema
from stockward.tables.words import SENTINELS
from stockward.text import Text

_GAP, _END = r"[ \t,;]+", r"(?:[ \t,;]+[^\d\s,;.+-].*|[ \t,;]*)\n[\s,;]*"
_YEARS = rf"\d{{4}}{_GAP}\d{{4}}{_END}"
_PAIR = rf"-?\d+{_GAP}-?\d+{_END}"
_MATRIX = re.compile(rf".*\n[\s,;]*\d+(?:{_GAP}\d+)?{_END}{_YEARS}{_PAIR}\d+{_END}")
_SURVEY = re.compile(rf".*\n[\s,;]*\d{{3}}{_END}.+\n[\s,;]*{_YEARS}\d+{_GAP}\d+{_GAP}[\d.]")
# The top of a matrix file whose later header lines are damaged.
_OPENING = re.compile(r".*\n\s*\d+[ \t]+\d+[ \t]*\n\s*\d{4}[ \t]+\d{4}[ \t]*\n")


@frozen
class _Line:
    number: int
    text: str
    words: list[str]


@frozen
class _Block:
    """The numbers of a matrix or a fleet, one row a year, and the line of each."""

    years: range
    # Ages, or the names of the columns where there are none.
    columns: Sequence[int] | Sequence[str]
    values: Floats
    lines: Indices
    timing: tuple[float, float] | None = None


def _top(text: str) -> str:
    return "\n".join(line[:200] for line in text[:20_000].split("\n")[:30]) + "\n"


def is_lowestoft(text: str, name: str) -> bool:
    top = _top(text)
    damaged = name.lower().endswith(".dat") and _OPENING.match(top)
    return bool(_MATRIX.match(top) or _SURVEY.match(top) or damaged)


def read_lowestoft(
    text: str, place: Place, schema: Schema | AgeSchema, layout: Layout
) -> InputTable:
    file = _File(text, place, layout)
    if not _SURVEY.match(_top(text)):
        if layout.fleet is not None:
            raise InputError(no_fleets(), place.at())
        block = file.matrix(by_year=isinstance(schema, Schema) or schema.allow_ageless)
    else:
        block = file.fleet()
    frame, lines = _as_frame(block, schema, layout)
    table = read_frame(frame, place, lines, schema, evolve(layout, missing=()))
    return evolve(table, timing=block.timing, warnings=(*file.warnings, *table.warnings))


def no_fleets() -> Text:
    return Text(
        '"fleet" is only for Lowestoft survey files, and this is not one; remove it, or choose '
        'rows with "where"',
        "« fleet » ne sert qu’aux fichiers de relevés Lowestoft, ce que celui-ci n’est pas; "
        "supprimez cette clé, ou choisissez des lignes avec « where »",
    )


def _as_frame(
    block: _Block, schema: Schema | AgeSchema, layout: Layout
) -> tuple[pd.DataFrame, Indices]:
    frame = pd.DataFrame(block.values, columns=block.columns).assign(year=block.years)
    lines = block.lines
    if isinstance(schema, AgeSchema):
        return frame, lines
    if isinstance(block.columns, range):
        frame = frame.melt("year", var_name="age", value_name="value")
        lines = np.tile(lines, len(block.columns))
    # The file names no columns, so its one series is whichever the schema asks for.
    wanted = [c.name for c in schema.columns if c.required and c.name not in ("year", "age")]
    if "value" in frame and len(wanted) == 1 and wanted[0] not in layout.columns:
        frame = frame.rename(columns={"value": wanted[0]})
    return frame, lines


class _File:
    def __init__(self, text: str, place: Place, layout: Layout) -> None:
        self.place, self.layout = place, layout
        self.warnings: tuple[Problem, ...] = ()
        # Commas part the numbers only if they part the years; otherwise they are decimal marks.
        commas = re.search(r"\n *\d{4} *, *\d{4}", text[:20_000])
        gap = re.compile(r"[\s,;]+" if commas else r"[\s;]+")
        self.lines = []
        for number, line in enumerate(text.split("\n")[1:], 2):
            if words := [word for word in gap.split(line.partition("#")[0]) if word]:
                self.lines.append(_Line(number, line.strip(' \t,;"'), words))

    def refuse(self, index: int, message: Text) -> NoReturn:
        line = self.lines[min(index, len(self.lines) - 1)].number if self.lines else 0
        raise InputError(message, self.place.at(line))

    def numbers(self, index: int) -> list[float]:
        """The numbers that a header line starts with."""
        words = self.lines[index].words if index < len(self.lines) else []
        numbers = [plain_number(word) for word in words]
        return numbers[: next((i for i, n in enumerate(numbers) if not np.isfinite(n)), None)]

    def span(self, index: int, what: Text, low: int, high: int) -> range:
        ends = self.numbers(index)
        if len(ends) != 2 or ends[0] % 1 or ends[1] % 1 or not low <= ends[0] <= ends[1] <= high:
            message = Text(
                "this line of a Lowestoft file must give the first and last {what}, from {low} to "
                "{high}",
                "cette ligne d’un fichier Lowestoft doit donner {what} de début et de fin, de "
                "{low} à {high}",
                what=what,
                low=low,
                high=high,
            )
            self.refuse(index, message)
        return range(int(ends[0]), int(ends[1]) + 1)

    def years(self, index: int) -> range:
        return self.span(index, Text("year", "l’année"), FIRST_YEAR, LAST_YEAR)

    def ages(self, index: int) -> range | None:
        if self.numbers(index) in ([-1], [-1, -1]):
            return None
        return self.span(index, Text("age", "l’âge"), 0, MAX_AGE)

    def matrix(self, *, by_year: bool) -> _Block:
        """A matrix file. With `by_year`, one value a year is not repeated for each age."""
        years, ages, code = self.years(1), self.ages(2), self.numbers(3)
        if code not in ([1], [2], [3], [5], [6]):
            message = Text(
                "the Lowestoft format code must be 1 (year × age), 2 (one row for all years), "
                "3 (one value), 5 (one value a year) or 6 (lower and upper bound by year)",
                "le code de format Lowestoft doit être 1 (année × âge), 2 (une ligne pour toutes "
                "les années), 3 (une valeur), 5 (une valeur par an) ou 6 (deux bornes par an)",
            )
            self.refuse(3, message)
        columns: Sequence[int] | Sequence[str] = ages or ["value"]
        if code[0] > 2:
            columns = ["lower", "upper"] if code == [6] else ["value"]
        count = 1 if code in ([2], [3]) else len(years)
        values, lines = self.rows(4, len(self.lines), count, columns)
        if code in ([3], [5]) and ages and not by_year:
            columns = ages
        values = np.broadcast_to(values, (len(years), len(columns)))
        return _Block(years, columns, values, np.broadcast_to(lines, len(years)))

    def fleet(self) -> _Block:
        """The chosen fleet's catch per unit of effort."""
        start, stop = self._choose_fleet()
        years, ages, timing = self.years(start + 1), self.ages(start + 3), self.numbers(start + 2)
        if len(timing) != 4 or not 0 <= timing[2] <= timing[3] <= 1:
            message = Text(
                "this line must give two codes, then the start and end of the survey as fractions "
                "of the year, such as 1 1 0.5 0.75",
                "cette ligne doit donner deux codes, puis le début et la fin du relevé en "
                "fractions de l’année, comme 1 1 0.5 0.75",
            )
            self.refuse(start + 2, message)
        columns = ages or ["value"]
        values, lines = self.rows(start + 4, stop, len(years), ["effort", *columns])
        effort, catch = values[:, :1], values[:, 1:]
        for line in lines[(effort[:, 0] == 0) & np.any(catch > 0, axis=1)]:
            message = Text(
                "there is a catch but the effort is zero; give the effort, or 1 for an index",
                "il y a des prises, mais l’effort est nul; donnez l’effort, ou 1 pour un indice",
            )
            raise InputError(message, self.place.at(line))
        with np.errstate(over="ignore"):
            index = catch / np.where(effort > 0, effort, np.nan)
        return _Block(years, columns, index, lines, (timing[2], timing[3]))

    def _choose_fleet(self) -> tuple[int, int]:
        # The count of fleets on the second line is often wrong, so they are found by their names.
        def is_name(index: int) -> bool:
            after = self.numbers(index + 1)
            has_years = len(after) == 2 and FIRST_YEAR <= after[0] <= after[1] <= LAST_YEAR
            return has_years and (not self.numbers(index) or len(self.numbers(index + 2)) == 4)

        starts = [1, *filter(is_name, range(5, len(self.lines)))]
        names = [" ".join(self.lines[start].text.split()) for start in starts]
        wanted = self.layout.fleet
        same = [i for i, n in enumerate(names) if wanted is None or _same_name(n, wanted)]
        if len(same) == 1:
            return starts[same[0]], [*starts, len(self.lines)][same[0] + 1]
        if wanted is None:
            message = Text(
                'the file has the fleets {names}; choose one with fleet = "…"',
                'le fichier contient les flottes {names}; choisissez-en une avec fleet = "…"',
                names=listing(names),
            )
        elif same:
            message = Text(
                'several fleets are named "{name}"; rename them',
                "plusieurs flottes se nomment « {name} »; renommez-les",
                name=shown(wanted),
            )
        else:
            message = Text(
                'there is no fleet "{name}"; {hint}',
                "il n’y a pas de flotte « {name} »; {hint}",
                name=shown(wanted),
                hint=suggest(wanted, map(shown, names)),
            )
        raise InputError(message, self.place.at())

    def rows(
        self, start: int, stop: int, count: int, columns: Sequence[int | str]
    ) -> tuple[Floats, Indices]:
        """`count` rows of numbers from those lines. A negative number is missing."""
        rows, lines = self._cut(start, stop, count, len(columns))
        fields = [
            Field(Column(f"{i}", allow_missing=True), i, str(name), in_matrix=True)
            for i, name in enumerate(columns)
        ]
        cells = {i: Cells.of(row[i] for row in rows) for i in range(len(columns))}
        layout = evolve(self.layout, not_missing=SENTINELS)
        plan = Plan([field.header for field in fields], layout, fields=fields)
        table = conform(Body(self.place, cells, lines, np.arange(count)), plan, Findings())
        self.warnings = table.warnings
        values = table.frame.to_numpy(float)
        return np.where(values < 0, np.nan, values), lines

    def _cut(
        self, start: int, stop: int, count: int, width: int
    ) -> tuple[list[list[str]], Indices]:
        """Rows may be wrapped over several lines, but each starts on a line of its own."""
        rows: list[list[str]] = []
        first_lines = []
        for line in self.lines[start:stop]:
            words = _without_remark(line.words, width)
            if width == 1 and stop - start == 1:
                rows, first_lines = [[word] for word in line.words], [line.number] * len(line.words)
            elif rows and len(rows[-1]) + len(words) <= width:
                rows[-1] += words
            elif len(rows) < count or not np.isnan(plain_number(words[0])):
                rows.append(list(words))
                first_lines.append(line.number)
        for row, number in zip(rows, first_lines, strict=True):
            if len(row) != width:
                message = Text(
                    "this row has {n} values where the Lowestoft header calls for {width}; correct "
                    "the row or the header’s ages",
                    "cette ligne a {n} valeurs, alors que l’en-tête Lowestoft en demande {width}; "
                    "corrigez la ligne ou les âges de l’en-tête",
                    n=len(row),
                    width=width,
                )
                raise InputError(message, self.place.at(number))
        if len(rows) != count:
            message = Text(
                "there are {n} rows where the Lowestoft header calls for {count}; correct the rows "
                "or the header’s years",
                "il y a {n} lignes, alors que l’en-tête Lowestoft en demande {count}; corrigez les "
                "lignes ou les années de l’en-tête",
                n=len(rows),
                count=count,
            )
            self.refuse(start - 3, message)
        return rows, np.array(first_lines)


def _same_name(name: str, wanted: str) -> bool:
    return name.casefold() == " ".join(wanted.split()).casefold()


def _without_remark(words: list[str], width: int) -> list[str]:
    """A full row may be followed by words."""
    is_remark = len(words) > width and words[width][0].isalpha() and not is_missing(words[width])
    return words[:width] if is_remark else words
