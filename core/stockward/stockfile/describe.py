"""Descriptions of options for people, made from the options classes."""

import inspect
import typing
from collections.abc import Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import attrs
from attrs import frozen

from stockward.options import Declaration, declaration
from stockward.sources import Source
from stockward.stockfile import shapes, walk
from stockward.stockfile.structure import CHOICES, option_fields
from stockward.tables.schema import AgeSchema, Column, Schema

_NAMES: dict[Any, str] = {bool: "true or false", int: "integer", float: "number", str: "text"}


@frozen(kw_only=True)
class OptionHelp:
    # Nested options are named by their path, as "indices[].kind".
    name: str
    kind: str
    # As TOML; "required", or empty where leaving the option out has a meaning of its own.
    default: str
    doc: str
    columns: str


def summary(cls: type) -> str:
    """The class's own docstring."""
    return inspect.cleandoc(cls.__dict__.get("__doc__") or "")


def default_of(field: "attrs.Attribute[Any]") -> Any:
    default: Any = field.default
    if hasattr(default, "factory"):
        return None if default.takes_self else default.factory()
    return default


def nested_classes(kind: Any) -> Iterator[tuple[str, type]]:
    """The options classes within a type, each with the path that leads to it."""
    for member in shapes.members(kind):
        if shapes.is_sequence(member) or shapes.is_mapping(member):
            step, item = ("[]", 0) if shapes.is_sequence(member) else (".NAME", 1)
            for path, cls in nested_classes(typing.get_args(member)[item]):
                yield step + path, cls
        elif attrs.has(member) and member is not Source and member not in CHOICES:
            yield "", member


def describe_options(cls: type, prefix: str = "") -> Iterator[OptionHelp]:
    for name, field in option_fields(cls).items():
        declared, default = declaration(field), default_of(field)
        if default is attrs.NOTHING:
            written = "required"
        else:
            empty = default is None or default in ("", (), {}) or attrs.has(type(default))
            written = "" if empty else shapes.as_toml(walk.plain(default))
        schema = usual_schema(cls, declared)
        yield OptionHelp(
            name=prefix + name,
            kind=_kind(field.type, declared) + _range(declared),
            default=written,
            doc=declared.doc,
            columns="" if schema is None else describe_schema(schema),
        )
        for path, nested in dict.fromkeys(nested_classes(field.type)):
            yield from describe_options(nested, f"{prefix}{name}{path}.")


def usual_schema(cls: type, declared: Declaration) -> Schema | AgeSchema | None:
    """A table's schema when the other options are left at their defaults or examples."""
    if not callable(declared.schema):
        return declared.schema
    usual = {}
    for field in attrs.fields(cls):
        default = default_of(field)
        usual[field.name] = declaration(field).example if default is attrs.NOTHING else default
    # The function may need more than these stand-ins; then the columns go undescribed.
    with suppress(Exception):
        stand_in: Any = object.__new__(cls)
        for name, value in usual.items():
            nested = SimpleNamespace(**value) if isinstance(value, dict) and value else value
            object.__setattr__(stand_in, name, nested)
        return declared.schema(stand_in)
    return None


def describe_schema(schema: Schema | AgeSchema) -> str:
    if isinstance(schema, AgeSchema):
        unit = f" ({schema.unit})" if schema.unit not in ("", "1") else ""
        ageless = "; or `year` and `value`" if schema.allow_ageless else ""
        return f"`year`, then one an age{unit}{ageless}"
    return ", ".join(map(_column, schema.columns))


def _column(column: Column) -> str:
    details = [
        "" if column.required else "optional",
        column.unit if column.unit != "1" else "",
        column.doc.rstrip("."),
        " or ".join(column.choices),
    ]
    said = "; ".join(filter(None, details))
    return f"`{column.name}` ({said})" if said else f"`{column.name}`"


def _kind(kind: Any, declared: Declaration) -> str:
    if shapes.is_union(kind):
        return " or ".join(dict.fromkeys(_kind(m, declared) for m in shapes.members(kind)))
    if shapes.is_literal(kind):
        return " or ".join(map(shapes.as_toml, typing.get_args(kind)))
    if kind is Source:
        return {"table": "data table", "indicator": "indicator"}.get(declared.kind or "", "output")
    if shapes.is_sequence(kind):
        items = shapes.fixed_items(kind)
        inner = [_kind(item, declared) for item in items or typing.get_args(kind)[:1]]
        return f"[{', '.join(inner)}{'' if items else ', ...'}]"
    if shapes.is_mapping(kind):
        return f"{{ NAME = {_kind(typing.get_args(kind)[1], declared)} }}"
    return "rule" if kind in CHOICES else _NAMES.get(kind, "{ ... }")


def _range(declared: Declaration) -> str:
    low = "above 0" if declared.positive else ""
    if declared.minimum is not None:
        low = f"from {declared.minimum:,.10g}"
    high = "" if declared.maximum is None else f"up to {declared.maximum:,.10g}"
    return f", {' '.join(filter(None, (low, high)))}" if low or high else ""
