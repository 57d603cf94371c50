"""Several tables for one input."""

from collections.abc import Sequence

import pandas as pd

from stockward.tables.input_table import InputTable
from stockward.tables.schema import AgeSchema, Schema


def merge_tables(
    tables: Sequence[InputTable], schema: Schema | AgeSchema, append: Sequence[bool]
) -> InputTable:
    if len(tables) == 1:
        return tables[0]
    name = " + ".join(table.name for table in tables)
    frame = pd.concat([t.frame for t in tables], ignore_index=isinstance(schema, Schema))
    origin = pd.concat([t.origin for t in tables], ignore_index=isinstance(schema, Schema))
    if isinstance(schema, AgeSchema):
        keep = ~frame.index.duplicated(keep="last")
        frame, origin = frame[keep].sort_index(), origin[keep].sort_index()
    elif key := [k for k in schema.key if k in frame]:
        rows = frame.drop_duplicates(key, keep="last").sort_values(key).index
        frame, origin = (f.loc[rows].reset_index(drop=True) for f in (frame, origin))
    return InputTable(name=name, frame=frame, origin=origin)
