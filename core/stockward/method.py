"""What a plugin supplies: methods and rules, each a name, an options class and a function."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from typing import Any

import attrs
from attrs import field, frozen

from stockward.text import Words

# A function, or its "package.module:function" name, which puts off heavy imports until it runs.
Function = Callable[..., Any] | str


def resolve(function: Function) -> Callable[..., Any]:
    return pkgutil.resolve_name(function) if isinstance(function, str) else function


@frozen(eq=False, kw_only=True)
class Extension:
    name: str
    title: Words
    # A frozen attrs class. Its docstring describes the method or rule to users.
    options: type = field()
    run: Function

    @options.validator
    def _is_attrs(self, _: Any, options: type) -> None:
        if not attrs.has(options):
            raise TypeError(f'the options of "{self.name}" must be an attrs class')


@frozen(eq=False, kw_only=True)
class Method(Extension):
    """A step's method. `run(options, inputs)` returns a `Result` and does no I/O.

    `indicators`, `values`, `tables` and `data` give each output's name and what it is, for the
    reference and to catch a misspelt name before anything is fitted; `*` stands for a part of a
    name that varies.

    `check(options, inputs)` raises `InputError` for whatever the schemas cannot see, such as
    tables that disagree. It fits nothing, and is called by `stockward check` and before `run`.
    A `quick` method fits nothing either, so `stockward check` runs it to check what follows.
    A method that calls `inputs.map` sets `parallel`, or its items run one after another.
    """

    indicators: Mapping[str, str] = field(factory=dict)
    values: Mapping[str, str] = field(factory=dict)
    tables: Mapping[str, str] = field(factory=dict)
    data: Mapping[str, str] = field(factory=dict)
    check: Function | None = None
    quick: bool = False
    parallel: bool = False

    @property
    def outputs(self) -> dict[str, str]:
        return {**self.indicators, **self.values, **self.tables, **self.data}

    def may_give(self, output: str) -> bool:
        return not self.outputs or any(fnmatchcase(output, name) for name in self.outputs)


@frozen(eq=False, kw_only=True)
class ReferenceRule(Extension):
    """A way to set an LRP or USR. `run(options, indicator, inputs)` returns a `ReferencePoint`.

    If the indicator has any uncertainty it arrives with `draws`. A rule that derives its point
    from the series applies itself to each of them, and returns those as the point's draws.
    """


@frozen(eq=False, kw_only=True)
class RedFlagRule(Extension):
    """A warning sign that never changes the zone. `run(options, inputs)` returns a `RedFlag`."""


@frozen(eq=False, kw_only=True)
class HarvestRule(Extension):
    """A way to set a TAC. `run(options, history)` returns one TAC for each simulation."""


@frozen(eq=False, kw_only=True)
class HarvestHistory:
    """What a manager knows when setting the TAC of `year`, in each simulation (row).

    `index` has one column for each of `index_years`: those observed, then those simulated.
    """

    year: int
    first_year: int
    index_years: Any
    index: Any
    previous_tac: Any


@frozen(eq=False)
class HarvestChoice:
    """The value of an option written `{ rule = "name", ... }`: a harvest rule with its options."""

    rule: HarvestRule
    options: Any

    def tac(self, history: HarvestHistory) -> Any:
        return resolve(self.rule.run)(self.options, history)
