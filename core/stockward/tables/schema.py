"""What a method expects of a table."""

from typing import Literal

from attrs import field, frozen

from stockward.arrays import frozen_items

ColumnKind = Literal["number", "integer", "year", "text", "date", "boolean"]


@frozen
class Column:
    """One column: its name, type and range.

    In the frame that a method receives, numbers are float64; integers and years are int64, or
    float64 where they may be missing; text is `str`; dates are datetime64; booleans are bool, or
    pandas' "boolean" where they may be missing. Missing is NaN, NaT or NA, never zero.
    """

    name: str
    kind: ColumnKind = "number"
    doc: str = field(default="", kw_only=True)
    unit: str = field(default="", kw_only=True)
    # Other headers that mean this column, such as its French name.
    aliases: tuple[str, ...] = field(default=(), kw_only=True)
    # An optional column that the file lacks is absent from the frame.
    required: bool = field(default=True, kw_only=True)
    allow_missing: bool = field(default=False, kw_only=True)
    minimum: float | None = field(default=None, kw_only=True)
    maximum: float | None = field(default=None, kw_only=True)
    positive: bool = field(default=False, kw_only=True)
    # Between 0 and 1; percentages are refused by name.
    proportion: bool = field(default=False, kw_only=True)
    choices: tuple[str, ...] = field(default=(), kw_only=True)
    # For uncleaned records: a row with a bad cell here is left out and listed in
    # `InputTable.left_out`, where otherwise the file would be refused.
    leave_out_invalid: bool = field(default=False, kw_only=True)
    # An identifier, such as a licence number, that no message may quote.
    confidential: bool = field(default=False, kw_only=True)


@frozen
class Schema:
    """A table of named columns. Columns that it does not name are ignored."""

    columns: tuple[Column, ...] = field(converter=frozen_items)
    # Columns that identify a row: a repeat is refused, and rows are sorted by them.
    key: tuple[str, ...] = field(default=(), kw_only=True)
    # Groups of columns that may not decrease from left to right, such as ("lower", "upper").
    ordered: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True)
    # Keep every other column too, under its own header, read as this one is.
    others: Column | None = field(default=None, kw_only=True)


@frozen(kw_only=True)
class AgeSchema:
    """A year × age table, saved wide, long or in Lowestoft form.

    Its frame is indexed by increasing year, with one float64 column for each age, in order.
    """

    unit: str = ""
    allow_missing: bool = False
    minimum: float | None = 0
    maximum: float | None = None
    positive: bool = False
    proportion: bool = False
    # Also accept one value a year (`year` and `value` or `estimate`): the frame then has the
    # single column "all".
    allow_ageless: bool = False
