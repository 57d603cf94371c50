"""Whether a method's options class can do its job: validate, and document."""

from collections.abc import Iterator
from typing import Any

import attrs

from stockward.errors import InputError
from stockward.method import Method
from stockward.options import declaration
from stockward.plugins import Registry
from stockward.stock import StepSettings
from stockward.stockfile import describe, walk
from stockward.stockfile.structure import Structurer, option_fields


class _NoOptionTakesThis:
    pass


def option_faults(method: Method, options: Any, registry: Registry) -> Iterator[str]:
    cls = method.options
    if not describe.summary(cls):
        yield "its options class has no docstring to describe the method"
    for option in describe.describe_options(cls):
        if not option.doc:
            yield f'the option "{option.name}" has no doc; declare it with option(doc=...)'
    for name in option_fields(cls).keys() & option_fields(StepSettings).keys():
        yield f'the option "{name}" has the name of a key that every step takes; rename it'
    if not _is_frozen(options):
        yield "its options can be changed; declare the class with @attrs.frozen"
    for name, field in option_fields(cls).items():
        if not _refuses({name: _NoOptionTakesThis()}, name, cls, registry):
            yield f'the option "{name}" does not validate; give it a type'
        default = describe.default_of(field)
        if type(default) in (int, float) and declaration(field).broken_bound(default):
            yield f'the default of the option "{name}" is outside its own range'
    for use in walk.uses(options):
        if use.declared.kind is None:
            yield f'"{use.source}" needs table_input(), indicator_input() or step_input()'


def _is_frozen(options: Any) -> bool:
    try:
        for field in attrs.fields(type(options)):
            setattr(options, field.name, getattr(options, field.name))
            return False
    except attrs.exceptions.FrozenError:
        pass
    return True


def _refuses(table: dict[str, Any], name: str, cls: type, registry: Registry) -> bool:
    try:
        Structurer(registry).structure(table, cls, "options")
    except InputError as error:
        return any(problem.place == f"options, {name}" for problem in error.problems)
    return False
