"""Turning the sources that options name into checked tables and outputs."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve, field, frozen

from stockward.errors import InputError, Problems
from stockward.indicator import Indicator
from stockward.inputs import Inputs, Mapper, in_turn
from stockward.result import Result, Table, Value
from stockward.sources import Origin, Reference, Source
from stockward.stockfile import walk
from stockward.stockfile.load import unknown_output
from stockward.tables.input_table import InputTable
from stockward.tables.schema import Schema
from stockward.text import Text, Words


@frozen
class Materials:
    """What options can draw on: files by their stated names, and the results of steps."""

    # A file that could not be read stands as its error, to be raised by whatever needs it.
    files: Mapping[str, bytes | InputError] = field(factory=dict)
    results: Mapping[str, Result] = field(factory=dict)


def gather(options: Any, materials: Materials, seed: int, mapper: Mapper = in_turn) -> Inputs:
    """Load every source in `options`, reporting the problems of all of them at once."""
    problems = Problems()
    loaded = load_sources(options, materials, problems)
    problems.raise_any()
    inputs = Inputs(loaded, seed, mapper)
    for table in loaded.values():
        for warning in table.warnings if isinstance(table, InputTable) else ():
            inputs.warn(warning.message, warning.place)
    return inputs


def warnings_of(inputs: Inputs) -> tuple[Words, ...]:
    return tuple(dict.fromkeys(inputs._warnings))


def load_sources(options: Any, materials: Materials, problems: Problems) -> dict[Source, Any]:
    """Load what can be loaded. Outputs of steps that have not run are passed over."""
    loaded = {}
    for use in walk.uses(options):
        origins = [
            origin
            for origin in use.source.origins
            if isinstance(origin.target, str) or origin.target.step in materials.results
        ]
        parts = []
        for origin in origins:
            with problems.collect():
                parts.append(_load(origin, use, materials))
        if len(parts) == len(use.source.origins):
            with problems.collect():
                loaded[use.source] = parts[0] if len(parts) == 1 else _merge(parts, use)
    return loaded


def _merge(parts: list[InputTable], use: walk.Use) -> InputTable:
    from stockward.tables.merge import merge_tables

    appended = [origin.layout.append for origin in use.source.origins]
    level = next((part.level for part in reversed(parts) if part.level is not None), None)
    return evolve(merge_tables(parts, use.schema, appended), level=level)


def _load(origin: Origin, use: walk.Use, materials: Materials) -> Any:
    import pandas as pd

    from stockward.tables.reader import conform_frame, read_table

    if isinstance(origin.target, str):
        content = materials.files[origin.target]
        if isinstance(content, InputError):
            raise content
        return read_table(content, origin.target, use.schema, origin.layout)
    output = _output(origin.target, materials)
    # A single value can stand for a number, but cannot be merged with tables.
    single = isinstance(output, Value) and len(use.source.origins) == 1
    if use.declared.kind != "table" or single:
        if single and use.declared.kind == "table":
            _check_value(output, origin, use)
        return output
    level = None
    if isinstance(output, Indicator):
        _check_unit(output, origin, use)
        level = None if output.lower is None else output.level
    if isinstance(output, Table | Indicator):
        output = output.frame if isinstance(output, Table) else output.to_frame()
    if not isinstance(output, pd.DataFrame):
        raise InputError(
            Text(
                '"{name}" is not a table; name a table or an indicator of that step',
                "« {name} » n’est pas un tableau; nommez un tableau ou un indicateur de l’étape",
                name=str(origin),
            )
        )
    table = conform_frame(output.copy(), str(origin), use.schema, origin.layout)
    return evolve(table, level=level)


def _check_unit(indicator: Indicator, origin: Origin, use: walk.Use) -> None:
    """An indicator's unit does not follow it into a table, so a slip is caught here."""
    from stockward.tables.words import known_unit

    schema, given = use.schema, known_unit(str(indicator.unit))
    for column in schema.columns if isinstance(schema, Schema) else ():
        taken = origin.layout.columns.get(column.name, column.name) in ("estimate", "value")
        if taken and given and known_unit(column.unit) not in (None, given):
            raise InputError(
                Text(
                    '"{name}" is in {given}, but is read as {needed}; give both the same unit',
                    "« {name} » est en {given}, mais se lit en {needed}; donnez-leur la même unité",
                    name=str(origin),
                    given=indicator.unit,
                    needed=column.unit,
                )
            )


def _check_value(value: Value, origin: Origin, use: walk.Use) -> None:
    if (bound := use.declared.broken_bound(value.estimate)) is not None:
        raise InputError(
            Text(
                'expected a number {bound}, and "{name}" is {value}; name another output',
                "il faut un nombre {bound}, et « {name} » vaut {value}; nommez une autre sortie",
                bound=bound,
                name=str(origin),
                value=value.estimate,
            )
        )


def _output(reference: Reference, materials: Materials) -> Any:
    outputs = materials.results[reference.step].outputs
    if reference.output not in outputs:
        raise InputError(unknown_output(reference, outputs))
    return outputs[reference.output]
