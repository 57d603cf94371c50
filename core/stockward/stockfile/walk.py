"""Looking through structured options for the inputs and rules that they name."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
from attrs import frozen

from stockward.method import Extension
from stockward.options import Declaration, declaration
from stockward.sources import Layout, Origin, Reference, Source
from stockward.tables.schema import AgeSchema, Schema


@frozen
class Use:
    """A source, with the declaration of its option and the options object that holds it."""

    source: Source
    declared: Declaration
    owner: Any

    @property
    def schema(self) -> Schema | AgeSchema:
        schema = self.declared.schema
        if schema is None:
            raise TypeError("a table's option must be declared with table_input()")
        return schema(self.owner) if callable(schema) else schema


def _walk(value: Any, declared: Declaration, owner: Any) -> Iterator[Use | Extension]:
    if isinstance(value, Source):
        yield Use(value, declared, owner)
    elif isinstance(value, Extension):
        yield value
    elif isinstance(value, tuple | list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _walk(item, declared, owner)
    elif attrs.has(type(value)):
        for field in attrs.fields(type(value)):
            yield from _walk(getattr(value, field.name), declaration(field), value)


def uses(options: Any) -> list[Use]:
    return [found for found in _walk(options, Declaration(), None) if isinstance(found, Use)]


def rules(options: Any) -> list[Extension]:
    return [found for found in _walk(options, Declaration(), None) if not isinstance(found, Use)]


def _targets(options: Any) -> list[str | Reference]:
    return list(dict.fromkeys(o.target for use in uses(options) for o in use.source.origins))


def file_names(options: Any) -> list[str]:
    return [target for target in _targets(options) if isinstance(target, str)]


def references(options: Any) -> list[Reference]:
    return [target for target in _targets(options) if isinstance(target, Reference)]


def plain(value: Any) -> Any:
    """Options as the JSON data that a stock file would hold, defaults included."""
    if isinstance(value, Source):
        origins = [plain(origin) for origin in value.origins]
        return origins[0] if len(origins) == 1 else origins
    if isinstance(value, Origin):
        usual = plain(Layout())
        layout = {key: v for key, v in plain(value.layout).items() if v != usual.get(key)}
        if isinstance(value.target, Reference):
            return {"from": str(value.target), **layout}
        return {"file": value.target, **layout} if layout else value.target
    if isinstance(getattr(value, "rule", None), Extension):
        return {"rule": value.rule.name, **plain(value.options)}
    if attrs.has(type(value)):
        named = {field.alias: getattr(value, field.name) for field in attrs.fields(type(value))}
        return {name: plain(item) for name, item in named.items() if item is not None}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value if isinstance(value, str | int | float | None) else str(value)
