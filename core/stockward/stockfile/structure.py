"""From TOML to options classes, strictly: nothing is coerced, and every fault is reported."""

import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs
import cattrs

from stockward.errors import InputError, Problem, suggest
from stockward.method import Extension, HarvestChoice, HarvestRule, RedFlagRule, ReferenceRule
from stockward.options import Declaration, declaration
from stockward.plugins import Registry, kind_name
from stockward.sources import Layout, Origin, Reference, Source
from stockward.stock import RedFlagChoice, ReferenceChoice
from stockward.stockfile import shapes
from stockward.text import Text, Words

Options = TypeVar("Options")

CHOICES: dict[type, type[Extension]] = {
    ReferenceChoice: ReferenceRule,
    RedFlagChoice: RedFlagRule,
    HarvestChoice: HarvestRule,
}
_ORIGIN_KEYS = ("file", "from", "path")
_LARGEST_NUMBER = 1e300


class _Invalid(Exception):
    """Faults, each with the keys that lead to it from the value being structured."""

    def __init__(self, message: Words | None = None) -> None:
        self.faults: list[tuple[str, Words]] = [] if message is None else [("", message)]

    @contextmanager
    def under(self, key: str = "") -> Iterator[None]:
        try:
            yield
        except _Invalid as inner:
            self.faults.extend((key + path, message) for path, message in inner.faults)

    def raise_any(self) -> None:
        if self.faults:
            raise self


