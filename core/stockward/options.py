"""Declaring options. One attrs class serves validation, `stockward methods` and the docs."""

from collections.abc import Callable
from typing import Any, Literal

import attrs
from attrs import NOTHING, frozen

from stockward.tables.schema import AgeSchema, Schema
from stockward.text import Text

SchemaChoice = Schema | AgeSchema | Callable[[Any], Schema | AgeSchema]
InputKind = Literal["table", "indicator", "output"]
_KEY = "stockward"


@frozen(kw_only=True)
class Declaration:
    """What is known of an option beyond its type and default."""

    doc: str = ""
    example: object = None
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    kind: InputKind | None = None
    schema: SchemaChoice | None = None

    def broken_bound(self, number: float) -> Text | None:
        """The bound that a number breaks, in words that follow "a number"."""
        if self.positive and not number > 0:
            return Text("above 0", "supérieur à 0")
        if self.minimum is not None and not number >= self.minimum:
            return Text("of at least {bound}", "d’au moins {bound}", bound=str(self.minimum))
        if self.maximum is not None and not number <= self.maximum:
            return Text("of at most {bound}", "d’au plus {bound}", bound=str(self.maximum))
        return None


def declaration(field: "attrs.Attribute[Any]") -> Declaration:
    return field.metadata.get(_KEY) or Declaration()


def option(
    default: Any = NOTHING,
    *,
    doc: str,
    factory: Callable[[], Any] | None = None,
    example: object = None,
    minimum: float | None = None,
    maximum: float | None = None,
    positive: bool = False,
) -> Any:
    """An option, required unless it has a `default` or a `factory`.

    `minimum`, `maximum` (both inclusive) and `positive` apply to every number in its value.
    `example` is a value, as TOML would give it, for generated stock files.
    """
    declared = Declaration(
        doc=doc, example=example, minimum=minimum, maximum=maximum, positive=positive
    )
    return attrs.field(default=default, factory=factory, metadata={_KEY: declared})


def table_input(
    schema: SchemaChoice,
    default: Any = NOTHING,
    *,
    doc: str,
    example: object = None,
    minimum: float | None = None,
    maximum: float | None = None,
    positive: bool = False,
) -> Any:
    """An option of type `Source` that names a table: a file, a step's output, or a list of them.

    Where other options choose the columns, `schema` is a function of the options object that
    holds this field. The bounds apply when the type is `float | Source` and a number is given.
    """
    declared = Declaration(
        doc=doc,
        example=example,
        minimum=minimum,
        maximum=maximum,
        positive=positive,
        kind="table",
        schema=schema,
    )
    return attrs.field(default=default, metadata={_KEY: declared})


def indicator_input(default: Any = NOTHING, *, doc: str, example: object = None) -> Any:
    """An option of type `Source` that names a step's indicator, to be had with its draws."""
    declared = Declaration(doc=doc, example=example, kind="indicator")
    return attrs.field(default=default, metadata={_KEY: declared})


def step_input(default: Any = NOTHING, *, doc: str, example: object = None) -> Any:
    """An option of type `Source` that names a step's value or data, such as a fitted model."""
    declared = Declaration(doc=doc, example=example, kind="output")
    return attrs.field(default=default, metadata={_KEY: declared})
