"""A commented stock file and empty data tables, generated from a method's options."""

import textwrap
import typing
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import attrs

from stockward.errors import InputError
from stockward.method import Method
from stockward.options import declaration
from stockward.plugins import Registry
from stockward.run.csv_text import csv_text
from stockward.sources import Source
from stockward.stock import STOCK_FORMAT
from stockward.stockfile import describe, shapes, walk
from stockward.stockfile.load import check_name
from stockward.stockfile.structure import Structurer, option_fields
from stockward.tables.schema import AgeSchema, Schema

_TEMPLATE_AGES = ("1", "2", "3", "4", "5", "6", "7", "8", "9", "10+")

_HEAD = """\
# Lines that start with # are comments; remove the # in front of an option to use it.
# Paths are relative to this file. `stockward check` lists what is still to correct.
format = {format}

[stock]
id = "{id}"
name = "{id}"
species = "Genus species"
# region = "Gulf"
# area = "4T"
# name_fr = "..."
# source = "Who collected the data, and where it is published"
# Write "simulated" if the data are not real.
data = "observed"
"""

_STATUS = """\
[status]
indicator = "{indicator}"
# Who stands behind the reference points: "official", "proposed" or "illustrative".
basis = "illustrative"
# Without an LRP the zone is unknown. Each point is a number, or a rule from `stockward methods`.
# lrp = 10000
# usr = {{ rule = "geometric-mean", years = [1995, 2010], fraction = 0.8 }}
"""


def stock_files(stock_id: str, method_name: str, registry: Registry) -> dict[str, str]:
    """The new stock's files, by name."""
    check_name(stock_id)
    writer = _Writer(registry)
    method = Structurer(registry).find(Method, method_name)
    step = method.name.replace(".", "-")
    writer.add_step(step, method)
    sections = [_HEAD.format(format=STOCK_FORMAT, id=stock_id), *writer.sections.values()]
    indicators = [
        f"{name}.{i}" for name, m in writer.methods.items() for i in m.indicators if "*" not in i
    ]
    if indicators:
        sections.append(_STATUS.format(indicator=indicators[0]))
    return {"stock.toml": "\n".join(sections), **writer.tables}


def _comment(text: str) -> str:
    return textwrap.fill(text, 98, initial_indent="# ", subsequent_indent="# ")


class _Writer:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self.methods: dict[str, Method] = {}
        self.sections: dict[str, str] = {}
        self.tables: dict[str, str] = {}

    def add_step(self, name: str, method: Method) -> None:
        """Add a step, after the steps that give what it cannot read from a file."""
        self.methods[name] = method
        given = self._starting_values(method.options)
        options = self._structure(given, method.options)
        for use in walk.uses(options):
            for origin in use.source.origins:
                if isinstance(origin.target, str):
                    self.tables.setdefault(origin.target, _template(use.schema))
        for reference in walk.references(options):
            methods = self._registry.methods.values()
            giver = next((m for m in methods if reference.output in m.outputs), None)
            if reference.step not in self.methods and giver is not None:
                self.add_step(reference.step, giver)
        # Moved to the end, so that the status comes from the first step that runs.
        self.methods[name] = self.methods.pop(name)
        about = describe.summary(method.options).partition("\n\n")[0] or str(method.title)
        head = [_comment(about), f"[steps.{name}]", f'method = "{method.name}"']
        self.sections[name] = "\n".join([*head, *_option_lines(method.options, given), ""])

    def _structure(self, values: dict[str, Any], cls: type) -> Any:
        with suppress(InputError):
            return Structurer(self._registry).structure(values, cls, "")
        return None

    def _starting_values(self, cls: type) -> dict[str, Any]:
        """The required options, and as few others as make them valid together."""
        fields = option_fields(cls)
        required = {n: example(f) for n, f in fields.items() if f.default is attrs.NOTHING}
        optional = [
            {name: example(field)}
            for name, field in fields.items()
            if field.default is None and declaration(field).kind is not None
        ]
        for extra in [{}, *optional]:
            if self._structure(required | extra, cls) is not None:
                return required | extra
        return required


def _option_lines(cls: type, given: dict[str, Any]) -> Iterator[str]:
    described = list(dict.fromkeys(describe.describe_options(cls)))
    for name, field in option_fields(cls).items():
        yield ""
        for option in described:
            if option.name == name or option.name.startswith((f"{name}.", f"{name}[")):
                label = "" if option.name == name else f"{option.name}: "
                columns = f" Columns: {option.columns}." if option.columns else ""
                yield _comment(f"{label}{option.doc} ({option.kind}){columns}")
        if name in given:
            yield f"{name} = {shapes.as_toml(given[name])}"
        else:
            default = walk.plain(describe.default_of(field))
            shown = example(field) if default in (None, [], {}, "") else default
            yield f"# {name} = {shapes.as_toml(shown)}"


def example(field: "attrs.Attribute[Any]") -> Any:
    """A value for an option, as TOML would give it: its own example, or one made from its type."""
    declared = declaration(field)
    return _made_up(field.type, field) if declared.example is None else declared.example


def _made_up(kind: Any, field: "attrs.Attribute[Any]") -> Any:
    declared = declaration(field)
    kind = shapes.members(kind)[0]
    if kind is Source:
        return f"{field.alias}.csv" if declared.kind == "table" else {"from": "step.output"}
    if shapes.is_literal(kind):
        return typing.get_args(kind)[0]
    if shapes.is_sequence(kind):
        return [_made_up(i, field) for i in shapes.fixed_items(kind) or typing.get_args(kind)[:1]]
    if shapes.is_mapping(kind):
        return {"name": _made_up(typing.get_args(kind)[1], field)}
    if any(describe.nested_classes(kind)):
        fields = option_fields(kind).items()
        return {name: example(f) for name, f in fields if f.default is attrs.NOTHING}
    if kind in (int, float):
        return declared.minimum or min(1, declared.maximum or 1)
    return {bool: True, str: "..."}.get(kind, {"rule": "..."})


def _template(schema: Schema | AgeSchema) -> str:
    if isinstance(schema, AgeSchema):
        header = ["year", *_TEMPLATE_AGES]
    else:
        header = [column.name for column in schema.columns]
    return csv_text(header, []).replace("\r\n", "\n")
