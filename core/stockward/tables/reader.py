"""Read a user's file, or a step's output, as a schema asks."""

import io

import pandas as pd

from stockward.errors import InputError
from stockward.sources import Layout
from stockward.tables.decode import decode_text
from stockward.tables.input_table import InputTable
from stockward.tables.schema import AgeSchema, Column, Schema
from stockward.text import Text


def read_table(content: bytes, name: str, schema: Schema | AgeSchema, layout: Layout) -> InputTable:
    frame = pd.read_csv(io.StringIO(decode_text(content, name, layout.encoding)), dtype=str)
    return _conform(frame, name, schema, layout, frame.index + 2)


def conform_frame(
    frame: pd.DataFrame, name: str, schema: Schema | AgeSchema, layout: Layout
) -> InputTable:
    frame = frame.reset_index(drop=frame.index.name is None).rename(columns=str)
    if "estimate" in frame and "value" not in frame:
        frame = frame.assign(value=frame["estimate"])
    return _conform(frame, name, schema, layout, 0)


def _typed(cells: pd.Series, column: Column, name: str) -> pd.Series:
    if cells.isna().any() and not (column.allow_missing or column.leave_out_invalid):
        raise InputError(Text("{c} has gaps", "{c} a des lacunes", c=column.name), name)
    if column.kind == "text":
        return cells.astype("str")
    if column.kind == "date":
        return pd.to_datetime(cells)
    if column.kind == "boolean":
        flags = cells.astype("str").str.lower().map({"true": True, "false": False})
        return flags.astype("boolean" if column.allow_missing else bool)
    whole = column.kind != "number" and not column.allow_missing
    return cells.astype(float).astype("int64" if whole else float)


def _conform(
    frame: pd.DataFrame, name: str, schema: Schema | AgeSchema, layout: Layout, lines: object
) -> InputTable:
    frame = frame.assign(_line=lines, **{k: frame[v] for k, v in layout.columns.items()})
    for key, wanted in layout.where.items():
        values = wanted if isinstance(wanted, tuple) else (wanted,)
        codes = [v if isinstance(v, str) else f"{v:g}" for v in values]
        frame = frame[frame[key].astype("str").isin(codes)]
    if isinstance(schema, AgeSchema):
        frame = frame.astype({"year": int}).set_index("year").sort_index()
        line = frame.pop("_line").groupby("year").first()
        if "age" in frame:
            value = "value" if "value" in frame else frame.columns.drop("age")[0]
            frame = frame.astype({"age": int}).pivot(columns="age", values=value)
        elif "value" in frame:
            frame = frame[["value"]].rename(columns={"value": "all"})
        else:
            frame = frame.rename(columns=int)
        origin = pd.DataFrame({"file": name, "line": line})
        return InputTable(name=name, frame=frame.astype(float), origin=origin)
    typed = {"_line": frame.pop("_line")}
    for column in schema.columns:
        if found := [n for n in (column.name, *column.aliases) if n in frame]:
            typed[column.name] = _typed(frame[found[0]], column, name)
        elif column.required:
            raise InputError(Text("no column {c}", "pas de colonne {c}", c=column.name), name)
    if schema.others:
        typed |= {n: _typed(frame[n], schema.others, name) for n in frame if n not in typed}
    frame = pd.DataFrame(typed)
    frame = frame.sort_values([k for k in schema.key if k in frame]).reset_index(drop=True)
    origin = pd.DataFrame({"file": name, "line": frame.pop("_line")})
    return InputTable(name=name, frame=frame, origin=origin)
