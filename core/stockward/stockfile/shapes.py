"""What TOML must look like to be a value of a type, and how to say so."""

import json
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from stockward.sources import Source
from stockward.text import Text, Words


def is_union(kind: Any) -> bool:
    return typing.get_origin(kind) in (typing.Union, types.UnionType)


def is_literal(kind: Any) -> bool:
    return typing.get_origin(kind) is Literal


def is_sequence(kind: Any) -> bool:
    return typing.get_origin(kind) in (tuple, list, Sequence)


def is_mapping(kind: Any) -> bool:
    return typing.get_origin(kind) in (dict, Mapping)


def members(kind: Any) -> list[Any]:
    """The alternatives of a union, other than None, which TOML cannot write."""
    alternatives = typing.get_args(kind) if is_union(kind) else (kind,)
    return [member for member in alternatives if member is not types.NoneType]


def fixed_items(kind: Any) -> tuple[Any, ...] | None:
    """The item types of a tuple of fixed length."""
    items = typing.get_args(kind)
    return items if typing.get_origin(kind) is tuple and Ellipsis not in items else None


def fits(value: Any, kind: Any) -> bool:
    """Whether `value` has the outward shape of `kind`."""
    if is_union(kind):
        return any(fits(value, member) for member in members(kind))
    if is_literal(kind):
        return any(type(value) is type(c) and value == c for c in typing.get_args(kind))
    if kind in (int, float):
        number = isinstance(value, int | float) and not isinstance(value, bool)
        return number and (kind is float or isinstance(value, int) or value.is_integer())
    if kind in (str, bool):
        return isinstance(value, kind)
    if kind is Source:
        items = value if isinstance(value, list | tuple) else [value]
        return all(isinstance(item, str | dict) for item in items)
    if is_sequence(kind):
        fixed = fixed_items(kind)
        return isinstance(value, list | tuple) and (fixed is None or len(fixed) == len(value))
    return kind is Any or isinstance(value, dict)


def as_toml(value: Any) -> str:
    """A value as a stock file would write it."""
    if isinstance(value, Mapping):
        pairs = [f"{_key(key)} = {as_toml(item)}" for key, item in value.items()]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(as_toml(item) for item in value)}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    return str(value)


def _key(key: object) -> str:
    name = str(key)
    bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return name if bare else as_toml(name)


_PLAIN: dict[Any, Text] = {
    bool: Text("true or false", "true ou false"),
    int: Text("a whole number", "un nombre entier"),
    float: Text("a number", "un nombre"),
    str: Text("text in quotes", "du texte entre guillemets"),
    Source: Text(
        'a file name or { from = "step.output" }', 'un nom de fichier ou { from = "étape.sortie" }'
    ),
}


def expectation(kind: Any) -> Words:
    """What a value of `kind` looks like, to follow "expected"."""
    if is_union(kind) or is_literal(kind):
        choices = typing.get_args(kind)
        parts = map(as_toml, choices) if is_literal(kind) else map(expectation, members(kind))
        *others, last = dict.fromkeys(parts)
        return Text("{a} or {b}", "{a} ou {b}", a=others, b=last) if others else last
    if is_sequence(kind):
        if fixed := fixed_items(kind):
            return Text("a list of {n} values", "une liste de {n} valeurs", n=len(fixed))
        return Text("a list in [ ]", "une liste entre [ ]")
    return _PLAIN.get(kind, Text("a table in { }", "une table entre { }"))
