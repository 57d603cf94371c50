"""Match a row of headers to a schema: which column of the file gives what."""

import difflib
from collections.abc import Iterable, Sequence
from typing import Literal

from attrs import Factory, define, evolve, frozen

from stockward.errors import suggest
from stockward.sources import Layout
from stockward.tables.findings import listing, shown
from stockward.tables.headers import find_column
from stockward.tables.schema import Column, Schema
from stockward.tables.words import SEASON, fold
from stockward.text import Text

Shape = Literal["records", "wide", "long", "ages down", "ageless"]


@frozen
class Field:
    """A column of the schema, and where the file has it."""

    column: Column
    position: int
    header: str
    # The stock file named this header, so the user vouches for it.
    mapped: bool = False
    # A year to be taken from a column of dates.
    from_date: bool = False
    # One of the columns of a year × age matrix, which are all written the same way.
    in_matrix: bool = False

    @property
    def is_label(self) -> bool:
        """Whether the column says what a row is about, as opposed to what was measured."""
        return self.column.kind in ("year", "date") or self.column.name == "age"


@frozen
class Filter:
    """A `where` of the stock file."""

    field: Field
    wanted: tuple[str | float, ...]


@define
class Plan:
    """How to read the rows under a header, or why that cannot be done."""

    headers: list[str]
    layout: Layout
    shape: Shape = "records"
    fields: list[Field] = Factory(list)
    filters: list[Filter] = Factory(list)
    key: tuple[str, ...] = ()
    ordered: tuple[tuple[str, ...], ...] = ()
    # Needed columns that no header names.
    absent: list[str] = Factory(list)
    problems: list[Text] = Factory(list)

    @property
    def score(self) -> tuple[bool, int]:
        """How well the row does as a header."""
        return not self.absent, sum(bool(field.header) for field in self.fields)

    @property
    def positions(self) -> list[int]:
        fields = [*self.fields, *(rule.field for rule in self.filters)]
        return sorted({field.position for field in fields})

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.column.name == name), None)

    def locate(self, column: Column, reserved: Iterable[str] = ()) -> Field | None:
        """The header that means a column. A header in `reserved` means another one."""
        written = self.layout.columns.get(column.name)
        if written is None:
            taken = {*reserved, *self.layout.columns.values()}
            taken -= {column.name} if column.required else set()
            ranks = find_column(self.headers, column.name, column.aliases)
            ranks = [[p for p in rank if self.headers[p] not in taken] for rank in ranks]
            # R names its row numbers X, so beside an x the exact match proves nothing.
            if column.name == "X":
                ranks[0] += ranks[1]
        else:
            ranks = find_column(self.headers, written)[:3]
        positions = next((rank for rank in ranks if rank), None)
        if positions is None:
            return None
        if len(positions) > 1:
            self.problems.append(self.explain_twice(column.name, positions))
        return Field(column, positions[0], self.headers[positions[0]], mapped=written is not None)

    def locate_year(self, column: Column, dates: Sequence[Column] = ()) -> Field | None:
        """The year, failing which the season, failing which the date."""
        if (field := self.locate(column)) or column.name in self.layout.columns:
            return field
        if field := self.locate(evolve(column, aliases=tuple(SEASON))):
            return evolve(field, column=column)
        for date in dates or [Column("date", "date")]:
            if field := self.locate(date):
                return evolve(field, column=column, from_date=True)
        return None

    def add_filters(self) -> None:
        for name, wanted in self.layout.where.items():
            column = Column(name, "year" if name == "year" else "text")
            field = self.field(name) or (
                self.locate_year(column) if name == "year" else self.locate(column)
            )
            if field:
                self.filters.append(
                    Filter(field, wanted if isinstance(wanted, tuple) else (wanted,))
                )
            else:
                self.absent.append(name)

    def check_mapped_names(self, known: Iterable[str]) -> None:
        names = {*known, *self.layout.where}
        for name in self.layout.columns:
            if name not in names:
                self.problems.append(
                    Text(
                        '"columns" names "{name}", which this input does not use; {hint}',
                        "« columns » nomme « {name} », dont cette entrée ne se sert pas; {hint}",
                        name=shown(name),
                        hint=suggest(name, names),
                    )
                )

    def explain_absent(self, name: str, *, quote_headers: bool) -> Text:
        written = self.layout.columns.get(name, name)
        used = {field.position for field in self.fields}
        free = {fold(h): h for p, h in enumerate(self.headers) if h and p not in used}
        close = difflib.get_close_matches(fold(written), free, n=1) if quote_headers else []
        message = Text(
            'there is no column "{written}"; add it, or give its name in the stock file, as in '
            'columns = {{ {name} = "{example}" }}',
            "il n’y a pas de colonne « {written} »; ajoutez-la, ou donnez son nom dans le fichier "
            'de stock : columns = {{ {name} = "{example}" }}',
            written=shown(written),
            name=shown(name),
            example=shown(free[close[0]]) if close else "…",
        )
        if not quote_headers:
            return message
        return Text(
            "{message}. The columns are {headers}",
            "{message}. Les colonnes sont {headers}",
            message=message,
            headers=listing(filter(None, self.headers)),
        )

    def explain_twice(self, name: str, positions: list[int]) -> Text:
        return Text(
            'columns {numbers} ({headers}) could each be "{name}"; rename all but one, or choose '
            'with columns = {{ {name} = "…" }}',
            "les colonnes {numbers} ({headers}) pourraient toutes être « {name} »; n’en gardez "
            'qu’une sous ce nom, ou choisissez avec columns = {{ {name} = "…" }}',
            numbers=[position + 1 for position in positions[:10]],
            headers=listing((self.headers[position] for position in positions), 10),
            name=shown(name),
        )


def plan_records(headers: list[str], schema: Schema, layout: Layout) -> Plan:
    plan = Plan(headers, layout, ordered=schema.ordered)
    names = [column.name for column in schema.columns]
    folded = {fold(name) for name in names}
    dates = [column for column in schema.columns if column.kind == "date"]
    for column in schema.columns:
        # A header that spells out another column of the schema is not a synonym of this one.
        others = folded - {fold(column.name)}
        reserved = [h for h in headers if h != column.name and (h in names or fold(h) in others)]
        if column.name == "year" and column.kind == "year" and column.required:
            field = plan.locate_year(column, dates)
        else:
            field = plan.locate(column, reserved)
        if field:
            plan.fields.append(field)
        elif column.required or column.name in layout.columns:
            plan.absent.append(column.name)
    plan.add_filters()
    if schema.others:
        _add_others(plan, schema.others, names)
    else:
        plan.check_mapped_names(names)
    if not set(schema.key) & set(plan.absent):
        plan.key = tuple(name for name in schema.key if plan.field(name))
    if not plan.fields and not plan.absent:
        plan.absent = names[:1] or ["value"]
    return plan


def _add_others(plan: Plan, model: Column, names: list[str]) -> None:
    renamed = [name for name in plan.layout.columns if name not in (*names, *plan.layout.where)]
    for name in renamed:
        if field := plan.locate(evolve(model, name=name)):
            plan.fields.append(field)
        else:
            plan.absent.append(name)
    used = set(plan.positions)
    for position, header in enumerate(plan.headers):
        if header and position not in used and header not in (*names, *renamed):
            same = [p for p, other in enumerate(plan.headers) if other == header]
            if len(same) > 1:
                plan.problems.append(plan.explain_twice(header, same))
            plan.fields.append(Field(evolve(model, name=header), position, header))
