"""What a method returns: plain data that can be stored without pickle."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from attrs import converters, field, frozen

from stockward.arrays import frozen_items, optional_floats, own_dict
from stockward.figures import Figure
from stockward.indicator import Indicator
from stockward.names import is_safe_name
from stockward.text import Words

if TYPE_CHECKING:
    import pandas as pd

    from stockward.arrays import Floats


@frozen(eq=False)
class Value:
    """One number. `draws` are joint with those of the step's indicators; limits are at 95%."""

    estimate: float = field(converter=float)
    unit: Words = field(kw_only=True)
    label: Words = field(kw_only=True)
    lower: float | None = field(default=None, converter=converters.optional(float), kw_only=True)
    upper: float | None = field(default=None, converter=converters.optional(float), kw_only=True)
    draws: Floats | None = field(default=None, converter=optional_floats, kw_only=True)


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    named_index = any(name is not None for name in frame.index.names)
    flat = frame.reset_index(drop=not named_index).rename(columns=str).rename_axis(columns=None)
    if not flat.columns.is_unique:
        raise ValueError("a table's columns must have different names")
    return flat


@frozen(eq=False)
class Table:
    """A table, written as CSV and shown in the report. A named index becomes a column.

    `terms` gives readers' words for column names and for codes in cells. The CSV file keeps
    the names and codes themselves, so that it is the same in every language.
    """

    frame: pd.DataFrame = field(converter=_flat)
    title: Words = field(kw_only=True)
    terms: Mapping[str, Words] = field(factory=dict, converter=own_dict, kw_only=True)
    caption: Words = field(default="", kw_only=True)


@frozen(kw_only=True)
class Check:
    """A test of a fit: what was found, and what to do if it failed.

    A failure makes every status that rests on the step unknown, unless the check is `advisory`:
    then it is only reported.
    """

    name: str
    passed: bool = field(converter=bool)
    message: Words
    remedy: Words
    advisory: bool = False


@frozen(eq=False, kw_only=True)
class Result:
    """The outputs of one step. Later steps name them as `{ from = "step.name" }`.

    `data` is for later steps alone and is never shown: dicts with string keys, lists, tuples,
    numbers, strings, arrays and frames. `notes` are stated in the report; `warnings` are also
    printed when the stock runs.
    """

    indicators: Mapping[str, Indicator] = field(factory=dict, converter=own_dict)
    values: Mapping[str, Value] = field(factory=dict, converter=own_dict)
    tables: Mapping[str, Table] = field(factory=dict, converter=own_dict)
    data: Mapping[str, Any] = field(factory=dict, converter=own_dict)
    checks: tuple[Check, ...] = field(default=(), converter=frozen_items)
    figures: tuple[Figure, ...] = field(default=(), converter=frozen_items)
    notes: tuple[Words, ...] = field(default=(), converter=frozen_items)
    warnings: tuple[Words, ...] = field(default=(), converter=frozen_items)

    def __attrs_post_init__(self) -> None:
        for items, kind in (
            (self.indicators.values(), Indicator),
            (self.values.values(), Value),
            (self.tables.values(), Table),
            (self.checks, Check),
            (self.figures, Figure),
        ):
            for item in items:
                if not isinstance(item, kind):
                    wanted, given = kind.__name__, type(item).__name__
                    raise TypeError(f"a result's {wanted.lower()}s must be {wanted}s, not {given}")
        outputs = [*self.indicators, *self.values, *self.tables, *self.data]
        files = [*self.tables], [figure.name for figure in self.figures]
        for names in (outputs, *files):
            for name, count in Counter(name.casefold() for name in names).items():
                if count > 1:
                    raise ValueError(f'two outputs or two figures are named "{name}"')
        for name in (*files[0], *files[1]):
            if not is_safe_name(name):
                raise ValueError(f'"{name}" cannot name a file: use letters, digits, - and _')
        for name in outputs:
            if not re.fullmatch(r"[\w-]+", name):
                raise ValueError(f'"{name}" cannot name an output: use letters, digits, - and _')

    @property
    def outputs(self) -> dict[str, Any]:
        """Every indicator, value, table and piece of data, by name."""
        return {**self.indicators, **self.values, **self.tables, **self.data}

    @property
    def failed_checks(self) -> tuple[Check, ...]:
        """The failures that make the result unfit for a status."""
        return tuple(check for check in self.checks if not (check.passed or check.advisory))