def option_fields(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The options of a class by their names in a stock file, with their types resolved."""
    return {field.alias: field for field in attrs.fields(attrs.resolve_types(cls)) if field.init}


class Structurer:
    """Builds options from TOML, looking up rules by name in a registry."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        # Bare text names a file where a table is wanted, and a step's output elsewhere.
        self._tables = self._converter(text_is_file=True)
        self._outputs = self._converter(text_is_file=False)

    def structure(
        self, table: Any, cls: type[Options], place: str, also_known: tuple[str, ...] = ()
    ) -> Options:
        try:
            return self._options(table, cls, also_known)
        except _Invalid as invalid:
            raise InputError.of(
                Problem(message, f"{place}, {path.removeprefix('.')}" if path else place)
                for path, message in invalid.faults
            ) from None

    def find(self, kind: type[Extension], name: str) -> Any:
        """The installed method or rule of that name."""
        known = self._registry.extensions[kind]
        if name not in known:
            raise InputError(
                Text(
                    'no installed plugin has the {kind} "{name}"; {suggestion}',
                    "aucun module installé n’offre la {kind} « {name} »; {suggestion}",
                    kind=kind_name(kind),
                    name=name,
                    suggestion=suggest(name, known),
                )
            )
        return known[name]

    def _converter(self, text_is_file: bool) -> cattrs.BaseConverter:
        converter = cattrs.BaseConverter()
        convert = converter.structure
        # cattrs tries the hook registered last first.
        hooks: list[tuple[Any, Callable[[Any, Any], Any]]] = [
            (attrs.has, self._options),
            (lambda kind: kind in CHOICES, self._choice),
            (lambda kind: kind is Source, lambda value, _: self._source(value, text_is_file)),
            (shapes.is_literal, _scalar),
            (shapes.is_sequence, lambda value, kind: _sequence(value, kind, convert)),
            (shapes.is_mapping, lambda value, kind: _mapping(value, kind, convert)),
            (shapes.is_union, lambda value, kind: _union(value, kind, convert)),
        ]
        for applies, hook in hooks:
            converter.register_structure_hook_func(applies, hook)
        for scalar in (bool, int, float, str):
            converter.register_structure_hook(scalar, _scalar)
        return converter

    def _options(self, table: Any, cls: Any, also_known: tuple[str, ...] = ()) -> Any:
        _require_shape(table, cls)
        fields = option_fields(cls)
        table = _fold_layout(table, fields)
        invalid = _Invalid()
        known = [*fields, *also_known]
        misspelt = [key for key in table if key not in known]
        for key in misspelt:
            message = Text(
                'unknown option "{key}"; {suggestion}',
                "option inconnue « {key} »; {suggestion}",
                key=key,
                suggestion=suggest(key, known),
            )
            invalid.faults.append(("", message))
        values = {}
        for name, field in fields.items():
            declared = declaration(field)
            if table.get(name) is not None:
                converter = self._tables if declared.kind == "table" else self._outputs
                with invalid.under(f".{name}"):
                    values[name] = converter.structure(table[name], field.type or Any)
                    _require_range(values[name], declared)
            elif field.default is attrs.NOTHING and not _meant(name, misspelt, known):
                invalid.faults.append(("", _missing(name, declared)))
        invalid.raise_any()
        try:
            return cls(**values)
        except InputError as error:
            invalid.faults.extend(("", problem.text) for problem in error.problems)
        except (TypeError, ValueError) as error:
            # The failure of an attrs validator, whose first argument is its message.
            invalid.faults.append(("", str(error.args[0] if error.args else error)))
        raise invalid

    def _choice(self, table: Any, cls: Any) -> Any:
        _require_shape(table, cls)
        if not isinstance(table.get("rule"), str):
            raise _Invalid(
                Text('name the rule, as rule = "..."', 'nommez la règle, comme rule = "..."')
            )
        try:
            rule = self.find(CHOICES[cls], table["rule"])
        except InputError as error:
            raise _Invalid(error.problems[0].message) from None
        return cls(rule, self._options(table, rule.options, also_known=("rule",)))

    def _source(self, value: Any, text_is_file: bool) -> Source:
        if not text_is_file:
            alone = isinstance(value, dict) and list(value) == ["from"]
            return Source((Origin(_reference(value["from"] if alone else value)),))
        if not isinstance(value, list | tuple):
            return Source((self._origin(value),))
        invalid, origins = _Invalid(), []
        for number, item in enumerate(value, start=1):
            with invalid.under(f"[{number}]"):
                origins.append(self._origin(item))
        invalid.raise_any()
        if not origins:
            raise _unexpected(value, Source)
        return Source(tuple(origins))

    def _origin(self, value: Any) -> Origin:
        table = {"file": value} if isinstance(value, str) else value
        named = [key for key in _ORIGIN_KEYS if isinstance(table, dict) and key in table]
        if len(named) != 1 or not isinstance(table[named[0]], str) or not table[named[0]]:
            raise _unexpected(value, Source)
        target = table[named[0]]
        layout = self._options(table, Layout, also_known=_ORIGIN_KEYS)
        return Origin(_reference(target) if named == ["from"] else target, layout)


def _fold_layout(table: dict[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """Let `sheet`, `from` and the like stand beside an option that is itself named `file`."""
    if "file" not in fields or declaration(fields["file"]).kind != "table":
        return table
    keys = {"from", *option_fields(Layout)} - set(fields)
    beside = {key: value for key, value in table.items() if key in keys}
    if not beside:
        return table
    given = table.get("file", {})

    def folded(origin: Any) -> Any:
        return beside | (origin if isinstance(origin, dict) else {"file": origin})

    source = [folded(origin) for origin in given] if isinstance(given, list) else folded(given)
    return {key: value for key, value in table.items() if key not in keys} | {"file": source}


def _meant(name: str, misspelt: list[str], known: list[str]) -> bool:
    return any(suggest(key, known) == suggest(name, [name]) for key in misspelt)


def _missing(name: str, declared: Declaration) -> Text:
    example = "..." if declared.example is None else shapes.as_toml(declared.example)
    return Text(
        'the option "{name}" is missing; add {name} = {example}',
        "l’option « {name} » manque; ajoutez {name} = {example}",
        name=name,
        example=example,
    )


def _reference(value: Any) -> Reference:
    step, _, output = value.partition(".") if isinstance(value, str) else ("", "", "")
    if not (step and output):
        raise _Invalid(
            Text(
                'expected a step\'s output, written "step.output", not {value}',
                "il faut une sortie d’étape, écrite « étape.sortie », et non {value}",
                value=shapes.as_toml(value),
            )
        )
    return Reference(step, output)


def _unexpected(value: Any, kind: Any) -> _Invalid:
    written = shapes.as_toml(value)
    return _Invalid(
        Text(
            "expected {expected}, not {value}",
            "il faut {expected}, et non {value}",
            expected=shapes.expectation(kind),
            value=written if len(written) <= 80 else written[:77] + "...",
        )
    )


def _require_shape(value: Any, kind: Any) -> None:
    if not shapes.fits(value, kind):
        raise _unexpected(value, kind)


def _scalar(value: Any, kind: Any) -> Any:
    _require_shape(value, kind)
    if kind not in (int, float):
        return value
    if not abs(value) < _LARGEST_NUMBER:
        raise _unexpected(value, kind)
    return kind(value)


def _sequence(value: Any, kind: Any, convert: Callable[..., Any]) -> tuple[Any, ...]:
    _require_shape(value, kind)
    item_kinds = shapes.fixed_items(kind) or typing.get_args(kind)[:1] * len(value)
    invalid, items = _Invalid(), []
    for number, (item, item_kind) in enumerate(zip(value, item_kinds, strict=True), start=1):
        with invalid.under(f"[{number}]"):
            items.append(convert(item, item_kind))
    invalid.raise_any()
    return tuple(items)


def _mapping(value: Any, kind: Any, convert: Callable[..., Any]) -> dict[Any, Any]:
    _require_shape(value, kind)
    key_kind, item_kind = typing.get_args(kind)
    invalid, items = _Invalid(), {}
    for key, item in value.items():
        with invalid.under(f".{key}"):
            # TOML's keys are always text, years included.
            whole = key_kind is int and str(key).isdecimal()
            items[convert(int(key) if whole else key, key_kind)] = convert(item, item_kind)
    invalid.raise_any()
    return items


def _union(value: Any, kind: Any, convert: Callable[..., Any]) -> Any:
    """The first member that takes the value; failing that, the faults of the nearest one."""
    failures = []
    for member in shapes.members(kind):
        if shapes.fits(value, member):
            try:
                return convert(value, member)
            except _Invalid as invalid:
                failures.append((-_shared_keys(value, member), len(invalid.faults), invalid))
    if not failures:
        raise _unexpected(value, kind)
    raise min(failures, key=lambda failure: failure[:2])[2]


def _shared_keys(value: Any, kind: Any) -> int:
    if not isinstance(value, dict) or not attrs.has(kind):
        return 0
    return len(set(value) & set(_ORIGIN_KEYS if kind is Source else option_fields(kind)))


def _require_range(value: Any, declared: Declaration) -> None:
    if isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _require_range(item, declared)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return
    if (bound := declared.broken_bound(value)) is None:
        return
    raise _Invalid(
        Text(
            "expected a number {bound}, not {value}",
            "il faut un nombre {bound}, et non {value}",
            bound=bound,
            value=str(value),
        )
    )
